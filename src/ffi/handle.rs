//! A writer as C holds it, where nothing stops two calls from overlapping.
//!
//! They do overlap when a signal handler logs or closes, directly or through `exit`, and when two
//! threads share a writer by mistake. So each call first takes a flag, and one that finds it taken
//! is refused without touching the writer. The refusal allocates nothing and takes no lock, since
//! the call that it interrupts may hold one.
//!
//! A signal can also arrive after the host has loaded the pointer and before the flag is taken. So a
//! closed handle keeps its flag taken, and its memory is freed only after many later closes.

use std::cell::UnsafeCell;
use std::ffi::CStr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use crate::emit::SharedProof;
use crate::io::Backlog;
use crate::{Error, Writer};

const OVERLAP: &CStr =
    c"two calls on one writer overlap: a signal handler has interrupted one, or two threads share it";
const CLOSED_ALREADY: &CStr = c"the writer is closed already";

// The bits of `Handle::events`.
/// A call was refused, so the proof lacks a step.
const OVERLAPPED: u8 = 1;
/// A close was refused, and is left to the call in progress.
const CLOSE_WANTED: u8 = 2;
const CLOSED: u8 = 4;

pub(super) struct Handle {
    is_taken: AtomicBool,
    events: AtomicU8,
    /// Only the call that has taken the flag touches this. It is `None` only while the flag is taken for good.
    writer: UnsafeCell<Option<Writer>>,
    backlog: Backlog,
    /// It is set by the first `open_thread`, under the lock. Later ones then need not touch the writer.
    shared: Mutex<Option<SharedProof>>,
}

/// Why a call was refused.
pub(super) type Refusal = &'static CStr;

impl Handle {
    pub fn open(writer: Writer) -> *mut Self {
        let backlog = writer.backlog();
        let writer = UnsafeCell::new(Some(writer));
        Box::into_raw(Box::new(Self {
            is_taken: false.into(),
            events: 0.into(),
            writer,
            backlog,
            shared: Mutex::default(),
        }))
    }

    /// Runs `work` on the writer, unless another call is in progress. `work` must not unwind.
    #[inline]
    pub fn with<T>(&self, work: impl FnOnce(&mut Writer) -> T) -> Result<T, Refusal> {
        if self.is_taken.swap(true, Acquire) {
            return Err(self.refuse(OVERLAPPED));
        }
        // SAFETY: this call has taken the flag, so no other has a reference to the writer.
        let writer = unsafe { &mut *self.writer.get() }.as_mut().ok_or(CLOSED_ALREADY)?;
        let result = work(writer);
        // An event that is not yet visible here is answered by the next call. Only the flag guards the writer.
        if self.events.load(Relaxed) == 0 || self.answer_events() {
            self.is_taken.store(false, Release);
        }
        Ok(result)
    }

    /// Several threads may call this at once. Only the first call is one on the writer.
    pub fn open_thread(&self) -> Result<Writer, Error> {
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let proof = match shared.take() {
            Some(proof) => proof,
            None => self.with(Writer::share).unwrap_or_else(|refusal| Err(Error::misuse(refusal.to_string_lossy())))?,
        };
        shared.insert(proof).open_writer()
    }

    #[cold]
    fn refuse(&self, event: u8) -> Refusal {
        if self.events.fetch_or(event, AcqRel) & CLOSED == 0 { OVERLAP } else { CLOSED_ALREADY }
    }

    /// For the call that has taken the flag: does what refused calls have left to it. Returns whether the writer is
    /// still open.
    #[cold]
    fn answer_events(&self) -> bool {
        if self.events.load(Acquire) & CLOSE_WANTED != 0 {
            // Dropping a writer closes it. Whoever wanted that has been told of a failure already.
            drop(self.take_writer());
            return false;
        }
        self.note_overlap();
        true
    }

    /// For the call that has taken the flag: makes a refused call the writer's failure.
    fn note_overlap(&self) {
        // SAFETY: the caller has taken the flag, and holds no reference to the writer.
        if let Some(writer) = unsafe { &mut *self.writer.get() }
            && self.events.load(Acquire) & OVERLAPPED != 0
        {
            let _ = writer.refuse(Error::misuse(OVERLAP.to_string_lossy()));
        }
    }

    /// For the call that has taken the flag, which then stays taken.
    fn take_writer(&self) -> Option<Writer> {
        self.events.fetch_or(CLOSED, AcqRel);
        // SAFETY: the caller has taken the flag, and holds no reference to the writer.
        let writer = unsafe { &mut *self.writer.get() }.take();
        retire(self);
        writer
    }

    /// Takes the writer out, to be closed. If a call is in progress, that call closes it when it ends.
    pub fn close(&self) -> Result<Writer, Refusal> {
        if self.is_taken.swap(true, Acquire) {
            let refusal = self.refuse(CLOSE_WANTED);
            // A handler that exits next would stop the writer's thread in the middle of a step.
            self.backlog.wait_briefly();
            // On another thread, the call may have ended before it could see the request. Then the flag is free
            // now, or a later call has it, which does see the request when it ends.
            if !self.is_taken.swap(true, Acquire) {
                drop(self.take_writer());
            }
            return Err(refusal);
        }
        self.note_overlap();
        self.take_writer().ok_or(CLOSED_ALREADY)
    }
}

/// Keeps a closed handle readable, and frees the oldest that was kept.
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
