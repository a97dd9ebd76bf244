//! Reports.

use std::ffi::{CString, c_char};
use std::ptr::{null as nothing, null_mut};

use super::boundary::{c_string, call, last_error};
use super::options::{copy, frat_options};
use super::pointers::{give, null, reclaim, release, string};
use super::status::frat_status;
use crate::{Error, Place, Report, Result};

/// What a job counted and noticed, and where it failed. Its strings live until it is freed.
pub struct frat_report {
    report: Report,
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

/// Reads a count, such as "steps", "core_clauses", "core_lemmas", "hints_used", "hints_repaired" or
/// "hints_missing". "line", "byte", "step" and "clause" give the place of a failure, or 0.
/// An unknown name is `FRAT_MISUSE`.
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

/// The static name of the count at `index`, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn frat_report_name(index: usize) -> *const c_char {
    Report::NAMES.get(index).map_or(nothing(), |name| name.as_ptr().cast())
}

/// The file at fault, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_file(report: *const frat_report) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.file.as_ref()) }
}

/// The warning at `index`, or NULL past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_warning(report: *const frat_report, index: usize) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.warnings.get(index)) }
}

/// The message of the fault at `index` among those that `frat_lint` found, or NULL past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_fault(report: *const frat_report, index: usize) -> *const c_char {
    // SAFETY: `report` is an object.
    unsafe { text(report, |report| report.faults.get(index)) }
}

/// The tag at `index` in the ranking of `frat_stat` or of the option `rank`, or NULL past the last.
/// Also gives its lemmas, those without hints, and their search work, through those pointers that are not NULL.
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

/// The numbers in the CNF, from 1 and ascending, of the clauses that an elaborated refutation uses. `*n`
/// gets their count unless `n` is NULL. They live until the report is freed. If there are none, this is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_core_ids(report: *const frat_report, n: *mut usize) -> *const u64 {
    // SAFETY: `report` is an object; `n` is an out-parameter.
    unsafe {
        let ids = report.as_ref().map_or(&[][..], |report| &report.report.core_ids);
        give(n, || ids.len());
        if ids.is_empty() { nothing() } else { ids.as_ptr() }
    }
}

/// A new report of this thread's last failure, or NULL if it has had none. This gives the place
/// of a writer's failure. Free it with `frat_report_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_last_report() -> *mut frat_report {
    last_error().map_or(null_mut(), |error| release(frat_report::new(Err(&error))))
}

/// `report` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_report_free(report: *mut frat_report) {
    // SAFETY: `report` is an object, which is not used again.
    drop(unsafe { reclaim(report) });
}
