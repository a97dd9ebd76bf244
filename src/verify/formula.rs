//! Finding the clause of the formula that an `o` step stands for, in a pass that goes backward.

use std::sync::Arc;

use super::axioms::UsedAxioms;
use super::trimmed::UsedOriginal;
use crate::base::Result;
use crate::engine::{Origin, Originals};
use crate::proof::{ClauseId, Cnf, Problem, Step};

/// Where the originals come from.
pub(super) enum Formula {
    Cnf(Originals, UsedAxioms),
    /// There is no CNF, so the `o` steps are the formula. These are the originals that the pass has met so far, in the
    /// reverse of the proof's order.
    OwnOriginals(Cnf),
}

impl Formula {
    pub fn of(problem: &Problem) -> Self {
        debug_assert!(problem.cnf.iter().all(|cnf| cnf.axioms().is_empty()), "the pass finds the axioms itself");
        match Originals::of(problem) {
            Some(originals) => Self::Cnf(originals, UsedAxioms::default()),
            None => Self::OwnOriginals(Cnf::default()),
        }
    }

    /// Must be called before each step of the pass.
    #[inline]
    pub fn before_step(&mut self, step: &Step) {
        if let Self::Cnf(_, axioms) = self {
            axioms.look_for_note(step);
        }
    }

    /// Must be called for every `o` step. Returns an index for the clause if the clause `is_used` and does not state an
    /// assumption.
    #[inline]
    pub fn take_clause(&mut self, id: ClauseId, lits: &[i32], is_used: bool) -> Result<Option<usize>> {
        Ok(match self {
            Self::Cnf(originals, axioms) => match originals.find(id, lits)? {
                Origin::Cnf(index) => is_used.then_some(index),
                Origin::Axiom => axioms.take(lits, is_used).map(|number| originals.cnf().len() + number),
                Origin::Assumption => None,
            },
            Self::OwnOriginals(reversed) => {
                reversed.push(lits);
                is_used.then_some(reversed.len() - 1)
            }
        })
    }

    /// Must be called for every `o x` step. Returns an index for the XOR.
    pub fn take_xor(&mut self, id: ClauseId, lits: &[i32]) -> Result<usize> {
        match self {
            Self::Cnf(originals, _) => originals.find_xor(id, lits),
            Self::OwnOriginals(reversed) => {
                reversed.push_xor(lits);
                Ok(reversed.xors().len() - 1)
            }
        }
    }

    /// Returns the whole formula, with the axioms that are among the `clauses`. The indices in `clauses` and `xors`
    /// must be those that the pass has been given. They become indices into the returned formula, and are sorted.
    pub fn finish(self, clauses: &mut [UsedOriginal], xors: &mut [UsedOriginal]) -> Arc<Cnf> {
        let cnf = match self {
            Self::Cnf(originals, axioms) => {
                axioms.append_to(originals.cnf(), clauses).map_or_else(|| Arc::clone(originals.cnf()), Arc::new)
            }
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
