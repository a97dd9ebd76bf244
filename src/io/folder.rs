//! A folder that gets its name only when all its files are whole and on disk.
//!
//! Each file is a [`Draft`] beside the future folder, and so leaves nothing behind if the job is killed. The folder is
//! made in the last moment under a hidden name. The files are moved into it, and then it is renamed.

use std::fs;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::draft::{Draft, folder_of, sync_folder};
use super::input::Input;
use super::os;
use super::output::Output;
use super::paths;
use crate::base::{Cancel, Error, Result};

pub(crate) struct DraftFolder {
    /// The final name, absolute and without links.
    path: PathBuf,
    /// What messages call the folder.
    name: String,
    files: Vec<(&'static str, Output)>,
}

impl DraftFolder {
    /// Fails at once if no folder could be made at `path`.
    pub fn new(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let resolved = paths::resolve_folder(path).and_then(|resolved| Draft::new(resolved.clone()).map(|_| resolved));
        Ok(Self { path: resolved.map_err(|error| Error::io("create", &name, error))?, name, files: Vec::new() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the output for a file of the folder, which is never compressed. The file is a part of the folder only
    /// after [`Self::add`].
    pub fn create(&self, file_name: &str) -> Result<Output> {
        Output::of_draft(Draft::new(self.path.clone()), Path::new(&self.name).join(file_name).display().to_string())
    }

    /// Takes an output from [`Self::create`], and returns the SHA-256 of its bytes.
    pub fn add(&mut self, file_name: &'static str, mut output: Output, cancel: &Cancel) -> Result<String> {
        output.finish()?;
        let written = output.read_back()?.expect("the files of a folder are drafts");
        self.files.push((file_name, output));
        let (_, hashing) = Input::hashed(&written, cancel)?;
        hashing.finish().map_err(|error| Error::io("read", &written.name(), error))
    }

    /// Gives the folder its name. If a folder has that name already, it is removed with all its files.
    pub fn publish(self) -> Result<()> {
        let Self { path, name, files } = self;
        let failed = |error| Error::io("write", &name, error);
        let hidden = hidden_folder(folder_of(&path)).map_err(failed)?;
        for (file_name, output) in files {
            output.publish_as(hidden.path().join(file_name))?;
        }
        move_into_place(hidden, &path).and_then(|()| sync_folder(folder_of(&path))).map_err(failed)
    }
}

fn hidden_folder(parent: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new().prefix(".frat-").permissions(fs::Permissions::from_mode(0o777)).tempdir_in(parent)
}

/// A folder that is replaced ends up under a hidden name, and dropping the `TempDir` of that name removes it.
fn move_into_place(new: TempDir, path: &Path) -> io::Result<()> {
    let Ok(replaced) = path.metadata() else { return fs::rename(&new, path) };
    // Some file systems have no modes.
    _ = fs::set_permissions(&new, replaced.permissions());
    if os::exchange(new.path(), path) {
        return Ok(());
    }
    // Without an atomic exchange, no folder has the name for a moment. Neither folder is ever seen in part.
    let aside = hidden_folder(folder_of(path))?;
    fs::rename(path, &aside)?;
    fs::rename(&new, path).inspect_err(|_| _ = fs::rename(aside.keep(), path))
}
