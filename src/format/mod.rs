//! The file formats: DIMACS, FRAT, DRAT, LRAT, PalRUP and LIDRUP, in text and binary. This module turns bytes into
//! steps and steps into bytes. It does not check whether a step is valid.
//!
//! A format is a function that parses one step from a [`cursor::Cursor`] and one that encodes a
//! step with an [`encoder::Encoder`]. The forward and the backward reader share the parsers.

mod backward;
pub(crate) mod bundle;
pub(crate) mod cnf_file;
mod cursor;
mod decoding;
pub(crate) mod dimacs;
mod doubts;
mod drat;
mod encoder;
mod form;
mod frat;
mod hidden_steps;
pub(crate) mod icnf;
mod lidrup;
mod lrat;
mod lsr;
pub(crate) mod numbers;
pub(crate) mod outputs;
mod palrup;
mod proof_file;
mod reader;
mod recognition;
mod relettering;
#[cfg(test)]
mod round_trip;
mod skimming;
pub(crate) mod solution;
mod solver_lines;
mod solver_output;
mod tidiness;
mod trial;
#[cfg(test)]
mod vector_agreement;
mod vectors;
mod window;
mod writer;
mod xlrup;

pub(crate) use backward::{BackwardReader, StoredProof};
pub(crate) use decoding::{Decoding, Findings};
pub(crate) use encoder::Token;
pub(crate) use form::Form;
pub(crate) use hidden_steps::possible_originals;
pub(crate) use icnf::{IcnfKind, IcnfReader};
pub(crate) use lrat::LratWriter;
pub(crate) use proof_file::{Fit, ProofFile, Wanted};
pub(crate) use reader::Reader;
pub(crate) use relettering::with_lsr_letters;
pub(crate) use skimming::SkimmedBlock;
pub(crate) use solution::StatusLine;
pub(crate) use solver_output::SolverOutput;
pub(crate) use writer::{ProofWriter, encode_frat};
