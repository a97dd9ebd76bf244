//! Finding hints by unit propagation.
//!
//! The assignment has two parts. The root holds what the live clauses imply, and is kept between
//! lemmas (`root.rs`). Above it lies the trail of one lemma: its negated literals and what follows
//! from them (`propagate.rs`).
//!
//! A chain never looks below the root. It cites a unit clause for each root literal, and where the
//! proof has none the search derives one, so that a long implication chain is written once and not
//! once for each lemma that rests on it.

mod analyze;
mod propagate;
mod root;
mod watch;

use root::Root;
use watch::Watch;

use super::arena::{Arena, ClauseRef};
use super::formula::Formula;
use super::lit::{ByLit, Lit};
use crate::memory::Buf;

// The sum of two values is negative if one is false and none is true, and positive if one is true.
const TRUE: i8 = 2;
const FALSE: i8 = -1;
const UNASSIGNED: i8 = 0;
const NEIGHBOURS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Cause {
    /// None for a literal that is assumed.
    reason: ClauseRef,
    /// The place on the trail, from 1; 0 at the root.
    position: u32,
}

#[derive(Clone, Default)]
pub(super) struct Search {
    values: ByLit<i8>,
    /// By variable.
    causes: Buf<Cause>,
    /// The watches of the other clauses and of the core's.
    watches: [ByLit<Buf<Watch>>; 2],
    /// Clauses that have moved to the core since the last sweep, and so may have watches in both tiers.
    moved: Buf<ClauseRef>,
    /// The lists in which a clause has left a watch behind at the root. If it comes back it has two there.
    deserted: ByLit<bool>,
    /// Clauses that the solver learned just before the lemma in hand, or deleted just after it. Of the
    /// clauses that a chain brings into the core, about nine in ten are such.
    neighbours: [ClauseRef; NEIGHBOURS],
    trail: Buf<Lit>,
    /// How many literals at the start of the trail are the negated lemma.
    assumed: usize,
    root: Root,
    /// By variable: whether the chain in hand accounts for it already.
    seen: Buf<bool>,
    to_unsee: Buf<u32>,
    /// By position, during analysis.
    needed: Buf<u8>,
    stack: Buf<u32>,
    /// Literals propagated so far.
    pub work: u64,
}

impl Search {
    #[inline]
    pub fn fit(&mut self, formula: &Formula) {
        let variables = &formula.variables;
        if self.seen.len() < variables.len() {
            self.values.fit(variables);
            self.deserted.fit(variables);
            self.watches.iter_mut().for_each(|watches| watches.fit(variables));
            self.causes.pad(variables.len(), Cause::default());
            self.seen.pad(variables.len(), false);
            self.root.fit(variables.len());
            (self.values[Lit::FALSE], self.values[!Lit::FALSE]) = (FALSE, TRUE);
        }
    }

    /// Makes `clause` a neighbour, in place of the oldest.
    pub fn expect(&mut self, clause: ClauseRef) {
        self.neighbours.copy_within(..NEIGHBOURS - 1, 1);
        self.neighbours[0] = clause;
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values.0.get(lit.0 as usize) == Some(&TRUE)
    }

    pub fn is_root_false(&self, lit: Lit) -> bool {
        self.is_true(!lit) && self.causes[lit.variable()].position == 0
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: ClauseRef) {
        (self.values[lit], self.values[!lit]) = (TRUE, FALSE);
        self.trail.push(lit);
        self.causes[lit.variable()] = Cause { reason, position: self.trail.len() as u32 };
    }

    fn see(&mut self, variable: usize) {
        self.seen[variable] = true;
        self.to_unsee.push(variable as u32);
    }

    fn backtrack(&mut self, depth: usize, seen: usize) {
        for &lit in &self.trail[depth..] {
            (self.values[lit], self.values[!lit]) = (UNASSIGNED, UNASSIGNED);
            self.seen[lit.variable()] = false;
        }
        self.trail.truncate(depth);
        self.to_unsee[seen..].iter().for_each(|&variable| self.seen[variable as usize] = false);
        self.to_unsee.truncate(seen);
    }

    /// Returns to the root. This ends what `refute` began.
    pub fn reset(&mut self) {
        self.backtrack(0, 0);
    }

    /// Falsifies `lits` and propagates, first the clauses of `guide` in their order. At a conflict,
    /// appends its chain and returns true.
    pub fn refute(
        &mut self,
        formula: &mut Formula,
        lits: &[Lit],
        guide: &[ClauseRef],
        chain: &mut Buf<ClauseRef>,
    ) -> bool {
        for index in self.root.pending.len().saturating_sub(NEIGHBOURS / 4)..self.root.pending.len() {
            self.expect(self.root.pending[index]);
        }
        let at_root = self.settle(formula);
        let arena = &mut formula.arena;
        for &lit in lits {
            match self.values[lit] {
                UNASSIGNED => self.assign(!lit, ClauseRef::NONE),
                FALSE => self.see(lit.variable()),
                _ => {
                    self.cite_root(arena, lit, lits.len() == 1, chain);
                    return true;
                }
            }
        }
        self.assumed = self.trail.len();
        let conflict = at_root.or_else(|| self.follow(arena, guide)).or_else(|| self.propagate(arena, 0));
        if let Some(conflict) = conflict {
            self.analyze(arena, conflict, |_, hint| chain.push(hint));
            chain.push(conflict);
        }
        conflict.is_some()
    }

    /// After `refute` has failed: also falsifies `lits`, and looks for a conflict. Its own hints go
    /// to `group`, and those that hold without `lits` to `shared`.
    pub fn refute_candidate(
        &mut self,
        arena: &mut Arena,
        lits: &[Lit],
        shared: &mut Buf<ClauseRef>,
        group: &mut Buf<ClauseRef>,
    ) -> bool {
        let depth = self.trail.len();
        let mut emit = |position, hint| if position as usize > depth { group.push(hint) } else { shared.push(hint) };
        let satisfied = lits.iter().find(|&&lit| {
            if self.values[lit] == UNASSIGNED {
                self.assign(!lit, ClauseRef::NONE);
            }
            self.values[lit] == TRUE
        });
        let conflict = if let Some(lit) = satisfied {
            self.analyze_lit(arena, *lit, &mut emit);
            None
        } else {
            self.propagate(arena, depth).inspect(|&conflict| self.analyze(arena, conflict, &mut emit))
        };
        group.extend(conflict.into_iter());
        self.backtrack(depth, self.to_unsee.len());
        satisfied.is_some() || conflict.is_some()
    }

    /// Assigns what each of `guide` implies when it is reached.
    fn follow(&mut self, arena: &Arena, guide: &[ClauseRef]) -> Option<ClauseRef> {
        guide.iter().copied().filter(|clause| clause.is_clause()).find(|&clause| {
            let open = |lit: &Lit| u64::from(self.values[*lit] != FALSE) * (1 << 32 | u64::from(lit.0));
            let sum: u64 = arena.quads(clause).iter().map(|quad| quad.iter().map(open).sum::<u64>()).sum();
            if sum >> 32 == 1 && self.values[Lit(sum as u32)] == UNASSIGNED {
                self.assign(Lit(sum as u32), clause);
            }
            sum == 0
        })
    }
}
