//! Where failures leave the library: as a status, and as the calling thread's last error.
//!
//! That error lives under a pthread key. Rust's own thread-local values are destroyed before
//! `atexit` handlers run; the main thread's key is never destroyed.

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
    /// The last error if it came from `refuse`. It has no destructor, and so outlasts `exit`.
    static REFUSAL: Cell<Option<&'static CStr>> = const { Cell::new(None) };
}

/// Fails a call with `FRAT_MISUSE` and without allocating, as a signal handler needs.
#[cold]
pub(super) fn refuse(cause: &'static CStr) -> frat_status {
    REFUSAL.set(Some(cause));
    FRAT_MISUSE
}

/// Valid until this thread's next failure.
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
        // SAFETY: as in `with_last`; of the two boxes, the one that the key does not hold is freed.
        unsafe {
            let before = libc::pthread_getspecific(key);
            free_last(if libc::pthread_setspecific(key, last) == 0 { before } else { last });
        }
    }
    status
}

/// Runs a call of the ABI.
pub(super) fn call(work: impl FnOnce() -> Result<()>) -> frat_status {
    guard(Budget::default(), work).map_or_else(fail, |()| FRAT_OK)
}

/// Runs a writer's step, at no cost. The writer itself guards whatever is expected to unwind.
#[inline]
pub(super) fn quick_call(work: impl FnOnce() -> Result<()>) -> frat_status {
    catch(work).map_or_else(fail, |()| FRAT_OK)
}
