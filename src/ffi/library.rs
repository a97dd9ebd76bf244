//! The calls that need no writer and no job: the last error, and the version.

use std::ffi::c_char;

use super::boundary;

/// The message of this thread's last failure, or "". It is valid until that thread's next failing
/// call, and works in `atexit` handlers.
#[unsafe(no_mangle)]
pub extern "C" fn frat_last_error() -> *const c_char {
    boundary::last_message()
}

/// The library's version, such as "0.2.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn frat_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
