//! Whole jobs, from sources and targets to a report.
//!
//! A job first refuses outputs that would overwrite something, then opens its inputs, and gives its outputs their
//! names last. The public API reaches the jobs in three ways: with paths (`paths.rs`), with readers and writers
//! (`streams.rs`), and through the C ABI.

mod axioms;
mod bundle;
mod certificates;
mod check;
mod close;
mod convert;
mod cubes;
mod elaborate;
mod lrat_output;
pub(crate) mod paths;
mod publish;
mod queries;
mod rewrite;
mod settle;
mod solve;
mod stat;
pub mod streams;

use std::cell::RefCell;
use std::sync::Arc;

pub(crate) use check::{check, check_model, lint};
pub(crate) use close::close_and_elaborate;
pub(crate) use convert::{cat, from_drat, from_pr, strip, to_cnf};
pub(crate) use cubes::{Request, check_parts, lift, merge, merge_by_tasks, read_cubes};
pub(crate) use elaborate::{elaborate, refrat};
pub(crate) use queries::check_queries;
pub use solve::Answer;
pub(crate) use solve::{Solved, solve};
pub(crate) use stat::stat;

use crate::base::{Budget, Error, Monitor, Result, guard};
use crate::convert::Stage;
use crate::format::cnf_file::{self, Readers};
use crate::format::outputs::{self, Holds};
use crate::format::{Findings, ProofFile, Wanted};
use crate::io::{Output, Source, Target};
use crate::options::{Format, OptionInfo, Options, Settings};
use crate::proof::{Cnf, Problem, Report};
use crate::verify::{Goal, Proof, TrimmedProof, Verdict, Verified, verify};

/// What every job has at hand.
struct Job {
    settings: Settings,
    monitor: Monitor,
    report: Report,
    /// What the readers have found in each proof that the job has opened.
    findings: RefCell<Vec<Arc<Findings>>>,
}

impl Job {
    /// Runs `work` as the job of this `name` in the table of options, and warns of the options that it ignores.
    fn run(name: &str, options: &Options, work: impl FnOnce(&mut Self) -> Result<Verdict>) -> Result<Report> {
        Self::run_excusing(name, options, |_| false, work)
    }

    /// Runs `work` within the memory limit. If it fails, the error gets the report so far, which is never `verified`.
    fn run_excusing(
        name: &str,
        options: &Options,
        is_excused: impl Fn(&OptionInfo) -> bool,
        work: impl FnOnce(&mut Self) -> Result<Verdict>,
    ) -> Result<Report> {
        let settings = options.resolve(|option| option.applies_to(name));
        let budget = Budget::new(settings.resources.memory_limit);
        let mut job =
            Self { settings, monitor: options.monitor(), report: Report::default(), findings: RefCell::default() };
        options.warn_of_unused(name, is_excused, &job.monitor);
        let outcome = guard(budget, || job.monitor.cancel.check().and_then(|()| work(&mut job)));
        job.report.warnings.drain(..).for_each(|warning| job.monitor.warn(warning));
        job.report.warnings = job.monitor.take_warnings();
        match outcome {
            Ok(verdict) => Ok(job.report.with_verdict(&verdict)),
            Err(error) => Err(error.attach(job.report)),
        }
    }

    /// The CNF that the caller has given as an argument, or else the option `cnf`.
    fn cnf_or_option(&self, cnf: Option<&Source>) -> Option<Source> {
        cnf.or(self.settings.cnf.as_ref()).cloned()
    }

    fn read_cnf(&self, cnf: &Source) -> Result<Arc<Cnf>> {
        Ok(cnf_file::read_cnf(cnf, Readers::OnlyWe, self.settings.bundle.is_some(), &self.monitor)?.cnf)
    }

    fn read_problem(&self, cnf: Option<&Source>) -> Result<Problem> {
        self.problem(cnf.map(|cnf| self.read_cnf(cnf)).transpose()?)
    }

    fn problem(&self, cnf: Option<Arc<Cnf>>) -> Result<Problem> {
        if cnf.is_none() && self.settings.axioms.is_some() {
            return Err(Error::misuse(
                "the option `axioms` needs the CNF, since an axiom is an original that the CNF lacks",
            ));
        }
        Ok(self.settings.problem(cnf))
    }

    fn open(&self, proof: &Source, wanted: Wanted) -> Result<ProofFile> {
        let file = ProofFile::new(proof, wanted, &self.settings, &self.monitor)?;
        self.findings.borrow_mut().push(file.findings());
        Ok(file)
    }

    /// Opens a proof and reads its formula. DRAT and LRAT are refused without a CNF.
    fn open_with_problem(&self, proof: &Source, cnf: Option<&Source>) -> Result<(ProofFile, Problem)> {
        self.open_stage(proof, cnf, true).map(|stage| (stage.proof, stage.problem))
    }

    /// Like [`Self::open_with_problem`], for a proof that further stages may follow.
    fn open_stage(&self, proof: &Source, cnf: Option<&Source>, is_last: bool) -> Result<Stage> {
        let (file, problem) = (self.open(proof, Wanted::Proof)?, self.read_problem(cnf)?);
        let cnf_name = cnf.map(Source::name).unwrap_or_default();
        Ok(Stage { proof: self.fitted_to(file, &problem, is_last)?, problem, cnf_name })
    }

    fn fitted_to(&self, mut file: ProofFile, problem: &Problem, is_last_stage: bool) -> Result<ProofFile> {
        if problem.cnf.is_none() {
            file.expect_frat("that needs its CNF")?;
        }
        self.settle_stage(&mut file, problem, is_last_stage).map(|()| file)
    }

    fn verify(&mut self, (file, problem): (ProofFile, Problem)) -> Result<Verified<TrimmedProof>> {
        verify(Goal { problem, proof: Proof::File(Box::new(file)) }, &self.settings, &self.monitor, &mut self.report)
    }

    /// Opens and verifies a proof of a problem that has already been read.
    fn verify_source(&mut self, proof: &Source, problem: Problem) -> Result<Verified<TrimmedProof>> {
        let file = self.fitted_to(self.open(proof, Wanted::Proof)?, &problem, true)?;
        self.verify((file, problem))
    }

    /// The format of a proof that a job writes.
    fn converted_format(&self) -> Result<Format> {
        let format = self.settings.proof_format;
        if format.is_lidrup() { Err(Error::misuse("no job writes LIDRUP; only a writer does")) } else { Ok(format) }
    }

    fn create(&self, target: &Target, holds: Holds) -> Result<Output> {
        outputs::create(target, holds, self.settings.compression, &self.monitor.cancel)
    }
}
