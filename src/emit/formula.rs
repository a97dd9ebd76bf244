//! The formula that a writer was opened with, in its option `cnf`.
//!
//! A solver runs for hours between opening and closing. Meanwhile it may change its folder, drain the pipe that the
//! name stands for, or write another formula to that file.

use std::path::PathBuf;

use crate::base::{Monitor, Result};
use crate::format::cnf_file::{self, CnfFile, Readers};
use crate::io::{Source, paths};

pub(crate) struct OwnFormula {
    /// The source as the caller has named it.
    named: Source,
    /// The absolute path that a named path stood for at the opening.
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

    /// The source that was meant at the opening. It has the caller's own name, unless the folder has changed since.
    pub fn source(&self) -> Source {
        let has_moved = |path: &PathBuf| self.named.path().map(paths::lasting).as_ref() != Some(path);
        self.path_at_open.clone().filter(has_moved).map_or_else(|| self.named.clone(), Source::Path)
    }

    pub fn kept(&self) -> Option<&CnfFile> {
        self.kept.as_ref()
    }

    /// With `keep`, every later call returns the same formula.
    pub fn read(&mut self, keep: bool, monitor: &Monitor) -> Result<CnfFile> {
        if let Some(kept) = &self.kept {
            return Ok(kept.clone());
        }
        self.identity = self.source().path().and_then(paths::identity_of_input);
        let file = cnf_file::read_cnf(&self.source(), Readers::AlsoSolver, monitor)?;
        self.kept = (keep || file.is_spent).then(|| file.clone());
        Ok(file)
    }

    /// Whether `named`, when it is given at the close, can only mean this formula. A file that can be read again means
    /// what it holds now, and so does another pipe under the same name.
    pub fn is_meant_by(&self, named: &Source) -> bool {
        let Some(kept) = self.kept.as_ref().filter(|_| *named == self.named) else { return false };
        named.path().and_then(paths::identity_of_input).is_none_or(|now| kept.is_spent && Some(now) == self.identity)
    }
}
