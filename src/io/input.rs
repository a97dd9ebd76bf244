//! Reading forward, from a file, a pipe or `-`, through whatever compression the content shows.
//!
//! Invariant: `offset` is the position of the window in the decompressed bytes, and nothing before it is kept.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::decompress::{self, Decoder, Packing};
use super::scratch::Scratch;
use super::{os, paths, pipe};
use crate::base::{Buf, Cancel, Error, Result};
use crate::options::Temporary;
use crate::proof::Place;

/// Something opened for reading.
#[derive(Clone)]
pub(crate) enum Source {
    /// It can be read anywhere, and more than once.
    Seekable(Arc<Scratch>),
    /// It is read once, from wherever it stands.
    Pipe { file: Arc<File>, name: String, past: Past },
}

/// Whether somebody has read from a source before us.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Past {
    Unread,
    PartlyRead,
    /// A pipe or a terminal does not tell.
    Unknown,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let is_standard = paths::is_dash(path);
        let name = if is_standard { "standard input".to_owned() } else { path.display().to_string() };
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
        // Files under /proc claim to be empty.
        if metadata.is_file() && metadata.len() > 0 && past == Past::Unread {
            Ok(Scratch::of_file(file, metadata.len(), name).into())
        } else {
            Ok(Self::Pipe { file: Arc::new(file), name, past })
        }
    }

    /// The same bytes, in temporary storage if they come from a pipe.
    pub fn rereadable(self, temporary: &Temporary, cancel: &Cancel) -> Result<Self> {
        if let Self::Seekable(_) = self {
            return Ok(self);
        }
        let (mut copy, mut input) = (Scratch::new(temporary)?, Input::new(self, cancel)?);
        while !input.ended {
            input.fill(Input::BLOCK)?;
            copy.append(input.window())?;
            input.consume(input.window().len());
        }
        copy.name = input.name;
        input.truncation.map_or(Ok(copy.into()), Err)
    }

    pub fn past(&self) -> Past {
        match self {
            Self::Seekable(_) => Past::Unread,
            Self::Pipe { past, .. } => *past,
        }
    }

    fn name(&self) -> &str {
        match self {
            Self::Seekable(bytes) => &bytes.name,
            Self::Pipe { name, .. } => name,
        }
    }
}

impl From<Scratch> for Source {
    fn from(bytes: Scratch) -> Self {
        Self::Seekable(Arc::new(bytes))
    }
}

/// The bytes before decompression. Its failures are our own errors, to tell them from a decoder's.
struct Raw {
    source: Source,
    position: Arc<AtomicU64>,
    cancel: Cancel,
}

impl Read for Raw {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let offset = self.position.load(Relaxed);
        let outcome = match &self.source {
            Source::Seekable(bytes) => {
                let len = (bytes.len() - offset).min(into.len() as u64) as usize;
                self.cancel.check().map_err(io::Error::other)?;
                bytes.read_at(offset, &mut into[..len]).map(|()| len)
            }
            Source::Pipe { file, .. } => pipe::read(file, into, &self.cancel),
        };
        let len = outcome.map_err(|error| io::Error::other(Error::io("read", self.source.name(), error)))?;
        self.position.store(offset + len as u64, Relaxed);
        Ok(len)
    }
}

/// A window that moves forward over decompressed bytes.
///
/// Compressed data that is cut ends the window like the end of the file, and sets `truncation`.
/// Whoever reads to the end must look at that.
pub(crate) struct Input {
    pub name: String,
    /// The offset of the window in the decompressed bytes.
    pub offset: u64,
    /// Whether the window reaches the end.
    pub ended: bool,
    pub truncation: Option<Error>,
    source: Source,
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

    pub fn new(source: Source, cancel: &Cancel) -> Result<Self> {
        let name = source.name().to_owned();
        let position = Arc::new(AtomicU64::new(0));
        let raw = Raw { source: source.clone(), position: Arc::clone(&position), cancel: cancel.clone() };
        let (decoder, packing) = decompress::decode(raw).map_err(|error| Error::io("read", &name, error))?;
        Ok(Self {
            name,
            offset: 0,
            ended: false,
            truncation: None,
            source,
            cancel: cancel.clone(),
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
            Source::Seekable(bytes) => Some(bytes),
            Source::Pipe { .. } => None,
        }
    }

    /// The same bytes from their start, if they can be read again. Those of a pipe can while the window holds them all.
    pub fn again(&self) -> Option<Source> {
        if let Some(bytes) = self.seekable() {
            return Some(Source::Seekable(Arc::clone(bytes)));
        }
        let is_all_here = self.offset == 0 && self.ended && self.truncation.is_none();
        is_all_here.then(|| Scratch::of_bytes(self.window(), self.name.clone()).into())
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// The file, if its bytes are those of the window, or else those in zstd frames (`true`).
    pub(super) fn unaltered(&self) -> Option<(&Arc<Scratch>, bool)> {
        let is_usable = !self.lines_end_in_cr && matches!(self.packing, None | Some(Packing::Zstd));
        Some((self.seekable().filter(|_| is_usable)?, self.packing.is_some()))
    }

    /// The size before decompression, or 0 for a pipe.
    pub fn total(&self) -> u64 {
        self.seekable().map_or(0, |bytes| bytes.len())
    }

    /// How much of `total` is read.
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

    /// Widens the window to `len` bytes, or to the end. While a pipe is idle it may settle for
    /// fewer, though for more than it had, so that a fault in what has arrived is found at once.
    pub fn fill(&mut self, len: usize) -> Result<()> {
        let had = self.window.len();
        if had >= len || self.ended {
            return Ok(());
        }
        self.buffer.copy_within(self.window.clone(), 0);
        self.window = 0..had;
        // The caller parses the window again each time, so a large one is worth waiting for.
        let may_settle = had < Self::BLOCK;
        while self.window.end < len && !self.ended && !(may_settle && self.window.end > had && self.is_idle()) {
            // Growing by steps keeps small inputs cheap.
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

    fn is_idle(&self) -> bool {
        matches!(&self.source, Source::Pipe { file, .. } if pipe::is_idle(file))
    }

    /// From now on, and in the window, carriage returns become line feeds.
    pub fn end_lines_at_carriage_returns(&mut self) -> Result<()> {
        self.lines_end_in_cr = true;
        self.translate_line_ends(self.window.start)
    }

    /// For a reader that stops early. If carriage returns were taken for line ends, a line feed in the rest
    /// of the file would show that they were none.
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

    /// Takes a decoder's failure. Only truncation lets the bytes before it be read.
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
