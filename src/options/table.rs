//! The one table of options, which serves C, Rust, Python, the command line and the docs.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::Path;

use super::Options;
use super::typed::{self, Spelled};
use super::values::{assumptions, choice, compression, flag, format, number, output_format, path, size, strictness};
use crate::base::Result;
use crate::options::settings::{Check, Format};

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
    pub(super) set: fn(&mut Options, &OsStr) -> Option<()>,
}

/// A typed setter: for a path, for a type of which the option takes any value, or for one whose values it checks.
macro_rules! setter {
    ($name:literal, $doc:expr, $setter:ident(path)) => {
        #[doc = $doc]
        #[must_use]
        pub fn $setter(self, path: impl AsRef<Path>) -> Self {
            self.with_accepted($name, path.as_ref().as_os_str())
        }
    };
    ($name:literal, $doc:expr, $setter:ident(any $type:ty)) => {
        #[doc = $doc]
        #[must_use]
        pub fn $setter(self, value: $type) -> Self {
            self.with_accepted($name, &value.spelling())
        }
    };
    ($name:literal, $doc:expr, $setter:ident(checked $type:ty)) => {
        #[doc = $doc]
        pub fn $setter(self, value: $type) -> Result<Self> {
            self.with($name, value.spelling())
        }
    };
}

/// A row has the option's name, its typed setter, its values, its default and its help. It ends in a closure that
/// stores the value `v` in the options `o`, and in which `?` refuses the value.
macro_rules! table {
    ($($name:literal, $setter:ident $takes:tt, $values:literal, $default:literal, $help:literal,
        |$options:ident, $value:ident| $set:expr;)+) => {
        pub(super) const TABLE: &[OptionInfo] = &[$(OptionInfo {
            name: $name, values: $values, default: $default, help: $help,
            set: |$options, $value| { $set; Some(()) },
        }),+];

        /// The typed setters, one for each option.
        impl Options {$(
            setter!(
                $name,
                concat!($help, "\n\nThe option `", $name, "` takes ", $values, ". Its default is \"", $default, "\"."),
                $setter $takes
            );
        )+}
    };
}

table! {
    "proof-format", with_proof_format(any typed::ProofFormat),
        "binary, text, drat, drat-text, lidrup or none", "binary",
        "What the writer and the conversions write: FRAT or DRAT. A writer may also log LIDRUP, or if it checks, no file at all.",
        |o, v| (o.no_proof, o.proof_format) =
            if v == "none" { (true, Format::default()) } else { (false, output_format(v)?) };
    "input-format", with_input_format(any typed::InputFormat),
        "auto, text, binary, or frat, drat, dpr, dsr, lrat, lsr, lidrup or idrup with an optional -text or -binary", "auto",
        "Overrides the guess from the content. Under drat, a repeated first literal starts no witness. Under dsr and lsr, binary output is for lsr-check.",
        |o, v| o.reading.format = format(v)?;
    "lrat-format", with_lrat_format(any typed::LratFormat),
        "text or binary", "text",
        "The encoding of the LRAT that is written.",
        |o, v| o.binary_lrat = choice(v, &[("text", false), ("binary", true)])?;
    "compress", with_compress(checked typed::Compression),
        "auto, none, zstd, or a level from 1 to 19", "auto",
        "Compresses proof outputs with zstd. By default, those whose path ends in .zst are.",
        |o, v| o.compress = compression(v)?;
    "track", with_track(any bool),
        "true or false", "false",
        "The writer keeps the live clauses: it can delete by id, replace, and finalize the rest at close.",
        |o, v| o.track = flag(v)?;
    "background", with_background(any bool),
        "true or false", "true",
        "The writer has a thread. Without one, the calls themselves do the work.",
        |o, v| o.no_thread = !flag(v)?;
    "check", with_check(any typed::Check),
        "off, sync or background", "off",
        "The writer checks each step: before its call returns, or beside the solver.",
        |o, v| o.check = choice(v, &[("off", Check::Off), ("sync", Check::Sync), ("background", Check::Background)])?;
    "cnf", with_cnf(path),
        "a path", "",
        "The formula: for a writer that checks or has no ids, and for a job that is given none.",
        |o, v| o.cnf = path(v);
    "lrat", with_lrat(path),
        "a path", "",
        "Where a checking writer streams untrimmed LRAT. It needs cnf.",
        |o, v| o.lrat = path(v);
    "strict", with_strict(any typed::Strictness),
        "0, 1 or 2", "0",
        "1 refuses bad hints, missing f steps, and a writer's deletion of an absent clause; 2 also any search.",
        |o, v| o.rules.strictness = strictness(v)?;
    "full", with_full(any bool),
        "true or false", "false",
        "Checks every lemma, also those that the refutation does not use.",
        |o, v| o.full = flag(v)?;
    "rup-only", with_rup_only(any bool),
        "true or false", "false",
        "Refuses RAT and PR steps.",
        |o, v| o.rules.rup_only = flag(v)?;
    "verify", with_verify(any bool),
        "true or false", "false",
        "Runs the LRAT checker on the result before it is published.",
        |o, v| o.verify = flag(v)?;
    "comments", with_comments(any bool),
        "true or false", "false",
        "Copies the proof's comments into text LRAT.",
        |o, v| o.comments = flag(v)?;
    "rank", with_rank(any bool),
        "true or false", "false",
        "Elaboration ranks the proof's tags by search work, on one thread.",
        |o, v| o.rank = flag(v)?;
    "core", with_core(path),
        "a path", "",
        "Where elaboration writes the unsatisfiable core, as DIMACS.",
        |o, v| o.core = path(v);
    "lemmas", with_lemmas(path),
        "a path", "",
        "Where elaboration writes the trimmed proof: as FRAT, unless the library's proof-format says otherwise.",
        |o, v| o.lemmas = path(v);
    "assumptions", with_assumptions(checked &[i32]),
        "literals of distinct variables, between spaces or commas", "",
        "Literals that are taken as true. A proof must derive the clause that negates them.",
        |o, v| o.assumptions = assumptions(v)?;
    "max-faults", with_max_faults(any NonZeroUsize),
        "a number from 1", "20",
        "Lint stops after this many faults.",
        |o, v| o.max_faults = Some(number(v).filter(|&most| most > 0)?);
    "in-memory", with_in_memory(any bool),
        "true or false", "false",
        "Keeps temporary data in memory instead of in files.",
        |o, v| o.in_memory = flag(v)?;
    "tmpdir", with_tmpdir(path),
        "a path", "",
        "The folder for temporary files, instead of $TMPDIR or /tmp.",
        |o, v| o.tmpdir = path(v);
    "memory-limit", with_memory_limit(any u64),
        "bytes, with an optional K, M or G; 0 for none", "0",
        "Work that needs more memory stops with the status LIMIT.",
        |o, v| o.memory_limit = Some(size(v)?).filter(|&limit| limit > 0);
    "threads", with_threads(checked usize),
        "1 to 256, or 0 for the cores available (8 at most)", "0",
        "How many cores a job uses.",
        |o, v| o.threads = Some(number(v).filter(|&count| count <= 256)?).filter(|&count| count > 0);
    "deletions", with_deletions(any typed::Deletions),
        "honour or ignore", "honour",
        "With ignore, no clause of a proof is ever deleted, as the proofs of Z3 need.",
        |o, v| o.rules.ignores_deletions = choice(v, &[("honour", false), ("honor", false), ("ignore", true)])?;
    "salvage", with_salvage(any bool),
        "true or false", "false",
        "A proof that is cut is read up to its last whole step, with a warning.",
        |o, v| o.reading.salvage = flag(v)?;
    "certificates", with_certificates(path),
        "a path", "",
        "The folder where queries writes N.cnf and N.lrat for each unsatisfiable query N.",
        |o, v| o.certificates = path(v);
    "plain", with_plain(any bool),
        "true or false", "false",
        "The LRAT has RUP and RAT steps only: PR and XOR steps are compiled away.",
        |o, v| o.plain = flag(v)?;
    "shrink", with_shrink(any bool),
        "true or false", "false",
        "Elaborates the trimmed proof again, until its core stops shrinking.",
        |o, v| o.shrink = flag(v)?;
    "core-ids", with_core_ids(path),
        "a path", "",
        "Where elaboration writes the numbers of the core's clauses in the CNF, one a line.",
        |o, v| o.core_ids = path(v);
    "trace", with_trace(path),
        "a path", "",
        "Where elaboration writes the trimmed proof as TraceCheck.",
        |o, v| o.trace = path(v);
    "relaxed", with_relaxed(any bool),
        "true or false", "false",
        "A model is checked even against a CNF that has fewer clauses than its header promises.",
        |o, v| o.rules.is_relaxed = flag(v)?;
}
