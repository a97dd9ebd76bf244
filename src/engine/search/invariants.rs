//! The invariants of the search, as checks that debug builds run.
//!
//! - **Root.** Each root literal but an assumption has a reason that is live and watched, holds that
//!   literal, and has only root-false literals besides. Once the root is propagated without a conflict, no
//!   live clause implies anything.
//! - **Watches.** Each live clause that is watched has a current watch in the list of each of its
//!   watched literals. The blockers of a current watch are literals of its clause, or padding.
//! - **Trail.** Each literal is true, and knows its position. Its reason, if it has one, is live and
//!   has only literals besides that were false before it.

use std::collections::BTreeSet;

use super::{Effect, FALSE, Search, TRUE, UNASSIGNED};
use crate::engine::db::{Arena, ClauseDb, ClauseRef, Flag};
use crate::engine::lit::Lit;

impl Search {
    /// Checks the root and the watches now and then. It is for the time between two lemmas.
    #[inline]
    pub fn check_invariants<Data>(&mut self, db: &ClauseDb<Data>) {
        if self.checks.is_due(db.len() + db.variables.len() / 4) {
            assert!(self.trail.is_empty() && self.stack.is_empty() && self.cited_at_root.is_empty());
            assert!(!self.is_cited.contains(&true) && !self.is_needed.contains(&1), "analysis has left a flag");
            self.check_root(db);
            self.check_watches(db);
        }
    }

    fn check_root<Data>(&self, db: &ClauseDb<Data>) {
        for variable in 0..self.implications.len() {
            let lit = self.true_lit(variable);
            if self.values[lit] == UNASSIGNED {
                assert_eq!(self.values[!lit], UNASSIGNED);
                assert_eq!(self.derived_units[variable], ClauseRef::NONE, "a derived unit outlives its literal");
            } else {
                assert_eq!((self.values[!lit], self.implications[variable].position), (FALSE, 0));
                self.check_reason(&db.arena, lit);
                self.dependencies.check_order(variable, db.lits(self.reason(variable)));
            }
        }
        if self.root_work.is_done() {
            for clause in db.live_in_any_order() {
                assert!(self.effect(db.lits(clause)) == Effect::Nothing, "clause {} is not propagated", db.id(clause));
            }
        }
    }

    fn check_watches<Data>(&self, db: &ClauseDb<Data>) {
        let arena = &db.arena;
        let mut current = BTreeSet::new();
        for (lists, is_core) in self.watches.iter().zip([false, true]) {
            for lit in db.variables.lits().take(self.values.0.len()) {
                for watch in lists[lit].iter().filter(|watch| watch.is_current(arena, lit, is_core)) {
                    let is_own = |lit: Lit| lit == Lit::FALSE || arena.lits(watch.clause).contains(&lit);
                    assert!(is_own(lit) && watch.blockers().into_iter().all(is_own), "a watch names another clause");
                    current.insert((watch.clause, lit.index()));
                }
            }
        }
        for clause in db.live_in_any_order().filter(|&clause| arena.has(clause, Flag::Watched)) {
            let watched_count = if arena.has(clause, Flag::FullyWatched) { 3 } else { 2 };
            for lit in arena.lits(clause).iter().take(watched_count) {
                assert!(current.contains(&(clause, lit.index())), "clause {} lacks a watch", db.id(clause));
            }
        }
    }

    /// Checks the trail, and that it falsifies `conflict`.
    pub(super) fn check_trail(&self, arena: &Arena, conflict: ClauseRef) {
        for (position, &lit) in (1..).zip(self.trail.iter()) {
            assert_eq!((self.values[lit], self.implications[lit.variable()].position), (TRUE, position));
            self.check_reason(arena, lit);
        }
        assert!(arena.is_live(conflict) && self.effect(arena.lits(conflict)) == Effect::Conflict);
    }

    fn check_reason(&self, arena: &Arena, lit: Lit) {
        let implication = self.implications[lit.variable()];
        if implication.reason == ClauseRef::NONE {
            return;
        }
        let lits = arena.lits(implication.reason);
        assert!(arena.is_live(implication.reason) && lits.contains(&lit), "a reason is gone");
        assert!(!lits.contains(&!lit), "a reason is a tautology");
        for &other in lits.iter().filter(|&&other| other != lit) {
            let is_earlier = self.implications[other.variable()].position <= implication.position;
            assert!(self.values[other] == FALSE && is_earlier, "a reason is not unit");
        }
    }
}
