//! Buffered writing. The compression and the system calls can run on a second thread.

use super::output::Output;
use super::relay::{Consumer, WriteBehind};
use crate::base::{Buf, Result};

/// An output buffer. An encoder asks for [`Self::room`], stores whole words there, and then calls [`Self::keep`] with
/// the number of bytes that count.
#[derive(Default)]
pub(crate) struct Bytes {
    data: Buf<u8>,
    len: usize,
}

impl Bytes {
    /// Returns at least `len` writable bytes, which follow the bytes kept so far.
    #[inline(always)]
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        if self.data.len() - self.len < len {
            self.grow(len);
        }
        &mut self.data[self.len..]
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.data.pad(self.len + room.next_multiple_of(4096), 0);
    }

    /// Keeps the first `len` bytes of the room.
    #[inline]
    pub fn keep(&mut self, len: usize) {
        self.len += len;
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.keep(bytes.len());
    }
}

impl std::ops::Deref for Bytes {
    type Target = [u8];

    /// The bytes that are kept so far.
    #[inline]
    fn deref(&self) -> &[u8] {
        &self.data[..self.len]
    }
}

impl Consumer for Output {
    type Block = Bytes;

    fn consume(&mut self, block: &mut Bytes) -> Result<()> {
        let len = std::mem::take(&mut block.len);
        self.write(&block.data[..len])
    }
}

pub(crate) struct Stream {
    pub bytes: Bytes,
    output: WriteBehind<Output>,
}

impl Stream {
    const BLOCK: usize = 256 << 10;

    pub fn new(output: Output, threaded: bool) -> Result<Self> {
        Ok(Self {
            bytes: Bytes::default(),
            output: WriteBehind::new("frat-write", if threaded { 3 } else { 0 }, output)?,
        })
    }

    /// Writes the buffer out if it is full.
    #[inline]
    pub fn flush_if_full(&mut self) -> Result<()> {
        if self.bytes.len >= Self::BLOCK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.send(&mut self.bytes)
    }

    /// Returns the finished output, ready to be published.
    pub fn finish(mut self) -> Result<Output> {
        self.flush()?;
        let mut output = self.output.finish()?;
        output.finish()?;
        Ok(output)
    }
}
