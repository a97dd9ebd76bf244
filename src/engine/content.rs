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

/// Holds the newest of equal clauses. Each one's note leads to the next older.
#[derive(Default)]
pub(crate) struct ByContent(Table<(u32, ClauseRef)>);

impl ByContent {
    /// Enters `clause`, whose literals are the loaded set `lits`.
    pub fn insert(&mut self, formula: &mut Formula, clause: ClauseRef, lits: &[Lit]) {
        let hash = set_hash(lits);
        match self.0.find_mut(mix(hash.into()), |entry| entry.0 == hash && formula.matches(entry.1, lits)) {
            Some(entry) => formula.arena.set_note(clause, std::mem::replace(&mut entry.1, clause).0),
            None => self.0.insert(mix(hash.into()), (hash, clause), |entry| mix(entry.0.into())),
        }
    }

    /// Takes out the newest clause that is the loaded set `lits`.
    pub fn remove(&mut self, formula: &Formula, lits: &[Lit]) -> Option<ClauseRef> {
        let hash = set_hash(lits);
        let (_, clause) = self.0.remove(mix(hash.into()), |entry| entry.0 == hash && formula.matches(entry.1, lits))?;
        if let older @ 1.. = formula.arena.note(clause) {
            self.0.insert(mix(hash.into()), (hash, ClauseRef(older)), |entry| mix(entry.0.into()));
        }
        Some(clause)
    }
}
