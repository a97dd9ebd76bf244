//! The backward passes that are tried on a proof, and the one diagnosis if all of them fail.
//!
//! A right proof with all its `d` and `f` steps needs one pass. A further pass is made only if it has something that
//! the earlier passes lacked. To learn what that is, the proof is read forward once without proving any lemma. That
//! reading is the [`Survey`].

use super::ahead::KeptChains;
use super::backward::{BackwardPass, Pass};
use super::forward::{FaultSearch, ForwardChecker, Lemmas};
use super::trimmed::TrimmedProof;
use super::verdict::Verified;
use crate::base::{Error, Monitor, Result, Status, catch, trace};
use crate::convert::NumberedProof;
use crate::io::Input;
use crate::options::Settings;
use crate::proof::{Batch, Problem, Report};

/// One way to run the backward pass.
///
/// If all attempts fail, the one that knew the most about the proof is diagnosed. That attempt is the greatest in the
/// derived order, so the fields must stay in the order of their weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Attempt {
    /// Whether the pass starts with the clauses that lack their `f` step. Otherwise it cannot know that they are live.
    adds_final_steps: bool,
    /// Whether the pass reads a copy of the proof in which every XOR is removed with its literals, and not by id alone.
    restates_xors: bool,
    /// Threads need memory. The chains that other threads find, during the pass or ahead of it, also change which
    /// clauses are marked, and so which lemmas must hold. Neither may change the verdict, so a failure that threads
    /// could have caused is tried again on one thread and without their chains.
    has_one_thread: bool,
}

const ATTEMPTS: [Attempt; 6] = [
    Attempt { has_one_thread: false, restates_xors: false, adds_final_steps: false },
    Attempt { has_one_thread: false, restates_xors: true, adds_final_steps: false },
    Attempt { has_one_thread: false, restates_xors: true, adds_final_steps: true },
    Attempt { has_one_thread: true, restates_xors: false, adds_final_steps: false },
    Attempt { has_one_thread: true, restates_xors: true, adds_final_steps: false },
    Attempt { has_one_thread: true, restates_xors: true, adds_final_steps: true },
];

/// What only a forward reading can tell of a proof.
#[derive(Default)]
struct Survey {
    steps: u64,
    /// An `f` step for each clause and XOR that is live at the end, and the warning that they are missing.
    missing_steps: Batch,
    warnings: Vec<String>,
    /// The copy for [`Attempt::restates_xors`], if the proof needs one.
    restated: Option<NumberedProof>,
}

struct Verification<'a> {
    proof: &'a NumberedProof,
    kept_chains: &'a KeptChains,
    problem: &'a Problem,
    settings: &'a Settings,
    monitor: &'a Monitor,
}

pub(super) fn run(
    (proof, kept_chains): (&NumberedProof, &KeptChains),
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
    report: &mut Report,
) -> Result<Verified<TrimmedProof>> {
    let verification = Verification { proof, kept_chains, problem, settings, monitor };
    let (pass, survey) = verification.first_success_or_last_failure()?;
    report.absorb(if proof.is_converted() { pass.report.without_step_counts() } else { pass.report });
    let Survey { steps, missing_steps, warnings, .. } = survey.unwrap_or_default();
    report.unfinalized = missing_steps.len() as u64;
    drop(missing_steps);
    warnings.iter().for_each(|warning| monitor.warn(format!("{}: {warning}", proof.name())));
    pass.outcome.map_err(|error| match pass.steps_after_refused_lemma {
        Some(steps_after) => verification.diagnose(error, proof.completed_steps.unwrap_or(steps) - steps_after),
        // The step is not known, so the fault is put down to the end of the proof.
        None => proof.blame(error.in_file(proof.name()), u64::MAX),
    })
}

impl Verification<'_> {
    fn first_success_or_last_failure(&self) -> Result<(Pass, Option<Survey>)> {
        let Self { proof, kept_chains, problem, settings, monitor } = *self;
        let no_chains = &KeptChains::default();
        let is_small = proof.len() <= Input::BLOCK as u64 && kept_chains.is_empty();
        let threads = if is_small || settings.ranks_tags { 1 } else { settings.resources.threads };
        let (mut survey, mut made, mut failures) = (None::<Survey>, Vec::new(), Vec::new());
        for planned in ATTEMPTS {
            let restated = survey.as_ref().and_then(|it| it.restated.as_ref()).filter(|_| planned.restates_xors);
            let missing_steps =
                survey.as_ref().map(|it| &it.missing_steps).filter(|it| planned.adds_final_steps && !it.is_empty());
            let attempt = Attempt {
                adds_final_steps: missing_steps.is_some(),
                restates_xors: restated.is_some(),
                has_one_thread: planned.has_one_thread || threads == 1,
            };
            if made.contains(&attempt) {
                continue;
            }
            trace!("the backward pass starts: {attempt:?}");
            made.push(attempt);
            let (steps, threads) = (restated.unwrap_or(proof), if attempt.has_one_thread { 1 } else { threads });
            // Chains are kept by their offsets in the proof, which a restated copy does not share.
            let chains = if attempt.has_one_thread || attempt.restates_xors { no_chains } else { kept_chains };
            let start = || BackwardPass::new((steps, chains), problem, settings, monitor, threads);
            let pass = match catch(|| start()?.run(steps, missing_steps, threads > 1)) {
                Err(error) if error.is_exhaustion() && !attempt.has_one_thread => continue,
                outcome => outcome?,
            };
            if survey.is_none() && self.needs_survey(&pass) {
                survey = Some(self.survey()?);
            }
            let has_had_advice = pass.has_started_workers || !chains.is_empty();
            if pass.outcome.is_ok() {
                return Ok((pass, survey));
            } else if !(has_had_advice && pass.steps_after_refused_lemma.is_some()) {
                // Other threads have had no part in this failure, so one thread would fail in the same way. The attempt
                // on one thread is therefore recorded as made and failed, without being run.
                made.push(Attempt { has_one_thread: true, ..attempt });
                failures.push((Attempt { has_one_thread: true, ..attempt }, pass));
            }
        }
        let (_, last) = failures.into_iter().max_by_key(|failure| failure.0).expect("one thread has made an attempt");
        Ok((last, survey))
    }

    /// After a success, the survey only counts the missing `f` steps for a warning. After a failure, it looks for a fault
    /// in the ids and for missing steps. A proof that we have numbered ourselves can have neither, so the survey is
    /// skipped if the pass over such a proof has refused a lemma or has found no conclusion.
    fn needs_survey(&self, pass: &Pass) -> bool {
        let Err(error) = &pass.outcome else { return pass.has_met_unfinalized };
        let is_about_lemmas = pass.steps_after_refused_lemma.is_some() || error.status() == Status::NoRefutation;
        !(is_about_lemmas && self.proof.completed_steps.is_some())
    }

    /// Fails at the first step that breaks a rule for ids or originals, which is then the diagnosis.
    fn survey(&self) -> Result<Survey> {
        let (mut missing_steps, mut lacks_xor_literals) = (Batch::default(), false);
        let mut found = self.fault_search(Lemmas::None).in_steps(self.proof, |checker: &ForwardChecker| {
            (missing_steps, lacks_xor_literals) = (checker.missing_final_steps()?, checker.has_removed_xor_by_id());
            Ok(())
        })?;
        if let Some(fault) = found.report.faults.pop() {
            return Err(self.proof.blame(fault, found.report.steps));
        }
        let restated = lacks_xor_literals.then(|| self.proof.with_restated_xors(self.settings, self.monitor));
        let Report { steps, warnings, .. } = found.report;
        Ok(Survey { steps, missing_steps, warnings, restated: restated.transpose()? })
    }

    /// Has the forward checker tell why the lemma at `step` was refused, since only that checker knows where each clause
    /// was added and deleted. If it sees no fault, a later original is the cause, and `error` only needs its place.
    fn diagnose(&self, error: Error, step: u64) -> Error {
        let diagnosis = match self.fault_search(Lemmas::AtStep(step)).in_steps(self.proof, |_| Ok(())) {
            Ok(mut found) => found.report.faults.pop().unwrap_or(error.at(found.last_place).in_file(self.proof.name())),
            Err(failure) => failure,
        };
        self.proof.blame(diagnosis, step)
    }

    fn fault_search(&self, lemmas: Lemmas) -> FaultSearch<'_> {
        let Self { proof, problem, settings, monitor, .. } = *self;
        FaultSearch { problem, settings, monitor, lemmas, max_faults: 1, dialect: proof.dialect }
    }
}
