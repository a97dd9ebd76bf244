//! The literals that are true throughout a proof, without a clause that says so.
//!
//! A chain never cites an assumption. The output makes up for that by adding the negated
//! assumptions to every lemma.
//!
//! Invariant: the assumptions are the first literals that are translated, and their variables
//! differ. So the assumption at index i has the variable i + 1.

use super::lit::{Lit, Variables};
use crate::base::Buf;

#[derive(Clone, Default)]
pub(super) struct Assumptions(Buf<Lit>);

impl Assumptions {
    pub fn new(variables: &mut Variables, numbers: &[i32]) -> Self {
        let lits: Buf<Lit> = numbers.iter().map(|&number| variables.lit(number)).collect();
        debug_assert!(lits.iter().enumerate().all(|(index, lit)| lit.variable() == index + 1));
        Self(lits)
    }

    pub fn lits(&self) -> &[Lit] {
        &self.0
    }

    /// Whether `lit` or its negation is assumed.
    #[inline]
    pub fn touch(&self, lit: Lit) -> bool {
        lit.variable() <= self.0.len()
    }

    /// Whether every literal of the clause is the negation of an assumption.
    #[inline]
    pub fn falsify(&self, clause: &[Lit]) -> bool {
        clause.iter().all(|&lit| self.touch(lit) && self.0[lit.variable() - 1] == !lit)
    }
}
