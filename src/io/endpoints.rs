//! Where a job's inputs come from, and where its outputs go.
//!
//! Jobs read from a [`Source`] and write to a [`Target`]. Both are usually paths. The other variants serve callers
//! whose data is not in a named file: the streams of the Rust API, and Python's lists and open files.

use std::os::fd::RawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::growing::GrowingFile;
use super::paths;
use super::scratch::Scratch;

/// An input that has not been opened yet. [`Input::new`](super::Input::new) opens it.
#[derive(Clone)]
pub(crate) enum Source {
    /// A file, a pipe, or `-` for the standard input.
    Path(PathBuf),
    /// Bytes that can be read at any offset and any number of times. They carry their own name for messages.
    Stored(Arc<Scratch>),
    /// A file that a solver is still writing. It can be read only once.
    Growing(Arc<GrowingFile>),
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Stored(_) | Self::Growing(_) => None,
        }
    }

    /// What messages call this input.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) if paths::is_dash(path) => "standard input".to_owned(),
            Self::Path(path) => path.display().to_string(),
            Self::Stored(bytes) => bytes.name.clone(),
            Self::Growing(file) => file.name.clone(),
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stored(one), Self::Stored(other)) => Arc::ptr_eq(one, other),
            (Self::Growing(one), Self::Growing(other)) => Arc::ptr_eq(one, other),
            _ => self.path().is_some() && self.path() == other.path(),
        }
    }
}

impl From<&Path> for Source {
    fn from(path: &Path) -> Self {
        Self::Path(path.into())
    }
}

impl From<Scratch> for Source {
    fn from(bytes: Scratch) -> Self {
        Self::Stored(Arc::new(bytes))
    }
}

/// An output that has not been created yet. [`Output::create`](super::Output::create) creates it.
#[derive(Clone, PartialEq)]
pub(crate) enum Target {
    /// A file, a pipe, or `-` for the standard output.
    Path(PathBuf),
    /// A descriptor that the caller keeps owning. Writing starts at its current position. `name` is what messages call
    /// the output.
    Descriptor { descriptor: RawFd, name: String },
}

impl Target {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Descriptor { .. } => None,
        }
    }
}

impl From<&Path> for Target {
    fn from(path: &Path) -> Self {
        Self::Path(path.into())
    }
}
