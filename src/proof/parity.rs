//! An XOR in normal form.

use crate::base::Buf;

/// The constraint that the number of true variables among `variables` is odd if `is_odd`, and even otherwise.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Parity {
    /// In ascending order, without repeats.
    pub variables: Buf<i32>,
    pub is_odd: bool,
}

impl Parity {
    /// The constraint that the number of true literals is odd if `is_odd`, and even otherwise. Each negative literal
    /// flips the parity, and a variable that occurs twice cancels.
    pub fn new(lits: impl IntoIterator<Item = i32>, is_odd: bool) -> Self {
        let mut sorted: Buf<i32> = lits.into_iter().collect();
        let is_odd = sorted.iter().fold(is_odd, |is_odd, &lit| is_odd ^ (lit < 0));
        sorted.sort_unstable_by_key(|lit| lit.abs());
        let runs = sorted.chunk_by(|one, other| one.abs() == other.abs());
        Self { variables: runs.filter(|run| run.len() % 2 == 1).map(|run| run[0].abs()).collect(), is_odd }
    }

    /// The normal form of an XOR as files write it, which says that an odd number of its literals are true.
    pub fn of_xor(lits: &[i32]) -> Self {
        Self::new(lits.iter().copied(), true)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::new(self.variables.iter().chain(other.variables.iter()).copied(), self.is_odd ^ other.is_odd)
    }
}
