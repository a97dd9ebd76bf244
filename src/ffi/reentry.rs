//! Noticing a signal handler that has interrupted its own thread inside a call on a proof with several writers.
//!
//! The interrupted call may hold a lock that the proof's writers share, or a lock of the allocator. It cannot release
//! that lock before the handler returns, so a call of the handler on any writer of the same proof could wait for ever.

use std::cell::Cell;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence};

use crate::emit::SharedProof;

thread_local! {
    /// The identity of the proof that this thread is inside, or 0. It has no destructor, and so outlasts `exit`.
    static PROOF: Cell<usize> = const { Cell::new(0) };
}

/// While this lives, the calling thread counts as inside a proof. It holds the proof that the thread was inside before.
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

/// At the start of a call, true means that the caller is such a signal handler.
#[inline]
pub(super) fn is_inside(proof: &SharedProof) -> bool {
    PROOF.get() == proof.identity()
}
