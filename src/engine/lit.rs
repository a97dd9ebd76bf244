//! Literals over densely numbered variables, so that memory follows how many there are.

use std::ops::{Index, IndexMut, Not};

use bytemuck::{Pod, Zeroable};

use crate::id_map::IdMap;
use crate::memory::{Buf, Exhausted, exhausted};

/// Twice the variable's index, plus one if negated. Variable 0 is a constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Lit(pub u32);

impl Lit {
    /// False in every assignment. It pads clauses.
    pub const FALSE: Self = Self(0);

    pub fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One value for each literal.
#[derive(Clone, Default)]
pub(crate) struct ByLit<T>(pub Buf<T>);

impl<T: Default> ByLit<T> {
    #[inline]
    pub fn fit(&mut self, variables: &Variables) {
        self.0.pad_with(2 * variables.len(), T::default);
    }
}

impl<T> Index<Lit> for ByLit<T> {
    type Output = T;

    #[inline]
    fn index(&self, lit: Lit) -> &T {
        &self.0[lit.0 as usize]
    }
}

impl<T> IndexMut<Lit> for ByLit<T> {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut T {
        &mut self.0[lit.0 as usize]
    }
}

/// A [`ByLit`] without bounds checks, which cost propagation a twentieth of its time.
pub(super) struct Unchecked<'a, T>(&'a mut [T]);

impl<T> ByLit<T> {
    /// # Safety
    /// The view must be indexed only by literals that the table has been fitted to.
    #[inline]
    pub(super) unsafe fn unchecked(&mut self) -> Unchecked<'_, T> {
        Unchecked(&mut self.0)
    }
}

impl<T> Index<Lit> for Unchecked<'_, T> {
    type Output = T;

    #[inline]
    fn index(&self, lit: Lit) -> &T {
        // SAFETY: the promise of whoever made the view. Debug builds check it.
        unsafe { self.0.get_unchecked(lit.0 as usize) }
    }
}

impl<T> IndexMut<Lit> for Unchecked<'_, T> {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut T {
        // SAFETY: as in `index`.
        unsafe { self.0.get_unchecked_mut(lit.0 as usize) }
    }
}

/// The translation between DIMACS numbers and literals.
#[derive(Clone)]
pub(crate) struct Variables {
    /// By DIMACS variable, for those that are small beside the number of variables; 0 if unknown.
    small: Buf<Lit>,
    all: IdMap<Lit>,
    numbers: Buf<i32>,
}

impl Default for Variables {
    fn default() -> Self {
        Self { small: Buf::new(), all: IdMap::default(), numbers: [0].into_iter().collect() }
    }
}

impl Variables {
    #[inline]
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Translates by the fast table. What that lacks becomes a literal of variable 0.
    #[inline]
    pub fn known(&self) -> impl Fn(i32) -> Lit + Copy {
        let small = &self.small[..];
        move |number| Lit(small.get(number.unsigned_abs() as usize).map_or(0, |lit| lit.0) | u32::from(number < 0))
    }

    pub fn contains(&self, variable: i32) -> bool {
        self.all.get(variable as u64).is_some()
    }

    pub fn lit(&mut self, number: i32) -> Lit {
        let variable = number.unsigned_abs() as usize;
        let positive = self.all.get(variable as u64).unwrap_or_else(|| {
            if self.len() == 1 << 30 {
                exhausted(Exhausted::Size("2^30 distinct variables"));
            }
            let fresh = Lit::positive(self.len());
            self.numbers.push(number.abs());
            self.all.insert(variable as u64, fresh);
            fresh
        });
        if variable < 16 * self.len() + 4096 {
            self.small.pad(variable + 1, Lit::FALSE);
            self.small[variable] = positive;
        }
        Lit(positive.0 | u32::from(number < 0))
    }

    #[inline]
    pub fn number(&self, lit: Lit) -> i32 {
        let variable = self.numbers[lit.variable()];
        if lit.0 & 1 == 0 { variable } else { -variable }
    }

    pub fn numbers(&self, lits: &[Lit]) -> impl ExactSizeIterator<Item = i32> {
        lits.iter().map(|&lit| self.number(lit))
    }
}
