//! Why a lemma was refused, as data. `explain.rs` puts it into words.

use super::db::ClauseRef;
use super::lit::Lit;
use crate::memory::Buf;

/// What is wrong with a lemma's hints.
pub(super) enum HintFault {
    /// A hint names no live clause.
    Stale,
    NotUnit {
        hint: ClauseRef,
        open_lits: Buf<Lit>,
    },
    /// The hints end without a conflict, and without groups that would do instead.
    NoConflict,
    /// There are groups, but none for this candidate.
    MissingGroup(ClauseRef),
    /// The group of this candidate ends without a conflict.
    WeakGroup(ClauseRef),
    ContradictoryWitness,
    /// A candidate needs a group that the solver could not have given: it is a derived unit or a late
    /// original. This is no fault of the hints, and the search takes over even in strict mode.
    CandidateUnknownToSolver,
}

/// Why no proof was found, or why none was looked for.
pub(super) enum Obstacle {
    /// Strict mode does not repair hints.
    RepairForbidden,
    /// The strictest mode does not search for a lemma without hints.
    SearchForbidden,
    /// Propagation finds no conflict, and no witness was tried.
    NotRup,
    /// Propagation finds no conflict for this candidate. `pivot` is set for a RAT step.
    Candidate { clause: ClauseRef, pivot: Option<Lit> },
    /// The witness holds this literal, which is false at the root.
    AgainstRoot(Lit),
    /// The witness holds this literal and its negation.
    ContradictoryWitness(Lit),
    /// The witness holds this literal, whose variable is assumed.
    TouchesAssumption(Lit),
}

pub(crate) struct Refusal {
    pub(super) hint_fault: Option<HintFault>,
    pub(super) obstacle: Obstacle,
}

impl Refusal {
    /// The candidate on which the lemma's witness failed, if that is why it was refused.
    pub fn failed_candidate(&self) -> Option<ClauseRef> {
        if let Obstacle::Candidate { clause, .. } = self.obstacle { Some(clause) } else { None }
    }
}
