//! The calls for incremental solvers, and the jobs that check their answers and models.

use std::ffi::c_char;

use super::options::frat_options;
use super::pointers::{array, give, release};
use super::report::{frat_report, job};
use super::status::frat_status;
use super::writer::{frat_writer, step, with_writer};
use crate::{Report, Writer, jobs};

/// For an incremental solver: opens a query, which asks whether the formula is satisfiable under these assumptions. The
/// formula consists of all originals that are logged before the query's answer, even if they were deleted. One of the
/// three `frat_conclude_` calls must answer the query before the next query is opened. A writer with the option
/// `assumptions` takes no queries, and returns `FRAT_MISUSE`.
///
/// A wrong answer is `FRAT_INVALID_PROOF`. Under `check=sync`, the call that logs the answer returns that failure.
/// Under `check=background`, `frat_wait` or the close returns it at the latest. Without the option `check`, answers are
/// only written, and `frat_check_queries` can check them later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_query(writer: *mut frat_writer, assumptions: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `assumptions` is an array of `n`.
    unsafe { step(writer, |writer| writer.query(array("assumptions", assumptions, n)?)) }
}

/// Answers that the open query is unsatisfiable. `failed` is a subset of the query's assumptions that is enough for a
/// conflict. The hints are optional. They are the ids of the clauses that become unit once the failed assumptions are
/// true, and then the id of the conflicting clause. A negative hint is `FRAT_MISUSE`, and so is any hint from a solver
/// without ids.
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

/// Answers that the open query is satisfiable. `model` lists the true literals. It may leave out variables, but must
/// contain each assumption, and at least one literal of each original.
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

/// Waits until every step so far has been checked, and gives the counts so far in `*report`. The writer stays open.
/// `FRAT_OK` means that every answer so far is right.
///
/// Without the option `check` this call is `FRAT_MISUSE`, but that failure is not sticky. A NULL writer gives `FRAT_OK`
/// and an empty report. If this call overlaps another call on the same writer, `*report` is NULL.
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

/// Checks every answer in `log`, which is FRAT with queries as a writer logs it, LIDRUP or IDRUP. `FRAT_OK` means that
/// all answers are right, and not that anything is unsatisfiable. A wrong answer is `FRAT_INVALID_PROOF`.
///
/// `icnf` is the solver's input in the ICNF format, and the log must have the same clauses and queries as that file. If
/// `icnf` is NULL, the answers are checked against the clauses and queries that the log itself states. With the
/// option `cnf`, each original of the log must be in that file, and a log with a model must have all of its clauses.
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

/// Checks that the model in the file `solution` satisfies `cnf`, and the option `assumptions` if that is set. The file
/// holds a solver's `v` lines, MiniSat's result, or bare literals. A wrong or missing model is `FRAT_INVALID_PROOF`.
///
/// A model could falsify a clause that is missing from a truncated CNF. So a CNF with fewer clauses than its header
/// promises is `FRAT_MALFORMED`, unless the option `relaxed` is set.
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
