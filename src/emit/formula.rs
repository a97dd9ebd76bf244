//! The formula that a writer was opened with, in its option `cnf`.
//!
//! A solver runs for hours between opening and closing. Meanwhile it may change its folder, drain
//! the pipe that the name stands for, or write another formula to that file.

use std::path::{Path, PathBuf};

use crate::base::{Monitor, Result};
use crate::format::cnf_file::{self, CnfFile, Readers};
use crate::io::paths;

#[derive(Clone)]
pub(crate) struct OwnFormula {
    path: PathBuf,
    folder_at_open: Option<PathBuf>,
    /// What was read, if steps were checked against it or it cannot be read again.
    kept: Option<CnfFile>,
    /// The device and inode that the path led to when that was read.
    identity: Option<(u64, u64)>,
}

impl OwnFormula {
    pub(super) fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), folder_at_open: std::env::current_dir().ok(), kept: None, identity: None }
    }

    /// A path to the file that was meant at open. It is the caller's own unless the folder has changed.
    pub fn path(&self) -> PathBuf {
        match &self.folder_at_open {
            Some(folder) if self.path != Path::new("-") && std::env::current_dir().ok().as_ref() != Some(folder) => {
                folder.join(&self.path)
            }
            _ => self.path.clone(),
        }
    }

    pub fn kept(&self) -> Option<&CnfFile> {
        self.kept.as_ref()
    }

    /// With `keep`, every later call returns the same formula.
    pub fn read(&mut self, keep: bool, monitor: &Monitor) -> Result<CnfFile> {
        if let Some(kept) = &self.kept {
            return Ok(kept.clone());
        }
        self.identity = paths::identity_of_input(&self.path());
        let file = cnf_file::read_cnf(&self.path(), Readers::AlsoSolver, monitor)?;
        self.kept = (keep || file.is_spent).then(|| file.clone());
        Ok(file)
    }

    /// Whether `path`, when it is given at close, can only mean this formula. A file that can
    /// be read again means what it holds now, and so does another pipe under the same name.
    pub fn is_meant_by(&self, path: &Path) -> bool {
        let Some(kept) = self.kept.as_ref().filter(|_| path == self.path) else { return false };
        paths::identity_of_input(path).is_none_or(|now| kept.is_spent && Some(now) == self.identity)
    }
}
