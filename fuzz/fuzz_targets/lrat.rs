//! LRAT and LPR, text or binary: nothing refutes a satisfiable formula, and what is trimmed passes the checker.
#![no_main]

use frat_fuzz::{Bytes, CLAUSES, accepted, options, round_trip};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (satisfiable, lrat) = (Bytes::new(CLAUSES[..7].concat()), Bytes::new(data));
    assert!(accepted(frat::check(&satisfiable.path, &lrat.path, &options(&[]))).is_none());
    let settings = options(&[("input-format", "lrat"), ("verify", "true")]);
    assert!(accepted(frat::elaborate(&lrat.path, Some(&satisfiable.path), None, &settings)).is_none());
    accepted(frat::elaborate(&lrat.path, Some(&Bytes::new(CLAUSES.concat()).path), None, &settings));
    accepted(frat::stat(&lrat.path, &settings));
    round_trip(data, "lrat");
});
