//! Finding a live clause by its set of literals, for proofs without ids.
//!
//! The table is a plain one with linear probing, because a library's cannot be asked to prefetch,
//! and a deletion that misses the cache costs more than all else that is done for it.

use bytemuck::{Pod, cast_slice};

use super::arena::ClauseRef;
use super::formula::Formula;
use super::lit::Lit;
use crate::memory::{Buf, mix, prefetch};

/// A hash of literals or of their numbers that does not depend on their order.
#[inline]
pub(crate) fn set_hash<T: Pod>(lits: &[T]) -> u32 {
    cast_slice(lits).iter().fold(0u32, |sum, &lit: &u32| sum.wrapping_add(mix(lit.into()) as u32))
}

/// The newest of some equal clauses. Each one's note leads to the next older.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    clause: ClauseRef,
}

pub(crate) struct ByContent {
    slots: Buf<Slot>,
    len: usize,
}

impl Default for ByContent {
    fn default() -> Self {
        Self::with_slots(64)
    }
}

impl ByContent {
    fn with_slots(count: usize) -> Self {
        let mut slots = Buf::new();
        slots.pad(count, Slot::default());
        Self { slots, len: 0 }
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn next(&self, index: usize) -> usize {
        if index + 1 == self.slots.len() { 0 } else { index + 1 }
    }

    /// The slot with this hash whose clause `is_sought`, or else the empty one where it belongs.
    #[inline]
    fn probe(&self, hash: u32, is_sought: impl Fn(ClauseRef) -> bool) -> usize {
        let mut index = self.home(hash);
        loop {
            let slot = self.slots[index];
            if slot.clause == ClauseRef::NONE || slot.hash == hash && is_sought(slot.clause) {
                return index;
            }
            index = self.next(index);
        }
    }

    /// Says that a clause with the hash `later` will be looked up, and before that one with the hash `soon`.
    #[inline]
    pub fn expect(&self, formula: &Formula, soon: u32, later: u32) {
        prefetch(&self.slots[self.home(later)..]);
        let home = self.home(soon);
        let [first, second] = [home, self.next(home)].map(|index| self.slots[index]);
        formula.arena.prefetch(std::hint::select_unpredictable(first.hash == soon, first.clause, second.clause));
    }

    /// Enters `clause`, whose literals are the loaded set `lits`.
    #[inline]
    pub fn insert(&mut self, formula: &mut Formula, clause: ClauseRef, lits: &[Lit], hash: u32) {
        // A small table may be sparse, since probing costs more than its memory does.
        if self.len * if self.slots.len() < 1 << 17 { 4 } else { 2 } >= self.slots.len() {
            self.grow();
        }
        let index = self.probe(hash, |other| formula.matches(other, lits));
        let older = std::mem::replace(&mut self.slots[index], Slot { hash, clause }).clause;
        formula.arena.set_note(clause, older.0);
        self.len += usize::from(older == ClauseRef::NONE);
    }

    #[cold]
    fn grow(&mut self) {
        let mut grown = Self { len: self.len, ..Self::with_slots(self.slots.len() / 2 * 3) };
        for &slot in self.slots.iter().filter(|slot| slot.clause != ClauseRef::NONE) {
            let index = grown.probe(slot.hash, |_| false);
            grown.slots[index] = slot;
        }
        *self = grown;
    }

    /// Takes out a clause that is the loaded set `lits`.
    #[inline]
    pub fn remove(&mut self, formula: &Formula, lits: &[Lit], hash: u32) -> Option<ClauseRef> {
        let index = self.probe(hash, |other| formula.matches(other, lits));
        let clause = Some(self.slots[index].clause).filter(|&clause| clause != ClauseRef::NONE)?;
        match formula.arena.note(clause) {
            0 => self.vacate(index),
            older => self.slots[index].clause = ClauseRef(older),
        }
        Some(clause)
    }

    /// Empties a slot, and moves back those after it that a probe would no longer reach.
    #[inline]
    fn vacate(&mut self, mut hole: usize) {
        let mut index = self.next(hole);
        while self.slots[index].clause != ClauseRef::NONE {
            let distance = |from: usize| index.wrapping_sub(from);
            if distance(self.home(self.slots[index].hash)) >= distance(hole) {
                self.slots[hole] = self.slots[index];
                hole = index;
            }
            index = self.next(index);
        }
        self.slots[hole] = Slot::default();
        self.len -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::step::ClauseId;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        /// The hashes crowd both ends of the table, so that probes collide and go round.
        #[test]
        fn gives_back_the_newest_equal_clause(calls in prop::collection::vec((0..5u8, 1..200i32), 0..2000)) {
            let (mut formula, mut table, mut lits) = (Formula::default(), ByContent::default(), Buf::new());
            let mut model = vec![Vec::new(); 200];
            for (id, (call, number)) in (1..).map(ClauseId).zip(calls) {
                let (hash, equal) = (((number / 2 - 50) << 22) as u32, &mut model[number as usize]);
                formula.load(&[number], &mut lits);
                if call < 3 {
                    prop_assert_eq!(table.remove(&formula, &lits, hash), equal.pop());
                } else {
                    equal.extend(formula.insert(id, &lits));
                    table.insert(&mut formula, equal[equal.len() - 1], &lits, hash);
                }
            }
        }
    }
}
