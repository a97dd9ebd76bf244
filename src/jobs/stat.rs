//! Describing a proof: all of its steps, and then the part that its refutation uses.

use super::Job;
use crate::base::{Error, Result, Status, catch};
use crate::convert::Ranking;
use crate::format::outputs::Holds;
use crate::format::{ProofFile, Wanted, dimacs};
use crate::io::Source;
use crate::options::Options;
use crate::proof::{Histogram, Problem, Profile, Report, Step, Timeline};
use crate::verify::{Goal, Proof, trim_unchecked, verify};

pub(crate) fn stat(proof: &Source, options: &Options) -> Result<Report> {
    Job::run("stat", options, |job| {
        job.protect_outputs(&[Some(proof), job.settings.cnf.as_ref()], &[])?;
        let (mut file, problem) = (job.open(proof, Wanted::Proof)?, job.read_problem(job.settings.cnf.as_ref())?);
        job.settle(&mut file, &problem)?;
        job.spare_axioms_beside(&file);
        job.settings.locates_core = true;
        let (has_ids, mut profile, mut timeline) = (file.dialect().has_ids(), Profile::default(), Timeline::default());
        if !has_ids && problem.cnf.is_none() {
            job.count_steps(file, &problem, (&mut profile, &mut timeline))?;
        } else {
            let [first, second] = file.twice(&job.settings.resources.temporary, &job.monitor)?;
            let has_empty_clause = job.count_steps(first, &problem, (&mut profile, &mut timeline))?;
            if has_empty_clause || !has_ids || !problem.assumptions.is_empty() {
                job.describe_core(second, problem, (&mut profile, &mut timeline))?;
            }
        }
        job.report.profile = Some(Profile { timeline: timeline.finish(), ..profile });
        Ok(None)
    })
}

/// The profile that is being filled in, and its timeline.
type Measures<'a> = (&'a mut Profile, &'a mut Timeline);

impl Job {
    /// Returns whether there is an empty clause.
    fn count_steps(&mut self, file: ProofFile, problem: &Problem, (profile, timeline): Measures) -> Result<bool> {
        let (is_frat, mut ranking, mut has_empty_clause) = (file.is_frat(), Ranking::default(), false);
        let (mut widths, mut hints) = (Histogram::default(), Histogram::default());
        // Only FRAT has steps for its originals. The other formats begin with the clauses of the CNF.
        let mut live = problem.cnf.as_ref().filter(|_| !is_frat).map_or(0, |cnf| cnf.len() as u64);
        // Without the CNF, the originals of LRAT are not counted as live, so their deletions must not count either.
        // The deletion of an original is recognised by its id, which is lower than the id of the first lemma.
        let (mut peak, mut least_counted_id) = (0, problem.cnf.as_ref().map(|_| 0));
        self.read(file, |step, _| {
            let is_counted = |&&id: &&i64| least_counted_id.is_some_and(|least| id >= least);
            let removed_by_id = step.deleted_ids().map_or(0, |ids| ids.iter().filter(is_counted).count() as u64);
            live += u64::from(step.original().is_some() || step.lemma().is_some());
            live =
                live.saturating_sub(removed_by_id + u64::from(matches!(step, Step::Delete(..) | Step::Finalize(..))));
            peak = peak.max(live);
            ranking.forward(step);
            if let Some(lemma) = step.lemma() {
                least_counted_id.get_or_insert(lemma.id.hint());
                widths.count(lemma.lits.len());
                hints.count(lemma.hints.len());
                timeline.add_lemma(live);
            }
            has_empty_clause |= step.lemma().map(|lemma| lemma.lits).or(step.original()).is_some_and(<[i32]>::is_empty);
            Ok(())
        })?;
        (profile.widths, profile.hints) = (widths.pairs(), hints.pairs());
        let sum_and_most = |pairs: &[(u64, u64)]| {
            (pairs.iter().map(|(size, count)| size * count).sum(), pairs.last().map_or(0, |&(size, _)| size))
        };
        let ((lemma_lits, max_width), (hints, max_hints)) =
            (sum_and_most(&profile.widths), sum_and_most(&profile.hints));
        let (peak_live, unfinalized) = if is_frat { (peak, live) } else { (0, 0) };
        let sizes = Report { lemma_lits, max_width, hints, max_hints, peak_live, unfinalized, ..Report::default() };
        self.report.absorb(Report { ranking: ranking.finish(), ..sizes });
        Ok(has_empty_clause)
    }

    fn describe_core(&mut self, file: ProofFile, problem: Problem, measures: Measures) -> Result<()> {
        let earlier_warnings = self.monitor.take_warnings();
        let outcome = catch(|| self.measure_core(file, problem, measures));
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

    fn measure_core(&self, file: ProofFile, problem: Problem, measures: Measures) -> Result<Report> {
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
        trimmed.measure(&mut report, measures, monitor)?;
        if let Some(target) = &settings.axioms {
            dimacs::write_axioms(self.create(target, Holds::Cnf)?, trimmed.cnf())?.publish()?;
        }
        Ok(Report { core_axioms: trimmed.cnf().axioms().len() as u64, ..report })
    }
}
