//! The calls that need no writer and no job: the last error, and the version.

use std::ffi::c_char;

use super::boundary;

/// Returns the message of the last call that failed on this thread, or "" if none has failed. The library owns the
/// string, which is valid until the next call fails on this thread. This function also works in `atexit` handlers.
#[unsafe(no_mangle)]
pub extern "C" fn frat_last_error() -> *const c_char {
    boundary::last_message()
}

/// Returns the library's version, such as "0.2.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn frat_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
