//! The jobs that pass over a proof once, and check nothing but its syntax.

use std::path::Path;

use super::Job;
use crate::cnf::Cnf;
use crate::convert::{Ledger, PrToRat, Ranking};
use crate::error::{Error, Place, Result};
use crate::format::files::ProofFile;
use crate::format::outputs::{self, Holds};
use crate::format::{ProofWriter, dimacs};
use crate::options::{Format, Options};
use crate::report::Report;
use crate::step::{Lemma, Sink, Step};

/// Turns DRAT or DPR into FRAT without hints.
pub fn from_drat(cnf: &Path, drat: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.number(cnf, drat, frat, |step, place, writer| writer.take(step, place)))
}

/// Turns DPR into FRAT in which every PR step has become RAT steps, so that it elaborates to plain LRAT.
pub fn from_pr(cnf: &Path, dpr: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let mut converter = PrToRat::default();
        job.number(cnf, dpr, frat, |step, place, writer| converter.take(step, place, writer))
    })
}

/// Copies a FRAT proof without its hints.
pub fn strip(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        job.copy(frat, output, |step| {
            if let Step::Add(lemma) = step { Step::Add(Lemma { hints: &[], ..lemma }) } else { step }
        })
    })
}

/// Copies a proof in the format that the option `proof-format` names. DRAT stays DRAT.
pub fn cat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.copy(proof, output, |step| step))
}

/// Writes the `o` steps of a FRAT proof as DIMACS.
pub fn to_cnf(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(frat)], &[(Some(output), Holds::Cnf)])?;
        let (mut file, mut cnf) = (ProofFile::open(frat, options)?, Cnf::default());
        file.expect_frat("that does not hold its formula")?;
        let output = outputs::create(output, Holds::Cnf, options)?;
        job.read(file, |step, _| {
            if let Step::Original(_, lits) = step {
                cnf.push(lits);
            }
            Ok(())
        })?;
        dimacs::write(output, cnf.variables, cnf.clauses())?.publish()
    })
}

/// Counts a proof's steps, and ranks its tags by their lemmas without hints.
pub fn stat(proof: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let (file, mut ranking, mut live, mut peak) = (ProofFile::open(proof, options)?, Ranking::default(), 0u64, 0);
        let is_frat = file.is_frat();
        job.read(file, |step, _| {
            match step {
                Step::Original(..) | Step::Add(_) => live += 1,
                Step::Delete(..) | Step::Finalize(..) => live = live.saturating_sub(1),
                _ => {}
            }
            peak = peak.max(live);
            ranking.forward(step);
            Ok(())
        })?;
        if is_frat {
            (job.report.peak_live, job.report.unfinalized) = (peak, live);
        }
        job.report.ranking = ranking.finish();
        Ok(())
    })
}

impl Job<'_> {
    fn read(&mut self, file: ProofFile, mut take: impl FnMut(Step, Place) -> Result<()>) -> Result<()> {
        let advice = file.advice();
        let outcome = file.reader().feed(self.threaded(), &self.monitor, &mut |step: Step, place| {
            self.report.count(&step);
            take(step, place)
        });
        outcome.map_err(advice)
    }

    fn copy(&mut self, proof: &Path, output: &Path, change: fn(Step) -> Step) -> Result<()> {
        outputs::protect(&[Some(proof)], &[(Some(output), Holds::Proof)])?;
        let (file, wanted) = (ProofFile::open(proof, self.options)?, self.options.proof_format);
        let format = if file.is_frat() { wanted } else { Format { dialect: Some(file.dialect), ..wanted } };
        let mut writer = ProofWriter::new(outputs::create(output, Holds::Proof, self.options)?, format, false)?;
        self.read(file, |step, _| writer.write(change(step)))?;
        writer.finish()?.publish()
    }

    /// Gives the clauses of a DRAT proof ids, and has `emit` write each step.
    fn number(
        &mut self,
        cnf: &Path,
        drat: &Path,
        frat: &Path,
        mut emit: impl FnMut(Step, Place, &mut ProofWriter) -> Result<()>,
    ) -> Result<()> {
        outputs::protect(&[Some(cnf), Some(drat)], &[(Some(frat), Holds::Proof)])?;
        let file = ProofFile::open(drat, self.options)?;
        if file.is_frat() {
            return Err(Error::misuse("this is FRAT already, but DRAT or DPR belongs here").in_file(&file.name()));
        }
        let (cnf, mut ledger) = (self.read_cnf(cnf)?, Ledger::new(self.options));
        let mut writer =
            ProofWriter::new(outputs::create(frat, Holds::Proof, self.options)?, self.options.proof_format, false)?;
        let sink = &mut |step: Step, place| emit(step, place, &mut writer);
        ledger.begin(&cnf, &self.options.assumptions, sink)?;
        self.read(file, |step, place| ledger.take(step, place, sink))?;
        ledger.finish(sink)?;
        ledger.report(&mut self.report);
        writer.finish()?.publish()
    }
}
