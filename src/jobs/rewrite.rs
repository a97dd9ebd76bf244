//! The options `shrink` and `plain`. Each changes the steps of a trimmed proof, and elaborates them again.
//!
//! So no rewriting is trusted: its result is verified like any other proof.

use super::Job;
use crate::base::{Buf, Error, Result};
use crate::convert::{PrToRat, StepFileWriter, XorToClauses, track};
use crate::options::{Rules, Settings, Strictness};
use crate::proof::{Problem, Report, Sink, Step};
use crate::verify::{Goal, Proof, RuleCounts, TrimmedProof, Verified, verify};

impl Job {
    /// Verifies the numbered steps that `write` gives.
    pub(super) fn verify_again(
        &self,
        problem: Problem,
        strictness: Strictness,
        write: impl FnOnce(&mut StepFileWriter) -> Result<()>,
    ) -> Result<(Verified<TrimmedProof>, Report)> {
        let mut steps = StepFileWriter::new(&self.settings.resources)?;
        write(&mut steps)?;
        let goal = Goal { problem, proof: Proof::Steps(steps.finish("the trimmed proof")?.into()) };
        let (rules, mut report) = (Rules { strictness, ..self.settings.rules }, Report::default());
        let settings = Settings { rules, checks_unused_lemmas: false, ranks_tags: false, ..self.settings.clone() };
        Ok((verify(goal, &settings, &self.monitor, &mut report)?, report))
    }

    /// Applies the options. The counts of the core then describe the result.
    pub(super) fn rewrite(&mut self, mut trimmed: Verified<TrimmedProof>) -> Result<Verified<TrimmedProof>> {
        if self.settings.shrinks_core {
            trimmed = self.shrink(trimmed)?;
        }
        let (trimmed, report) = self.made_plain(trimmed)?;
        report.inspect(|report| self.take_core_counts(report));
        Ok(trimmed)
    }

    fn take_core_counts(&mut self, report: &Report) {
        let Report { core_clauses, core_lemmas, core_hints, core_xors, .. } = *report;
        self.report = Report { core_clauses, core_lemmas, core_hints, core_xors, ..std::mem::take(&mut self.report) };
    }

    /// Each round searches for all hints anew, among the clauses of the last core. A round is the last if it saves no
    /// axiom, no other original, and less than a hundredth of the lemmas.
    fn shrink(&mut self, mut best: Verified<TrimmedProof>) -> Result<Verified<TrimmedProof>> {
        loop {
            let write = |steps: &mut _| track(steps, |sink| self.feed_for_search(&best, sink));
            let round = self.verify_again(best.problem(), Strictness::Lenient, write);
            let (next, report) = match round {
                Ok(result) => result,
                // A RAT step may fail once other clauses are needed.
                Err(error) if error.blames_input() => return Ok(best),
                Err(error) => return Err(error),
            };
            let (axioms, clauses, lemmas) =
                (best.cnf().axioms().len(), self.report.core_clauses, self.report.core_lemmas);
            let size = (next.cnf().axioms().len(), report.core_clauses, report.core_lemmas);
            if size < (axioms, clauses, lemmas) {
                self.take_core_counts(&report);
                best = next;
            }
            if size >= (axioms, clauses, lemmas - lemmas / 100) {
                return Ok(best);
            }
        }
    }

    /// Hands `sink` the proof without its hints. The originals stay live to the end, which gives the search more choice,
    /// unless a RAT, PR or SR step may depend on their deletion.
    fn feed_for_search(&self, trimmed: &Verified<TrimmedProof>, sink: &mut dyn Sink) -> Result<()> {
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
    pub(super) fn made_plain(
        &self,
        trimmed: Verified<TrimmedProof>,
    ) -> Result<(Verified<TrimmedProof>, Option<Report>)> {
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
            let (is_in_proof, cancel) = (|variable| trimmed.has_variable(variable), &self.monitor.cancel);
            let mut converter =
                XorToClauses::new(trimmed.cnf().len(), trimmed.assumptions(), is_in_proof, sink, cancel);
            trimmed.feed(&mut converter, &self.monitor)
        };
        // The new steps hold only without the unused originals, and PR steps take other originals out for a while.
        let problem = Problem { may_delete_originals: true, ..trimmed.problem() };
        let (plain, report) = if pr == 0 {
            // All hints are there, and ruling out the search saves trying RUP on each definition.
            self.verify_again(problem, Strictness::NoSearch, |steps| track(steps, without_xors))?
        } else {
            let mut converter = PrToRat::default();
            self.verify_again(problem, Strictness::Lenient, |steps| {
                track(&mut |step: Step, place| converter.take(step, place, steps), without_xors)
            })?
        };
        Ok((plain, Some(report)))
    }
}
