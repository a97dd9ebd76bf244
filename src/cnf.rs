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
struct Lists {
    lits: Buf<i32>,
    ends: Ends,
}

impl Lists {
    fn len(&self) -> usize {
        self.ends.low.len()
    }

    fn push(&mut self, list: &[i32]) {
        if self.len() == i32::MAX as usize {
            exhausted(Exhausted::Size("2^31-1 clauses or XORs in a CNF"));
        }
        self.lits.extend_from_slice(list);
        self.ends.push(self.lits.len() as u64);
    }

    #[inline]
    fn get(&self, index: usize) -> &[i32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends.get(before));
        &self.lits[start as usize..self.ends.get(index) as usize]
    }
}

#[derive(Default)]
pub(crate) struct Cnf {
    clauses: Lists,
    /// Its `x` lines, which take no clause number.
    xors: Lists,
    /// The larger of the header's count and the largest variable.
    pub variables: u32,
}

impl PartialEq for Cnf {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.clauses().eq(other.clauses()) && self.xors().eq(other.xors()))
    }
}

impl Cnf {
    /// How many clauses it has.
    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    pub fn push(&mut self, clause: &[i32]) {
        self.cover_variables(clause);
        self.clauses.push(clause);
    }

    pub fn push_xor(&mut self, xor: &[i32]) {
        self.cover_variables(xor);
        self.xors.push(xor);
    }

    fn cover_variables(&mut self, lits: &[i32]) {
        self.variables = lits.iter().fold(self.variables, |most, lit| most.max(lit.unsigned_abs()));
    }

    /// The clause whose LRAT id is `index + 1`.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        self.clauses.get(index)
    }

    pub fn xor(&self, index: usize) -> &[i32] {
        self.xors.get(index)
    }

    pub fn xors(&self) -> impl DoubleEndedIterator<Item = &[i32]> + ExactSizeIterator + Clone {
        (0..self.xors.len()).map(|index| self.xor(index))
    }

    /// The formula of the clauses and XORs at these indices, over the same variables.
    pub fn part(&self, clauses: impl Iterator<Item = usize>, xors: impl Iterator<Item = usize>) -> Self {
        let mut part = Self { variables: self.variables, ..Self::default() };
        clauses.for_each(|index| part.push(self.clause(index)));
        xors.for_each(|index| part.push_xor(self.xor(index)));
        part
    }

    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = &[i32]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.clause(index))
    }

    pub fn reversed(&self) -> Self {
        let mut reversed = Self::default();
        self.clauses().rev().for_each(|clause| reversed.push(clause));
        self.xors().rev().for_each(|xor| reversed.push_xor(xor));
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
