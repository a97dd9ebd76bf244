//! A regular file that is written in place, and that others may write too.
//!
//! The file may hold earlier data, be open for appending, or be the solver's standard output. So this module records
//! the ranges that it has written and a checksum of their bytes, and reads back only those ranges.

use std::fs::File;
use std::io::{self, Seek};

use flate2::Crc;

use super::os;
use super::scratch::{Extents, Scratch};
use crate::base::{Error, Result, Status};

pub(super) struct SharedFile {
    pub file: File,
    extents: Extents,
    checksum: Crc,
}

impl SharedFile {
    pub fn new(file: File) -> Self {
        Self { file, extents: Extents::default(), checksum: Crc::new() }
    }

    pub fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        while !bytes.is_empty() {
            let len = os::write(&self.file, bytes)?;
            // When appending, only the position after a write tells where its bytes went.
            let end = self.file.stream_position()?;
            self.extents.push(end.saturating_sub(len as u64), len as u64);
            bytes = &bytes[len..];
        }
        Ok(())
    }

    pub fn into_written(self, name: String) -> Written {
        // The descriptor may be open for writing only.
        let readable = os::reopen_for_reading(&self.file).unwrap_or(self.file);
        Written { bytes: Scratch::of_extents(readable, self.extents, name), checksum: Some(self.checksum.sum()) }
    }
}

/// The bytes of a finished output, to be read back.
pub(crate) struct Written {
    pub bytes: Scratch,
    /// `None` for private storage, which nobody else can change.
    pub(super) checksum: Option<u32>,
}

impl Written {
    /// Fails if the file no longer holds what was written, for example because two runs have written to the same path.
    pub fn expect_unchanged(&self) -> Result<()> {
        if self.checksum.is_none() || self.checksum == self.bytes.checksum(self.bytes.len())? {
            return Ok(());
        }
        Err(Error::new(Status::Io, "the proof was changed after it was written").in_file(&self.bytes.name))
    }
}
