//! From one stream of steps to another.
//!
//! Each converter takes steps in the solver's order, and hands what it makes of them to a `Sink`.

mod absent;
mod drat_numbering;
mod numbered;
mod postpone;
mod pr;
mod ranking;
mod repeats;
mod resolution;
mod restate_xors;
mod step_file;
mod to_frat;
mod tracker;
mod xor;

pub(crate) use absent::AbsentDeletions;
pub(crate) use drat_numbering::DratNumbering;
pub(crate) use numbered::{NumberedProof, read_counting};
pub(crate) use postpone::PostponedDeletions;
pub(crate) use pr::PrToRat;
pub(crate) use ranking::Ranking;
pub(crate) use repeats::Repeats;
pub(crate) use resolution::ResolutionTrace;
pub(crate) use restate_xors::RestatedXors;
pub(crate) use step_file::StepFileWriter;
pub(crate) use to_frat::ToFrat;
pub(crate) use tracker::Tracker;
pub(crate) use xor::XorToClauses;
