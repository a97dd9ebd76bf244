//! A formula as it was read, clause by clause.
//!
//! Invariant: the clauses keep their order, their literals and their repeats, since LRAT names them by position.

use crate::memory::{Buf, Exhausted, exhausted};

/// Ascending numbers, in four bytes each.
#[derive(Default)]
struct Ends {
    low: Buf<u32>,
    /// The index of the first number that reaches each multiple of 2^32.
    carries: Buf<usize>,
}

impl Ends {
    #[inline]
    fn push(&mut self, end: u64) {
        self.carries.pad((end >> 32) as usize, self.low.len());
        self.low.push(end as u32);
    }

    #[inline]
    fn get(&self, index: usize) -> u64 {
        (self.carries.partition_point(|&first| first <= index) as u64) << 32 | u64::from(self.low[index])
    }
}

#[derive(Default)]
pub(crate) struct Cnf {
    lits: Buf<i32>,
    ends: Ends,
    /// The larger of the header's count and the largest variable.
    pub variables: u32,
}

impl PartialEq for Cnf {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.clauses().eq(other.clauses())
    }
}

impl Cnf {
    pub fn len(&self) -> usize {
        self.ends.low.len()
    }

    pub fn push(&mut self, clause: &[i32]) {
        if self.len() == i32::MAX as usize {
            exhausted(Exhausted::Size("2^31-1 clauses in a CNF"));
        }
        self.variables = clause.iter().fold(self.variables, |most, lit| most.max(lit.unsigned_abs()));
        self.lits.extend_from_slice(clause);
        self.ends.push(self.lits.len() as u64);
    }

    /// The clause whose LRAT id is `index + 1`.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends.get(before));
        &self.lits[start as usize..self.ends.get(index) as usize]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_keep_their_high_bits() {
        let (numbers, mut ends) = ([0, 7, (1 << 32) - 1, 1 << 32, 1 << 32, (3 << 32) + 5], Ends::default());
        numbers.iter().for_each(|&end| ends.push(end));
        assert_eq!(std::array::from_fn(|index| ends.get(index)), numbers);
    }
}
