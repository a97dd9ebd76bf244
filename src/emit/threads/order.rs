//! Stamps that put the calls of all threads in one order.
//!
//! Invariant: if the host's synchronisation orders two calls, the later gets a larger stamp.
//!
//! A shared counter gives that anywhere, but its cache line travels between the cores at every call, which costs more
//! than the call itself. A clock is cheaper, but is only promised never to go back: two processors may read the same
//! value. So a stamp is the sum of both, and a call that has not seen the clock advance counts the counter up instead.
//! Either way, every later call finds one of the two larger, and neither smaller.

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
