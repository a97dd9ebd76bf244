//! Originals that the proof introduces after a RAT or PR step. The step has to be valid with these clauses present too.
//!
//! For example, if (1 2) is the only clause, the lemma (1) is RAT. If the original (-1) could be introduced afterwards,
//! the proof would refute the satisfiable formula (1 2) (-1). So a step *bars* the originals for which it may not be
//! valid, and introducing a barred original is a fault:
//!
//! - If the CNF is known, each of its clauses is a candidate even while it is not live. A step that fails only on such
//!   clauses is accepted, and those clauses are barred for the rest of the proof.
//! - If the CNF is not known, an original is barred if it has a literal that a witness has falsified.
//!
//! The second rule also applies to axioms that are not known in advance, to failed assumptions and to original XORs,
//! whether or not the CNF is known. A failed assumption acts like a late unit clause that is in no CNF. An XOR counts as
//! having both literals of each of its variables. A substitution counts as falsifying both literals of each variable
//! that it maps.

use crate::base::{Buf, Error, IdMap, Result, list};
use crate::engine::{Engine, Origin, Originals};
use crate::proof::{ClauseId, Cnf, Place, Problem};

struct KnownOriginals {
    originals: Originals,
    /// By index in the CNF: how many live clauses stand for that clause of the CNF.
    live_copies: Buf<u32>,
    /// By index in the CNF: the place of the step that barred the clause.
    barred: IdMap<Option<Place>>,
}

#[derive(Default)]
pub(super) struct LateOriginals {
    /// `None` if the CNF is not known.
    known: Option<KnownOriginals>,
    /// By literal: the place of the first step whose witness falsified the literal.
    falsified: IdMap<Option<Place>>,
}

fn lit_key(lit: i32) -> u64 {
    u64::from(lit.unsigned_abs()) << 1 | u64::from(lit < 0)
}

impl LateOriginals {
    pub fn new(problem: &Problem) -> Self {
        let known = Originals::of(problem).map(|originals| KnownOriginals {
            live_copies: originals.cnf().clauses().map(|_| 0).collect(),
            originals,
            barred: IdMap::default(),
        });
        Self { known, falsified: IdMap::default() }
    }

    /// The first of these literals that a witness has falsified, and the place of that step.
    #[inline]
    pub fn first_falsified(&self, lits: &[i32]) -> Option<(i32, Place)> {
        lits.iter()
            .take_while(|_| self.falsified.len() > 0)
            .find_map(|&lit| Some((lit, self.falsified.get(lit_key(lit))??)))
    }

    /// The CNF, followed by the axioms that are known in advance.
    pub fn cnf(&self) -> Option<&Cnf> {
        self.known.as_ref().map(|known| &**known.originals.cnf())
    }

    /// Refuses an original that is barred, or that the problem does not allow. Otherwise returns what the original
    /// stands for, or `None` if the CNF is not known.
    pub fn admit(&mut self, id: ClauseId, numbers: &[i32]) -> Result<Option<Origin>> {
        let too_late = |step: Place, why: String| {
            let clause = format!("the original clause {id} {}", list(numbers));
            Err(Error::invalid(format!("{clause} comes too late: the RAT or PR step{} {why}", step.at())).about(id))
        };
        let origin = self.known.as_mut().map(|known| known.originals.find(id, numbers)).transpose()?;
        match origin {
            Some(Origin::Cnf(index)) => match self.known.as_ref().and_then(|known| known.barred.get(index as u64)?) {
                Some(step) => too_late(step, "fails on it".to_owned()),
                None => Ok(origin),
            },
            None | Some(Origin::Axiom) => match self.first_falsified(numbers) {
                Some((lit, step)) => too_late(step, format!("falsifies its literal {lit}")),
                None => Ok(origin),
            },
            Some(Origin::Assumption) => Ok(origin),
        }
    }

    /// Refuses an original XOR that is barred or not in the CNF.
    pub fn admit_xor(&mut self, id: ClauseId, numbers: &[i32]) -> Result<()> {
        let both_signs: Buf<i32> = numbers.iter().flat_map(|&lit| [lit, -lit]).collect();
        if let Some((lit, step)) = self.first_falsified(&both_signs) {
            let cause = format!(
                "the original XOR {id} {} comes too late: the step{} touches its variable {}",
                list(numbers),
                step.at(),
                lit.abs()
            );
            return Err(Error::invalid(cause).about(id));
        }
        self.known.as_mut().map_or(Ok(()), |known| known.originals.find_xor(id, numbers).map(drop))
    }

    /// Adds `change`, which is 1 or -1, to the number of live clauses that stand for the CNF's clause at `index`. While
    /// that number is zero, the engine uses its own copy of the CNF's clause as a candidate.
    pub fn change_live_copies<Data>(&mut self, engine: &mut Engine<Data>, index: usize, change: i32) {
        if let Some(KnownOriginals { live_copies, .. }) = &mut self.known {
            debug_assert!(live_copies[index].checked_add_signed(change).is_some());
            live_copies[index] = live_copies[index].wrapping_add_signed(change);
            engine.set_cnf_clause_counts(index, live_copies[index] == 0);
        }
    }

    /// Records what an accepted step bars. `failed_on` has the indices of the CNF's clauses on which the step failed.
    #[inline]
    pub fn record_step(&mut self, witness: impl Iterator<Item = i32>, failed_on: &[usize], step: Place) {
        witness.for_each(|lit| _ = self.falsified.insert(lit_key(-lit), Some(step)));
        if let Some(known) = &mut self.known {
            failed_on.iter().for_each(|&index| _ = known.barred.insert(index as u64, Some(step)));
        }
    }
}
