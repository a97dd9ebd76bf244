//! The jobs that pass over a proof once, and check nothing but its syntax.

use std::path::Path;

use super::Job;
use crate::cnf::Cnf;
use crate::convert::{DratNumbering, PrToRat, Ranking};
use crate::error::{Error, Result};
use crate::format::files::ProofFile;
use crate::format::outputs::{self, Holds};
use crate::format::{ProofWriter, dimacs};
use crate::io::Source;
use crate::options::Options;
use crate::place::Place;
use crate::report::Report;
use crate::settings::Format;
use crate::step::{Sink, Step};

/// Turns DRAT or DPR into FRAT without hints.
pub fn from_drat(cnf: &Path, drat: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        job.number((cnf, options.assumptions()), drat, frat, |step, place, writer| writer.take(step, place))
    })
}

/// Turns DPR into FRAT in which every PR step has become RAT steps, so that it elaborates to plain LRAT.
pub fn from_pr(cnf: &Path, dpr: &Path, frat: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        let mut converter = PrToRat::default();
        job.number((cnf, options.assumptions()), dpr, frat, |step, place, writer| converter.take(step, place, writer))
    })
}

/// Copies a FRAT proof without its hints.
pub fn strip(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.copy(frat, output, |step| step.without_hints()))
}

/// Copies a proof in the format that the option `proof-format` names. DRAT stays DRAT.
pub fn cat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| job.copy(proof, output, |step| step))
}

/// Writes the `o` steps of a FRAT proof as DIMACS.
pub fn to_cnf(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(frat)], &[(Some(output), Holds::Cnf)])?;
        let (mut file, mut cnf) = (job.open_proof(Source::open(frat)?)?, Cnf::default());
        file.expect_frat("that does not hold its formula")?;
        let output = job.create(output, Holds::Cnf)?;
        job.read(file, |step, _| {
            if let Some(lits) = step.original() {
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
        let (file, mut ranking, mut live, mut peak) =
            (job.open_proof(Source::open(proof)?)?, Ranking::default(), 0u64, 0);
        let is_frat = file.is_frat();
        job.read(file, |step, _| {
            match step {
                Step::Original(..) | Step::Add(_) => live += 1,
                Step::Delete(..) | Step::Finalize(..) => live = live.saturating_sub(1),
                Step::DeleteIds(ids) => live = live.saturating_sub(ids.len() as u64),
                Step::Replace(_)
                | Step::Relocate(_)
                | Step::Comment(_)
                | Step::Tag(_)
                | Step::Query(_)
                | Step::Answer(_)
                | Step::Weaken(_)
                | Step::Restore(_) => {}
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

impl Job {
    fn read(&mut self, file: ProofFile, mut take: impl FnMut(Step, Place) -> Result<()>) -> Result<()> {
        let advice = file.advice();
        let outcome = file.reader().feed(self.settings.overlaps_io, &self.monitor, &mut |step: Step, place| {
            self.report.count(&step);
            take(step, place)
        });
        outcome.map_err(advice)
    }

    fn copy(&mut self, proof: &Path, output: &Path, change: fn(Step) -> Step) -> Result<()> {
        outputs::protect(&[Some(proof)], &[(Some(output), Holds::Proof)])?;
        let (file, wanted) = (self.open_proof(Source::open(proof)?)?, self.converted_format()?);
        let format = if file.is_frat() { wanted } else { Format { dialect: Some(file.dialect), ..wanted } };
        let mut writer = ProofWriter::new(self.create(output, Holds::Proof)?, format, false)?;
        self.read(file, |step, _| writer.write(change(step)))?;
        writer.finish()?.publish()
    }

    /// Gives the clauses of a DRAT proof ids, and has `emit` write each step.
    fn number(
        &mut self,
        (cnf, assumptions): (&Path, &[i32]),
        drat: &Path,
        frat: &Path,
        mut emit: impl FnMut(Step, Place, &mut ProofWriter) -> Result<()>,
    ) -> Result<()> {
        outputs::protect(&[Some(cnf), Some(drat)], &[(Some(frat), Holds::Proof)])?;
        let file = self.open_proof(Source::open(drat)?)?;
        if file.is_frat() {
            return Err(Error::misuse("this is FRAT already, but DRAT or DPR belongs here").in_file(&file.name()));
        }
        let (cnf, mut numbering) = (self.read_cnf(cnf)?, DratNumbering::new(self.settings.rules));
        let mut writer = ProofWriter::new(self.create(frat, Holds::Proof)?, self.converted_format()?, false)?;
        let sink = &mut |step: Step, place| emit(step, place, &mut writer);
        numbering.begin(&cnf, assumptions, sink)?;
        self.read(file, |step, place| numbering.take(step, place, sink))?;
        numbering.finish(sink)?;
        numbering.report(&mut self.report);
        writer.finish()?.publish()
    }
}
