//! The formula that a writer was opened with, in its option `cnf`.
//!
//! The close may need this formula hours after the opening. By then the solver may have changed its working directory,
//! drained the pipe that the path stands for, or written another formula to that file. So this module remembers what
//! the path meant at the opening, and keeps the clauses where they cannot be read again.

use std::path::PathBuf;

use crate::base::{Monitor, Result};
use crate::format::cnf_file::{self, CnfFile, Readers};
use crate::io::{Source, paths};

pub(crate) struct OwnFormula {
    /// The source as the caller has named it.
    named: Source,
    /// If the source is a path: that path, made absolute at the opening.
    path_at_open: Option<PathBuf>,
    /// The formula that was read, if steps were checked against it or if its source cannot be read again.
    kept: Option<CnfFile>,
    /// The device and inode that the path led to when the formula was read.
    identity: Option<(u64, u64)>,
}

impl OwnFormula {
    pub(super) fn new(named: &Source) -> Self {
        Self { named: named.clone(), path_at_open: named.path().map(paths::lasting), kept: None, identity: None }
    }

    /// The source that was meant at the opening. That is the path as the caller spelled it, which reads best in
    /// messages, or the absolute path if the working directory has changed since.
    pub fn source(&self) -> Source {
        let has_moved = |path: &PathBuf| self.named.path().map(paths::lasting).as_ref() != Some(path);
        self.path_at_open.clone().filter(has_moved).map_or_else(|| self.named.clone(), Source::Path)
    }

    pub fn kept(&self) -> Option<&CnfFile> {
        self.kept.as_ref()
    }

    /// Returns the formula. It is kept in memory if `keep` is set or if the source cannot be read again, and every
    /// later call then returns the kept formula.
    pub(super) fn read(&mut self, keep: bool, monitor: &Monitor) -> Result<CnfFile> {
        // Only the close knows whether it wants a bundle. So a formula that the close will not read again is hashed
        // now.
        let may_be_kept = keep || self.source().path().is_some_and(|path| !path.is_file());
        self.read_unless_kept(keep, may_be_kept, monitor)
    }

    /// Returns the formula for the close, with the SHA-256 of its file if the close `wants_hash`.
    pub fn read_at_close(&mut self, wants_hash: bool, monitor: &Monitor) -> Result<CnfFile> {
        self.read_unless_kept(false, wants_hash, monitor)
    }

    fn read_unless_kept(&mut self, keep: bool, wants_hash: bool, monitor: &Monitor) -> Result<CnfFile> {
        if let Some(kept) = &self.kept {
            return Ok(kept.clone());
        }
        self.identity = self.source().path().and_then(paths::identity_of_input);
        let file = cnf_file::read_cnf(&self.source(), Readers::AlsoSolver, wants_hash, monitor)?;
        self.kept = (keep || file.is_spent).then(|| file.clone());
        Ok(file)
    }

    /// Whether the CNF argument `named` of the close stands for the kept formula. It must have the same name as at the
    /// opening, and lead either to no file any more or to the same pipe that was drained. If the name leads to a
    /// regular file or to another pipe, the close has to read what is there now.
    pub fn is_meant_by(&self, named: &Source) -> bool {
        let Some(kept) = self.kept.as_ref().filter(|_| *named == self.named) else { return false };
        named.path().and_then(paths::identity_of_input).is_none_or(|now| kept.is_spent && Some(now) == self.identity)
    }
}
