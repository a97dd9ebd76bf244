//! A CNF and its LRAT for each unsatisfiable answer of a log, for a verified checker.
//!
//! The checker keeps its steps in an [`Archive`]. For each answer, the steps that the answer depends on are taken out.
//! With the failed assumptions as originals, those steps are a refutation like any other, and are elaborated.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::Job;
use super::lrat_output::LratFor;
use crate::base::{Error, Result, list};
use crate::convert::track;
use crate::format::dimacs;
use crate::format::outputs::{self, Holds};
use crate::io::{Output, Source, Target};
use crate::options::Strictness;
use crate::proof::{Problem, Sink};
use crate::verify::forward::Archive;

pub(super) struct Certificates<'a> {
    job: &'a Job,
    folder: &'a Path,
    /// The job's own inputs, which no certificate may replace.
    inputs: [Option<&'a Source>; 3],
    /// The queries that the option `query` names, and that have no certificate yet.
    missing: BTreeSet<u64>,
}

impl<'a> Certificates<'a> {
    pub fn new(job: &'a Job, folder: &'a Path, inputs: [Option<&'a Source>; 3]) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| Error::io("create", &folder.display().to_string(), error))?;
        Ok(Self { job, folder, inputs, missing: job.settings.certified_queries.iter().copied().collect() })
    }

    /// For the end of the log.
    pub fn warning_of_missing(&self) -> Option<String> {
        let cause = "the option `query` names queries that the log does not answer with \"unsatisfiable\"";
        (!self.missing.is_empty()).then(|| format!("{cause}, and these get no certificate: {}", list(&self.missing)))
    }

    /// Writes the certificate of the answer that the archive has taken last, unless the option `query` leaves that
    /// answer out. `query` is its number.
    pub fn write(&mut self, query: u64, failed: &[i32], archive: &mut Archive) -> Result<()> {
        if !self.missing.remove(&query) && !self.job.settings.certified_queries.is_empty() {
            return Ok(());
        }
        let [cnf, lrat] =
            ["cnf", "lrat"].map(|extension| Target::Path(self.folder.join(format!("{query}.{extension}"))));
        outputs::protect(&self.inputs, &[(Some(&cnf), Holds::Cnf), (Some(&lrat), Holds::Lrat)])?;
        let (job, problem) = (self.job, Problem::new(Some(Arc::new(archive.formula(failed))), &[]));
        let refute = |sink: &mut dyn Sink| archive.refute(failed, &job.monitor.cancel, sink);
        let (verified, _) = job.verify_again(problem, Strictness::Lenient, |steps| track(steps, refute))?;
        let (verified, _) = job.made_plain(verified)?;
        let cnf = dimacs::write(job.create(&cnf, Holds::Cnf)?, verified.cnf())?;
        let lrat = job.write_final_lrat(&verified, vec![job.create(&lrat, Holds::Lrat)?], LratFor::User)?;
        [cnf].into_iter().chain(lrat).try_for_each(Output::publish)
    }
}
