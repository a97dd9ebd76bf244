//! The jobs that check a file and write no proof: `check` for LRAT, `lint` for any proof, and `model`.

use super::Job;
use crate::base::{Buf, Result};
use crate::engine::{ClauseDb, ModelChecker};
use crate::format::solution::SolutionFile;
use crate::format::{ProofFile, Wanted, outputs};
use crate::io::Source;
use crate::options::{Dialect, Options};
use crate::proof::{Cnf, Problem, Report};
use crate::verify::forward::{FaultSearch, Lemmas};
use crate::verify::{Verdict, check_lrat};

pub(crate) fn check(cnf: &Source, lrat: &Source, options: &Options) -> Result<Report> {
    Job::run("check", options, |job| {
        outputs::protect(&[Some(cnf), Some(lrat), job.axioms_as_input().as_ref()], &[])?;
        let (mut file, problem) = (job.open(lrat, Wanted::Lrat)?, job.read_problem(Some(cnf))?);
        let problem = job.with_axioms_of_file(problem)?;
        job.settle(&mut file, &problem)?;
        file.expect_possible_refutation(&problem)?;
        let (add_doubts, Job { settings, monitor, report, .. }) = (file.doubts(), job);
        let cnf = problem.cnf.expect("the CNF was given");
        report.originals = cnf.len() as u64;
        check_lrat(file.reader(), (cnf, &settings.assumptions), settings, monitor, report).map(Some).map_err(add_doubts)
    })
}

pub(crate) fn lint(proof: &Source, cnf: Option<&Source>, options: &Options) -> Result<Report> {
    Job::run("lint", options, |job| {
        let cnf = job.cnf_or_option(cnf);
        outputs::protect(&[Some(proof), cnf.as_ref()], &[])?;
        let (file, mut problem) = (job.open(proof, Wanted::Proof)?, job.read_problem(cnf.as_ref())?);
        let reads_axioms = file.dialect() == Dialect::Lrat || job.has_axioms_beside(&file);
        if reads_axioms {
            problem = job.with_axioms_of_file(problem)?;
        }
        let file = job.fitted_to(file, &problem, true)?;
        if reads_axioms || !problem.trusts_axioms {
            return job.list_faults(file, &problem);
        }
        job.protect_outputs(&[Some(proof), cnf.as_ref()], &[])?;
        let (outputs, temporary) = (job.create_outputs(&[])?, &job.settings.resources.temporary);
        let [for_listing, file] = file.twice(temporary, &job.monitor)?;
        let [file, for_elaborating] = file.twice(temporary, &job.monitor)?;
        let with_axioms = job.with_axioms_of_proof(&problem, for_listing)?;
        if job.list_faults(file, &with_axioms)?.is_none() {
            return Ok(None);
        }
        // Only a backward pass can tell which axioms the refutation uses. The report keeps the counts of the check.
        let counts = std::mem::take(&mut job.report);
        let verdict = job.verify((for_elaborating, problem)).and_then(|verified| job.publish(verified, outputs));
        job.report = counts;
        verdict
    })
}

pub(crate) fn check_model(cnf: &Source, solution: &Source, options: &Options) -> Result<Report> {
    Job::run("model", options, |job| {
        job.protect_outputs(&[Some(cnf), Some(solution)], &[])?;
        let (solution, cnf) = (SolutionFile::new(solution, &job.monitor)?, job.read_cnf(cnf)?);
        let bundle = job.create_bundle()?;
        let model = job.check_models(&cnf, solution)?;
        bundle.map_or(Ok(()), |bundle| job.publish_model(bundle, &cnf, &job.settings.assumptions, &model))?;
        Ok(None)
    })
}

impl Job {
    /// Checks every step of the proof. The error is the first fault, and the report gets all faults.
    fn list_faults(&mut self, file: ProofFile, problem: &Problem) -> Result<Verdict> {
        let (add_doubts, dialect, Self { settings, monitor, report, .. }) = (file.doubts(), file.dialect(), self);
        let max_faults = settings.max_faults;
        let search = FaultSearch { problem, settings, monitor, lemmas: Lemmas::All, max_faults, dialect };
        let (locate, mut found) = (file.locator(), search.in_file(file)?);
        found.report.faults.iter_mut().skip(1).for_each(|fault| *fault = locate(fault.clone()));
        report.absorb(found.report);
        if report.queries > 0 && !problem.assumptions.is_empty() {
            monitor.warn("the answers to queries are not checked under the option `assumptions`");
        }
        let Some(first) = report.faults.first_mut() else { return Ok(found.verdict) };
        *first = add_doubts(first.clone());
        Err(first.clone())
    }

    /// Checks each model of `solution` against the formula and the assumptions, and returns the last model.
    pub(super) fn check_models(&mut self, cnf: &Cnf, solution: SolutionFile) -> Result<Buf<i32>> {
        cnf.allow_models(self.settings.rules.is_relaxed)?;
        (self.report.originals, self.report.xor_originals) = (cnf.len() as u64, cnf.xors().len() as u64);
        let (mut db, mut last) = (ClauseDb::<()>::default(), Buf::new());
        let mut checker = ModelChecker::of_cnf(cnf, &mut db, &self.monitor.cancel)?;
        self.report.sat_answers = solution.read(cnf.variables, &self.monitor, |model| {
            self.monitor.cancel.check()?;
            checker.check(&mut db, model, &self.settings.assumptions).map(|()| last.assign(model))
        })?;
        Ok(last)
    }
}
