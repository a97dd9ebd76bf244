//! Noticing a signal handler that has interrupted its own thread inside the hub.
//!
//! The interrupted call may hold a lock of the hub or of one of its channels. It cannot release that lock before the
//! handler returns, so a call of the handler on any writer of the same proof would wait for ever.

use std::cell::Cell;
use std::sync::atomic::{Ordering::SeqCst, compiler_fence};

thread_local! {
    /// The address of the hub that this thread is inside, or 0. It has no destructor, and so outlasts `exit`.
    static HUB: Cell<usize> = const { Cell::new(0) };
}

/// While this lives, the calling thread counts as inside a hub. It holds the hub that the thread was inside before.
pub(super) struct Inside(usize);

impl Inside {
    pub fn new<Hub>(hub: &Hub) -> Self {
        let before = HUB.replace(std::ptr::from_ref(hub).addr());
        // A handler must see the mark before any lock is taken.
        compiler_fence(SeqCst);
        Self(before)
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        compiler_fence(SeqCst);
        HUB.set(self.0);
    }
}

#[inline]
pub(super) fn is_inside<Hub>(hub: &Hub) -> bool {
    HUB.get() == std::ptr::from_ref(hub).addr()
}

/// A number that no other running thread has, and that is not 0. A signal handler may ask for it.
pub(super) fn this_thread() -> usize {
    HUB.with(|own| std::ptr::from_ref(own).addr())
}
