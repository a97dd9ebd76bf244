//! What a proof is to refute.

use std::sync::Arc;

use super::cnf::Cnf;

/// A formula under assumptions. It is fixed before any step is checked, and every pass of a job shares it.
///
/// A proof refutes it by deriving a *conclusion*: a clause of negated assumptions only, which without
/// assumptions is the empty clause.
#[derive(Clone, Default)]
pub(crate) struct Problem {
    /// `None` if the proof's own originals are the formula.
    pub cnf: Option<Arc<Cnf>>,
    /// Literals of distinct variables.
    pub assumptions: Vec<i32>,
    /// Set if the LRAT need not be fit for merging.
    pub may_delete_originals: bool,
}

impl Problem {
    pub fn new(cnf: Option<Arc<Cnf>>, assumptions: &[i32]) -> Self {
        Self { cnf, assumptions: assumptions.to_vec(), may_delete_originals: false }
    }

    /// Whether the LRAT must keep every clause of the CNF live. Under assumptions it must, so that the
    /// derivations of several cubes can be merged.
    pub fn keeps_originals(&self) -> bool {
        self.cnf.is_some() && !self.assumptions.is_empty() && !self.may_delete_originals
    }
}
