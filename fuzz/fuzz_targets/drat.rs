//! DRAT and DPR, text or binary and perhaps compressed.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| frat_fuzz::round_trip(data, "dpr"));
