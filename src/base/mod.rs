//! The basics that every other module uses, and that know nothing of proofs: errors, containers that stay within the
//! memory limit, the guard that stops unwinding, progress and cancellation.

pub(crate) mod debug;
mod error;
mod guard;
mod id_map;
mod memory;
mod monitor;

pub(crate) use debug::{CheckSchedule, has_tiny_windows, trace};
pub(crate) use error::{Attachment, NEW_VARIABLE, WRONG_CNF, list, printable};
pub use error::{Error, Result, Status};
pub(crate) use guard::{catch, guard, lock};
pub(crate) use id_map::IdMap;
pub(crate) use memory::{Budget, Buf, Exhausted, HashIndex, check_budget, exhausted, mix};
pub(crate) use monitor::{Callback, Monitor, Warnings, cancelled};
pub use monitor::{Cancel, Progress};
