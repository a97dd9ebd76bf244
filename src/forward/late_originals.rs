//! Originals that come after a RAT or PR step, which must have held for them too.
//!
//! With (1 2) alone, the lemma (1) is RAT. If the original (-1) may come after it, the two refute a
//! satisfiable formula. So a step *bars* the originals that it could not have held for:
//!
//! - With the CNF, each of its clauses that is not live is a candidate all the same. If a step fails
//!   only on such a clause, it is accepted, and that clause is barred from the rest of the proof.
//! - Without the CNF, an original is barred if it holds a literal that a witness has falsified.

use crate::clause_id::ClauseId;
use crate::engine::{Engine, Originals};
use crate::error::{Error, Result, list};
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::place::Place;
use crate::problem::Problem;

pub(super) enum LateOriginals {
    WithCnf {
        originals: Originals,
        /// By index in the CNF: how many live clauses stand for it.
        live_copies: Buf<u32>,
        /// By index in the CNF: the step that barred it.
        barred: IdMap<Option<Place>>,
    },
    WithoutCnf {
        /// By literal: the first step whose witness falsified it.
        falsified: IdMap<Option<Place>>,
    },
}

fn lit_key(lit: i32) -> u64 {
    u64::from(lit.unsigned_abs()) << 1 | u64::from(lit < 0)
}

impl LateOriginals {
    pub fn new(problem: &Problem) -> Self {
        let Some(cnf) = problem.cnf.clone() else { return Self::WithoutCnf { falsified: IdMap::default() } };
        let live_copies = cnf.clauses().map(|_| 0).collect();
        Self::WithCnf { originals: Originals::new(cnf, &problem.assumptions), live_copies, barred: IdMap::default() }
    }

    /// Refuses an original that is barred or not in the CNF. Otherwise it returns the clause's index in
    /// the CNF and its literals there, if it has any.
    pub fn admit<Data>(
        &mut self,
        engine: &mut Engine<Data>,
        id: ClauseId,
        numbers: &[i32],
    ) -> Result<Option<(usize, &[i32])>> {
        let too_late = |step: Place, why: String| {
            let clause = format!("the original clause {id} {}", list(numbers));
            Err(Error::invalid(format!("{clause} comes too late: the RAT or PR step{} {why}", step.at())).about(id))
        };
        match self {
            Self::WithCnf { originals, barred, .. } => {
                let Some(index) = originals.find(engine.db_mut(), id, numbers)? else { return Ok(None) };
                match barred.get(index as u64).flatten() {
                    Some(step) => too_late(step, "fails on it".to_owned()),
                    None => Ok(Some((index, originals.cnf().clause(index)))),
                }
            }
            Self::WithoutCnf { falsified } => {
                match numbers.iter().find_map(|&lit| Some((falsified.get(lit_key(lit))??, lit))) {
                    Some((step, lit)) => too_late(step, format!("falsifies its literal {lit}")),
                    None => Ok(None),
                }
            }
        }
    }

    /// Takes note that one more, or one fewer, live clause stands for the clause of the CNF at `index`.
    /// While there is none, the engine's own copy of it is the candidate.
    pub fn change_live_copies<Data>(&mut self, engine: &mut Engine<Data>, index: usize, change: i32) {
        if let Self::WithCnf { live_copies, .. } = self {
            debug_assert!(live_copies[index].checked_add_signed(change).is_some());
            live_copies[index] = live_copies[index].wrapping_add_signed(change);
            engine.set_cnf_clause_counts(index, live_copies[index] == 0);
        }
    }

    /// Takes a step that was accepted: its witness, and the indices of the CNF's clauses on which it failed.
    #[inline]
    pub fn record_step(&mut self, witness: impl Iterator<Item = i32>, failed_on: &[usize], step: Place) {
        match self {
            Self::WithCnf { barred, .. } => {
                failed_on.iter().for_each(|&index| _ = barred.insert(index as u64, Some(step)))
            }
            Self::WithoutCnf { falsified } => witness.for_each(|lit| _ = falsified.insert(lit_key(-lit), Some(step))),
        }
    }
}
