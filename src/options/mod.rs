//! The options of writers and jobs.
//!
//! [`Options`] holds the values as the caller has spelled them, and nothing below the public API sees those. A writer or
//! a job resolves them once into the [`Settings`] of `settings.rs`.

mod settings;
mod table;
mod typed;
mod values;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

pub(crate) use settings::{Description, Dialect, Encoding, Format, LratForm, Reading, Resources, Rules, Settings};
pub use table::OptionInfo;
use table::TABLE;
pub use typed::{Check, Deletions, InputFormat, LratFormat, ProofFormat, SearchAhead, Strictness};
pub(crate) use values::assumptions as parse_assumptions;

use crate::base::{Callback, Cancel, Error, Monitor, Progress, Result};
use crate::io::Source;

/// Settings for a [`Writer`](crate::Writer) or a job.
///
/// [`OptionInfo::jobs`] lists the jobs that each option applies to. Any other job ignores the option, and says so in a
/// warning of its report.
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
    /// By the name of each option that has been set: its value, which the table has accepted.
    given: BTreeMap<&'static str, OsString>,
    /// The formula of the option `cnf`, if the caller has handed over its bytes and not a path.
    cnf_data: Option<Source>,
    pub(crate) description: Description,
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
        if (option.set)(&mut Settings::default(), value).is_none() {
            return Err(Error::misuse(format!("option `{name}` takes {}, not `{}`", option.values, value.display())));
        }
        self.given.insert(option.name, value.to_owned());
        Ok(())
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

    /// Sets the option `cnf` to a source that need not be a path.
    pub(crate) fn set_cnf(&mut self, cnf: Source) {
        self.given.insert("cnf", cnf.path().map_or_else(|| cnf.name().into(), OsString::from));
        self.cnf_data = cnf.path().is_none().then_some(cnf);
    }

    pub(crate) fn without_progress(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }

    pub(crate) fn monitor(&self) -> Monitor {
        Monitor::new(self.cancel.clone(), self.progress.clone())
    }

    fn value(&self, option: &OptionInfo) -> &OsStr {
        self.given.get(option.name).map_or(option.default.as_ref(), OsString::as_os_str)
    }

    /// The settings of the options that `apply`. All other options have their defaults.
    pub(crate) fn resolve(&self, apply: impl Fn(&OptionInfo) -> bool) -> Settings {
        let mut settings = Settings::default();
        for option in TABLE {
            let accepted =
                (option.set)(&mut settings, if apply(option) { self.value(option) } else { option.default.as_ref() });
            debug_assert!(accepted.is_some(), "the value of `{}` was accepted when it was set", option.name);
        }
        settings.cnf = settings.cnf.map(|path| self.cnf_data.clone().unwrap_or(path));
        settings.description = self.description.clone();
        settings
    }

    /// Whether the option has the same meaning here as in `other`.
    pub(crate) fn agrees_with(&self, other: &Self, option: &OptionInfo) -> bool {
        let (own, others) = (self.value(option), other.value(option));
        own == others || option.means_the_same(own, others)
    }

    /// Has `monitor` warn of each option that does not apply to `job`, is not `excused`, and does not have its default.
    pub(crate) fn warn_of_unused(&self, job: &str, excused: impl Fn(&OptionInfo) -> bool, monitor: &Monitor) {
        let is_unused = |option: &&OptionInfo| !option.applies_to(job) && !excused(option);
        for option in TABLE.iter().filter(is_unused).filter(|option| !self.agrees_with(&Self::new(), option)) {
            let (name, users) = (option.name, option.jobs.replace(' ', ", "));
            monitor.warn(format!("the option `{name}` has no effect on {job}; it applies to: {users}"));
        }
    }

    /// These options, with the values from `other` for those of the `names` that are not set here.
    pub(crate) fn inheriting(&self, other: &Self, names: &[&str]) -> Self {
        let mut merged = self.clone();
        for (&name, value) in other.given.iter().filter(|(name, _)| names.contains(name)) {
            merged.given.entry(name).or_insert_with(|| value.clone());
        }
        merged
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::Compression;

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
        all_are_taken("search-ahead", SearchAhead::ALL);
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
