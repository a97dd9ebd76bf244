//! Elaboration: from a proof in any format to the part that its conclusion needs.

use std::path::Path;

use super::{Goal, Job};
use crate::base::Result;
use crate::convert::NumberedProof;
use crate::format::StoredProof;
use crate::options::{Dialect, Options};
use crate::proof::{Problem, Report};
use crate::verify::{Elaboration, TrimmedProof, Unchecked};

/// Verifies a FRAT, DRAT, DPR, LRAT or LPR proof, and writes it to `lrat` as trimmed LRAT or LPR.
///
/// Without a CNF, the proof's `o` steps are the formula, numbered as [`to_cnf`](crate::to_cnf) writes them.
pub fn elaborate(proof: &Path, cnf: Option<&Path>, lrat: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.elaborate_files(proof, cnf.or(options.cnf_path()), options.assumptions(), lrat))
}

/// Verifies a proof, and writes it trimmed and fully hinted. DRAT and LRAT need the option `cnf`.
pub fn refrat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        job.settings.lemmas_path = Some(output.into());
        job.elaborate_files(proof, options.cnf_path(), options.assumptions(), None)
    })
}

impl Job {
    fn elaborate_files(
        &mut self,
        proof: &Path,
        cnf: Option<&Path>,
        assumptions: &[i32],
        lrat: Option<&Path>,
    ) -> Result<()> {
        self.protect_outputs(&[Some(proof), cnf], lrat)?;
        self.elaborate(self.open_goal(proof, cnf, assumptions)?, lrat)
    }

    pub(super) fn elaborate(&mut self, goal: Goal, lrat: Option<&Path>) -> Result<()> {
        let outputs = self.create_outputs(lrat)?;
        let trimmed = self.trim(goal)?;
        self.publish(trimmed, outputs)
    }

    /// Verifies the proof, and returns the part that its conclusion needs.
    pub(super) fn trim(&mut self, goal: Goal) -> Result<TrimmedProof> {
        let add_advice = goal.proof.advice();
        self.trim_in_its_format(goal).map_err(add_advice)
    }

    fn trim_in_its_format(&mut self, Goal { problem, proof: file }: Goal) -> Result<TrimmedProof> {
        let dialect = file.dialect();
        let proof = match problem.cnf.as_deref().filter(|_| !file.is_frat()) {
            Some(cnf) => {
                let reader = if dialect == Dialect::Lrat && !self.settings.checks_unused_lemmas {
                    let lrat = file.store(&self.settings.temporary, &self.monitor)?;
                    if let Some(trimmed) = self.trim_by_hints(&lrat, &problem)? {
                        return Ok(trimmed);
                    }
                    lrat.forward()?
                } else {
                    file.reader()
                };
                let formula = (cnf, &problem.assumptions[..]);
                NumberedProof::of_other((reader, dialect), formula, &self.settings, &self.monitor, &mut self.report)?
            }
            None => NumberedProof::of_frat(file, &self.settings, &self.monitor, &mut self.report)?,
        };
        Elaboration { proof: &proof, problem: &problem, settings: &self.settings, monitor: &self.monitor }
            .run(&mut self.report)
    }

    /// The way that needs memory for the core only. If its hints are not just right, the core is elaborated. Returns
    /// nothing if that fails too, since a repair may need clauses that no hint names.
    fn trim_by_hints(&mut self, lrat: &StoredProof, problem: &Problem) -> Result<Option<TrimmedProof>> {
        let Some(unchecked) = Unchecked::trim(lrat, problem, &self.settings, &self.monitor)? else { return Ok(None) };
        let counted = unchecked.report.clone();
        let (trimmed, report) = match unchecked.confirm(&self.settings, &self.monitor)? {
            (trimmed, true) => (trimmed, Report { hints_used: counted.core_lemmas, ..counted }),
            (core, false) => {
                match self.elaborate_again(problem, self.settings.rules, |sink| core.feed(sink, &self.monitor)) {
                    Ok((trimmed, report)) => {
                        let Report { steps, originals, lemmas, hinted_lemmas, deletions, .. } = counted;
                        (trimmed, Report { steps, originals, lemmas, hinted_lemmas, deletions, ..report })
                    }
                    Err(error) if error.blames_input() => return Ok(None),
                    Err(error) => return Err(error),
                }
            }
        };
        self.report.absorb(report);
        Ok(Some(trimmed))
    }
}
