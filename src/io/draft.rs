//! A file that gets its name only when it is whole and on disk.
//!
//! Where the file system allows, it has no name until then, and vanishes however the process ends.
//! Elsewhere it has a hidden name beside its final one, which is removed on failure but not by a kill.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::os;

pub(super) struct Draft {
    pub file: File,
    hidden_name: Option<TempPath>,
    /// The final name, absolute and without links.
    path: PathBuf,
}

fn hidden_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".frat-").permissions(fs::Permissions::from_mode(0o666));
    builder
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Draft {
    pub fn new(path: PathBuf) -> io::Result<Self> {
        match os::unnamed_file(folder_of(&path)) {
            Some(file) => Ok(Self { file, hidden_name: None, path }),
            None => Self::hidden(path),
        }
    }

    /// An empty draft for the same final name.
    pub fn another(&self) -> io::Result<Self> {
        Self::new(self.path.clone())
    }

    fn hidden(path: PathBuf) -> io::Result<Self> {
        let (file, name) = hidden_names().tempfile_in(folder_of(&path))?.into_parts();
        Ok(Self { file, hidden_name: Some(name), path })
    }

    /// Gives the file, which must have been synced, its name. It takes over the permissions of a file that it replaces.
    pub fn publish(mut self) -> io::Result<()> {
        let folder = folder_of(&self.path);
        let hidden_name = match self.hidden_name.take() {
            Some(name) => name,
            None if os::link(&self.file, &self.path).is_ok() => return sync_folder(folder),
            // The name is taken, and only a rename can replace a file in one step.
            None => match hidden_names().make_in(folder, |name| os::link(&self.file, name)) {
                Ok(linked) => linked.into_temp_path(),
                Err(_) => return self.copy()?.publish(),
            },
        };
        if let Ok(replaced) = self.path.metadata() {
            fs::set_permissions(&hidden_name, replaced.permissions())?;
        }
        hidden_name.persist(&self.path)?;
        sync_folder(folder)
    }

    /// The last resort, for a file system that makes unnamed files but does not link them.
    fn copy(&mut self) -> io::Result<Self> {
        let mut copy = Self::hidden(self.path.clone())?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy.file)?;
        os::sync(&copy.file)?;
        Ok(copy)
    }
}

/// Makes a new name last. A folder that we may write to but not read cannot be synced.
fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| os::sync(&folder))
}
