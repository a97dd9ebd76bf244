//! Cube-and-conquer: from the derivations of cubes to one refutation.

mod joiner;
mod lift;
mod merge;

pub(crate) use lift::lift;
pub(crate) use merge::merge;
