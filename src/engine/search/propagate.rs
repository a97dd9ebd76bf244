//! Propagation above the root, core first (Heule, Hunt and Wetzler, FMCAD 2013).

use std::hint::select_unpredictable;

use super::watch::{Watch, replacement};
use super::{Cause, FALSE, Search, TRUE, UNASSIGNED};
use crate::engine::arena::{Arena, CORE, ClauseRef, LENGTH, LIVE};
use crate::engine::lit::Lit;
use crate::memory::prefetch;

/// Longer neighbours are left to their watches.
const LONGEST_NEIGHBOUR: usize = 256;

impl Search {
    /// Propagates the trail from `depth` on. Each list outside the core that has a unit is followed
    /// by the whole core again, so that few new clauses are marked.
    pub(super) fn propagate(&mut self, arena: &mut Arena, depth: usize) -> Option<ClauseRef> {
        let (mut core, mut other) = (depth, depth);
        let conflict = loop {
            let mut conflict = self.visit::<true>(arena, &mut core);
            if conflict.is_none() {
                conflict = self.try_neighbours(arena);
            }
            if conflict.is_none() && core == self.trail.len() {
                conflict = self.visit::<false>(arena, &mut other);
            }
            if conflict.is_some() || core == self.trail.len() {
                break conflict;
            }
        };
        self.work += (core - depth) as u64;
        conflict
    }

    /// Looks for one unit or conflict among the neighbours, which mostly saves going through the other watches.
    fn try_neighbours(&mut self, arena: &Arena) -> Option<ClauseRef> {
        for clause in self.neighbours {
            if arena.is(clause, LIVE) && !arena.is(clause, CORE) && arena.len(clause) <= LONGEST_NEIGHBOUR {
                let mut open = arena.lits(clause).iter().copied().filter(|&lit| self.values[lit] != FALSE);
                let Some(lit) = open.next() else { return Some(clause) };
                if self.values[lit] == UNASSIGNED && open.next().is_none() {
                    self.assign(lit, clause);
                    break;
                }
            }
        }
        None
    }

    /// Visits the watches of one tier on the false literals. Outside the core it stops after a list with a unit.
    #[inline(never)]
    fn visit<const IN_CORE: bool>(&mut self, arena: &mut Arena, head: &mut usize) -> Option<ClauseRef> {
        // SAFETY: all indices are literals of the trail, of watches, or of watched clauses, padding included.
        // `settle` has fitted the tables to those, and a clause is not released while a watch names it.
        let (mut values, mut lists) =
            unsafe { (self.values.unchecked(), self.watches[usize::from(IN_CORE)].unchecked()) };
        let belongs = |state: u32| state & (LIVE | CORE) == if IN_CORE { LIVE | CORE } else { LIVE };
        let (mut at, mut conflict, known) = (*head, None, self.trail.len());
        while let Some(lit) = self.trail.get(at).map(|&lit| !lit) {
            at += 1;
            if let Some(next) = self.trail.get(at) {
                prefetch(&lists[!*next]);
            }
            let mut taken = std::mem::take(&mut lists[lit]);
            let (mut list, mut index) = (&mut taken[..], 0);
            while let Some(blocked) = list[index..].iter().position(|watch| watch.is_due(&values)) {
                index += blocked;
                let watch = list[index];
                let ([first, second], clause) = (watch.others(), watch.clause);
                list.get(index + 1).inspect(|next| arena.prefetch(next.clause));
                // The clause's last literal that may be true, or nothing if the watch leaves this list.
                let unit = if !watch.is_long() {
                    belongs(arena.state(clause)).then(|| select_unpredictable(values[first] == FALSE, second, first))
                } else {
                    let (state, lits) = arena.open(clause);
                    let other = Lit(lits[0].0 ^ lits[1].0 ^ lit.0);
                    if !belongs(state) || (lits[0] != lit) & (lits[1] != lit) {
                        None
                    } else if values[other] == TRUE {
                        list[index] = Watch::new(clause, [other, first], true);
                        index += 1;
                        continue;
                    } else if let Some(found) = replacement(&values, lits, (state & LENGTH) as usize) {
                        let new = std::mem::replace(&mut lits[found], lit);
                        (lits[0], lits[1]) = (other, new);
                        lists[new].push(Watch::new(clause, [other, lit], true));
                        None
                    } else {
                        Some(other)
                    }
                };
                let Some(unit) = unit else {
                    let last = list.len() - 1;
                    list[index] = list[last];
                    list = &mut list[..last];
                    continue;
                };
                index += 1;
                if values[unit] == FALSE {
                    conflict = Some(clause);
                    break;
                }
                (values[unit], values[!unit]) = (TRUE, FALSE);
                self.trail.push(unit);
                self.causes[unit.variable()] = Cause { reason: clause, position: self.trail.len() as u32 };
            }
            let len = list.len();
            taken.truncate(len);
            std::mem::swap(&mut lists[lit], &mut taken);
            if conflict.is_some() || !IN_CORE && self.trail.len() > known {
                break;
            }
        }
        *head = at;
        conflict
    }
}
