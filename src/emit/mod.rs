//! The writer. The solver's thread only validates and copies; full blocks go to the backend.
//!
//! Invariant: between two calls, the block holds whole steps only.

mod backend;
mod calls;
mod formula;
mod holders;
mod queries;
mod shared;
mod threads;
mod xors;

use std::ops::Range;
use std::os::fd::RawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use backend::Ended;
use backend::{Backend, Block, FlushedReport};
pub use calls::clause_key;
pub(crate) use formula::OwnFormula;

pub(crate) use shared::SharedProof;
use threads::{Call, Lane};

use crate::base::{Budget, Error, Result, guard};
use crate::format::outputs::{self, Holds};
use crate::io::os::{BlockedSignals, Process};
use crate::io::{Appears, Backlog, Output, Target, Thread, WriteBehind, paths};
use crate::options::{Check, Options, Settings};
use crate::proof::{Batch, Parts, Place};

/// A comment that makes the backend panic.
#[cfg(test)]
pub(crate) const PLANTED_PANIC: &std::ffi::CStr = c"planted panic";

/// Logs a solver's proof.
///
/// Every call has copied its slices when it returns. The first failure is sticky: all later calls
/// return it again, so it is enough to look at the result of [`close`](Self::close). A writer that
/// is dropped is closed, and its failure lost.
///
/// ```
/// let mut proof = frat::Writer::open(None, &frat::Options::new().with("track", "true")?)?;
/// proof.original(1, &[1])?;
/// proof.original(2, &[-1])?;
/// proof.add(3, &[], &[1, 2])?;
/// assert_eq!(proof.close_and_elaborate(None, None, None)?.verified, 1);
/// # Ok::<(), frat::Error>(())
/// ```
pub struct Writer {
    block: Block,
    /// The block is sent on when it has this many bytes. It is 0 if every call must take the slow way: after
    /// a failure, under `check=sync`, and with a lane.
    limit: usize,
    steps: u64,
    /// Whether the steps so far had ids.
    has_ids: Option<bool>,
    /// It is there if the writer checks.
    flushed_report: Option<FlushedReport>,
    process: Process,
    failure: Option<Error>,
    backend: Option<WriteBehind<Backend>>,
    /// It takes the place of `backend` once the proof has several writers. The first of them keeps the merging thread.
    lane: Option<Lane>,
    merging_thread: Option<Thread<()>>,
    shared: SharedProof,
    /// The largest id that was logged or handed out, and with a lane the ids that are set aside for this writer.
    last_id: u64,
    reserved_ids: Range<u64>,
    budget: Budget,
    opening: Arc<Opening>,
}

/// What a writer was opened with. All writers of one proof share it.
#[derive(Default)]
pub(crate) struct Opening {
    pub options: Options,
    pub settings: Settings,
    /// The paths of the proof and of the streamed LRAT. They are absolute, since the solver may change its folder.
    pub proof_path: Option<PathBuf>,
    pub lrat_path: Option<PathBuf>,
}

impl Opening {
    /// Refuses options that make no sense together.
    fn new(proof_path: Option<&Path>, options: &Options) -> Result<Self> {
        let mut settings = options.resolve(|option| option.applies_to("writer"));
        // LIDRUP has only RUP lemmas, and each needs right hints. So such a writer checks, and logs the hints that it finds.
        let (is_lidrup, streams_lrat) = (settings.proof_format.is_lidrup(), settings.lrat_path.is_some());
        if is_lidrup && settings.check == Check::Off {
            settings.check = Check::Background;
        }
        settings.rules.rup_only |= is_lidrup;
        settings.has_thread &= settings.check != Check::Sync;
        let cause = if is_lidrup && (streams_lrat || !settings.assumptions.is_empty()) {
            "the proof-format `lidrup` does not go with the options `lrat` and `assumptions`"
        } else if streams_lrat && (settings.check == Check::Off || settings.cnf.is_none()) {
            "the option `lrat` needs the options `check` and `cnf`"
        } else if streams_lrat && options.resolve(|_| true).writes_plain_lrat {
            "the streamed `lrat` cannot be made `plain`; elaborate at close instead"
        } else if !settings.writes_proof && settings.check == Check::Off {
            "the proof-format `none` needs the option `check`"
        } else {
            let (proof_path, lrat_path) =
                (proof_path.map(paths::lasting), settings.lrat_path.as_deref().map(paths::lasting));
            return Ok(Self { options: options.clone(), settings, proof_path, lrat_path });
        };
        Err(Error::misuse(cause))
    }
}

impl Writer {
    const BLOCK: usize = 256 << 10;
    /// Blocks that may wait for the thread. They are allocated only if it falls behind.
    const DEPTH: usize = 16;

    /// Streams the proof into `path`, or without one into a private temporary file.
    pub fn open(path: Option<&Path>, options: &Options) -> Result<Self> {
        Self::start(path, path.map(Target::from), options)
    }

    /// Streams the proof into a duplicate of `descriptor`, which stays the caller's.
    pub fn open_fd(descriptor: RawFd, options: &Options) -> Result<Self> {
        // The path only serves to keep other outputs away from this file.
        let (path, name) = (PathBuf::from(format!("/dev/fd/{descriptor}")), format!("file descriptor {descriptor}"));
        Self::start(Some(&path), Some(Target::Descriptor { descriptor, name }), options)
    }

    /// A writer that does nothing but return `failure`.
    pub(crate) fn failed(failure: Error) -> Self {
        let mut writer = Self::idle(Arc::default(), Budget::default());
        writer.failure = Some(failure);
        writer
    }

    fn idle(opening: Arc<Opening>, budget: Budget) -> Self {
        Self {
            block: Block::default(),
            limit: 0,
            steps: 0,
            has_ids: None,
            flushed_report: None,
            process: Process::current(),
            failure: None,
            backend: None,
            lane: None,
            merging_thread: None,
            shared: SharedProof::default(),
            last_id: 0,
            reserved_ids: 0..0,
            budget,
            opening,
        }
    }

    fn start(path: Option<&Path>, target: Option<Target>, options: &Options) -> Result<Self> {
        let opening = Arc::new(Opening::new(path, options)?);
        let (settings, monitor) = (&opening.settings, options.monitor());
        let open = || match &target {
            Some(target) => Output::create(target, Appears::AsWritten, settings.compression, &monitor.cancel),
            None => Output::scratch(&settings.resources.temporary, settings.compression),
        };
        let mut writer = Self::idle(Arc::clone(&opening), Budget::new(settings.resources.memory_limit));
        writer.guarded(|writer| {
            let [proof, lrat] =
                [path.filter(|_| settings.writes_proof), settings.lrat_path.as_deref()].map(|it| it.map(Target::from));
            outputs::protect(
                &[settings.cnf.as_ref()],
                &[(proof.as_ref(), Holds::Proof), (lrat.as_ref(), Holds::Lrat)],
            )?;
            let backend = Backend::new(settings, &monitor, open)?;
            writer.flushed_report = (settings.check != Check::Off).then(|| backend.flushed_report());
            writer.backend =
                Some(WriteBehind::new("frat-emit", if settings.has_thread { Self::DEPTH } else { 0 }, backend)?);
            writer.limit = if settings.check == Check::Sync { 0 } else { Self::BLOCK };
            Ok(())
        })?;
        Ok(writer)
    }

    /// Runs the part of a call that may allocate, block or fail, and makes its failure sticky.
    #[inline(never)]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.process.expect_current()?;
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let shared_status = self.lane.as_ref().map_or(Ok(()), |lane| lane.hub.status());
        shared_status.and_then(|()| guard(self.budget.clone(), || work(self))).map_err(|error| {
            let error = self.lane.iter().fold(error, |error, lane| lane.hub.fail(error));
            (self.limit, self.failure) = (0, Some(error.clone()));
            self.block.batch.drop_unfinished_step();
            error
        })
    }

    pub(crate) fn backlog(&self) -> Backlog {
        self.backend.as_ref().map(WriteBehind::backlog).unwrap_or_default()
    }

    /// The failure so far, if there is one.
    pub(crate) fn status(&mut self) -> Result<()> {
        self.guarded(|_| Ok(()))
    }

    /// Refuses the next step.
    #[cold]
    pub(crate) fn refuse(&mut self, error: Error) -> Result<()> {
        let error = self.lane.iter().fold(error, |error, lane| {
            error.note(format!("the steps are those of writer {} of the proof", lane.number))
        });
        self.guarded(|writer| Err(error.at(Place::Step(writer.steps + 1))))
    }

    /// Has `fill` append one valid step with this many literals and other numbers.
    #[inline]
    fn append(&mut self, lits: usize, numbers: usize, fill: impl FnOnce(&mut Batch, u64)) -> Result<()> {
        let batch = &mut self.block.batch;
        if batch.bytes() < self.limit && batch.has_room(lits, numbers) && self.process.is_current() {
            self.steps += 1;
            fill(batch, self.steps);
            return Ok(());
        }
        let has_room = batch.has_room(lits, numbers);
        if let Some(lane) = self.lane.as_mut().filter(|_| has_room && batch.is_empty() && self.process.is_current()) {
            self.steps += 1;
            fill(batch, self.steps);
            if !lane.try_push(Call::Step(batch.parts(0))) {
                return self.guarded(Self::send);
            }
            batch.clear();
            return Ok(());
        }
        self.append_slowly(has_room, fill)
    }

    /// For a thread's writer: copies a valid step from the caller's arrays into the ring, if that needs no waiting.
    #[inline]
    fn queue_directly(&mut self, step: Parts) -> bool {
        let may_queue = self.block.batch.is_empty() && self.process.is_current();
        let is_queued = may_queue && self.lane.as_mut().is_some_and(|lane| lane.try_push(Call::Step(step)));
        self.steps += u64::from(is_queued);
        is_queued
    }

    fn append_slowly(&mut self, has_room: bool, fill: impl FnOnce(&mut Batch, u64)) -> Result<()> {
        self.guarded(|writer| {
            // A signal handler that calls `exit` would hang if it interrupted the allocator here.
            let blocked = (!has_room).then(BlockedSignals::all);
            writer.steps += 1;
            fill(&mut writer.block.batch, writer.steps);
            drop(blocked);
            if writer.block.batch.bytes() >= writer.limit { writer.send() } else { Ok(()) }
        })
    }

    /// A backend that has failed is dropped, so that nothing follows the failure into the file.
    fn send(&mut self) -> Result<()> {
        if let Some(lane) = &mut self.lane {
            let batch = &mut self.block.batch;
            (0..batch.len()).try_for_each(|index| lane.push(Call::Step(batch.parts(index))))?;
            batch.clear();
            return if std::mem::take(&mut self.block.flush) { lane.flush() } else { Ok(()) };
        }
        let Some(mut backend) = self.backend.take() else { return Ok(()) };
        let flush = self.block.flush;
        backend.send(&mut self.block)?;
        if flush {
            backend.drain()?;
        }
        self.backend = Some(backend);
        Ok(())
    }

    /// Waits until every step so far has been handed to the operating system, and checked if `check` is on.
    pub fn flush(&mut self) -> Result<()> {
        self.guarded(|writer| {
            writer.block.flush = true;
            writer.send()
        })
    }

    /// Ends the proof and returns the first failure. It gives no verdict, except that a writer
    /// which streams LRAT fails if there is no refutation to publish.
    ///
    /// On a writer from [`open_thread`](Self::open_thread) it ends only that thread's part.
    pub fn close(mut self) -> Result<()> {
        if self.is_of_thread() {
            return self.end().map(drop);
        }
        let (opening, ended) = self.finish()?;
        match ended.checked.filter(|(_, verdict)| verdict.is_none() && opening.lrat_path.is_some()) {
            Some((report, _)) => Err(Error::no_refutation(&opening.settings.assumptions).with_report(report)),
            None => Ok(()),
        }
    }

    pub(crate) fn finish(mut self) -> Result<(Arc<Opening>, Ended)> {
        let is_of_thread = self.is_of_thread();
        let ended = self.end()?;
        if is_of_thread {
            let cause = "this is a thread's writer, which is now closed; only the first writer ends the proof";
            return Err(Error::misuse(cause));
        }
        Ok((Arc::clone(&self.opening), ended))
    }

    fn end(&mut self) -> Result<Ended> {
        if !self.process.is_current() {
            // The child has no thread to join, and must not write what its parent has buffered.
            std::mem::forget((self.backend.take(), self.lane.take(), self.merging_thread.take()));
        }
        if let Some(lane) = self.lane.take() {
            return self.end_lane(lane);
        }
        // The steps before a refused call still reach the file.
        let refused = self.failure.take();
        let ended = self.guarded(|writer| {
            writer.send()?;
            let Some(backend) = writer.backend.take() else { return Ok(Ended::default()) };
            backend.finish()?.finish(refused.is_none())
        });
        refused.map_or(ended, Err)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if self.backend.is_some() || self.lane.is_some() {
            let _ = self.end();
        }
    }
}
