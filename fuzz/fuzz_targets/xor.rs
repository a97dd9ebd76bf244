//! FRAT with XOR steps and XLRUP, against a CNF with `x` lines. Nothing refutes the satisfiable one.
#![no_main]

use frat_fuzz::{Bytes, accepted, options};

const SATISFIABLE: &str = "p cnf 4 5\n1 4 0\n-1 -4 0\nx 1 2 3 0\nx -2 3 4 0\n";

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (proof, settings) = (Bytes::new(data), options(&[("verify", "true")]));
    let cnf = Bytes::new(SATISFIABLE);
    assert!(accepted(frat::elaborate(&proof.path, Some(&cnf.path), None, &settings)).is_none());
    assert!(accepted(frat::lint(&proof.path, Some(&cnf.path), &settings)).is_none_or(|report| report.verified == 0));
    assert!(accepted(frat::check(&cnf.path, &proof.path, &settings)).is_none());

    let cnf = Bytes::new(format!("{SATISFIABLE}x -1 4 0\n"));
    accepted(frat::elaborate(&proof.path, Some(&cnf.path), None, &settings));
    accepted(frat::check_model(&proof.path, &Bytes::new("1 2 3 4 0").path, &settings));
});
