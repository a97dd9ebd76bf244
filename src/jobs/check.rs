//! Checking LRAT and LPR.

use std::path::Path;

use super::Job;
use crate::check::Checker;
use crate::cnf::Cnf;
use crate::error::{Error, Result};
use crate::format::{Reader, files, outputs};
use crate::io::Source;
use crate::options::Options;
use crate::report::Report;
use crate::step::Step;

/// Checks that `lrat`, which is LRAT or LPR in text or binary, refutes `cnf`.
///
/// With the option `assumptions`, it must derive a clause made of their negations instead.
pub fn check(cnf: &Path, lrat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(cnf), Some(lrat)], &[])?;
        let reader = files::open_lrat(Source::open(lrat)?, options)?;
        let checker = job.read_cnf(cnf).map(|cnf| job.checker(&cnf))?;
        job.check(checker, reader)
    })
}

impl Job<'_> {
    pub(super) fn checker(&mut self, cnf: &Cnf) -> Checker {
        self.report.originals = cnf.len() as u64;
        let mut checker = Checker::new(cnf.clauses(), &self.options.assumptions);
        checker.rup_only = self.options.rup_only;
        checker
    }

    /// Steps after the goal are read, so that damage to the file is noticed, but not checked.
    pub(super) fn check(&mut self, mut checker: Checker, reader: Reader) -> Result<()> {
        let (name, threaded, report, mut reached) =
            (reader.name().to_owned(), self.threaded(), &mut self.report, false);
        reader.batches(threaded, (&self.monitor, "checking"), |batch| {
            batch.feed(&mut |step: Step, _| {
                report.count(&step);
                match step {
                    Step::Add(lemma) if !reached => reached = checker.add(lemma, report)?,
                    Step::Forget(ids) => checker.delete(ids, report),
                    _ => {}
                }
                Ok(())
            })?;
            Ok(true)
        })?;
        report.verified = u64::from(reached);
        if reached { Ok(()) } else { Err(Error::no_refutation(&self.options.assumptions).in_file(&name)) }
    }
}
