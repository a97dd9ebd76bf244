//! Elaboration, and the files that come of it.

use std::path::Path;

use super::{Goal, Job};
use crate::clause_id::ClauseId;
use crate::convert::Tracker;
use crate::elab::{Elaboration, NumberedProof, TrimmedProof};
use crate::error::{Error, Result, Status};
use crate::format::outputs::{self, Holds};
use crate::format::{LratWriter, ProofWriter, Reader, Syntax, dimacs};
use crate::io::{Input, Output, Source};
use crate::options::Options;
use crate::place::Place;
use crate::report::Report;
use crate::step::{Sink, Step};

/// Verifies a FRAT, DRAT or DPR proof, and writes it to `lrat` as trimmed LRAT or LPR.
///
/// Without a CNF, the proof's `o` steps are the formula, numbered as [`to_cnf`](crate::to_cnf) writes them.
pub fn elaborate(proof: &Path, cnf: Option<&Path>, lrat: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.elaborate_files(proof, cnf.or(options.cnf_path()), options.assumptions(), lrat))
}

/// Verifies a proof, and writes it trimmed and fully hinted. DRAT needs the option `cnf`.
pub fn refrat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        job.settings.lemmas_path = Some(output.into());
        job.elaborate_files(proof, options.cnf_path(), options.assumptions(), None)
    })
}

/// They are opened before the work, so that a wrong path fails at once.
pub(super) struct Outputs {
    lrat: Option<Output>,
    core: Option<Output>,
    lemmas: Option<Output>,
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

    pub(super) fn protect_outputs(&self, inputs: &[Option<&Path>], lrat: Option<&Path>) -> Result<()> {
        let (lemmas, core) = (self.settings.lemmas_path.as_deref(), self.settings.core_path.as_deref());
        outputs::protect(inputs, &[(lrat, Holds::Lrat), (lemmas, Holds::Proof), (core, Holds::Cnf)])
    }

    pub(super) fn create_outputs(&self, lrat: Option<&Path>) -> Result<Outputs> {
        let create = |path: Option<&Path>, holds| path.map(|path| self.create(path, holds)).transpose();
        Ok(Outputs {
            lrat: create(lrat, Holds::Lrat)?,
            core: create(self.settings.core_path.as_deref(), Holds::Cnf)?,
            lemmas: create(self.settings.lemmas_path.as_deref(), Holds::Proof)?,
        })
    }

    pub(super) fn elaborate(&mut self, goal: Goal, lrat: Option<&Path>) -> Result<()> {
        let Goal { problem, proof: file } = goal;
        let (outputs, add_advice) = (self.create_outputs(lrat)?, file.advice());
        let Self { settings, monitor, report } = self;
        let proof = match problem.cnf.as_deref().filter(|_| !file.is_frat()) {
            Some(cnf) => NumberedProof::of_drat(file, (cnf, &problem.assumptions), settings, monitor, report)
                .map_err(&add_advice)?,
            None => NumberedProof::of_frat(file, settings, monitor, report)?,
        };
        let trimmed =
            Elaboration { proof: &proof, problem: &problem, settings, monitor }.run(report).map_err(add_advice)?;
        drop(proof);
        self.publish(&trimmed, outputs)
    }

    /// Writes every output, and only then gives them their names.
    pub(super) fn publish(&mut self, trimmed: &TrimmedProof, outputs: Outputs) -> Result<()> {
        let lrat = self.write_final_lrat(trimmed, outputs.lrat)?;
        let core_clauses = trimmed.core().map(|index| trimmed.cnf().clause(index));
        let core =
            outputs.core.map(|output| dimacs::write(output, trimmed.cnf().variables, core_clauses)).transpose()?;
        let lemmas = outputs.lemmas.map(|output| self.write_lemmas(trimmed, output)).transpose()?;
        self.monitor.cancel.check()?;
        [lrat, core, lemmas].into_iter().flatten().try_for_each(Output::publish)?;
        self.report.verified = 1;
        Ok(())
    }

    /// Writes the LRAT if there is an `output`, and checks it first if the settings say so.
    pub(super) fn write_final_lrat(&self, trimmed: &TrimmedProof, output: Option<Output>) -> Result<Option<Output>> {
        if self.settings.checks_own_lrat {
            return self.write_checked_lrat(trimmed, output);
        }
        output.map(|output| self.write_lrat(trimmed, output)).transpose()
    }

    fn write_lrat(&self, trimmed: &TrimmedProof, output: Output) -> Result<Output> {
        let has_thread = self.settings.overlaps_io && self.report.core_lemmas > 1000;
        let mut writer = LratWriter::new(output, self.settings.writing.lrat_encoding, trimmed.cnf().len(), has_thread)?;
        trimmed.write_lrat(&mut writer, self.settings.lrat_has_comments, &self.monitor)?;
        writer.finish()
    }

    /// The LRAT goes to temporary storage first, so that not even a pipe gets it unchecked.
    fn write_checked_lrat(&self, trimmed: &TrimmedProof, output: Option<Output>) -> Result<Option<Output>> {
        let written = self.write_lrat(trimmed, Output::scratch(&self.settings.temporary, 0)?)?.into_written()?;
        let written = Source::from(written.ok_or_else(|| Error::misuse("the LRAT cannot be read back"))?.bytes);
        let input = || Input::new(written.clone(), &self.monitor.cancel);
        let checker = self.start_checker(trimmed.cnf(), trimmed.assumptions());
        let reader = Reader::new(input()?, Syntax::Lrat, self.settings.writing.lrat_encoding, false);
        self.check_lrat(checker, reader, trimmed.assumptions(), &mut Report::default()).map_err(|error| {
            let as_bug = || {
                Error::new(Status::Internal, format!("internal error, please report it: our LRAT is refused: {error}"))
            };
            if error.blames_input() { as_bug() } else { error }
        })?;
        let Some(mut output) = output else { return Ok(None) };
        let mut input = input()?;
        while !input.ended {
            input.fill(Input::BLOCK)?;
            output.write(input.window())?;
            input.consume(input.window().len());
        }
        output.finish().map(|()| Some(output))
    }

    fn write_lemmas(&self, trimmed: &TrimmedProof, output: Output) -> Result<Output> {
        let format = self.converted_format()?;
        let (mut writer, mut tracker) = (ProofWriter::new(output, format, false)?, Tracker::default());
        // In DRAT all of the CNF is live, and a RAT step may hold only without the unused clauses.
        if !format.is_frat() && self.report.rat_lemmas + self.report.pr_lemmas > 0 {
            for index in trimmed.unused() {
                writer.take(Step::Delete(ClauseId::NONE, trimmed.cnf().clause(index)), Place::NOWHERE)?;
            }
        }
        trimmed.feed(&mut |step: Step, place| tracker.take(step, place, &mut writer), &self.monitor)?;
        tracker.finish(&mut writer)?;
        writer.finish()
    }
}
