//! Progress, warnings and cancellation.
//!
//! Progress is reported only on the thread that called the job. All threads of a job share its cancel flag and its list
//! of warnings.

use std::cell::Cell;
use std::sync::atomic::{
    AtomicBool,
    Ordering::{Acquire, Release},
};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::error::{Error, Result, Status, printable};
use super::guard::lock;
use super::memory::check_budget;

/// A flag that stops the jobs that it was given to. All clones of a `Cancel` share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises the flag, which cannot be lowered again. This is one atomic store, so a signal handler may call it.
    pub fn request(&self) {
        self.0.store(true, Release);
    }

    /// Fails if the flag is raised, or if `check_budget` fails. Every loop over input calls this.
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.load(Acquire) { Err(cancelled()) } else { check_budget() }
    }
}

impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

pub(crate) fn cancelled() -> Error {
    Error::new(Status::Cancelled, "cancelled")
}

/// How far a job has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// A word for what is being done: `reading`, `elaborating`, `writing` or `checking`.
    pub phase: &'static str,
    /// Bytes of this phase that are done.
    pub done: u64,
    /// Bytes of this phase in all, or 0 if that is unknown.
    pub total: u64,
}

pub(crate) type Callback = Arc<dyn Fn(Progress) -> bool + Send + Sync>;

/// The warnings of one job. All clones share one list, so that the threads which read for the job can add to it.
#[derive(Clone, Default)]
pub(crate) struct Warnings(Arc<Mutex<Vec<String>>>);

impl Warnings {
    pub fn len(&self) -> usize {
        lock(&self.0).len()
    }

    /// Drops all warnings but the first `len`.
    pub fn truncate(&self, len: usize) {
        lock(&self.0).truncate(len);
    }

    /// Adds the warning `kind` followed by `example`, unless an earlier warning begins with the same `kind`.
    pub fn add_first_of_kind(&self, kind: &str, example: &str) {
        let (kind, mut list) = (printable(kind), lock(&self.0));
        if !list.iter().any(|warning| warning.starts_with(&kind)) {
            list.push(kind + &printable(example));
        }
    }
}

/// How a running job reports progress and warnings to its caller, and learns that it is cancelled. A monitor stays on
/// the thread that called the job.
pub(crate) struct Monitor {
    pub cancel: Cancel,
    callback: Option<Callback>,
    last: Cell<Option<(&'static str, Instant)>>,
    pub warnings: Warnings,
}

impl Monitor {
    const INTERVAL: Duration = Duration::from_millis(50);

    pub fn new(cancel: Cancel, callback: Option<Callback>) -> Self {
        Self { cancel, callback, last: Cell::new(None), warnings: Warnings::default() }
    }

    /// Keeps a warning for the report. The same text is kept only once, since a job may read a file several times.
    pub fn warn(&self, text: impl std::fmt::Display) {
        let (text, mut warnings) = (printable(&text.to_string()), lock(&self.warnings.0));
        if !warnings.contains(&text) {
            warnings.push(text);
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings.0))
    }

    /// Reports progress if the phase has changed or `INTERVAL` has passed. Fails if the job is cancelled.
    pub fn tick(&self, phase: &'static str, done: u64, total: u64) -> Result<()> {
        if let Some(callback) = &self.callback
            && self.last.get().is_none_or(|last| last.0 != phase || last.1.elapsed() >= Self::INTERVAL)
        {
            self.last.set(Some((phase, Instant::now())));
            if !callback(Progress { phase, done, total }) {
                return Err(cancelled());
            }
        }
        self.cancel.check()
    }
}
