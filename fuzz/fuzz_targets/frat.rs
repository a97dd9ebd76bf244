//! FRAT, text or binary and perhaps compressed, forward and backward.
#![no_main]

use frat_fuzz::{Bytes, accepted, options, round_trip};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    round_trip(data, "frat");
    let (proof, settings) = (Bytes::new(data), options(&[("input-format", "frat"), ("verify", "true")]));
    let linted = accepted(frat::lint(&proof.path, None, &settings)).is_some_and(|report| report.verified == 1);
    let elaborated = accepted(frat::elaborate(&proof.path, None, None, &settings)).is_some();
    assert!(elaborated || !linted);
});
