//! All clauses in one array of 16-byte units, with a free list for each size.
//!
//! A clause is a header unit (length and flags, the owner's note, the id) and its literals, padded
//! with [`Lit::FALSE`] to whole units and to at least one. So a scan needs no tail loop, and a unit
//! clause has two literals to watch like any other. A long clause has one more unit, for the
//! place where the search for a new watch stopped.

use bytemuck::{cast_slice, cast_slice_mut};

use super::lit::Lit;
use crate::memory::{Buf, Exhausted, exhausted, prefetch};
use crate::step::ClauseId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseRef(pub(super) u32);

impl ClauseRef {
    pub const NONE: Self = Self(0);
    /// In a chain of hints: the next clause is a candidate, and its group follows.
    pub const GROUP: Self = Self(0);
    /// In a chain of hints: an id that names no live clause.
    pub(super) const STALE: Self = Self(1);

    #[inline]
    pub(super) fn is_clause(self) -> bool {
        self.0 > Self::STALE.0
    }
}

/// Its watches hold all its literals.
pub(super) const SHORT: u32 = 1 << 25;
/// It takes part in propagation and is a candidate.
pub(super) const LIVE: u32 = 1 << 26;
/// It is not live, but is a candidate: an original that comes later in the proof.
pub(super) const RETIRED: u32 = 1 << 27;
/// It stands for a clause of the CNF, whose number is its id.
pub(super) const BYSTANDER: u32 = 1 << 28;
pub(super) const WATCHED: u32 = 1 << 29;
/// It is propagated before the others.
pub(super) const CORE: u32 = 1 << 30;
/// It has been seen by the RAT or PR step in hand, and its group is not yet due.
pub(super) const WAITING: u32 = 1 << 31;
pub(super) const LENGTH: u32 = SHORT - 1;

/// Longer clauses remember where the last search for a watch stopped.
pub(super) const LONG: usize = 64;

#[derive(Clone)]
pub(crate) struct Arena {
    pub(super) units: Buf<[u32; 4]>,
    /// The first free block of each size class. The next is in its note.
    free: Buf<ClauseRef>,
    /// Units in use.
    pub(super) used: usize,
}

/// The size class of a clause, and the units in a block of that class.
#[inline]
fn class(len: usize) -> (usize, usize) {
    let units = 1 + len.div_ceil(4).max(1) + usize::from(len > LONG);
    if units <= 16 {
        return (units, units);
    }
    let shift = (units - 1).ilog2() as usize - 3;
    let steps = ((units - 1) >> shift) + 1;
    (8 * shift + steps, steps << shift)
}

impl Default for Arena {
    fn default() -> Self {
        Self { units: [[0; 4]; 2].into_iter().collect(), free: Buf::new(), used: 0 }
    }
}

impl Arena {
    #[inline]
    pub(super) fn allocate(&mut self, id: ClauseId, lits: &[Lit], flags: u32) -> ClauseRef {
        if lits.len() > LENGTH as usize {
            exhausted(Exhausted::Size("2^25-1 literals in a clause"));
        }
        let (class, size) = class(lits.len());
        self.free.pad(class + 1, ClauseRef::NONE);
        let mut clause = self.free[class];
        if clause == ClauseRef::NONE {
            if self.units.len() + size > u32::MAX as usize {
                exhausted(Exhausted::Size("64 GiB of live clauses"));
            }
            clause = ClauseRef(self.units.len() as u32);
            self.units.pad(self.units.len() + size, [0; 4]);
        } else {
            self.free[class] = ClauseRef(self.note(clause));
            self.prefetch(self.free[class]);
        }
        self.used += size;
        let block = &mut self.units[clause.0 as usize..][..size];
        block[0] = [lits.len() as u32 | flags, 0, id.0 as u32, (id.0 >> 32) as u32];
        block[lits.len().div_ceil(4).max(1)] = [0; 4];
        cast_slice_mut(&mut block[1..])[..lits.len()].copy_from_slice(lits);
        if lits.len() > LONG {
            block[1 + lits.len().div_ceil(4)][0] = 2;
        }
        clause
    }

    #[inline]
    pub(super) fn release(&mut self, clause: ClauseRef) {
        let (class, size) = class(self.len(clause));
        self.units[clause.0 as usize] = [0, std::mem::replace(&mut self.free[class], clause).0, 0, 0];
        self.used -= size;
    }

    pub(super) fn size(&self, clause: ClauseRef) -> usize {
        class(self.len(clause)).1
    }

    #[inline]
    pub fn len(&self, clause: ClauseRef) -> usize {
        (self.units[clause.0 as usize][0] & LENGTH) as usize
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &cast_slice(&self.units[clause.0 as usize + 1..])[..self.len(clause)]
    }

    /// The literals with their padding.
    #[inline]
    pub(super) fn quads(&self, clause: ClauseRef) -> &[[Lit; 4]] {
        cast_slice(&self.units[clause.0 as usize + 1..][..self.len(clause).div_ceil(4)])
    }

    /// The header's first word, and everything from the first literal on.
    #[inline]
    pub(super) fn open(&mut self, clause: ClauseRef) -> (u32, &mut [Lit]) {
        (self.units[clause.0 as usize][0], cast_slice_mut(&mut self.units[clause.0 as usize + 1..]))
    }

    /// The first four literals, with their padding.
    #[inline]
    pub(super) fn front(&self, clause: ClauseRef) -> &[Lit; 4] {
        bytemuck::cast_ref(&self.units[clause.0 as usize + 1])
    }

    /// The first two literals, which are the watched ones.
    #[inline]
    pub(super) fn watched(&self, clause: ClauseRef) -> [Lit; 2] {
        let [first, second, ..] = self.units[clause.0 as usize + 1];
        [Lit(first), Lit(second)]
    }

    #[inline]
    pub(super) fn prefetch(&self, clause: ClauseRef) {
        prefetch(&self.units[clause.0 as usize..]);
    }

    /// The length and the flags.
    #[inline]
    pub(super) fn state(&self, clause: ClauseRef) -> u32 {
        self.units[clause.0 as usize][0]
    }

    /// Whether it has any of `flags`.
    #[inline]
    pub(super) fn is(&self, clause: ClauseRef, flags: u32) -> bool {
        self.units[clause.0 as usize][0] & flags != 0
    }

    #[inline]
    pub(super) fn set(&mut self, clause: ClauseRef, flags: u32, on: bool) {
        let word = &mut self.units[clause.0 as usize][0];
        *word = if on { *word | flags } else { *word & !flags };
    }

    /// A number that the owner keeps with the clause. A clause with a nonzero note is marked.
    #[inline]
    pub fn note(&self, clause: ClauseRef) -> u32 {
        self.units[clause.0 as usize][1]
    }

    #[inline]
    pub fn set_note(&mut self, clause: ClauseRef, note: u32) {
        self.units[clause.0 as usize][1] = note;
    }

    /// [`ClauseId::NONE`] for a unit that the search derived.
    #[inline]
    pub fn id(&self, clause: ClauseRef) -> ClauseId {
        let [.., low, high] = self.units[clause.0 as usize];
        ClauseId(u64::from(high) << 32 | u64::from(low))
    }

    pub(super) fn set_id(&mut self, clause: ClauseRef, id: ClauseId) {
        self.units[clause.0 as usize][2..].copy_from_slice(&[id.0 as u32, (id.0 >> 32) as u32]);
    }

    /// The index in the CNF of the clause that this one stands for, if it is a bystander.
    pub fn bystander(&self, clause: ClauseRef) -> Option<usize> {
        self.is(clause, BYSTANDER).then(|| self.id(clause).0 as usize - 1)
    }
}

/// One bit for each place in an arena. It stays in the cache where the clauses' own flags would not.
pub(super) struct ClauseSet(Buf<u64>);

impl ClauseSet {
    pub fn new(arena: &Arena) -> Self {
        let mut words = Buf::new();
        words.pad(arena.units.len().div_ceil(64), 0);
        Self(words)
    }

    #[inline]
    pub fn contains(&self, clause: ClauseRef) -> bool {
        self.0[clause.0 as usize / 64] >> (clause.0 % 64) & 1 == 1
    }

    /// Returns whether the clause is new.
    #[inline]
    pub fn insert(&mut self, clause: ClauseRef) -> bool {
        let is_new = !self.contains(clause);
        self.0[clause.0 as usize / 64] |= 1 << (clause.0 % 64);
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_has_one_size_and_it_is_enough() {
        let mut sizes = std::collections::HashMap::new();
        for len in 0..50_000 {
            let (class, size) = class(len);
            assert!(size * 4 >= 4 + len.max(2) + 4 * usize::from(len > LONG));
            assert_eq!(*sizes.entry(class).or_insert(size), size);
        }
    }
}
