//! Conflict analysis: from a conflict back to the reasons that it rests on.
//!
//! The literals that are needed are flagged by their position on the trail, and the flags are walked
//! from the top down. So the reasons come out in the order of the trail, which is an order in which a
//! checker finds each of them unit.
//!
//! Invariant: outside analysis, all of `is_needed` is zero and `stack` is empty.

use super::Search;
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::Lit;

/// All root literals have this position, and so share one flag.
const ROOT: usize = 0;

impl Search {
    /// Hands `emit` each reason that `conflict` depends on and the chain lacks, with the position of the
    /// literal that it implies. Each comes after those that it depends on.
    pub(super) fn analyze_conflict(
        &mut self,
        arena: &mut Arena,
        conflict: ClauseRef,
        mut emit: impl FnMut(u32, ClauseRef),
    ) {
        if cfg!(debug_assertions) {
            self.check_trail(arena, conflict);
        }
        self.is_needed.pad(self.trail.len() + 1, 0);
        self.need_lits_of(arena, conflict, &mut emit);
        self.emit_needed_reasons(arena, emit);
    }

    /// Likewise for the reasons that make one literal true.
    pub(super) fn analyze_lit(&mut self, arena: &mut Arena, lit: Lit, mut emit: impl FnMut(u32, ClauseRef)) {
        self.is_needed.pad(self.trail.len() + 1, 0);
        self.is_needed[self.implications[lit.variable()].position as usize] = 1;
        self.cite_if_at_root(arena, lit, &mut emit);
        self.emit_needed_reasons(arena, emit);
    }

    /// Flags the clause's literals. The loop has no branch, and only a clause that turns out to have a
    /// root literal is gone through again, to cite the units.
    #[inline(always)]
    fn need_lits_of(&mut self, arena: &mut Arena, clause: ClauseRef, emit: &mut impl FnMut(u32, ClauseRef)) {
        let (is_needed, implications) = (&mut self.is_needed[..], &self.implications[..]);
        is_needed[ROOT] = 0;
        for lit in arena.lits(clause) {
            is_needed[implications[lit.variable()].position as usize] = 1;
        }
        if is_needed[ROOT] != 0 {
            for index in 0..arena.len(clause) {
                self.cite_if_at_root(arena, arena.lits(clause)[index], emit);
            }
        }
    }

    #[inline]
    fn cite_if_at_root(&mut self, arena: &mut Arena, lit: Lit, emit: &mut impl FnMut(u32, ClauseRef)) {
        let variable = lit.variable();
        let implication = self.implications[variable];
        let is_assumption = implication.reason == ClauseRef::NONE;
        if implication.position as usize == ROOT && !is_assumption && !self.is_cited[variable] {
            self.set_cited_at_root(variable);
            if self.is_avoided(variable) {
                self.cite_by_reasons(arena, variable, |hint| emit(ROOT as u32, hint));
            } else {
                emit(ROOT as u32, self.unit_clause(arena, variable));
            }
        }
    }

    /// Walks the flags down the trail and clears them. The negated lemma needs no reasons.
    fn emit_needed_reasons(&mut self, arena: &mut Arena, mut emit: impl FnMut(u32, ClauseRef)) {
        let first_implied = self.negated_lemma_len + 1;
        let mut position = self.trail.len() + 1;
        while let Some(offset) = last_flag(&self.is_needed[first_implied..position]) {
            position = first_implied + offset;
            let variable = self.trail[position - 1].variable();
            let reason = self.reason(variable);
            if reason != ClauseRef::NONE && !std::mem::replace(&mut self.is_cited[variable], true) {
                self.stack.push(variable as u32);
                self.need_lits_of(arena, reason, &mut emit);
            }
            self.is_needed[position] = 0;
        }
        self.is_needed[..first_implied].fill(0);
        while let Some(variable) = self.stack.pop() {
            let implication = self.implications[variable as usize];
            emit(implication.position, implication.reason);
        }
    }
}

/// The index of the last flag that is set. It is mostly near the end, where a plain loop is faster than `memrchr`.
#[inline]
fn last_flag(flags: &[u8]) -> Option<usize> {
    let (far, near) = flags.split_at(flags.len().saturating_sub(32));
    match near.iter().rposition(|&flag| flag != 0) {
        Some(index) => Some(far.len() + index),
        None => memchr::memrchr(1, far),
    }
}
