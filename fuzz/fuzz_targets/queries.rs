//! Logs of queries in each format, with an ICNF after a `|`, and the same bytes as a solution.
#![no_main]

use frat_fuzz::{Bytes, CLAUSES, accepted, options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut parts = data.splitn(2, |&byte| byte == b'|').map(Bytes::new);
    let (log, icnf) = (parts.next().unwrap(), parts.next());
    accepted(frat::check_queries(&log.path, icnf.as_ref().map(|icnf| &*icnf.path), &options(&[])));
    assert!(accepted(frat::check_model(&Bytes::new(CLAUSES.concat()).path, &log.path, &options(&[]))).is_none());
});
