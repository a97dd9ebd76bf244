//! Reports as C sees them, and `job`, through which every job of the C ABI runs.

use std::ffi::{CString, c_char};
use std::ptr::{null as nothing, null_mut};

use super::boundary::{c_string, call, last_error};
use super::options::{copy, frat_options};
use super::pointers::{give, null, reclaim, release, string};
use super::status::frat_status;
use crate::{Error, Place, Report, Result};

/// The counts and warnings of a job, and the place where the job failed. The caller frees a report with
/// `frat_report_free`. The report owns the strings and arrays that are read from it, so they are valid until then. The
/// functions that return a pointer into a report return NULL if the report is NULL.
pub struct frat_report {
    pub(super) report: Report,
    place: Option<Place>,
    clause: Option<u64>,
    file: Option<CString>,
    warnings: Vec<CString>,
    faults: Vec<CString>,
    tags: Vec<CString>,
}

impl frat_report {
    pub(super) fn new(result: Result<&Report, &Error>) -> Self {
        let (report, error) = (result.unwrap_or_else(Error::report), result.err());
        Self {
            report: report.clone(),
            place: error.and_then(Error::place),
            clause: error.and_then(Error::clause),
            file: error.and_then(Error::file).map(c_string),
            warnings: report.warnings.iter().map(|warning| c_string(warning)).collect(),
            faults: report.faults.iter().map(|fault| c_string(&fault.to_string())).collect(),
            tags: report.ranking.iter().map(|row| c_string(&row.tag)).collect(),
        }
    }

    fn get(&self, name: &str) -> Option<u64> {
        match (name, self.place) {
            ("line", Some(Place::Line(number)))
            | ("byte", Some(Place::Byte(number)))
            | ("step", Some(Place::Step(number))) => Some(number),
            ("line" | "byte" | "step", _) => Some(0),
            ("clause", _) => Some(self.clause.unwrap_or(0)),
            _ => self.report.get(name),
        }
    }
}

/// Runs a job with a copy of the options, and hands out its report.
///
/// # Safety
/// `options` is NULL or an object, and `report` is NULL or an out-parameter.
pub(super) unsafe fn job(
    options: *const frat_options,
    report: *mut *mut frat_report,
    work: impl FnOnce(&frat_options) -> Result<Report>,
) -> frat_status {
    // SAFETY: `options` is an object; `report` is an out-parameter.
    call(|| unsafe {
        give(report, std::ptr::null_mut);
        let result = copy(options).and_then(|options| work(&options));
        give(report, || release(frat_report::new(result.as_ref())));
        result.map(drop)
    })
}

/// # Safety
/// `report` is NULL or an object.
unsafe fn text(report: *const frat_report, pick: impl FnOnce(&frat_report) -> Option<&CString>) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { report.as_ref() }.and_then(pick).map_or(nothing(), |text| text.as_ptr())
}

/// Stores the count `name` in `*value`. Examples are "steps", "core_clauses", "core_lemmas", "hints_used",
/// "hints_repaired" and "hints_missing"; `frat_report_name` lists all counts.
///
/// Four more names give the place of a failure: "line" in a text file, "byte" in a binary file, "step" among the calls
/// on a writer, and "clause" for the id of the clause at fault. Each is 0 where it does not apply.
///
/// An unknown name or a NULL argument is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_get(
    report: *const frat_report,
    name: *const c_char,
    value: *mut u64,
) -> frat_status {
    call(|| {
        // SAFETY: `report` is an object; `name` is a string; `value` is an out-parameter.
        let (report, name, value) =
            unsafe { (report.as_ref(), string("name", name)?.to_string_lossy(), value.as_mut()) };
        let count = report.ok_or_else(|| null("report"))?.get(&name);
        *value.ok_or_else(|| null("value"))? =
            count.ok_or_else(|| Error::misuse(format!("a report has no count `{name}`")))?;
        Ok(())
    })
}

/// Returns the name of the count at `index`, from 0, or NULL if `index` is past the last count. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn frat_report_name(index: usize) -> *const c_char {
    Report::NAMES.get(index).map_or(nothing(), |name| name.as_ptr().cast())
}

/// Returns the name of the file at fault, or NULL if there was no failure or the failure is not about a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_file(report: *const frat_report) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.file.as_ref()) }
}

/// Returns the warning at `index`, from 0, or NULL if `index` is past the last warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_warning(report: *const frat_report, index: usize) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.warnings.get(index)) }
}

/// Returns the message of the fault at `index`, from 0, or NULL if `index` is past the last fault. Only `frat_lint`
/// lists faults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_fault(report: *const frat_report, index: usize) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.faults.get(index)) }
}

/// Reads the ranking that `frat_stat` or the option `rank` has made, in which the costliest tag is first. Returns the
/// tag at `index`, from 0, or NULL if `index` is past the last tag.
///
/// `*lemmas` gets the number of lemmas with that tag, `*unhinted` the number of those lemmas without hints, and `*work`
/// the number of literals that were propagated in search of their hints. Each of these three pointers may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_tag(
    report: *const frat_report,
    index: usize,
    lemmas: *mut u64,
    unhinted: *mut u64,
    work: *mut u64,
) -> *const c_char {
    // SAFETY: `report` is an object; `lemmas`, `unhinted` and `work` are out-parameters.
    unsafe {
        text(report, |report| {
            let row = report.report.ranking.get(index)?;
            [(lemmas, row.lemmas), (unhinted, row.unhinted), (work, row.work)]
                .into_iter()
                .for_each(|(out, count)| give(out, || count));
            report.tags.get(index)
        })
    }
}

/// Returns the core of an elaborated refutation: the numbers of the CNF's clauses that the refutation uses, counted
/// from 1 and in ascending order. Returns NULL if there are none. `*n` gets the length of the array, unless `n` is
/// NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_core_ids(report: *const frat_report, n: *mut usize) -> *const u64 {
    // SAFETY: `report` is an object; `n` is an out-parameter.
    unsafe {
        let ids = report.as_ref().map_or(&[][..], |report| &report.report.core_ids);
        give(n, || ids.len());
        if ids.is_empty() { nothing() } else { ids.as_ptr() }
    }
}

/// Returns a new report of the last call that failed on this thread, or NULL if none has failed. The calls that log
/// steps have no `report` parameter, so this is the way to get the place of their failure. The caller frees the report
/// with `frat_report_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_last_report() -> *mut frat_report {
    last_error().map_or(null_mut(), |error| release(frat_report::new(Err(&error))))
}

/// Frees `report`, which may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_free(report: *mut frat_report) {
    // SAFETY: `report` is an object, which is not used again.
    drop(unsafe { reclaim(report) });
}
