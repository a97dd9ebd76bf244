//! The boundary at which unwinding stops. Every job, every writer call that may allocate, and every thread of this
//! library runs inside a [`guard`].
//!
//! Invariant: no panic and no failed allocation of this library reaches the calling program, or its panic hook.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use super::error::{Error, Result, Status};
use super::memory::{Budget, Exhausted, check_budget};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` within `budget`. A panic or a failed allocation becomes an error and prints nothing.
pub(crate) fn guard<T>(budget: Budget, work: impl FnOnce() -> Result<T>) -> Result<T> {
    silence_our_panics();
    let outer = (budget.install(), GUARDED.replace(true));
    let outcome = catch(|| work().and_then(|value| check_budget().map(|()| value)));
    GUARDED.set(outer.1);
    outer.0.install();
    outcome
}

/// Turns unwinding into an error, so that the caller can add a place to that error. After unwinding, whatever `work`
/// was changing may be in any state, and must only be dropped.
#[inline]
pub(crate) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(unwound(&*payload)))
}

/// Locks `mutex` even if a thread has unwound while holding it. A guard reports that unwinding as an error already.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Installs, once, a panic hook that is silent inside a guard, and passes every other panic on to the previous hook.
fn silence_our_panics() {
    static WRAPPED: Once = Once::new();
    // Rust forbids a panicking thread to change the hook. Such a thread gets here if it drops a writer while it
    // unwinds.
    if !WRAPPED.is_completed() && !std::thread::panicking() {
        WRAPPED.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !GUARDED.get() {
                    previous(info);
                }
            }));
        });
    }
}

#[cold]
fn unwound(payload: &(dyn Any + Send)) -> Error {
    if let Some(why) = payload.downcast_ref::<Exhausted>() {
        return why.error();
    }
    let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    Error::new(Status::Internal, format!("internal error, please report it: {}", text.unwrap_or("a panic")))
}
