//! Any proof, then its LRAT through the checker. Nothing refutes a satisfiable formula.
#![no_main]

use frat_fuzz::{Bytes, CLAUSES, accepted, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let proof = Bytes::new(data);
    for (count, full) in [(7, "false"), (8, "false"), (8, "true")] {
        let (cnf, lrat) = (Bytes::new(CLAUSES[..count].concat()), Bytes::new(""));
        let settings = options(&[("full", full)]);
        if accepted(frat::elaborate(&proof.path, Some(&cnf.path), Some(&lrat.path), &settings)).is_some() {
            assert_eq!(count, CLAUSES.len());
            frat::check(&cnf.path, &lrat.path, &settings).unwrap();
        }
    }
});
