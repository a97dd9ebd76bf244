//! Stamps that put the calls of all threads in one order.
//!
//! Invariant: if the host's synchronisation orders two calls, the later gets a larger stamp.
//!
//! A shared counter gives that anywhere, but its cache line travels between the cores at every call, which costs more
//! than the call itself. A clock costs a quarter of that, and serves where two readings in a row always differ.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crate::io::os::ordered_clock;

#[repr(align(128))]
pub(super) struct Order {
    has_clock: bool,
    counter: AtomicU64,
}

impl Order {
    pub fn new() -> Self {
        Self { has_clock: (0..256).all(|_| ordered_clock() < ordered_clock()), counter: AtomicU64::new(0) }
    }

    #[inline]
    pub fn stamp(&self) -> u64 {
        self.has_clock.then(ordered_clock).flatten().unwrap_or_else(|| self.counter.fetch_add(1, SeqCst))
    }
}
