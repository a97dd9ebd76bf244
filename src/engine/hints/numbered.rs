//! Checking chains that name their clauses by small numbers.
//!
//! This is all that a trimmed LRAT proof with right hints asks for: no ids, no repairs, and no chain to build.

use super::checker::HintChecker;
use super::follow::Followed;
use crate::base::Buf;
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::{Lit, Variables};
use crate::proof::ClauseId;

pub(crate) struct NumberedChains<'a> {
    variables: &'a Variables,
    arena: Arena,
    checker: HintChecker,
    /// By number. It is [`ClauseRef::STALE`] where there is no clause.
    clauses: Buf<ClauseRef>,
    hints: Buf<ClauseRef>,
    used: Buf<ClauseRef>,
}

impl<'a> NumberedChains<'a> {
    /// All numbers are below `count`.
    pub fn new(variables: &'a Variables, count: usize) -> Self {
        let (checker, clauses) = (HintChecker::new(variables, &[]), (0..count).map(|_| ClauseRef::STALE).collect());
        Self { variables, arena: Arena::default(), checker, clauses, hints: Buf::new(), used: Buf::new() }
    }

    /// The literals must not repeat. The clause that had this number is dropped.
    #[inline]
    pub fn set(&mut self, number: usize, lits: &[Lit]) {
        if self.clauses[number].is_clause() {
            self.arena.release(self.clauses[number]);
        }
        self.clauses[number] = self.arena.allocate(ClauseId::NONE, lits, &[]);
    }

    /// Whether the hints reach a conflict, with `lemma` false. `on_needless` gets the index of each that assigns
    /// nothing, or comes after the conflict.
    #[inline]
    pub fn holds(&mut self, lemma: &[Lit], hints: &[u32], mut on_needless: impl FnMut(usize)) -> bool {
        self.used.clear();
        self.hints.clear();
        self.hints.extend(hints.iter().map(|&number| self.clauses[number as usize]));
        let has_conflict = self.checker.begin(self.variables, lemma)
            && matches!(self.checker.follow(&self.arena, &self.hints, &mut self.used), Followed::Conflict(_));
        self.checker.end();
        if has_conflict && self.used.len() < hints.len() {
            let mut used = self.used.iter().peekable();
            (0..hints.len()).filter(|&index| used.next_if_eq(&&self.hints[index]).is_none()).for_each(&mut on_needless);
        }
        has_conflict
    }
}
