//! Whole jobs, from paths to a report: the Rust API, which the C ABI and the program both call.
//!
//! A job first refuses outputs that would overwrite something, then opens its inputs, and gives its outputs their
//! names last. Only a job that has checked a conclusion sets the count `verified`.

mod certificates;
mod check;
mod close;
mod convert;
mod cubes;
mod elaborate;
mod lint;
mod model;
mod publish;
mod queries;
mod rewrite;
mod settle;
mod stat;
pub mod streams;

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

pub use check::check;
pub use convert::{cat, from_drat, from_pr, strip, to_cnf};
pub use cubes::{lift, merge};
pub use elaborate::{elaborate, refrat};
pub use lint::lint;
pub use model::check_model;
pub use queries::check_queries;
pub use stat::stat;

use crate::base::{Error, Monitor, Result, guard};
use crate::format::cnf_file::{self, Readers};
use crate::format::outputs::{self, Holds};
use crate::format::{Findings, ProofFile, Wanted};
use crate::io::{Output, Source};
use crate::options::{Format, JobSettings, Options, Reading};
use crate::proof::{Cnf, Problem, Report};

/// What a verdict is about: a formula under assumptions, and the bytes that are to refute it. The file
/// is open and the formula is read, so neither can change its meaning while the job runs.
struct Goal {
    problem: Problem,
    proof: ProofFile,
}

/// What every job has at hand.
struct Job {
    settings: JobSettings,
    monitor: Monitor,
    report: Report,
    /// What the readers find in each proof that the job has opened.
    proofs: RefCell<Vec<Arc<Findings>>>,
}

impl Job {
    /// Runs `work` within the memory limit. Its failure gets the report so far, which is never `verified`.
    fn run(options: &Options, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<Report> {
        let mut job = Self {
            settings: options.job_settings(),
            monitor: options.monitor(),
            report: Report::default(),
            proofs: RefCell::default(),
        };
        let outcome = guard(options.budget(), || job.monitor.cancel.check().and_then(|()| work(&mut job)));
        job.report.warnings.drain(..).for_each(|warning| job.monitor.warn(warning));
        job.report.warnings = job.monitor.take_warnings();
        match outcome {
            Ok(()) => Ok(job.report),
            Err(error) => Err(error.with_report(Report { verified: 0, ..job.report })),
        }
    }

    fn read_cnf(&self, path: &Path) -> Result<Arc<Cnf>> {
        Ok(cnf_file::read_cnf(path, Readers::OnlyWe, &self.monitor)?.cnf)
    }

    fn open(&self, path: &Path, wanted: Wanted) -> Result<ProofFile> {
        self.open_source(Source::open(path)?, wanted, self.settings.reading)
    }

    fn open_source(&self, source: Source, wanted: Wanted, reading: Reading) -> Result<ProofFile> {
        let file = ProofFile::new(source, wanted, reading, &self.monitor)?;
        self.proofs.borrow_mut().push(file.findings());
        Ok(file)
    }

    fn open_goal(&self, proof: &Path, cnf: Option<&Path>, assumptions: &[i32]) -> Result<Goal> {
        let proof = self.open(proof, Wanted::Proof)?;
        let cnf = cnf.map(|path| self.read_cnf(path)).transpose()?;
        self.goal(Problem::new(cnf, assumptions), proof)
    }

    /// Refuses DRAT and LRAT without a CNF.
    fn goal(&self, problem: Problem, mut proof: ProofFile) -> Result<Goal> {
        if problem.cnf.is_none() {
            proof.expect_frat("that needs its CNF")?;
        }
        self.settle(&mut proof, &problem)?;
        Ok(Goal { problem, proof })
    }

    /// The format of a proof that a job writes.
    fn converted_format(&self) -> Result<Format> {
        let format = self.settings.writing.proof_format;
        if format.is_lidrup() { Err(Error::misuse("no job writes LIDRUP; only a writer does")) } else { Ok(format) }
    }

    fn create(&self, path: &Path, holds: Holds) -> Result<Output> {
        outputs::create(path, holds, self.settings.writing.compression, &self.monitor.cancel)
    }
}
