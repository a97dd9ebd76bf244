//! Originals that come after a RAT or PR step, which must have held for them too.
//!
//! With (1 2) alone, the lemma (1) is RAT. If the original (-1) may come after it, the two refute a
//! satisfiable formula. So a step *bars* the originals that it could not have held for:
//!
//! - With the CNF, each of its clauses that is not live is a candidate all the same. If a step fails
//!   only on such a clause, it is accepted, and that clause is barred from the rest of the proof.
//! - Without the CNF, an original is barred if it holds a literal that a witness has falsified.
//!
//! A failed assumption is like a late unit clause that no CNF announces, so the second rule holds for it always.
//! It also holds always for an XOR, with both signs of its variables. A substitution falsifies both signs of what it
//! maps.

use crate::base::{Buf, Error, IdMap, Result, list};
use crate::engine::{Engine, Originals};
use crate::proof::{ClauseId, Place, Problem};

struct KnownOriginals {
    originals: Originals,
    /// By index in the CNF: how many live clauses stand for it.
    live_copies: Buf<u32>,
    /// By index in the CNF: the step that barred it.
    barred: IdMap<Option<Place>>,
}

pub(super) struct LateOriginals {
    /// It is there if the CNF is.
    known: Option<KnownOriginals>,
    /// By literal: the first step whose witness falsified it.
    falsified: IdMap<Option<Place>>,
}

fn lit_key(lit: i32) -> u64 {
    u64::from(lit.unsigned_abs()) << 1 | u64::from(lit < 0)
}

impl LateOriginals {
    pub fn new(problem: &Problem) -> Self {
        let known = problem.cnf.clone().map(|cnf| KnownOriginals {
            live_copies: cnf.clauses().map(|_| 0).collect(),
            originals: Originals::new(cnf, &problem.assumptions),
            barred: IdMap::default(),
        });
        Self { known, falsified: IdMap::default() }
    }

    pub fn has_cnf(&self) -> bool {
        self.known.is_some()
    }

    /// The first of these literals that a witness has falsified, and the place of that step.
    #[inline]
    pub fn first_falsified(&self, lits: &[i32]) -> Option<(i32, Place)> {
        lits.iter()
            .take_while(|_| self.falsified.len() > 0)
            .find_map(|&lit| Some((lit, self.falsified.get(lit_key(lit))??)))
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
        if let Some((lit, step)) = self.known.is_none().then(|| self.first_falsified(numbers)).flatten() {
            return too_late(step, format!("falsifies its literal {lit}"));
        }
        let Some(KnownOriginals { originals, barred, .. }) = &mut self.known else { return Ok(None) };
        let Some(index) = originals.find(engine.db_mut(), id, numbers)? else { return Ok(None) };
        match barred.get(index as u64).flatten() {
            Some(step) => too_late(step, "fails on it".to_owned()),
            None => Ok(Some((index, originals.cnf().clause(index)))),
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

    /// Takes note that one more, or one fewer, live clause stands for the clause of the CNF at `index`.
    /// While there is none, the engine's own copy of it is the candidate.
    pub fn change_live_copies<Data>(&mut self, engine: &mut Engine<Data>, index: usize, change: i32) {
        if let Some(KnownOriginals { live_copies, .. }) = &mut self.known {
            debug_assert!(live_copies[index].checked_add_signed(change).is_some());
            live_copies[index] = live_copies[index].wrapping_add_signed(change);
            engine.set_cnf_clause_counts(index, live_copies[index] == 0);
        }
    }

    /// Takes a step that was accepted: its witness, and the indices of the CNF's clauses on which it failed.
    #[inline]
    pub fn record_step(&mut self, witness: impl Iterator<Item = i32>, failed_on: &[usize], step: Place) {
        witness.for_each(|lit| _ = self.falsified.insert(lit_key(-lit), Some(step)));
        if let Some(known) = &mut self.known {
            failed_on.iter().for_each(|&index| _ = known.barred.insert(index as u64, Some(step)));
        }
    }
}
