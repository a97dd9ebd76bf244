//! Describing a proof: all of its steps, and then the part that its refutation uses.

use std::path::Path;

use super::{Goal, Job};
use crate::base::{Error, Result, Status, catch};
use crate::convert::Ranking;
use crate::format::{ProofFile, Wanted, outputs};
use crate::options::Options;
use crate::proof::{Problem, Report, Step};
use crate::verify::Unchecked;

/// Counts a proof's steps, literals and hints, and ranks its tags by their lemmas without hints.
///
/// The counts of the core are set if the proof is a refutation. DRAT needs the option `cnf` for that, and without it
/// the hints of LRAT are believed. This gives no verdict: a wrong proof only gets a warning.
pub fn stat(proof: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(proof), options.cnf_path()], &[])?;
        let mut file = job.open(proof, Wanted::Proof)?;
        let cnf = options.cnf_path().map(|path| job.read_cnf(path)).transpose()?;
        let problem = Problem::new(cnf, options.assumptions());
        job.settle(&mut file, &problem)?;
        let has_ids = file.dialect().has_ids();
        if !has_ids && problem.cnf.is_none() {
            return job.count_steps(file).map(drop);
        }
        let [first, second] = file.twice(&job.settings.temporary, &job.monitor)?;
        let has_empty_clause = job.count_steps(first)?;
        if has_empty_clause || !has_ids || !options.assumptions().is_empty() {
            job.describe_core(Goal { problem, proof: second })?;
        }
        Ok(())
    })
}

impl Job {
    /// Returns whether there is an empty clause.
    fn count_steps(&mut self, file: ProofFile) -> Result<bool> {
        let (is_frat, mut ranking, mut sizes) = (file.is_frat(), Ranking::default(), Report::default());
        let (mut live, mut peak, mut has_empty_clause) = (0u64, 0, false);
        self.read(file, |step, _| {
            match step {
                Step::Original(..) | Step::Add(_) => live += 1,
                Step::Delete(..) | Step::Finalize(..) => live = live.saturating_sub(1),
                Step::DeleteIds(_)
                | Step::Replace(_)
                | Step::Relocate(_)
                | Step::Comment(_)
                | Step::Tag(_)
                | Step::Query(_)
                | Step::Answer(_)
                | Step::Weaken(_)
                | Step::Restore(_)
                | Step::Xor(_) => {}
            }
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

    fn describe_core(&mut self, goal: Goal) -> Result<()> {
        let (counted, earlier_warnings) = (std::mem::take(&mut self.report), self.monitor.take_warnings());
        let outcome = self.measure_core(goal);
        let Report { originals, core_xors, core_clauses, core_lemmas, core_hints, core_width, core_depth, .. } =
            self.report;
        // What elaboration warns of is not this job's subject.
        self.monitor.take_warnings();
        earlier_warnings.into_iter().for_each(|warning| self.monitor.warn(warning));
        self.report = counted;
        match outcome {
            Ok(()) => self.report.absorb(Report {
                originals,
                core_xors,
                core_clauses,
                core_lemmas,
                core_hints,
                core_width,
                core_depth,
                ..Report::default()
            }),
            Err(error) if error.status() == Status::NoRefutation => {}
            Err(error) if error.blames_input() || error.is_exhaustion() => {
                self.monitor.warn(error.note("so its core is not described"))
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn measure_core(&mut self, goal: Goal) -> Result<()> {
        let trimmed = if goal.problem.cnf.is_none() && !goal.proof.is_frat() {
            let lrat = goal.proof.store(&self.settings.temporary, &self.monitor)?;
            let unchecked = Unchecked::trim(&lrat, &goal.problem, &self.settings, &self.monitor)?;
            let needs_cnf =
                || Error::invalid("this proof cannot be trimmed without its CNF").in_file(&lrat.stored.name);
            let Unchecked { proof, report, .. } = unchecked.ok_or_else(needs_cnf)?;
            self.report = report;
            proof
        } else {
            catch(|| self.trim(goal))?
        };
        trimmed.measure(&mut self.report, &self.monitor)
    }
}
