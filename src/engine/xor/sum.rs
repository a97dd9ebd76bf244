//! Adding XORs, in time linear in their size.

use crate::base::Buf;
use crate::engine::lit::{Lit, Variables};

/// An XOR in normal form. It says that the number of true `variables` is odd, or that the number is even.
#[derive(Clone, Default)]
pub(super) struct Equation {
    /// The engine's variable indices, not DIMACS numbers. They are in any order, and do not repeat.
    pub variables: Buf<u32>,
    pub is_odd: bool,
}

impl Equation {
    /// Whether this is the equation 0 = 0, which always holds.
    pub fn is_trivial(&self) -> bool {
        self.variables.is_empty() && !self.is_odd
    }

    /// The equation as literals of which an odd number are true. An even equation gets its first variable negated. The
    /// trivial equation has no such form, and gives no literals.
    pub fn lits(&self) -> impl ExactSizeIterator<Item = Lit> {
        let lit = |(index, &variable): (usize, &u32)| Lit(2 * variable + u32::from(index == 0 && !self.is_odd));
        self.variables.iter().enumerate().map(lit)
    }
}

/// An accumulator for a sum of XORs. Taking the result resets it to 0 = 0.
///
/// Invariant: each variable whose `is_in` flag is set occurs in `touched`, possibly several times.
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

    /// Adds an equation. Its variables must have been passed to [`Self::add_numbers`] before, which makes room for
    /// them.
    #[inline]
    pub fn add(&mut self, equation: &Equation) {
        let is_in = &mut self.is_in[..];
        equation.variables.iter().for_each(|&variable| is_in[variable as usize] ^= true);
        self.touched.extend_from_slice(&equation.variables);
        self.is_odd ^= equation.is_odd;
    }

    /// If the sum has the variable of `lit`, removes that variable by adding the equation "`lit` is true". Returns
    /// whether the sum had the variable.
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
