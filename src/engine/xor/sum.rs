//! Adding XORs, in time linear in their size.

use crate::base::Buf;
use crate::engine::lit::{Lit, Variables};

/// Says that the number of true variables among these is odd, or that it is even.
#[derive(Clone, Default)]
pub(super) struct Equation {
    /// They are the engine's, in any order and without repeats.
    pub variables: Buf<u32>,
    pub is_odd: bool,
}

impl Equation {
    /// Whether it says that 0 is even.
    pub fn is_trivial(&self) -> bool {
        self.variables.is_empty() && !self.is_odd
    }

    /// Literals of which an odd number are true. It must not be trivial.
    pub fn lits(&self) -> impl ExactSizeIterator<Item = Lit> {
        let lit = |(index, &variable): (usize, &u32)| Lit(2 * variable + u32::from(index == 0 && !self.is_odd));
        self.variables.iter().enumerate().map(lit)
    }
}

/// Invariant: each variable that `is_in` the sum is among the `touched`. Taking the sum leaves it trivial.
#[derive(Clone, Default)]
pub(super) struct Sum {
    is_in: Buf<bool>,
    touched: Buf<u32>,
    is_odd: bool,
}

impl Sum {
    /// Adds the XOR that says that an odd number of these literals are true.
    #[inline]
    pub fn add_numbers(&mut self, variables: &mut Variables, numbers: &[i32]) {
        let start = self.touched.len();
        self.touched.extend(numbers.iter().map(|&number| variables.lit(number).variable() as u32));
        self.is_in.pad(variables.len(), false);
        self.touched[start..].iter().for_each(|&variable| self.is_in[variable as usize] ^= true);
        self.is_odd = numbers.iter().fold(!self.is_odd, |is_odd, &number| is_odd ^ (number < 0));
    }

    /// Its variables must have come through [`Self::add_numbers`].
    #[inline]
    pub fn add(&mut self, equation: &Equation) {
        let is_in = &mut self.is_in[..];
        equation.variables.iter().for_each(|&variable| is_in[variable as usize] ^= true);
        self.touched.extend_from_slice(&equation.variables);
        self.is_odd ^= equation.is_odd;
    }

    /// If the sum has the variable of `lit`, adds the equation that `lit` is true, and returns true.
    pub fn cancel(&mut self, lit: Lit) -> bool {
        let was_in = self.is_in.get_mut(lit.variable()).is_some_and(std::mem::take);
        self.is_odd ^= was_in && lit.is_positive();
        was_in
    }

    #[inline]
    pub fn take(&mut self, into: &mut Equation) {
        let is_in = &mut self.is_in[..];
        self.touched.retain_without_branch(|variable| std::mem::take(&mut is_in[variable as usize]));
        into.variables.assign(&self.touched);
        into.is_odd = std::mem::take(&mut self.is_odd);
        self.touched.clear();
    }

    #[inline]
    pub fn take_is_trivial(&mut self) -> bool {
        let is_in = &mut self.is_in[..];
        let has_variable =
            self.touched.iter().fold(false, |any, &variable| any | std::mem::take(&mut is_in[variable as usize]));
        self.touched.clear();
        !(std::mem::take(&mut self.is_odd) | has_variable)
    }
}
