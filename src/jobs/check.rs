//! The jobs that check a file and write nothing: `check` for LRAT, `lint` for any proof, and `model`.

use std::sync::Arc;

use super::Job;
use crate::base::Result;
use crate::engine::{ClauseDb, ModelChecker};
use crate::format::solution::SolutionFile;
use crate::format::{Wanted, outputs};
use crate::io::Source;
use crate::options::Options;
use crate::proof::{Cnf, Problem, Report};
use crate::verify::check_lrat;
use crate::verify::forward::{FaultSearch, Lemmas};

pub(crate) fn check(cnf: &Source, lrat: &Source, options: &Options) -> Result<Report> {
    Job::run("check", options, |job| {
        outputs::protect(&[Some(cnf), Some(lrat)], &[])?;
        let (mut file, cnf) = (job.open(lrat, Wanted::Lrat)?, job.read_cnf(cnf)?);
        job.settle(&mut file, &Problem::new(Some(Arc::clone(&cnf)), &job.settings.assumptions))?;
        let (add_doubts, Job { settings, monitor, report, .. }) = (file.doubts(), job);
        report.originals = cnf.len() as u64;
        check_lrat(file.reader(), (cnf, &settings.assumptions), settings, monitor, report).map(Some).map_err(add_doubts)
    })
}

pub(crate) fn lint(proof: &Source, cnf: Option<&Source>, options: &Options) -> Result<Report> {
    Job::run("lint", options, |job| {
        let cnf = job.cnf_or_option(cnf);
        outputs::protect(&[Some(proof), cnf.as_ref()], &[])?;
        let (file, problem) = job.open_with_problem(proof, cnf.as_ref())?;
        let (add_doubts, dialect, Job { settings, monitor, report, .. }) = (file.doubts(), file.dialect(), job);
        let max_faults = settings.max_faults;
        let search = FaultSearch { problem: &problem, settings, monitor, lemmas: Lemmas::All, max_faults, dialect };
        let found = search.in_file(file)?;
        report.absorb(found.report);
        if report.queries > 0 && !problem.assumptions.is_empty() {
            monitor.warn("the answers to queries are not checked under the option `assumptions`");
        }
        let Some(first) = report.faults.first_mut() else { return Ok(found.verdict) };
        *first = add_doubts(first.clone());
        Err(first.clone())
    })
}

pub(crate) fn check_model(cnf: &Source, solution: &Source, options: &Options) -> Result<Report> {
    Job::run("model", options, |job| {
        outputs::protect(&[Some(cnf), Some(solution)], &[])?;
        let (solution, cnf) = (SolutionFile::new(solution, &job.monitor)?, job.read_cnf(cnf)?);
        job.check_models(&cnf, solution, |_| {}).map(|()| None)
    })
}

impl Job {
    /// Checks each model of `solution` against the formula and the assumptions, and then hands it to `take`.
    pub(super) fn check_models(
        &mut self,
        cnf: &Cnf,
        solution: SolutionFile,
        mut take: impl FnMut(&[i32]),
    ) -> Result<()> {
        cnf.allow_models(self.settings.rules.is_relaxed)?;
        (self.report.originals, self.report.xor_originals) = (cnf.len() as u64, cnf.xors().len() as u64);
        let mut db = ClauseDb::<()>::default();
        let mut checker = ModelChecker::of_cnf(cnf, &mut db, &self.monitor.cancel)?;
        self.report.sat_answers = solution.read(cnf.variables, &self.monitor, |model| {
            self.monitor.cancel.check()?;
            checker.check(&mut db, model, &self.settings.assumptions).map(|()| take(model))
        })?;
        Ok(())
    }
}
