//! The one table of options, which serves C, Rust, Python, the command line and the docs.
//!
//! Nothing below the public API sees it. A writer or job resolves it once into the structs of `settings.rs`.

mod values;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use values::{assumptions, choice, compression, flag, format, number, output_format, path, size, strictness};

use crate::error::{Error, Result};
use crate::memory::Budget;
use crate::monitor::{Callback, Cancel, Monitor, Progress};
use crate::settings::{
    Check, Compression, Encoding, Format, JobSettings, Reading, Rules, Temporary, WriterSettings, Writing,
};

/// Settings for a [`Writer`](crate::Writer) or a job. Each ignores the options that are not its own.
///
/// ```
/// let options = frat::Options::new().with("strict", "1")?.with("threads", "2")?;
/// # Ok::<(), frat::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    proof_format: Format,
    no_proof: bool,
    reading: Reading,
    binary_lrat: bool,
    compress: Compression,
    track: bool,
    no_thread: bool,
    check: Check,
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
    "proof-format", "binary, text, drat, drat-text, lidrup or none", "binary",
        "What the writer and the conversions write: FRAT or DRAT. A writer may also log LIDRUP, or if it checks, no file at all.",
        |o, v| (o.no_proof, o.proof_format) = if v == "none" { (true, Format::default()) } else { (false, output_format(v)?) };
    "input-format", "auto, text, binary, or frat, drat, dpr, lrat, lidrup or idrup with an optional -text or -binary", "auto",
        "Overrides the guess from the content. Under drat, a repeated first literal starts no witness.",
        |o, v| o.reading.format = format(v)?;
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
        |o, v| o.rules.strictness = strictness(v)?;
    "full", BOOL, "false", "Checks every lemma, also those that the refutation does not use.", |o, v| o.full = flag(v)?;
    "rup-only", BOOL, "false", "Refuses RAT and PR steps.", |o, v| o.rules.rup_only = flag(v)?;
    "verify", BOOL, "false", "Runs the LRAT checker on the result before it is published.", |o, v| o.verify = flag(v)?;
    "comments", BOOL, "false", "Copies the proof's comments into text LRAT.", |o, v| o.comments = flag(v)?;
    "rank", BOOL, "false", "Elaboration ranks the proof's tags by search work, on one thread.", |o, v| o.rank = flag(v)?;
    "core", PATH, "", "Where elaboration writes the unsatisfiable core, as DIMACS.", |o, v| o.core = path(v);
    "lemmas", PATH, "", "Where elaboration writes the trimmed proof, as proof-format says.", |o, v| o.lemmas = path(v);
    "assumptions", "literals of distinct variables, between spaces or commas", "",
        "The proof must derive the clause that negates these literals.", |o, v| o.assumptions = assumptions(v)?;
    "max-faults", "a number from 1", "20", "Lint stops after this many faults.",
        |o, v| o.max_faults = Some(number(v).filter(|&most| most > 0)?);
    "in-memory", BOOL, "false", "Keeps temporary data in memory instead of in files.", |o, v| o.in_memory = flag(v)?;
    "tmpdir", PATH, "", "The folder for temporary files, instead of $TMPDIR or /tmp.", |o, v| o.tmpdir = path(v);
    "memory-limit", "bytes, with an optional K, M or G; 0 for none", "0",
        "Work that needs more memory stops with the status LIMIT.",
        |o, v| o.memory_limit = Some(size(v)?).filter(|&limit| limit > 0);
    "threads", "1 to 256; 0 for the cores available, at most 8", "0", "How many cores a job uses.",
        |o, v| o.threads = Some(number(v).filter(|&count| count <= 256)?).filter(|&count| count > 0);
    "deletions", "honour or ignore", "honour",
        "With ignore, no clause of a proof is ever deleted, as the proofs of Z3 need.",
        |o, v| o.rules.ignores_deletions = choice(v, &[("honour", false), ("honor", false), ("ignore", true)])?;
    "salvage", BOOL, "false", "A proof that is cut is read up to its last whole step, with a warning.",
        |o, v| o.reading.salvage = flag(v)?;
    "certificates", PATH, "", "The folder where queries writes N.cnf and N.lrat for each unsatisfiable query N.",
        |o, v| o.certificates = path(v);
    "plain", BOOL, "false", "The LRAT has RUP and RAT steps only: PR and XOR steps are compiled away.",
        |o, v| o.plain = flag(v)?;
    "shrink", BOOL, "false", "Elaborates the trimmed proof again, until its core stops shrinking.",
        |o, v| o.shrink = flag(v)?;
    "core-ids", PATH, "", "Where elaboration writes the numbers of the core's clauses in the CNF, one a line.",
        |o, v| o.core_ids = path(v);
    "trace", PATH, "", "Where elaboration writes the trimmed proof as TraceCheck.", |o, v| o.trace = path(v);
};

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
        let check = if is_lidrup && self.check == Check::Off { Check::Background } else { self.check };
        let checks = check != Check::Off;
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
            tracks: self.track,
            has_thread: !self.no_thread && check != Check::Sync,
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
    fn every_option_takes_its_default() {
        for option in TABLE {
            assert!(Options::new().set(option.name, option.default).is_ok(), "{}", option.name);
        }
    }
}
