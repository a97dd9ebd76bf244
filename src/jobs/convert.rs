//! The jobs that pass over a proof once, and check nothing but its syntax.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::convert::{PrToRat, ToFrat, read_counting};
use crate::format::outputs::{self, Holds};
use crate::format::{ProofFile, ProofWriter, Wanted, dimacs, with_lsr_letters};
use crate::options::{Dialect, Format, Options};
use crate::proof::{Cnf, Place, Problem, Report, Sink, Step, XorKind};

/// Turns DRAT or DPR into FRAT without hints, or LRAT into FRAT with its hints.
pub fn from_drat(cnf: &Path, drat: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        job.number((cnf, options.assumptions()), (drat, true), frat, |step, place, writer| writer.take(step, place))
    })
}

/// Turns DPR into FRAT in which every PR step has become RAT steps, so that it elaborates to plain LRAT.
pub fn from_pr(cnf: &Path, dpr: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let mut converter = PrToRat::default();
        job.number((cnf, options.assumptions()), (dpr, false), frat, |step, place, writer| {
            converter.take(step, place, writer)
        })
    })
}

/// Copies a FRAT or LRAT proof without its hints.
pub fn strip(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.copy(frat, output, |step| step.without_hints()))
}

/// Copies a proof in the format that the option `proof-format` names. DRAT stays DRAT, and LRAT stays LRAT.
pub fn cat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.copy(proof, output, |step| step))
}

/// Writes the `o` steps of a FRAT proof as DIMACS.
pub fn to_cnf(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(frat)], &[(Some(output), Holds::Cnf)])?;
        let (mut file, mut cnf) = (job.open(frat, Wanted::Proof)?, Cnf::default());
        file.expect_frat("that does not hold its formula")?;
        let output = job.create(output, Holds::Cnf)?;
        job.read(file, |step, _| {
            if let Some(lits) = step.original() {
                cnf.push(lits);
            } else if let Some(xor) = step.xor().filter(|xor| xor.kind == XorKind::Original) {
                cnf.push_xor(xor.lits);
            }
            Ok(())
        })?;
        dimacs::write(output, &cnf)?.publish()
    })
}

impl Job {
    pub(super) fn read(&mut self, file: ProofFile, mut take: impl FnMut(Step, Place) -> Result<()>) -> Result<()> {
        let advice = file.advice();
        let outcome = file.reader().feed(self.settings.overlaps_io, &self.monitor, &mut |step: Step, place| {
            self.report.count(&step);
            take(step, place)
        });
        outcome.map_err(advice)
    }

    fn copy(&mut self, proof: &Path, output: &Path, change: fn(Step) -> Step) -> Result<()> {
        outputs::protect(&[Some(proof)], &[(Some(output), Holds::Proof)])?;
        let (mut file, wanted) = (self.open(proof, Wanted::Proof)?, self.converted_format()?);
        self.settle(&mut file, &Problem::default())?;
        let (found, asked) = (file.dialect().name(), wanted.dialect.map(Dialect::name));
        if let Some(asked) = asked.filter(|&asked| !file.is_frat() && asked != found) {
            let cause =
                format!("this is {found}, which cannot become {asked} without its CNF; `frat from-drat` takes both");
            return Err(Error::misuse(cause).in_file(&file.name()));
        }
        let format = if file.is_frat() { wanted } else { Format { dialect: Some(file.dialect()), ..wanted } };
        let mut writer = ProofWriter::new(self.create(output, Holds::Proof)?, format, false)?;
        let findings = file.findings();
        self.read(file, |step, _| {
            writer.use_lsr_letters(findings.is_sr());
            writer.write(change(step))
        })?;
        let (is_mixed, output) = (writer.has_mixed_letters(), writer.finish()?);
        if is_mixed { with_lsr_letters(output, &self.monitor.cancel)? } else { output }.publish()
    }

    /// Turns a proof into FRAT, and has `emit` write each step.
    fn number(
        &mut self,
        (cnf, assumptions): (&Path, &[i32]),
        (drat, may_be_lrat): (&Path, bool),
        frat: &Path,
        mut emit: impl FnMut(Step, Place, &mut ProofWriter) -> Result<()>,
    ) -> Result<()> {
        outputs::protect(&[Some(cnf), Some(drat)], &[(Some(frat), Holds::Proof)])?;
        let mut file = self.open(drat, Wanted::Proof)?;
        let (cnf_name, cnf) = (cnf.display().to_string(), self.read_cnf(cnf)?);
        self.settle(&mut file, &Problem::new(Some(Arc::clone(&cnf)), assumptions))?;
        if file.is_frat() {
            return Err(Error::misuse("this is FRAT already, but DRAT or DPR belongs here").in_file(&file.name()));
        } else if file.dialect() != Dialect::Lrat && cnf.xors().len() > 0 {
            return Err(Error::malformed("it has `x` lines, but DRAT proofs and cube runs need a CNF of clauses only")
                .in_file(&cnf_name));
        } else if file.dialect() == Dialect::Lrat && !may_be_lrat {
            let cause = "this is LRAT or LPR, but DPR belongs here; `frat elab --plain` is the job for it";
            return Err(Error::misuse(cause).in_file(&file.name()));
        }
        let mut writer = ProofWriter::new(self.create(frat, Holds::Proof)?, self.converted_format()?, false)?;
        let (sink, add_advice) = (&mut |step: Step, place| emit(step, place, &mut writer), file.advice());
        let Self { settings, monitor, report, .. } = self;
        let mut converter = ToFrat::begin(file.dialect(), settings.rules, (&cnf, assumptions), sink)?;
        read_counting(file.reader(), settings, monitor, report, |batch| converter.take_all(batch, sink))
            .map_err(add_advice)?;
        converter.finish(sink)?;
        converter.report(report);
        writer.finish()?.publish()
    }
}
