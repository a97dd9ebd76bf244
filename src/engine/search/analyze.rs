//! From a conflict back to the reasons that it rests on.

use super::Search;
use crate::engine::arena::{Arena, ClauseRef};
use crate::engine::lit::Lit;

impl Search {
    /// Emits the reasons of the literals of `conflict`, with their positions, each after those it depends on.
    pub(super) fn analyze(&mut self, arena: &mut Arena, conflict: ClauseRef, mut emit: impl FnMut(u32, ClauseRef)) {
        self.needed.pad(self.trail.len() + 1, 0);
        self.need(arena, conflict, &mut emit);
        self.explain(arena, emit);
    }

    /// Likewise for one true literal.
    pub(super) fn analyze_lit(&mut self, arena: &mut Arena, lit: Lit, mut emit: impl FnMut(u32, ClauseRef)) {
        self.needed.pad(self.trail.len() + 1, 0);
        self.needed[self.causes[lit.variable()].position as usize] = 1;
        self.cite_if_root(arena, lit, &mut emit);
        self.explain(arena, emit);
    }

    /// Flags the positions of the clause's literals. All those of the root share the first flag.
    #[inline(always)]
    fn need(&mut self, arena: &mut Arena, clause: ClauseRef, emit: &mut impl FnMut(u32, ClauseRef)) {
        let (needed, causes) = (&mut self.needed[..], &self.causes[..]);
        needed[0] = 0;
        arena.lits(clause).iter().for_each(|lit| needed[causes[lit.variable()].position as usize] = 1);
        if needed[0] != 0 {
            for index in 0..arena.len(clause) {
                self.cite_if_root(arena, arena.lits(clause)[index], emit);
            }
        }
    }

    #[inline]
    fn cite_if_root(&mut self, arena: &mut Arena, lit: Lit, emit: &mut impl FnMut(u32, ClauseRef)) {
        let (variable, cause) = (lit.variable(), self.causes[lit.variable()]);
        if cause.position == 0 && cause.reason != ClauseRef::NONE && !self.seen[variable] {
            self.see(variable);
            emit(0, self.unit(arena, variable));
        }
    }

    /// Walks the flags down the trail, and clears them.
    fn explain(&mut self, arena: &mut Arena, mut emit: impl FnMut(u32, ClauseRef)) {
        let (floor, mut end) = (self.assumed + 1, self.trail.len() + 1);
        while let Some(offset) = last_flag(&self.needed[floor..end]) {
            end = floor + offset;
            let variable = self.trail[end - 1].variable();
            let reason = self.causes[variable].reason;
            if reason != ClauseRef::NONE && !std::mem::replace(&mut self.seen[variable], true) {
                self.stack.push(variable as u32);
                self.need(arena, reason, &mut emit);
            }
            self.needed[end] = 0;
        }
        self.needed[..floor].fill(0);
        while let Some(variable) = self.stack.pop() {
            let cause = self.causes[variable as usize];
            emit(cause.position, cause.reason);
        }
    }
}

/// The index of the last flag that is set. It is mostly near the end, where a plain loop is the faster.
#[inline]
fn last_flag(flags: &[u8]) -> Option<usize> {
    let (far, near) = flags.split_at(flags.len().saturating_sub(32));
    near.iter().rposition(|&flag| flag != 0).map(|index| far.len() + index).or_else(|| memchr::memrchr(1, far))
}
