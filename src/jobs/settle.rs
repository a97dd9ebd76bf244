//! Letting the CNF decide the format of a proof that reads in several.
//!
//! The first steps of each reading are checked against the CNF. The steps of a wrong reading are arbitrary clauses, and
//! fail at once. This only chooses a format: the job then checks the proof as it would any other.

use super::Job;
use crate::base::Result;
use crate::convert::{Steps, number};
use crate::format::{Fit, ProofFile};
use crate::options::{Rules, Strictness};
use crate::proof::{Batch, Problem};
use crate::verify::forward::{ForwardChecker, Lemmas};

/// Checking forward can be slow, so no more steps than this are looked at.
const MOST_STEPS: usize = 1024;

impl Job {
    /// This must be called before a proof is read.
    pub(super) fn settle(&self, proof: &mut ProofFile, problem: &Problem) -> Result<()> {
        self.settle_stage(proof, problem, true)
    }

    /// Like [`Self::settle`]. Only the proof of the last stage is expected to have a conclusion.
    pub(super) fn settle_stage(&self, proof: &mut ProofFile, problem: &Problem, is_last: bool) -> Result<()> {
        proof.settle(problem.cnf.as_ref(), &self.monitor, |dialect, steps, are_all| {
            let mut first = Batch::default();
            (0..steps.len().min(MOST_STEPS)).for_each(|index| first.push(steps.step(index), 0));
            let holds = |strictness| {
                let rules = Rules { strictness, rup_only: false, ..self.settings.rules };
                let mut checker = ForwardChecker::new(problem, rules, Lemmas::All, &self.monitor.cancel);
                checker.expect_no_queries();
                let sample = Steps::Sample(dialect, &first);
                match number(sample, problem, &self.settings, &self.monitor, &mut checker).outcome {
                    Ok(()) => Ok(checker.verdict().is_some() || !is_last || !are_all || steps.len() > MOST_STEPS),
                    Err(error) if error.blames_input() => Ok(false),
                    Err(error) => Err(error),
                }
            };
            if holds(Strictness::RightHints)? {
                return Ok(Fit::Holds);
            }
            Ok(if holds(Strictness::Lenient)? { Fit::HoldsWithRepairs } else { Fit::Fails })
        })
    }
}
