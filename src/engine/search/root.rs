//! The root assignment, kept up to date while clauses come and go.
//!
//! Invariant: a watched clause with a false watch has a true one, unless it is among `conflicts`,
//! or the false watch is in `queue`, or its other watch is in `freed`. `settle` empties all three
//! or finds a conflict. When a reason is removed only the literals that depend on it are
//! retracted, so the cost does not grow with the rest of the root.

use super::watch::{CROWD, Watch, replacement};
use super::{Cause, FALSE, Search, TRUE, UNASSIGNED};
use crate::engine::arena::{Arena, CORE, ClauseRef, ClauseSet, LENGTH, LIVE, SHORT, WATCHED};
use crate::engine::formula::Formula;
use crate::engine::lit::Lit;
use crate::memory::Buf;
use crate::step::ClauseId;

#[derive(Clone, Copy, Default)]
struct Fact {
    /// The unit clause that the search derived for it, if a chain needed one.
    unit: ClauseRef,
    /// Its first entry in `dependents`, plus one.
    first: u32,
    /// Counts its retractions, which outdate the entries that name it.
    epoch: u32,
}

#[derive(Clone, Copy)]
struct Dependent {
    variable: u32,
    epoch: u32,
    next: u32,
}

#[derive(Clone, Default)]
pub(super) struct Root {
    /// By variable.
    facts: Buf<Fact>,
    dependents: Buf<Dependent>,
    /// How many dependents there were when the outdated ones were last dropped.
    tidy: usize,
    /// Clauses that are not watched yet. One that is released stays here, and its place may be taken.
    pub pending: Buf<ClauseRef>,
    /// How many of them are known to imply nothing.
    idle: usize,
    /// How many of them the last `settle` left behind, at a conflict.
    left: usize,
    /// True literals that are not propagated yet, from `head` on.
    queue: Buf<Lit>,
    head: usize,
    freed: Buf<Lit>,
    conflicts: Buf<ClauseRef>,
}

impl Root {
    pub fn fit(&mut self, variables: usize) {
        self.facts.pad(variables, Fact::default());
    }

    fn depend(&mut self, variable: usize, on: &[Lit]) {
        let (variable, epoch) = (variable as u32, self.facts[variable].epoch);
        for lit in on.iter().filter(|lit| lit.variable() != variable as usize) {
            let fact = &mut self.facts[lit.variable()];
            self.dependents.push(Dependent { variable, epoch, next: fact.first });
            fact.first = self.dependents.len() as u32;
        }
    }
}

/// Whether an entry of `pending` still counts.
#[inline]
fn lacks_watches(arena: &Arena, clause: ClauseRef) -> bool {
    arena.state(clause) & (LIVE | WATCHED) == LIVE
}

impl Search {
    /// Takes note of a clause. It is watched when a search next needs it.
    #[inline]
    pub fn add(&mut self, clause: ClauseRef) {
        self.root.pending.push(clause);
    }

    /// Makes `lit` true for good, before any clause is watched.
    pub fn fix(&mut self, lit: Lit) {
        (self.values[lit], self.values[!lit]) = (TRUE, FALSE);
    }

    /// Like `settle`, for an owner that removes no reason and needs no watches. While no new clause is
    /// unit the root stays as it is, and most clauses are gone again before they are watched.
    pub fn settle_lazily(&mut self, formula: &mut Formula) -> Option<ClauseRef> {
        self.fit(formula);
        let is_idle = |&clause: &ClauseRef| {
            let mut open = formula.arena.lits(clause).iter().filter(|&&lit| self.values[lit] != FALSE);
            open.next().is_some_and(|&lit| self.values[lit] == TRUE || open.next().is_some())
        };
        let fresh = std::mem::replace(&mut self.root.idle, self.root.pending.len());
        if self.root.conflicts.is_empty() && self.root.pending[fresh..].iter().all(is_idle) {
            return None;
        }
        self.root.idle = 0;
        self.settle(formula)
    }

    /// Brings the root up to date. Returns a clause that it falsifies, if there is one.
    pub fn settle(&mut self, formula: &mut Formula) -> Option<ClauseRef> {
        self.fit(formula);
        let arena = &mut formula.arena;
        for &clause in formula.promoted.iter() {
            if arena.is(clause, LIVE) && !arena.is(clause, CORE) {
                arena.set(clause, CORE, true);
                self.moved.push(clause);
                self.watch(arena, clause, None);
            }
        }
        formula.promoted.clear();
        if self.root.pending.len() > self.root.left + 4 * self.values.0.len() + 1024 {
            self.make_room(arena);
        }
        loop {
            if let Some(clause) = self.root.conflicts.pop() {
                if arena.is(clause, LIVE) && self.examine(arena, clause, Some(arena.watched(clause))) {
                    self.root.left = self.root.pending.len();
                    return Some(clause);
                }
            } else if let Some(&lit) = self.root.queue.get(self.root.head) {
                self.root.head += 1;
                if self.values[lit] == TRUE {
                    self.revisit(arena, !lit);
                }
            } else if let Some(lit) = self.root.freed.pop() {
                self.revisit(arena, lit);
            } else if let Some(clause) = self.root.pending.pop() {
                if lacks_watches(arena, clause) {
                    arena.set(clause, WATCHED, true);
                    self.examine(arena, clause, None);
                }
            } else {
                if self.root.pending.room() > 1 << 16 {
                    self.root.pending = Buf::new();
                }
                self.root.queue.clear();
                (self.root.head, self.root.left) = (0, 0);
                return None;
            }
        }
    }

    /// Sizes the lists for many pending clauses at once. Growing them step by step would leave a third of
    /// their memory unused.
    #[cold]
    fn make_room(&mut self, arena: &Arena) {
        let mut counts: Buf<[u32; 2]> = self.values.0.iter().map(|_| [0; 2]).collect();
        let fresh = &self.root.pending[self.root.left..];
        for &clause in fresh.iter().filter(|&&clause| lacks_watches(arena, clause)) {
            let watched = if arena.len(clause) <= 3 { arena.lits(clause) } else { &arena.front(clause)[..2] };
            watched.iter().for_each(|lit| counts[lit.0 as usize][usize::from(arena.is(clause, CORE))] += 1);
        }
        for (tier, watches) in self.watches.iter_mut().enumerate() {
            watches.0.iter_mut().zip(counts.iter()).for_each(|(list, count)| list.reserve(count[tier] as usize));
        }
    }

    /// Enters the clause in its lists. If it is there already, `listed` are the first two literals it had.
    fn watch(&mut self, arena: &mut Arena, clause: ClauseRef, listed: Option<[Lit; 2]>) {
        let (&[a, b, c, d], watches) = (arena.front(clause), &mut self.watches[usize::from(arena.is(clause, CORE))]);
        if listed.is_none() {
            let has_room = || [a, b, c].iter().all(|&lit| watches[lit].len() < CROWD);
            arena.set(clause, SHORT, c == Lit::FALSE || d == Lit::FALSE && has_room());
        }
        if !arena.is(clause, SHORT) {
            for (lit, others) in [(a, [b, c]), (b, [a, d])] {
                if !listed.is_some_and(|listed| listed.contains(&lit)) {
                    watches[lit].push(Watch::new(clause, others, true));
                }
            }
        } else if listed.is_none() {
            for (lit, others) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
                if lit != Lit::FALSE {
                    watches[lit].push(Watch::new(clause, others, false));
                }
            }
        }
    }

    /// Restores the invariant for one clause. Returns whether it is a conflict.
    fn examine(&mut self, arena: &mut Arena, clause: ClauseRef, listed: Option<[Lit; 2]>) -> bool {
        let (state, lits) = arena.open(clause);
        for side in 0..2 {
            if self.values[lits[side]] == FALSE
                && self.values[lits[1 - side]] != TRUE
                && let Some(found) = replacement(&self.values, lits, (state & LENGTH) as usize)
            {
                lits.swap(side, found);
            }
        }
        let (first, second) = (lits[0], lits[1]);
        for lit in listed.into_iter().flatten().filter(|&lit| lit != first && lit != second) {
            self.deserted[lit] = true;
        }
        self.watch(arena, clause, listed);
        match (self.values[first], self.values[second]) {
            (FALSE, FALSE) => {
                self.root.conflicts.push(clause);
                return true;
            }
            (UNASSIGNED, FALSE) => self.imply(arena, first, clause),
            (FALSE, UNASSIGNED) => self.imply(arena, second, clause),
            _ => {}
        }
        false
    }

    /// Examines the clauses that watch `lit`, until it is true.
    fn revisit(&mut self, arena: &mut Arena, lit: Lit) {
        if self.deserted[lit] && self.values[lit] == FALSE {
            self.watches.iter_mut().for_each(|watches| watches[lit].sort_and_dedup_by_key(|watch| watch.clause));
        }
        for core in [true, false] {
            let tier = usize::from(core);
            for index in (0..self.watches[tier][lit].len()).rev() {
                if self.values[lit] == TRUE {
                    return;
                }
                let watch @ Watch { clause, .. } = self.watches[tier][lit][index];
                if watch.counts(arena, lit, core) {
                    self.examine(arena, clause, Some(arena.watched(clause)));
                }
                if !watch.counts(arena, lit, core) {
                    self.watches[tier][lit].swap_remove(index);
                }
            }
        }
        self.deserted[lit] &= self.values[lit] != FALSE;
    }

    fn imply(&mut self, arena: &Arena, lit: Lit, reason: ClauseRef) {
        assert!(arena.is(reason, WATCHED), "only a watched reason is retracted with its clause");
        if self.root.dependents.len() > 2 * self.root.tidy + self.causes.len() + 1024 {
            self.root.dependents.clear();
            self.root.facts.iter_mut().for_each(|fact| fact.first = 0);
            for (variable, cause) in self.causes.iter().enumerate() {
                if self.values[Lit::positive(variable)] != UNASSIGNED {
                    self.root.depend(variable, arena.lits(cause.reason));
                }
            }
            self.root.tidy = self.root.dependents.len();
        }
        self.fix(lit);
        self.causes[lit.variable()] = Cause { reason, position: 0 };
        self.root.queue.push(lit);
        self.root.depend(lit.variable(), arena.lits(reason));
    }

    /// A unit clause for the root literal of `variable`.
    pub(super) fn unit(&mut self, arena: &mut Arena, variable: usize) -> ClauseRef {
        let (reason, fact) = (self.causes[variable].reason, &mut self.root.facts[variable]);
        if arena.len(reason) == 1 {
            return reason;
        }
        if fact.unit == ClauseRef::NONE {
            let lit = Lit::positive(variable);
            fact.unit = arena.allocate(ClauseId::NONE, &[if self.values[lit] == TRUE { lit } else { !lit }], 0);
        }
        fact.unit
    }

    /// Whether a derived unit that falsifies `lit` is marked, and so is live in the output.
    pub fn has_marked_unit_against(&self, arena: &Arena, lit: Lit) -> bool {
        self.is_true(!lit) && arena.note(self.root.facts[lit.variable()].unit) != 0
    }

    /// Appends the chain that derives the unit clause of a root literal.
    pub fn derive(&mut self, arena: &mut Arena, lit: Lit, chain: &mut Buf<ClauseRef>) {
        let reason = self.causes[lit.variable()].reason;
        for index in 0..arena.len(reason) {
            let variable = arena.lits(reason)[index].variable();
            if variable != lit.variable() && self.causes[variable].reason != ClauseRef::NONE {
                chain.push(self.unit(arena, variable));
            }
        }
        chain.push(reason);
    }

    /// Appends the chain for a lemma that holds the true literal `lit`, `alone` or among others.
    pub(super) fn cite_root(&mut self, arena: &mut Arena, lit: Lit, alone: bool, chain: &mut Buf<ClauseRef>) {
        if self.causes[lit.variable()].reason == ClauseRef::NONE {
            // A tautology, or satisfied by an assumption: there is nothing to show.
        } else if alone && self.root.facts[lit.variable()].unit == ClauseRef::NONE {
            self.derive(arena, lit, chain);
        } else {
            chain.push(self.unit(arena, lit.variable()));
        }
    }

    /// Retracts the root literals that depend on `clause`. Each marked unit that was derived for
    /// one of them goes to `emit` with its chain, the last in the proof's order first.
    pub fn retract<E>(
        &mut self,
        formula: &mut Formula,
        clause: ClauseRef,
        mut emit: impl FnMut(&mut Formula, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_implied = |lit: &Lit| self.is_true(*lit) && self.causes[lit.variable()].reason == clause;
        let Some(lit) = formula.arena.watched(clause).into_iter().find(is_implied) else { return Ok(()) };
        let mut chain = Buf::new();
        self.stack.push(lit.variable() as u32);
        let epoch = &mut self.root.facts[lit.variable()].epoch;
        *epoch = epoch.wrapping_add(1);
        while let Some(&variable) = self.stack.last() {
            let variable = variable as usize;
            if let Some(&dependent) =
                self.root.dependents.get((self.root.facts[variable].first as usize).wrapping_sub(1))
            {
                self.root.facts[variable].first = dependent.next;
                let epoch = &mut self.root.facts[dependent.variable as usize].epoch;
                if *epoch == dependent.epoch {
                    *epoch = epoch.wrapping_add(1);
                    self.stack.push(dependent.variable);
                }
                continue;
            }
            self.stack.pop();
            let lit = Lit::positive(variable);
            let lit = if self.values[lit] == TRUE { lit } else { !lit };
            let unit = std::mem::take(&mut self.root.facts[variable].unit);
            if unit != ClauseRef::NONE {
                if formula.arena.note(unit) != 0 {
                    chain.clear();
                    self.derive(&mut formula.arena, lit, &mut chain);
                    emit(formula, unit, &chain)?;
                }
                formula.arena.release(unit);
            }
            (self.values[lit], self.values[!lit]) = (UNASSIGNED, UNASSIGNED);
            self.root.freed.push(lit);
        }
        Ok(())
    }

    /// Drops the watches of the `buried` clauses, so that their memory can be used again.
    pub fn sweep(&mut self, formula: &mut Formula, buried: &[ClauseRef]) {
        let arena = &formula.arena;
        let mut gone = ClauseSet::new(arena);
        for (watches, leavers) in self.watches.iter_mut().rev().zip([buried, &self.moved]) {
            leavers.iter().for_each(|&clause| _ = gone.insert(clause));
            for list in watches.0.iter_mut() {
                list.sift(|watch| !gone.contains(watch.clause));
                list.shrink();
            }
        }
        self.moved.clear();
        self.root.conflicts.retain(|&clause| arena.is(clause, LIVE));
        formula.promoted.retain(|&clause| arena.is(clause, LIVE));
    }

    /// Drops the removed clauses from the pending ones, once they are many.
    #[inline]
    pub fn limit_pending(&mut self, formula: &Formula) {
        let (arena, pending) = (&formula.arena, &mut self.root.pending);
        if pending.len() > formula.len() / 2 * 3 + arena.units.len() / 64 + 64 {
            let (all_idle, mut kept) = (self.root.idle == pending.len(), ClauseSet::new(arena));
            pending.sift(|clause| lacks_watches(arena, clause) && kept.insert(clause));
            self.root.idle = if all_idle { pending.len() } else { 0 };
        }
    }

    pub fn unmark_units(&self, arena: &mut Arena) {
        self.root.facts.iter().for_each(|fact| arena.set_note(fact.unit, 0));
    }
}
