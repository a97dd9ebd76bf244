//! Derived units, and retracting root literals when their reason is removed.
//!
//! Only the literals that depend on the removed clause are retracted, so the cost does not grow with
//! the rest of the root. And if another clause can take over as the reason, nothing is. Solvers log each root
//! literal as a unit and then delete its reason, which would otherwise retract the rest of a chain at every link.
//!
//! A derived unit is a lemma that the proof does not have. Going backward, it lives from the first
//! chain that cites it until its literal is retracted. That is the point of the output at which it
//! must be added, so retraction hands it to the owner with its own chain.
//!
//! Invariants:
//! - A long reason has the literal that it implies among its first two, which stay put while that literal is true.
//! - No root literal comes before a literal of its reason in the `order`, so the reasons have no cycle.
//! - For each root literal and each other variable of its reason, that variable's list of dependents has an
//!   entry for the literal with the literal's current epoch.

use bytemuck::Zeroable;

use super::{FALSE, Search, UNASSIGNED};
use crate::base::{Buf, trace};
use crate::engine::db::{Arena, ClauseDb, ClauseRef};
use crate::engine::lit::Lit;
use crate::proof::ClauseId;

/// How many reasons are looked at to show that a clause does not depend on the literal whose reason it is to be.
const MOST_ANCESTORS: usize = 64;

#[derive(Clone, Copy, Zeroable)]
struct VariableEntry {
    /// The start of its linked list in `dependents`, counted from 1, or 0.
    first_dependent: u32,
    /// How often it has been retracted. A dependent with an older epoch is outdated.
    epoch: u32,
    /// Its place among the root variables, which others may share. All that depend on it have this or a later one.
    order: u32,
}

#[derive(Clone, Copy)]
struct Dependent {
    variable: u32,
    epoch: u32,
    next: u32,
}

/// For each root variable, the root variables whose reasons hold it.
#[derive(Clone, Default)]
pub(super) struct Dependencies {
    variables: Buf<VariableEntry>,
    dependents: Buf<Dependent>,
    /// How many dependents there were when the outdated ones were last dropped.
    len_when_compacted: usize,
    last_order: u32,
}

impl Dependencies {
    pub fn fit(&mut self, variables: usize) {
        self.variables.pad_zeroed(variables);
    }

    /// Takes a new root variable.
    pub fn add_last(&mut self, variable: usize, reason: &[Lit]) {
        self.last_order = self.last_order.saturating_add(1);
        self.variables[variable].order = self.last_order;
        self.add(variable, reason);
    }

    pub fn order(&self, variable: usize) -> u32 {
        self.variables[variable].order
    }

    fn is_before(&self, one: usize, other: usize) -> bool {
        self.variables[one].order < self.variables[other].order
    }

    pub fn check_order(&self, variable: usize, reason: &[Lit]) {
        assert!(!reason.iter().any(|lit| self.is_before(variable, lit.variable())), "a reason is out of order");
    }

    /// Records that `variable` is implied by the clause `reason`.
    fn add(&mut self, variable: usize, reason: &[Lit]) {
        let epoch = self.variables[variable].epoch;
        for premise in reason.iter().filter(|lit| lit.variable() != variable) {
            let first = &mut self.variables[premise.variable()].first_dependent;
            self.dependents.push(Dependent { variable: variable as u32, epoch, next: *first });
            *first = self.dependents.len() as u32;
        }
    }

    /// Outdates all the entries that name `variable` as a dependent.
    fn outdate(&mut self, variable: usize) {
        let epoch = &mut self.variables[variable].epoch;
        *epoch = epoch.wrapping_add(1);
    }

    /// Takes the next current dependent off the list of `variable`.
    fn pop_dependent(&mut self, variable: usize) -> Option<usize> {
        loop {
            let first = &mut self.variables[variable].first_dependent;
            let dependent = self.dependents[first.checked_sub(1)? as usize];
            *first = dependent.next;
            if self.variables[dependent.variable as usize].epoch == dependent.epoch {
                return Some(dependent.variable as usize);
            }
        }
    }
}

impl Search {
    /// Builds the lists of dependents anew once most of their entries may be outdated.
    pub(super) fn compact_dependencies_if_large(&mut self, arena: &Arena) {
        let dependencies = &mut self.dependencies;
        if dependencies.dependents.len() <= 2 * dependencies.len_when_compacted + self.implications.len() + 1024 {
            return;
        }
        dependencies.dependents.clear();
        dependencies.variables.iter_mut().for_each(|entry| entry.first_dependent = 0);
        for (variable, implication) in self.implications.iter().enumerate() {
            if self.values[Lit::positive(variable)] != UNASSIGNED {
                dependencies.add(variable, arena.lits(implication.reason));
            }
        }
        dependencies.len_when_compacted = dependencies.dependents.len();
    }

    /// A unit clause for the root literal of `variable`: its reason if that is one, or else a derived unit.
    pub(super) fn unit_clause(&mut self, arena: &mut Arena, variable: usize) -> ClauseRef {
        let reason = self.reason(variable);
        if arena.len(reason) == 1 {
            return reason;
        }
        if self.derived_units[variable] == ClauseRef::NONE {
            self.derived_units[variable] = arena.allocate(ClauseId::NONE, &[self.true_lit(variable)], &[]);
        }
        self.derived_units[variable]
    }

    pub fn derived_units(&self) -> impl Iterator<Item = ClauseRef> {
        self.derived_units.iter().copied().filter(|&unit| unit != ClauseRef::NONE)
    }

    /// Whether there is a marked derived unit that holds the negation of `lit`. The output has such a
    /// clause, so it is a candidate of a witness with `lit`.
    pub fn has_marked_unit_against(&self, arena: &Arena, lit: Lit) -> bool {
        self.is_true(!lit) && arena.is_marked(self.derived_units[lit.variable()])
    }

    /// Appends the chain that derives the unit clause of a root literal: units for the other literals
    /// of its reason, and then that reason.
    pub fn append_derivation(&mut self, arena: &mut Arena, lit: Lit, chain: &mut Buf<ClauseRef>) {
        let reason = self.reason(lit.variable());
        for index in 0..arena.len(reason) {
            let premise = arena.lits(reason)[index].variable();
            let is_assumption = self.reason(premise) == ClauseRef::NONE;
            if premise != lit.variable() && !is_assumption {
                chain.push(self.unit_clause(arena, premise));
            }
        }
        chain.push(reason);
    }

    /// Appends the chain for a lemma whose literal `lit` is true already.
    pub(super) fn cite_true_lit(
        &mut self,
        arena: &mut Arena,
        lit: Lit,
        is_whole_lemma: bool,
        chain: &mut Buf<ClauseRef>,
    ) {
        if self.reason(lit.variable()) == ClauseRef::NONE {
            // The lemma is a tautology or holds an assumption, and needs no hints.
        } else if is_whole_lemma && self.derived_units[lit.variable()] == ClauseRef::NONE {
            // A derived unit would be the same clause as the lemma.
            self.append_derivation(arena, lit, chain);
        } else {
            chain.push(self.unit_clause(arena, lit.variable()));
        }
    }

    /// Looks for a live clause that implies `lit` from literals which do not depend on it, and makes that its reason.
    fn replace_reason(&mut self, arena: &mut Arena, lit: Lit) -> bool {
        self.watch_all(arena);
        for is_core in [true, false] {
            let tier = usize::from(is_core);
            for index in (0..self.watches[tier][lit].len()).rev() {
                let watch = self.watches[tier][lit][index];
                if !watch.is_current(arena, lit, is_core) {
                    self.watches[tier].swap_remove(lit, index);
                } else if self.adopt_reason(arena, watch.clause, lit) {
                    // The watches that were passed move behind as many others, so that the next call meets those first.
                    let list = &mut self.watches[tier][lit];
                    let passed = list.len() - 1 - index;
                    list[index.saturating_sub(passed)..].rotate_right(passed);
                    return true;
                }
            }
        }
        false
    }

    /// Makes `clause` the reason of `lit`, if it can be. A tautology never can, nor a clause that lacks `lit` where
    /// `retract` looks for it, among the first two literals.
    fn adopt_reason(&mut self, arena: &Arena, clause: ClauseRef, lit: Lit) -> bool {
        let is_premise = |other: Lit| other != !lit && self.values[other] == FALSE;
        let implies_lit = arena.lits(clause).iter().all(|&other| other == lit || is_premise(other));
        if !implies_lit || !arena.watched_lits(clause).contains(&lit) {
            return false;
        }
        let variable = lit.variable();
        let Some(ancestors) = self.ancestors_not_before(arena, clause, variable) else { return false };
        let Dependencies { variables, .. } = &mut self.dependencies;
        ancestors.iter().for_each(|&ancestor| variables[ancestor].order = variables[variable].order);
        self.dependencies.outdate(variable);
        self.implications[variable].reason = clause;
        self.dependencies.add(variable, arena.lits(clause));
        self.compact_dependencies_if_large(arena);
        true
    }

    /// The variables on which the other literals of `clause` depend, and which the order does not put before
    /// `variable`. It returns nothing if that is among them itself, which would be a cycle, or if they are many.
    fn ancestors_not_before(&self, arena: &Arena, clause: ClauseRef, variable: usize) -> Option<Buf<usize>> {
        let premises = |reason, implied: usize| {
            let others = arena.lits(reason).iter().map(|lit| lit.variable()).filter(move |&other| other != implied);
            others.filter(|&other| !self.dependencies.is_before(other, variable))
        };
        let mut ancestors: Buf<usize> = premises(clause, variable).collect();
        let mut next = 0;
        while let Some(&ancestor) = ancestors.get(next) {
            let reason = self.reason(ancestor);
            if ancestor == variable || (next >= MOST_ANCESTORS && arena.len(reason) > 1) {
                return None;
            }
            premises(reason, ancestor).for_each(|premise| ancestors.push(premise));
            next += 1;
        }
        Some(ancestors)
    }

    /// Retracts the root literals that depend on `clause`, which is no longer live. Each marked derived
    /// unit among them goes to `on_marked_unit` with its chain, before the units that this chain cites.
    pub fn retract<Data, E>(
        &mut self,
        db: &mut ClauseDb<Data>,
        clause: ClauseRef,
        mut on_marked_unit: impl FnMut(&mut ClauseDb<Data>, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_implied_by_clause = |lit: &Lit| self.is_true(*lit) && self.reason(lit.variable()) == clause;
        let Some(implied) = db.arena.watched_lits(clause).into_iter().find(is_implied_by_clause) else { return Ok(()) };

        let has_dependents = self.dependencies.variables[implied.variable()].first_dependent != 0;
        self.fit(&db.variables);
        if has_dependents && self.replace_reason(&mut db.arena, implied) {
            trace!("the root literal {} outlives its reason {}", db.variables.number(implied), db.id(clause));
            return Ok(());
        }

        // A depth-first search, which retracts each literal after all that depend on it.
        let mut chain = Buf::new();
        self.dependencies.outdate(implied.variable());
        self.stack.push(implied.variable() as u32);
        while let Some(variable) = self.stack.last().map(|&variable| variable as usize) {
            if let Some(dependent) = self.dependencies.pop_dependent(variable) {
                self.dependencies.outdate(dependent);
                self.stack.push(dependent as u32);
                continue;
            }
            self.stack.pop();
            let lit = self.true_lit(variable);
            trace!("the root literal {} is retracted with clause {}", db.variables.number(lit), db.id(clause));
            let unit = std::mem::take(&mut self.derived_units[variable]);
            if unit != ClauseRef::NONE {
                if db.is_marked(unit) {
                    chain.clear();
                    self.append_derivation(&mut db.arena, lit, &mut chain);
                    on_marked_unit(db, unit, &chain)?;
                }
                db.arena.release(unit);
            }
            (self.values[lit], self.values[!lit]) = (UNASSIGNED, UNASSIGNED);
            self.root_work.add_retracted(lit);
        }
        Ok(())
    }
}
