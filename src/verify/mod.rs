//! The elaborator: the two passes of the FRAT paper (Baek, Carneiro and Heule, LMCS 18(2), 2022).
//!
//! The backward pass (`backward/`) proves the lemmas that the conclusion depends on, and pushes them
//! on a stack. The replay (`replay.rs`) pops and writes them. LRAT has a shorter way, in `by_hints.rs`.
//!
//! This file decides what happens when the backward pass fails, or meets a clause without a `d` or `f` step.
//! The proof is then read forward. That may show what the backward pass lacked, which then starts again: the clauses
//! without an `f` step, or the literals of the XORs that are removed by id. Otherwise it tells the fault in the solver's
//! order of time.

mod backward;
pub(crate) mod forward;
mod lrat;
mod search;
mod trimmed;
mod walker;

use backward::BackwardPass;
pub(crate) use lrat::Unchecked;
pub(crate) use trimmed::{RuleCounts, TrimmedProof};

use crate::base::{Error, Monitor, Result, catch, trace};
use crate::convert::NumberedProof;
use crate::io::{Input, ReadAhead};
use crate::options::JobSettings;
use crate::proof::{Batch, Place, Problem, Report, Sink, Step};
use crate::verify::forward::{ForwardChecker, Lemmas, WantedHistory};

pub(crate) struct Elaboration<'a> {
    pub proof: &'a NumberedProof,
    pub problem: &'a Problem,
    pub settings: &'a JobSettings,
    pub monitor: &'a Monitor,
}

/// How one backward pass ended.
struct Attempt {
    /// An error here is the proof's fault.
    outcome: Result<TrimmedProof>,
    report: Report,
    has_met_unfinalized: bool,
    steps_after_refused_lemma: Option<u64>,
}

impl Elaboration<'_> {
    /// `report` holds what reading the inputs has found. It gets the rest, also on failure.
    pub fn run(&self, report: &mut Report) -> Result<TrimmedProof> {
        let is_small = self.proof.len() <= Input::BLOCK as u64;
        let threads = if is_small || self.settings.ranks_tags { 1 } else { self.settings.threads };
        if threads > 1 {
            // Workers need memory. They also change which clauses are marked, and so which lemmas must
            // hold. So whatever fails with them for either reason is tried again without.
            match catch(|| self.run_on(threads, report)) {
                Ok(Some(trimmed)) => return Ok(trimmed),
                Err(error) if !error.is_exhaustion() => return Err(error),
                Ok(None) | Err(_) => trace!("the backward pass starts again on one thread"),
            }
        }
        self.run_on(1, report).map(|trimmed| trimmed.expect("one thread always comes to a verdict"))
    }

    /// Returns nothing if a lemma is refused on more than one thread.
    fn run_on(&self, threads: usize, report: &mut Report) -> Result<Option<TrimmedProof>> {
        let mut attempt = self.attempt(None, threads)?;
        let mut forward_report = Report::default();
        if attempt.has_met_unfinalized || attempt.outcome.is_err() {
            let mut forward = self.check_forward(Lemmas::None)?;
            if forward.has_removed_xor_by_id() {
                drop((attempt, forward));
                trace!("the backward pass starts again, with the literals of the XORs that are removed by id");
                let proof = &self.proof.with_restated_xors(self.settings, self.monitor, report)?;
                return Elaboration { proof, ..*self }.run_on(threads, report);
            }
            forward.expect_finalized().map_err(|error| error.in_file(self.proof.name()))?;
            if attempt.outcome.is_err() && forward.report().unfinalized > 0 {
                trace!("the backward pass starts again, with the clauses that lack their `f` step");
                attempt = self.attempt(Some(&forward), threads)?;
            }
            if attempt.steps_after_refused_lemma.is_some() && threads > 1 {
                return Ok(None);
            }
            (forward_report, _) = forward.finish();
        }
        report.absorb(if self.proof.is_converted() { attempt.report.without_step_counts() } else { attempt.report });
        report.unfinalized = forward_report.unfinalized;
        for warning in &forward_report.warnings {
            self.monitor.warn(format!("{}: {warning}", self.proof.name()));
        }
        attempt.outcome.map(Some).map_err(|error| match attempt.steps_after_refused_lemma {
            Some(steps_after) => self.explain_refusal(error, forward_report.steps - steps_after),
            None => error.in_file(self.proof.name()),
        })
    }

    /// Runs the backward pass. It begins with the clauses that are live in `unfinalized`, if that is
    /// given. Only a failure that is not the proof's fault is returned as an error.
    fn attempt(&self, unfinalized: Option<&ForwardChecker>, threads: usize) -> Result<Attempt> {
        let mut pass = BackwardPass::new(self.proof, self.problem, self.settings, self.monitor, threads)?;
        if let Some(forward) = unfinalized {
            forward.finalize_live(&mut |step: Step, _| pass.take_missing_step(step))?;
        }
        let walked = self.walk(&mut pass, threads > 1);
        let (has_met_unfinalized, steps_after_refused_lemma) =
            (pass.has_met_unfinalized(), pass.steps_after_refused_lemma());
        let (outcome, report) = match walked {
            Ok(()) => pass.finish().map(|(trimmed, report)| (Ok(trimmed), report))?,
            Err(error) if error.blames_input() => (Err(error), pass.into_report()),
            Err(error) => return Err(error),
        };
        Ok(Attempt { outcome, report, has_met_unfinalized, steps_after_refused_lemma })
    }

    fn walk(&self, pass: &mut BackwardPass, reads_ahead: bool) -> Result<()> {
        let (mut batches, mut batch) = (ReadAhead::new(reads_ahead, self.proof.backward(0))?, Batch::default());
        while batches.next(&mut batch)? {
            pass.take_batch(&batch)?;
        }
        pass.expect_refutation()
    }

    /// Reads forward up to the first fault, or up to the one lemma that is to be proved. If the fault's
    /// message lacks some history, it reads once more to get that.
    fn check_forward(&self, lemmas: Lemmas) -> Result<ForwardChecker> {
        let read = |wanted: &WantedHistory| {
            let mut checker =
                ForwardChecker::new(self.problem, self.settings.rules, lemmas, wanted, &self.monitor.cancel);
            let outcome = self.proof.read_forward(self.monitor, |step, place| {
                checker.take(step, place).map(|()| lemmas != Lemmas::AtStep(checker.report().steps))
            });
            (outcome, checker)
        };
        let (error, wanted) = match read(&WantedHistory::default()) {
            (Ok(()), checker) => return Ok(checker),
            (Err(error), checker) => (error, checker.wanted_history()),
        };
        let with_history = wanted.and_then(|wanted| catch(|| read(&wanted).0).err());
        Err(with_history.filter(|error| !error.is_exhaustion()).unwrap_or(error))
    }

    /// Has the forward checker tell why the lemma at `step` was refused. If that sees no fault, a later
    /// original is the cause, and the backward pass's `error` only needs its place.
    fn explain_refusal(&self, error: Error, step: u64) -> Error {
        let explained = match self.check_forward(Lemmas::AtStep(step)).and_then(|_| self.place_of(step)) {
            Ok(place) => error.at(place).in_file(self.proof.name()),
            Err(forward_error) => forward_error,
        };
        match self.proof.absent_deletions() {
            Some(absent) => absent.explain(explained),
            None => explained,
        }
    }

    fn place_of(&self, step: u64) -> Result<Place> {
        let (mut steps_read, mut last_place) = (0, Place::NOWHERE);
        self.proof.read_forward(self.monitor, |_, place| {
            (steps_read, last_place) = (steps_read + 1, place);
            Ok(steps_read < step)
        })?;
        Ok(last_place)
    }
}
