//! Reading a proof forward to list its faults. This is all of `lint`, and it is how the elaborator explains a failure.
//!
//! The checker forgets old deletions, so that its memory does not follow the length of the proof. If a message lacks
//! such history and the proof can be read again, it is read a second time by a checker that keeps what was missed.

use super::{ClauseRecords, DeletedClauses, ForwardChecker, Lemmas, WantedHistory};
use crate::base::{Error, Monitor, Result, catch};
use crate::convert::{NumberedProof, Steps, number};
use crate::format::ProofFile;
use crate::options::{Dialect, Settings};
use crate::proof::{Place, Problem, Report, Sink, Step};
use crate::verify::verdict::Verdict;

pub(crate) struct FaultSearch<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub monitor: &'a Monitor,
    pub lemmas: Lemmas,
    pub max_faults: usize,
    /// The dialect of the user's file.
    pub dialect: Dialect,
}

pub(crate) struct Found {
    /// The checker's counts and warnings, and the faults in the proof's order.
    pub report: Report,
    pub verdict: Verdict,
    /// The place of the last step that was checked.
    pub last_place: Place,
}

/// A checker that notes a fault and goes on with the next step.
struct Collector<'a> {
    checker: ForwardChecker,
    file_name: &'a str,
    faults: Vec<Error>,
    max_faults: usize,
    last_place: Place,
}

impl Collector<'_> {
    /// Keeps a fault of the proof, and passes any other failure on.
    fn collect(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if !error.blames_input() => return Err(error),
            Err(error) if self.faults.len() < self.max_faults => self.faults.push(error.in_file(self.file_name)),
            Err(_) | Ok(()) => {}
        }
        Ok(())
    }
}

impl Sink for Collector<'_> {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if !self.wants_more() {
            return Ok(());
        }
        self.last_place = place;
        let outcome = self.checker.take(step, place).map_err(|error| error.at(place));
        self.collect(outcome)
    }

    fn wants_more(&self) -> bool {
        self.faults.len() < self.max_faults && self.checker.wants_more()
    }
}

impl FaultSearch<'_> {
    /// Searches a proof in any format.
    pub fn in_file(&self, file: ProofFile) -> Result<Found> {
        let Self { problem, settings, monitor, .. } = *self;
        let (name, mut noticed) = (file.name(), None);
        // The numbering and the checker each hold all live clauses. So DRAT and LRAT are numbered first and checked
        // afterwards, which halves the memory. The steps from a pipe are checked as they come.
        let mut found = if file.is_frat() || file.is_pipe() {
            let mut files = [file.again()?, Some(file)].into_iter().rev().flatten();
            let read = |collector: &mut Collector| {
                let steps = Steps::File(files.next()?.reader(), "checking");
                Some(noticed.insert(number(steps, problem, settings, monitor, collector)).outcome.clone())
            };
            self.read_once_or_twice(&name, read, |_| Ok(()))?
        } else {
            let (steps, numbered) = NumberedProof::convert(file.reader(), None, problem, settings, monitor)?;
            // The steps before a fault of syntax may have faults too, which are listed first.
            let syntax = &noticed.insert(numbered).outcome;
            let read = |collector: &mut Collector| Some(steps.read_forward(monitor, collector).and(syntax.clone()));
            self.read_once_or_twice(&name, read, |_| Ok(()))?
        };
        if let Some(numbered) = noticed {
            found.report.faults.iter_mut().for_each(|fault| *fault = numbered.absent.explain(fault.clone()));
            found.report.warnings.splice(..0, numbered.skipped_deletions.warnings.iter().cloned());
            found.report.absorb(numbered.skipped_deletions);
        }
        Ok(found)
    }

    /// Searches numbered steps. If they have no fault, `inspect` gets the checker as it is after the last step.
    pub fn in_steps(&self, steps: &NumberedProof, inspect: impl FnMut(&ForwardChecker) -> Result<()>) -> Result<Found> {
        self.read_once_or_twice(steps.name(), |collector| Some(steps.read_forward(self.monitor, collector)), inspect)
    }

    /// `read` hands the steps to the collector. It returns nothing if the proof cannot be read once more.
    fn read_once_or_twice(
        &self,
        file_name: &str,
        mut read: impl FnMut(&mut Collector) -> Option<Result<()>>,
        mut inspect: impl FnMut(&ForwardChecker) -> Result<()>,
    ) -> Result<Found> {
        let mut search = |wanted: &WantedHistory| {
            let (checker, max_faults) = (self.start_checker(wanted), self.max_faults);
            let mut collector =
                Collector { checker, file_name, faults: vec![], max_faults, last_place: Place::NOWHERE };
            let Some(outcome) = read(&mut collector) else { return Ok(None) };
            let has_reached_end = outcome.is_ok() && collector.wants_more();
            let outcome = if has_reached_end { collector.checker.expect_finalized() } else { outcome };
            collector.collect(outcome)?;
            let Collector { checker, faults, last_place, .. } = collector;
            if faults.is_empty() {
                inspect(&checker)?;
            }
            let (wanted, verdict) = (checker.wanted_history(), checker.verdict().filter(|_| faults.is_empty()));
            Ok(Some((Found { report: Report { faults, ..checker.finish() }, verdict, last_place }, wanted)))
        };
        let (first, wanted) = search(&WantedHistory::default())?.expect("every proof can be read once");
        match wanted.map(|wanted| catch(|| search(&wanted))) {
            Some(Ok(Some((with_history, _)))) => Ok(with_history),
            Some(Err(error)) if !error.is_exhaustion() => Err(error),
            Some(Ok(None) | Err(_)) | None => Ok(first),
        }
    }

    fn start_checker(&self, wanted: &WantedHistory) -> ForwardChecker {
        let mut checker = ForwardChecker::new(self.problem, self.settings.rules, self.lemmas, &self.monitor.cancel);
        checker.records = ClauseRecords::new(&wanted.ids);
        checker.deleted = DeletedClauses::new(wanted.more_deleted_clauses);
        if self.dialect != Dialect::Frat {
            checker.expect_no_queries();
        }
        if self.dialect == Dialect::Lrat {
            checker.expect_complete_hints(self.max_faults);
        }
        checker
    }
}
