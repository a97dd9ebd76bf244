//! Proving a lemma from a short list of clauses, without watches.
//!
//! [`HintChecker`] accepts or refuses a list. [`Reordering`] and [`ParentFinder`] are cheap ways to
//! find one, which are tried before the search.

mod checker;
mod follow;
mod reorder;
mod resolvent;

pub(crate) use checker::ChainFollower;
pub(super) use checker::HintChecker;
pub(super) use follow::{Assignment, Followed, follow, weight_unless_false};
pub(super) use reorder::Reordering;
pub(super) use resolvent::ParentFinder;
