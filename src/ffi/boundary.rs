//! Where failures leave the library: as a status, and as the calling thread's last error.
//!
//! The last error is stored under a pthread key, so that `atexit` handlers can still read it. Rust's own thread-local
//! values are destroyed before those handlers run, but the main thread's value of a pthread key is never destroyed.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_void};
use std::sync::OnceLock;

use super::status::{FRAT_MISUSE, FRAT_OK, frat_status, number};
use crate::base::{Budget, Error, Result, catch, guard};

struct Last {
    error: Error,
    message: CString,
}

thread_local! {
    /// The message of the last error, if that error came from `refuse`. It takes precedence over the pthread key. This
    /// cell has no destructor, so it is still there in `atexit` handlers.
    static REFUSAL: Cell<Option<&'static CStr>> = const { Cell::new(None) };
}

/// Fails a call with `FRAT_MISUSE`. This function does not allocate, so it is safe in a signal handler.
#[cold]
pub(super) fn refuse(cause: &'static CStr) -> frat_status {
    REFUSAL.set(Some(cause));
    FRAT_MISUSE
}

/// The message of this thread's last error, or "". It is valid until this thread's next failure.
pub(super) fn last_message() -> *const std::ffi::c_char {
    REFUSAL.get().map(CStr::as_ptr).or_else(|| with_last(|last| last.message.as_ptr())).unwrap_or(c"".as_ptr())
}

pub(super) fn last_error() -> Option<Error> {
    let refusal = REFUSAL.get().map(|cause| Error::misuse(cause.to_string_lossy()));
    refusal.or_else(|| with_last(|last| last.error.clone()))
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

unsafe extern "C" fn free_last(last: *mut c_void) {
    if !last.is_null() {
        // SAFETY: the key holds only boxes from `fail`, and each is freed once.
        drop(unsafe { Box::from_raw(last.cast::<Last>()) });
    }
}

fn key() -> Option<libc::pthread_key_t> {
    static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
    *KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: `key` outlives the call, and the shared library is never unloaded.
        (unsafe { libc::pthread_key_create(&mut key, Some(free_last)) } == 0).then_some(key)
    })
}

fn with_last<T>(read: impl FnOnce(&Last) -> T) -> Option<T> {
    // SAFETY: the key holds NULL or a box that only this thread touches.
    unsafe { libc::pthread_getspecific(key()?).cast::<Last>().as_ref() }.map(read)
}

#[cold]
fn fail(error: Error) -> frat_status {
    let status = number(error.status());
    REFUSAL.set(None);
    if let Some(key) = key() {
        let last = Box::into_raw(Box::new(Last { message: c_string(&error.to_string()), error })).cast();
        // SAFETY: only this thread touches the key's box. Of the old and the new box, the one that the key does not
        // hold afterwards is freed.
        unsafe {
            let before = libc::pthread_getspecific(key);
            free_last(if libc::pthread_setspecific(key, last) == 0 { before } else { last });
        }
    }
    status
}

/// Runs `work` as a call of the ABI: an error or a panic becomes a status, and the thread's last error.
pub(super) fn call(work: impl FnOnce() -> Result<()>) -> frat_status {
    guard(Budget::default(), work).map_or_else(fail, |()| FRAT_OK)
}

/// Like `call`, but without the cost of setting up a `guard`, since a solver calls this for every step. The writer sets
/// up its own guard around whatever may allocate.
#[inline]
pub(super) fn quick_call(work: impl FnOnce() -> Result<()>) -> frat_status {
    catch(work).map_or_else(fail, |()| FRAT_OK)
}
