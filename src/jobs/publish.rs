//! The files that are written from a verified proof.

use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result, Status};
use crate::convert::{Numbering, ResolutionTrace, track};
use crate::format::outputs::{self, Holds};
use crate::format::{Decoding, Form, LratWriter, ProofWriter, Reader, dimacs, numbers};
use crate::io::{Compression, Input, Output, Source, Target};
use crate::options::{Dialect, Encoding, LratForm, Rules};
use crate::proof::{ClauseId, Place, Problem, Report, Sink, Step};
use crate::verify::{TrimmedProof, Verdict, Verified, check_lrat};

/// The outputs are created before the work, so that a wrong path fails at once.
pub(super) struct Outputs {
    /// Only closing a writer can ask for more than one.
    lrat: Vec<Output>,
    /// In the order of [`Job::other_targets`].
    others: [Option<Output>; 6],
}

impl Job {
    pub(super) fn other_targets(&self) -> [(Option<&Target>, Holds); 6] {
        let settings = &self.settings;
        [
            (settings.lemmas.as_ref(), Holds::Proof),
            (settings.core.as_ref(), Holds::Cnf),
            (settings.core_ids.as_ref(), Holds::Numbers),
            (settings.trace.as_ref(), Holds::Numbers),
            (settings.axioms.as_ref(), Holds::Cnf),
            (settings.cnf_out.as_ref(), Holds::Cnf),
        ]
    }

    pub(super) fn protect_outputs(&self, inputs: &[Option<&Source>], lrat: &[&Target]) -> Result<()> {
        let LratForm { encoding, has_comments } = self.settings.lrat_form;
        if has_comments && encoding == Encoding::Text && self.settings.cnf_out.is_some() {
            return Err(Error::misuse(
                "the option `cnf-out` excludes `comments`, since cake_lpr refuses comments in LRAT",
            ));
        }
        let targets = lrat.iter().map(|&target| (Some(target), Holds::Lrat)).chain(self.other_targets());
        outputs::protect(inputs, &targets.collect::<Vec<_>>())
    }

    pub(super) fn create_outputs(&self, lrat: &[&Target]) -> Result<Outputs> {
        let lrat = lrat.iter().map(|target| self.create(target, Holds::Lrat)).collect::<Result<_>>()?;
        let [lemmas, core, core_ids, trace, axioms, cnf_out] =
            self.other_targets().map(|(target, holds)| target.map(|target| self.create(target, holds)).transpose());
        Ok(Outputs { lrat, others: [lemmas?, core?, core_ids?, trace?, axioms?, cnf_out?] })
    }

    /// For a job that writes LRAT: warns if the user could not have cake_lpr check that LRAT against the CNF.
    pub(super) fn warn_if_untidy(&self, problem: &Problem) {
        let fault = problem.cnf.as_ref().and_then(|cnf| cnf.untidiness.clone());
        fault.into_iter().for_each(|fault| self.advise_cnf_out(fault));
    }

    fn advise_cnf_out(&self, fault: Error) {
        if self.settings.cnf_out.is_none() {
            self.monitor
                .warn(fault.note("cake_lpr refuses such a CNF, and the option `cnf-out` writes one that it takes"));
        }
    }

    /// Writes every output, and only then gives the outputs their names.
    pub(super) fn publish(&mut self, proof: Verified<TrimmedProof>, outputs: Outputs) -> Result<Verdict> {
        let (proof, [lemmas, core, core_ids, trace, axioms, cnf_out]) = (&self.rewrite(proof)?, outputs.others);
        let ids: Vec<u64> = proof.core().map(|index| ClauseId::of_cnf_index(index).0).collect();
        if !outputs.lrat.is_empty() && proof.cnf().xors().len() > 0 && proof.rules.xor == 0 {
            self.advise_cnf_out(Error::malformed("the CNF has `x` lines, although the LRAT has no XOR step"));
        }
        let lrat = self.write_final_lrat(proof, outputs.lrat)?;
        let others = [
            lemmas.map(|output| self.write_lemmas(proof, output)).transpose()?,
            core.map(|output| dimacs::write(output, &proof.cnf().part(proof.core(), proof.core_xors()))).transpose()?,
            core_ids.map(|output| numbers::write_list(output, &ids)).transpose()?,
            trace.map(|output| self.write_trace(proof, output)).transpose()?,
            axioms.map(|output| dimacs::write_axioms(output, proof.cnf())).transpose()?,
            cnf_out.map(|output| write_formula_of_lrat(proof, output)).transpose()?,
        ];
        self.monitor.cancel.check()?;
        lrat.into_iter().chain(others.into_iter().flatten()).try_for_each(Output::publish)?;
        self.report.core_ids = ids;
        Ok(proof.verdict())
    }

    fn write_trace(&self, trimmed: &Verified<TrimmedProof>, output: Output) -> Result<Output> {
        if trimmed.rules.xor > 0 {
            return Err(Error::misuse("the refutation needs XOR steps, which a trace cannot hold"));
        } else if trimmed.rules.has_redundancy() {
            self.monitor.warn("the trace has steps that are no resolutions; the option `rup-only` names one");
        }
        let mut trace = ResolutionTrace::new(output)?;
        trimmed.feed(&mut trace, &self.monitor)?;
        trace.finish()
    }

    /// Writes the LRAT to each of the `outputs`. Under the option `verify`, the LRAT goes to temporary storage and is checked
    /// there first, so that not even a pipe gets it unchecked.
    pub(super) fn write_final_lrat(
        &self,
        trimmed: &Verified<TrimmedProof>,
        outputs: Vec<Output>,
    ) -> Result<Vec<Output>> {
        if !self.settings.checks_own_lrat {
            return outputs.into_iter().map(|output| self.write_lrat(trimmed, output)).collect();
        }
        let scratch = Output::scratch(&self.settings.resources.temporary, Compression::None)?;
        let written = self.write_lrat(trimmed, scratch)?.into_written()?;
        let written = Source::from(written.expect("temporary storage can be read back").bytes);
        let input = || Input::new(&written, &self.monitor.cancel);
        let form = Form::new(Dialect::Lrat, self.lrat_encoding(trimmed)?);
        let reader = Reader::new(input()?, Decoding::new(form, self.monitor.warnings.clone()));
        let (mut cnf, (units, assumptions)) = (Arc::clone(trimmed.cnf()), trimmed.units_and_assumptions_of_lrat());
        if !units.is_empty() {
            let mut with_units = cnf.part(0..cnf.len(), 0..cnf.xors().len());
            units.chunks(1).for_each(|unit| with_units.push(unit));
            cnf = Arc::new(with_units);
        }
        check_lrat(reader, (cnf, assumptions), &self.settings, &self.monitor, &mut Report::default()).map_err(
            |error| {
                let cause = format!("internal error, please report it: our LRAT is refused: {error}");
                if error.blames_input() { Error::new(Status::Internal, cause) } else { error }
            },
        )?;
        let copy = |mut output: Output| {
            input()?.copy_rest(|block| output.write(block))?;
            output.finish().map(|()| output)
        };
        outputs.into_iter().map(copy).collect()
    }

    /// Refuses a refutation with XOR steps that XLRUP cannot hold.
    fn lrat_encoding(&self, trimmed: &Verified<TrimmedProof>) -> Result<Encoding> {
        let (rules, wanted) = (trimmed.rules, self.settings.lrat_form.encoding);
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

    fn write_lrat(&self, trimmed: &Verified<TrimmedProof>, output: Output) -> Result<Output> {
        let has_thread = self.settings.resources.overlaps_io() && self.report.core_lemmas > 1000;
        let form = LratForm { encoding: self.lrat_encoding(trimmed)?, ..self.settings.lrat_form };
        let clauses = trimmed.cnf().len() + trimmed.units_and_assumptions_of_lrat().0.len();
        let mut writer = LratWriter::new(output, form, clauses, has_thread)?;
        let is_sr_input = self.findings.borrow().iter().any(|findings| findings.is_sr());
        writer.use_lsr_letters(trimmed.rules.sr > 0 || (is_sr_input && !self.settings.writes_plain_lrat));
        trimmed.write_lrat(&mut writer, &self.monitor)?;
        writer.finish()
    }

    fn write_lemmas(&self, trimmed: &Verified<TrimmedProof>, output: Output) -> Result<Output> {
        let format = self.converted_format()?;
        let mut writer = ProofWriter::new(output, format)?;
        if format.is_frat() {
            track(&mut writer, |sink| trimmed.feed(sink, &self.monitor))?;
        } else {
            self.write_drat(trimmed, &mut writer)?;
        }
        writer.finish()
    }

    /// DRAT checkers ignore the deletion of a clause that is unit at the root, and `drat-trim -W` stops at one. So the
    /// steps go through the numbering that reads DRAT, which leaves out just those deletions.
    fn write_drat(&self, trimmed: &Verified<TrimmedProof>, writer: &mut ProofWriter) -> Result<()> {
        let mut numbering = Numbering::new(Dialect::Drat, Rules::default());
        numbering.begin(trimmed.cnf(), &[], writer)?;
        // In DRAT all of the CNF is live, and a RAT step may hold only without the unused clauses.
        for index in trimmed.unused().filter(|_| trimmed.rules.has_redundancy()) {
            numbering.take(Step::Delete(ClauseId::NONE, trimmed.cnf().clause(index)), Place::NOWHERE, writer)?;
        }
        let mut take = |step: Step, place| match step {
            // The writer refuses these steps by name.
            _ if step.involves_xors() => writer.take(step, place),
            Step::Original(id, lits) if trimmed.cnf().axioms().contains(&(id.0 as usize - 1)) => {
                numbering.take(step, place, writer).and_then(|()| writer.write_axiom(id, lits))
            }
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

/// Writes the file of the option `cnf-out`. cake_lpr refuses `x` lines, so they are written only for XLRUP. They take no
/// clause numbers, so leaving them out does not change what the LRAT cites.
fn write_formula_of_lrat(trimmed: &Verified<TrimmedProof>, output: Output) -> Result<Output> {
    let write = if trimmed.rules.xor > 0 { dimacs::write_with_units } else { dimacs::write_clauses };
    write(output, trimmed.cnf(), trimmed.units_and_assumptions_of_lrat().0)
}
