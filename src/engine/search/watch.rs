//! Watches. A short clause, of at most three literals, is watched by them all; a long one by its first two.
//!
//! Watches are dropped lazily. One counts only if its clause is live, belongs to the list's tier
//! and is still watched by the list's literal. So removing a clause, or moving it to the core,
//! searches no list.

use std::ops::Index;

use super::FALSE;
use crate::engine::arena::{Arena, CORE, ClauseRef, LIVE, LONG};
use crate::engine::lit::Lit;

pub(super) trait Values: Index<Lit, Output = i8> {}
impl<T: Index<Lit, Output = i8>> Values for T {}

/// A clause of three literals counts as long if one of their lists has this many watches. Otherwise a
/// selector that guards a million clauses would have them all looked at whenever it is false.
pub(super) const CROWD: usize = 256;

/// It holds two more literals of its clause. While one is true, the clause need not be looked at.
/// For a short clause they are all the others, padded with [`Lit::FALSE`].
#[derive(Clone, Copy)]
pub(super) struct Watch {
    first: Lit,
    /// Twice the literal, plus one if the clause is long.
    second: u32,
    pub clause: ClauseRef,
}

impl Watch {
    #[inline]
    pub fn new(clause: ClauseRef, [first, second]: [Lit; 2], is_long: bool) -> Self {
        Self { first, second: second.0 << 1 | u32::from(is_long), clause }
    }

    #[inline]
    pub fn others(self) -> [Lit; 2] {
        [self.first, Lit(self.second >> 1)]
    }

    #[inline]
    pub fn is_long(self) -> bool {
        self.second & 1 == 1
    }

    /// Whether its clause may be unit or false, now that the list's literal is false.
    #[inline]
    pub fn is_due(self, values: &impl Values) -> bool {
        let [first, second] = self.others();
        values[first] + values[second] < i8::from(self.is_long())
    }

    /// Whether it still counts in the list of `lit` in this tier.
    #[inline]
    pub fn counts(self, arena: &Arena, lit: Lit, core: bool) -> bool {
        arena.is(self.clause, LIVE)
            && arena.is(self.clause, CORE) == core
            && (!self.is_long() || arena.watched(self.clause).contains(&lit))
    }
}

/// The index of a literal after the first two that is not false. `lits` reaches past the clause's end.
#[inline(always)]
pub(super) fn replacement(values: &impl Values, lits: &mut [Lit], len: usize) -> Option<usize> {
    // The maximum prefers a true literal, which saves the clause another visit, and takes no branch.
    let rank = |lit: Lit, index: i32| i32::from(values[lit]) * 8 + (7 - index);
    let best = |&[a, b, c, d]: &[Lit; 4]| rank(a, 0).max(rank(b, 1)).max(rank(c, 2).max(rank(d, 3)));
    let index = |quad: usize, rank: i32| (rank >= 0).then_some(4 * quad + 7 - (rank & 7) as usize);
    let quads = &lits.as_chunks().0[..len.div_ceil(4).max(1)];
    let second = quads.get(1).map_or(-1, |quad| best(quad) - 4);
    let found = index(0, rank(quads[0][2], 2).max(rank(quads[0][3], 3)).max(second));
    if found.is_some() {
        return found;
    } else if len <= LONG {
        for (quad, lits) in quads.iter().enumerate().skip(2) {
            if let found @ Some(_) = index(quad, best(lits)) {
                return found;
            }
        }
        return None;
    }
    replacement_in_long(values, lits, len)
}

/// Going round from the last find keeps a long clause linear (Gent, JAIR 48, 2013).
#[inline(never)]
fn replacement_in_long(values: &impl Values, lits: &mut [Lit], len: usize) -> Option<usize> {
    let saved = len.next_multiple_of(4);
    let start = lits[saved].0 as usize;
    let found = (start..len).chain(2..start).find(|&index| values[lits[index]] != FALSE)?;
    lits[saved] = Lit(found as u32);
    Some(found)
}
