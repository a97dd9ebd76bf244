//! Describing a proof: all of its steps, and then the part that its refutation uses.

use super::Job;
use crate::base::{Error, Result, Status, catch};
use crate::convert::Ranking;
use crate::format::outputs::Holds;
use crate::format::{ProofFile, Wanted, dimacs};
use crate::io::Source;
use crate::options::Options;
use crate::proof::{Problem, Report, Step};
use crate::verify::{Goal, Proof, trim_unchecked, verify};

pub(crate) fn stat(proof: &Source, options: &Options) -> Result<Report> {
    Job::run("stat", options, |job| {
        job.protect_outputs(&[Some(proof), job.settings.cnf.as_ref()], &[])?;
        let (mut file, problem) = (job.open(proof, Wanted::Proof)?, job.read_problem(job.settings.cnf.as_ref())?);
        job.settle(&mut file, &problem)?;
        job.spare_axioms_beside(&file);
        let has_ids = file.dialect().has_ids();
        if !has_ids && problem.cnf.is_none() {
            return job.count_steps(file).map(|_| None);
        }
        let [first, second] = file.twice(&job.settings.resources.temporary, &job.monitor)?;
        let has_empty_clause = job.count_steps(first)?;
        if has_empty_clause || !has_ids || !problem.assumptions.is_empty() {
            job.describe_core(second, problem)?;
        }
        Ok(None)
    })
}

impl Job {
    /// Returns whether there is an empty clause.
    fn count_steps(&mut self, file: ProofFile) -> Result<bool> {
        let (is_frat, mut ranking, mut sizes) = (file.is_frat(), Ranking::default(), Report::default());
        let (mut live, mut peak, mut has_empty_clause) = (0u64, 0, false);
        self.read(file, |step, _| {
            live += u64::from(step.original().is_some() || step.lemma().is_some());
            live = live.saturating_sub(matches!(step, Step::Delete(..) | Step::Finalize(..)).into());
            peak = peak.max(live);
            ranking.forward(step);
            if let Some(lemma) = step.lemma() {
                let (width, hints) = (lemma.lits.len() as u64, lemma.hints.len() as u64);
                (sizes.lemma_lits, sizes.max_width) = (sizes.lemma_lits + width, sizes.max_width.max(width));
                (sizes.hints, sizes.max_hints) = (sizes.hints + hints, sizes.max_hints.max(hints));
            }
            has_empty_clause |= step.lemma().map(|lemma| lemma.lits).or(step.original()).is_some_and(<[i32]>::is_empty);
            Ok(())
        })?;
        if is_frat {
            (sizes.peak_live, sizes.unfinalized) = (peak, live);
        }
        self.report.absorb(Report { ranking: ranking.finish(), ..sizes });
        Ok(has_empty_clause)
    }

    fn describe_core(&mut self, file: ProofFile, problem: Problem) -> Result<()> {
        let earlier_warnings = self.monitor.take_warnings();
        let outcome = catch(|| self.measure_core(file, problem));
        // What elaboration warns of is not this job's subject.
        self.monitor.take_warnings();
        earlier_warnings.into_iter().for_each(|warning| self.monitor.warn(warning));
        match outcome {
            Ok(Report {
                originals,
                core_xors,
                core_clauses,
                core_lemmas,
                core_hints,
                core_width,
                core_depth,
                core_axioms,
                ..
            }) => {
                let counted = Report { originals, core_xors, core_clauses, core_lemmas, ..Report::default() };
                self.report.absorb(Report { core_hints, core_width, core_depth, core_axioms, ..counted });
            }
            Err(error) if error.status() == Status::NoRefutation => {}
            Err(error) if error.blames_input() || error.is_exhaustion() => {
                self.monitor.warn(error.note("so its core is not described"));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn measure_core(&self, file: ProofFile, problem: Problem) -> Result<Report> {
        let Self { settings, monitor, .. } = self;
        let (trimmed, mut report) = if problem.cnf.is_none() && !file.is_frat() {
            let lrat = file.store(None, &settings.resources.temporary, monitor)?;
            let needs_cnf =
                || Error::invalid("this proof cannot be trimmed without its CNF").in_file(&lrat.stored.name);
            trim_unchecked(&lrat, &problem, settings, monitor)?.ok_or_else(needs_cnf)?
        } else {
            let (goal, mut report) = (Goal { problem, proof: Proof::File(Box::new(file)) }, Report::default());
            (verify(goal, settings, monitor, &mut report)?.into_inner(), report)
        };
        trimmed.measure(&mut report, monitor)?;
        if let Some(target) = &settings.axioms {
            dimacs::write_axioms(self.create(target, Holds::Cnf)?, trimmed.cnf())?.publish()?;
        }
        Ok(Report { core_axioms: trimmed.cnf().axioms().len() as u64, ..report })
    }
}
