//! A file that gets its name only when it is whole and on disk.
//!
//! If the file system supports unnamed files, the draft has no name until then, and so vanishes however the process
//! ends. Otherwise the draft has a hidden name in the folder of its final name. The hidden file is removed if the job
//! fails, but stays behind if the process is killed.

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

pub(super) fn folder_of(path: &Path) -> &Path {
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

    /// The same draft for another final name, which must be absolute and on the same file system.
    pub fn renamed(self, path: PathBuf) -> Self {
        Self { path, ..self }
    }

    /// Gives the file its final name. The file must have been synced. If it replaces an existing file, it gets the
    /// permissions of that file.
    pub fn publish(mut self) -> io::Result<()> {
        let folder = folder_of(&self.path);
        let hidden_name = match self.hidden_name.take() {
            Some(name) => name,
            None if os::link(&self.file, &self.path).is_ok() => return sync_folder(folder),
            // The name is probably taken. Only a rename replaces a file atomically, and a rename needs a first name.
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

    /// Copies the draft to a file with a hidden name. This is the last resort, for a file system that creates unnamed
    /// files but cannot link them.
    fn copy(&mut self) -> io::Result<Self> {
        let mut copy = Self::hidden(self.path.clone())?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy.file)?;
        os::sync(&copy.file)?;
        Ok(copy)
    }
}

/// Syncs a folder, so that a new name in it survives a crash. A folder without read permission cannot be opened, and is
/// left unsynced.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| os::sync(&folder))
}
