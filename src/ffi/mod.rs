//! The C ABI. It holds no logic: only pointers, panics and status numbers.
//!
//! The comments on its items become include/frat.h, so they speak C. Every function is unsafe for
//! the same reason: its pointers must be as that header says.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod boundary;
mod pointers;

mod jobs;
mod options;
mod report;
mod status;
mod writer;
mod writer_batch;
