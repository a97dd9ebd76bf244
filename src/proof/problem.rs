//! What a proof is to refute.

use std::sync::Arc;

use super::cnf::Cnf;

/// A formula under assumptions. The problem is fixed before any step is checked, and every pass of a job shares it.
///
/// A proof refutes the problem by deriving a *conclusion*: a clause that has only negated assumptions. Without
/// assumptions, the conclusion is the empty clause.
#[derive(Clone, Default)]
pub(crate) struct Problem {
    /// `None` if the proof's own originals are the formula.
    pub cnf: Option<Arc<Cnf>>,
    /// Literals of distinct variables.
    pub assumptions: Vec<i32>,
    /// Whether an original that the CNF lacks is taken on trust, as an axiom. Otherwise such an original is refused.
    pub trusts_axioms: bool,
    /// Whether every LRAT is for a formula that has a unit clause for each assumption, after all its other clauses. The
    /// LRAT then ends in the empty clause.
    pub has_assumptions_as_units: bool,
    /// Lets the LRAT delete clauses of the CNF even under assumptions, see [`Self::keeps_originals`].
    pub may_delete_originals: bool,
}

impl Problem {
    pub fn new(cnf: Option<Arc<Cnf>>, assumptions: &[i32]) -> Self {
        Self { cnf, assumptions: assumptions.to_vec(), ..Self::default() }
    }

    /// Whether the LRAT must keep every clause of the CNF live. Under assumptions it must, because the derivation of
    /// this cube may be merged with the derivations of later cubes, which still need those clauses. LRAT that ends in
    /// the empty clause is never merged.
    pub fn keeps_originals(&self) -> bool {
        let may_be_merged = !self.may_delete_originals && !self.has_assumptions_as_units;
        self.cnf.is_some() && !self.assumptions.is_empty() && may_be_merged
    }
}
