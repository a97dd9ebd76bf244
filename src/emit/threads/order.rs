//! Stamps that put the calls of all threads in one order.
//!
//! Invariant: if the solver's own synchronisation orders two calls, the later call gets a larger stamp.
//!
//! A stamp is the next value of a counter that all threads share. So the counter's cache line travels between the
//! cores. A clock would avoid that, but two ordered calls may read the same time. Ruling out such a tie takes a second
//! reading, and on two cores the two readings cost more than the cache line does.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Order {
    counter: AtomicU64,
}

impl Order {
    #[inline]
    pub fn stamp(&self) -> u64 {
        self.counter.fetch_add(1, SeqCst)
    }
}
