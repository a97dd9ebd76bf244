//! Checking LRAT and LPR.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::check::Checker;
use crate::format::{Reader, Wanted, outputs};
use crate::options::Options;
use crate::proof::{Cnf, Problem, Report, Step};

/// Checks that `lrat`, which is LRAT, LPR, LSR or XLRUP in text or binary, refutes `cnf`.
///
/// With the option `assumptions`, it must derive a clause made of their negations instead.
pub fn check(cnf: &Path, lrat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(cnf), Some(lrat)], &[])?;
        let (mut file, cnf) = (job.open(lrat, Wanted::Lrat)?, job.read_cnf(cnf)?);
        job.settle(&mut file, &Problem::new(Some(Arc::clone(&cnf)), options.assumptions()))?;
        let (add_advice, reader) = (file.advice(), file.reader());
        let checker = job.start_checker(&cnf, options.assumptions());
        job.report.originals = cnf.len() as u64;
        drop(cnf);
        let mut report = std::mem::take(&mut job.report);
        let outcome = job.check_lrat(checker, reader, options.assumptions(), &mut report);
        job.report = report;
        outcome.map_err(add_advice)
    })
}

impl Job {
    pub(super) fn start_checker(&self, cnf: &Cnf, assumptions: &[i32]) -> Checker {
        Checker::new((cnf.clauses(), cnf.xors()), assumptions, self.settings.rules.rup_only)
    }

    /// The steps after the conclusion are not checked. They are read, so that damage to the file is noticed.
    pub(super) fn check_lrat(
        &self,
        mut checker: Checker,
        reader: Reader,
        assumptions: &[i32],
        report: &mut Report,
    ) -> Result<()> {
        let (name, mut has_conclusion) = (reader.name().to_owned(), false);
        let mut check_step = |step: Step, _| {
            report.count(&step);
            match step {
                Step::Add(_) | Step::Xor(_) if has_conclusion => {}
                Step::Xor(xor) => checker.take_xor(xor, &self.monitor.cancel)?,
                Step::Add(lemma) => has_conclusion = checker.add(lemma, report)?,
                Step::DeleteIds(ids) => checker.delete(ids, report),
                Step::Original(..)
                | Step::Delete(..)
                | Step::Finalize(..)
                | Step::Relocate(_)
                | Step::Replace(_)
                | Step::Comment(_)
                | Step::Tag(_)
                | Step::Query(_)
                | Step::Answer(_)
                | Step::Weaken(_)
                | Step::Restore(_) => unreachable!("LRAT has no such step"),
            }
            Ok(())
        };
        reader.batches(self.settings.overlaps_io, (&self.monitor, "checking"), |batch| {
            batch.feed(&mut check_step).map(|()| true)
        })?;
        report.verified = u64::from(has_conclusion);
        if has_conclusion { Ok(()) } else { Err(Error::no_refutation(assumptions).in_file(&name)) }
    }
}
