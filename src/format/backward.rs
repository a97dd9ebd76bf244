//! Reading FRAT from its end.
//!
//! A step's start can be recognised from the bytes around it. So each block is cut at its first
//! step and parsed forward, and the caller walks the batch from last to first. The piece before
//! the cut is read again with the next block. Every block must end exactly where a step ends,
//! which makes the result equal to that of reading forward.

use super::frat::starts_step;
use super::reader::{Syntax, Window};
use crate::batch::Batch;
use crate::error::Result;
use crate::io::{Input, Stored};
use crate::memory::Buf;
use crate::options::{Dialect, Encoding};

type ReadAt = Box<dyn FnMut(u64, &mut [u8]) -> Result<()> + Send>;

/// The places of its steps are right for binary proofs only; in text, line numbers are unknown.
pub(crate) struct BackwardReader {
    read_at: ReadAt,
    name: String,
    encoding: Encoding,
    len: u64,
    /// Everything from here on has been delivered.
    end: u64,
    buffer: Buf<u8>,
    pub(super) block: usize,
}

impl BackwardReader {
    pub fn new(stored: &Stored, encoding: Encoding) -> Self {
        let (read_at, name, len) = (Box::new(stored.reader()), stored.name.clone(), stored.len());
        Self { read_at, name, encoding, len, end: len, buffer: Buf::new(), block: Input::BLOCK / 4 }
    }

    /// Starts before the steps of a batch whose `progress` was `done`.
    pub fn resumed(self, done: u64) -> Self {
        Self { end: self.len - done, ..self }
    }

    /// Refills `batch` with the steps before those delivered so far, or returns false at the start.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let mut size = self.block as u64;
        while self.end > 0 {
            let start = self.end.saturating_sub(size);
            let len = (self.end - start) as usize;
            self.buffer.pad(len, 0);
            let bytes = &mut self.buffer[..len];
            (self.read_at)(start, bytes)?;
            let Some(cut) = (if start == 0 { Some(0) } else { first_step(bytes, self.encoding) }) else {
                size *= 2;
                continue;
            };
            self.end = start + cut as u64;
            let mut window = Window { bytes: &bytes[cut..], offset: self.end, line: 1, last: true };
            window
                .parse(Syntax::Proof(Dialect::Frat), self.encoding, batch)
                .map_err(|error| error.in_file(&self.name))?;
            batch.progress = self.len - self.end;
            return Ok(true);
        }
        Ok(false)
    }
}

/// A step starts after a zero byte or a line end, where a letter other than `l` follows.
fn first_step(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let (one, other) = if encoding == Encoding::Text { (b'\n', b'\r') } else { (0, 0) };
    memchr::memchr2_iter(one, other, bytes).map(|end| end + 1).find(|&start| {
        let mut letters = bytes[start..].iter().skip_while(|&&byte| one != 0 && matches!(byte, b' ' | b'\t'));
        letters.next().is_some_and(|&letter| starts_step(letter))
    })
}
