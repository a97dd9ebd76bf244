//! Finding the clause of the formula that an `o` step stands for, in a pass that goes backward.

use std::sync::Arc;

use super::trimmed::UsedOriginal;
use crate::base::Result;
use crate::engine::Originals;
use crate::proof::{ClauseId, Cnf, Problem};

/// Where the originals come from.
pub(super) enum Formula {
    Cnf(Originals),
    /// There is no CNF, so the `o` steps are the formula. These are the originals that the pass has met so far, in the
    /// reverse of the proof's order.
    OwnOriginals(Cnf),
}

impl Formula {
    pub fn of(problem: &Problem) -> Self {
        match &problem.cnf {
            Some(cnf) => Self::Cnf(Originals::new(Arc::clone(cnf), &problem.assumptions)),
            None => Self::OwnOriginals(Cnf::default()),
        }
    }

    /// Must be called for every `o` step. Returns an index for the clause, or `None` if the clause states an
    /// assumption.
    #[inline]
    pub fn take_clause(&mut self, id: ClauseId, lits: &[i32]) -> Result<Option<usize>> {
        match self {
            Self::Cnf(originals) => originals.find(id, lits),
            Self::OwnOriginals(reversed) => {
                reversed.push(lits);
                Ok(Some(reversed.len() - 1))
            }
        }
    }

    /// Must be called for every `o x` step. Returns an index for the XOR.
    pub fn take_xor(&mut self, id: ClauseId, lits: &[i32]) -> Result<usize> {
        match self {
            Self::Cnf(originals) => originals.find_xor(id, lits),
            Self::OwnOriginals(reversed) => {
                reversed.push_xor(lits);
                Ok(reversed.xors().len() - 1)
            }
        }
    }

    /// Returns the whole formula. The indices in `clauses` and `xors` must be those that the pass has been given. They
    /// become indices into the returned formula, and are sorted.
    pub fn finish(self, clauses: &mut [UsedOriginal], xors: &mut [UsedOriginal]) -> Arc<Cnf> {
        let cnf = match self {
            Self::Cnf(originals) => Arc::clone(originals.cnf()),
            Self::OwnOriginals(reversed) => {
                clauses.iter_mut().for_each(|used| used.cnf_index = reversed.len() as u32 - 1 - used.cnf_index);
                xors.iter_mut().for_each(|used| used.cnf_index = reversed.xors().len() as u32 - 1 - used.cnf_index);
                Arc::new(reversed.part((0..reversed.len()).rev(), (0..reversed.xors().len()).rev()))
            }
        };
        clauses.sort_unstable();
        xors.sort_unstable();
        cnf
    }
}
