//! The files that come of a trimmed proof.

use std::path::Path;

use super::Job;
use super::rewrite::track;
use crate::base::{Error, Result, Status};
use crate::convert::{DratNumbering, ResolutionTrace};
use crate::format::outputs::{self, Holds};
use crate::format::{Decoding, Form, LratWriter, ProofWriter, Reader, dimacs, numbers};
use crate::io::{Input, Output, Source};
use crate::options::{Dialect, Encoding, Rules};
use crate::proof::{ClauseId, Place, Report, Sink, Step};
use crate::verify::TrimmedProof;

/// They are opened before the work, so that a wrong path fails at once.
pub(super) struct Outputs {
    lrat: Option<Output>,
    lemmas: Option<Output>,
    core: Option<Output>,
    core_ids: Option<Output>,
    trace: Option<Output>,
}

impl Job {
    /// In the order of the fields of [`Outputs`].
    fn output_paths<'a>(&'a self, lrat: Option<&'a Path>) -> [(Option<&'a Path>, Holds); 5] {
        let settings = &self.settings;
        [
            (lrat, Holds::Lrat),
            (settings.lemmas_path.as_deref(), Holds::Proof),
            (settings.core_path.as_deref(), Holds::Cnf),
            (settings.core_ids_path.as_deref(), Holds::Numbers),
            (settings.trace_path.as_deref(), Holds::Numbers),
        ]
    }

    pub(super) fn protect_outputs(&self, inputs: &[Option<&Path>], lrat: Option<&Path>) -> Result<()> {
        outputs::protect(inputs, &self.output_paths(lrat))
    }

    pub(super) fn create_outputs(&self, lrat: Option<&Path>) -> Result<Outputs> {
        let [lrat, lemmas, core, core_ids, trace] =
            self.output_paths(lrat).map(|(path, holds)| path.map(|path| self.create(path, holds)).transpose());
        Ok(Outputs { lrat: lrat?, lemmas: lemmas?, core: core?, core_ids: core_ids?, trace: trace? })
    }

    /// Writes every output, and only then gives them their names.
    pub(super) fn publish(&mut self, trimmed: TrimmedProof, outputs: Outputs) -> Result<()> {
        let trimmed = &self.rewrite(trimmed)?;
        let core_ids: Vec<u64> = trimmed.core().map(|index| ClauseId::of_cnf_index(index).0).collect();
        let core = || trimmed.cnf().part(trimmed.core(), trimmed.core_xors());
        let finished = [
            self.write_final_lrat(trimmed, outputs.lrat)?,
            outputs.lemmas.map(|output| self.write_lemmas(trimmed, output)).transpose()?,
            outputs.core.map(|output| dimacs::write(output, &core())).transpose()?,
            outputs.core_ids.map(|output| numbers::write_list(output, &core_ids)).transpose()?,
            outputs.trace.map(|output| self.write_trace(trimmed, output)).transpose()?,
        ];
        self.monitor.cancel.check()?;
        finished.into_iter().flatten().try_for_each(Output::publish)?;
        (self.report.verified, self.report.core_ids) = (1, core_ids);
        Ok(())
    }

    fn write_trace(&self, trimmed: &TrimmedProof, output: Output) -> Result<Output> {
        if trimmed.rules.xor > 0 {
            return Err(Error::misuse("the refutation needs XOR steps, which a trace cannot hold"));
        } else if trimmed.rules.has_redundancy() {
            self.monitor.warn("the trace has steps that are no resolutions; the option `rup-only` names one");
        }
        let mut trace = ResolutionTrace::new(output)?;
        trimmed.feed(&mut trace, &self.monitor)?;
        trace.finish()
    }

    /// Writes the LRAT if there is an `output`, and checks it first if the settings say so.
    pub(super) fn write_final_lrat(&self, trimmed: &TrimmedProof, output: Option<Output>) -> Result<Option<Output>> {
        if self.settings.checks_own_lrat {
            return self.write_checked_lrat(trimmed, output);
        }
        output.map(|output| self.write_lrat(trimmed, output)).transpose()
    }

    /// Refuses a refutation with XOR steps that XLRUP cannot hold.
    fn lrat_encoding(&self, trimmed: &TrimmedProof) -> Result<Encoding> {
        let (rules, wanted) = (trimmed.rules, self.settings.writing.lrat_encoding);
        let obstacle = if rules.xor == 0 {
            return Ok(wanted);
        } else if rules.has_redundancy() {
            "both XOR steps and RAT, PR or SR steps"
        } else if rules.xors_from_clauses > 0 && !trimmed.assumptions().is_empty() {
            "XORs that come from clauses under assumptions"
        } else {
            if wanted == Encoding::Binary {
                self.monitor.warn("XLRUP has no binary form, and is written as text");
            }
            return Ok(Encoding::Text);
        };
        let way_out = "the option `plain` gives LRAT instead, unless SR steps or `x` lines are needed";
        Err(Error::misuse(format!("the refutation needs {obstacle}, which XLRUP cannot hold; {way_out}")))
    }

    fn write_lrat(&self, trimmed: &TrimmedProof, output: Output) -> Result<Output> {
        let has_thread = self.settings.overlaps_io && self.report.core_lemmas > 1000;
        let mut writer = LratWriter::new(output, self.lrat_encoding(trimmed)?, trimmed.cnf().len(), has_thread)?;
        let is_sr_input = self.proofs.borrow().iter().any(|findings| findings.is_sr());
        writer.use_lsr_letters(trimmed.rules.sr > 0 || (is_sr_input && !self.settings.writes_plain_lrat));
        trimmed.write_lrat(&mut writer, self.settings.lrat_has_comments, &self.monitor)?;
        writer.finish()
    }

    /// The LRAT goes to temporary storage first, so that not even a pipe gets it unchecked.
    fn write_checked_lrat(&self, trimmed: &TrimmedProof, output: Option<Output>) -> Result<Option<Output>> {
        let written = self.write_lrat(trimmed, Output::scratch(&self.settings.temporary, 0)?)?.into_written()?;
        let written = Source::from(written.ok_or_else(|| Error::misuse("the LRAT cannot be read back"))?.bytes);
        let input = || Input::new(written.clone(), &self.monitor.cancel);
        let checker = self.start_checker(trimmed.cnf(), trimmed.assumptions());
        let form = Form::new(Dialect::Lrat, self.lrat_encoding(trimmed)?);
        let reader = Reader::new(input()?, Decoding::new(form, self.monitor.warnings.clone()));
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
        let mut writer = ProofWriter::new(output, format, false)?;
        if format.is_frat() {
            track(&mut writer, |sink| trimmed.feed(sink, &self.monitor))?;
        } else {
            self.write_drat(trimmed, &mut writer)?;
        }
        writer.finish()
    }

    /// DRAT checkers ignore the deletion of a clause that is unit at the root, and `drat-trim -W` stops at one. So the
    /// steps go through the numbering that reads DRAT, which leaves out just those deletions.
    fn write_drat(&self, trimmed: &TrimmedProof, writer: &mut ProofWriter) -> Result<()> {
        let mut numbering = DratNumbering::new(Rules::default());
        numbering.begin(trimmed.cnf(), &[], writer)?;
        // In DRAT all of the CNF is live, and a RAT step may hold only without the unused clauses.
        for index in trimmed.unused().filter(|_| trimmed.rules.has_redundancy()) {
            numbering.take(Step::Delete(ClauseId::NONE, trimmed.cnf().clause(index)), Place::NOWHERE, writer)?;
        }
        let mut take = |step: Step, place| match step {
            // The writer refuses these by name.
            _ if step.involves_xors() => writer.take(step, place),
            Step::Add(_) | Step::Delete(..) | Step::Comment(_) => numbering.take(step.without_hints(), place, writer),
            Step::Original(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Tag(_)
            | Step::DeleteIds(_)
            | Step::Replace(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => Ok(()),
        };
        track(&mut take, |sink| trimmed.feed(sink, &self.monitor))
    }
}
