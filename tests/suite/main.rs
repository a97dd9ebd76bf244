//! The tests of the Rust API, the program and the C ABI, in one binary so that they link once.

mod plain;
mod random;
mod support;

mod c_programs;
mod cliffs;
mod closing;
mod command_line;
mod conversions;
mod cores;
mod faults;
mod generated;
mod hidden_steps;
mod inputs;
mod layout;
mod lrat_input;
mod merging;
mod models;
mod outputs;
mod parallel;
mod queries;
mod recognition;
mod refusals;
mod rules;
mod search;
mod search_ahead;
mod sessions;
mod solving;
mod soundness;
mod streams;
mod subject;
mod substitutions;
mod threads;
mod writer;
mod writer_model;
mod xors;
