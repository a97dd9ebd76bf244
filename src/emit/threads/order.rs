//! Stamps that put the calls of all threads in one order.
//!
//! Invariant: if the solver's own synchronisation orders two calls, the later call gets a larger stamp.
//!
//! A shared counter would give that order on any machine. But the counter's cache line would travel between the cores
//! at every call, which costs more than the call itself. A clock is cheaper, but only promises never to go back: two
//! ordered calls may read the same time. So a stamp is the sum of the clock and a counter. A call reads the clock
//! twice, and increments the counter only if the clock has not advanced in between. Either way, every later call finds
//! the clock or the counter larger, and neither of them smaller.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crate::io::os::ordered_clock;

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Order {
    counter: AtomicU64,
}

impl Order {
    #[inline]
    pub fn stamp(&self) -> u64 {
        let (now, count) = (ordered_clock(), self.counter.load(SeqCst));
        now.unwrap_or(0) + if ordered_clock() > now { count } else { self.counter.fetch_add(1, SeqCst) }
    }
}
