//! A CNF and its LRAT for each unsatisfiable answer of a log, for a verified checker.
//!
//! The checker keeps its steps in an [`Archive`]. For an answer, those that the answer depends on are taken out. With
//! the failed assumptions as originals they are a refutation like any other, and are elaborated.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::format::dimacs;
use crate::format::outputs::{self, Holds};
use crate::proof::Problem;
use crate::verify::forward::Archive;

pub(super) struct Certificates<'a> {
    job: &'a Job,
    folder: &'a Path,
    /// The job's own inputs, which no certificate may replace.
    inputs: [Option<&'a Path>; 2],
}

impl<'a> Certificates<'a> {
    pub fn new(job: &'a Job, folder: &'a Path, inputs: [Option<&'a Path>; 2]) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| Error::io("create", &folder.display().to_string(), error))?;
        Ok(Self { job, folder, inputs })
    }

    /// Writes the certificate of the answer that the archive has taken last. `query` is its number.
    pub fn write(&self, query: u64, failed: &[i32], archive: &mut Archive) -> Result<()> {
        let [cnf_path, lrat_path] = ["cnf", "lrat"].map(|extension| self.folder.join(format!("{query}.{extension}")));
        outputs::protect(&self.inputs, &[(Some(&cnf_path), Holds::Cnf), (Some(&lrat_path), Holds::Lrat)])?;
        let (job, problem) = (self.job, Problem::new(Some(Arc::new(archive.formula(failed))), &[]));
        let (trimmed, _) = job
            .elaborate_again(&problem, job.lenient_rules(), |sink| archive.refute(failed, &job.monitor.cancel, sink))?;
        let trimmed = job.made_plain(trimmed)?.0;
        let cnf = dimacs::write(job.create(&cnf_path, Holds::Cnf)?, trimmed.cnf())?;
        let lrat = job.write_final_lrat(&trimmed, Some(job.create(&lrat_path, Holds::Lrat)?))?;
        cnf.publish()?;
        lrat.map_or(Ok(()), |lrat| lrat.publish())
    }
}
