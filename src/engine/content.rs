//! Finding a live clause by its set of literals, for proofs without ids.

use super::arena::ClauseRef;
use super::formula::Formula;
use super::lit::Lit;
use crate::memory::{Table, mix};

/// A hash that does not depend on the order of the literals.
#[inline]
pub(super) fn set_hash(lits: &[Lit]) -> u32 {
    lits.iter().fold(0u32, |sum, lit| sum.wrapping_add(mix(u64::from(lit.0)) as u32))
}

type Entry = (u32, ClauseRef);

fn spread(entry: &Entry) -> u64 {
    mix(entry.0.into())
}

/// An entry is the newest of some equal clauses. Each one's note leads to the next older.
#[derive(Default)]
pub(crate) struct ByContent {
    /// Most lemmas are deleted soon, and never leave this table, which stays in the cache.
    young: Table<Entry>,
    old: Table<Entry>,
}

impl ByContent {
    const YOUNG: usize = 1 << 14;

    /// Enters `clause`, whose literals are the loaded set `lits`.
    pub fn insert(&mut self, formula: &mut Formula, clause: ClauseRef, lits: &[Lit]) {
        if self.young.len() >= Self::YOUNG {
            self.young.drain().for_each(|entry| self.old.insert(spread(&entry), entry, spread));
        }
        let new = (set_hash(lits), clause);
        match self.young.find_mut(spread(&new), |entry| entry.0 == new.0 && formula.matches(entry.1, lits)) {
            Some(entry) => formula.arena.set_note(clause, std::mem::replace(&mut entry.1, clause).0),
            None => self.young.insert(spread(&new), new, spread),
        }
    }

    /// Takes out a clause that is the loaded set `lits`.
    pub fn remove(&mut self, formula: &Formula, lits: &[Lit]) -> Option<ClauseRef> {
        let hash = set_hash(lits);
        [&mut self.young, &mut self.old].into_iter().find_map(|table| {
            let (_, clause) =
                table.remove(mix(hash.into()), |entry| entry.0 == hash && formula.matches(entry.1, lits))?;
            if let older @ 1.. = formula.arena.note(clause) {
                table.insert(mix(hash.into()), (hash, ClauseRef(older)), spread);
            }
            Some(clause)
        })
    }
}
