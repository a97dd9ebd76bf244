//! Stamps that put the calls of all threads in one order.
//!
//! Invariant: if the solver's own synchronisation orders two calls, the later call gets a larger stamp.
//!
//! A shared counter gives that order on any machine. But the counter's cache line travels between the cores at every
//! call, which costs more than the call itself. A clock is cheaper, but only promises never to go back, so two ordered
//! calls could read the same time. Therefore the clock is used only if it advances even between two readings in a row.
//! The readings of two ordered calls lie much further apart: between them, one call copies its step and returns, the
//! threads synchronise, and the other call validates its step.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use crate::io::os::ordered_clock;

/// So many readings in a row must all differ for the clock to be used.
const TRIAL_READINGS: usize = 1024;

#[repr(align(128))]
pub(super) struct Order {
    /// It is `None` if the stamps come from the clock.
    counter: Option<AtomicU64>,
}

impl Default for Order {
    fn default() -> Self {
        let readings: [_; TRIAL_READINGS] = std::array::from_fn(|_| ordered_clock());
        let is_fine_enough = readings.is_sorted_by(|earlier, later| earlier < later);
        Self { counter: (!is_fine_enough).then(AtomicU64::default) }
    }
}

impl Order {
    #[inline]
    pub fn stamp(&self) -> u64 {
        self.counter.as_ref().map_or_else(|| ordered_clock().unwrap_or(0), |counter| counter.fetch_add(1, SeqCst))
    }
}
