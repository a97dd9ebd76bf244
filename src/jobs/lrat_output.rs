//! Writing a verified proof as LRAT, or as the extension of LRAT that its steps need.

use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result, Status};
use crate::format::{Decoding, Form, LratWriter, Reader};
use crate::io::{Compression, Input, Output, Source};
use crate::options::{Dialect, Encoding, LratForm};
use crate::proof::Report;
use crate::verify::{TrimmedProof, Verified, check_lrat};

/// Where an LRAT goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LratFor {
    /// A file that the user has named. The options alone decide its form.
    User,
    /// A bundle, whose proof an outside checker must take as it is. So that proof ends in the empty clause, has no
    /// comments, and has the step letters of lsr-check only if it has an SR step.
    Bundle,
}

impl Job {
    /// The unit clauses that the formula of the LRAT has after its other clauses, and the assumptions that are left for
    /// the LRAT to negate. One of the two lists is all the assumptions, and the other is empty.
    fn units_and_assumptions<'a>(&self, trimmed: &'a TrimmedProof, purpose: LratFor) -> (&'a [i32], &'a [i32]) {
        let has_units = self.settings.has_assumptions_as_units || purpose == LratFor::Bundle;
        if has_units { (trimmed.assumptions(), &[]) } else { (&[], trimmed.assumptions()) }
    }

    /// Writes the LRAT to each of the `outputs`. Under the option `verify`, the LRAT goes to temporary storage and is
    /// checked there first, so that not even a pipe gets it unchecked.
    pub(super) fn write_final_lrat(
        &self,
        trimmed: &Verified<TrimmedProof>,
        outputs: Vec<Output>,
        purpose: LratFor,
    ) -> Result<Vec<Output>> {
        if !self.settings.checks_own_lrat {
            return outputs.into_iter().map(|output| self.write_lrat(trimmed, output, purpose)).collect();
        }
        let scratch = Output::scratch(&self.settings.resources.temporary, Compression::None)?;
        let written = self.write_lrat(trimmed, scratch, purpose)?.into_written()?;
        let written = Source::from(written.expect("temporary storage can be read back").bytes);
        let input = || Input::new(&written, &self.monitor.cancel);
        let form = Form::new(Dialect::Lrat, self.lrat_encoding(trimmed)?);
        let reader = Reader::new(input()?, Decoding::new(form, self.monitor.warnings.clone()));
        let (mut cnf, (units, assumptions)) = (Arc::clone(trimmed.cnf()), self.units_and_assumptions(trimmed, purpose));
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

    fn write_lrat(&self, trimmed: &Verified<TrimmedProof>, output: Output, purpose: LratFor) -> Result<Output> {
        let has_thread = self.settings.resources.overlaps_io() && self.report.core_lemmas > 1000;
        let has_comments = self.settings.lrat_form.has_comments && purpose == LratFor::User;
        let form = LratForm { encoding: self.lrat_encoding(trimmed)?, has_comments };
        let (units, _) = self.units_and_assumptions(trimmed, purpose);
        let mut writer = LratWriter::new(output, form, trimmed.cnf().len() + units.len(), has_thread)?;
        let is_sr_input = purpose == LratFor::User && self.findings.borrow().iter().any(|findings| findings.is_sr());
        writer.use_lsr_letters(trimmed.rules.sr > 0 || (is_sr_input && !self.settings.writes_plain_lrat));
        trimmed.write_lrat(&mut writer, units, &self.monitor)?;
        writer.finish()
    }
}
