//! The options of writers and jobs.
//!
//! Nothing below the public API sees them. A writer or job resolves them once into the structs of `settings.rs`.

mod settings;
mod table;
mod values;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use table::OptionInfo;
use table::TABLE;
pub mod typed;

use crate::base::{Budget, Callback, Cancel, Error, Monitor, Progress, Result};
pub(crate) use settings::*;

/// Settings for a [`Writer`](crate::Writer) or a job. Each ignores the options that are not its own.
///
/// ```
/// use frat::{Options, Strictness};
///
/// let typed = Options::new().with_strict(Strictness::RightHints).with_core("core.cnf").with_threads(2)?;
/// let by_name = Options::new().with("strict", "1")?.with("core", "core.cnf")?.with("threads", "2")?;
/// # Ok::<(), frat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    proof_format: Format,
    no_proof: bool,
    reading: Reading,
    binary_lrat: bool,
    compress: settings::Compression,
    track: bool,
    no_thread: bool,
    check: settings::Check,
    cnf: Option<PathBuf>,
    lrat: Option<PathBuf>,
    rules: Rules,
    full: bool,
    verify: bool,
    comments: bool,
    rank: bool,
    plain: bool,
    shrink: bool,
    core_ids: Option<PathBuf>,
    trace: Option<PathBuf>,
    core: Option<PathBuf>,
    lemmas: Option<PathBuf>,
    certificates: Option<PathBuf>,
    assumptions: Vec<i32>,
    max_faults: Option<usize>,
    in_memory: bool,
    tmpdir: Option<PathBuf>,
    memory_limit: Option<u64>,
    threads: Option<usize>,
    cancel: Cancel,
    progress: Option<Callback>,
}

impl Options {
    /// Every option at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The table of options.
    pub fn table() -> &'static [OptionInfo] {
        TABLE
    }

    /// Sets one option. In names, `-` and `_` are the same. A refused value changes nothing.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<()> {
        let (name, value) = (name.replace('_', "-"), value.as_ref());
        let Some(option) = TABLE.iter().find(|option| option.name == name) else {
            let known: Vec<_> = TABLE.iter().map(|option| option.name).collect();
            return Err(Error::misuse(format!("unknown option `{name}`; there are: {}", known.join(", "))));
        };
        (option.set)(self, value)
            .ok_or_else(|| Error::misuse(format!("option `{name}` takes {}, not `{}`", option.values, value.display())))
    }

    /// [`set`](Self::set), for chaining.
    pub fn with(mut self, name: &str, value: impl AsRef<OsStr>) -> Result<Self> {
        self.set(name, value).map(|()| self)
    }

    /// For a typed setter whose type has only values that the option takes.
    fn with_accepted(mut self, name: &str, value: &OsStr) -> Self {
        let outcome = self.set(name, value);
        debug_assert!(outcome.is_ok(), "{outcome:?}");
        self
    }

    /// Has jobs call `callback` on the calling thread, up to twenty times a second. `false` cancels.
    pub fn set_progress(&mut self, callback: impl Fn(Progress) -> bool + Send + Sync + 'static) {
        self.progress = Some(Arc::new(callback));
    }

    /// Has jobs stop with [`Status::Cancelled`](crate::Status::Cancelled) once `cancel` is raised.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.cancel = cancel;
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.memory_limit)
    }

    pub(crate) fn monitor(&self) -> Monitor {
        Monitor::new(self.cancel.clone(), self.progress.clone())
    }

    pub(crate) fn cnf_path(&self) -> Option<&Path> {
        self.cnf.as_deref()
    }

    pub(crate) fn assumptions(&self) -> &[i32] {
        &self.assumptions
    }

    pub(crate) fn job_settings(&self) -> JobSettings {
        let default_threads = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
        let threads = self.threads.unwrap_or_else(default_threads);
        JobSettings {
            rules: self.rules,
            reading: self.reading,
            writing: self.writing(),
            temporary: self.temporary(),
            threads,
            // Threads for I/O hold more blocks in memory, and what they have read from a pipe cannot be read
            // again. With them a memory limit could refuse on two threads what it allows on one.
            overlaps_io: threads > 1 && self.memory_limit.is_none(),
            checks_unused_lemmas: self.full,
            checks_own_lrat: self.verify,
            ranks_tags: self.rank,
            lrat_has_comments: self.comments,
            max_faults: self.max_faults.unwrap_or(20),
            writes_plain_lrat: self.plain,
            shrinks_core: self.shrink,
            core_path: self.core.clone(),
            core_ids_path: self.core_ids.clone(),
            trace_path: self.trace.clone(),
            lemmas_path: self.lemmas.clone(),
            certificates_path: self.certificates.clone(),
        }
    }

    /// Refuses options that make no sense together.
    pub(crate) fn writer_settings(&self) -> Result<WriterSettings> {
        // LIDRUP has only RUP lemmas, and each needs right hints. So such a writer checks, and logs what it finds.
        let is_lidrup = self.proof_format.is_lidrup();
        let check =
            if is_lidrup && self.check == settings::Check::Off { settings::Check::Background } else { self.check };
        let checks = check != settings::Check::Off;
        if is_lidrup && (self.lrat.is_some() || !self.assumptions.is_empty()) {
            return Err(Error::misuse(
                "the proof-format `lidrup` does not go with the options `lrat` and `assumptions`",
            ));
        } else if self.lrat.is_some() && !(checks && self.cnf.is_some()) {
            return Err(Error::misuse("the option `lrat` needs the options `check` and `cnf`"));
        } else if self.lrat.is_some() && self.plain {
            return Err(Error::misuse("the streamed `lrat` cannot be made `plain`; elaborate at close instead"));
        } else if self.no_proof && !checks {
            return Err(Error::misuse("the proof-format `none` needs the option `check`"));
        }
        Ok(WriterSettings {
            rules: Rules { rup_only: self.rules.rup_only || is_lidrup, ..self.rules },
            writing: self.writing(),
            temporary: self.temporary(),
            cancel: self.cancel.clone(),
            check,
            writes_proof: !self.no_proof,
            is_named_sr: self.reading.format.is_sr,
            tracks: self.track,
            has_thread: !self.no_thread && check != settings::Check::Sync,
            cnf_path: self.cnf.clone(),
            assumptions: self.assumptions.clone(),
            lrat_path: self.lrat.clone(),
        })
    }

    fn writing(&self) -> Writing {
        let lrat_encoding = if self.binary_lrat { Encoding::Binary } else { Encoding::Text };
        Writing { proof_format: self.proof_format, lrat_encoding, compression: self.compress }
    }

    fn temporary(&self) -> Temporary {
        match &self.tmpdir {
            _ if self.in_memory => Temporary::InMemory,
            Some(folder) => Temporary::InFolder(folder.clone()),
            None => Temporary::Automatic,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_typed_value_is_taken() {
        fn all_are_taken<T: typed::Spelled>(name: &str, values: &[T]) {
            for value in values.iter().map(T::spelling) {
                assert!(Options::new().set(name, &value).is_ok(), "{name} {value:?}");
            }
        }
        all_are_taken("proof-format", ProofFormat::ALL);
        all_are_taken("input-format", InputFormat::ALL);
        all_are_taken("lrat-format", LratFormat::ALL);
        all_are_taken("check", Check::ALL);
        all_are_taken("strict", Strictness::ALL);
        all_are_taken("deletions", Deletions::ALL);
        all_are_taken("compress", &[Compression::Auto, Compression::None, Compression::Zstd, Compression::Level(19)]);
        all_are_taken("memory-limit", &[0, u64::MAX]);
    }

    #[test]
    fn every_option_takes_its_default() {
        for option in TABLE {
            assert!(Options::new().set(option.name, option.default).is_ok(), "{}", option.name);
        }
    }
}
