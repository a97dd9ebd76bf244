//! Unit propagation above the root, core first (Heule, Hunt and Wetzler, FMCAD 2013).
//!
//! Every clause that a chain uses must be checked in its turn. So propagation prefers the core, which
//! is the clauses that are used already. When the core has nothing more to imply it tries the lemma's
//! neighbours, and only then the other clauses. After each new literal it returns to the core.
//!
//! A forward check has no core to keep small, and prefers clauses only for speed. A long implication chain among the
//! preferred clauses must then not delay a conflict that the other clauses would reach at once. So under
//! `Search::limits_preference` the two tiers take turns, of which the core's turns are much longer. If the other tier
//! implies a literal in such a turn, the preference has misled, and from then on both tiers advance at the same pace.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::watch::{Watch, find_replacement};
use super::{Effect, FALSE, Implication, Search, TRUE};
use crate::engine::db::{Arena, ClauseRef, Flag};
use crate::engine::lit::Lit;

/// A longer neighbour is left to its watches, so that trying the neighbours has a bounded cost.
const LONGEST_NEIGHBOUR: usize = 256;

/// How many literals a tier propagates in one turn. Only the core has long turns, and only while it is preferred.
const LONG_TURN: usize = 256;
const SHORT_TURN: usize = 16;

impl Search {
    /// Propagates the trail from `depth` on, and returns a conflict if there is one.
    pub(super) fn propagate(&mut self, arena: &mut Arena, depth: usize) -> Option<ClauseRef> {
        // How much of the trail each of the two tiers has propagated.
        let (mut core_head, mut other_head) = (depth, depth);
        let mut has_same_pace = false;
        let conflict = loop {
            let turn = if has_same_pace { SHORT_TURN } else { LONG_TURN };
            let end_of_turn = if self.limits_preference { core_head + turn } else { usize::MAX };
            let mut conflict = self.propagate_tier::<true>(arena, &mut core_head, end_of_turn);
            let is_core_paused = core_head < self.trail.len();
            if conflict.is_none() {
                conflict = self.try_neighbours(arena);
            }
            if is_core_paused {
                let end_of_turn = if has_same_pace { core_head } else { core_head.min(other_head + SHORT_TURN) };
                let assigned_before = self.trail.len();
                while conflict.is_none() && other_head < end_of_turn {
                    conflict = self.propagate_tier::<false>(arena, &mut other_head, end_of_turn);
                }
                has_same_pace |= self.trail.len() > assigned_before;
            } else if conflict.is_none() && core_head == self.trail.len() {
                conflict = self.propagate_tier::<false>(arena, &mut other_head, usize::MAX);
            }
            if conflict.is_some() || core_head == self.trail.len() {
                break conflict;
            }
        };
        self.propagated_lits += (core_head - depth) as u64;
        conflict
    }

    /// Takes the first implication or conflict among the neighbours. That mostly saves going through
    /// the watches outside the core, which are the great majority.
    fn try_neighbours(&mut self, arena: &Arena) -> Option<ClauseRef> {
        for clause in self.neighbours {
            let state = arena.state(clause);
            if state.is_live_with(Flag::Core, false) && state.len() <= LONGEST_NEIGHBOUR {
                match self.effect(arena.lits(clause)) {
                    Effect::Conflict => return Some(clause),
                    Effect::Implies(lit) => {
                        self.assign(lit, clause);
                        break;
                    }
                    Effect::Nothing => {}
                }
            }
        }
        None
    }

    /// Visits one tier's watches of the literals that the trail has falsified, from `head` up to at most
    /// `stop`. Outside the core it stops after the first list that implies something.
    ///
    /// This loop is where a proof without hints spends most of its time.
    #[inline(never)]
    fn propagate_tier<const IS_CORE: bool>(
        &mut self,
        arena: &mut Arena,
        head: &mut usize,
        stop: usize,
    ) -> Option<ClauseRef> {
        // SAFETY: every index is a literal of a watch, or of a watched clause with its padding. The table was
        // fitted to those before they were watched, and a clause is not released while a watch names it.
        let mut values = unsafe { self.values.unchecked() };
        let lists = &mut self.watches[usize::from(IS_CORE)];
        let (mut next, mut conflict, trail_len_before) = (*head, None, self.trail.len());
        while let Some(false_lit) = self.trail.get(next).filter(|_| next < stop).map(|&lit| !lit) {
            next += 1;
            if let Some(&upcoming) = self.trail.get(next) {
                lists.prefetch(!upcoming);
            }
            // Other lists grow while this one is gone through. That may move the pool, but not this list within it.
            let Range { start, mut end } = lists.range(false_lit);
            let mut index = start;
            while let Some(blocked) = lists.pool()[index..end].iter().position(|watch| watch.needs_visit(&values)) {
                index += blocked;
                let watch = lists.pool()[index];
                let ([first, second], clause) = (watch.blockers(), watch.clause);
                lists.pool().get(index + 1).inspect(|upcoming| arena.prefetch(upcoming.clause));

                // The only literal of the clause that may still be true, or nothing if the watch leaves this list.
                let last_lit = if !watch.is_long() {
                    let is_current = arena.state(clause).is_live_with(Flag::Core, IS_CORE);
                    is_current.then(|| select_unpredictable(values[first] == FALSE, second, first))
                } else {
                    let (state, lits) = arena.state_and_lits_mut(clause);
                    let other_watched = Lit(lits[0].0 ^ lits[1].0 ^ false_lit.0);
                    if !state.is_live_with(Flag::Core, IS_CORE) || (lits[0] != false_lit) & (lits[1] != false_lit) {
                        // The watch is outdated.
                        None
                    } else if values[other_watched] == TRUE {
                        lists.pool()[index] = Watch::long(clause, [other_watched, first]);
                        index += 1;
                        continue;
                    } else if let Some(found) = find_replacement(&values, lits, state.len()) {
                        let replacement = std::mem::replace(&mut lits[found], false_lit);
                        (lits[0], lits[1]) = (other_watched, replacement);
                        lists.push(replacement, Watch::long(clause, [other_watched, false_lit]));
                        None
                    } else {
                        Some(other_watched)
                    }
                };
                let Some(implied) = last_lit else {
                    end -= 1;
                    lists.pool()[index] = lists.pool()[end];
                    continue;
                };

                index += 1;
                if values[implied] == FALSE {
                    conflict = Some(clause);
                    break;
                }
                (values[implied], values[!implied]) = (TRUE, FALSE);
                self.trail.push(implied);
                self.implications[implied.variable()] =
                    Implication { reason: clause, position: self.trail.len() as u32 };
            }
            lists.truncate(false_lit, end - start);
            if conflict.is_some() || !IS_CORE && self.trail.len() > trail_len_before {
                break;
            }
        }
        *head = next;
        conflict
    }
}
