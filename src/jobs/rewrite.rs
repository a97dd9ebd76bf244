//! The options `shrink` and `plain`. Each changes the steps of a trimmed proof, and elaborates them again.
//!
//! So no rewriting is trusted: its result is verified like any other proof.

use super::Job;
use crate::base::{Buf, Error, Result};
use crate::convert::{NumberedProof, PrToRat, StepFileWriter, Tracker, XorToClauses};
use crate::options::{JobSettings, Rules, Strictness};
use crate::proof::{Problem, Report, Sink, Step};
use crate::verify::{Elaboration, RuleCounts, TrimmedProof};

impl Job {
    /// Elaborates the steps that `write` gives, which delete by id and finalize nothing.
    pub(super) fn elaborate_again(
        &self,
        problem: &Problem,
        rules: Rules,
        write: impl FnOnce(&mut dyn Sink) -> Result<()>,
    ) -> Result<(TrimmedProof, Report)> {
        self.elaborate_steps(problem, rules, |steps| track(steps, write))
    }

    fn elaborate_steps(
        &self,
        problem: &Problem,
        rules: Rules,
        write: impl FnOnce(&mut StepFileWriter) -> Result<()>,
    ) -> Result<(TrimmedProof, Report)> {
        let mut steps = StepFileWriter::new(&self.settings.temporary, self.settings.overlaps_io)?;
        write(&mut steps)?;
        let proof = &NumberedProof::from(steps.finish("the trimmed proof")?);
        let settings = &JobSettings { rules, checks_unused_lemmas: false, ranks_tags: false, ..self.settings.clone() };
        let mut report = Report::default();
        let trimmed = Elaboration { proof, problem, settings, monitor: &self.monitor }.run(&mut report)?;
        Ok((trimmed, report))
    }

    /// Applies the options. The counts of the core then describe the result.
    pub(super) fn rewrite(&mut self, mut trimmed: TrimmedProof) -> Result<TrimmedProof> {
        if self.settings.shrinks_core {
            trimmed = self.shrink(trimmed)?;
        }
        let (trimmed, report) = self.made_plain(trimmed)?;
        report.inspect(|report| self.take_core_counts(report));
        Ok(trimmed)
    }

    /// The proof has been verified under the job's rules, so now anything may be searched for.
    pub(super) fn lenient_rules(&self) -> Rules {
        Rules { strictness: Strictness::Lenient, ..self.settings.rules }
    }

    fn take_core_counts(&mut self, report: &Report) {
        let Report { core_clauses, core_lemmas, core_hints, core_xors, .. } = *report;
        self.report = Report { core_clauses, core_lemmas, core_hints, core_xors, ..std::mem::take(&mut self.report) };
    }

    /// Each round searches for all chains anew, among the clauses of the last core. It is the last if it saves
    /// no original, and less than a hundredth of the lemmas.
    fn shrink(&mut self, mut best: TrimmedProof) -> Result<TrimmedProof> {
        loop {
            let round =
                self.elaborate_again(&best.problem(), self.lenient_rules(), |sink| self.feed_for_search(&best, sink));
            let (next, report) = match round {
                Ok(result) => result,
                // A RAT step may fail once other clauses are needed.
                Err(error) if error.blames_input() => return Ok(best),
                Err(error) => return Err(error),
            };
            let (clauses, lemmas) = (self.report.core_clauses, self.report.core_lemmas);
            if (report.core_clauses, report.core_lemmas) < (clauses, lemmas) {
                self.take_core_counts(&report);
                best = next;
            }
            if (report.core_clauses, report.core_lemmas) >= (clauses, lemmas - lemmas / 100) {
                return Ok(best);
            }
        }
    }

    /// Without hints, and if no step depends on it, with the originals live to the end. That gives the search a choice.
    fn feed_for_search(&self, trimmed: &TrimmedProof, sink: &mut dyn Sink) -> Result<()> {
        let last_kept = if trimmed.rules.has_redundancy() { 0 } else { trimmed.cnf().len() as i64 };
        let mut deleted = Buf::new();
        let mut loosen = |step: Step, place| {
            let Some(ids) = step.deleted_ids() else { return sink.take(step.without_hints(), place) };
            deleted.assign(ids);
            deleted.retain(|&id| id > last_kept);
            sink.take(Step::DeleteIds(&deleted), place)
        };
        trimmed.feed(&mut loosen, &self.monitor)
    }

    /// Applies the option `plain`. There is a report if that has changed the proof.
    pub(super) fn made_plain(&self, trimmed: TrimmedProof) -> Result<(TrimmedProof, Option<Report>)> {
        let RuleCounts { pr, sr, xor, .. } = trimmed.rules;
        if !self.settings.writes_plain_lrat || pr + sr + xor == 0 {
            return Ok((trimmed, None));
        } else if sr > 0 {
            return Err(Error::misuse("the refutation needs SR steps, which the option `plain` cannot compile away"));
        } else if trimmed.core_xors().next().is_some() {
            return Err(Error::misuse(
                "the refutation needs `x` lines of the CNF, so the option `plain` cannot give LRAT for it",
            ));
        } else if self.settings.rules.rup_only {
            return Err(Error::misuse(
                "the option `plain` turns XOR steps into RAT steps, which the option `rup-only` refuses",
            ));
        }
        let without_xors = |sink: &mut dyn Sink| {
            if xor == 0 {
                return trimmed.feed(sink, &self.monitor);
            }
            let is_in_proof = |variable| trimmed.has_variable(variable);
            trimmed.feed(
                &mut XorToClauses::new(
                    trimmed.cnf().len(),
                    trimmed.assumptions(),
                    is_in_proof,
                    sink,
                    &self.monitor.cancel,
                ),
                &self.monitor,
            )
        };
        // The new steps hold only without the unused originals, and PR steps take others out for a while.
        let problem = Problem { may_delete_originals: true, ..trimmed.problem() };
        let (plain, report) = if pr == 0 {
            // All hints are there, and ruling out the search saves trying RUP on each definition.
            self.elaborate_again(
                &problem,
                Rules { strictness: Strictness::NoSearch, ..self.settings.rules },
                without_xors,
            )?
        } else {
            let mut converter = PrToRat::default();
            self.elaborate_steps(&problem, self.lenient_rules(), |steps| {
                track(&mut |step: Step, place| converter.take(step, place, steps), without_xors)
            })?
        };
        Ok((plain, Some(report)))
    }
}

/// Hands `frat` the steps that `write` gives, with the literals of each deletion and with the final steps.
pub(super) fn track(frat: &mut impl Sink, write: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
    let mut tracker = Tracker::default();
    write(&mut |step: Step, place| tracker.take(step, place, frat))?;
    tracker.finish(frat)
}
