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

/// Settings, by name. The call that takes them copies them, and NULL means all defaults.
#[derive(Clone, Default)]
pub struct frat_options {
    pub(super) options: Options,
    /// The first setting that `frat_options_require` has refused.
    refused: Option<Error>,
    /// For each call of `frat_private_attach`: the address of the name, and the open file that it stands for.
    pub(super) attached: Vec<(usize, Arc<File>)>,
}

/// A flag that stops the jobs it was given to.
pub struct frat_cancel(Cancel);

/// Hears of a job's progress, on the thread that called the job and up to twenty times a second.
/// `phase` is valid during the call; `total` is 0 if unknown. It must not throw. A nonzero result cancels.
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

    /// The input that the caller has given for `parameter`.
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

    /// The output that the caller has given for `parameter`.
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

/// The options, or the setting that `frat_options_require` refused.
///
/// # Safety
/// `options` is NULL or an object.
pub(super) unsafe fn copy(options: *const frat_options) -> Result<frat_options> {
    // SAFETY: `options` is an object.
    let mut options = unsafe { options.as_ref() }.cloned().unwrap_or_default();
    options.refused.take().map_or(Ok(options), Err)
}

/// Every option at its default. Free it with `frat_options_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_options_new() -> *mut frat_options {
    release(frat_options::default())
}

/// A copy of `options`, or the defaults for NULL. Free it with `frat_options_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_copy(options: *const frat_options) -> *mut frat_options {
    // SAFETY: `options` is an object.
    release(unsafe { options.as_ref() }.cloned().unwrap_or_default())
}

/// Sets one option. An unknown name or a bad value is `FRAT_MISUSE`, and changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_set(
    options: *mut frat_options,
    name: *const c_char,
    value: *const c_char,
) -> frat_status {
    // SAFETY: `options` is an object; `name` and `value` are strings.
    call(|| unsafe { options.as_mut().ok_or_else(|| null("options"))?.set(name, value) })
}

/// Like `frat_options_set`, for callers that do not look at each result: a refused setting also
/// fails every writer and job that takes these options.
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

/// Has jobs call `callback` with `data`. NULL turns that off.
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

/// Has jobs stop with `FRAT_CANCELLED` once `cancel` is requested. NULL turns that off.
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

/// `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_options_free(options: *mut frat_options) {
    // SAFETY: `options` is an object, which is not used again.
    drop(unsafe { reclaim(options) });
}

/// The name of the option at `index` in the table, or NULL past its end. Also gives the values it
/// takes, its default and its help, through those pointers that are not NULL. The strings are static.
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

/// A flag that is not yet requested. Free it with `frat_cancel_free`.
#[unsafe(no_mangle)]
pub extern "C" fn frat_cancel_new() -> *mut frat_cancel {
    release(frat_cancel(Cancel::new()))
}

/// Raises the flag for good. Any thread may call this, and so may a signal handler. `cancel` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_cancel_request(cancel: *const frat_cancel) {
    // SAFETY: `cancel` is an object.
    unsafe { cancel.as_ref() }.inspect(|cancel| cancel.0.request());
}

/// `cancel` may be NULL. Options and jobs that have the flag keep their share of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_cancel_free(cancel: *mut frat_cancel) {
    // SAFETY: `cancel` is an object, which is not used again.
    drop(unsafe { reclaim(cancel) });
}
