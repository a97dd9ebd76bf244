//! Noticing a signal handler that has interrupted its own thread inside a call on a proof with several writers.
//!
//! The interrupted call may hold a lock that the proof's writers share, or a lock of the allocator. It cannot release
//! that lock before the handler returns, so a call of the handler on any writer of the same proof could wait for ever.

use std::cell::Cell;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence};

use crate::emit::SharedProof;

thread_local! {
    /// The identity of the proof on which this thread has a call in progress, or 0. This cell has no destructor, so it
    /// is still there in `atexit` handlers.
    static PROOF: Cell<usize> = const { Cell::new(0) };
}

/// While this value lives, the calling thread is marked as being inside a call on a proof. The field is the previous
/// mark, which dropping restores.
pub(super) struct Inside(usize);

impl Inside {
    #[inline]
    pub fn new(proof: &SharedProof) -> Self {
        let before = PROOF.replace(proof.identity());
        // A handler must see the mark before any lock is taken.
        compiler_fence(SeqCst);
        Self(before)
    }
}

impl Drop for Inside {
    #[inline]
    fn drop(&mut self) {
        compiler_fence(SeqCst);
        PROOF.set(self.0);
    }
}

/// Whether this thread has a call on `proof` in progress. If that is so at the start of a new call, the new call comes
/// from a signal handler.
#[inline]
pub(super) fn is_inside(proof: &SharedProof) -> bool {
    PROOF.get() == proof.identity()
}
