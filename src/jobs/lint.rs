//! Checking every step of a file, forward.

use std::cell::Cell;
use std::path::Path;

use super::{Goal, Job};
use crate::base::{Error, Result, catch};
use crate::convert::{AbsentDeletions, NumberedProof, PostponedDeletions, StepFileWriter, ToFrat};
use crate::format::{ProofFile, outputs};
use crate::options::{Dialect, Options};
use crate::proof::{Cnf, Place, Report, Sink, Step};
use crate::verify::forward::{ForwardChecker, Lemmas, WantedHistory};

/// Checks every step of a proof in the solver's order, also where the run found no refutation.
///
/// The error is the first fault, and its report lists up to `max-faults` of them. Without a fault,
/// the count `verified` says whether the proof is a refutation.
pub fn lint(proof: &Path, cnf: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let cnf = cnf.or(options.cnf_path());
        outputs::protect(&[Some(proof), cnf], &[])?;
        let goal = job.open_goal(proof, cnf, options.assumptions())?;
        let (problem, again, add_advice) = (goal.problem.clone(), goal.proof.again()?, goal.proof.advice());
        let (mut report, wanted) = job.lint(goal, &WantedHistory::default())?;
        // If a message lacks some history and the file can be read again, the whole job is done again for it.
        if let Some((proof, wanted)) = again.zip(wanted) {
            match catch(|| job.lint(Goal { problem, proof }, &wanted)) {
                Ok((with_history, _)) => report = with_history,
                Err(error) if error.is_exhaustion() => {}
                Err(error) => return Err(error),
            }
        }
        if report.queries > 0 && !options.assumptions().is_empty() {
            job.monitor.warn("the answers to queries are not checked under the option `assumptions`");
        }
        if let Some(first) = report.faults.first_mut() {
            *first = add_advice(first.clone());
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
        let mut report = Report::default();
        let mut absent = AbsentDeletions::default();
        let read = match problem.cnf.as_deref().filter(|_| !proof.is_frat()) {
            Some(cnf) => {
                linter.checker.expect_no_queries();
                if proof.dialect() == Dialect::Lrat {
                    // Wrong hints make LRAT useless to other checkers, so even those that are repaired are shown.
                    linter.checker.tell_repairs(linter.max_faults);
                }
                self.lint_converted(proof, (cnf, &problem.assumptions), &mut linter, (&mut report, &mut absent))
            }
            None => self.lint_frat(proof, &mut linter, &mut report),
        };
        let has_reached_end = read.is_ok() && !linter.is_full();
        linter.collect(read)?;
        if has_reached_end {
            let finalized = linter.checker.expect_finalized();
            linter.collect(finalized)?;
        }

        let Linter { checker, faults, .. } = linter;
        let faults: Vec<Error> = faults.into_iter().map(|fault| absent.explain(fault)).collect();
        let (wanted, is_verified) = (checker.wanted_history(), checker.has_conclusion() && faults.is_empty());
        report.absorb(checker.finish().0);
        Ok((Report { verified: u64::from(is_verified), faults, ..report }, wanted))
    }

    fn lint_frat(&self, proof: ProofFile, linter: &mut Linter, report: &mut Report) -> Result<()> {
        let mut postponed = self.settings.rules.ignores_deletions.then(PostponedDeletions::default);
        let read = proof.reader().batches(self.settings.overlaps_io, (&self.monitor, "checking"), |batch| {
            match &mut postponed {
                Some(postponed) => postponed.take_all(batch, linter)?,
                None => batch.feed(linter)?,
            }
            Ok(!linter.is_full())
        });
        report.ignored_deletions = postponed.as_ref().map_or(0, PostponedDeletions::len);
        read.and_then(|()| postponed.map_or(Ok(()), |postponed| postponed.finish(linter)))
    }

    /// The converter and the checker each hold all live clauses. So a file is converted first and then checked,
    /// which halves the memory. The steps from a pipe are checked as they come.
    fn lint_converted(
        &self,
        proof: ProofFile,
        formula: (&Cnf, &[i32]),
        linter: &mut Linter,
        (report, absent): (&mut Report, &mut AbsentDeletions),
    ) -> Result<()> {
        let Self { settings, monitor, .. } = self;
        let is_file = !proof.is_pipe();
        let mut stored = is_file.then(|| StepFileWriter::new(&settings.temporary, settings.overlaps_io)).transpose()?;
        let is_full = Cell::new(false);
        let mut sink = |step: Step, place| match &mut stored {
            Some(stored) => stored.take(step, place),
            None => linter.take(step, place).map(|()| is_full.set(linter.is_full())),
        };
        let mut converter = ToFrat::begin(proof.dialect(), settings.rules, formula, &mut sink)?;
        let phase = if is_file { "reading" } else { "checking" };
        let read = proof.reader().batches(settings.overlaps_io, (monitor, phase), |batch| {
            converter.take_all(batch, &mut sink).map(|()| !is_full.get())
        });
        let read = read.and_then(|()| converter.finish(&mut sink));
        converter.report(report);
        *absent = converter.absent_deletions().cloned().unwrap_or_default();
        drop(converter);
        // The steps before a fault of syntax may have faults too, which are told first.
        if let Some(stored) = stored.filter(|_| read.as_ref().err().is_none_or(Error::blames_input)) {
            let steps = NumberedProof::from(stored.finish(&linter.file_name)?);
            steps.read_forward(monitor, |step, place| linter.take(step, place).map(|()| !linter.is_full()))?;
        }
        read
    }
}
