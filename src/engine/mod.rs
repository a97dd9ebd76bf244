//! The live clauses, and the proof of one lemma from them: RUP, RAT, PR or SR, by hints or by search.
//!
//! [`Engine`] is a clause database and the parts that borrow it. It tells those parts when a clause
//! comes or goes, and `prove.rs` decides which of them to ask about a lemma.
//!
//! | Part | Its job |
//! |---|---|
//! | `db/` | The clauses by id, their memory, and the rules for ids |
//! | `hints/` | Following hints, and cheap ways to find some |
//! | `search/` | Unit propagation with watches |
//! | `redundancy/` | The witness and the candidates of a RAT, PR or SR step |
//! | `xor/` | The live XORs, and the steps that derive or use them |
//! | `growing_root.rs` | The root alone, for numbering DRAT |
//! | `model.rs` | Checking a satisfiable answer |
//!
//! The engine serves both directions of time. It starts as little more than a map from ids to clauses,
//! and builds watches and occurrence lists when a lemma first needs them.
//!
//! Invariant: a clause that a watch or an occurrence list may name is not released when it is removed.
//! It waits in `garbage` until a sweep has cleaned those lists.

mod assumptions;
mod backoff;
mod db;
mod explain;
mod growing_root;
mod hints;
mod lit;
mod lit_set;
mod lrat_lemma;
mod model;
mod originals;
mod proof;
mod prove;
mod redundancy;
mod refusal;
mod search;
mod xor;

use std::convert::Infallible;
use std::sync::Arc;

use assumptions::Assumptions;
use backoff::Backoff;
use db::Flag;
pub(crate) use db::{ByContent, ClauseDb, ClauseRef, Departure, Exit, History, IdFault, NoHistory, OlderCopy};
pub(crate) use growing_root::GrowingRoot;
pub(crate) use hints::ChainFollower;
use hints::{HintChecker, ParentFinder, Reordering};
pub(crate) use lit::{Lit, Variables};
pub(crate) use lit_set::{LitSet, set_hash};
pub(crate) use lrat_lemma::{LratLemma, is_tautology, needs_clean_copy};
pub(crate) use model::ModelChecker;
pub(crate) use originals::{Origin, Originals};
pub(crate) use proof::{Policy, Proof, Rule};
pub(crate) use redundancy::Candidates;
use redundancy::{Occurrences, Redundancy};
pub(crate) use refusal::Refusal;
use search::Search;
pub(crate) use xor::{XorProof, XorRef, Xors};

use crate::base::{Buf, CheckSchedule, trace};
use crate::proof::{ClauseId, Cnf, Substitution};

/// `Data` is what the owner keeps with each clause, see [`ClauseDb::data`].
#[derive(Clone)]
pub(crate) struct Engine<Data> {
    db: ClauseDb<Data>,
    assumptions: Assumptions,

    hint_checker: HintChecker,
    reordering: Reordering,
    parent_finder: ParentFinder,
    /// It is made by the first lemma that needs it.
    search: Option<Box<Search>>,
    /// See [`Self::preferring_for_speed`].
    limits_preference: bool,
    occurrences: Occurrences,
    redundancy: Redundancy,
    pub xors: Xors<Data>,

    /// The chain that is being tried for the current lemma, as clauses: the solver's hints, a worker's advice, or
    /// a chain whose derived units are expanded. If it fails, the search still visits these clauses first.
    hints: Buf<ClauseRef>,
    /// For how many more lemmas a RAT step is likely.
    rat_run: u32,
    reordering_backoff: Backoff,

    garbage: Buf<ClauseRef>,
    garbage_quads: usize,
    checks: CheckSchedule,
}

impl<Data> Default for Engine<Data> {
    fn default() -> Self {
        Self::new(&[], None)
    }
}

impl<Data> Engine<Data> {
    /// The clauses of `late_originals` are candidates of every RAT and PR step, without being live.
    pub fn new(assumptions: &[i32], late_originals: Option<Arc<Cnf>>) -> Self {
        Self::with_variables(Variables::default(), assumptions, late_originals)
    }

    /// For literals that have been translated already. Their `variables` must begin with those of the assumptions.
    pub fn with_variables(variables: Variables, assumptions: &[i32], late_originals: Option<Arc<Cnf>>) -> Self {
        let mut db = ClauseDb::default();
        db.variables = variables;
        let assumptions = Assumptions::new(&mut db.variables, assumptions);
        Self {
            hint_checker: HintChecker::new(assumptions.lits()),
            db,
            assumptions,
            reordering: Reordering::default(),
            parent_finder: ParentFinder::default(),
            search: None,
            limits_preference: false,
            occurrences: Occurrences::new(late_originals),
            redundancy: Redundancy::default(),
            xors: Xors::default(),
            hints: Buf::new(),
            rat_run: 0,
            reordering_backoff: Backoff::default(),
            garbage: Buf::new(),
            garbage_quads: 0,
            checks: CheckSchedule::default(),
        }
    }

    /// For an owner that prefers clauses only to find conflicts sooner, and not to keep a core small. The search then
    /// interrupts a long propagation of the preferred clauses to look at the other clauses. See `search/propagate.rs`.
    pub fn preferring_for_speed(self) -> Self {
        Self { limits_preference: true, ..self }
    }

    #[inline]
    pub fn db(&self) -> &ClauseDb<Data> {
        &self.db
    }

    /// Clauses must not be added or removed through this, since the other parts must hear of that.
    #[inline]
    pub fn db_mut(&mut self) -> &mut ClauseDb<Data> {
        &mut self.db
    }

    /// Returns a value with which any thread can follow hints in the clauses of this engine.
    pub fn follower(&self) -> ChainFollower {
        ChainFollower(self.hint_checker.clone())
    }

    /// How many followers other threads may have. Each follower has a table over all variables. The allowance for those
    /// tables is the sum of 4 MiB and half the memory of the clauses.
    pub fn affordable_followers(&self) -> usize {
        let allowance = self.db.arena.quads_in_use() * size_of::<[u32; 4]>() / 2 + (4 << 20);
        allowance / (ChainFollower::BYTES_PER_VARIABLE * self.db.variables.len())
    }

    pub fn into_variables(self) -> Variables {
        self.db.variables
    }

    /// Whether the clause would end the proof: it is empty, or the assumptions falsify it.
    #[inline]
    pub fn is_conclusion(&self, lits: &[Lit]) -> bool {
        self.assumptions.falsify(lits)
    }

    /// Whether the clause is a tautology, or holds an assumption. No chain ever cites such a clause.
    pub fn is_trivial(&mut self, lits: &[Lit]) -> bool {
        let can_be_falsified = self.hint_checker.begin(&self.db.variables, lits);
        self.hint_checker.end();
        !can_be_falsified
    }

    /// Makes a clause live. Its literals must not repeat.
    #[inline]
    pub fn add(&mut self, id: ClauseId, lits: &[Lit]) -> Result<ClauseRef, IdFault> {
        let clause = self.db.insert(id, lits)?;
        if let Some(search) = &mut self.search {
            search.add(clause);
            self.parent_finder.add(clause);
        }
        self.occurrences.add(clause);
        if self.checks.is_due(self.db.arena.quads_in_all() / 2) {
            self.db.check_invariants();
        }
        Ok(clause)
    }

    /// Ends a clause's life. It stays readable until [`Self::discard`] or [`Self::keep_as_late_original`],
    /// one of which must follow. Each marked unit that the search derived from it goes to `on_marked_unit`
    /// with its chain, in the reverse of the order that the output needs.
    #[inline]
    pub fn withdraw<E>(
        &mut self,
        clause: ClauseRef,
        on_marked_unit: impl FnMut(&mut ClauseDb<Data>, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.db.withdraw(clause);
        match &mut self.search {
            Some(search) if self.db.arena.has(clause, Flag::Watched) => {
                search.retract(&mut self.db, clause, on_marked_unit)
            }
            Some(_) | None => Ok(()),
        }
    }

    /// Must come before an SR step is proved, if clauses are marked. The marked units that the search derived and that
    /// the substitution changes go to `on_marked_unit`, as in [`Self::withdraw`].
    pub fn prepare_substitution<E>(
        &mut self,
        substitution: Substitution,
        on_marked_unit: impl FnMut(&mut ClauseDb<Data>, ClauseRef, &[ClauseRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(search) = &mut self.search else { return Ok(()) };
        let changed = substitution.true_lits().iter().chain(substitution.pairs().iter().map(|[from, _]| from));
        let lits: Buf<_> = changed.map(|&number| self.db.variables.lit(number)).collect();
        search.fit(&self.db.variables);
        search.release_derived_units(&mut self.db, &lits, on_marked_unit)
    }

    /// Sets `chain` to the hints for a unit that the search derived. They may be such units too.
    pub fn derive_unit(&mut self, unit: ClauseRef, chain: &mut Buf<ClauseRef>) {
        chain.clear();
        if let Some(search) = &mut self.search {
            let lit = self.db.lits(unit)[0];
            search.append_derivation(&mut self.db.arena, lit, chain);
        }
    }

    /// Keeps a withdrawn clause as a candidate of all RAT and PR steps to come.
    pub fn keep_as_late_original(&mut self, clause: ClauseRef) {
        self.occurrences.keep_original(&mut self.db.arena, clause);
    }

    /// Frees memory that only RAT, PR and SR steps need. Calling this before a further such step costs only time.
    pub fn expect_no_more_lemmas(&mut self) {
        self.occurrences.stop();
    }

    /// Gives up a withdrawn clause.
    #[inline]
    pub fn discard(&mut self, clause: ClauseRef) {
        let arena = &mut self.db.arena;
        debug_assert!(!arena.is_live(clause));
        if self.occurrences.is_started() || arena.has(clause, Flag::Watched) {
            self.garbage.push(clause);
            self.garbage_quads += arena.quads_of(clause);
            // A sweep visits every list, so it waits until it frees memory in proportion to that.
            if self.garbage_quads > arena.quads_in_use() / 4 + 2 * self.db.variables.len() {
                self.sweep();
            }
        } else {
            arena.release(clause);
        }
        if let Some(search) = &mut self.search {
            search.limit_unwatched(&self.db.arena, self.db.len());
        }
    }

    /// Withdraws and discards, for an owner that marks no clauses.
    #[inline]
    pub fn remove(&mut self, clause: ClauseRef) {
        let Ok(()) = self.withdraw(clause, |_, _, _| Ok::<(), Infallible>(()));
        self.discard(clause);
    }

    fn sweep(&mut self) {
        trace!("{} removed clauses are swept, and {} are live", self.garbage.len(), self.db.len());
        if let Some(search) = &mut self.search {
            search.sweep(&mut self.db.arena, &self.garbage);
        }
        self.occurrences.sweep(&self.db.arena);
        self.garbage.iter().for_each(|&clause| self.db.arena.release(clause));
        self.garbage.clear();
        self.garbage_quads = 0;
    }

    /// Every marked clause: live ones, derived units, and late originals.
    pub fn marked_clauses(&self) -> Buf<ClauseRef> {
        let derived_units = self.search.iter().flat_map(|search| search.derived_units());
        let all = self.db.live_in_any_order().chain(derived_units).chain(self.occurrences.not_live());
        all.filter(|&clause| self.db.is_marked(clause)).collect()
    }

    /// Says whether the clause at `index` of the `late_originals` of [`Self::new`] is a candidate.
    pub fn set_cnf_clause_counts(&mut self, index: usize, counts: bool) {
        self.occurrences.set_cnf_clause_counts(&mut self.db.arena, index, counts);
    }

    /// The clauses that hold `lit`: the live ones, and the late originals if there are any.
    pub fn holding(&mut self, lit: Lit) -> &[ClauseRef] {
        self.occurrences.start(&mut self.db);
        self.occurrences.holding(&self.db, lit)
    }

    /// Has the next searches try this live clause early, since the solver learned it just before their lemmas.
    #[inline]
    pub fn suggest(&mut self, id: ClauseId) {
        if let Some(search) = &mut self.search
            && let Some(clause) = self.db.get(id)
        {
            search.add_neighbour(clause);
        }
    }

    /// How many literals all searches so far have propagated.
    #[inline]
    pub fn work(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.work())
    }

    /// Takes the search out, ready for all variables so far. The caller puts it back.
    #[inline]
    fn take_search(&mut self) -> Box<Search> {
        let mut search = self.search.take().unwrap_or_else(|| self.start_search());
        search.fit(&self.db.variables);
        search
    }

    #[cold]
    fn start_search(&self) -> Box<Search> {
        trace!("the search starts, with {} live clauses", self.db.len());
        let mut search = Box::new(Search::new(&self.db.variables, self.assumptions.lits(), self.limits_preference));
        // The last that is added is watched first, and old clauses make the best reasons.
        self.db.live().iter().rev().for_each(|&clause| search.add(clause));
        search
    }
}
