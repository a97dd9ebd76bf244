//! Whether clauses rule out every assignment that falsifies an XOR.
//!
//! Each such assignment must falsify one clause outright, since that is all that XLRUP's checker tries. So only
//! clauses over the XOR's own variables count. The assignments are split on one variable after another.

use crate::engine::db::ClauseRef;
use crate::error::Result;
use crate::memory::Buf;
use crate::monitor::Cancel;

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

impl Cover<'_> {
    /// An assignment that falsifies the XOR and none of the `cubes`, among those that begin with `depth` bits of
    /// `values`. All the cubes agree with those bits.
    pub fn find_gap(&mut self, cubes: &[Cube], depth: usize, values: u64) -> Result<Option<u64>> {
        if depth == self.variables && (values.count_ones() % 2 == 1) == self.is_odd {
            return Ok(None);
        } else if let Some(cube) = cubes.iter().find(|cube| cube.fixed.checked_shr(depth as u32).unwrap_or(0) == 0) {
            self.used.push(cube.clause);
            if self.used.room() == 0 {
                self.used.sort_and_dedup();
                self.used.reserve(self.used.len());
            }
            return Ok(None);
        } else if depth == self.variables {
            return Ok(Some(values));
        }
        self.cancel.check()?;
        for value in [0, 1 << depth] {
            let agreeing: Buf<_> =
                cubes.iter().copied().filter(|cube| (cube.values ^ value) & cube.fixed & 1 << depth == 0).collect();
            if let Some(gap) = self.find_gap(&agreeing, depth + 1, values | value)? {
                return Ok(Some(gap));
            }
        }
        Ok(None)
    }
}
