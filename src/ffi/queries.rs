//! Queries and models.

use std::ffi::c_char;

use super::options::frat_options;
use super::pointers::{array, give, release};
use super::report::{frat_report, job};
use super::status::frat_status;
use super::writer::{frat_writer, step, with_writer};
use crate::{Report, Writer, jobs};

/// For an incremental solver: opens a query under these assumptions. It is about all originals that are
/// logged before its conclusion, deleted or not. One of the three `frat_conclude_` calls must follow.
///
/// A wrong answer is `FRAT_INVALID_PROOF`: with `check=sync` from its own call, and with `check=background` from
/// `frat_wait` or the close at the latest. Without `check` it is only written, for `frat_check_queries`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_query(writer: *mut frat_writer, assumptions: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `assumptions` is an array of `n`.
    unsafe { step(writer, |writer| writer.query(array("assumptions", assumptions, n)?)) }
}

/// Answers that the query is unsatisfiable, already under `failed`, which is a subset of its assumptions. The
/// hints are optional: the ids of the clauses that become unit once those are true, and then of the conflict.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_conclude_unsat(
    writer: *mut frat_writer,
    failed: *const i32,
    n: usize,
    hints: *const i64,
    n_hints: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `failed` is an array of `n`; `hints` is an array of `n_hints`.
    unsafe {
        step(writer, |writer| writer.conclude_unsat(array("failed", failed, n)?, array("hints", hints, n_hints)?))
    }
}

/// Answers with a model: literals among which are each assumption, and a literal of each original.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_conclude_sat(writer: *mut frat_writer, model: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `model` is an array of `n`.
    unsafe { step(writer, |writer| writer.conclude_sat(array("model", model, n)?)) }
}

/// Closes the query without an answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_conclude_unknown(writer: *mut frat_writer) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, Writer::conclude_unknown) }
}

/// Waits until all that was logged is checked, and gives the counts so far. The writer stays open. `FRAT_OK`
/// says that every answer is right. Without the option `check` it is `FRAT_MISUSE`, which is not sticky.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_wait(writer: *mut frat_writer, report: *mut *mut frat_report) -> frat_status {
    // SAFETY: `writer` is an object; `report` is an out-parameter.
    unsafe {
        give(report, || {
            if writer.is_null() { release(frat_report::new(Ok(&Report::default()))) } else { std::ptr::null_mut() }
        });
        with_writer(writer, |writer| {
            let result = writer.wait();
            give(report, || release(frat_report::new(result.as_ref())));
            result.map(drop)
        })
    }
}

/// Checks every answer in `log`, which is a writer's FRAT, or LIDRUP or IDRUP. `FRAT_OK` says that all are right,
/// and not that anything is unsatisfiable. `icnf` may be NULL; the log must have just its clauses and queries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_check_queries(
    log: *const c_char,
    icnf: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `log` and `icnf` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::check_queries(&given.source("log", log)?, given.optional_source(icnf)?.as_ref(), &given.options)
        })
    }
}

/// Checks that `solution` satisfies `cnf`. It holds a solver's `v` lines, MiniSat's result file, or bare literals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_check_model(
    cnf: *const c_char,
    solution: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf` and `solution` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::check_model(&given.source("cnf", cnf)?, &given.source("solution", solution)?, &given.options)
        })
    }
}
