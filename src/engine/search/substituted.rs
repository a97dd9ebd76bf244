//! Derived units and SR steps.
//!
//! A marked derived unit is a clause of the output. One whose variable a substitution changes would be a candidate,
//! and its image need not follow by unit propagation. So no such unit is live across an SR step: those that later
//! lemmas cite are added right after the step, and the step's own hints cite the reasons instead.

use super::Search;
use crate::base::Buf;
use crate::engine::db::{Arena, ClauseDb, ClauseRef};
use crate::engine::lit::Lit;

impl Search {
    /// Gives up the marked derived units of these variables. Each goes to `on_marked_unit`, as in [`Self::retract`].
    pub fn release_derived_units<Data, E>(
        &mut self,
        db: &mut ClauseDb<Data>,
        lits: &[Lit],
        mut on_marked_unit: impl FnMut(&mut ClauseDb<Data>, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut variables: Buf<_> = lits.iter().map(|lit| lit.variable()).collect();
        // The chain of one unit marks those of its premises, which come earlier in the order, or share its place.
        variables.sort_unstable_by_key(|&variable| std::cmp::Reverse(self.dependencies.order(variable)));
        let (mut chain, mut has_released) = (Buf::new(), true);
        while std::mem::take(&mut has_released) {
            for &variable in variables.iter() {
                let unit = self.derived_units[variable];
                if db.is_marked(unit) {
                    chain.clear();
                    self.append_derivation(&mut db.arena, self.true_lit(variable), &mut chain);
                    on_marked_unit(db, unit, &chain)?;
                    db.arena.release(unit);
                    (self.derived_units[variable], has_released) = (ClauseRef::NONE, true);
                }
            }
        }
        Ok(())
    }

    /// Until [`Self::reset`], chains cite no derived unit for the variables of these literals.
    pub fn avoid_derived_units(&mut self, arena: &Arena, lits: &[Lit]) {
        let is_marked = |lit: &Lit| arena.is_marked(self.derived_units[lit.variable()]);
        assert!(!lits.iter().any(is_marked), "a substitution changes a marked derived unit");
        self.avoided.clear();
        self.avoided.extend(lits.iter().map(|lit| lit.variable() as u32));
        self.avoided.sort_unstable();
    }

    #[inline]
    pub(super) fn is_avoided(&self, variable: usize) -> bool {
        self.avoided.binary_search(&(variable as u32)).is_ok()
    }

    /// Hands `emit` what the chain lacks to make an avoided root literal true: its premises, and then its reason.
    #[cold]
    pub(super) fn cite_by_reasons(&mut self, arena: &mut Arena, variable: usize, mut emit: impl FnMut(ClauseRef)) {
        // Each variable whose reason is due, and how many literals of that have been looked at.
        let mut due: Buf<_> = [(variable, 0)].into_iter().collect();
        while let Some((variable, index)) = due.pop() {
            let reason = self.reason(variable);
            let Some(premise) = arena.lits(reason).get(index).map(|lit| lit.variable()) else {
                emit(reason);
                continue;
            };
            due.push((variable, index + 1));
            if self.reason(premise) != ClauseRef::NONE && !self.is_cited[premise] {
                self.set_cited_at_root(premise);
                if self.is_avoided(premise) { due.push((premise, 0)) } else { emit(self.unit_clause(arena, premise)) }
            }
        }
    }
}
