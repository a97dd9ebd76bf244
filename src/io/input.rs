//! Reading forward from a file, a pipe or `-`. Compressed data is recognised by its first bytes and decompressed.
//!
//! Invariant: `offset` is the position of the window in the decompressed bytes, and the bytes before the window are no
//! longer available.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::decompress::{self, Decoder, Packing};
use super::digest::Hashing;
use super::endpoints::Source;
use super::growing::GrowingFile;
use super::scratch::{Follower, Scratch, Temporary};
use super::{os, paths, pipe};
use crate::base::{Buf, Cancel, Error, Monitor, Result};
use crate::proof::Place;

/// A source that has been opened.
#[derive(Clone)]
enum Opened {
    /// These bytes can be read at any offset, and more than once.
    Seekable(Arc<Scratch>),
    /// This file can be read only once, starting at its current position.
    Pipe {
        file: Arc<File>,
        past: Past,
    },
    Growing(Arc<GrowingFile>),
}

/// Whether somebody has read from a source before us.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Past {
    Unread,
    PartlyRead,
    /// A pipe or a terminal has no position that would show it.
    Unknown,
}

impl Opened {
    fn new(source: &Source) -> Result<Self> {
        let path = match source {
            Source::Stored(bytes) => return Ok(Self::Seekable(Arc::clone(bytes))),
            Source::Growing(file) => return Ok(Self::Growing(Arc::clone(file))),
            Source::Path(path) => path,
        };
        let (name, is_standard) = (source.name(), paths::is_dash(path));
        let failed = |error| Error::io("open", &name, error);
        let opened = if is_standard { os::duplicate(libc::STDIN_FILENO) } else { pipe::open_for_reading(path) };
        let mut file = opened.map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        let past = match file.stream_position() {
            Ok(0) => Past::Unread,
            Ok(_) => Past::PartlyRead,
            Err(_) => Past::Unknown,
        };
        // Files under /proc report the length 0 although they have content, so an empty file is read like a pipe.
        if metadata.is_file() && metadata.len() > 0 && past == Past::Unread {
            Ok(Self::Seekable(Arc::new(Scratch::of_file(file, metadata.len(), name))))
        } else {
            os::enlarge_pipe(&file);
            Ok(Self::Pipe { file: Arc::new(file), past })
        }
    }
}

impl Source {
    /// Returns a source with the same content that can be read more than once. The content of a pipe is copied to
    /// temporary storage.
    pub fn rereadable(&self, temporary: &Temporary, cancel: &Cancel) -> Result<Self> {
        let input = Input::new(self, cancel)?;
        if let Some(bytes) = input.seekable() {
            return Ok(Self::Stored(Arc::clone(bytes)));
        }
        let mut copy = Scratch::new(temporary)?;
        input.copy_rest(|block| copy.append(block))?;
        copy.name = self.name();
        Ok(copy.into())
    }
}

/// Reads the bytes of a source before decompression. A failure is wrapped in this library's [`Error`], so that
/// [`Input::stop_at`] can tell it from a failure of the decoder.
#[derive(Clone)]
pub(crate) struct Raw {
    source: Opened,
    name: String,
    position: Arc<AtomicU64>,
    cancel: Cancel,
}

impl Raw {
    fn new(source: &Source, cancel: &Cancel) -> Result<Self> {
        Ok(Self { source: Opened::new(source)?, name: source.name(), position: Arc::default(), cancel: cancel.clone() })
    }
}

impl Read for Raw {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let offset = self.position.load(Relaxed);
        let outcome = match &self.source {
            Opened::Seekable(bytes) => {
                let len = (bytes.len() - offset).min(into.len() as u64) as usize;
                self.cancel.check().map_err(io::Error::other)?;
                bytes.read_at(offset, &mut into[..len]).map(|()| len)
            }
            Opened::Pipe { file, .. } => pipe::read(file, into, &self.cancel),
            Opened::Growing(file) => file.read(into, &self.cancel),
        };
        let len = outcome.map_err(|error| io::Error::other(Error::io("read", &self.name, error)))?;
        self.position.store(offset + len as u64, Relaxed);
        Ok(len)
    }
}

/// A window that moves forward over decompressed bytes.
///
/// If compressed data is truncated, the window ends as it would at the end of the file, and `truncation` is set. So a
/// caller that reads to the end must check `truncation`.
pub(crate) struct Input {
    pub name: String,
    /// The offset of the window in the decompressed bytes.
    pub offset: u64,
    /// Whether the window reaches the end of the input.
    pub ended: bool,
    pub truncation: Option<Error>,
    source: Opened,
    cancel: Cancel,
    packing: Option<Packing>,
    /// Whether each carriage return is handed on as a line feed.
    lines_end_in_cr: bool,
    decoder: Decoder,
    /// How many bytes of the source the decoder has taken.
    position: Arc<AtomicU64>,
    buffer: Buf<u8>,
    window: std::ops::Range<usize>,
}

impl Input {
    pub const BLOCK: usize = 128 << 10;

    pub fn new(source: &Source, cancel: &Cancel) -> Result<Self> {
        let raw = Raw::new(source, cancel)?;
        Self::decoding(raw.clone(), raw)
    }

    /// Like [`Self::new`]. The second value gives the SHA-256 of the source's bytes before decompression, once the
    /// input is no longer read.
    pub fn hashed(source: &Source, cancel: &Cancel) -> Result<(Self, Hashing<Raw>)> {
        let raw = Raw::new(source, cancel)?;
        let hashing = Hashing::new(raw.clone());
        Ok((Self::decoding(raw, hashing.clone())?, hashing))
    }

    /// `reader` must read through a clone of `raw`.
    fn decoding(raw: Raw, reader: impl Read + Send + 'static) -> Result<Self> {
        let Raw { source, name, position, cancel } = raw;
        let (decoder, packing) = decompress::decode(reader).map_err(|error| Error::io("read", &name, error))?;
        Ok(Self {
            name,
            offset: 0,
            ended: false,
            truncation: None,
            source,
            cancel,
            packing,
            lines_end_in_cr: false,
            decoder,
            position,
            buffer: Buf::new(),
            window: 0..0,
        })
    }

    /// The file, if it can be read again.
    pub fn seekable(&self) -> Option<&Arc<Scratch>> {
        match &self.source {
            Opened::Seekable(bytes) => Some(bytes),
            Opened::Pipe { .. } | Opened::Growing(_) => None,
        }
    }

    /// If the source is a plain file that a solver is still writing, hands that file to `follower` and waits until the
    /// file is complete. It is then seekable, and so can be read in place. Returns `follower` if it was not called.
    pub fn await_whole_file(&mut self, follower: Option<Follower>, monitor: &Monitor) -> Result<Option<Follower>> {
        let Opened::Growing(growing) = &self.source else { return Ok(follower) };
        let Some(file) = growing.file().filter(|_| self.packing.is_none() && !self.lines_end_in_cr) else {
            return Ok(follower);
        };
        follower.zip(file.try_clone().ok()).into_iter().for_each(|(follower, file)| follower(file));
        while !growing.is_complete(pipe::PATIENCE)? {
            monitor.tick("reading", file.metadata().map_or(0, |found| found.len()), 0)?;
        }
        self.source = Opened::Seekable(Arc::new(growing.finished()?));
        Ok(None)
    }

    /// Returns a source from which the same bytes can be read again from their start, if that is possible. For a pipe
    /// it is possible only while the window holds the whole content.
    pub fn again(&self) -> Option<Source> {
        if let Some(bytes) = self.seekable() {
            return Some(Source::Stored(Arc::clone(bytes)));
        }
        let is_all_here = self.offset == 0 && self.ended && self.truncation.is_none();
        is_all_here.then(|| Scratch::of_bytes(self.window(), self.name.clone()).into())
    }

    /// Whether somebody had read from the source before it was opened here.
    pub fn past(&self) -> Past {
        match self.source {
            Opened::Seekable(_) | Opened::Growing(_) => Past::Unread,
            Opened::Pipe { past, .. } => past,
        }
    }

    /// Passes all remaining bytes to `take`, block by block. Fails if compressed data is truncated.
    pub fn copy_rest(mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        while !self.ended || !self.window.is_empty() {
            self.fill(Self::BLOCK)?;
            take(self.window())?;
            self.consume(self.window.len());
        }
        self.truncation.map_or(Ok(()), Err)
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// Returns the file if it can be read in place, and whether it is compressed with zstd. The file must be seekable
    /// and either plain or zstd, and its line ends must not need translation.
    pub(super) fn unaltered(&self) -> Option<(&Arc<Scratch>, bool)> {
        let is_usable = !self.lines_end_in_cr && matches!(self.packing, None | Some(Packing::Zstd));
        Some((self.seekable().filter(|_| is_usable)?, self.packing.is_some()))
    }

    /// The size before decompression, or 0 for a pipe.
    pub fn total(&self) -> u64 {
        self.seekable().map_or(0, |bytes| bytes.len())
    }

    /// How many bytes have been read from the source, counted before decompression like [`Self::total`].
    pub fn progress(&self) -> u64 {
        self.position.load(Relaxed)
    }

    pub fn window(&self) -> &[u8] {
        &self.buffer[self.window.clone()]
    }

    pub fn consume(&mut self, len: usize) {
        debug_assert!(len <= self.window.len());
        self.window.start += len;
        self.offset += len as u64;
    }

    /// Widens the window to `len` bytes, or to the end of the input. If the bytes are slow to come, the window may stay
    /// shorter, though it grows by at least one byte. This lets the caller work on the bytes that have arrived, or find
    /// an error in them, without waiting for their writer.
    pub fn fill(&mut self, len: usize) -> Result<()> {
        let had = self.window.len();
        if had >= len || self.ended {
            return Ok(());
        }
        self.buffer.copy_within(self.window.clone(), 0);
        self.window = 0..had;
        // The caller parses the window from its start after each call. For a large window, waiting is cheaper than
        // parsing it again for every few bytes.
        let (may_settle, start) = (had < Self::BLOCK, Instant::now());
        while self.window.end < len && !self.ended && !(may_settle && self.window.end > had && self.is_slow(start)) {
            // The buffer grows gradually, so that a small input does not pay for a whole block.
            self.buffer.pad(len.min(2 * self.window.end + 4096), 0);
            let (start, end) = (self.window.end, len.min(self.buffer.len()));
            match self.decoder.read(&mut self.buffer[start..end]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.window.end += count,
                Err(error) => self.stop_at(error)?,
            }
            if self.lines_end_in_cr {
                self.translate_line_ends(start)?;
            }
        }
        Ok(())
    }

    /// Waits briefly for further bytes. Returns true if none come, or if they have been trickling in since `start`.
    fn is_slow(&self, start: Instant) -> bool {
        let has_waited = || start.elapsed() > pipe::PATIENCE;
        match &self.source {
            Opened::Seekable(_) => false,
            Opened::Pipe { file, .. } => has_waited() || pipe::is_idle(file),
            Opened::Growing(file) => has_waited() || file.is_idle(),
        }
    }

    /// Turns carriage returns into line feeds, both in the current window and in all later bytes.
    pub fn end_lines_at_carriage_returns(&mut self) -> Result<()> {
        self.lines_end_in_cr = true;
        self.translate_line_ends(self.window.start)
    }

    pub fn has_lines_that_end_in_cr(&self) -> bool {
        self.lines_end_in_cr
    }

    /// For a reader that stops before the end of the file. If carriage returns have been taken for line ends, reads the
    /// rest of the file and fails at a line feed, which would show that this guess was wrong.
    pub fn expect_same_line_ends_to_end(&mut self) -> Result<()> {
        while self.lines_end_in_cr && !self.ended {
            self.consume(self.window.len());
            self.fill(Self::BLOCK)?;
        }
        Ok(())
    }

    fn translate_line_ends(&mut self, start: usize) -> Result<()> {
        let fresh = &mut self.buffer[start..self.window.end];
        if let Some(index) = memchr::memchr(b'\n', fresh) {
            let place = Place::Byte(self.offset + (start - self.window.start + index) as u64);
            let cause = "the lines so far ended in carriage returns, but here is a line feed; use one kind of line end";
            return Err(Error::malformed(cause).at(place).in_file(&self.name));
        }
        fresh.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(())
    }

    /// Handles an error from the decoder. Truncation is recorded in `truncation` and ends the input, so that the bytes
    /// before it can still be read. Any other error is returned.
    fn stop_at(&mut self, error: io::Error) -> Result<()> {
        let error = match error.downcast::<Error>() {
            Ok(ours) => return Err(ours),
            Err(error) => error,
        };
        let packing = self.packing.map_or("input", Packing::name);
        let place = Place::Byte(self.offset + self.window.len() as u64);
        let located = |error: Error| error.at(place).in_file(&self.name);
        if error.kind() == io::ErrorKind::UnexpectedEof {
            self.truncation = Some(located(Error::malformed(format!("the {packing} data is truncated"))));
            self.ended = true;
            Ok(())
        } else if decompress::lacked_memory(&error) {
            Err(located(Error::exhausted(format!("out of memory for the {packing} data: {error}"))))
        } else {
            Err(located(Error::malformed(format!("the {packing} data is damaged: {error}"))))
        }
    }
}
