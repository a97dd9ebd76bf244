//! Reading FRAT from its end.
//!
//! A step's start can be recognised from the bytes around it. So each block is cut at its first
//! step and parsed forward, and the caller walks the batch from last to first. The piece before
//! the cut is read again with the next block. Every block must end exactly where a step ends,
//! which makes the result equal to that of reading forward.

use super::frat::starts_step;
use super::reader::{Reader, Syntax, accept_cut};
use super::window::Window;
use crate::batch::Batch;
use crate::error::{Error, Result};
use crate::io::{Input, Scratch, Stored, StoredReader};
use crate::memory::Buf;
use crate::monitor::{Cancel, Monitor};
use crate::settings::{Dialect, Encoding, Temporary};

const FRAT: Syntax = Syntax::Proof(Dialect::Frat);

/// A step of more bytes than this may be past a limit. Only reading forward finds that without holding all of it.
const GIANT_STEP: u64 = 1 << 26;

/// A FRAT proof that can be read in both directions.
#[derive(Clone)]
pub(crate) struct StoredFrat {
    pub stored: Stored,
    encoding: Encoding,
    salvage: bool,
    cancel: Cancel,
}

impl StoredFrat {
    /// Uses the file behind an unconsumed `input` where it lies, or else unpacks it into temporary storage.
    pub(super) fn new(
        input: Input,
        encoding: Encoding,
        salvage: bool,
        temporary: &Temporary,
        monitor: &Monitor,
    ) -> Result<Self> {
        let stored = match Stored::in_place(&input)? {
            Some(stored) => stored,
            None => unpack(input, encoding, salvage, temporary, monitor)?,
        };
        let mut proof = Self { stored, encoding, salvage, cancel: monitor.cancel.clone() };
        if salvage && let Some((whole_len, cut)) = find_cut(proof.forward()?)? {
            accept_cut(cut, true, monitor)?;
            proof.stored.truncate(whole_len);
        }
        Ok(proof)
    }

    pub fn forward(&self) -> Result<Reader> {
        Ok(Reader::new(self.stored.forward(&self.cancel)?, FRAT, self.encoding, self.salvage))
    }

    /// Starts before the steps of a batch whose `progress` was `done`, or with 0 at the end.
    pub fn backward(&self, done: u64) -> BackwardReader {
        BackwardReader {
            proof: self.clone(),
            bytes: self.stored.reader(),
            end: self.stored.len() - done,
            buffer: Buf::new(),
            is_within_limits: false,
            block: Input::BLOCK / 4,
        }
    }
}

/// Reads all the steps. If the file ends inside one, returns the length before that, and the error that says so.
fn find_cut(mut reader: Reader) -> Result<Option<(u64, Error)>> {
    let mut batch = Batch::default();
    while reader.fill(&mut batch)? {}
    Ok(reader.cut().map(|cut| (reader.windows.input.offset, cut.clone())))
}

fn unpack(
    mut input: Input,
    encoding: Encoding,
    salvage: bool,
    temporary: &Temporary,
    monitor: &Monitor,
) -> Result<Stored> {
    let mut copy = Scratch::new(temporary)?;
    let (mut step_len, mut longest_allowed) = (0, GIANT_STEP);
    while !(input.ended && input.window().is_empty()) {
        monitor.tick("reading", input.progress(), input.total())?;
        input.fill(Input::BLOCK)?;
        let block = input.window();
        copy.append(block)?;
        step_len = if first_step(block, encoding).is_some() { 0 } else { step_len + block.len() as u64 };
        input.consume(block.len());
        if step_len > longest_allowed {
            let so_far = Stored::plain(copy, &input.name);
            find_cut(Reader::new(so_far.forward(&monitor.cancel)?, FRAT, encoding, true))?;
            copy = so_far.into_scratch();
            longest_allowed *= 2;
        }
    }
    if let Some(cut) = input.truncation.take() {
        accept_cut(cut, salvage, monitor)?;
    }
    Ok(Stored::plain(copy, &input.name))
}

/// The places of its steps are right for binary proofs only; in text, line numbers are unknown.
pub(crate) struct BackwardReader {
    proof: StoredFrat,
    bytes: StoredReader,
    /// Everything from here on has been delivered.
    end: u64,
    buffer: Buf<u8>,
    /// Whether the proof has been read forward, for the sake of a giant step.
    is_within_limits: bool,
    pub(super) block: usize,
}

impl BackwardReader {
    /// Refills `batch` with the steps before those delivered so far, or returns false at the start.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let (encoding, mut size) = (self.proof.encoding, self.block as u64);
        while self.end > 0 {
            if size > GIANT_STEP && !std::mem::replace(&mut self.is_within_limits, true) {
                find_cut(self.proof.forward()?)?;
            }
            let start = self.end.saturating_sub(size);
            let len = (self.end - start) as usize;
            self.buffer.pad(len, 0);
            let bytes = &mut self.buffer[..len];
            self.bytes.read_at(start, bytes)?;
            let Some(cut) = (if start == 0 { Some(0) } else { first_step(bytes, encoding) }) else {
                size *= 2;
                continue;
            };
            self.end = start + cut as u64;
            let mut window = Window { bytes: &bytes[cut..], offset: self.end, line: 1, last: true };
            let stored = &self.proof.stored;
            FRAT.parse(encoding, &mut window, batch).map_err(|fault| fault.into_error().moved_to(&stored.name))?;
            batch.progress = stored.len() - self.end;
            return Ok(true);
        }
        Ok(false)
    }
}

/// A step starts after a zero byte or a line feed, where a letter other than `l` follows.
fn first_step(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let is_text = encoding == Encoding::Text;
    let mut starts = memchr::memchr_iter(if is_text { b'\n' } else { 0 }, bytes).map(|end| end + 1);
    starts.find(|&start| {
        let letter = bytes[start..].iter().find(|&&byte| !(is_text && matches!(byte, b' ' | b'\t' | b'\r')));
        letter.is_some_and(|&letter| starts_step(letter))
    })
}
