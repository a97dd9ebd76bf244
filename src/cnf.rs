//! A formula as it was read, clause by clause.

use crate::memory::{Buf, Exhausted, exhausted};

#[derive(Default)]
pub(crate) struct Cnf {
    lits: Buf<i32>,
    ends: Buf<usize>,
    /// The larger of the header's count and the largest variable.
    pub variables: u32,
}

impl Cnf {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, clause: &[i32]) {
        if self.len() == i32::MAX as usize {
            exhausted(Exhausted::Size("2^31-1 clauses in a CNF"));
        }
        self.variables = clause.iter().fold(self.variables, |most, lit| most.max(lit.unsigned_abs()));
        self.lits.extend_from_slice(clause);
        self.ends.push(self.lits.len());
    }

    /// The clause whose LRAT id is `index + 1`.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        &self.lits[self.ends.get(index.wrapping_sub(1)).copied().unwrap_or(0)..self.ends[index]]
    }

    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = &[i32]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.clause(index))
    }

    pub fn reversed(&self) -> Self {
        let mut reversed = Self::default();
        self.clauses().rev().for_each(|clause| reversed.push(clause));
        reversed
    }
}
