//! The library's own threads.
//!
//! Each of these threads blocks all signals, shares the memory budget of the thread that started it, and is joined when
//! its handle is dropped. If the handle is dropped before the result was asked for, the thread is *abandoned*. An
//! abandoned thread should end soon, and above all must stop waiting for a pipe.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

use super::os::BlockedSignals;
use crate::base::{Budget, Error, Result, Status, guard};

thread_local! {
    /// Set on the library's threads only.
    static ABANDONED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Whether the calling thread is one of the library's threads and has been abandoned.
pub(super) fn is_abandoned() -> bool {
    // In an `atexit` handler of the host program, thread-local values may have been destroyed already.
    ABANDONED.try_with(|flag| flag.get().is_some_and(|flag| flag.load(Relaxed))).unwrap_or(false)
}

pub(crate) struct Thread<T> {
    handle: Option<JoinHandle<Result<T>>>,
    abandoned: Arc<AtomicBool>,
}

impl<T: Send + 'static> Thread<T> {
    pub fn spawn(name: &str, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<Self> {
        let budget = Budget::current();
        let abandoned = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&abandoned);
        let run = move || {
            ABANDONED.with(|own| _ = own.set(flag));
            guard(budget, work)
        };
        // A new thread inherits the signal mask of the one that starts it.
        let _blocked = BlockedSignals::all();
        match std::thread::Builder::new().name(name.to_owned()).spawn(run) {
            Ok(handle) => Ok(Self { handle: Some(handle), abandoned }),
            Err(error) => Err(Error::exhausted(format!("cannot start a thread: {error}"))),
        }
    }

    /// A handle by which to unpark the thread, unless it has been joined.
    pub fn waker(&self) -> Option<std::thread::Thread> {
        self.handle.as_ref().map(|handle| handle.thread().clone())
    }

    /// Waits for the thread and returns its result. A second call fails.
    pub fn join(&mut self) -> Result<T> {
        let result = self.handle.take().and_then(|handle| handle.join().ok());
        result.unwrap_or_else(|| Err(Error::new(Status::Internal, "a thread left no result")))
    }
}

impl<T> Drop for Thread<T> {
    fn drop(&mut self) {
        self.abandoned.store(true, Relaxed);
        if let Some(handle) = self.handle.take() {
            let _ = handle.join();
        }
    }
}
