//! Finding the hints of a lemma by unit propagation with watched literals.
//!
//! The assignment has two levels. The *root* holds what the live clauses imply on their own, and is
//! kept from lemma to lemma (`root.rs`, `retract.rs`). Above it lies the *trail* of one lemma: its
//! negated literals, and what follows from them (`propagate.rs`). From a conflict, `analyze.rs`
//! collects the reasons.
//!
//! A chain cites a unit clause for each root literal that it needs, and where the proof has none the search
//! makes a *derived unit*. So a long implication chain is written once, and not once for each lemma that rests
//! on it. Only a lemma that itself holds a true root literal may cite that literal's reason instead.
//!
//! `invariants.rs` states and checks what holds of the watches, the root and the trail.

mod analyze;
mod invariants;
mod lists;
mod propagate;
mod retract;
mod root;
mod substituted;
mod watch;

use bytemuck::Zeroable;
use lists::WatchLists;
use retract::Dependencies;
use root::RootWork;
pub(super) use watch::rewatch;

use super::db::{Arena, ClauseRef};
use super::hints::{Assignment, Followed, follow, weight_unless_false};
use super::lit::{ByLit, Lit, Variables};
use crate::base::{Buf, CheckSchedule};

/// The value of a literal. The three are chosen so that the sum of two values is positive if one is
/// true, and otherwise counts the false ones. A watch then tests two literals with one branch.
pub(super) type Value = i8;
pub(super) const TRUE: Value = 2;
pub(super) const FALSE: Value = -1;
pub(super) const UNASSIGNED: Value = 0;

const NEIGHBOURS: usize = 16;

/// Why and when a variable was assigned.
#[derive(Clone, Copy, Zeroable)]
struct Implication {
    /// [`ClauseRef::NONE`] for an assumption, and for the negation of a literal of the lemma or candidate.
    reason: ClauseRef,
    /// Its position on the trail, counted from 1, or 0 at the root.
    position: u32,
}

/// What a clause does under the current assignment.
#[derive(PartialEq, Eq)]
enum Effect {
    Conflict,
    Implies(Lit),
    /// It is satisfied, or has two literals that are not false.
    Nothing,
}

#[derive(Clone, Default)]
pub(super) struct Search {
    values: ByLit<Value>,
    /// By variable. An entry is valid only while its variable is assigned.
    implications: Buf<Implication>,
    trail: Buf<Lit>,
    /// How many literals at the start of the trail are the negated lemma.
    negated_lemma_len: usize,

    /// The watch lists of the two tiers: at index 0 of the clauses outside the core, at 1 of the core.
    watches: [WatchLists; 2],
    /// The clauses that joined the core since the last sweep. The other tier may still have watches for them.
    promoted: Buf<ClauseRef>,
    /// Whether a clause has stopped watching this literal at the root and left its watch in the list.
    /// If it watches the literal again the list has it twice, and must be rid of duplicates.
    may_have_duplicates: ByLit<bool>,
    /// Clauses that the solver learned just before the current lemma, or deleted just after it. About
    /// nine in ten of the clauses that a chain brings into the core are such.
    neighbours: [ClauseRef; NEIGHBOURS],

    /// Whether a long propagation of the core is interrupted for the other tier. See `propagate.rs`.
    limits_preference: bool,

    root_work: RootWork,
    dependencies: Dependencies,
    /// By variable: the unit clause that was derived for its root literal, if a chain has needed one.
    derived_units: Buf<ClauseRef>,
    /// The variables whose derived units the current chain must not cite, sorted. See `substituted.rs`.
    avoided: Buf<u32>,

    /// By variable: whether the current chain has its reason already, or needs none.
    is_cited: Buf<bool>,
    /// The root variables for which that is set. The others are cleared with the trail.
    cited_at_root: Buf<u32>,
    /// By position on the trail, during analysis: 1 if the conflict depends on that literal.
    is_needed: Buf<u8>,
    /// Variables, during analysis and retraction.
    stack: Buf<u32>,

    propagated_lits: u64,
    checks: CheckSchedule,
}

impl Search {
    /// Starts with `assumptions` true for good, and with no clauses.
    pub fn new(variables: &Variables, assumptions: &[Lit], limits_preference: bool) -> Self {
        let mut search = Self { limits_preference, ..Self::default() };
        search.fit(variables);
        search.set_true(!Lit::FALSE);
        assumptions.iter().for_each(|&lit| search.set_true(lit));
        search
    }

    /// Makes room for new variables. It must be called before a clause or literal with one is given.
    #[inline]
    pub fn fit(&mut self, variables: &Variables) {
        if self.is_cited.len() < variables.len() {
            self.values.fit(variables);
            self.may_have_duplicates.fit(variables);
            self.watches.iter_mut().for_each(|tier| tier.fit(variables));
            self.implications.pad_zeroed(variables.len());
            self.is_cited.pad(variables.len(), false);
            self.derived_units.pad_zeroed(variables.len());
            self.dependencies.fit(variables.len());
        }
    }

    /// How many literals all searches so far have propagated.
    pub fn work(&self) -> u64 {
        self.propagated_lits
    }

    /// Has the next searches try `clause` early, in place of the oldest neighbour.
    pub fn add_neighbour(&mut self, clause: ClauseRef) {
        self.neighbours.copy_within(..NEIGHBOURS - 1, 1);
        self.neighbours[0] = clause;
    }

    /// The literal's variable may be newer than the last `fit`.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values.0.get(lit.index()) == Some(&TRUE)
    }

    pub fn is_false_at_root(&self, lit: Lit) -> bool {
        self.is_true(!lit) && self.implications[lit.variable()].position == 0
    }

    fn reason(&self, variable: usize) -> ClauseRef {
        self.implications[variable].reason
    }

    /// The true literal of an assigned variable.
    fn true_lit(&self, variable: usize) -> Lit {
        let positive = Lit::positive(variable);
        if self.values[positive] == TRUE { positive } else { !positive }
    }

    /// It stops at the second literal that is not false, which for most clauses is early.
    #[inline]
    fn effect(&self, lits: &[Lit]) -> Effect {
        let mut not_false = lits.iter().copied().filter(|&lit| self.values[lit] != FALSE);
        match not_false.next() {
            None => Effect::Conflict,
            Some(lit) if self.values[lit] == UNASSIGNED && not_false.next().is_none() => Effect::Implies(lit),
            Some(_) => Effect::Nothing,
        }
    }

    #[inline]
    fn set_true(&mut self, lit: Lit) {
        (self.values[lit], self.values[!lit]) = (TRUE, FALSE);
    }

    /// Assigns a literal above the root.
    #[inline]
    fn assign(&mut self, lit: Lit, reason: ClauseRef) {
        debug_assert_eq!(self.values[lit], UNASSIGNED);
        self.set_true(lit);
        self.trail.push(lit);
        self.implications[lit.variable()] = Implication { reason, position: self.trail.len() as u32 };
    }

    /// Says that the current chain needs no further hint for this variable, until [`Self::reset`].
    fn set_cited_at_root(&mut self, variable: usize) {
        self.is_cited[variable] = true;
        self.cited_at_root.push(variable as u32);
    }

    fn backtrack(&mut self, depth: usize) {
        for &lit in &self.trail[depth..] {
            (self.values[lit], self.values[!lit]) = (UNASSIGNED, UNASSIGNED);
            self.is_cited[lit.variable()] = false;
        }
        self.trail.truncate(depth);
    }

    /// Returns to the root. This ends the lemma that [`Self::refute`] began.
    pub fn reset(&mut self) {
        self.backtrack(0);
        self.cited_at_root.iter().for_each(|&variable| self.is_cited[variable as usize] = false);
        self.cited_at_root.clear();
        self.avoided.clear();
    }

    /// Falsifies `lemma` and propagates, first the clauses of `guide` in their order. At a conflict it
    /// appends the hints to `chain` and returns true. The trail stays until [`Self::reset`].
    pub fn refute(
        &mut self,
        arena: &mut Arena,
        lemma: &[Lit],
        guide: &[ClauseRef],
        chain: &mut Buf<ClauseRef>,
    ) -> bool {
        self.make_newest_clauses_neighbours(NEIGHBOURS / 4);
        let root_conflict = self.propagate_root(arena);
        for &lit in lemma {
            match self.values[lit] {
                UNASSIGNED => self.assign(!lit, ClauseRef::NONE),
                // A checker falsifies the lemma's literals itself, so the chain need not.
                FALSE => self.set_cited_at_root(lit.variable()),
                _true => {
                    self.cite_true_lit(arena, lit, lemma.len() == 1, chain);
                    return true;
                }
            }
        }
        self.negated_lemma_len = self.trail.len();
        let conflict = root_conflict.or_else(|| self.follow_guide(arena, guide)).or_else(|| self.propagate(arena, 0));
        let Some(conflict) = conflict else { return false };
        self.analyze_conflict(arena, conflict, |_position, hint| chain.push(hint));
        chain.push(conflict);
        true
    }

    /// For a RAT or PR step, after `refute` has found no conflict: also falsifies `rest`, which is what
    /// the witness leaves of a candidate, and returns whether there is a conflict now. The hints that
    /// depend on `rest` go to `group`. The others go to `shared`, and serve all groups.
    pub fn refute_candidate(
        &mut self,
        arena: &mut Arena,
        rest: &[Lit],
        shared: &mut Buf<ClauseRef>,
        group: &mut Buf<ClauseRef>,
    ) -> bool {
        let depth = self.trail.len();
        let mut emit = |position, hint| if position as usize > depth { group.push(hint) } else { shared.push(hint) };
        let mut true_lit = None;
        for &lit in rest {
            if self.values[lit] == TRUE {
                true_lit = Some(lit);
                break;
            } else if self.values[lit] == UNASSIGNED {
                self.assign(!lit, ClauseRef::NONE);
            }
        }
        let is_refuted = if let Some(lit) = true_lit {
            // Falsifying a literal that is true is a conflict without a conflicting clause.
            self.analyze_lit(arena, lit, &mut emit);
            true
        } else if let Some(conflict) = self.propagate(arena, depth) {
            self.analyze_conflict(arena, conflict, &mut emit);
            group.push(conflict);
            true
        } else {
            false
        };
        self.backtrack(depth);
        is_refuted
    }

    /// Follows hints that may be faulty: it passes over those that are not unit. Returns a conflict.
    fn follow_guide(&mut self, arena: &Arena, mut guide: &[ClauseRef]) -> Option<ClauseRef> {
        loop {
            match follow(self, arena, guide, |_needless| {}) {
                Followed::Conflict(index) => return Some(guide[index]),
                Followed::NoConflict(index) | Followed::Stuck(index) => guide = guide.get(index + 1..)?,
            }
        }
    }
}

impl Assignment for Search {
    #[inline]
    fn weight(&self, lit: Lit) -> u64 {
        u64::from(self.values[lit] != FALSE) * weight_unless_false(lit)
    }

    #[inline]
    fn imply(&mut self, lit: Lit, reason: ClauseRef) -> bool {
        let is_unassigned = self.values[lit] == UNASSIGNED;
        if is_unassigned {
            self.assign(lit, reason);
        }
        is_unassigned
    }
}
