//! What the options mean to the code below the public API.
//!
//! `Options` is one table for writers and jobs. It is resolved once, when a writer opens or a job
//! starts, into the structs here: with defaults filled in, and with only what that work uses.

use std::path::PathBuf;

use crate::base::Cancel;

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
    /// LRAT and its extensions, in which a deletion gives no literals.
    Lrat,
    /// The log of an incremental solver, with ids and hints.
    Lidrup,
    /// The same without them.
    Idrup,
}

impl Dialect {
    /// Whether it is a format for the logs of incremental solvers only.
    pub fn is_log(self) -> bool {
        matches!(self, Self::Lidrup | Self::Idrup)
    }

    pub fn has_ids(self) -> bool {
        matches!(self, Self::Frat | Self::Lrat | Self::Lidrup)
    }

    /// What messages call it. DPR is told from DRAT only by an option, and so has the better known name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Frat => "FRAT",
            Self::Drat | Self::Dpr => "DRAT",
            Self::Lrat => "LRAT",
            Self::Lidrup => "LIDRUP",
            Self::Idrup => "IDRUP",
        }
    }
}

/// What the caller said of a format; the rest is guessed or has a default.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Format {
    pub dialect: Option<Dialect>,
    pub encoding: Option<Encoding>,
    /// Whether the dialect was named as DSR or LSR, whose binary output is for lsr-check.
    pub is_sr: bool,
}

impl Format {
    /// For an output, where FRAT is the default.
    pub fn is_frat(self) -> bool {
        self.dialect.is_none_or(|dialect| dialect == Dialect::Frat)
    }

    pub fn is_lidrup(self) -> bool {
        self.dialect == Some(Dialect::Lidrup)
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

/// The zstd level that halves a proof faster than a solver writes it.
pub(crate) const DEFAULT_LEVEL: i32 = 1;

#[derive(Clone, Copy, Default)]
pub(crate) enum Compression {
    /// zstd at the default level if the file's name ends in `.zst`.
    #[default]
    ByName,
    /// zstd at this level, or none at 0.
    Level(i32),
}

impl Compression {
    /// The level for an output that has no name.
    pub fn level_without_name(self) -> i32 {
        match self {
            Self::ByName => 0,
            Self::Level(level) => level,
        }
    }
}

/// Which steps are accepted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    pub strictness: Strictness,
    pub rup_only: bool,
    pub ignores_deletions: bool,
    /// Whether a model is checked against a CNF that has fewer clauses than its header promises.
    pub is_relaxed: bool,
}

/// How proofs are read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub format: Format,
    pub salvage: bool,
}

/// How outputs are written.
#[derive(Clone, Copy)]
pub(crate) struct Writing {
    pub proof_format: Format,
    pub lrat_encoding: Encoding,
    pub compression: Compression,
}

/// Where temporary data is kept.
#[derive(Clone, Default)]
pub(crate) enum Temporary {
    /// In memory while it is small, and then in the system's folder.
    #[default]
    Automatic,
    InMemory,
    InFolder(PathBuf),
}

#[derive(Clone)]
pub(crate) struct JobSettings {
    pub rules: Rules,
    pub reading: Reading,
    pub writing: Writing,
    pub temporary: Temporary,
    /// At least 1.
    pub threads: usize,
    /// Whether reading and writing get threads of their own.
    pub overlaps_io: bool,
    pub checks_unused_lemmas: bool,
    pub checks_own_lrat: bool,
    pub ranks_tags: bool,
    pub lrat_has_comments: bool,
    /// Whether PR and XOR steps are compiled away.
    pub writes_plain_lrat: bool,
    pub shrinks_core: bool,
    pub max_faults: usize,
    pub core_path: Option<PathBuf>,
    pub core_ids_path: Option<PathBuf>,
    pub trace_path: Option<PathBuf>,
    pub lemmas_path: Option<PathBuf>,
    pub certificates_path: Option<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct WriterSettings {
    pub rules: Rules,
    pub writing: Writing,
    pub temporary: Temporary,
    pub cancel: Cancel,
    pub check: Check,
    /// It is false only for a writer that checks.
    pub writes_proof: bool,
    /// Whether the option `input-format` names DSR or LSR, so that the streamed LRAT is for lsr-check from its start.
    pub is_named_sr: bool,
    pub tracks: bool,
    pub has_thread: bool,
    pub cnf_path: Option<PathBuf>,
    pub assumptions: Vec<i32>,
    /// It is set only for a writer that checks, and has a CNF.
    pub lrat_path: Option<PathBuf>,
}
