//! The live formula, and the proof of one lemma from it: RUP, RAT or PR, by hints or by search.
//!
//! The engine serves both directions of time. It starts as little more than a map from ids to
//! clauses; watches and occurrence lists are built when a step first needs them.

mod arena;
mod backoff;
mod candidates;
mod chain;
mod content;
mod formula;
mod lit;
mod originals;
mod parents;
mod prove;
mod refusal;
mod search;
mod twins;

use std::sync::Arc;

pub(crate) use arena::ClauseRef;
use arena::{BYSTANDER, RETIRED, WATCHED};
use backoff::Backoff;
use candidates::Candidates;
use chain::Chain;
pub(crate) use content::{ByContent, set_hash};
pub(crate) use formula::{Formula, Misplaced};
pub(crate) use lit::{Lit, Variables};
pub(crate) use originals::Originals;
use parents::Parents;
pub(crate) use prove::{Policy, Proof, Rule};
use search::Search;

use crate::cnf::Cnf;
use crate::memory::Buf;
use crate::step::ClauseId;

#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub formula: Formula,
    /// True throughout, and never cited.
    assumptions: Buf<Lit>,
    chain: Chain,
    search: Option<Search>,
    parents: Parents,
    candidates: Option<Candidates>,
    /// Clauses that are candidates without being live. The bystanders come first.
    retired: Buf<ClauseRef>,
    /// A CNF whose clauses are candidates where their flag is set, if they are not loaded yet.
    bystanders: Option<(Arc<Cnf>, Buf<bool>)>,
    /// Removed clauses that a watch or an occurrence list may still name, and their size.
    graveyard: Buf<ClauseRef>,
    buried: usize,
    /// The hints of the step in hand.
    given: Buf<ClauseRef>,
    /// For how many more lemmas a RAT step is likely.
    rat_run: u32,
    reordering: Backoff,
}

impl Engine {
    /// With `bystanders`, every clause of that CNF is a candidate of every RAT and PR step.
    pub fn new(assumptions: &[i32], bystanders: Option<Arc<Cnf>>) -> Self {
        let bystanders = bystanders.map(|cnf| (Arc::clone(&cnf), cnf.clauses().map(|_| true).collect()));
        let mut engine = Self { bystanders, ..Self::default() };
        engine.formula.load(assumptions, &mut engine.assumptions);
        engine.chain.fit(&engine.formula.variables);
        engine.assumptions.iter().for_each(|&lit| engine.chain.fix(lit));
        engine
    }

    /// Whether `lit` is an assumption or the negation of one. These have the first variables.
    #[inline]
    pub fn is_assumed(&self, lit: Lit) -> bool {
        lit.variable() <= self.assumptions.len()
    }

    /// Whether the assumptions falsify the clause. Without any, that is the empty clause.
    #[inline]
    pub fn is_goal(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.is_assumed(lit) && self.chain.is_false(lit))
    }

    /// Whether the clause is a tautology, or holds an assumption.
    pub fn is_trivial(&mut self, lits: &[Lit]) -> bool {
        self.chain.fit(&self.formula.variables);
        let falsifiable = self.chain.falsify(lits.iter().copied());
        self.chain.backtrack(0);
        !falsifiable
    }

    /// The live clauses that hold `lit`.
    pub fn holding(&mut self, lit: Lit) -> &[ClauseRef] {
        self.start_candidates();
        self.candidates.as_mut().map_or(&[], |candidates| candidates.holding(&self.formula, lit))
    }

    /// How many lemmas ahead `expect` should be told.
    pub const FORESIGHT: usize = 8;

    /// Going backward: says that this lemma is soon withdrawn. A search tries such clauses early.
    #[inline]
    pub fn expect(&mut self, id: ClauseId) {
        if let Some(search) = &mut self.search
            && let Some(clause) = self.formula.get(id)
        {
            search.expect(clause);
        }
    }

    /// Literals that searches have propagated.
    pub fn work(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.work)
    }

    /// Returns nothing if the id is in use.
    #[inline]
    pub fn add(&mut self, id: ClauseId, lits: &[Lit]) -> Option<ClauseRef> {
        let clause = self.formula.insert(id, lits)?;
        if let Some(search) = &mut self.search {
            search.add(clause);
            self.parents.add(clause);
        }
        if let Some(candidates) = &mut self.candidates {
            candidates.pending.push(clause);
        }
        Some(clause)
    }

    /// Takes a clause out of the formula. It stays readable until `discard` or `retire`, one of
    /// which must follow. Marked units that the search derived from it go to `emit`.
    #[inline]
    pub fn withdraw<E>(
        &mut self,
        clause: ClauseRef,
        emit: impl FnMut(&mut Formula, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.formula.unlist(clause);
        match &mut self.search {
            Some(search) if self.formula.arena.is(clause, WATCHED) => search.retract(&mut self.formula, clause, emit),
            _ => Ok(()),
        }
    }

    /// Keeps a withdrawn clause as a candidate.
    pub fn retire(&mut self, clause: ClauseRef) {
        self.formula.arena.set(clause, RETIRED, true);
        self.retired.push(clause);
    }

    #[inline]
    pub fn discard(&mut self, clause: ClauseRef) {
        if self.candidates.is_some() || self.formula.arena.is(clause, WATCHED) {
            self.graveyard.push(clause);
            self.buried += self.formula.arena.size(clause);
            if self.buried > self.formula.arena.used / 4 + 2 * self.formula.variables.len() {
                self.sweep();
            }
        } else {
            self.formula.arena.release(clause);
        }
        if let Some(search) = &mut self.search {
            search.limit_pending(&self.formula);
        }
    }

    /// Withdraws and discards, for an owner that has no use for derived units.
    #[inline]
    pub fn remove(&mut self, clause: ClauseRef) {
        let Ok(()) = self.withdraw(clause, |_, _, _| Ok::<(), std::convert::Infallible>(()));
        self.discard(clause);
    }

    fn sweep(&mut self) {
        if let Some(search) = &mut self.search {
            search.sweep(&mut self.formula, &self.graveyard);
        }
        if let Some(candidates) = &mut self.candidates {
            candidates.sweep(&self.formula.arena);
        }
        self.graveyard.iter().for_each(|&clause| self.formula.arena.release(clause));
        self.graveyard.clear();
        self.buried = 0;
    }

    pub fn unmark_all(&mut self) {
        let arena = &mut self.formula.arena;
        self.search.iter().for_each(|search| search.unmark_units(arena));
        for &clause in self.formula.live().iter().chain(self.retired.iter()) {
            self.formula.arena.set_note(clause, 0);
        }
    }

    /// Says whether the clause of the CNF at `index` is a candidate.
    pub fn set_bystander(&mut self, index: usize, on: bool) {
        match &mut self.bystanders {
            Some((_, flags)) => flags[index] = on,
            None => self.formula.arena.set(self.retired[index], RETIRED, on),
        }
    }

    /// The index in the CNF and the note of each marked bystander.
    pub fn marked_bystanders(&self) -> impl Iterator<Item = (usize, u32)> {
        let arena = &self.formula.arena;
        self.retired
            .iter()
            .map_while(|&clause| Some((arena.bystander(clause)?, arena.note(clause))))
            .filter(|found| found.1 != 0)
    }

    fn start_search(&mut self) {
        if self.search.is_none() {
            let search = self.search.insert(Search::default());
            search.fit(&self.formula);
            self.assumptions.iter().for_each(|&lit| search.fix(lit));
            // The last that is added is watched first, and old clauses make the best reasons.
            self.formula.live().iter().rev().for_each(|&clause| search.add(clause));
        }
    }

    fn start_candidates(&mut self) {
        if self.candidates.is_some() {
            return;
        }
        if let Some((cnf, flags)) = self.bystanders.take() {
            let (mut lits, others) = (Buf::new(), std::mem::take(&mut self.retired));
            for ((id, clause), &on) in (1..).map(ClauseId).zip(cnf.clauses()).zip(flags.iter()) {
                self.formula.load(clause, &mut lits);
                self.retired.push(self.formula.arena.allocate(id, &lits, BYSTANDER | if on { RETIRED } else { 0 }));
            }
            self.retired.extend_from_slice(&others);
        }
        let pending = &mut self.candidates.insert(Candidates::default()).pending;
        *pending = self.formula.live();
        pending.extend_from_slice(&self.retired);
    }

    /// Propagates at the root, and returns whether that refutes the formula. No root unit may have been removed.
    pub fn propagate_root(&mut self) -> bool {
        self.start_search();
        self.search.as_mut().is_some_and(|search| search.settle_lazily(&mut self.formula).is_some())
    }

    /// After `propagate_root`: whether one literal is true and the others are false.
    pub fn is_root_unit(&self, lits: &[Lit]) -> bool {
        self.search.as_ref().is_some_and(|search| {
            let mut open = lits.iter().filter(|&&lit| !search.is_true(!lit));
            open.next().is_some_and(|&lit| search.is_true(lit)) && open.next().is_none()
        })
    }

    /// Turns ids into clauses, and negative ids into groups.
    #[inline]
    fn resolve(&mut self, hints: &[i64]) {
        let find = |id| self.formula.get(id).unwrap_or(ClauseRef::STALE);
        self.given.clear();
        if hints.iter().fold(0, |signs, hint| signs | hint) >= 0 {
            return self.given.extend(hints.iter().map(|&hint| find(ClauseId(hint as u64))));
        }
        for &hint in hints {
            if hint < 0 {
                self.given.push(ClauseRef::GROUP);
            }
            self.given.push(find(ClauseId::of_hint(hint)));
        }
    }
}
