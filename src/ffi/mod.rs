//! The C ABI. It turns pointers into references, panics and errors into status numbers, and reports into C strings.
//!
//! Nothing about proofs is decided here. The logic that it does have is about C's callers: `handle.rs` and `reentry.rs`
//! guard a writer against overlapping calls, signal handlers and `fork`, and `writer_batch.rs` checks the shape of a
//! batch before it logs any step.
//!
//! The doc comments of the exported items become include/frat.h, so they are written for C programmers. The
//! conventions that hold for all functions are in the header's preamble, in cbindgen.toml.
//!
//! # Safety
//!
//! Rust cannot check what C passes. frat.h asks four things of a pointer that is not NULL, and each
//! `unsafe` block here names the ones that it relies on. NULL is always tested for.
//!
//! - **String**: it ends in NUL, and does not change during the call.
//! - **Array**: it has as many initialised elements as its length says, and does not change during the call.
//! - **Out-parameter**: it is aligned, and may be written during the call.
//! - **Object**: it came from the function of this library that makes its type, and has not been freed.
//!   While a call changes or frees it, no other call uses it. Only a writer detects overlapping calls itself.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod boundary;
mod handle;
mod pointers;

mod jobs;
mod library;
mod options;
mod python;
mod queries;
mod reentry;
mod report;
mod status;
mod threads;
mod writer;
mod writer_batch;
mod xors;

#[cfg(test)]
mod tests {
    use std::ffi::CStr;
    use std::ptr::{null, null_mut};

    use super::library::frat_last_error;
    use super::options::{frat_options_free, frat_options_new, frat_options_set};
    use super::status::FRAT_INTERNAL;
    use super::writer::{frat_close, frat_comment, frat_flush, frat_open};
    use crate::emit::PLANTED_PANIC;

    /// The test runs itself again in a child process, to see what the child prints.
    #[test]
    fn a_panic_becomes_a_status_and_prints_nothing() {
        const CHILD: &str = "FRAT_TEST_CHILD";
        if std::env::var_os(CHILD).is_none() {
            // If the tests run under an emulator, the child has to run under that emulator too.
            let mut child = std::process::Command::new("sh");
            child.args(["-c", r#"exec $FRAT_TEST_RUNNER "$0" "$@""#]).arg(std::env::current_exe().unwrap());
            let output = child.args(["a_panic_becomes", "--nocapture"]).env(CHILD, "1").output().unwrap();
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
            return assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        }
        for background in [c"true", c"false"] {
            // SAFETY: the strings are literals, and each object is used between its making and its freeing.
            unsafe {
                let (options, mut writer) = (frat_options_new(), null_mut());
                frat_options_set(options, c"background".as_ptr(), background.as_ptr());
                frat_open(null(), options, &mut writer);
                frat_options_free(options);
                frat_comment(writer, PLANTED_PANIC.as_ptr());
                assert_eq!([frat_flush(writer), frat_close(writer)], [FRAT_INTERNAL; 2]);
                assert_eq!(CStr::from_ptr(frat_last_error()), c"step 1: internal error, please report it: planted");
            }
        }
    }
}
