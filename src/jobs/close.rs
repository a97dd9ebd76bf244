//! From a writer to the verdict on its proof.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::emit::{Closed, OwnFormula, Writer};
use crate::format::Wanted;
use crate::format::cnf_file::{self, Readers};
use crate::options::{Dialect, Encoding, Format, Options, Reading, WriterSettings};
use crate::proof::{Cnf, Problem, Report};

impl Writer {
    /// Closes the proof and elaborates it. Without `options`, those of the writer apply.
    ///
    /// The verdict is about the steps that this writer logged, under the assumptions of these
    /// options. A writer that has checked every step against this CNF gives it at once, unless a
    /// file is asked for that it has not streamed.
    pub fn close_and_elaborate(
        self,
        cnf: Option<&Path>,
        lrat: Option<&Path>,
        options: Option<&Options>,
    ) -> Result<Report> {
        let closed = self.finish()?;
        let (options, absent) = (options.unwrap_or(&closed.options).clone(), closed.ended.absent.clone());
        let other_cnf = options.cnf_path().filter(|&path| Some(path) != closed.settings.cnf_path.as_deref());
        Job::run(&options, |job| {
            job.conclude(closed, cnf.or(other_cnf), options.assumptions(), lrat).map_err(|error| absent.explain(error))
        })
    }
}

impl Job {
    fn conclude(
        &mut self,
        closed: Closed,
        named_cnf: Option<&Path>,
        assumptions: &[i32],
        lrat: Option<&Path>,
    ) -> Result<()> {
        let Closed { settings: own, path, mut ended, .. } = closed;
        self.report = std::mem::take(&mut ended.noticed);
        let problem = Problem::new(self.formula_asked_about(named_cnf, &mut ended.formula)?, assumptions);
        let checked_cnf = ended.formula.as_ref().and_then(OwnFormula::kept).map(|file| &file.cnf);
        let is_same_problem = problem.cnf.as_ref() == checked_cnf && problem.assumptions == own.assumptions;
        if let Some(report) = ended.checked.filter(|_| is_same_problem && self.is_answered_by_check(&own, lrat)) {
            self.report.absorb(report);
            return if self.report.verified == 1 { Ok(()) } else { Err(Error::no_refutation(assumptions)) };
        }

        let own_cnf = ended.formula.map(|formula| formula.path());
        self.protect_outputs(&[path.as_deref(), named_cnf, own_cnf.as_deref()], lrat)?;
        let no_proof = || Error::misuse("there is no proof to read back: it went to a pipe or nowhere, or is LIDRUP");
        let written = ended.proof.ok_or_else(no_proof)?;
        // Against a CNF any bytes prove what they prove. Without one, they also say what the formula is.
        if problem.cnf.is_none() {
            written.expect_unchanged()?;
        }
        let own_format = own.writing.proof_format;
        let dialect = if own_format.is_frat() { Dialect::Frat } else { Dialect::Dpr };
        let encoding = own_format.encoding.unwrap_or(Encoding::Binary);
        // The file is ours, so nothing about its format is left to a guess.
        let format = Format { dialect: Some(dialect), encoding: Some(encoding), ..self.settings.reading.format };
        let reading = Reading { format, ..self.settings.reading };
        let proof = self.open_source(written.bytes.into(), Wanted::Proof, reading)?;
        self.elaborate(self.goal(problem, proof)?, lrat)
    }

    /// Whether a check of the same problem under the writer's `own` settings has done all that this job would.
    fn is_answered_by_check(&self, own: &WriterSettings, lrat: Option<&Path>) -> bool {
        let asked = &self.settings;
        let is_stricter =
            asked.rules.strictness > own.rules.strictness || (asked.rules.rup_only && !own.rules.rup_only);
        let wants_other_lrat = lrat.is_some_and(|lrat| own.lrat_path.as_deref() != Some(lrat));
        let paths = [&asked.core_path, &asked.core_ids_path, &asked.lemmas_path, &asked.trace_path];
        let wants_files = wants_other_lrat || paths.iter().any(|path| path.is_some());
        !(is_stricter
            || wants_files
            || asked.checks_own_lrat
            || asked.writes_plain_lrat
            || asked.shrinks_core
            || asked.ranks_tags)
    }

    fn formula_asked_about(&self, named: Option<&Path>, own: &mut Option<OwnFormula>) -> Result<Option<Arc<Cnf>>> {
        let file = match (named, own) {
            (Some(path), Some(own)) if own.is_meant_by(path) => own.read(false, &self.monitor)?,
            (Some(path), _) => cnf_file::read_cnf(path, Readers::AlsoSolver, &self.monitor)?,
            (None, Some(own)) => own.read(false, &self.monitor)?,
            (None, None) => return Ok(None),
        };
        Ok(Some(file.cnf))
    }
}
