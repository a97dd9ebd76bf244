//! Verifying LRAT by its hints alone, in memory that is bound by the core.
//!
//! LRAT names a deleted clause by its id only, and may never delete a clause at all. So the literals of a cited clause
//! are not known when the proof is read backward, and no lemma can be proved then. But the hints of a lemma tell which
//! clauses it needs. The first pass (`marking.rs`) therefore only marks ids, and pushes the marked lemmas on the stack.
//! The second pass (`checking.rs`) checks those lemmas in the solver's order.
//!
//! Nothing is repaired or explained here. If anything is amiss, or if the proof needs more than RUP and RAT steps, the
//! caller verifies it as a whole, like a proof in any other format.

mod checking;
mod marking;

pub(crate) use marking::trim_unchecked;

use super::ahead::KeptChains;
use super::attempts;
use super::trimmed::TrimmedProof;
use super::verdict::Verified;
use crate::base::{Monitor, Result};
use crate::convert::{StepFileWriter, track};
use crate::format::StoredProof;
use crate::options::Settings;
use crate::proof::{Problem, Report};

/// Returns nothing, and leaves `report` as it is, if the hints do not suffice.
pub(super) fn verify_by_hints(
    lrat: &StoredProof,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
    report: &mut Report,
) -> Result<Option<Verified<TrimmedProof>>> {
    let Some((trimmed, mut counts)) = trim_unchecked(lrat, problem, settings, monitor)? else { return Ok(None) };
    let Some((mut verified, has_dropped_last_use)) = checking::check(trimmed, settings, monitor, &mut counts)? else {
        return Ok(None);
    };
    // The proof is verified, but its core may be larger than it has to be. The backward pass trims the core once more,
    // in memory that is still bound by the core.
    if has_dropped_last_use {
        let (mut steps, mut trimmed_counts) = (StepFileWriter::new(&settings.resources)?, Report::default());
        track(&mut steps, |sink| verified.feed(sink, monitor))?;
        verified = attempts::run(
            (&steps.finish(&lrat.stored.name)?.into(), &KeptChains::default()),
            problem,
            settings,
            monitor,
            &mut trimmed_counts,
        )?;
        let Report { steps, originals, lemmas, hinted_lemmas, deletions, .. } = counts;
        counts = Report { steps, originals, lemmas, hinted_lemmas, deletions, ..trimmed_counts };
    }
    report.absorb(counts);
    Ok(Some(verified))
}
