//! Whole jobs.

use std::ffi::c_char;

use super::boundary::refuse;
use super::options::frat_options;
use super::pointers::{array, give};
use super::python::frat_private_merge;
use super::report::{frat_report, job};
use super::status::frat_status;
use super::writer::{frat_writer, handle};
use crate::{Error, Writer, jobs};

/// Verifies a FRAT, DRAT, DPR, LRAT or LPR proof against `cnf`, and writes trimmed LRAT to `lrat`. Only a verified
/// refutation is `FRAT_OK`. `lrat` may be NULL. So may `cnf` for FRAT, and then its originals are the formula.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_elaborate(
    proof: *const c_char,
    cnf: *const c_char,
    lrat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof`, `cnf` and `lrat` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::elaborate(
                &given.source("proof", proof)?,
                given.optional_source(cnf)?.as_ref(),
                given.optional_target(lrat).as_ref(),
                &given.options,
            )
        })
    }
}

/// `frat_close`, then `frat_elaborate`. It always frees the writer; a NULL one is `FRAT_MISUSE`. With NULL
/// `options`, those of the writer apply. A writer that has checked every step against this CNF gives
/// its verdict at once, unless a file is asked for that it has not streamed. If the call overlaps another on
/// this writer, it fails as `frat_close` does, and `*report` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_close_and_elaborate(
    writer: *mut frat_writer,
    cnf: *const c_char,
    lrat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `writer` and `options` are objects; `cnf` and `lrat` are strings; `report` is an out-parameter.
    unsafe {
        let conclude = |writer: Option<Writer>| {
            job(options, report, |given| {
                let writer =
                    writer.ok_or_else(|| Error::misuse("there is no writer: it is NULL, or closed already"))?;
                jobs::close_and_elaborate(
                    writer,
                    given.optional_source(cnf)?.as_ref(),
                    given.optional_target(lrat).as_ref(),
                    (!options.is_null()).then_some(&given.options),
                )
            })
        };
        let Some(handle) = handle(writer) else { return conclude(None) };
        handle.close(|writer| conclude(Some(writer))).unwrap_or_else(|refusal| {
            give(report, std::ptr::null_mut);
            refuse(refusal)
        })
    }
}

/// Checks that `lrat`, which is LRAT or LPR, refutes `cnf`. Only a verified refutation is `FRAT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_check(
    cnf: *const c_char,
    lrat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf` and `lrat` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::check(&given.source("cnf", cnf)?, &given.source("lrat", lrat)?, &given.options)
        })
    }
}

/// Checks every step forward, and returns the status of the first fault; the report lists more. A proof
/// without faults is `FRAT_OK` even if it refutes nothing: the count "verified" tells. `cnf` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_lint(
    proof: *const c_char,
    cnf: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof` and `cnf` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::lint(&given.source("proof", proof)?, given.optional_source(cnf)?.as_ref(), &given.options)
        })
    }
}

/// Turns DRAT or DPR into FRAT without hints, or LRAT into FRAT with its hints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_from_drat(
    cnf: *const c_char,
    drat: *const c_char,
    frat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf`, `drat` and `frat` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::from_drat(
                &given.source("cnf", cnf)?,
                &given.source("drat", drat)?,
                &given.target("frat", frat)?,
                &given.options,
            )
        })
    }
}

/// Turns DPR into FRAT in which every PR step has become RAT steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_from_pr(
    cnf: *const c_char,
    dpr: *const c_char,
    frat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf`, `dpr` and `frat` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::from_pr(
                &given.source("cnf", cnf)?,
                &given.source("dpr", dpr)?,
                &given.target("frat", frat)?,
                &given.options,
            )
        })
    }
}

/// Copies a FRAT or LRAT proof without its hints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_strip(
    frat: *const c_char,
    out: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `frat` and `out` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::strip(&given.source("frat", frat)?, &given.target("out", out)?, &given.options)
        })
    }
}

/// Verifies a proof, and writes it as trimmed FRAT with all hints. DRAT and LRAT need the option `cnf`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_refrat(
    proof: *const c_char,
    out: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof` and `out` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::refrat(&given.source("proof", proof)?, &given.target("out", out)?, &given.options)
        })
    }
}

/// Writes the originals of a FRAT proof as DIMACS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_to_cnf(
    frat: *const c_char,
    out: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `frat` and `out` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::to_cnf(&given.source("frat", frat)?, &given.target("out", out)?, &given.options)
        })
    }
}

/// Copies a proof in the format that the option `proof-format` names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_cat(
    proof: *const c_char,
    out: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof` and `out` are strings; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            jobs::cat(&given.source("proof", proof)?, &given.target("out", out)?, &given.options)
        })
    }
}

/// Describes a proof and its core, and ranks its tags by their lemmas without hints. It gives no verdict.
/// The core of DRAT needs the option `cnf`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_stat(
    proof: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof` is a string; `report` is an out-parameter.
    unsafe { job(options, report, |given| jobs::stat(&given.source("proof", proof)?, &given.options)) }
}

/// Merges the derivations of cubes into one refutation of `cnf`, verifies it, and writes it to `lrat`,
/// which may be NULL. `cover_cnf` has one clause for each cube, its negation, and `cover_lrat` refutes that.
/// `parts` names, in the same order, the LRAT that `frat_elaborate` wrote with each cube as its `assumptions`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_merge(
    cnf: *const c_char,
    cover_cnf: *const c_char,
    cover_lrat: *const c_char,
    parts: *const *const c_char,
    n_parts: usize,
    lrat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: the arguments are those that this function was given.
    unsafe { frat_private_merge(cnf, cover_cnf, cover_lrat, parts, n_parts, lrat, None, options, report) }
}

/// Verifies the derivation `part` of the cube that is the option `assumptions`, and writes it to `lrat` as a piece of a
/// merged proof, so that merging is copying bytes. The piece has "core_lemmas" lemmas, with ids from `first_id`, of
/// which only the last stays live. It deletes the clauses of the CNF whose numbers are in `deleted`, each after its
/// last use. With a NULL `lrat` this only verifies and counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_lift(
    cnf: *const c_char,
    part: *const c_char,
    lrat: *const c_char,
    first_id: u64,
    deleted: *const u64,
    n_deleted: usize,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf`, `part` and `lrat` are strings; `deleted` is an array of `n_deleted`;
    // `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            let placement = (first_id, array("deleted", deleted, n_deleted)?);
            jobs::lift(
                &given.source("cnf", cnf)?,
                &given.source("part", part)?,
                given.optional_target(lrat).as_ref(),
                placement,
                &given.options,
            )
        })
    }
}
