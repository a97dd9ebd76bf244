//! What "verified" means in the types.
//!
//! Only the checkers in this folder can wrap a value in [`Verified`], and the functions that write a proof out exist
//! only on the wrapped value. So code that would publish an unchecked proof does not compile.

use std::ops::Deref;

use crate::proof::Report;

/// A value that belongs to a refutation, each step of which a checker has accepted.
pub(crate) struct Verified<T>(T);

/// What a job has found out. `None` says that no refutation was verified, which is no failure for a job such as `lint`.
pub(crate) type Verdict = Option<Verified<()>>;

impl<T> Verified<T> {
    /// The caller vouches that it has checked a conclusion, and every step on which that conclusion depends.
    pub(super) fn vouch_for(value: T) -> Self {
        Self(value)
    }

    pub fn verdict(&self) -> Verdict {
        Some(Verified(()))
    }

    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> Deref for Verified<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl Report {
    /// The one place where the count `verified` is set.
    pub(crate) fn with_verdict(self, verdict: &Verdict) -> Self {
        Self { verified: u64::from(verdict.is_some()), ..self }
    }
}
