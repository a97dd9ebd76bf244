//! Watched literals (Moskewicz et al., DAC 2001), with two blocking literals in each watch.
//!
//! A *short* clause has at most three literals and is watched by all of them, with watches that hold the
//! whole clause. Any other is *long*, and is watched by its first two literals. So is a ternary clause
//! whose lists are [`CROWDED`]. Each literal has two lists, the *tiers*: for core clauses, and for the rest.
//!
//! Watches are dropped lazily. One is *current* only if its clause is live, belongs to the tier of
//! the list, and is still watched by the list's literal. So neither removing a clause nor moving it
//! to the core has to search a list.

use std::ops::Index;

use super::{FALSE, Search, TRUE, Value};
use crate::engine::db::{Arena, ClauseRef, ClauseSet, Flag, MAX_SCANNED};
use crate::engine::lit::{ByLit, Lit};

/// The values of the literals, with or without bounds checks.
pub(super) trait Values: Index<Lit, Output = Value> {}
impl<T: Index<Lit, Output = Value>> Values for T {}

/// A ternary clause is watched as a long one if a list of its literals has this many watches. Short
/// watches never move, so a selector that guards a million clauses would otherwise have them all
/// visited whenever it is false.
const CROWDED: usize = 256;

#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    first_blocker: Lit,
    /// Twice the second blocker, plus one if the clause is long.
    second_blocker_and_is_long: u32,
    pub clause: ClauseRef,
}

impl Watch {
    /// The blockers are any two literals of the clause. While one is true, the clause is not looked at.
    #[inline]
    pub fn long(clause: ClauseRef, [first, second]: [Lit; 2]) -> Self {
        Self { first_blocker: first, second_blocker_and_is_long: second.0 << 1 | 1, clause }
    }

    /// The blockers are all the other literals of the clause, padded with [`Lit::FALSE`].
    #[inline]
    fn short(clause: ClauseRef, [first, second]: [Lit; 2]) -> Self {
        Self { first_blocker: first, second_blocker_and_is_long: second.0 << 1, clause }
    }

    #[inline]
    pub fn blockers(self) -> [Lit; 2] {
        [self.first_blocker, Lit(self.second_blocker_and_is_long >> 1)]
    }

    #[inline]
    pub fn is_long(self) -> bool {
        self.second_blocker_and_is_long & 1 == 1
    }

    /// Whether the clause may be unit or false, now that the list's literal is false. For that no
    /// blocker may be true, and a short clause must have a false one too.
    #[inline]
    pub fn needs_visit(self, values: &impl Values) -> bool {
        let [first, second] = self.blockers();
        values[first] + values[second] < Value::from(self.is_long())
    }

    /// Whether it is current in the list of `lit` in this tier.
    #[inline]
    pub fn is_current(self, arena: &Arena, lit: Lit, is_core: bool) -> bool {
        arena.state(self.clause).is_live_with(Flag::Core, is_core)
            && (!self.is_long() || arena.watched_lits(self.clause).contains(&lit))
    }
}

impl Search {
    /// Enters a clause in the lists of its tier. If it has watches there already, `watched_before` are
    /// the first two literals that it had then.
    pub(super) fn watch(&mut self, arena: &mut Arena, clause: ClauseRef, watched_before: Option<[Lit; 2]>) {
        let &[a, b, c, d] = arena.first_lits(clause);
        let lists = &mut self.watches[usize::from(arena.has(clause, Flag::Core))];
        if watched_before.is_none() {
            let has_room = || [a, b, c].iter().all(|&lit| lists[lit].len() < CROWDED);
            arena.set_flag(clause, Flag::FullyWatched, c == Lit::FALSE || d == Lit::FALSE && has_room());
        }
        if !arena.has(clause, Flag::FullyWatched) {
            for (lit, blockers) in [(a, [b, c]), (b, [a, d])] {
                if !watched_before.is_some_and(|before| before.contains(&lit)) {
                    lists.push(lit, Watch::long(clause, blockers));
                }
            }
        } else if watched_before.is_none() {
            for (lit, blockers) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
                if lit != Lit::FALSE {
                    lists.push(lit, Watch::short(clause, blockers));
                }
            }
        }
    }

    /// Drops all that names the `removed` clauses, so that their memory can be used again.
    pub fn sweep(&mut self, arena: &mut Arena, removed: &[ClauseRef]) {
        // The core loses the removed clauses, and the other tier those and the promoted ones.
        let mut gone = ClauseSet::new(arena);
        removed.iter().for_each(|&clause| _ = gone.insert(clause));
        self.watches[1].retain(|watch| !gone.contains(watch.clause));
        self.sweep_other_tier(gone);
        self.root_work.drop_removed_conflicts(arena);
        arena.drop_promotions_of_removed();
    }

    /// Drops the watches outside the core of the clauses that are `gone`, and of those that have joined the core.
    pub(super) fn sweep_other_tier(&mut self, mut gone: ClauseSet) {
        self.promoted.iter().for_each(|&clause| _ = gone.insert(clause));
        self.watches[0].retain(|watch| !gone.contains(watch.clause));
        self.promoted.clear();
    }
}

/// Swaps the false ones among the first two literals of a clause for others, where that helps. Returns the two.
#[inline]
pub(in crate::engine) fn rewatch(values: &ByLit<Value>, arena: &mut Arena, clause: ClauseRef) -> [Lit; 2] {
    let (state, lits) = arena.state_and_lits_mut(clause);
    for side in 0..2 {
        if values[lits[side]] == FALSE
            && values[lits[1 - side]] != TRUE
            && let Some(found) = find_replacement(values, lits, state.len())
        {
            lits.swap(side, found);
        }
    }
    [lits[0], lits[1]]
}

/// The index of a literal after the first two that is not false. The clause has `len` literals, and
/// `lits` reaches past its end.
#[inline(always)]
pub(super) fn find_replacement(values: &impl Values, lits: &mut [Lit], len: usize) -> Option<usize> {
    // The best of up to eight literals is found as the maximum of their scores, without a branch. A literal at
    // index i scores 15 - i if it is true, 7 - i if it is unassigned, and less than 0 if it is false. So a true
    // literal wins, which saves the clause another visit, and the low three bits give the index back.
    let score = |lit: Lit, index: i32| i32::from(values[lit]) * 8 + (7 - index);
    let best_of = |&[a, b, c, d]: &[Lit; 4]| score(a, 0).max(score(b, 1)).max(score(c, 2).max(score(d, 3)));
    let index_of = |quad: usize, score: i32| (score >= 0).then_some(4 * quad + 7 - (score & 7) as usize);

    let quads = &lits.as_chunks().0[..len.div_ceil(4).max(1)];
    let best_of_second_quad = quads.get(1).map_or(-1, |quad| best_of(quad) - 4);
    let found = index_of(0, score(quads[0][2], 2).max(score(quads[0][3], 3)).max(best_of_second_quad));
    if found.is_some() {
        return found;
    } else if len <= MAX_SCANNED {
        for (quad, lits) in quads.iter().enumerate().skip(2) {
            if let found @ Some(_) = index_of(quad, best_of(lits)) {
                return found;
            }
        }
        return None;
    }
    resume_scan(values, lits, len)
}

/// Goes round from where the last search stopped, which keeps a long clause linear (Gent, JAIR 48, 2013).
#[inline(never)]
fn resume_scan(values: &impl Values, lits: &mut [Lit], len: usize) -> Option<usize> {
    // The position is kept in the word after the padding.
    let saved_at = len.next_multiple_of(4);
    let start = lits[saved_at].0 as usize;
    let found = (start..len).chain(2..start).find(|&index| values[lits[index]] != FALSE)?;
    lits[saved_at] = Lit(found as u32);
    Some(found)
}
