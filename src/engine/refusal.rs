//! Why a lemma was refused, as data. `explain.rs` puts it into words.

use super::db::ClauseRef;
use super::lit::Lit;
use crate::base::Buf;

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
    /// The same for these clauses of the CNF, none of which is live. Every other candidate has its group.
    CnfCandidates { clauses: Buf<ClauseRef>, pivot: Option<Lit> },
    /// The witness holds this literal, which is false at the root.
    AgainstRoot(Lit),
    /// The witness holds this literal and its negation.
    ContradictoryWitness(Lit),
    /// The witness holds this literal, whose variable is assumed.
    TouchesAssumption(Lit),
    /// The witness holds this literal, whose variable an XOR has.
    TouchesXor(Lit),
    /// The substitution gives the variable of this literal two images.
    MappedTwice(Lit),
}

impl Obstacle {
    /// Of this obstacle and that of a later attempt on the same lemma, the one to report.
    pub fn or_later(self, later: Self) -> Self {
        let is_only_cnf = |obstacle: &Self| matches!(obstacle, Self::CnfCandidates { .. });
        if matches!(self, Self::NotRup) || (is_only_cnf(&later) && !is_only_cnf(&self)) { later } else { self }
    }
}

pub(crate) struct Refusal {
    pub(super) hint_fault: Option<HintFault>,
    pub(super) obstacle: Obstacle,
}

impl Refusal {
    /// The clauses of the CNF, none of them live, without which the lemma would hold. There may be no such set.
    pub fn cnf_clauses_in_the_way(&self) -> &[ClauseRef] {
        if let Obstacle::CnfCandidates { clauses, .. } = &self.obstacle { clauses } else { &[] }
    }
}
