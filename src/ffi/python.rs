//! The functions that only the Python package calls. They are not in frat.h, and may change with any release.

use std::ffi::{OsString, c_char, c_int};
use std::fs::File;
use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::Duration;

use super::boundary::call;
use super::options::frat_options;
use super::pointers::{array, null, string};
use super::report::{frat_report, job};
use super::status::frat_status;
use crate::base::{Error, Result, cancelled};
use crate::io::Source;
use crate::jobs::{self, Answer, Request, Solved};
use crate::options::Description;
use crate::proof::{InputFile, Profile};

/// A callback into Python. It gets a request with its numbers, and replies with bytes that stay valid until the
/// callback is called again. A nonzero result cancels the job.
type Exchange = unsafe extern "C" fn(
    request: c_int,
    numbers: *const i64,
    n_numbers: usize,
    reply: *mut *const u8,
    n_reply: *mut usize,
) -> c_int;

/// # Safety
/// `exchange` keeps the promise of its type.
unsafe fn ask(exchange: Exchange, request: Request, numbers: &[i64]) -> Result<Vec<u8>> {
    let (mut reply, mut n_reply) = (std::ptr::null(), 0);
    // SAFETY: `numbers` outlives the call, and the reply is copied before the next one.
    unsafe {
        match exchange(request as c_int, numbers.as_ptr(), numbers.len(), &raw mut reply, &raw mut n_reply) {
            0 => array("reply", reply, n_reply).map(Vec::from),
            _ => Err(cancelled()),
        }
    }
}

/// # Safety
/// `parts` is NULL or an array of `n_parts` strings.
unsafe fn sources(given: &frat_options, parts: *const *const c_char, n_parts: usize) -> Result<Vec<Source>> {
    // SAFETY: `parts` is an array of `n_parts` strings.
    unsafe { array("parts", parts, n_parts)?.iter().map(|&part| given.source("parts", part)).collect() }
}

/// Lets Python pass an open file where a job takes a path. From now on, the string at the address `name` stands for the
/// regular file that is open as `fd`: in each path argument of a job with these options, and as the value of the option
/// `cnf`. Only the address identifies the file, and the text of the string names the file in messages. An input is read
/// from its start, and an output is written from its current position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_attach(
    options: *mut frat_options,
    name: *const c_char,
    fd: c_int,
) -> frat_status {
    call(|| {
        // SAFETY: `options` is an object, and `fd` is open during the call.
        let (options, descriptor) = unsafe { (options.as_mut(), BorrowedFd::borrow_raw(fd).try_clone_to_owned()) };
        let file = File::from(descriptor.map_err(|error| Error::io("open", "a temporary file", error))?);
        options.ok_or_else(|| null("options"))?.attached.push((name.addr(), Arc::new(file)));
        Ok(())
    })
}

/// Tells a job with these options what its bundle is to say of the formula. `input_name` and `input_sha256` stand for
/// the user's file where the job reads only a copy, and `remark` is added to README.txt. Each may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_describe(
    options: *mut frat_options,
    input_name: *const c_char,
    input_sha256: *const c_char,
    remark: *const c_char,
) -> frat_status {
    // SAFETY: `options` is an object; the other arguments are NULL or strings.
    call(|| unsafe {
        let text = |given| string("text", given).ok().map(|text| text.to_string_lossy().into_owned());
        let input = text(input_sha256).map(|sha256| InputFile { name: text(input_name), sha256 });
        options.as_mut().ok_or_else(|| null("options"))?.options.description =
            Description { input, remark: text(remark) };
        Ok(())
    })
}

/// Like `frat_merge`. If there is a `scheduler`, it runs tasks that check and lift the parts; see
/// `jobs/cubes/tasks.rs`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_merge(
    cnf: *const c_char,
    cover_cnf: *const c_char,
    cover_lrat: *const c_char,
    parts: *const *const c_char,
    n_parts: usize,
    lrat: *const c_char,
    scheduler: Option<Exchange>,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf`, `cover_cnf`, `cover_lrat` and `lrat` are strings; `report` is an out-
    // parameter; `parts` is an array of `n_parts` strings.
    unsafe {
        job(options, report, |given| {
            let (parts, lrat) = (sources(given, parts, n_parts)?, given.optional_target(lrat));
            let cover = (&given.source("cover_cnf", cover_cnf)?, &given.source("cover_lrat", cover_lrat)?);
            let cnf = &given.source("cnf", cnf)?;
            if let Some(scheduler) = scheduler {
                let scheduler = |request, numbers: &[i64]| ask(scheduler, request, numbers);
                if let Some(report) = jobs::merge_by_tasks(cnf, cover, lrat.as_ref(), &scheduler, &given.options)? {
                    return Ok(report);
                }
            }
            jobs::merge(cnf, cover, &parts, lrat.as_ref(), &given.options)
        })
    }
}

/// The task that checks some of the parts of a merge, and hands `receiver` a receipt for each part. `cubes` has the
/// cube of each part, in the syntax of the option `assumptions`. `first` is the index of `parts[0]` among all parts of
/// the merge.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_check_parts(
    cnf: *const c_char,
    parts: *const *const c_char,
    cubes: *const *const c_char,
    n_parts: usize,
    first: usize,
    receiver: Exchange,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf` is a string; `parts` and `cubes` are arrays of `n_parts` strings; `report`
    // is an out-parameter.
    unsafe {
        job(options, report, |given| {
            let cubes = array("cubes", cubes, n_parts)?.iter().map(|&cube| string("cubes", cube));
            let (parts, cubes) = (sources(given, parts, n_parts)?, cubes.collect::<Result<Vec<_>>>()?);
            let deliver = |receipt: &[i64]| ask(receiver, Request::TakeNumbers, receipt).map(drop);
            jobs::check_parts(&given.source("cnf", cnf)?, first, (&parts, &cubes), deliver, &given.options)
        })
    }
}

/// Hands `receiver` the cubes of an ICNF file, with a 0 after each cube.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_read_cubes(
    icnf: *const c_char,
    receiver: Exchange,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `icnf` is a string; `report` is an out-parameter.
    unsafe {
        job(options, report, |given| {
            let deliver = |cubes: &[i64]| ask(receiver, Request::TakeNumbers, cubes).map(drop);
            jobs::read_cubes(&given.source("icnf", icnf)?, deliver, &given.options)
        })
    }
}

/// Runs the solver whose command line is `words`, for up to `timeout` seconds, which may be infinite. `receiver` is
/// handed a number for the kind of the answer. The model follows that number, or else the core with a 0 after each
/// clause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_solve(
    cnf: *const c_char,
    words: *const *const c_char,
    n_words: usize,
    lrat: *const c_char,
    timeout: f64,
    receiver: Exchange,
    options: *const frat_options,
    report: *mut *mut frat_report,
) -> frat_status {
    // SAFETY: `options` is an object; `cnf` and `lrat` are strings; `words` is an array of `n_words` strings; `report`
    // is an out-parameter.
    unsafe {
        job(options, report, |given| {
            let words = array("words", words, n_words)?.iter().map(|&word| string("words", word).map(OsString::from));
            let (words, lrat) = (words.collect::<Result<Vec<_>>>()?, given.optional_target(lrat));
            let (cnf, timeout) = (given.source("cnf", cnf)?, Duration::try_from_secs_f64(timeout).ok());
            let Solved { answer, report, cnf } = jobs::solve(&cnf, &words, lrat.as_ref(), timeout, &given.options)?;
            let core = report.core_ids.iter().flat_map(|&number| cnf.clause(number as usize - 1).iter().chain(&[0]));
            let (kind, lits) = match answer {
                Answer::Satisfiable(model) => (0, model),
                Answer::Unsatisfiable => (1, core.copied().collect()),
                Answer::GaveUp => (2, Vec::new()),
                Answer::TimedOut => (3, Vec::new()),
            };
            let numbers: Vec<i64> = [kind].into_iter().chain(lits).map(i64::from).collect();
            ask(receiver, Request::TakeNumbers, &numbers).map(|_| report)
        })
    }
}

/// Hands `receiver` each list of a report's profile, in the order of the fields of `Profile` and with the numbers of
/// each item in a row. A report without a profile has no lists.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_private_read_profile(report: *const frat_report, receiver: Exchange) -> frat_status {
    // SAFETY: `report` is an object, and `receiver` keeps the promise of its type.
    call(|| unsafe {
        let Some(profile) = report.as_ref().and_then(|it| it.report.profile.as_ref()) else { return Ok(()) };
        let Profile { timeline, widths, hints, core_widths, core_hints, original_uses, variable_uses } = profile;
        let stretches = timeline.iter().flat_map(|it| [it.lemmas, it.core_lemmas, it.live]).collect();
        let lists_of_pairs = [widths, hints, core_widths, core_hints, original_uses, variable_uses]
            .map(|pairs| pairs.iter().flat_map(|&(key, count)| [key, count]).collect());
        let mut lists = [stretches].into_iter().chain(lists_of_pairs);
        lists.try_for_each(|list: Vec<u64>| ask(receiver, Request::TakeNumbers, bytemuck::cast_slice(&list)).map(drop))
    })
}
