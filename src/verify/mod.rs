//! The checkers. Nothing outside this folder can call a proof verified, see `verdict.rs`.
//!
//! [`verify`] is the elaborator of the FRAT paper (Baek, Carneiro and Heule, LMCS 18(2), 2022). It proves the lemmas
//! that the conclusion depends on, and returns them as a trimmed proof, from which all outputs are written.
//!
//! | Part | Its job |
//! |---|---|
//! | `attempts.rs` | The backward passes that are tried on a proof, and the diagnosis if all of them fail |
//! | `backward/` | The backward pass, which marks the clauses that are needed and proves the marked lemmas |
//! | `ahead/` | Threads that search for hints while the proof is still being written |
//! | `search/` | Threads that search for hints while the backward pass runs |
//! | `by_hints/` | The shorter way for FRAT and LRAT whose hints are right |
//! | `formula.rs`, `axioms.rs` | The clause of the CNF or the axiom that an `o` step stands for, in either way |
//! | `trimmed/` | The result of either way, and how it is written |
//! | `forward/` | Checking every step in the solver's order: for `lint`, `queries`, a writer, and the diagnosis |
//! | `cubes.rs` | The verdict of a cube run, from the receipts of the processes that have verified its parts |
//! | `second_opinion.rs` | Running the independent LRAT checker of `check/` |

mod ahead;
mod attempts;
mod axioms;
mod backward;
mod by_hints;
mod cubes;
mod formula;
pub(crate) mod forward;
mod search;
mod second_opinion;
mod trimmed;
mod verdict;
mod walker;

pub(crate) use ahead::{KeptChains, Searchers};
pub(crate) use by_hints::trim_unchecked;
pub(crate) use cubes::{CheckedParts, Receipts};
pub(crate) use second_opinion::check_lrat;
pub(crate) use trimmed::{RuleCounts, TrimmedProof};
pub(crate) use verdict::{Verdict, Verified};

use crate::base::{Monitor, Result};
use crate::convert::{Layout, NumberedProof, Stage};
use crate::format::{ProofFile, Reader};
use crate::options::{Dialect, Settings};
use crate::proof::{Problem, Report};

/// What a verdict is about: a formula under assumptions, and the steps that are to refute it. The formula has been read
/// and the proof is open, so neither can change its meaning while a job runs.
pub(crate) struct Goal {
    pub problem: Problem,
    pub proof: Proof,
}

pub(crate) enum Proof {
    /// A user's proof, in any format.
    File(Box<ProofFile>),
    /// The proof of a writer, with the chains that were found while the writer was open.
    Written(Box<ProofFile>, KeptChains),
    /// The proofs of two or more stages. The problem of the first stage is that of the goal.
    Stages(Vec<Stage>),
    /// Steps that a job has put together. They are trusted no more than a user's proof is.
    Steps(NumberedProof),
}

/// Verifies a proof, and returns the part of it that its conclusion needs. `report` gets the counts, also on failure.
pub(crate) fn verify(
    Goal { problem, proof }: Goal,
    settings: &Settings,
    monitor: &Monitor,
    report: &mut Report,
) -> Result<Verified<TrimmedProof>> {
    let (file, of_writer) = match proof {
        Proof::Steps(steps) => {
            return attempts::run((&steps, &KeptChains::default()), &problem, settings, monitor, report);
        }
        Proof::Stages(stages) => {
            stages.last().map_or(Ok(()), |last| last.proof.expect_possible_refutation(&problem))?;
            let searchers = Searchers::new(settings, stages.iter().any(|stage| stage.proof.is_pipe()), &monitor.cancel);
            let steps =
                NumberedProof::of_stages(stages, searchers.follower(Layout::StepFile), settings, monitor, report)?;
            return attempts::run((&steps, &searchers.finish()), &problem, settings, monitor, report);
        }
        Proof::File(file) => (*file, None),
        Proof::Written(file, kept_chains) => (*file, Some(kept_chains)),
    };
    let (add_doubts, temporary) = (file.doubts(), &settings.resources.temporary);
    let convert = |reader: Reader, follower, report: &mut Report| {
        let (steps, numbered) = NumberedProof::convert(reader, follower, &problem, settings, monitor)?;
        report.absorb(numbered.file_counts);
        report.absorb(numbered.skipped_deletions);
        numbered.outcome.map(|()| steps)
    };
    let verify_file = || {
        file.expect_possible_refutation(&problem)?;
        let searchers = Searchers::new(settings, file.is_pipe(), &monitor.cancel);
        let needs_core_only = !settings.checks_unused_lemmas;
        let (steps, kept_chains) = if file.is_frat() && !settings.rules.ignores_deletions {
            let follower = searchers.follower(Layout::Frat(file.form())).filter(|_| of_writer.is_none());
            let stored = file.store(follower, temporary, monitor)?;
            let kept_chains = of_writer.filter(|_| Searchers::are_allowed(settings)).unwrap_or(searchers.finish());
            // Kept chains show that hints are missing, and only the backward pass can rank the tags.
            if needs_core_only
                && kept_chains.is_empty()
                && !settings.ranks_tags
                && let Some(verified) = by_hints::verify(&stored, &problem, settings, monitor, report)?
            {
                return Ok(verified);
            }
            (NumberedProof::of_frat(stored), kept_chains)
        } else if file.dialect() == Dialect::Lrat && needs_core_only {
            let stored = file.store(None, temporary, monitor)?;
            if let Some(verified) = by_hints::verify(&stored, &problem, settings, monitor, report)? {
                return Ok(verified);
            }
            (convert(stored.forward()?, None, report)?, KeptChains::default())
        } else {
            (convert(file.reader(), searchers.follower(Layout::StepFile), report)?, searchers.finish())
        };
        attempts::run((&steps, &kept_chains), &problem, settings, monitor, report)
    };
    verify_file().map_err(add_doubts)
}
