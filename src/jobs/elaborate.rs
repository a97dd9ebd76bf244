//! Elaboration, and the files that come of it.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::cnf::Cnf;
use crate::convert::Tracker;
use crate::elab::{Elaboration, Prepared, Trimmed};
use crate::error::{Error, Place, Result, Status};
use crate::format::files::ProofFile;
use crate::format::outputs::{self, Holds};
use crate::format::{LratWriter, ProofWriter, Reader, Syntax, dimacs};
use crate::io::{Input, Output, Source};
use crate::options::Options;
use crate::report::Report;
use crate::step::{ClauseId, Sink, Step};

/// Verifies a FRAT, DRAT or DPR proof, and writes it to `lrat` as trimmed LRAT or LPR.
///
/// Without a CNF, the proof's `o` steps are the formula, numbered as [`to_cnf`](crate::to_cnf) writes them.
pub fn elaborate(proof: &Path, cnf: Option<&Path>, lrat: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let cnf = cnf.or(options.cnf.as_deref());
        protect_outputs(&[Some(proof), cnf], lrat, options)?;
        let file = ProofFile::open(proof, options)?;
        job.elaborate(file, cnf.map(|path| job.read_cnf(path)).transpose()?, lrat)
    })
}

/// Verifies a proof, and writes it trimmed and fully hinted. DRAT needs the option `cnf`.
pub fn refrat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    let mut options = options.clone();
    options.lemmas = Some(output.into());
    elaborate(proof, None, None, &options)
}

pub(super) fn protect_outputs(inputs: &[Option<&Path>], lrat: Option<&Path>, options: &Options) -> Result<()> {
    let (lemmas, core) = (options.lemmas.as_deref(), options.core.as_deref());
    outputs::protect(inputs, &[(lrat, Holds::Lrat), (lemmas, Holds::Proof), (core, Holds::Cnf)])
}

/// Opened before the work, so that a wrong path fails at once.
pub(super) struct Outputs {
    lrat: Option<Output>,
    core: Option<Output>,
    lemmas: Option<Output>,
}

impl Outputs {
    pub fn create(lrat: Option<&Path>, options: &Options) -> Result<Self> {
        let create = |path: Option<&Path>, holds| path.map(|path| outputs::create(path, holds, options)).transpose();
        Ok(Self {
            lrat: create(lrat, Holds::Lrat)?,
            core: create(options.core.as_deref(), Holds::Cnf)?,
            lemmas: create(options.lemmas.as_deref(), Holds::Proof)?,
        })
    }
}

impl Job<'_> {
    pub(super) fn elaborate(&mut self, mut file: ProofFile, cnf: Option<Arc<Cnf>>, lrat: Option<&Path>) -> Result<()> {
        if cnf.is_none() {
            file.expect_frat("that needs its CNF")?;
        }
        let (options, advice) = (self.options, file.advice());
        let outputs = Outputs::create(lrat, options)?;
        let proof = match cnf.as_deref().filter(|_| !file.is_frat()) {
            Some(cnf) => Prepared::of_drat(file, cnf, options, &self.monitor, &mut self.report).map_err(&advice)?,
            None => Prepared::of_frat(file, options, &self.monitor, &mut self.report)?,
        };
        let elaboration = Elaboration { proof: &proof, cnf: cnf.as_ref(), options, monitor: &self.monitor };
        let trimmed = elaboration.run(&mut self.report).map_err(advice)?;
        drop(proof);
        self.publish(&trimmed, outputs)
    }

    /// Writes every output, and only then gives them their names.
    pub(super) fn publish(&mut self, trimmed: &Trimmed, outputs: Outputs) -> Result<()> {
        let lrat = match outputs.lrat {
            output if self.options.verify => self.write_checked_lrat(trimmed, output)?,
            output => output.map(|output| self.write_lrat(trimmed, output)).transpose()?,
        };
        let clauses = trimmed.core().map(|index| trimmed.cnf.clause(index));
        let core = outputs.core.map(|output| dimacs::write(output, trimmed.cnf.variables, clauses)).transpose()?;
        let lemmas = outputs.lemmas.map(|output| self.write_lemmas(trimmed, output)).transpose()?;
        self.options.cancel.check()?;
        [lrat, core, lemmas].into_iter().flatten().try_for_each(Output::publish)?;
        self.report.verified = 1;
        Ok(())
    }

    fn write_lrat(&self, trimmed: &Trimmed, output: Output) -> Result<Output> {
        let threaded = self.threaded() && self.report.core_lemmas > 1000;
        let mut writer = LratWriter::new(output, self.options.lrat_encoding(), trimmed.cnf.len(), threaded)?;
        trimmed.write_lrat(&mut writer, self.options, &self.monitor)?;
        writer.finish()
    }

    /// The LRAT goes to temporary storage first, so that not even a pipe gets it unchecked.
    fn write_checked_lrat(&self, trimmed: &Trimmed, output: Option<Output>) -> Result<Option<Output>> {
        let written = self.write_lrat(trimmed, Output::scratch(self.options, 0)?)?.into_written()?;
        let written = Source::from(written.ok_or_else(|| Error::misuse("the LRAT cannot be read back"))?.bytes);
        let input = || Input::new(written.clone(), &self.options.cancel);
        let mut second = Job { options: self.options, monitor: self.options.monitor(), report: Report::default() };
        let (checker, reader) =
            (second.checker(&trimmed.cnf), Reader::new(input()?, Syntax::Lrat, self.options.lrat_encoding(), false));
        second.check(checker, reader).map_err(|error| match error.blames_input() {
            true => {
                Error::new(Status::Internal, format!("internal error, please report it: our LRAT is refused: {error}"))
            }
            false => error,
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

    fn write_lemmas(&self, trimmed: &Trimmed, output: Output) -> Result<Output> {
        let (mut writer, mut tracker) =
            (ProofWriter::new(output, self.options.proof_format, false)?, Tracker::default());
        // In DRAT all of the CNF is live, and a RAT step may hold only without the unused clauses.
        if !self.options.proof_format.is_frat() && self.report.rat_lemmas + self.report.pr_lemmas > 0 {
            trimmed.unused().try_for_each(|index| {
                writer.take(Step::Delete(ClauseId::NONE, trimmed.cnf.clause(index)), Place::NOWHERE)
            })?;
        }
        trimmed.feed(&mut |step: Step, place| tracker.take(step, place, &mut writer), self.options, &self.monitor)?;
        tracker.finish(&mut writer)?;
        writer.finish()
    }
}
