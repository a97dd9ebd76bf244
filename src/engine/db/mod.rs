//! The clause database: the live clauses by id, their memory, and the numbering of their variables.
//!
//! It knows nothing of proving. The hint checker, the search and the redundancy check borrow it.
//!
//! Each clause has four bytes for the pass that owns the database, and `Data` is their type. The
//! engine never looks at them.
//!
//! Invariants:
//! - `ids` maps an id to a clause exactly if that clause is live and has that id.
//! - No clause repeats a literal. It may hold both literals of a variable.

mod arena;
mod by_content;
mod id_rules;

use std::marker::PhantomData;

pub(crate) use arena::ClauseRef;
pub(super) use arena::{Arena, ClauseSet, Flag, MAX_SCANNED};
pub(crate) use by_content::{ByContent, OlderCopy};
use bytemuck::Pod;
pub(crate) use id_rules::{Departure, Exit, History, IdFault, NoHistory};

use super::lit::{Lit, Variables};
use super::lit_set::LitSet;
use crate::base::{Buf, IdMap, Result, list};
use crate::io::os::prefetch;
use crate::proof::{ClauseId, Place, Sink, Step};

#[derive(Clone)]
pub(crate) struct ClauseDb<Data> {
    pub(super) variables: Variables,
    pub(super) arena: Arena,
    ids: IdMap<ClauseRef>,
    data: PhantomData<Data>,
}

impl<Data> Default for ClauseDb<Data> {
    fn default() -> Self {
        Self { variables: Variables::default(), arena: Arena::default(), ids: IdMap::default(), data: PhantomData }
    }
}

impl<Data: Pod> ClauseDb<Data> {
    /// The owner's data of a clause. It is all zero until it is set, and for [`ClauseRef::GROUP`].
    #[inline]
    pub fn data(&self, clause: ClauseRef) -> Data {
        bytemuck::cast(self.arena.owner_data(clause))
    }

    #[inline]
    pub fn set_data(&mut self, clause: ClauseRef, data: Data) {
        debug_assert!(clause.is_clause());
        self.arena.set_owner_data(clause, bytemuck::cast(data));
    }
}

impl<Data> ClauseDb<Data> {
    /// How many clauses are live.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Prepares an empty database for the ids from 1 to `most`.
    pub fn expect_ids_up_to(&mut self, most: usize) {
        debug_assert_eq!(self.len(), 0);
        self.ids = IdMap::for_keys_up_to(most);
    }

    /// The live clause with this id.
    #[inline]
    pub fn get(&self, id: ClauseId) -> Option<ClauseRef> {
        self.ids.get(id.0)
    }

    /// Appends the live clause that each id names, or [`ClauseRef::STALE`]. The ids must be positive.
    #[inline]
    pub fn get_all(&self, ids: &[i64], clauses: &mut Buf<ClauseRef>) {
        let (start, look_up) = (clauses.len(), self.ids.fast_lookup());
        clauses.extend(ids.iter().map(move |&id| look_up(id as u64)));
        if clauses[start..].contains(&ClauseRef::NONE) {
            for (clause, &id) in clauses[start..].iter_mut().zip(ids).filter(|(clause, _)| **clause == ClauseRef::NONE)
            {
                *clause = self.ids.get(id as u64).unwrap_or(ClauseRef::STALE);
            }
        }
    }

    /// Prefetches in two stages, for ids that are known in advance: the entry of the id `later`, and the clause of the
    /// id `soon`, whose entry an earlier call has fetched.
    #[inline]
    pub fn prefetch(&self, soon: ClauseId, later: ClauseId) {
        prefetch(self.ids.home_of(later.0));
        self.get(soon).inspect(|&clause| self.arena.prefetch(clause));
    }

    /// The largest id up to `most` that no live clause has.
    pub fn spare_id(&self, mut most: ClauseId) -> ClauseId {
        while self.get(most).is_some() {
            most.0 -= 1;
        }
        most
    }

    /// The live clauses, by ascending id.
    pub fn live(&self) -> Buf<ClauseRef> {
        let mut live: Buf<_> = self.live_in_any_order().collect();
        live.sort_unstable_by_key(|&clause| self.id(clause));
        live
    }

    pub fn live_in_any_order(&self) -> impl Iterator<Item = ClauseRef> {
        self.ids.iter().map(|(_id, clause)| clause)
    }

    /// It is [`ClauseId::NONE`] for a unit clause that the search derived.
    #[inline]
    pub fn id(&self, clause: ClauseRef) -> ClauseId {
        self.arena.id(clause)
    }

    /// The search reorders a clause's literals.
    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        self.arena.lits(clause)
    }

    /// The clause's literals as DIMACS numbers.
    pub fn numbers(&self, clause: ClauseRef) -> impl ExactSizeIterator<Item = i32> {
        self.variables.numbers(self.lits(clause))
    }

    /// Literals for a message. They are sorted, so that it does not depend on what the search has done.
    pub fn show(&self, lits: &[Lit]) -> String {
        let mut numbers: Buf<_> = self.variables.numbers(lits).collect();
        numbers.sort_unstable_by_key(|&number| (number.abs(), number));
        list(numbers.iter())
    }

    /// The clause's index in the CNF, if it was copied from there to be a candidate of RAT and PR steps.
    pub fn index_in_cnf(&self, clause: ClauseRef) -> Option<usize> {
        self.arena.has(clause, Flag::FromCnf).then(|| self.id(clause).0 as usize - 1)
    }

    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// Translates DIMACS literals into `set`, and drops their repeats.
    #[inline]
    pub fn load(&mut self, numbers: &[i32], set: &mut LitSet) {
        set.load(&mut self.variables, numbers);
    }

    /// A faster `load` for literals that are known not to repeat. `set` then serves only as a slice.
    #[inline]
    pub fn load_distinct(&mut self, numbers: &[i32], set: &mut LitSet) {
        set.load_distinct(&mut self.variables, numbers);
    }

    /// Whether a lemma of the trimmed proof cites the clause.
    #[inline]
    pub fn is_marked(&self, clause: ClauseRef) -> bool {
        self.arena.is_marked(clause)
    }

    /// Marks a clause. It then needs a group in each RAT or PR step whose candidate it is, and is preferred.
    #[inline]
    pub fn mark(&mut self, clause: ClauseRef) {
        debug_assert!(clause.is_clause());
        self.arena.set_marked(clause, true);
        self.prefer(clause);
    }

    /// Returns whether the clause was unmarked before.
    #[inline]
    pub fn mark_unless_marked(&mut self, clause: ClauseRef) -> bool {
        let is_new = !self.is_marked(clause);
        if is_new {
            self.mark(clause);
        }
        is_new
    }

    pub fn unmark(&mut self, clause: ClauseRef) {
        self.arena.set_marked(clause, false);
    }

    /// Has the search propagate this clause before those that are not preferred.
    #[inline]
    pub fn prefer(&mut self, clause: ClauseRef) {
        self.arena.promote(clause);
    }

    /// Hands `sink` an `f` step for each live clause, by ascending id.
    pub fn finalize(&self, sink: &mut impl Sink) -> Result<()> {
        let mut numbers = Buf::new();
        self.live().iter().try_for_each(|&clause| {
            numbers.clear();
            numbers.extend(self.numbers(clause));
            sink.take(Step::Finalize(self.id(clause), &numbers), Place::NOWHERE)
        })
    }

    /// Ends a clause's life, and frees its id. Its memory stays until it is released.
    #[inline]
    pub(super) fn withdraw(&mut self, clause: ClauseRef) {
        let listed = self.ids.remove(self.id(clause).0);
        debug_assert_eq!(listed, Some(clause));
        self.arena.set_flag(clause, Flag::Live, false);
    }

    /// For a database outside an engine, which would have to tell its other parts.
    #[inline]
    pub fn remove(&mut self, clause: ClauseRef) {
        self.withdraw(clause);
        self.arena.release(clause);
    }

    /// Panics if an invariant of this module or of the arena does not hold.
    pub(super) fn check_invariants(&self) {
        self.arena.check_invariants();
        let mut last_clause_with = vec![ClauseRef::NONE; 2 * self.variables.len()];
        for (id, clause) in self.ids.iter() {
            assert!(self.arena.is_live(clause) && self.id(clause).0 == id, "the id {id} leads to another clause");
            assert!(!self.arena.has(clause, Flag::DeferredCandidate), "clause {id} is a candidate between steps");
            for &lit in self.lits(clause) {
                assert_ne!(lit.variable(), 0, "clause {id} holds a constant");
                assert_ne!(
                    std::mem::replace(&mut last_clause_with[lit.index()], clause),
                    clause,
                    "clause {id} repeats a literal"
                );
            }
            let padding = &self.arena.padded_lits(clause).as_flattened()[self.arena.len(clause)..];
            assert!(padding.iter().all(|&lit| lit == Lit::FALSE), "the padding of clause {id} is not false");
        }
    }
}
