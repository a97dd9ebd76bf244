//! Pipes, sockets and terminals: files whose other end may keep us waiting for ever.
//!
//! No call here blocks for longer than [`PATIENCE`] without checking whether the job has been cancelled or the thread
//! has been abandoned.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use super::os::{self, Direction};
use super::thread;
use crate::base::{Cancel, cancelled};

pub(super) const PATIENCE: Duration = Duration::from_millis(50);

/// Fails if the job has been cancelled or this thread has been abandoned.
pub(crate) fn keep_waiting(cancel: &Cancel) -> io::Result<()> {
    let outcome = if thread::is_abandoned() { Err(cancelled()) } else { cancel.check() };
    outcome.map_err(io::Error::other)
}

fn wait(file: &File, direction: Direction, cancel: &Cancel) -> io::Result<()> {
    while !os::is_ready(file, direction, PATIENCE) {
        keep_waiting(cancel)?;
    }
    Ok(())
}

fn is_fifo(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| found.file_type().is_fifo())
}

fn is_null_device(file: &File) -> bool {
    let (Ok(found), Ok(null)) = (file.metadata(), Path::new("/dev/null").metadata()) else { return false };
    found.file_type().is_char_device() && found.rdev() == null.rdev()
}

/// Opens any file for reading. A named pipe opens at once, and the first read waits for its writer.
pub(super) fn open_for_reading(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(if is_fifo(path) { libc::O_NONBLOCK } else { 0 }).open(path)
}

/// Opens an existing file for writing. A named pipe opens once it has a reader.
pub(super) fn open_for_writing(path: &Path, cancel: &Cancel) -> io::Result<File> {
    let is_fifo = is_fifo(path);
    loop {
        match File::options().write(true).custom_flags(if is_fifo { libc::O_NONBLOCK } else { 0 }).open(path) {
            Err(error) if is_fifo && error.raw_os_error() == Some(libc::ENXIO) => keep_waiting(cancel)?,
            outcome => return outcome,
        }
        std::thread::sleep(PATIENCE / 10);
    }
}

pub(super) fn read(mut file: &File, into: &mut [u8], cancel: &Cancel) -> io::Result<usize> {
    loop {
        keep_waiting(cancel)?;
        wait(file, Direction::Read, cancel)?;
        match file.read(into) {
            Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) => {}
            outcome => return outcome,
        }
    }
}

/// Waits for up to [`PATIENCE`], and returns true if nothing arrives in that time.
pub(super) fn is_idle(file: &File) -> bool {
    !os::is_ready(file, Direction::Read, PATIENCE)
}

pub(super) struct PipeWriter {
    file: File,
    /// The most bytes that one call can be given without the risk that it blocks.
    chunk: usize,
    cancel: Cancel,
}

impl PipeWriter {
    /// `file` may share its flags with a descriptor of the host program, so it must not be made non-blocking. Where the
    /// system allows, a pipe is opened a second time with non-blocking flags of its own. Otherwise the file is written
    /// in pieces of `PIPE_BUF` bytes, which fit whenever a pipe is ready.
    pub fn new(file: File, cancel: &Cancel) -> Self {
        os::prevent_process_wide_sigpipe(&file);
        let (file, chunk) = match os::reopen_pipe_without_blocking(&file) {
            Some(non_blocking) => (non_blocking, usize::MAX),
            None if is_null_device(&file) => (file, usize::MAX),
            None => (file, libc::PIPE_BUF),
        };
        Self { file, chunk, cancel: cancel.clone() }
    }

    /// Writes all the bytes. Cancellation is noticed only while this call waits for a slow reader.
    pub fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            wait(&self.file, Direction::Write, &self.cancel)?;
            match os::write(&self.file, &bytes[..bytes.len().min(self.chunk)]) {
                Ok(written) => bytes = &bytes[written..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
