//! Options, progress and cancellation.

use std::ffi::{CString, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::sync::{Arc, LazyLock};

use super::boundary::{c_string, call};
use super::pointers::{give, null, path, reclaim, release, string};
use super::status::frat_status;
use crate::io::{Scratch, Source, Target};
use crate::{Cancel, Error, Options, Result};

/// A set of options, each with a name and a value; `frat_option_info` lists them. A writer or job copies the options
/// that it is given, so the caller may change or free them as soon as that call has returned.
#[derive(Clone, Default)]
pub struct frat_options {
    pub(super) options: Options,
    /// The first setting that `frat_options_require` has refused.
    refused: Option<Error>,
    /// For each call of `frat_private_attach`: the address of the name, and the open file that it stands for.
    pub(super) attached: Vec<(usize, Arc<File>)>,
}

/// A flag by which another thread or a signal handler can stop jobs; see `frat_options_set_cancel`.
pub struct frat_cancel(Cancel);

/// A callback that is told of a job's progress. It runs on the thread that called the job, up to twenty times a second,
/// and must not throw. Returning nonzero stops the job with `FRAT_CANCELLED`.
///
/// `phase` is a word such as "reading", and is valid only during the callback. `done` and `total` count the bytes of
/// that phase, and `total` is 0 if it is unknown.
pub type frat_progress =
    Option<unsafe extern "C" fn(data: *mut c_void, phase: *const c_char, done: u64, total: u64) -> c_int>;

impl frat_options {
    /// # Safety
    /// `name` and `value` are NULL or strings.
    unsafe fn set(&mut self, name: *const c_char, value: *const c_char) -> Result<()> {
        // SAFETY: `name` and `value` are strings.
        unsafe {
            match string("name", name)?.to_string_lossy().as_ref() {
                "cnf" => self.source("value", value).map(|cnf| self.options.set_cnf(cnf)),
                name => self.options.set(name, string("value", value)?),
            }
        }
    }

    fn attached_to(&self, name: *const c_char) -> Option<&File> {
        self.attached.iter().find(|(address, _)| *address == name.addr()).map(|(_, file)| file.as_ref())
    }

    /// The input that the path `name` stands for: the file that is attached to `name`, or else the path itself.
    /// `parameter` is what the error calls the argument if `name` is NULL.
    ///
    /// # Safety
    /// `name` is NULL or a string.
    pub(super) unsafe fn source(&self, parameter: &str, name: *const c_char) -> Result<Source> {
        // SAFETY: `name` is a string.
        let path = unsafe { path(parameter, name)? };
        let Some(file) = self.attached_to(name) else { return Ok(path.into()) };
        let name = path.display().to_string();
        let file = file.try_clone().map_err(|error| Error::io("read", &name, error))?;
        Scratch::of_whole_file(file, name).map(Source::from)
    }

    /// # Safety
    /// `name` is NULL or a string.
    pub(super) unsafe fn optional_source(&self, name: *const c_char) -> Result<Option<Source>> {
        // SAFETY: `name` is a string.
        (!name.is_null()).then(|| unsafe { self.source("", name) }).transpose()
    }

    /// Like `source`, for an output.
    ///
    /// # Safety
    /// `name` is NULL or a string.
    pub(super) unsafe fn target(&self, parameter: &str, name: *const c_char) -> Result<Target> {
        // SAFETY: `name` is a string.
        let path = unsafe { path(parameter, name)? };
        let descriptor =
            |file: &File| Target::Descriptor { descriptor: file.as_raw_fd(), name: path.display().to_string() };
        Ok(self.attached_to(name).map_or_else(|| path.into(), descriptor))
    }

    /// # Safety
    /// `name` is NULL or a string.
    pub(super) unsafe fn optional_target(&self, name: *const c_char) -> Option<Target> {
        // SAFETY: `name` is a string.
        unsafe { self.target("", name) }.ok()
    }
}

/// Returns a copy of the options, or the defaults for NULL. Fails if `frat_options_require` has refused a setting.
///
/// # Safety
/// `options` is NULL or an object.
pub(super) unsafe fn copy(options: *const frat_options) -> Result<frat_options> {
    // SAFETY: `options` is an object.
    let mut options = unsafe { options.as_ref() }.cloned().unwrap_or_default();
    options.refused.take().map_or(Ok(options), Err)
}

/// Returns new options, each at its default. The caller frees them with `frat_options_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_options_new() -> *mut frat_options {
    release(frat_options::default())
}

/// Returns a copy of `options`, or the defaults if `options` is NULL. The caller frees the copy with
/// `frat_options_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_copy(options: *const frat_options) -> *mut frat_options {
    // SAFETY: `options` is an object.
    release(unsafe { options.as_ref() }.cloned().unwrap_or_default())
}

/// Sets one option, as in `frat_options_set(options, "strict", "1")`. An unknown name, a bad value or a NULL argument
/// is `FRAT_MISUSE`, and changes nothing.
///
/// Not every option applies to every job. A job ignores an option that was changed from its default but does not apply
/// to that job, and warns of that option in its report (see `frat_report_warning`).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_set(
    options: *mut frat_options,
    name: *const c_char,
    value: *const c_char,
) -> frat_status {
    // SAFETY: `options` is an object; `name` and `value` are strings.
    call(|| unsafe { options.as_mut().ok_or_else(|| null("options"))?.set(name, value) })
}

/// Like `frat_options_set`, for callers that do not look at each result. If the setting is refused, the options
/// remember the failure, and every writer and job that is given these options fails with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_require(
    options: *mut frat_options,
    name: *const c_char,
    value: *const c_char,
) -> frat_status {
    // SAFETY: `options` is an object; `name` and `value` are strings.
    call(|| unsafe {
        let options = options.as_mut().ok_or_else(|| null("options"))?;
        options.set(name, value).inspect_err(|error| _ = options.refused.get_or_insert_with(|| error.clone()))
    })
}

/// Makes the jobs with these options call `callback` with `data`. A NULL `callback` turns that off. `data` may be NULL.
/// The caller still owns `data`, and must keep it valid while such a job runs. NULL `options` are `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_set_progress(
    options: *mut frat_options,
    callback: frat_progress,
    data: *mut c_void,
) -> frat_status {
    let data = data.expose_provenance();
    call(|| {
        // SAFETY: `options` is an object.
        unsafe { options.as_mut() }.ok_or_else(|| null("options"))?.options.set_progress(move |progress| {
            let (data, phase) = (std::ptr::with_exposed_provenance_mut(data), c_string(progress.phase));
            // SAFETY: `phase` outlives the call, and `data` is what was registered with this callback.
            callback
                .is_none_or(|callback| unsafe { callback(data, phase.as_ptr(), progress.done, progress.total) } == 0)
        });
        Ok(())
    })
}

/// Makes the jobs with these options stop with `FRAT_CANCELLED` once `frat_cancel_request` is called on `cancel`. A
/// NULL `cancel` turns that off. The caller still owns `cancel`, and may free it at any time. NULL `options` are
/// `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_set_cancel(
    options: *mut frat_options,
    cancel: *const frat_cancel,
) -> frat_status {
    // SAFETY: `options` and `cancel` are objects.
    let (options, cancel) = unsafe { (options.as_mut(), cancel.as_ref()) };
    call(|| {
        options
            .ok_or_else(|| null("options"))?
            .options
            .set_cancel(cancel.map(|cancel| cancel.0.clone()).unwrap_or_default());
        Ok(())
    })
}

/// Frees `options`, which may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_free(options: *mut frat_options) {
    // SAFETY: `options` is an object, which is not used again.
    drop(unsafe { reclaim(options) });
}

/// Lists the options: returns the name of the option at `index`, from 0, or NULL if `index` is past the last option.
/// `*values` gets a description of the values that the option takes, `*preset` its default and `*help` its help text.
/// Each of these three pointers may be NULL. All the strings are static.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_option_info(
    index: usize,
    values: *mut *const c_char,
    preset: *mut *const c_char,
    help: *mut *const c_char,
) -> *const c_char {
    static TABLE: LazyLock<Vec<[CString; 4]>> = LazyLock::new(|| {
        Options::table()
            .iter()
            .map(|option| [option.name, option.values, option.default, option.help].map(c_string))
            .collect()
    });
    let Some([name, texts @ ..]) = TABLE.get(index) else { return std::ptr::null() };
    // SAFETY: `values`, `preset` and `help` are out-parameters.
    [values, preset, help].into_iter().zip(texts).for_each(|(out, text)| unsafe { give(out, || text.as_ptr()) });
    name.as_ptr()
}

/// Returns a new flag, which is not yet raised. The caller frees it with `frat_cancel_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_cancel_new() -> *mut frat_cancel {
    release(frat_cancel(Cancel::new()))
}

/// Raises the flag, which cannot be lowered again. Any thread may call this function, and so may a signal handler. If
/// `cancel` is NULL, nothing happens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_cancel_request(cancel: *const frat_cancel) {
    // SAFETY: `cancel` is an object.
    unsafe { cancel.as_ref() }.inspect(|cancel| cancel.0.request());
}

/// Frees `cancel`, which may be NULL. Options and running jobs that were given the flag have their own reference to it,
/// and stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_cancel_free(cancel: *mut frat_cancel) {
    // SAFETY: `cancel` is an object, which is not used again.
    drop(unsafe { reclaim(cancel) });
}
