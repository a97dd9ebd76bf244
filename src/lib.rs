//! Write, elaborate and check SAT proofs.
//!
//! A solver logs its steps through a [`Writer`]. [`elaborate`] verifies such a FRAT proof, or a DRAT
//! or DPR one, and writes LRAT, which [`check`] and formally verified checkers accept.
//!
//! ```
//! use frat::{Options, Writer};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (cnf, lrat) = (folder.path().join("f.cnf"), folder.path().join("p.lrat"));
//! std::fs::write(&cnf, "p cnf 1 2\n1 0\n-1 0\n")?;
//! let mut proof = Writer::open(None, &Options::new().with_track(true))?;
//! proof.original(1, &[1])?;
//! proof.original(2, &[-1])?;
//! proof.add(3, &[], &[1, 2])?;
//! let report = proof.close_and_elaborate(Some(&cnf), Some(&lrat), None)?;
//! assert_eq!(report.core_ids, [1, 2]);
//! frat::check(&cnf, &lrat, &Options::new())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Options`] has a typed setter for each option, and [`streams`] has the jobs on readers, writers and clauses in
//! memory. `examples/dpll.rs` is a whole solver.
//!
//! An input may be `-`, a pipe, or compressed with gzip, xz, lzma, bzip2 or zstd. An output appears
//! only whole; it may be `-`, and is compressed if its name ends in `.zst`. Nothing here prints or panics.
// A new kind of step must not slip through a wildcard arm, see `step.rs`.
#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod base;
mod check;
mod convert;
mod emit;
mod engine;
mod ffi;
mod format;
mod io;
mod jobs;
mod options;
mod proof;
mod verify;

pub use base::{Cancel, Error, Progress, Result, Status};
pub use emit::{Writer, clause_key};
pub use io::Compression;
pub use jobs::paths::{
    cat, check, check_model, check_queries, elaborate, elaborate_stages, from_drat, from_pr, lift, lint, merge, refrat,
    solve, stat, strip, to_cnf,
};
pub use jobs::{Answer, streams};
pub use options::{
    Check, Deletions, InputFormat, LratFormat, OptionInfo, Options, ProofFormat, SearchAhead, Strictness,
};
pub use proof::{Place, Profile, Report, Stretch, TagCost};

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct ExamplesOfTheManual;

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
