//! Checking every step of a file, forward.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::cnf::Cnf;
use crate::convert::Ledger;
use crate::error::{Error, Place, Result};
use crate::format::files::{self, ProofFile};
use crate::forward::{Forward, Scope};
use crate::io::Source;
use crate::options::Options;
use crate::report::Report;
use crate::step::{ClauseId, Sink, Step};

/// Checks every step of a proof in the solver's order, also where the run found no refutation.
///
/// The error is the first fault, and its report lists up to `max-faults` of them. Without a fault,
/// the count `verified` says whether the proof is a refutation.
pub fn lint(proof: &Path, cnf: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let cnf = cnf.or(options.cnf.as_deref());
        files::protect(&[Some(proof), cnf], &[], None)?;
        let file = ProofFile::open(proof, options)?;
        let (cnf, seekable) = (cnf.map(|path| job.read_cnf(path)).transpose()?, file.seekable.clone());
        let (mut report, missed) = job.lint(file, cnf.clone(), &[])?;
        if let Some(again) = seekable.filter(|_| !missed.is_empty()) {
            report = job.lint(ProofFile::new(Source::Seekable(again), options)?, cnf, &missed)?.0;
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
    /// Also returns the ids whose history a message lacked.
    fn lint(&self, mut file: ProofFile, cnf: Option<Arc<Cnf>>, pinned: &[ClauseId]) -> Result<(Report, Vec<ClauseId>)> {
        if cnf.is_none() {
            file.expect_frat("that needs its CNF")?;
        }
        let forward = Forward::new(cnf.clone(), Scope::Every, self.options).pinning(pinned);
        let most = self.options.max_faults.unwrap_or(20);
        let (mut linter, mut ledger) = (Linter { forward, name: file.name(), faults: Vec::new(), most }, None);
        if let Some(cnf) = cnf.filter(|_| !file.is_frat()) {
            ledger.insert(Ledger::default()).begin(&cnf, &self.options.assumptions, &mut linter)?;
        }
        let read = file.reader().batches(self.threaded(), (&self.monitor, "checking"), |batch| {
            match &mut ledger {
                Some(ledger) => ledger.take_all(batch, &mut linter)?,
                None => batch.feed(&mut linter)?,
            }
            Ok(linter.faults.len() < most)
        });
        let (whole, mut report) = (read.is_ok() && linter.faults.len() < most, Report::default());
        linter.note(read)?;
        if whole {
            ledger.map_or(Ok(()), |ledger| ledger.finish(&mut report, &mut linter))?;
            let finished = linter.forward.finish();
            linter.note(finished)?;
        }
        let (missed, verified) = (linter.forward.missed(), linter.forward.refuted && linter.faults.is_empty());
        report.absorb(linter.forward.report, true);
        (report.verified, report.faults) = (u64::from(verified), linter.faults);
        Ok((report, missed))
    }
}
