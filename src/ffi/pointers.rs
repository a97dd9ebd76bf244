//! From C's pointers to Rust's references.
//!
//! The words "string", "array", "out-parameter" and "object" in the safety sections are defined in `ffi/mod.rs`. Their
//! conditions must hold for all of the lifetime `'a`.

use std::ffi::{CStr, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::base::{Error, Result, Status};

#[cold]
pub(super) fn null(name: &str) -> Error {
    Error::misuse(format!("`{name}` must not be NULL"))
}

#[cold]
fn bad_array(name: &str, is_null: bool, len: usize) -> Error {
    match is_null {
        true => Error::misuse(format!("`{name}` is NULL, but its length is {len}")),
        false => Error::new(Status::Limit, format!("the length {len} of `{name}` is past any limit")),
    }
}

/// # Safety
/// `start` is NULL, or an array of `len` elements.
#[inline]
pub(super) unsafe fn array<'a, T>(name: &str, start: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        Ok(&[])
    } else if start.is_null() || len > isize::MAX as usize / size_of::<T>() {
        Err(bad_array(name, start.is_null(), len))
    } else {
        // SAFETY: `start` is not NULL, so it is an array of `len` elements, whose size fits an `isize`.
        Ok(unsafe { std::slice::from_raw_parts(start, len) })
    }
}

/// # Safety
/// `text` is NULL or a string.
pub(super) unsafe fn optional_path<'a>(text: *const c_char) -> Option<&'a Path> {
    // SAFETY: `text` is read only if it is not NULL, and then it is a string.
    (!text.is_null()).then(|| Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes())))
}

/// # Safety
/// `text` is NULL or a string.
pub(super) unsafe fn path<'a>(name: &str, text: *const c_char) -> Result<&'a Path> {
    // SAFETY: `text` is a string.
    unsafe { optional_path(text) }.ok_or_else(|| null(name))
}

/// # Safety
/// `text` is NULL or a string.
pub(super) unsafe fn string<'a>(name: &str, text: *const c_char) -> Result<&'a OsStr> {
    // SAFETY: `text` is a string.
    unsafe { path(name, text) }.map(Path::as_os_str)
}

/// Stores a value through an out-parameter that may be NULL.
///
/// # Safety
/// `out` is NULL or an out-parameter.
pub(super) unsafe fn give<T>(out: *mut T, value: impl FnOnce() -> T) {
    if !out.is_null() {
        // SAFETY: `out` is not NULL, so it is an out-parameter.
        unsafe { out.write(value()) }
    }
}

/// Moves `value` to the heap, and gives up its ownership to the C caller.
pub(super) fn release<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

/// Takes back what `release` gave out.
///
/// # Safety
/// `pointer` is NULL or an object, which is not used again.
pub(super) unsafe fn reclaim<T>(pointer: *mut T) -> Option<T> {
    // SAFETY: `pointer` is not NULL, so it is a box from `release` that nothing else uses.
    (!pointer.is_null()).then(|| *unsafe { Box::from_raw(pointer) })
}
