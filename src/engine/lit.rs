//! Literals over densely numbered variables, and tables that are indexed by them.
//!
//! A proof may use any DIMACS variables up to 2^31-1. They are numbered anew in the order in which
//! they are met, so that memory follows how many there are and not how large they are.
//!
//! Invariant: variable 0 stands for no DIMACS variable. Its positive literal is [`Lit::FALSE`].

use std::ops::{Index, IndexMut, Not};

use bytemuck::{Pod, Zeroable};

use crate::base::{Buf, Exhausted, IdMap, exhausted};

/// Twice the variable's index, plus one if the literal is negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Lit(pub(super) u32);

impl Lit {
    /// A literal that is false in every assignment. Clauses are padded with it.
    pub(super) const FALSE: Self = Self(0);

    pub(super) fn positive(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub(super) fn variable(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Its position in a table with one entry for each literal.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A table with one value for each literal.
#[derive(Clone, Default)]
pub(super) struct ByLit<T>(pub Buf<T>);

impl<T: Default> ByLit<T> {
    /// Grows the table to cover all the variables.
    #[inline]
    pub fn fit(&mut self, variables: &Variables) {
        self.0.pad_with(2 * variables.len(), T::default);
    }
}

impl<T> Index<Lit> for ByLit<T> {
    type Output = T;

    #[inline]
    fn index(&self, lit: Lit) -> &T {
        &self.0[lit.index()]
    }
}

impl<T> IndexMut<Lit> for ByLit<T> {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut T {
        &mut self.0[lit.index()]
    }
}

/// A view of a [`ByLit`] without bounds checks, which would cost propagation a twentieth of its time.
pub(super) struct Unchecked<'a, T>(&'a mut [T]);

impl<T> ByLit<T> {
    /// # Safety
    /// The view must be indexed only by literals of the variables that the table has been fitted to.
    #[inline]
    pub unsafe fn unchecked(&mut self) -> Unchecked<'_, T> {
        Unchecked(&mut self.0)
    }
}

impl<T> Index<Lit> for Unchecked<'_, T> {
    type Output = T;

    #[inline]
    fn index(&self, lit: Lit) -> &T {
        debug_assert!(lit.index() < self.0.len());
        // SAFETY: the table covers `lit`, which is the condition of `ByLit::unchecked`.
        unsafe { self.0.get_unchecked(lit.index()) }
    }
}

impl<T> IndexMut<Lit> for Unchecked<'_, T> {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut T {
        debug_assert!(lit.index() < self.0.len());
        // SAFETY: the table covers `lit`, which is the condition of `ByLit::unchecked`.
        unsafe { self.0.get_unchecked_mut(lit.index()) }
    }
}

/// The translation between DIMACS numbers and literals.
#[derive(Clone)]
pub(crate) struct Variables {
    /// The positive literal of each DIMACS variable that is small beside the number of variables. It holds
    /// [`Lit::FALSE`] where it does not know.
    small: Buf<Lit>,
    /// The same for those that were not small when they were first met.
    large: IdMap<Lit>,
    /// The DIMACS number of each variable.
    numbers: Buf<i32>,
}

impl Default for Variables {
    fn default() -> Self {
        Self { small: Buf::new(), large: IdMap::default(), numbers: [0].into_iter().collect() }
    }
}

impl Variables {
    /// Numbers the variables of these literals first, as an engine does with its assumptions.
    pub fn beginning_with(numbers: &[i32]) -> Self {
        let mut variables = Self::default();
        numbers.iter().for_each(|&number| _ = variables.lit(number));
        variables
    }

    /// How many variables there are, variable 0 included.
    #[inline]
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// Every literal, in the order of [`Lit::index`].
    pub fn lits(&self) -> impl ExactSizeIterator<Item = Lit> {
        (0..2 * self.len() as u32).map(Lit)
    }

    pub fn contains(&self, dimacs_variable: i32) -> bool {
        self.positive(dimacs_variable as usize).is_some()
    }

    #[inline]
    fn positive(&self, dimacs_variable: usize) -> Option<Lit> {
        let small = self.small.get(dimacs_variable).copied().filter(|&lit| lit != Lit::FALSE);
        small.or_else(|| self.large.get(dimacs_variable as u64))
    }

    /// Returns a function that translates without a branch. A number that it does not know becomes a
    /// literal of variable 0, and must then go through [`Self::lit`].
    #[inline]
    pub(super) fn fast_translation(&self) -> impl Fn(i32) -> Lit + Copy {
        let small = &self.small[..];
        move |number| {
            let positive = small.get(number.unsigned_abs() as usize).map_or(0, |lit| lit.0);
            Lit(positive | u32::from(number < 0))
        }
    }

    /// Translates a DIMACS literal, and numbers its variable if that is new.
    pub fn lit(&mut self, number: i32) -> Lit {
        let variable = number.unsigned_abs() as usize;
        let is_small = variable < 16 * self.len() + 4096;
        let positive = self.positive(variable).unwrap_or_else(|| {
            if self.len() == 1 << 30 {
                exhausted(Exhausted::Size("2^30 distinct variables"));
            }
            let fresh = Lit::positive(self.len());
            self.numbers.push(number.abs());
            if !is_small {
                self.large.insert(variable as u64, fresh);
            }
            fresh
        });
        if is_small {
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
