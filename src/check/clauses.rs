//! The checker's live clauses, over densely renumbered variables.
//!
//! Invariants: no clause repeats a literal, and between two calls no literal is `seen`.

use crate::base::{Buf, Exhausted, IdMap, exhausted};
use crate::proof::ClauseId;

/// Twice the dense variable, plus one if negated.
pub(super) type Lit = u32;

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
}

impl Span {
    fn of(self, lits: &[Lit]) -> &[Lit] {
        &lits[self.start as usize..][..self.len as usize]
    }
}

#[derive(Default)]
pub(super) struct Clauses {
    dense: IdMap<u32>,
    variables: Buf<i32>,
    seen: Buf<bool>,
    spans: IdMap<Span>,
    lits: Buf<Lit>,
    /// The literals of deleted clauses that still take room.
    garbage: usize,
    /// By literal, the ids of all live clauses that hold it, among others that no longer do.
    /// It is made when a RAT or PR step needs it, and dropped with the garbage.
    occurrences: Option<Buf<Buf<ClauseId>>>,
}

impl Clauses {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// All literals so far are below this.
    pub fn literals(&self) -> Lit {
        self.seen.len() as Lit
    }

    /// Translates DIMACS literals, and drops repeats.
    #[inline]
    pub fn translate(&mut self, numbers: &[i32], lits: &mut Buf<Lit>) {
        lits.clear();
        for &number in numbers {
            let key = u64::from(number.unsigned_abs());
            let variable = self.dense.get(key).unwrap_or_else(|| {
                self.dense.insert(key, self.variables.len() as u32);
                self.variables.push(number.abs());
                self.seen.extend_from_slice(&[false; 2]);
                self.variables.len() as u32 - 1
            });
            let lit = 2 * variable + u32::from(number < 0);
            if !std::mem::replace(&mut self.seen[lit as usize], true) {
                lits.push(lit);
            }
        }
        lits.iter().for_each(|&lit| self.seen[lit as usize] = false);
    }

    pub fn number(&self, lit: Lit) -> i32 {
        self.variables[lit as usize / 2] * if lit & 1 == 0 { 1 } else { -1 }
    }

    #[inline]
    pub fn get(&self, id: ClauseId) -> Option<&[Lit]> {
        Some(self.spans.get(id.0)?.of(&self.lits))
    }

    /// Returns false if the id is in use.
    pub fn insert(&mut self, id: ClauseId, lits: &[Lit]) -> bool {
        if self.lits.len() + lits.len() > u32::MAX as usize {
            exhausted(Exhausted::Size("2^32 literals in the checker's clauses"));
        }
        if !self.spans.insert(id.0, Span { start: self.lits.len() as u32, len: lits.len() as u32 }) {
            return false;
        }
        self.lits.extend_from_slice(lits);
        if let Some(occurrences) = &mut self.occurrences {
            occurrences.pad_with(self.seen.len(), Buf::new);
            lits.iter().for_each(|&lit| occurrences[lit as usize].push(id));
        }
        true
    }

    /// Returns false if there is no such clause.
    pub fn remove(&mut self, id: ClauseId) -> bool {
        let Some(span) = self.spans.remove(id.0) else { return false };
        self.garbage += span.len as usize;
        if self.garbage > self.lits.len() / 2 + self.seen.len() + (1 << 17) {
            self.collect_garbage();
        }
        true
    }

    fn collect_garbage(&mut self) {
        let mut kept = Buf::new();
        kept.reserve(self.lits.len());
        for span in self.spans.values_mut() {
            let start = kept.len() as u32;
            kept.extend_from_slice(span.of(&self.lits));
            span.start = start;
        }
        (self.lits, self.garbage, self.occurrences) = (kept, 0, None);
    }

    /// The live clauses that hold any of `wanted`.
    pub fn holding(&mut self, wanted: impl Iterator<Item = Lit>) -> Buf<ClauseId> {
        let fresh = self.occurrences.is_none();
        let occurrences = self.occurrences.get_or_insert_default();
        occurrences.pad_with(self.seen.len(), Buf::new);
        for (id, span) in fresh.then(|| self.spans.iter()).into_iter().flatten() {
            span.of(&self.lits).iter().for_each(|&lit| occurrences[lit as usize].push(ClauseId(id)));
        }
        let mut found = Buf::new();
        for lit in wanted {
            let list = &mut occurrences[lit as usize];
            list.retain(|id| self.spans.get(id.0).is_some_and(|span| span.of(&self.lits).contains(&lit)));
            found.extend_from_slice(list);
        }
        found.sort_and_dedup();
        found
    }
}
