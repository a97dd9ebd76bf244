//! Finding a live clause by its set of literals, as a deletion in DRAT names it.
//!
//! This is a plain hash table with linear probing. A library's cannot be asked to prefetch, and a
//! deletion that misses the cache costs more than all else that is done for it.
//!
//! Invariants:
//! - Each set of literals has one slot, which holds its newest clause. That clause's [`OlderCopy`] leads
//!   to the others.
//! - No empty slot lies between a slot and the home of its hash, and at least half of the slots are empty.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::{ClauseDb, ClauseRef};
use crate::base::Buf;
use crate::engine::lit_set::LitSet;
use crate::io::os::prefetch;

/// The data of each clause: the next older clause with the same literals, or none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct OlderCopy(ClauseRef);

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// [`ClauseRef::NONE`] in an empty slot.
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
        Self { slots: Buf::filled(count, Slot::default()), len: 0 }
    }

    /// The slot at which a probe for this hash begins.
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

    /// Prefetches in two stages, for lookups that are known in advance: the slot for the hash `later`,
    /// and the clause for the hash `soon`, whose slot an earlier call has fetched.
    #[inline]
    pub fn prefetch(&self, db: &ClauseDb<OlderCopy>, soon: u32, later: u32) {
        prefetch(&self.slots[self.home(later)..]);
        let home = self.home(soon);
        let [first, second] = [home, self.next(home)].map(|index| self.slots[index]);
        db.arena.prefetch(select_unpredictable(first.hash == soon, first.clause, second.clause));
    }

    /// Appends the id of a clause for each hash that one has. If several have it, that is any of them.
    #[inline]
    pub fn append_ids(&self, db: &ClauseDb<OlderCopy>, hashes: &[i64], ids: &mut Buf<i64>) {
        // Three loops, so that the cache misses of each overlap.
        hashes.iter().for_each(|&hash| prefetch(&self.slots[self.home(hash as u32)..]));
        let mut clauses = [ClauseRef::NONE; 32];
        for hashes in hashes.chunks(clauses.len()) {
            for (clause, &hash) in clauses.iter_mut().zip(hashes) {
                *clause = self.slots[self.probe(hash as u32, |_| true)].clause;
                db.arena.prefetch(*clause);
            }
            let found = clauses[..hashes.len()].iter().filter(|&&clause| clause != ClauseRef::NONE);
            found.for_each(|&clause| ids.push(db.id(clause).hint()));
        }
    }

    /// Enters `clause`, whose literals are `lits`.
    #[inline]
    pub fn insert(&mut self, db: &mut ClauseDb<OlderCopy>, clause: ClauseRef, lits: &LitSet, hash: u32) {
        // A small table is kept sparser, since probing costs more than its memory does.
        let slots_per_entry = if self.slots.len() < 1 << 17 { 4 } else { 2 };
        if self.len * slots_per_entry >= self.slots.len() {
            self.resize(self.slots.len() / 2 * 3);
        }
        let index = self.probe(hash, |other| lits.equals(db.lits(other)));
        let older = std::mem::replace(&mut self.slots[index], Slot { hash, clause }).clause;
        db.set_data(clause, OlderCopy(older));
        self.len += usize::from(older == ClauseRef::NONE);
    }

    /// Makes room for so many clauses in all, which is faster than growing step by step.
    pub fn reserve(&mut self, clauses: usize) {
        if self.slots.len() <= 2 * clauses {
            self.resize(2 * clauses + clauses / 4 + 2);
        }
    }

    #[cold]
    fn resize(&mut self, slots: usize) {
        let mut grown = Self { len: self.len, ..Self::with_slots(slots) };
        for &slot in self.slots.iter().filter(|slot| slot.clause != ClauseRef::NONE) {
            let index = grown.probe(slot.hash, |_| false);
            grown.slots[index] = slot;
        }
        *self = grown;
    }

    /// Takes out the newest clause with these literals.
    #[inline]
    pub fn remove(&mut self, db: &ClauseDb<OlderCopy>, lits: &LitSet, hash: u32) -> Option<ClauseRef> {
        let index = self.probe(hash, |other| lits.equals(db.lits(other)));
        let clause = self.slots[index].clause;
        if clause == ClauseRef::NONE {
            return None;
        }
        match db.data(clause) {
            OlderCopy(ClauseRef::NONE) => self.vacate(index),
            OlderCopy(older) => self.slots[index].clause = older,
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
    use crate::proof::ClauseId;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        /// The hashes crowd both ends of the table, so that probes collide and go round.
        #[test]
        fn gives_back_the_newest_equal_clause(calls in prop::collection::vec((0..5u8, 1..200i32), 0..2000)) {
            let (mut db, mut table, mut lits) = (ClauseDb::default(), ByContent::default(), LitSet::default());
            let mut model = vec![Vec::new(); 200];
            for (id, (call, number)) in (1..).map(ClauseId).zip(calls) {
                let (hash, equal) = (((number / 2 - 50) << 22) as u32, &mut model[number as usize]);
                db.load(&[number], &mut lits);
                if call < 3 {
                    prop_assert_eq!(table.remove(&db, &lits, hash), equal.pop());
                } else {
                    equal.extend(db.insert(id, &lits).ok());
                    table.insert(&mut db, equal[equal.len() - 1], &lits, hash);
                }
            }
        }
    }
}
