//! A writer as C holds it, where no borrow checker stops two calls from overlapping.
//!
//! Calls overlap when a signal handler logs or closes, directly or through `exit`, and when two threads share a writer
//! by mistake. So each call first takes the flag `is_taken`, and a call that finds the flag taken is refused without
//! touching the writer. The refusal allocates nothing and takes no lock, since the interrupted call may hold that lock.
//!
//! The writers of one proof also share locks. So a handler that has interrupted a call on one writer is refused on all
//! writers of that proof (see `reentry.rs`). If the refused call is a close, the interrupted call carries out that
//! close when it ends.
//!
//! A signal can also arrive after the solver has loaded the pointer to the handle and before the flag is taken. If the
//! handler then closes the writer, the interrupted call goes on with a closed handle. So a closed handle keeps its flag
//! taken, and its memory is freed only after many later closes (see `retire`).

use std::cell::{Cell, UnsafeCell};
use std::ffi::CStr;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8, AtomicUsize};

use super::reentry::{Inside, is_inside};
use crate::base::lock;
use crate::emit::SharedProof;
use crate::io::os::{BlockedSignals, Process};
use crate::io::{Backlog, wait_briefly};
use crate::{Error, Writer};

const OVERLAP: &CStr =
    c"two calls on one writer overlap: a signal handler has interrupted one, or two threads share it";
const INTERRUPTED: &CStr = c"a signal handler has interrupted a call on another writer of the same proof";
const CLOSED_ALREADY: &CStr = c"the writer is closed already";

// The bits of `Handle::events`.
/// A call was refused, so the proof lacks a step.
const OVERLAPPED: u8 = 1;
/// A close was refused, so the call in progress has to close the writer when it ends.
const CLOSE_WANTED: u8 = 2;
const CLOSED: u8 = 4;

// Every call writes to its handle, so the handles of two threads share no cache line.
#[repr(align(128))]
pub(super) struct Handle {
    is_taken: AtomicBool,
    events: AtomicU8,
    /// Only the call that has taken the flag touches the writer. It is `None` once the handle is closed, and the flag
    /// then stays taken.
    writer: UnsafeCell<Option<Writer>>,
    backlog: Backlog,
    shared: SharedProof,
    is_first_writer: bool,
    process: Process,
    /// The first `open_thread` has to take the flag, because it turns the writer into a shared one. Other threads that
    /// call `open_thread` at the same time wait on this lock, so that they are not refused as overlapping.
    first_opening: Mutex<()>,
    /// The next handle in the list [`DEFERRED_CLOSES`].
    next_deferred: AtomicPtr<Handle>,
}

thread_local! {
    /// The handles that a signal handler on this thread could not close. Their flags stay taken until they are closed.
    static DEFERRED_CLOSES: Cell<*mut Handle> = const { Cell::new(std::ptr::null_mut()) };
}

/// Why a call was refused.
pub(super) type Refusal = &'static CStr;

impl Handle {
    pub fn open(writer: Writer) -> *mut Self {
        Box::into_raw(Box::new(Self {
            is_taken: false.into(),
            events: 0.into(),
            backlog: writer.backlog(),
            shared: writer.shared.clone(),
            is_first_writer: !writer.is_of_thread(),
            process: Process::current(),
            first_opening: Mutex::default(),
            next_deferred: AtomicPtr::default(),
            writer: UnsafeCell::new(Some(writer)),
        }))
    }

    /// Runs `work` on the writer, unless another call is in progress. `work` must not unwind.
    #[inline]
    pub fn with<T>(&self, work: impl FnOnce(&mut Writer) -> T) -> Result<T, Refusal> {
        let is_shared = self.shared.is_in_use();
        if is_shared && is_inside(&self.shared) {
            self.refuse(OVERLAPPED);
            return Err(INTERRUPTED);
        } else if self.is_taken.swap(true, Acquire) {
            return Err(self.refuse(OVERLAPPED));
        }
        let inside = is_shared.then(|| Inside::new(&self.shared));
        // SAFETY: this call has taken the flag, so no other has a reference to the writer.
        let writer = unsafe { &mut *self.writer.get() }.as_mut().ok_or(CLOSED_ALREADY)?;
        let result = work(writer);
        // A relaxed load is enough, because only the flag guards the writer. If another thread's event is not yet
        // visible here, the next call answers that event.
        if self.events.load(Relaxed) == 0 || self.answer_events() {
            self.is_taken.store(false, Release);
        }
        if let Some(inside) = inside {
            drop(inside);
            if !DEFERRED_CLOSES.get().is_null() {
                close_deferred();
            }
        }
        Ok(result)
    }

    /// Returns the handle of one more writer, and whether opening it succeeded. If not, the new writer carries that
    /// failure. Several threads may call this at once, because only the first call uses this handle's writer.
    pub fn open_thread(&self) -> (*mut Self, Result<(), Error>) {
        let refused = |refusal: Refusal| Err(Error::misuse(refusal.to_string_lossy()));
        let is_interrupted = is_inside(&self.shared);
        let inside = Inside::new(&self.shared);
        // In a forked child, a thread that no longer exists may hold any of the locks.
        let opened = self.process.expect_current().and_then(|()| {
            if is_interrupted {
                return refused(INTERRUPTED);
            }
            self.shared.open_writer().unwrap_or_else(|| {
                let _first = lock(&self.first_opening);
                self.shared.open_writer().unwrap_or_else(|| self.with(Writer::open_thread).unwrap_or_else(refused))
            })
        });
        let outcome = opened.as_ref().map(drop).map_err(Clone::clone);
        let handle = Self::open(opened.unwrap_or_else(Writer::failed));
        drop(inside);
        close_deferred();
        (handle, outcome)
    }

    #[cold]
    fn refuse(&self, event: u8) -> Refusal {
        if self.events.fetch_or(event, AcqRel) & CLOSED == 0 { OVERLAP } else { CLOSED_ALREADY }
    }

    /// Does what refused calls have left to the call in progress: closes the writer, or makes it fail. Returns whether
    /// the writer is still open. The caller must have taken the flag.
    #[cold]
    fn answer_events(&self) -> bool {
        if self.events.load(Acquire) & CLOSE_WANTED != 0 {
            // Dropping a writer closes it. The result is not needed, since the refused close has already failed.
            drop(self.take_writer());
            return false;
        }
        self.note_overlap();
        true
    }

    /// If a call was refused, the proof lacks a step, so this makes the writer fail. The caller must have taken the
    /// flag.
    fn note_overlap(&self) {
        // SAFETY: the caller has taken the flag, and holds no reference to the writer.
        if let Some(writer) = unsafe { &mut *self.writer.get() }
            && self.events.load(Acquire) & OVERLAPPED != 0
        {
            let _ = writer.refuse(Error::misuse(OVERLAP.to_string_lossy()));
        }
    }

    /// Marks the handle as closed, and takes the writer out. The caller must have taken the flag, and never releases
    /// it.
    fn take_writer(&self) -> Option<Writer> {
        self.events.fetch_or(CLOSED, AcqRel);
        // SAFETY: the caller has taken the flag, and holds no reference to the writer.
        let writer = unsafe { &mut *self.writer.get() }.take();
        retire(self);
        writer
    }

    /// Takes the writer out, and has `end` close it. If that cannot be done now, the call in progress closes the writer
    /// when it ends.
    pub fn close<T>(&self, end: impl FnOnce(Writer) -> T) -> Result<T, Refusal> {
        let is_interrupted = is_inside(&self.shared);
        if self.is_taken.swap(true, Acquire) {
            let refusal = self.refuse(CLOSE_WANTED);
            self.prepare_for_exit();
            // If the call in progress is on another thread, it may have ended before it could see `CLOSE_WANTED`. Then
            // either the flag is free now, or a later call has taken the flag and will see `CLOSE_WANTED` when it ends.
            if !is_interrupted && !self.is_taken.swap(true, Acquire) {
                drop(self.take_writer());
            }
            return Err(refusal);
        } else if is_interrupted {
            self.next_deferred.store(DEFERRED_CLOSES.replace(std::ptr::from_ref(self).cast_mut()), Relaxed);
            self.prepare_for_exit();
            return Err(INTERRUPTED);
        }
        let inside = Inside::new(&self.shared);
        self.note_overlap();
        let result = self.take_writer().map(end);
        drop(inside);
        close_deferred();
        result.ok_or(CLOSED_ALREADY)
    }

    /// A signal handler may call `exit` right after a refused close, which could stop the thread that writes the file
    /// in the middle of a step. So this waits briefly for that thread to finish writing.
    fn prepare_for_exit(&self) {
        if self.process.is_current() && !self.shared.prepare_for_exit(self.is_first_writer) {
            wait_briefly(|| self.backlog.is_empty());
        }
    }
}

/// At the end of a call: closes the writers that a signal handler could not close during that call.
#[cold]
fn close_deferred() {
    // SAFETY: a handle in the list has its flag taken, so nothing else closes it, and it has not been retired.
    while let Some(handle) = unsafe { DEFERRED_CLOSES.get().as_ref() }.filter(|handle| !is_inside(&handle.shared)) {
        // A further signal must not add to the list while its first handle is taken off.
        let blocked = BlockedSignals::all();
        if std::ptr::eq(DEFERRED_CLOSES.get(), handle) {
            DEFERRED_CLOSES.set(handle.next_deferred.load(Relaxed));
            let _inside = Inside::new(&handle.shared);
            drop(blocked);
            handle.note_overlap();
            drop(handle.take_writer());
        }
    }
}

/// Keeps the memory of a closed handle valid for the next `KEPT` closes, and frees the oldest handle that was kept.
fn retire(handle: &Handle) {
    const KEPT: usize = 1024;
    static RETIRED: [AtomicPtr<Handle>; KEPT] = [const { AtomicPtr::new(std::ptr::null_mut()) }; KEPT];
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    let oldest = RETIRED[NEXT.fetch_add(1, Relaxed) % KEPT].swap(std::ptr::from_ref(handle).cast_mut(), AcqRel);
    if !oldest.is_null() {
        // SAFETY: it is a box from `Handle::open`. It was retired once, by the call that took its
        // flag for good, and the swap has taken it out of the only place that names it.
        drop(unsafe { Box::from_raw(oldest) });
    }
}
