//! Two-watched-literal propagation above the root, core first (Heule, Hunt and Wetzler, FMCAD 2013).
//!
//! Watches are dropped lazily. One counts only if its clause is live, belongs to the list's tier
//! and has the list's literal among its first two. So removing a clause, or moving it to the core,
//! searches no list.

use super::{FALSE, Search, TRUE};
use crate::engine::arena::{Arena, CORE, ClauseRef, LENGTH, LIVE, LONG};
use crate::engine::lit::{ByLit, Lit};

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true the clause need not be looked at.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

/// Whether a watch in the list of `lit` in this tier still counts.
#[inline]
pub(super) fn counts(arena: &Arena, clause: ClauseRef, lit: Lit, core: bool) -> bool {
    arena.is(clause, LIVE) && arena.is(clause, CORE) == core && arena.watched(clause).contains(&lit)
}

/// The index of an unwatched literal that is not false. `lits` reaches past the clause's end.
#[inline]
pub(super) fn replacement(values: &ByLit<i8>, lits: &mut [Lit], len: usize) -> Option<usize> {
    let search = |range: std::ops::Range<usize>| {
        let start = range.start;
        lits.get(range)?.iter().position(|&lit| values[lit] != FALSE).map(|offset| start + offset)
    };
    if len <= LONG {
        return search(2..len);
    }
    // Going round from the last find keeps a long clause linear (Gent, JAIR 48, 2013).
    let saved = len.next_multiple_of(4);
    let start = lits[saved].0 as usize;
    let found = search(start..len).or_else(|| search(2..start))?;
    lits[saved] = Lit(found as u32);
    Some(found)
}

enum Visit {
    Done,
    Conflict(ClauseRef),
    /// A clause outside the core was unit. The list goes on at this index.
    Paused(usize),
}

impl Search {
    /// Propagates the trail from `depth` on. Each unit from outside the core is followed by the
    /// whole core again, so that few new clauses are marked.
    pub(super) fn propagate(&mut self, arena: &mut Arena, depth: usize) -> Option<ClauseRef> {
        let (mut core, mut other, mut resume) = (depth, depth, 0);
        let conflict = loop {
            let visit = if let Some(&lit) = self.trail.get(core) {
                core += 1;
                self.visit::<true>(arena, !lit, 0)
            } else if let Some(&lit) = self.trail.get(other) {
                let visit = self.visit::<false>(arena, !lit, std::mem::take(&mut resume));
                other += usize::from(matches!(visit, Visit::Done));
                visit
            } else {
                break None;
            };
            match visit {
                Visit::Done => {}
                Visit::Conflict(clause) => break Some(clause),
                Visit::Paused(index) => resume = index,
            }
        };
        self.work += (core - depth) as u64;
        conflict
    }

    /// Visits the clauses of one tier that watch `lit`, which has become false.
    #[inline]
    fn visit<const IN_CORE: bool>(&mut self, arena: &mut Arena, lit: Lit, mut index: usize) -> Visit {
        let tier = usize::from(IN_CORE);
        if self.watches[tier][lit].is_empty() {
            return Visit::Done;
        }
        let mut list = std::mem::take(&mut self.watches[tier][lit]);
        let outcome = loop {
            let Some(&Watch { blocker, clause }) = list.get(index) else { break Visit::Done };
            index += 1;
            if self.values[blocker] == TRUE {
                continue;
            }
            let (state, lits) = arena.open(clause);
            let (first, second) = (lits[0], lits[1]);
            if state & (LIVE | CORE) != if IN_CORE { LIVE | CORE } else { LIVE } || (first != lit) & (second != lit) {
                index -= 1;
                list.swap_remove(index);
                continue;
            }
            let other = Lit(first.0 ^ second.0 ^ lit.0);
            if self.values[other] == TRUE {
                list[index - 1].blocker = other;
                continue;
            }
            match replacement(&self.values, lits, (state & LENGTH) as usize) {
                Some(found) if self.values[lits[found]] == TRUE => list[index - 1].blocker = lits[found],
                Some(found) => {
                    let new = std::mem::replace(&mut lits[found], lit);
                    (lits[0], lits[1]) = (other, new);
                    self.watches[tier][new].push(Watch { blocker: other, clause });
                    index -= 1;
                    list.swap_remove(index);
                }
                None if self.values[other] == FALSE => break Visit::Conflict(clause),
                None => {
                    self.assign(other, clause);
                    if !IN_CORE {
                        break Visit::Paused(index);
                    }
                }
            }
        };
        std::mem::swap(&mut self.watches[tier][lit], &mut list);
        outcome
    }
}
