//! Checking every step of a file, forward.

use std::path::Path;

use super::{Goal, Job};
use crate::convert::{DratNumbering, PostponedDeletions};
use crate::error::{Error, Result};
use crate::format::outputs;
use crate::forward::{ForwardChecker, Lemmas, WantedHistory};
use crate::guard::catch;
use crate::options::Options;
use crate::place::Place;
use crate::report::Report;
use crate::step::{Sink, Step};

/// Checks every step of a proof in the solver's order, also where the run found no refutation.
///
/// The error is the first fault, and its report lists up to `max-faults` of them. Without a fault,
/// the count `verified` says whether the proof is a refutation.
pub fn lint(proof: &Path, cnf: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let cnf = cnf.or(options.cnf_path());
        outputs::protect(&[Some(proof), cnf], &[])?;
        let goal = job.open_goal(proof, cnf, options.assumptions())?;
        let (problem, source) = (goal.problem.clone(), goal.proof.again());
        let (mut report, wanted) = job.lint(goal, &WantedHistory::default())?;
        // If a message lacks some history and the file can be read again, the whole job is done again for it.
        if let Some((source, wanted)) = source.zip(wanted) {
            match catch(|| job.lint(Goal::new(problem, job.open_proof(source)?)?, &wanted)) {
                Ok((with_history, _)) => report = with_history,
                Err(error) if error.is_exhaustion() => {}
                Err(error) => return Err(error),
            }
        }
        if report.queries > 0 && !options.assumptions().is_empty() {
            job.monitor.warn("the answers to queries are not checked under the option `assumptions`");
        }
        job.report.absorb(report);
        job.report.faults.first().cloned().map_or(Ok(()), Err)
    })
}

/// A checker that collects faults and goes on.
struct Linter {
    checker: ForwardChecker,
    file_name: String,
    faults: Vec<Error>,
    max_faults: usize,
}

impl Linter {
    fn is_full(&self) -> bool {
        self.faults.len() == self.max_faults
    }

    /// Keeps a fault of the proof, and passes any other failure on.
    fn collect(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if !error.blames_input() => return Err(error),
            Err(error) if !self.is_full() => self.faults.push(error.in_file(&self.file_name)),
            Err(_) | Ok(()) => {}
        }
        Ok(())
    }
}

impl Sink for Linter {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        let outcome = self.checker.take(step, place).map_err(|error| error.at(place));
        self.collect(outcome)
    }
}

impl Job {
    /// Also returns what a second reading should keep, if a message lacked something.
    fn lint(&self, goal: Goal, wanted: &WantedHistory) -> Result<(Report, Option<WantedHistory>)> {
        let (Goal { problem, proof }, rules) = (goal, self.settings.rules);
        let checker = ForwardChecker::new(&problem, rules, Lemmas::All, wanted, &self.monitor.cancel);
        let mut linter =
            Linter { checker, file_name: proof.name(), faults: Vec::new(), max_faults: self.settings.max_faults };
        let mut numbering = None;
        if let Some(cnf) = problem.cnf.as_deref().filter(|_| !proof.is_frat()) {
            numbering.insert(DratNumbering::new(rules)).begin(cnf, &problem.assumptions, &mut linter)?;
        }
        let mut postponed = rules.ignores_deletions.then(PostponedDeletions::default);
        let read = proof.reader().batches(self.settings.overlaps_io, (&self.monitor, "checking"), |batch| {
            match (&mut numbering, &mut postponed) {
                (Some(numbering), _) => numbering.take_all(batch, &mut linter)?,
                (None, Some(postponed)) => postponed.take_all(batch, &mut linter)?,
                (None, None) => batch.feed(&mut linter)?,
            }
            Ok(!linter.is_full())
        });
        let has_reached_end = read.is_ok() && !linter.is_full();
        linter.collect(read)?;
        let mut report =
            Report { ignored_deletions: postponed.as_ref().map_or(0, PostponedDeletions::len), ..Report::default() };
        if has_reached_end {
            numbering.as_mut().map_or(Ok(()), |numbering| numbering.finish(&mut linter))?;
            postponed.map_or(Ok(()), |postponed| postponed.finish(&mut linter))?;
            let finalized = linter.checker.expect_finalized();
            linter.collect(finalized)?;
        }

        let Linter { checker, mut faults, .. } = linter;
        if let Some(numbering) = &numbering {
            numbering.report(&mut report);
            faults = faults.into_iter().map(|fault| numbering.absent_deletions().explain(fault)).collect();
        }
        let (wanted, is_verified) = (checker.wanted_history(), checker.has_conclusion() && faults.is_empty());
        report.absorb(checker.finish().0);
        Ok((Report { verified: u64::from(is_verified), faults, ..report }, wanted))
    }
}
