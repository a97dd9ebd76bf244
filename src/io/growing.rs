//! Reading a regular file while a solver in another process is still writing it.
//!
//! The reader treats the file like a pipe: at the end of the bytes so far it waits for more, until it is told that the
//! solver has ended. Unlike a pipe, the file never makes the solver wait, and suits every solver.
//!
//! A solver may also go back and change its file, or put another file in its place. That cannot make a verdict wrong,
//! since the verdict is about the bytes that were read. But it can make a right proof fail, so
//! [`GrowingFile::has_changed`] tells whether the finished file deserves a second reading.

use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use flate2::Crc;

use super::pipe;
use super::scratch::Scratch;
use crate::base::{Cancel, Error, Result, Status, lock};

/// How often a reader looks for new bytes. The solver's end wakes the reader at once.
const INTERVAL: Duration = Duration::from_millis(5);

pub(crate) struct GrowingFile {
    /// The file need not exist until the solver has ended.
    pub path: PathBuf,
    pub name: String,
    file: OnceLock<File>,
    /// `None` while the solver runs. Afterwards it says whether the file is still worth reading.
    is_wanted: Mutex<Option<bool>>,
    ended: Condvar,
    /// The checksum and the number of the bytes that have been read.
    read: Mutex<(Crc, u64)>,
}

impl GrowingFile {
    pub fn new(path: PathBuf, name: &str) -> Self {
        let (file, is_wanted, ended, read) = Default::default();
        Self { path, name: name.to_owned(), file, is_wanted, ended, read }
    }

    /// Says that the solver has ended. Unless the file `is_wanted`, its reader then fails at once.
    pub fn end(&self, is_wanted: bool) {
        *lock(&self.is_wanted) = Some(is_wanted);
        self.ended.notify_all();
    }

    /// Waits for up to `patience` for the solver to end, and returns what [`Self::end`] was told.
    fn wait(&self, patience: Duration) -> Option<bool> {
        let waited = self.ended.wait_timeout_while(lock(&self.is_wanted), patience, |state| state.is_none());
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// Waits briefly, and returns whether the solver has ended.
    pub fn has_ended(&self) -> bool {
        self.wait(INTERVAL).is_some()
    }

    /// Like [`Self::has_ended`], but fails if the file is no longer wanted.
    pub(super) fn is_complete(&self, patience: Duration) -> Result<bool> {
        match self.wait(patience) {
            Some(false) => Err(Error::new(Status::NoRefutation, "the solver claims no refutation")),
            state => Ok(state.is_some()),
        }
    }

    /// The file, once the solver has created it.
    pub(super) fn file(&self) -> Option<&File> {
        if self.file.get().is_none() && self.exists() {
            _ = File::open(&self.path).map(|file| self.file.set(file));
        }
        self.file.get()
    }

    pub fn exists(&self) -> bool {
        self.path.is_file()
    }

    /// Whether all bytes so far have been read, and the solver neither writes more nor ends within a moment.
    pub(super) fn is_idle(&self) -> bool {
        let is_all_read =
            || self.file().and_then(|file| file.metadata().ok()).is_some_and(|found| found.len() <= lock(&self.read).1);
        is_all_read() && !self.has_ended() && is_all_read()
    }

    /// Reads the next bytes. Returns 0 only at the end of the complete file.
    pub(super) fn read(&self, into: &mut [u8], cancel: &Cancel) -> io::Result<usize> {
        let mut patience = Duration::ZERO;
        loop {
            pipe::keep_waiting(cancel)?;
            let is_complete = self.is_complete(patience).map_err(io::Error::other)?;
            let (checksum, offset) = &mut *lock(&self.read);
            let len = match self.file() {
                Some(file) => file.read_at(into, *offset)?,
                None if is_complete => return Err(io::ErrorKind::NotFound.into()),
                None => 0,
            };
            if len > 0 || is_complete {
                checksum.update(&into[..len]);
                *offset += len as u64;
                return Ok(len);
            }
            patience = INTERVAL;
        }
    }

    /// The file that is at the path now that the solver has ended.
    pub fn finished(&self) -> Result<Scratch> {
        let file = File::open(&self.path).map_err(|error| Error::io("open", &self.name, error))?;
        Scratch::of_whole_file(file, self.name.clone())
    }

    /// Whether the finished file is another file than the one that was read, or does not begin with the same bytes.
    pub fn has_changed(&self) -> Result<bool> {
        let identity = |found: io::Result<std::fs::Metadata>| found.ok().map(|found| (found.dev(), found.ino()));
        let is_same_file = self.file.get().and_then(|file| identity(file.metadata())) == identity(self.path.metadata());
        let (checksum, len) = &*lock(&self.read);
        Ok(!is_same_file || self.finished()?.checksum(*len)? != Some(checksum.sum()))
    }
}
