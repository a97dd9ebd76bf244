//! A verified proof, cut down to what its conclusion depends on: the result of the first pass.

use std::sync::Arc;

use super::lemma_stack::{FinishedStack, Slot};
use crate::cnf::Cnf;
use crate::engine::Variables;
use crate::memory::Buf;
use crate::problem::Problem;

/// An `o` step that the trimmed proof cites. Several may stand for one clause of the CNF.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UsedOriginal {
    pub cnf_index: u32,
    pub slot: Slot,
}

pub(crate) struct TrimmedProof {
    pub(super) problem: Problem,
    /// The problem's CNF, or else the proof's originals.
    pub(super) cnf: Arc<Cnf>,
    pub(super) variables: Variables,
    pub(super) stack: FinishedStack,
    pub(super) highest_slot: Slot,
    /// They are sorted.
    pub(super) used_originals: Buf<UsedOriginal>,
}

impl TrimmedProof {
    pub fn cnf(&self) -> &Cnf {
        &self.cnf
    }

    pub fn assumptions(&self) -> &[i32] {
        &self.problem.assumptions
    }

    /// The indices of the CNF's clauses that are used, ascending.
    pub fn core(&self) -> impl Iterator<Item = usize> + Clone {
        self.originals_by_clause().map(|same_clause| same_clause[0].cnf_index as usize)
    }

    /// The indices of the other clauses, ascending.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let mut core = self.core().peekable();
        (0..self.cnf.len()).filter(move |index| core.next_if_eq(index).is_none())
    }

    /// For each clause of the core, the `o` steps that stand for it.
    pub(super) fn originals_by_clause(&self) -> impl Iterator<Item = &[UsedOriginal]> + Clone {
        self.used_originals.chunk_by(|one, other| one.cnf_index == other.cnf_index)
    }
}
