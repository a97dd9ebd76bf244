//! Checking every step of a file, forward.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::cnf::Cnf;
use crate::convert::{Ledger, PostponedDeletions};
use crate::error::{Error, Place, Result};
use crate::format::files::ProofFile;
use crate::format::outputs;
use crate::forward::{Forward, Recall, Scope};
use crate::guard::catch;
use crate::options::Options;
use crate::report::Report;
use crate::step::{Sink, Step};

/// Checks every step of a proof in the solver's order, also where the run found no refutation.
///
/// The error is the first fault, and its report lists up to `max-faults` of them. Without a fault,
/// the count `verified` says whether the proof is a refutation.
pub fn lint(proof: &Path, cnf: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let cnf = cnf.or(options.cnf.as_deref());
        outputs::protect(&[Some(proof), cnf], &[])?;
        let file = ProofFile::open(proof, options)?;
        let (cnf, again) = (cnf.map(|path| job.read_cnf(path)).transpose()?, file.again());
        let (mut report, missed) = job.lint(file, cnf.clone(), &Recall::default())?;
        if let Some((source, recall)) = again.zip(missed) {
            match catch(|| job.lint(ProofFile::new(source, options)?, cnf, &recall)) {
                Ok((retold, _)) => report = retold,
                Err(error) if error.is_exhaustion() => {}
                Err(error) => return Err(error),
            }
        }
        job.report.absorb(report, true);
        job.report.faults.first().cloned().map_or(Ok(()), Err)
    })
}

struct Linter {
    forward: Forward,
    name: String,
    faults: Vec<Error>,
    most: usize,
}

impl Linter {
    /// Keeps a fault, and passes any other failure on.
    fn note(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if !error.blames_input() => return Err(error),
            Err(error) if self.faults.len() < self.most => self.faults.push(error.in_file(&self.name)),
            _ => {}
        }
        Ok(())
    }
}

impl Sink for Linter {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if self.faults.len() == self.most {
            return Ok(());
        }
        let outcome = self.forward.take(step, place).map_err(|error| error.at(place));
        self.note(outcome)
    }
}

impl Job<'_> {
    /// Also returns what a second reading should keep, if a message lacked something.
    fn lint(&self, mut file: ProofFile, cnf: Option<Arc<Cnf>>, recall: &Recall) -> Result<(Report, Option<Recall>)> {
        if cnf.is_none() {
            file.expect_frat("that needs its CNF")?;
        }
        let forward = Forward::new(cnf.clone(), Scope::Every, recall, self.options);
        let most = self.options.max_faults.unwrap_or(20);
        let (mut linter, mut ledger) = (Linter { forward, name: file.name(), faults: Vec::new(), most }, None);
        if let Some(cnf) = cnf.filter(|_| !file.is_frat()) {
            ledger.insert(Ledger::new(self.options)).begin(&cnf, &self.options.assumptions, &mut linter)?;
        }
        let mut postponed = self.options.ignores_deletions.then(PostponedDeletions::default);
        let read = file.reader().batches(self.threaded(), (&self.monitor, "checking"), |batch| {
            match (&mut ledger, &mut postponed) {
                (Some(ledger), _) => ledger.take_all(batch, &mut linter)?,
                (None, Some(postponed)) => postponed.take_all(batch, &mut linter)?,
                (None, None) => batch.feed(&mut linter)?,
            }
            Ok(linter.faults.len() < most)
        });
        let (whole, mut report) = (read.is_ok() && linter.faults.len() < most, Report::default());
        linter.note(read)?;
        report.ignored_deletions = postponed.as_ref().map_or(0, PostponedDeletions::len);
        if whole {
            ledger.as_mut().map_or(Ok(()), |ledger| ledger.finish(&mut linter))?;
            postponed.map_or(Ok(()), |postponed| postponed.finish(&mut linter))?;
            let finished = linter.forward.finish();
            linter.note(finished)?;
        }
        if let Some(ledger) = &ledger {
            ledger.report(&mut report);
            linter.faults = linter.faults.into_iter().map(|fault| ledger.absent.explain(fault)).collect();
        }
        let (missed, verified) = (linter.forward.missed(), linter.forward.refuted && linter.faults.is_empty());
        report.absorb(linter.forward.report, true);
        (report.verified, report.faults) = (u64::from(verified), linter.faults);
        Ok((report, missed))
    }
}
