//! Cube-and-conquer.
mod lift;
mod merge;
mod merger;
pub use lift::lift;
pub use merge::merge;
