//! The writer, through which a solver logs its proof.
//!
//! The solver's thread only validates the arguments of a call (`calls.rs`), and copies the step into a buffer
//! (`route.rs`). The backend does the rest, on a thread of its own if the writer has one: it numbers, tracks, encodes
//! and checks the steps (`backend.rs`). A parallel solver has one writer for each thread, and all those writers feed
//! one backend (`shared.rs` and `threads/`).
//!
//! Invariant: once a writer has a `failure`, it takes no more steps, and every call returns that failure.

mod backend;
mod calls;
mod formula;
mod holders;
mod queries;
mod route;
mod shared;
mod threads;
mod xors;

use std::os::fd::RawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use backend::Ended;
use backend::{Backend, FlushedReport};
pub use calls::clause_key;
pub(crate) use formula::OwnFormula;
use route::{Route, Sole};
pub(crate) use shared::SharedProof;
use threads::Call;

use crate::base::{Budget, Error, Result, guard};
use crate::format::outputs::{self, Holds};
use crate::io::os::{BlockedSignals, Process};
use crate::io::{Appears, Backlog, Output, Target, WriteBehind, paths};
use crate::options::{Check, Options, Settings};
use crate::proof::{Parts, Place};

/// A comment that makes the backend panic.
#[cfg(test)]
pub(crate) const PLANTED_PANIC: &std::ffi::CStr = c"planted panic";

/// Logs a solver's proof.
///
/// Every call has copied its slices when it returns. The first failure is sticky: all later calls return it again, so
/// it is enough to look at the result of [`close`](Self::close). Dropping a writer closes it too, but then nobody
/// learns of a failure.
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
    route: Route,
    steps: u64,
    /// Whether the solver uses the calls with ids or the calls without them. It is `None` until a step has shown which.
    has_ids: Option<bool>,
    /// The counts that `wait` returns. Only a writer that checks has them.
    flushed_report: Option<FlushedReport>,
    process: Process,
    failure: Option<Error>,
    pub(crate) shared: SharedProof,
    /// The largest id that this writer has logged or handed out.
    last_id: u64,
    budget: Budget,
    opening: Arc<Opening>,
}

/// What a writer was opened with. All writers of one proof share it.
#[derive(Default)]
pub(crate) struct Opening {
    pub options: Options,
    pub settings: Settings,
    /// The paths of the proof and of the streamed LRAT. They are absolute, since the solver may change its working
    /// directory before the close.
    pub proof_path: Option<PathBuf>,
    pub lrat_path: Option<PathBuf>,
}

impl Opening {
    /// Refuses options that make no sense together.
    fn new(proof_path: Option<&Path>, options: &Options) -> Result<Self> {
        let mut settings = options.resolve(|option| option.applies_to("writer"));
        // LIDRUP has only RUP lemmas, and each lemma needs correct hints. So a LIDRUP writer always checks, and writes
        // the hints that the checker finds.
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
        } else if streams_lrat && settings.axioms.is_some() {
            "the streamed `lrat` cannot number the `axioms` before its lemmas; elaborate at close instead"
        } else if settings.axioms.is_some() && settings.writes_drat() && settings.cnf.is_none() {
            "a writer of DRAT needs the option `cnf` to tell the `axioms` from the other originals"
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
    /// How many blocks may wait for the backend's thread before the solver has to wait. The blocks are allocated only
    /// if that thread falls behind.
    const DEPTH: usize = 16;

    /// Streams the proof into the file `path`. Without a path the proof goes to a private temporary file, which only
    /// [`close_and_elaborate`](Self::close_and_elaborate) reads.
    pub fn open(path: Option<&Path>, options: &Options) -> Result<Self> {
        Self::start(path, path.map(Target::from), options)
    }

    /// Streams the proof into a duplicate of `descriptor`. The caller still has to close `descriptor` itself.
    pub fn open_fd(descriptor: RawFd, options: &Options) -> Result<Self> {
        // The proof is not opened by this path. The path only serves to refuse other outputs that are the same file.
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
            route: Route::Closed,
            steps: 0,
            has_ids: None,
            flushed_report: None,
            process: Process::current(),
            failure: None,
            shared: SharedProof::default(),
            last_id: 0,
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
            let backend = Backend::new(settings, &monitor, target.is_none(), open)?;
            writer.flushed_report = (settings.check != Check::Off).then(|| backend.flushed_report.clone());
            let has_searchers = backend.has_searchers();
            let backend = WriteBehind::new("frat-emit", if settings.has_thread { Self::DEPTH } else { 0 }, backend)?;
            writer.route = Route::Sole(Sole::new(backend, settings.check == Check::Sync, has_searchers));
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
        let shared_status = self.route.lane().map_or(Ok(()), |lane| lane.hub.status());
        shared_status
            .and_then(|()| guard(self.budget.clone(), || work(self)))
            .map_err(|error| self.failure.insert(self.route.fail(error)).clone())
    }

    pub(crate) fn backlog(&self) -> Backlog {
        if let Route::Sole(sole) = &self.route { sole.backend.backlog() } else { Backlog::default() }
    }

    /// Returns the writer's sticky failure, if it has one.
    pub(crate) fn status(&mut self) -> Result<()> {
        self.guarded(|_| Ok(()))
    }

    /// Fails the current call with `error`, placed at the step that the call would have logged. The failure is sticky.
    /// If the writer has failed before, the earlier failure is returned instead.
    #[cold]
    pub(crate) fn refuse(&mut self, error: Error) -> Result<()> {
        let error = self.route.lane().into_iter().fold(error, |error, lane| {
            error.note(format!("the steps are those of writer {} of the proof", lane.number))
        });
        self.guarded(|writer| Err(error.at(Place::Step(writer.steps + 1))))
    }

    /// Passes a validated step to the writer's route. Every step of a solver comes this way. For a lemma without an id,
    /// `keys` are its hints, as [`clause_key`]s. For any other step `keys` is empty.
    #[inline(always)]
    fn log(&mut self, step: Parts, keys: &[u32]) -> Result<()> {
        match &mut self.route {
            Route::Sole(sole) if sole.can_buffer(&step, keys) && self.process.is_current() => {
                self.steps += 1;
                sole.buffer(step, keys, self.steps);
                Ok(())
            }
            Route::Shared(_) => self.queue(Call::Step(step, keys)),
            Route::Sole(_) | Route::Closed => self.buffer_slowly(step, keys),
        }
    }

    /// The slow path of `log`: the block has to grow or to be sent, or the writer has failed.
    #[inline(never)]
    fn buffer_slowly(&mut self, step: Parts, keys: &[u32]) -> Result<()> {
        self.guarded(|writer| {
            let Route::Sole(sole) = &mut writer.route else { return Ok(()) };
            // A signal handler that calls `exit` would hang if it interrupted the allocator here.
            let blocked = (!sole.block.batch.has_room(&step, keys.len())).then(BlockedSignals::all);
            writer.steps += 1;
            sole.buffer(step, keys, writer.steps);
            drop(blocked);
            if sole.is_due() { writer.send_block(false) } else { Ok(()) }
        })
    }

    /// Hands the block of a sole writer to its backend. If the backend fails, it is dropped and the route stays closed,
    /// so that no later step reaches the file.
    fn send_block(&mut self, wants_flush: bool) -> Result<()> {
        let Some(mut sole) = self.route.take_sole() else { return Ok(()) };
        sole.block.flush = wants_flush;
        sole.backend.send(&mut sole.block)?;
        if wants_flush {
            sole.backend.drain()?;
        }
        self.route = Route::Sole(sole);
        Ok(())
    }

    /// Waits until every step so far has been handed to the operating system, and checked if `check` is on.
    pub fn flush(&mut self) -> Result<()> {
        self.guarded(|writer| match writer.route.lane() {
            Some(lane) => lane.flush(),
            None => writer.send_block(true),
        })
    }

    /// Ends the proof and returns the first failure. Success does not mean that the proof is a refutation:
    /// [`close_and_elaborate`](Self::close_and_elaborate) gives that verdict. The exception is a writer with the option
    /// `lrat`, which fails if it has no refutation to write to that file.
    ///
    /// On a writer from [`open_thread`](Self::open_thread), this ends only that thread's part of the proof.
    pub fn close(mut self) -> Result<()> {
        if self.is_of_thread() {
            return self.end().map(drop);
        }
        let (opening, ended) = self.finish()?;
        match ended.checked.filter(|(_, verdict)| verdict.is_none() && opening.lrat_path.is_some()) {
            Some((report, _)) => Err(Error::no_refutation(&opening.settings.assumptions).attach(report)),
            None => Ok(()),
        }
    }

    /// Ends the proof, and returns what is needed to elaborate it. A thread's writer is closed too, but gives an error.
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
        let route = std::mem::take(&mut self.route);
        if let Err(forked) = self.process.expect_current() {
            // A forked child has no backend thread to join, and must not write the steps that its parent has buffered.
            std::mem::forget(route);
            return Err(self.failure.take().unwrap_or(forked));
        }
        // The steps before a refused call still reach the file.
        let refused = self.failure.take();
        let ended = guard(self.budget.clone(), || match route {
            Route::Sole(Sole { mut block, mut backend, .. }) => {
                backend.send(&mut block)?;
                backend.finish()?.finish(refused.is_none())
            }
            Route::Shared(lane) => lane.end(),
            Route::Closed => Ok(Ended::default()),
        });
        refused.map_or(ended, Err)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if !matches!(self.route, Route::Closed) {
            let _ = self.end();
        }
    }
}
