//! The one table of options, which serves C, Rust, Python, the command line and the docs.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::memory::Budget;
use crate::monitor::{Callback, Cancel, Monitor, Progress};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Text,
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Frat,
    /// A repeated first literal is only a repeat.
    Drat,
    /// A repeated first literal starts a witness.
    Dpr,
}

/// What the caller said of a format; the rest is guessed or has a default.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Format {
    pub dialect: Option<Dialect>,
    pub encoding: Option<Encoding>,
}

impl Format {
    /// Of an output, where FRAT is the default.
    pub fn is_frat(self) -> bool {
        self.dialect.is_none_or(|dialect| dialect == Dialect::Frat)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Check {
    #[default]
    Off,
    Sync,
    Background,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strictness {
    /// Repair what can be repaired.
    #[default]
    Lenient,
    /// Refuse bad hints and missing `f` steps.
    RightHints,
    /// Also refuse whatever needs a search.
    NoSearch,
}

/// Settings for a [`Writer`](crate::Writer) or a job. Each ignores the options that are not its own.
///
/// ```
/// let options = frat::Options::new().with("strict", "1")?.with("threads", "2")?;
/// # Ok::<(), frat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) proof_format: Format,
    pub(crate) no_proof: bool,
    pub(crate) input_format: Format,
    pub(crate) binary_lrat: bool,
    /// `None` goes by the file's name; `Some(0)` is off.
    pub(crate) compress: Option<i32>,
    pub(crate) track: bool,
    pub(crate) no_thread: bool,
    pub(crate) check: Check,
    pub(crate) cnf: Option<PathBuf>,
    pub(crate) lrat: Option<PathBuf>,
    pub(crate) strict: Strictness,
    pub(crate) full: bool,
    pub(crate) rup_only: bool,
    pub(crate) verify: bool,
    pub(crate) comments: bool,
    pub(crate) rank: bool,
    pub(crate) core: Option<PathBuf>,
    pub(crate) lemmas: Option<PathBuf>,
    pub(crate) assumptions: Vec<i32>,
    pub(crate) max_faults: Option<usize>,
    pub(crate) ignores_deletions: bool,
    pub(crate) salvage: bool,
    pub(crate) in_memory: bool,
    pub(crate) tmpdir: Option<PathBuf>,
    memory_limit: Option<u64>,
    threads: Option<usize>,
    pub(crate) cancel: Cancel,
    progress: Option<Callback>,
}

/// One row of the table of options.
#[non_exhaustive]
pub struct OptionInfo {
    /// The name to give [`Options::set`].
    pub name: &'static str,
    /// The values it takes.
    pub values: &'static str,
    /// The value it has until it is set.
    pub default: &'static str,
    /// What it does.
    pub help: &'static str,
    set: fn(&mut Options, &OsStr) -> Option<()>,
}

macro_rules! table {
    ($($name:literal, $values:expr, $default:literal, $help:literal, |$options:ident, $value:ident| $set:expr;)+) => {
        &[$(OptionInfo {
            name: $name, values: $values, default: $default, help: $help,
            set: |$options, $value| { $set; Some(()) },
        }),+]
    };
}

const BOOL: &str = "true or false";
const PATH: &str = "a path";

const TABLE: &[OptionInfo] = table! {
    "proof-format", "binary, text, drat, drat-text or none", "binary",
        "What the writer and the conversions write: FRAT, DRAT, or (a checking writer) no file at all.",
        |o, v| (o.no_proof, o.proof_format) = if v == "none" { (true, Format::default()) } else { (false, format(v)?) };
    "input-format", "auto, text, binary, or frat, drat or dpr with an optional -text or -binary", "auto",
        "Overrides the guess from the content. Under drat, a repeated first literal starts no witness.",
        |o, v| o.input_format = format(v)?;
    "lrat-format", "text or binary", "text", "The encoding of the LRAT that is written.",
        |o, v| o.binary_lrat = choice(v, &[("text", false), ("binary", true)])?;
    "compress", "auto, none, zstd, or a level from 1 to 19", "auto",
        "Compresses proof outputs with zstd. By default, those whose path ends in .zst are.",
        |o, v| o.compress = compression(v)?;
    "track", BOOL, "false",
        "The writer keeps the live clauses: it can delete by id, replace, and finalize the rest at close.",
        |o, v| o.track = flag(v)?;
    "background", BOOL, "true", "The writer has a thread. Without one, the calls themselves do the work.",
        |o, v| o.no_thread = !flag(v)?;
    "check", "off, sync or background", "off",
        "The writer checks each step: before its call returns, or beside the solver.",
        |o, v| o.check = choice(v, &[("off", Check::Off), ("sync", Check::Sync), ("background", Check::Background)])?;
    "cnf", PATH, "", "The formula: for a writer that checks or has no ids, and for a job that is given none.",
        |o, v| o.cnf = path(v);
    "lrat", PATH, "", "Where a checking writer streams untrimmed LRAT. It needs cnf.", |o, v| o.lrat = path(v);
    "strict", "0, 1 or 2", "0", "1 refuses bad hints, missing f steps, and a writer's deletion of an absent clause; 2 also any search.",
        |o, v| o.strict = strictness(v)?;
    "full", BOOL, "false", "Checks every lemma, also those that the refutation does not use.", |o, v| o.full = flag(v)?;
    "rup-only", BOOL, "false", "Refuses RAT and PR steps.", |o, v| o.rup_only = flag(v)?;
    "verify", BOOL, "false", "Runs the LRAT checker on the result before it is published.", |o, v| o.verify = flag(v)?;
    "comments", BOOL, "false", "Copies the proof's comments into text LRAT.", |o, v| o.comments = flag(v)?;
    "rank", BOOL, "false", "Elaboration ranks the proof's tags by search work, on one thread.", |o, v| o.rank = flag(v)?;
    "core", PATH, "", "Where elaboration writes the unsatisfiable core, as DIMACS.", |o, v| o.core = path(v);
    "lemmas", PATH, "", "Where elaboration writes the trimmed proof, as proof-format says.", |o, v| o.lemmas = path(v);
    "assumptions", "literals of distinct variables, between spaces or commas", "",
        "The goal becomes the clause that negates these literals.", |o, v| o.assumptions = assumptions(v)?;
    "max-faults", "a number from 1", "20", "Lint stops after this many faults.",
        |o, v| o.max_faults = Some(number(v).filter(|&most| most > 0)?);
    "in-memory", BOOL, "false", "Keeps temporary data in memory instead of in files.", |o, v| o.in_memory = flag(v)?;
    "tmpdir", PATH, "", "The folder for temporary files, instead of $TMPDIR or /tmp.", |o, v| o.tmpdir = path(v);
    "memory-limit", "bytes, with an optional K, M or G; 0 for none", "0",
        "Work that needs more memory stops with the status LIMIT.",
        |o, v| o.memory_limit = Some(size(v)?).filter(|&limit| limit > 0);
    "threads", "1 to 256; 0 for the cores available, at most 4", "0", "How many cores a job uses.",
        |o, v| o.threads = Some(number(v).filter(|&count| count <= 256)?).filter(|&count| count > 0);
    "deletions", "honour or ignore", "honour",
        "With ignore, no clause of a FRAT or DRAT proof is ever deleted, as the proofs of Z3 need.",
        |o, v| o.ignores_deletions = choice(v, &[("honour", false), ("honor", false), ("ignore", true)])?;
    "salvage", BOOL, "false", "A proof that is cut is read up to its last whole step, with a warning.",
        |o, v| o.salvage = flag(v)?;
};

fn choice<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Option<T> {
    choices.iter().find(|choice| value.eq_ignore_ascii_case(choice.0)).map(|choice| choice.1)
}

fn flag(value: &OsStr) -> Option<bool> {
    let among = |words: [&str; 4]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
    among(["true", "1", "yes", "on"]).then_some(true).or(among(["false", "0", "no", "off"]).then_some(false))
}

fn number(value: &OsStr) -> Option<usize> {
    value.to_str()?.parse().ok()
}

fn path(value: &OsStr) -> Option<PathBuf> {
    (!value.is_empty()).then(|| value.into())
}

fn format(value: &OsStr) -> Option<Format> {
    let mut format = Format::default();
    for word in value.to_str()?.split('-') {
        match word {
            "auto" => {}
            "frat" if format.dialect.is_none() => format.dialect = Some(Dialect::Frat),
            "drat" if format.dialect.is_none() => format.dialect = Some(Dialect::Drat),
            "dpr" if format.dialect.is_none() => format.dialect = Some(Dialect::Dpr),
            "text" if format.encoding.is_none() => format.encoding = Some(Encoding::Text),
            "binary" if format.encoding.is_none() => format.encoding = Some(Encoding::Binary),
            _ => return None,
        }
    }
    Some(format)
}

/// The zstd level that halves a proof faster than a solver writes it.
pub(crate) const DEFAULT_LEVEL: i32 = 1;

fn compression(value: &OsStr) -> Option<Option<i32>> {
    let level = number(value).filter(|&level| level <= 19).map(|level| Some(level as i32));
    let named = choice(value, &[("auto", None), ("none", Some(0)), ("zstd", Some(DEFAULT_LEVEL))]);
    level.or(named).or(flag(value).map(|on| Some(if on { DEFAULT_LEVEL } else { 0 })))
}

fn strictness(value: &OsStr) -> Option<Strictness> {
    let by_flag = flag(value).map(|on| if on { Strictness::RightHints } else { Strictness::Lenient });
    by_flag.or((value == "2").then_some(Strictness::NoSearch))
}

fn size(value: &OsStr) -> Option<u64> {
    let text = value.to_str()?.to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift)
}

fn assumptions(value: &OsStr) -> Option<Vec<i32>> {
    let words = value.to_str()?.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let mut lits = words.map(|word| word.parse::<i32>().ok()).collect::<Option<Vec<_>>>()?;
    lits.pop_if(|last| *last == 0);
    let mut seen = std::collections::BTreeSet::new();
    lits.retain(|&lit| seen.insert(lit));
    // This also refuses 0 and `i32::MIN`, which are their own negations.
    lits.iter().all(|lit| !seen.contains(&lit.wrapping_neg())).then_some(lits)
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

    /// Has jobs call `callback` on the calling thread, up to twenty times a second. `false` cancels.
    pub fn set_progress(&mut self, callback: impl Fn(Progress) -> bool + Send + Sync + 'static) {
        self.progress = Some(Arc::new(callback));
    }

    /// Has jobs stop with [`Status::Cancelled`](crate::Status::Cancelled) once `cancel` is raised.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.cancel = cancel;
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)))
    }

    /// Whether reading and writing get threads of their own. These hold more blocks in memory, and what
    /// they have read from a pipe cannot be read again. So under a memory limit they are done without,
    /// lest the limit refuse on two threads what it allows on one.
    pub(crate) fn overlaps_io(&self) -> bool {
        self.threads() > 1 && self.memory_limit.is_none()
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.memory_limit)
    }

    pub(crate) fn monitor(&self) -> Monitor {
        Monitor::new(self.cancel.clone(), self.progress.clone())
    }

    pub(crate) fn lrat_encoding(&self) -> Encoding {
        if self.binary_lrat { Encoding::Binary } else { Encoding::Text }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_takes_its_default() {
        for option in TABLE {
            assert!(Options::new().set(option.name, option.default).is_ok(), "{}", option.name);
        }
    }

    #[test]
    fn values_are_read_or_refused() {
        assert_eq!(size("64M".as_ref()), Some(64 << 20));
        assert_eq!(size("99999999999G".as_ref()), None);
        assert_eq!(assumptions("1, -2 1 0".as_ref()), Some(vec![1, -2]));
        for bad in ["1 -1", "1 0 2", "-2147483648", "2147483648", "x"] {
            assert_eq!(assumptions(bad.as_ref()), None, "{bad}");
        }
        assert!(format("text-binary".as_ref()).is_none());
    }
}
