//! From one stream of steps to another.
//!
//! Each converter takes steps in the solver's order, and hands the converted steps to a `Sink`. The main converter is
//! [`number`], through which a proof in any format reaches a checker.

mod absent;
mod drat_numbering;
mod growing;
mod notes;
mod numbered;
mod numbering;
mod postpone;
mod pr;
mod ranking;
mod repeats;
mod resolution;
mod restate_xors;
mod stages;
mod step_file;
mod tracker;
mod xor;

pub(crate) use absent::AbsentDeletions;
pub(crate) use growing::{GrowingProof, Layout};
pub(crate) use numbered::NumberedProof;
pub(crate) use numbering::{Numbering, Steps, number};
pub(crate) use pr::PrToRat;
pub(crate) use ranking::Ranking;
pub(crate) use repeats::Repeats;
pub(crate) use resolution::ResolutionTrace;
pub(crate) use stages::Stage;
pub(crate) use step_file::{Direction, StepFile, StepFileWriter};
pub(crate) use tracker::{Tracker, track};
pub(crate) use xor::XorToClauses;
