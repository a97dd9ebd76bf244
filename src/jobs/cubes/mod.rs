//! Cube-and-conquer: from the derivations of cubes to one refutation.
//!
//! A *part* is the derivation of one cube: LRAT over the CNF that ends in the clause which negates the cube. The *cover*
//! is LRAT that refutes those clauses alone. `merge.rs` joins them on one machine, and verifies the result as one proof.
//! `tasks.rs` has other processes verify the parts, and write them as *pieces* of the LRAT with `lift.rs`.

mod joiner;
mod lift;
mod merge;
mod tasks;

pub(crate) use lift::lift;
pub(crate) use merge::merge;
pub(crate) use tasks::{Request, check_parts, merge_by_tasks, read_cubes};
