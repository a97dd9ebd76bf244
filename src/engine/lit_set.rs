//! A clause or witness as a set: its literals in their order, without repeats, and a test for
//! membership in constant time.
//!
//! Invariant: a literal is a member exactly if its entry in `stamps` equals `stamp`. So the set is
//! emptied by counting `stamp` up.

use std::ops::Deref;

use bytemuck::{Pod, cast_slice};

use super::lit::{ByLit, Lit, Variables};
use crate::base::{Buf, mix};

/// A hash of literals, or of their DIMACS numbers, that does not depend on their order.
#[inline]
pub(crate) fn set_hash<T: Pod>(lits: &[T]) -> u32 {
    cast_slice(lits).iter().fold(0u32, |sum, &lit: &u32| sum.wrapping_add(mix(lit.into()) as u32))
}

#[derive(Clone, Default)]
pub(crate) struct LitSet {
    lits: Buf<Lit>,
    stamps: ByLit<u32>,
    stamp: u32,
    /// Set by `load_distinct`, after which membership must not be tested.
    lacks_stamps: bool,
}

impl LitSet {
    #[inline]
    fn clear(&mut self, variables: &Variables) {
        if self.stamp == u32::MAX {
            self.stamps.0.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.stamps.fit(variables);
        self.lits.clear();
        self.lacks_stamps = false;
    }

    /// Becomes the set of these DIMACS literals.
    #[inline]
    pub fn load(&mut self, variables: &mut Variables, numbers: &[i32]) {
        self.clear(variables);
        let (stamp, stamps, translate) = (self.stamp, &mut self.stamps.0[..], variables.fast_translation());
        // An unknown number becomes a literal of variable 0. With those stamped it looks like a
        // repeat, and one test after the loop finds both.
        stamps[..2].fill(stamp);
        let mut newest_stamp_met = 0;
        self.lits.extend(numbers.iter().map(|&number| {
            let lit = translate(number);
            newest_stamp_met = std::mem::replace(&mut stamps[lit.index()], stamp).max(newest_stamp_met);
            lit
        }));
        stamps[..2].fill(0);
        if newest_stamp_met == stamp {
            self.load_slowly(variables, numbers);
        }
    }

    /// For a clause with a repeated literal, or with one that the fast translation does not know.
    #[cold]
    fn load_slowly(&mut self, variables: &mut Variables, numbers: &[i32]) {
        self.clear(variables);
        self.lits.extend(numbers.iter().map(|&number| variables.lit(number)));
        self.stamps.fit(variables);
        self.lits.retain(|&lit| std::mem::replace(&mut self.stamps[lit], self.stamp) != self.stamp);
    }

    /// A faster `load` for numbers that are known not to repeat. Membership cannot be tested after it.
    #[inline]
    pub(super) fn load_distinct(&mut self, variables: &mut Variables, numbers: &[i32]) {
        let (translate, mut least) = (variables.fast_translation(), u32::MAX);
        self.lacks_stamps = true;
        self.lits.clear();
        self.lits.extend(numbers.iter().map(|&number| {
            let lit = translate(number);
            least = least.min(lit.0);
            lit
        }));
        if Lit(least).variable() == 0 {
            self.lits.iter_mut().zip(numbers).for_each(|(lit, &number)| *lit = variables.lit(number));
        }
    }

    /// Becomes the set of these literals.
    pub(super) fn set(&mut self, variables: &Variables, lits: impl Iterator<Item = Lit>) {
        self.clear(variables);
        for lit in lits {
            if std::mem::replace(&mut self.stamps[lit], self.stamp) != self.stamp {
                self.lits.push(lit);
            }
        }
    }

    /// The others keep their order.
    pub(super) fn remove_all(&mut self, lits: impl Iterator<Item = Lit>) {
        lits.for_each(|lit| self.stamps[lit] = 0);
        self.lits.retain(|&lit| self.stamps[lit] == self.stamp);
    }

    #[inline]
    pub fn has(&self, lit: Lit) -> bool {
        debug_assert!(!self.lacks_stamps);
        self.stamps.0.get(lit.index()) == Some(&self.stamp)
    }

    /// Whether `lits`, which must not repeat, are the same set.
    #[inline]
    pub fn equals(&self, lits: &[Lit]) -> bool {
        lits.len() == self.lits.len() && lits.iter().all(|&lit| self.has(lit))
    }
}

impl Deref for LitSet {
    type Target = [Lit];

    #[inline]
    fn deref(&self) -> &[Lit] {
        &self.lits
    }
}
