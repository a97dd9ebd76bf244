//! Reading forward, from a file, a pipe or `-`, through whatever compression the content shows.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::os;
use super::scratch::Scratch;
use crate::error::{Error, Place, Result};
use crate::memory::Buf;
use crate::monitor::Cancel;

/// Something opened for reading.
pub(crate) enum Source {
    /// It can be read anywhere, and more than once.
    Seekable(Arc<Scratch>),
    Pipe(File, String),
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let standard = path == Path::new("-");
        let name = if standard { "standard input".to_owned() } else { path.display().to_string() };
        let opened = if standard { os::duplicate(0) } else { File::open(path) };
        let failed = |error| Error::io("open", &name, error);
        let file = opened.map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        let at_start = || io::Seek::stream_position(&mut &file).is_ok_and(|position| position == 0);
        // Files under /proc claim to be empty.
        if metadata.is_file() && metadata.len() > 0 && at_start() {
            Ok(Scratch::of_file(file, name)?.into())
        } else {
            Ok(Self::Pipe(file, name))
        }
    }

    pub fn seekable(&self) -> Option<Arc<Scratch>> {
        match self {
            Self::Seekable(bytes) => Some(Arc::clone(bytes)),
            Self::Pipe(..) => None,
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
    read: Arc<AtomicU64>,
    cancel: Cancel,
}

impl Read for Raw {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let offset = self.read.load(Relaxed);
        let (outcome, name) = match &mut self.source {
            Source::Seekable(bytes) => {
                let len = (bytes.len() - offset).min(into.len() as u64) as usize;
                (bytes.read_at(offset, &mut into[..len]).map(|()| len), &bytes.name)
            }
            Source::Pipe(file, name) => loop {
                match os::wait_readable(file, &self.cancel).and_then(|()| file.read(into)) {
                    Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock) => {}
                    outcome => break (outcome, &*name),
                }
            },
        };
        let len = outcome.map_err(|error| io::Error::other(Error::io("read", name, error)))?;
        self.read.store(offset + len as u64, Relaxed);
        Ok(len)
    }
}

/// UTF-16, as Windows shells redirect output. Only comments can hold more than ASCII.
struct Utf16<R>(BufReader<R>, fn([u8; 2]) -> u16);

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        for (count, byte) in into.iter_mut().enumerate() {
            if self.0.fill_buf()?.is_empty() {
                return Ok(count);
            }
            let mut pair = [0; 2];
            self.0.read_exact(&mut pair)?;
            *byte = u8::try_from(self.1(pair)).ok().filter(u8::is_ascii).unwrap_or(b'?');
        }
        Ok(into.len())
    }
}

type Reader = Box<dyn Read + Send>;

/// Puts the right decoder around `raw`, and names it.
fn decode(mut raw: Raw) -> io::Result<(Reader, Option<&'static str>)> {
    let mut magic = Vec::new();
    raw.by_ref().take(6).read_to_end(&mut magic)?;
    let whole = Cursor::new(magic.clone()).chain(raw);
    let utf16 = |whole, order| -> io::Result<Reader> {
        let mut text = Utf16(BufReader::new(whole), order);
        text.read_exact(&mut [0])?;
        Ok(Box::new(text))
    };
    Ok(match magic[..] {
        [0x1f, 0x8b, ..] => (Box::new(flate2::read::MultiGzDecoder::new(whole)), Some("gzip")),
        [0xfd, b'7', b'z', b'X', b'Z', 0] => (Box::new(liblzma::read::XzDecoder::new_multi_decoder(whole)), Some("xz")),
        [b'B', b'Z', b'h', ..] => (Box::new(bzip2::read::MultiBzDecoder::new(whole)), Some("bzip2")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            (Box::new(zstd::Decoder::new(whole)?), Some("zstd"))
        }
        [0xff, 0xfe, ..] => (utf16(whole, u16::from_le_bytes)?, Some("UTF-16")),
        [0xfe, 0xff, ..] => (utf16(whole, u16::from_be_bytes)?, Some("UTF-16")),
        _ => (Box::new(whole), None),
    })
}

/// A window that moves forward over decompressed bytes.
pub(crate) struct Input {
    pub name: String,
    /// The name of the compression, if there is one.
    pub packing: Option<&'static str>,
    /// The size before decompression, or 0 for a pipe.
    pub total: u64,
    /// The offset of the window in the decompressed bytes.
    pub offset: u64,
    /// Whether the window reaches the end.
    pub ended: bool,
    reader: Reader,
    read: Arc<AtomicU64>,
    buffer: Buf<u8>,
    window: std::ops::Range<usize>,
}

impl Input {
    pub const BLOCK: usize = 128 << 10;

    pub fn new(source: Source, cancel: &Cancel) -> Result<Self> {
        let (name, total) = match &source {
            Source::Seekable(bytes) => (bytes.name.clone(), bytes.len()),
            Source::Pipe(_, name) => (name.clone(), 0),
        };
        let read = Arc::new(AtomicU64::new(0));
        let raw = Raw { source, read: Arc::clone(&read), cancel: cancel.clone() };
        let (reader, packing) = decode(raw).map_err(|error| Error::io("read", &name, error))?;
        Ok(Self { name, packing, total, offset: 0, ended: false, reader, read, buffer: Buf::new(), window: 0..0 })
    }

    pub fn window(&self) -> &[u8] {
        &self.buffer[self.window.clone()]
    }

    pub fn consume(&mut self, len: usize) {
        self.window.start += len;
        self.offset += len as u64;
    }

    /// How much of `total` is read.
    pub fn progress(&self) -> u64 {
        self.read.load(Relaxed)
    }

    /// Widens the window to `len` bytes, or to the end.
    pub fn fill(&mut self, len: usize) -> Result<()> {
        if self.window.len() >= len || self.ended {
            return Ok(());
        }
        self.buffer.copy_within(self.window.clone(), 0);
        self.window = 0..self.window.len();
        while self.window.end < len && !self.ended {
            // Growing by steps keeps small inputs cheap.
            self.buffer.pad(len.min(2 * self.window.end + 4096), 0);
            let end = len.min(self.buffer.len());
            match self.reader.read(&mut self.buffer[self.window.end..end]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.window.end += count,
                Err(error) => return Err(error.downcast().unwrap_or_else(|error| self.damaged(&error))),
            }
        }
        Ok(())
    }

    fn damaged(&self, error: &io::Error) -> Error {
        let packing = self.packing.unwrap_or("input");
        let cause = match error.kind() {
            io::ErrorKind::UnexpectedEof => format!("the {packing} data is truncated"),
            _ => format!("the {packing} data is damaged: {error}"),
        };
        Error::malformed(cause).at(Place::Byte(self.offset + self.window.len() as u64)).in_file(&self.name)
    }

    /// Hands all that is left to `take`, in blocks.
    pub fn drain(&mut self, mut take: impl FnMut(&Self) -> Result<()>) -> Result<()> {
        while !(self.ended && self.window.is_empty()) {
            self.fill(Self::BLOCK)?;
            take(self)?;
            self.consume(self.window.len());
        }
        Ok(())
    }
}
