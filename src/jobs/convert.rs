//! The jobs that pass over a proof once, and check nothing but its syntax.

use super::Job;
use crate::base::{Error, Result};
use crate::convert::{PrToRat, Steps, number};
use crate::format::outputs::{self, Holds};
use crate::format::{ProofFile, ProofWriter, Wanted, dimacs, with_lsr_letters};
use crate::io::{Source, Target};
use crate::options::{Dialect, Format, Options};
use crate::proof::{ClauseId, Cnf, Place, Problem, Report, Sink, Step};
use crate::verify::Verdict;

pub(crate) fn from_drat(cnf: &Source, drat: &Source, frat: &Target, options: &Options) -> Result<Report> {
    Job::run("from-drat", options, |job| job.write_numbered((cnf, drat), frat, None))
}

pub(crate) fn from_pr(cnf: &Source, dpr: &Source, frat: &Target, options: &Options) -> Result<Report> {
    Job::run("from-pr", options, |job| job.write_numbered((cnf, dpr), frat, Some(PrToRat::default())))
}

pub(crate) fn strip(frat: &Source, output: &Target, options: &Options) -> Result<Report> {
    Job::run("strip-frat", options, |job| job.copy(frat, output, |step| step.without_hints()))
}

pub(crate) fn cat(proof: &Source, output: &Target, options: &Options) -> Result<Report> {
    Job::run("cat", options, |job| job.copy(proof, output, |step| step))
}

pub(crate) fn to_cnf(frat: &Source, output: &Target, options: &Options) -> Result<Report> {
    Job::run("to-cnf", options, |job| {
        outputs::protect(&[Some(frat)], &[(Some(output), Holds::Cnf)])?;
        let (mut file, mut cnf) = (job.open(frat, Wanted::Proof)?, Cnf::default());
        file.expect_frat("that does not hold its formula")?;
        let output = job.create(output, Holds::Cnf)?;
        job.read(file, |step, _| {
            cnf.push_if_original(step);
            Ok(())
        })?;
        dimacs::write(output, &cnf)?.publish().map(|()| None)
    })
}

impl Job {
    /// Hands `take` the steps as the file has them, and counts those steps.
    pub(super) fn read(&mut self, file: ProofFile, mut take: impl FnMut(Step, Place) -> Result<()>) -> Result<()> {
        let doubts = file.doubts();
        let outcome =
            file.reader().feed(self.settings.resources.overlaps_io(), &self.monitor, &mut |step: Step, place| {
                self.report.count(&step);
                take(step, place)
            });
        outcome.map_err(doubts)
    }

    fn copy(&mut self, proof: &Source, output: &Target, change: fn(Step) -> Step) -> Result<Verdict> {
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
        let mut writer = ProofWriter::new(self.create(output, Holds::Proof)?, format)?;
        let findings = file.findings();
        self.read(file, |step, _| {
            writer.use_lsr_letters(findings.is_sr());
            // An original without an id is a `t` step of DRAT.
            if let Step::Original(ClauseId::NONE, lits) = step {
                return writer.write_axiom(ClauseId::NONE, lits);
            }
            writer.write(change(step))
        })?;
        with_lsr_letters(writer.letters, writer.finish()?, &self.monitor.cancel)?.publish().map(|()| None)
    }

    /// Writes DRAT or LRAT as FRAT. With a `converter`, the PR steps become RAT steps on the way.
    fn write_numbered(
        &mut self,
        (cnf, proof): (&Source, &Source),
        frat: &Target,
        mut converter: Option<PrToRat>,
    ) -> Result<Verdict> {
        outputs::protect(&[Some(cnf), Some(proof)], &[(Some(frat), Holds::Proof)])?;
        let (file, problem) = self.open_with_problem(proof, Some(cnf))?;
        if file.is_frat() {
            return Err(Error::misuse("this is FRAT already, but DRAT or DPR belongs here").in_file(&file.name()));
        } else if file.dialect() != Dialect::Lrat && problem.cnf.iter().any(|cnf| cnf.xors().len() > 0) {
            let cause = "it has `x` lines, but DRAT proofs and cube runs need a CNF of clauses only";
            return Err(Error::malformed(cause).in_file(&cnf.name()));
        } else if file.dialect() == Dialect::Lrat && converter.is_some() {
            let cause = "this is LRAT or LPR, but DPR belongs here; `frat elab --plain` is the job for it";
            return Err(Error::misuse(cause).in_file(&file.name()));
        }
        let mut writer = ProofWriter::new(self.create(frat, Holds::Proof)?, self.converted_format()?)?;
        let mut write = |step: Step, place| match &mut converter {
            Some(converter) => converter.take(step, place, &mut writer),
            None => writer.take(step, place),
        };
        let add_doubts = file.doubts();
        let numbered =
            number(Steps::File(file.reader(), "reading"), &problem, &self.settings, &self.monitor, &mut write);
        if numbered.file_counts.originals > 0 {
            self.monitor.warn(
                "the `t` steps have become originals; elaborate the FRAT with its CNF and the option `axioms`, \
                since without a CNF all originals count as the formula",
            );
        }
        self.report.absorb(numbered.file_counts);
        self.report.absorb(numbered.skipped_deletions);
        numbered.outcome.map_err(add_doubts)?;
        writer.finish()?.publish().map(|()| None)
    }
}
