//! Reading FRAT or LRAT from its end.
//!
//! A step's start can be recognised from the bytes around it. So each block is cut at its first
//! step and parsed forward, and the caller walks the batch from last to first. The piece before
//! the cut is read again with the next block. Every block must end exactly where a step ends,
//! which makes the result equal to that of reading forward.

use std::sync::Arc;

use super::decoding::Decoding;
use super::form::Form;
use super::reader::{Reader, accept_cut};
use super::window::Window;
use super::{frat, lrat};
use crate::base::{Buf, Cancel, Error, Monitor, Result};
use crate::io::{Fill, Input, Scratch, Stored, StoredReader, Temporary};
use crate::options::Dialect;
use crate::proof::Batch;

/// A step of more bytes than this may be past a limit. Only reading forward finds that without holding all of it.
const GIANT_STEP: u64 = 1 << 26;

/// A FRAT or LRAT proof that can be read in both directions.
#[derive(Clone)]
pub(crate) struct StoredProof {
    pub stored: Stored,
    decoding: Decoding,
    cancel: Cancel,
}

impl StoredProof {
    /// Uses the file behind an unconsumed `input` where it lies, or else unpacks it into temporary storage.
    pub(super) fn new(mut input: Input, decoding: Decoding, temporary: &Temporary, monitor: &Monitor) -> Result<Self> {
        let name = input.name.clone();
        let stored = match Stored::in_place(&input)? {
            Some(stored) => stored,
            None => Stored::plain(unpack(&mut input, &decoding, temporary, monitor)?, &name),
        };
        let mut proof = Self { stored, decoding, cancel: monitor.cancel.clone() };
        if proof.decoding.salvage
            && let Some((whole_len, cut)) = find_cut(proof.forward()?)?
        {
            accept_cut(cut, true, monitor)?;
            proof.stored.truncate(whole_len);
        }
        Ok(proof)
    }

    pub fn forward(&self) -> Result<Reader> {
        Ok(Reader::new(self.stored.forward(&self.cancel)?, self.decoding.clone()))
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

/// Copies the plain bytes of an unconsumed `input` into temporary storage.
pub(super) fn unpack(
    input: &mut Input,
    decoding: &Decoding,
    temporary: &Temporary,
    monitor: &Monitor,
) -> Result<Scratch> {
    let mut copy = Scratch::new(temporary)?;
    let (mut step_len, mut longest_allowed) = (0, GIANT_STEP);
    while !(input.ended && input.window().is_empty()) {
        monitor.tick("reading", input.progress(), input.total())?;
        input.fill(Input::BLOCK)?;
        let block = input.window();
        copy.append(block)?;
        step_len = if first_step(block, decoding.form).is_some() { 0 } else { step_len + block.len() as u64 };
        input.consume(block.len());
        if step_len > longest_allowed {
            let so_far = Stored::plain(copy, &input.name);
            // This reading sees only a part of the file, so its findings must not be shared.
            let of_part = Decoding { findings: Arc::default(), ..decoding.clone() };
            find_cut(Reader::new(so_far.forward(&monitor.cancel)?, of_part))?;
            copy = so_far.into_scratch();
            longest_allowed *= 2;
        }
    }
    if let Some(cut) = input.truncation.take() {
        accept_cut(cut, decoding.salvage, monitor)?;
    }
    Ok(copy)
}

/// The places of its steps are right for binary proofs only; in text, line numbers are unknown.
pub(crate) struct BackwardReader {
    proof: StoredProof,
    bytes: StoredReader,
    /// Everything from here on has been delivered.
    end: u64,
    buffer: Buf<u8>,
    /// Whether the proof has been read forward, for the sake of a giant step.
    is_within_limits: bool,
    pub(super) block: usize,
}

impl BackwardReader {
    pub fn into_fill(mut self) -> Fill<Batch> {
        Box::new(move |batch| self.fill(batch))
    }

    /// Refills `batch` with the steps before those delivered so far, or returns false at the start.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let (StoredProof { stored, decoding, cancel }, mut size) = (&self.proof, self.block as u64);
        while self.end > 0 {
            if size > GIANT_STEP && !std::mem::replace(&mut self.is_within_limits, true) {
                find_cut(self.proof.forward()?)?;
            }
            let start = self.end.saturating_sub(size);
            let len = (self.end - start) as usize;
            self.buffer.pad(len, 0);
            let bytes = &mut self.buffer[..len];
            self.bytes.read_at(start, bytes)?;
            let Some(cut) = (if start == 0 { Some(0) } else { first_step(bytes, decoding.form) }) else {
                size *= 2;
                continue;
            };
            self.end = start + cut as u64;
            let mut window = Window::new(&bytes[cut..], self.end, true);
            decoding.parse(&mut window, batch).map_err(|fault| fault.into_error().unplaced().in_file(&stored.name))?;
            decoding.reveal_hidden_steps(batch, &stored.name, || stored.forward(cancel).map(Some))?;
            batch.progress = stored.len() - self.end;
            return Ok(true);
        }
        Ok(false)
    }
}

fn first_step(bytes: &[u8], form: Form) -> Option<usize> {
    if form.dialect == Dialect::Frat {
        frat::first_step(bytes, form.encoding)
    } else {
        lrat::first_step(bytes, form.encoding)
    }
}
