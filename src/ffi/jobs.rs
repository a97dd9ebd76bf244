//! The jobs: calls that read whole files, and give a status and a report.

use std::ffi::c_char;

use super::boundary::refuse;
use super::options::frat_options;
use super::pointers::{array, give};
use super::python::frat_private_merge;
use super::report::{frat_report, job};
use super::status::frat_status;
use super::writer::{frat_writer, handle};
use crate::{Error, Result, Writer, jobs};

/// Verifies that `proof` refutes `cnf`, and writes the steps that the refutation needs to `lrat`, with all their hints.
/// Only a verified refutation is `FRAT_OK`.
///
/// `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. The output is LRAT, unless its steps need one of the
/// extensions LPR, LSR and XLRUP. If `lrat` is NULL, the proof is only verified. A folder is read as a PalRUP proof,
/// here and in every other job that takes a proof.
///
/// Under the option `axioms`, `FRAT_OK` may mean only that `cnf` and the axioms are unsatisfiable together. The
/// report's count "verified" is then 0, and "core_axioms" says how many axioms were written to the option's file.
///
/// If `cnf` is NULL, the option `cnf` names the formula. If that is not set either, the proof's own originals are the
/// formula. Only FRAT holds its originals, so any other format is then `FRAT_MISUSE`.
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
                (&given.source("proof", proof)?, given.optional_source(cnf)?.as_ref()),
                &[],
                given.optional_target(lrat).as_ref(),
                &given.options,
            )
        })
    }
}

/// Like `frat_elaborate`, for a proof that comes in `n` stages, such as a preprocessor's proof and then a solver's.
/// `proofs[i]` starts from the formula `cnfs[i]` and leads to `cnfs[i + 1]`, and the last proof refutes its formula.
/// The verdict and the LRAT are about `cnfs[0]`. Each proof may have any format that `frat_elaborate` takes.
///
/// A clause of a later CNF that the refutation uses must be live at the end of the stage before, or follow from that
/// stage by unit propagation. Otherwise the result is `FRAT_INVALID_PROOF`.
///
/// `cnfs[0]` may be NULL, with the same meaning as in `frat_elaborate`. Any other NULL in the two arrays is
/// `FRAT_MISUSE`, and so is an `n` of 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_elaborate_stages(
    proofs: *const *const c_char,
    cnfs: *const *const c_char,
    n: usize,
    lrat: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proofs` and `cnfs` are arrays of `n` strings; `lrat` is a string; `report` is an
    // out-parameter.
    unsafe {
        job(options, report, |given| {
            let mut stages = array("proofs", proofs, n)?.iter().zip(array("cnfs", cnfs, n)?);
            let (&proof, &cnf) = stages.next().ok_or_else(|| Error::misuse("there is no stage"))?;
            let later_stages =
                stages.map(|(&proof, &cnf)| Ok((given.source("proofs", proof)?, given.source("cnfs", cnf)?)));
            jobs::elaborate(
                (&given.source("proofs", proof)?, given.optional_source(cnf)?.as_ref()),
                &later_stages.collect::<Result<Vec<_>>>()?,
                given.optional_target(lrat).as_ref(),
                &given.options,
            )
        })
    }
}

/// Closes the writer as `frat_close` does, and then verifies its proof and writes `lrat` as `frat_elaborate` does. The
/// writer is freed even on failure. If the writer has failed earlier, that failure is the result. Only a verified
/// refutation is `FRAT_OK`.
///
/// - If `options` is NULL, the options of the writer apply. Otherwise `options` takes their place.
/// - If `cnf` is NULL, the formula is the option `cnf` of `options`, or else that of the writer, or else the originals
///   that the writer has logged.
/// - If `lrat` is NULL, the LRAT goes to the option `lrat` of `options`, or else to that of the writer, or else
///   nowhere. This call is the only job that takes the option `lrat`. The writer's LRAT file keeps its encoding and
///   compression, unless `options` sets them.
/// - The writer's options `cnf` and `lrat` name the same files as at its opening, even after a `chdir`. Every other
///   relative path, such as the option `core`, starts at the working directory of this call.
///
/// A writer with the option `check` has verified every step already. Its verdict is returned at once if this call asks
/// for nothing more: the same formula and assumptions, no stricter rules, and no output but the untrimmed LRAT that the
/// writer has streamed. The core then holds every original that any lemma has cited. In all other cases the proof is
/// read back, which is `FRAT_MISUSE` if the proof went to a pipe, was not written, or is LIDRUP.
///
/// With the option `bundle`, a proof whose last query has a model gets a bundle for that model. The status is
/// `FRAT_NO_REFUTATION` all the same, because `FRAT_OK` always means a refutation.
///
/// A NULL writer is `FRAT_MISUSE`. So is a writer from `frat_open_thread`, which is closed all the same. If this call
/// overlaps another call on the same writer, it fails as `frat_close` does, and `*report` is NULL.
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

/// Checks that `lrat`, which is LRAT, LPR, LSR or XLRUP, refutes `cnf`. Only a verified refutation is `FRAT_OK`. Unlike
/// `frat_elaborate`, this job repairs no hints. A FRAT or DRAT proof is `FRAT_MISUSE`.
///
/// This job reads the file of the option `axioms`, and numbers its clauses after those of `cnf`. If `lrat` cites any of
/// them, the report's count "verified" is 0, and "core_axioms" is not.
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

/// Checks every step of `proof` in the solver's order, to find bugs in a solver's proof logging. `proof` is FRAT, DRAT,
/// DPR, DSR, LRAT, LPR, LSR or XLRUP. `cnf` may be NULL, with the same meaning as in `frat_elaborate`.
///
/// Returns the status of the first fault, and `frat_report_fault` lists up to `max-faults` faults. A proof without
/// faults is `FRAT_OK` even if it refutes nothing: the report's count "verified" is 1 only for a refutation.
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

/// Converts `drat`, a proof of `cnf`, to FRAT and writes it to `frat`. DRAT, DPR and DSR become FRAT without hints.
/// LRAT, LPR, LSR and XLRUP become FRAT with their hints. An input that is FRAT already is `FRAT_MISUSE`. The lemmas
/// are not verified.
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

/// Converts `dpr`, a DPR or DRAT proof of `cnf`, to FRAT and writes it to `frat`. Every PR step becomes a series of RAT
/// steps, so that the result elaborates to plain LRAT. Any other format is `FRAT_MISUSE`, and so is an SR step. The
/// lemmas are not verified.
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

/// Copies the proof `frat` to `out` as `frat_cat` does, but without its hints. It takes FRAT, LRAT, LPR, LSR and XLRUP,
/// and also DRAT, DPR and DSR, which have no hints to lose.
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

/// Verifies `proof` as `frat_elaborate` does, and writes the steps that the refutation needs to `out`, as FRAT with all
/// hints. `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. Every format but FRAT needs the option `cnf`, and
/// is `FRAT_MISUSE` without it.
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

/// Writes the original clauses and XORs of the FRAT proof `frat` to `out`, as DIMACS. No other format holds its
/// formula, so any other format is `FRAT_MISUSE`.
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

/// Copies `proof` to `out` in the format that the option `proof-format` names, for example to turn binary into text.
/// `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. Only its syntax is checked.
///
/// FRAT can be written as FRAT or as DRAT. Every other format stays what it is, and only changes between text and
/// binary. Asking for more is `FRAT_MISUSE`; `frat_from_drat` converts to FRAT.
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

/// Counts the steps, literals and hints of `proof`, and ranks its tags by their lemmas without hints (see
/// `frat_report_tag`). `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP.
///
/// If the proof is a refutation, the report also describes its core, for which this job has to elaborate the proof. For
/// DRAT, DPR and DSR that needs the option `cnf`. This job gives no verdict: a wrong lemma only causes a warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_stat(
    proof: *const c_char,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `proof` is a string; `report` is an out-parameter.
    unsafe { job(options, report, |given| jobs::stat(&given.source("proof", proof)?, &given.options)) }
}

/// For cube and conquer: merges the proofs for the single cubes into one refutation of `cnf`, verifies that refutation,
/// and writes it to `lrat`. If `lrat` is NULL, the refutation is only verified. Only a verified refutation is
/// `FRAT_OK`.
///
/// `cover_cnf` has one clause for each cube, which is the negation of the cube. `cover_lrat` refutes `cover_cnf`, and
/// so shows that the cubes cover all assignments. `parts` holds one path for each cube, in the same order: the proof
/// that `frat_elaborate` wrote for `cnf` with that cube as the option `assumptions`.
///
/// `cover_lrat` and the parts are LRAT, LPR or LSR, and no hint is repaired. XOR steps are `FRAT_MISUSE`, and so is an
/// `n_parts` that differs from the number of cubes.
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

/// For cube and conquer: verifies the proof `part` for one cube of `cnf`, and writes it to `lrat` as a piece of a
/// merged proof, so that merging the pieces only has to copy bytes. The option `assumptions` gives the cube. `part` is
/// read as in `frat_elaborate`, but no hint is repaired, so in practice it is the LRAT, LPR or LSR that
/// `frat_elaborate` wrote.
///
/// The lemmas of the piece get consecutive ids from `first_id`, and the report's count "core_lemmas" says how many
/// there are. Only the last lemma stays live, which is the negated cube. `deleted` lists clauses of the CNF by their
/// numbers, from 1. The piece deletes each of these clauses after its last use.
///
/// If `lrat` is NULL, this job only verifies and counts. Otherwise it is `FRAT_MISUSE` if the option `assumptions` is
/// not set, if `first_id` is not above the number of clauses in the CNF, if an entry of `deleted` is not the number of
/// a clause in the CNF, or if the piece would need XOR steps.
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
