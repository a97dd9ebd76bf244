//! What "verified" means in the types.
//!
//! Only the checkers in this folder can wrap a value in [`Verified`], and the functions that write a proof out exist
//! only on the wrapped value. So code that would publish an unchecked proof does not compile.

use std::ops::Deref;

use crate::proof::Report;

/// A value that belongs to a refutation, each step of which a checker has accepted.
pub(crate) struct Verified<T> {
    value: T,
    /// How many axioms the refutation uses. If it uses any, the formula itself may be satisfiable.
    axioms: usize,
}

/// What a job has found out. `None` says that no refutation was verified, which is no failure for a job such as `lint`.
pub(crate) type Verdict = Option<Verified<()>>;

impl<T> Verified<T> {
    /// The caller vouches that it has checked a conclusion, and every step on which that conclusion depends, apart
    /// from this number of `axioms`.
    pub(super) fn vouch_for(value: T, axioms: usize) -> Self {
        Self { value, axioms }
    }

    pub fn verdict(&self) -> Verdict {
        Some(Verified { value: (), axioms: self.axioms })
    }

    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Verified<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl Report {
    /// The one place where the counts `verified` and `core_axioms` are set from a verdict.
    pub(crate) fn with_verdict(self, verdict: &Verdict) -> Self {
        let axioms = verdict.as_ref().map(|verified| verified.axioms as u64);
        Self { verified: u64::from(axioms == Some(0)), core_axioms: axioms.unwrap_or(self.core_axioms), ..self }
    }
}
