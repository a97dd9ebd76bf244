//! x
#![allow(dead_code, unused_imports)]
mod batch;
mod check;
mod cnf;
mod engine;
mod error;
mod format;
mod guard;
mod id_map;
mod io;
mod memory;
mod monitor;
mod options;
mod report;
mod step;

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
