//! What the searchers of one proof share with each other and with their owner.
//!
//! There is no lock here. A searcher that held one could be kept off its core for long, and the owner would wait.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::base::{Budget, Cancel, Result, cancelled};
use crate::options::Settings;

pub(super) struct Shared {
    pub settings: Settings,
    /// A [spare](Budget::spare) budget.
    pub budget: Budget,
    pub cancel: Cancel,
    /// The offset in the proof at which the next window begins.
    pub claimed: AtomicU64,
    /// When the proof was begun, and how long after that the last window was claimed.
    pub started: Instant,
    pub last_claim_in_micros: AtomicU64,
    /// Says that the proof is complete, and that the searchers are to end after its last window. Only tests wait for
    /// that.
    pub is_complete: AtomicBool,
    pub is_stopped: AtomicBool,
}

impl Shared {
    pub fn new(settings: &Settings, cancel: &Cancel) -> Self {
        let (claimed, last_claim_in_micros, is_complete, is_stopped) = Default::default();
        let (settings, budget, cancel) = (settings.clone(), Budget::current().spare(), cancel.clone());
        Self {
            settings,
            budget,
            cancel,
            claimed,
            started: Instant::now(),
            last_claim_in_micros,
            is_complete,
            is_stopped,
        }
    }

    /// Fails if the searchers have to end.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_stopped.load(Relaxed) || self.budget.is_exceeded() { Err(cancelled()) } else { self.cancel.check() }
    }
}
