//! The plain data that the modules hand to each other: formulas, steps, batches of steps, places and reports.

mod batch;
mod clause_id;
mod cnf;
mod parity;
mod place;
mod problem;
mod profile;
mod report;
mod step;

pub(crate) use batch::{Batch, Kind, Parts};
pub(crate) use clause_id::ClauseId;
pub(crate) use cnf::{Cnf, InputFile, Loss, sorted_set};
pub(crate) use parity::Parity;
pub use place::Place;
pub(crate) use problem::Problem;
pub(crate) use profile::{Histogram, Timeline};
pub use profile::{Profile, Stretch};
pub use report::{Report, TagCost};
pub(crate) use step::{Answer, Justification, Lemma, Sink, Step, Substitution, XorKind, XorStep, forgotten_original};
