//! DIMACS, FRAT, DRAT, LRAT and LIDRUP, text and binary: bytes to steps and back. No logic lives here.
//!
//! A format is a function that parses one step from a [`cursor::Cursor`] and one that encodes a
//! step with an [`encoder::Encoder`]. The forward and the backward reader share the parsers.

mod backward;
mod cursor;
pub(crate) mod dimacs;
mod drat;
mod encoder;
pub(crate) mod files;
mod frat;
mod icnf;
mod lidrup;
mod log_file;
mod lrat;
pub(crate) mod numbers;
pub(crate) mod outputs;
mod reader;
#[cfg(test)]
mod round_trip;
mod sniff;
pub(crate) mod solution;
mod solver_lines;
mod window;
mod writer;
mod xlrup;

pub(crate) use backward::StoredProof;
pub(crate) use encoder::Token;
pub(crate) use icnf::{IcnfKind, IcnfReader};
pub(crate) use log_file::LogFile;
pub(crate) use lrat::LratWriter;
pub(crate) use reader::{Reader, Syntax};
pub(crate) use writer::ProofWriter;
