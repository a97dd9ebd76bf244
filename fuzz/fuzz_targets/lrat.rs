//! LRAT and LPR, text or binary: nothing refutes a satisfiable formula.
#![no_main]

use frat_fuzz::{Bytes, CLAUSES, accepted, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (satisfiable, lrat) = (Bytes::new(CLAUSES[..7].concat()), Bytes::new(data));
    assert!(accepted(frat::check(&satisfiable.path, &lrat.path, &options(&[]))).is_none());
});
