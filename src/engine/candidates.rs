//! The candidates of a RAT or PR step: the clauses that its witness reduces and does not satisfy.
//!
//! Trimmed output holds only marked clauses, so only they need a group. But the groups mark
//! further clauses, so an unmarked candidate waits, and falls due once a hint of the step names it.

use super::arena::{Arena, BYSTANDER, ClauseRef, LIVE, RETIRED, WAITING};
use super::formula::Formula;
use super::lit::{ByLit, Lit};
use crate::memory::Buf;

#[derive(Clone, Default)]
pub(super) struct Candidates {
    /// Removed clauses stay listed until they are met or swept.
    occurrences: ByLit<Buf<ClauseRef>>,
    /// Clauses that are not listed yet.
    pub pending: Buf<ClauseRef>,
    found: Buf<ClauseRef>,
    due: Buf<ClauseRef>,
}

const LISTED: u32 = LIVE | RETIRED | BYSTANDER;

impl Candidates {
    pub fn sweep(&mut self, arena: &Arena) {
        for list in self.occurrences.0.iter_mut().chain([&mut self.pending]) {
            list.retain(|&clause| arena.is(clause, LISTED));
            list.shrink();
        }
    }

    fn list_pending(&mut self, formula: &Formula) {
        self.occurrences.fit(&formula.variables);
        for &clause in self.pending.iter().filter(|&&clause| formula.arena.is(clause, LISTED)) {
            formula.arena.lits(clause).iter().for_each(|&lit| self.occurrences[lit].push(clause));
        }
        self.pending.clear();
    }

    pub fn holding(&mut self, formula: &Formula, lit: Lit) -> &[ClauseRef] {
        self.list_pending(formula);
        self.occurrences[lit].retain(|&clause| formula.arena.is(clause, LISTED));
        &self.occurrences[lit]
    }

    /// Finds the candidates of `witness`, which must be the loaded set.
    pub fn begin(&mut self, formula: &mut Formula, witness: &[Lit], every: bool) {
        self.list_pending(formula);
        for &lit in witness {
            self.occurrences[!lit].retain(|&clause| {
                if formula.arena.is(clause, LIVE | RETIRED)
                    && !formula.arena.is(clause, WAITING)
                    && !formula.arena.lits(clause).iter().any(|&lit| formula.is_loaded(lit))
                {
                    formula.arena.set(clause, WAITING, true);
                    self.found.push(clause);
                }
                formula.arena.is(clause, LISTED)
            });
        }
        let arena = &mut formula.arena;
        for &clause in self.found.iter().rev() {
            if every || arena.note(clause) != 0 || arena.is(clause, BYSTANDER) {
                arena.set(clause, WAITING, false);
                self.due.push(clause);
            }
        }
    }

    /// The next candidate that needs a group, given that the step now also uses `hints`.
    pub fn next(&mut self, arena: &mut Arena, hints: [&[ClauseRef]; 2]) -> Option<ClauseRef> {
        for &hint in hints.into_iter().flatten() {
            if arena.is(hint, WAITING) {
                arena.set(hint, WAITING, false);
                self.due.push(hint);
            }
        }
        self.due.pop()
    }

    pub fn end(&mut self, arena: &mut Arena) {
        self.found.iter().for_each(|&clause| arena.set(clause, WAITING, false));
        self.found.clear();
        self.due.clear();
    }
}
