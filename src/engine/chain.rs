//! Following a chain of hints. This needs no watches, and has an assignment of its own.

use super::arena::{Arena, ClauseRef};
use super::lit::{ByLit, Lit, Variables};
use crate::memory::Buf;

const OPEN: u64 = 1 << 32;

/// Where a chain led.
pub(super) enum Followed {
    Conflict,
    /// Every hint was unit, up to this index: the end, or the start of a group.
    Until(usize),
    /// This hint is stale or not unit.
    Stuck(ClauseRef),
}

#[derive(Clone, Default)]
pub(super) struct Chain {
    /// 0 for a false literal, else `OPEN` plus the literal. The sum over a clause counts the
    /// literals that are not false, and names the literal if there is one, without a branch.
    weights: ByLit<u64>,
    falsified: Buf<Lit>,
    /// For `reorder`: the first entry of `waiting` for each literal, plus one.
    first_waiting: ByLit<u32>,
}

impl Chain {
    #[inline]
    pub fn fit(&mut self, variables: &Variables) {
        let known = self.weights.0.len() as u32;
        if (known as usize) < 2 * variables.len() {
            self.weights.0.extend((known..2 * variables.len() as u32).map(|lit| OPEN + u64::from(lit)));
            self.weights[Lit::FALSE] = 0;
        }
    }

    pub fn depth(&self) -> usize {
        self.falsified.len()
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.weights[lit] == 0
    }

    /// Makes `lit` true for good.
    pub fn fix(&mut self, lit: Lit) {
        self.weights[!lit] = 0;
    }

    /// Returns false if one of the literals is true already.
    #[inline]
    pub fn falsify(&mut self, mut lits: impl Iterator<Item = Lit>) -> bool {
        lits.all(|lit| {
            let is_true = self.is_false(!lit);
            if !is_true && std::mem::take(&mut self.weights[lit]) != 0 {
                self.falsified.push(lit);
            }
            !is_true
        })
    }

    #[inline]
    pub fn backtrack(&mut self, depth: usize) {
        for &lit in &self.falsified[depth..] {
            self.weights[lit] = OPEN + u64::from(lit.0);
        }
        self.falsified.truncate(depth);
    }

    #[inline]
    fn weigh(weights: &[u64], quads: &[[Lit; 4]]) -> u64 {
        quads.iter().map(|quad| quad.iter().map(|lit| weights[lit.0 as usize]).sum::<u64>()).sum()
    }

    /// The one literal of `clause` that is not false.
    #[inline]
    pub fn unit(&self, arena: &Arena, clause: ClauseRef) -> Option<Lit> {
        let sum = Self::weigh(&self.weights.0, arena.quads(clause));
        (sum / OPEN == 1).then_some(Lit(sum as u32))
    }

    /// Propagates `hints` in order, and appends to `used` those that were not satisfied already.
    #[inline(never)]
    pub fn follow(&mut self, arena: &Arena, hints: &[ClauseRef], used: &mut Buf<ClauseRef>) -> Followed {
        let weights = &mut self.weights.0[..];
        let mut copied = 0;
        let (end, outcome) = 'chain: {
            for (index, &hint) in hints.iter().enumerate() {
                if !hint.is_clause() {
                    break 'chain (
                        index,
                        if hint == ClauseRef::GROUP { Followed::Until(index) } else { Followed::Stuck(hint) },
                    );
                }
                let sum = Self::weigh(weights, arena.quads(hint));
                if sum / OPEN != 1 {
                    break 'chain if sum == 0 {
                        (index + 1, Followed::Conflict)
                    } else {
                        (index, Followed::Stuck(hint))
                    };
                }
                let negation = !Lit(sum as u32);
                if std::mem::take(&mut weights[negation.0 as usize]) != 0 {
                    self.falsified.push(negation);
                } else {
                    used.extend_from_slice(&hints[copied..index]);
                    copied = index + 1;
                }
            }
            (hints.len(), Followed::Until(hints.len()))
        };
        used.extend_from_slice(&hints[copied..end]);
        outcome
    }

    /// Looks for an order in which some of `hints` reach a conflict, in time linear in their
    /// size. On success `used` gets just the clauses that the conflict depends on.
    pub fn reorder(&mut self, arena: &Arena, hints: &[ClauseRef], used: &mut Buf<ClauseRef>) -> bool {
        self.first_waiting.0.pad(self.weights.0.len(), 0);
        // For each hint, how many literals are open; for each open literal, the hints that wait for it.
        let (mut open, mut waiting, mut ready) = (Buf::new(), Buf::<(Lit, u32, u32)>::new(), Buf::new());
        for (index, &hint) in (0..).zip(hints) {
            let before = waiting.len();
            for &lit in arena.lits(hint).iter().filter(|&&lit| self.weights[lit] != 0) {
                waiting.push((lit, index, self.first_waiting[lit]));
                self.first_waiting[lit] = waiting.len() as u32;
            }
            open.push(waiting.len() - before);
            if hint.is_clause() && waiting.len() - before <= 1 {
                ready.push(index);
            }
        }
        let (mut implied, mut conflict, mut next) = (Buf::new(), None, 0);
        while let (None, Some(&index)) = (conflict, ready.get(next)) {
            next += 1;
            let (hint, sum) = (hints[index as usize], Self::weigh(&self.weights.0, arena.quads(hints[index as usize])));
            let negation = !Lit(sum as u32);
            if sum == 0 {
                conflict = Some(hint);
            } else if !self.is_false(negation) {
                self.falsify([negation].into_iter());
                implied.push((negation, hint));
                let mut entry = self.first_waiting[negation];
                while let Some(&(_, index, further)) = waiting.get((entry as usize).wrapping_sub(1)) {
                    open[index as usize] -= 1;
                    if open[index as usize] == 1 {
                        ready.push(index);
                    }
                    entry = further;
                }
            }
        }
        waiting.iter().for_each(|entry| self.first_waiting[entry.0] = 0);
        conflict.inspect(|&conflict| self.keep_needed(arena, conflict, &implied, used)).is_some()
    }

    fn keep_needed(
        &mut self,
        arena: &Arena,
        conflict: ClauseRef,
        implied: &[(Lit, ClauseRef)],
        used: &mut Buf<ClauseRef>,
    ) {
        // `first_waiting` is all zero here, and serves to flag the literals that are needed.
        let (needed, start) = (&mut self.first_waiting, used.len());
        for &(lit, reason) in [(Lit::FALSE, conflict)].iter().chain(implied.iter().rev()) {
            if lit == Lit::FALSE || needed[lit] != 0 {
                used.push(reason);
                arena.lits(reason).iter().for_each(|&lit| needed[lit] = 1);
            }
        }
        used[start..].iter().flat_map(|&clause| arena.lits(clause)).for_each(|&lit| needed[lit] = 0);
        used[start..].reverse();
    }
}
