//! From one stream of steps to another.

mod ledger;
mod pr;
mod ranking;
mod repeats;
mod tracker;

pub(crate) use ledger::Ledger;
pub(crate) use pr::PrToRat;
pub(crate) use ranking::Ranking;
pub(crate) use repeats::Repeats;
pub(crate) use tracker::Tracker;
