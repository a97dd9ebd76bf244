//! Verifying FRAT or LRAT by its hints alone. This is the fastest way, and it stores only the clauses of the core. For
//! FRAT it also keeps a fingerprint of each live clause.
//!
//! The backward pass has to prove a lemma before it knows which clauses the lemma needs, and so keeps all live clauses
//! on one thread. But if the hints are right, they tell which clauses a lemma needs. So two cheaper passes suffice:
//!
//! 1. The first pass (`marking.rs`) goes backward. It marks the ids that the hints of marked lemmas name, and pushes
//!    the marked lemmas on the stack. `frat.rs` and `lrat.rs` have its rules for the steps of each format, and
//!    `blocks.rs` reads those steps on several threads.
//! 2. The second pass (`checking.rs`) checks the lemmas of the stack in the solver's order, on several threads.
//!
//! Nothing is repaired or explained here. If anything is amiss, or if the proof needs more than RUP and RAT steps, the
//! caller gives the whole proof to the backward pass.

mod blocks;
mod checking;
mod following;
mod frat;
mod live;
mod lrat;
mod marking;

use super::ahead::KeptChains;
use super::attempts;
use super::trimmed::TrimmedProof;
use super::verdict::Verified;
use crate::base::{Monitor, Result, catch, trace};
use crate::convert::{StepFileWriter, track};
use crate::format::StoredProof;
use crate::options::{Dialect, Settings};
use crate::proof::{Problem, Report};

/// Runs the first pass only. Returns the trimmed proof and the counts of its steps. Returns nothing if the proof has no
/// conclusion, a fault of syntax, a fault in its ids, or steps that the second pass does not check.
pub(crate) fn trim_unchecked(
    proof: &StoredProof,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<(TrimmedProof, Report)>> {
    if proof.dialect() == Dialect::Frat {
        marking::run(proof, frat::FratRules::new(problem, settings), problem, settings, monitor)
    } else {
        marking::run(proof, lrat::LratRules::new(problem, settings), problem, settings, monitor)
    }
}

/// Returns nothing, and leaves `report` as it is, if the proof has to go to the backward pass. That includes FRAT whose
/// hints hold, but whose core a needless hint has made too large.
pub(super) fn verify(
    proof: &StoredProof,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
    report: &mut Report,
) -> Result<Option<Verified<TrimmedProof>>> {
    let outcome = match catch(|| verify_and_count(proof, problem, settings, monitor)) {
        // The backward pass needs memory for other things, and can say which step has exceeded a limit.
        Err(error) if error.is_exhaustion() => None,
        outcome => outcome?,
    };
    trace!(
        "the hints alone {}",
        if outcome.is_some() { "verify the proof" } else { "leave the proof to the backward pass" }
    );
    Ok(outcome.map(|(verified, counts)| {
        report.absorb(counts);
        verified
    }))
}

fn verify_and_count(
    proof: &StoredProof,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<(Verified<TrimmedProof>, Report)>> {
    let Some((trimmed, mut counts)) = trim_unchecked(proof, problem, settings, monitor)? else { return Ok(None) };
    let Some((verified, has_dropped_last_use)) = checking::check(trimmed, settings, monitor, &mut counts)? else {
        return Ok(None);
    };
    if !has_dropped_last_use {
        return Ok(Some((verified, counts)));
    } else if proof.dialect() == Dialect::Frat || settings.locates_core {
        // FRAT can go to the backward pass as it is, which is faster than the conversion below. That conversion would
        // also lose the positions of the lemmas in the proof.
        return Ok(None);
    }
    // The proof is verified, but its core may be larger than it has to be. The backward pass trims the core once more,
    // in memory that is still bound by the core.
    let (mut steps, mut trimmed_counts) = (StepFileWriter::new(&settings.resources)?, Report::default());
    track(&mut steps, |sink| verified.feed(sink, monitor))?;
    let core = steps.finish(&proof.stored.name)?.into();
    let verified = attempts::run((&core, &KeptChains::default()), problem, settings, monitor, &mut trimmed_counts)?;
    let Report { steps, originals, lemmas, hinted_lemmas, deletions, .. } = counts;
    Ok(Some((verified, Report { steps, originals, lemmas, hinted_lemmas, deletions, ..trimmed_counts })))
}
