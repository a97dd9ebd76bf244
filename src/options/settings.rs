//! What the options mean to the code below the public API.
//!
//! A writer or a job resolves its `Options` once, into [`Settings`]. An option that the table does not list for that
//! writer or job keeps its default there, whatever the caller has set.

use std::path::PathBuf;
use std::sync::Arc;

use super::typed::{Check, SearchAhead, Strictness};
use crate::io::{Compression, Source, Target, Temporary};
use crate::proof::{Cnf, InputFile, Problem};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Text,
    Binary,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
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
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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

/// Which steps are accepted.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Rules {
    pub strictness: Strictness,
    pub rup_only: bool,
    pub ignores_deletions: bool,
    /// Whether a model is checked against a CNF that has fewer clauses than its header promises.
    pub is_relaxed: bool,
}

/// How proofs are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Reading {
    pub format: Format,
    pub salvage: bool,
    /// Whether LRAT has the assumptions as unit clauses, numbered after the CNF. No option sets this, but `solve` does.
    pub numbers_assumptions: bool,
}

/// How LRAT is written.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct LratForm {
    pub encoding: Encoding,
    pub has_comments: bool,
}

/// What the work may use of the machine. These settings change no verdict.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Resources {
    pub temporary: Temporary,
    pub memory_limit: Option<u64>,
    /// At least 1.
    pub threads: usize,
    pub search_ahead: SearchAhead,
}

impl Resources {
    /// Whether reading and writing get threads of their own.
    ///
    /// Such threads hold more blocks in memory, and what they have read from a pipe cannot be read again. With them, a
    /// memory limit could refuse on two threads what it allows on one.
    pub fn overlaps_io(&self) -> bool {
        self.threads > 1 && self.memory_limit.is_none()
    }
}

/// What the Python package knows about a formula, and wants a bundle to say. No option sets this.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Description {
    /// The user's file, if the job reads only a copy of that file.
    pub input: Option<InputFile>,
    pub remark: Option<String>,
}

/// One field for each option of the table, or for a group of related options.
///
/// Two settings are equal only if all their fields are. Closing a writer relies on that, see `jobs/close.rs`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Settings {
    pub cnf: Option<Source>,
    pub assumptions: Vec<i32>,
    pub rules: Rules,
    pub reading: Reading,
    pub resources: Resources,

    pub proof_format: Format,
    pub lrat_form: LratForm,
    pub compression: Compression,

    pub checks_unused_lemmas: bool,
    pub checks_own_lrat: bool,
    pub ranks_tags: bool,
    /// Whether a pass records which of the proof's lemmas are in the core. No option sets this, but `stat` does.
    pub locates_core: bool,
    /// Whether PR and XOR steps are compiled away.
    pub writes_plain_lrat: bool,
    pub shrinks_core: bool,
    pub max_faults: usize,
    pub core: Option<Target>,
    pub core_ids: Option<Target>,
    pub trace: Option<Target>,
    pub lemmas: Option<Target>,
    pub axioms: Option<Target>,
    pub cnf_out: Option<Target>,
    /// Whether all LRAT of the job has the assumptions as unit clauses, see [`Problem::has_assumptions_as_units`].
    pub has_assumptions_as_units: bool,
    pub bundle: Option<PathBuf>,
    pub description: Description,
    pub certificates_path: Option<PathBuf>,
    /// The queries that get certificates, sorted. If the list is empty, all queries do.
    pub certified_queries: Vec<u64>,

    /// This field and the following are a writer's alone.
    pub check: Check,
    /// It is false under the proof-format `none`, which only a writer that checks may have.
    pub writes_proof: bool,
    pub tracks: bool,
    pub has_thread: bool,
    /// Where a writer that checks against a CNF streams its LRAT.
    pub lrat_path: Option<PathBuf>,
}

impl Settings {
    /// The problem that these settings pose for a formula.
    pub fn problem(&self, cnf: Option<Arc<Cnf>>) -> Problem {
        Problem {
            trusts_axioms: self.axioms.is_some(),
            has_assumptions_as_units: self.has_assumptions_as_units,
            ..Problem::new(cnf, &self.assumptions)
        }
    }

    pub fn writes_drat(&self) -> bool {
        matches!(self.proof_format.dialect, Some(Dialect::Drat | Dialect::Dpr))
    }

    /// Whether an output wants the comments of the proof.
    pub fn keeps_comments(&self) -> bool {
        self.lrat_form.has_comments || self.lemmas.is_some()
    }
}
