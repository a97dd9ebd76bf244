//! Checking that clauses imply an XOR: each clause of the XOR's direct encoding must be subsumed by one of them.
//!
//! In other words, each assignment of the XOR's variables that falsifies the XOR must falsify one of the clauses
//! outright. Unit propagation is not used, because XLRUP's checker does not use it either. So only clauses over the
//! XOR's own variables can help. The check splits on one variable after another, as DPLL does.
//!
//! Two rules avoid trying all 2^n assignments when a few short clauses suffice:
//!
//! - Each split is on a variable of the clause that has the fewest unassigned literals.
//! - The second branch of a split is skipped if the first branch was closed without using the split variable.

use super::sum::Equation;
use crate::base::{Buf, Cancel, Result};
use crate::engine::db::ClauseRef;

/// A set of the XOR's variables is a `u64`, in which bit i stands for the XOR's i-th variable.
pub(super) const MOST_VARIABLES: usize = 64;

/// A clause as two bit masks. An assignment falsifies the clause if it gives the variables in `fixed` the values in
/// `values`.
#[derive(Clone, Copy)]
pub(super) struct ClauseBits {
    pub clause: ClauseRef,
    pub fixed: u64,
    pub values: u64,
}

pub(super) struct SubsumptionCheck<'a> {
    pub xor: &'a Equation,
    /// Receives the clauses that the check has used. A clause may be listed more than once.
    pub used: &'a mut Buf<ClauseRef>,
    pub cancel: &'a Cancel,
}

enum Branch {
    /// Every assignment that agrees with the branch on `by_variables` satisfies the XOR or falsifies a clause.
    Closed { by_variables: u64 },
    /// This assignment falsifies the XOR, and no clause.
    Gap(u64),
}

impl SubsumptionCheck<'_> {
    /// Returns an assignment that falsifies the XOR and none of the `clauses`, if there is such an assignment.
    pub fn find_gap(&mut self, clauses: &[ClauseBits]) -> Result<Option<u64>> {
        let all = u64::MAX.checked_shr((MOST_VARIABLES - self.xor.variables.len()) as u32).unwrap_or(0);
        Ok(match self.split(clauses, all, 0)? {
            Branch::Closed { .. } => None,
            Branch::Gap(values) => Some(values),
        })
    }

    /// Checks the branch in which the `open` variables are unassigned and the other variables have these `values`. The
    /// `clauses` are those that the branch does not satisfy yet.
    fn split(&mut self, clauses: &[ClauseBits], open: u64, values: u64) -> Result<Branch> {
        if open == 0 && (values.count_ones() % 2 == 1) == self.xor.is_odd {
            return Ok(Branch::Closed { by_variables: u64::MAX });
        }
        let (choices, first_values) = match clauses.iter().min_by_key(|bits| (bits.fixed & open).count_ones()) {
            Some(bits) if bits.fixed & open == 0 => {
                self.use_clause(bits.clause);
                return Ok(Branch::Closed { by_variables: bits.fixed });
            }
            // The branch that satisfies the clause comes first. If the other clauses close that branch without using
            // the split variable, this clause is not needed.
            Some(bits) => (bits.fixed & open, !bits.values),
            None if open == 0 => return Ok(Branch::Gap(values)),
            None => (open, 0),
        };
        self.cancel.check()?;
        let (variable, mut by_variables) = (1 << choices.trailing_zeros(), 0);
        for value in [first_values & variable, !first_values & variable] {
            let agreeing: Buf<_> =
                clauses.iter().copied().filter(|bits| (bits.values ^ value) & bits.fixed & variable == 0).collect();
            match self.split(&agreeing, open & !variable, values | value)? {
                Branch::Closed { by_variables: of_half } if of_half & variable != 0 => by_variables |= of_half,
                settled @ (Branch::Closed { .. } | Branch::Gap(_)) => return Ok(settled),
            }
        }
        Ok(Branch::Closed { by_variables: by_variables & !variable })
    }

    fn use_clause(&mut self, clause: ClauseRef) {
        self.used.push(clause);
        if self.used.room() == 0 {
            self.used.sort_and_dedup();
            self.used.reserve(self.used.len());
        }
    }
}
