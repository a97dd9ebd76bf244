//! Steps: the one interface between readers, converters, checkers and writers.
//!
//! Literals here are DIMACS numbers, never 0 or `i32::MIN`. Hints are ids, negated where they
//! open the group of a RAT or PR candidate.

use std::fmt;

use crate::error::{Place, Result};
use crate::memory::Buf;

/// The name that a proof gives a clause, from 1 to [`ClauseId::MAX`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(pub u64);

impl ClauseId {
    /// Stands in where there are no ids, as in DRAT.
    pub const NONE: Self = Self(0);
    pub const MAX: Self = Self(i64::MAX as u64);

    pub fn of_hint(hint: i64) -> Self {
        Self(hint.unsigned_abs())
    }

    pub fn hint(self) -> i64 {
        self.0 as i64
    }
}

impl fmt::Display for ClauseId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lemma<'a> {
    pub id: ClauseId,
    pub lits: &'a [i32],
    /// Empty, or begins with `lits[0]`.
    pub witness: &'a [i32],
    pub hints: &'a [i64],
}

impl<'a> Lemma<'a> {
    pub fn new(id: ClauseId, lits: &'a [i32], hints: &'a [i64]) -> Self {
        Self { id, lits, witness: &[], hints }
    }
}

/// Turns clauses that hold under assumptions into clauses that hold without them.
pub(crate) struct Lift {
    /// The negated assumptions, in their order and sorted.
    negated: [Buf<i32>; 2],
}

impl Lift {
    pub fn new(assumptions: &[i32]) -> Self {
        let mut negated = [(); 2].map(|()| assumptions.iter().map(|lit| -lit).collect::<Buf<_>>());
        negated[1].sort_unstable();
        Self { negated }
    }

    pub fn is_idle(&self) -> bool {
        self.negated[0].is_empty()
    }

    /// Makes the clause end in the negated assumptions. A pivot is never one of them, and stays first.
    pub fn apply(&self, lits: &mut Buf<i32>) {
        lits.retain(|lit| self.negated[1].binary_search(lit).is_err());
        lits.extend_from_slice(&self.negated[0]);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step<'a> {
    Original(ClauseId, &'a [i32]),
    Add(Lemma<'a>),
    Delete(ClauseId, &'a [i32]),
    Finalize(ClauseId, &'a [i32]),
    /// Pairs of ids, from and to, that move at once.
    Relocate(&'a [[i64; 2]]),
    Comment(&'a [u8]),
    /// FRAT's `t` step.
    Tag(u64),
    /// Deletion by id alone, as in LRAT. FRAT has no such step.
    Forget(&'a [i64]),
    /// A lemma that takes over the id of the live clause it replaces. FRAT has no such step.
    Replace(Lemma<'a>),
}

/// Whatever takes steps in the solver's order of time.
pub(crate) trait Sink {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()>;
}

impl<F: FnMut(Step<'_>, Place) -> Result<()>> Sink for F {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()> {
        self(step, place)
    }
}
