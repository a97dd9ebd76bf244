//! The name that a proof gives a clause.

use std::fmt;

/// A number from 1 to [`ClauseId::MAX`]. Ids need not be dense or ascending, and are used again after deletion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(pub u64);

impl ClauseId {
    /// The id of a step in a format without ids, such as DRAT.
    pub const NONE: Self = Self(0);
    /// The largest id. Hints are signed, so an id must fit an `i64`.
    pub const MAX: Self = Self(i64::MAX as u64);

    /// LRAT numbers the clauses of the CNF from 1.
    pub fn of_cnf_index(index: usize) -> Self {
        Self(index as u64 + 1)
    }

    pub fn of_hint(hint: i64) -> Self {
        Self(hint.unsigned_abs())
    }

    pub fn hint(self) -> i64 {
        self.0 as i64
    }
}

impl From<ClauseId> for u64 {
    fn from(id: ClauseId) -> Self {
        id.0
    }
}

impl fmt::Display for ClauseId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
