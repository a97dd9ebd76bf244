//! From one stream of steps to another.

mod absent;
mod ledger;
mod postpone;
mod pr;
mod ranking;
mod repeats;
mod tracker;

pub(crate) use absent::AbsentDeletions;
pub(crate) use ledger::Ledger;
pub(crate) use postpone::PostponedDeletions;
pub(crate) use pr::PrToRat;
pub(crate) use ranking::Ranking;
pub(crate) use repeats::Repeats;
pub(crate) use tracker::Tracker;
