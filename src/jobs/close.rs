//! From a writer to the verdict on its proof.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use super::elaborate::protect_outputs;
use crate::cnf::Cnf;
use crate::emit::{Closed, OwnFormula, Writer};
use crate::error::{Error, Result};
use crate::format::files::{self, ProofFile, Readers};
use crate::options::{Dialect, Options};
use crate::report::Report;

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
        let (own, absent) = (&closed.options, closed.ended.absent.clone());
        let mut options = options.unwrap_or(own).clone();
        options.input_format = own.proof_format;
        options.input_format.dialect = Some(if own.proof_format.is_frat() { Dialect::Frat } else { Dialect::Dpr });
        let named_cnf = cnf.or(options.cnf.as_deref().filter(|&path| Some(path) != own.cnf.as_deref()));
        Job::run(&options, |job| job.conclude(closed, named_cnf, lrat).map_err(|error| absent.explain(error)))
    }
}

impl Job<'_> {
    fn conclude(&mut self, closed: Closed, named_cnf: Option<&Path>, lrat: Option<&Path>) -> Result<()> {
        let Closed { options: own, path, mut ended } = closed;
        self.report = std::mem::take(&mut ended.noticed);
        let cnf = self.formula_asked_about(named_cnf, &mut ended.formula)?;
        let checked_against = ended.formula.as_ref().and_then(OwnFormula::kept).map(|file| &file.cnf);
        if let Some(report) = ended.checked
            && cnf.as_ref() == checked_against
            && check_suffices(&own, self.options, lrat)
        {
            self.report.absorb(report, true);
            return if self.report.verified == 1 { Ok(()) } else { Err(Error::no_refutation(&own.assumptions)) };
        }
        let own_cnf = ended.formula.map(|formula| formula.path());
        protect_outputs(&[path.as_deref(), named_cnf, own_cnf.as_deref()], lrat, self.options)?;
        let no_proof = || Error::misuse("there is no proof to read back: it went to a pipe, or nowhere");
        let proof = ended.proof.ok_or_else(no_proof)?;
        // Against a CNF any bytes prove what they prove. Without one, they also say what the formula is.
        if cnf.is_none() {
            proof.expect_unchanged()?;
        }
        self.elaborate(ProofFile::new(proof.bytes.into(), self.options)?, cnf, lrat)
    }

    fn formula_asked_about(&self, named: Option<&Path>, own: &mut Option<OwnFormula>) -> Result<Option<Arc<Cnf>>> {
        let file = match (named, own) {
            (Some(path), Some(own)) if own.is_meant_by(path) => own.read(false, &self.monitor)?,
            (Some(path), _) => files::read_cnf(path, Readers::AlsoSolver, &self.monitor)?,
            (None, Some(own)) => own.read(false, &self.monitor)?,
            (None, None) => return Ok(None),
        };
        Ok(Some(file.cnf))
    }
}

/// Whether a check under the writer's `own` options has answered all that is `asked` now.
fn check_suffices(own: &Options, asked: &Options, lrat: Option<&Path>) -> bool {
    let is_stricter = asked.strict > own.strict || (asked.rup_only && !own.rup_only) || asked.verify || asked.rank;
    let wants_other_lrat = lrat.is_some_and(|lrat| own.lrat.as_deref() != Some(lrat));
    let wants_files = wants_other_lrat || asked.core.is_some() || asked.lemmas.is_some();
    asked.assumptions == own.assumptions && !is_stricter && !wants_files
}
