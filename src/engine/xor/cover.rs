//! Whether clauses rule out every assignment that falsifies an XOR.
//!
//! Each such assignment must falsify one clause outright, since that is all that XLRUP's checker tries. So only
//! clauses over the XOR's own variables count. The assignments are split on one variable after another, as in DPLL.
//!
//! Two rules keep that from trying all 2^n assignments where a few short clauses do: each split is on a variable of the
//! clause that is closest to being false, and the second half of a split is left out if the first did not depend on it.

use crate::base::{Buf, Cancel, Result};
use crate::engine::db::ClauseRef;

/// The positions of an XOR's variables are the bits of a word.
pub(super) const MOST_VARIABLES: usize = 64;

/// A clause, as the assignments that falsify it: they give the variables in `fixed` the values in `values`.
#[derive(Clone, Copy)]
pub(super) struct Cube {
    pub clause: ClauseRef,
    pub fixed: u64,
    pub values: u64,
}

pub(super) struct Cover<'a> {
    pub variables: usize,
    pub is_odd: bool,
    /// It gets the clauses that were needed, some of them more than once.
    pub used: &'a mut Buf<ClauseRef>,
    pub cancel: &'a Cancel,
}

enum Branch {
    /// Every assignment that agrees with the branch on these variables satisfies the XOR or falsifies a clause.
    Covered { by_variables: u64 },
    /// This assignment falsifies the XOR, and no clause.
    Gap(u64),
}

impl Cover<'_> {
    /// An assignment that falsifies the XOR and none of the `cubes`, if there is one.
    pub fn find_gap(&mut self, cubes: &[Cube]) -> Result<Option<u64>> {
        let all = u64::MAX.checked_shr((MOST_VARIABLES - self.variables) as u32).unwrap_or(0);
        Ok(match self.split(cubes, all, 0)? {
            Branch::Covered { .. } => None,
            Branch::Gap(values) => Some(values),
        })
    }

    /// Looks at the assignments that have these `values` outside the `open` variables. All the cubes agree with them.
    fn split(&mut self, cubes: &[Cube], open: u64, values: u64) -> Result<Branch> {
        if open == 0 && (values.count_ones() % 2 == 1) == self.is_odd {
            return Ok(Branch::Covered { by_variables: u64::MAX });
        }
        let (candidates, first_values) = match cubes.iter().min_by_key(|cube| (cube.fixed & open).count_ones()) {
            Some(cube) if cube.fixed & open == 0 => {
                self.use_clause(cube.clause);
                return Ok(Branch::Covered { by_variables: cube.fixed });
            }
            // Satisfying the clause comes first. If the other clauses then suffice, this one is not needed.
            Some(cube) => (cube.fixed & open, !cube.values),
            None if open == 0 => return Ok(Branch::Gap(values)),
            None => (open, 0),
        };
        self.cancel.check()?;
        let (variable, mut by_variables) = (1 << candidates.trailing_zeros(), 0);
        for value in [first_values & variable, !first_values & variable] {
            let agreeing: Buf<_> =
                cubes.iter().copied().filter(|cube| (cube.values ^ value) & cube.fixed & variable == 0).collect();
            match self.split(&agreeing, open & !variable, values | value)? {
                Branch::Covered { by_variables: of_half } if of_half & variable != 0 => by_variables |= of_half,
                settled @ (Branch::Covered { .. } | Branch::Gap(_)) => return Ok(settled),
            }
        }
        Ok(Branch::Covered { by_variables: by_variables & !variable })
    }

    fn use_clause(&mut self, clause: ClauseRef) {
        self.used.push(clause);
        if self.used.room() == 0 {
            self.used.sort_and_dedup();
            self.used.reserve(self.used.len());
        }
    }
}
