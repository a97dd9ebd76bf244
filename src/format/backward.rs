//! Reading FRAT or LRAT from its end.
//!
//! The file is read in blocks, from the last block to the first. In both formats the start of a step can be recognised
//! from the bytes around it. So each block is split at its first step and parsed forward from there, and the caller
//! walks the resulting batch from last to first. The bytes before the split are read again as the end of the next
//! block.
//!
//! Invariant: every block must end exactly where a step ends, or else reading fails. So reading backward gives the same
//! steps as reading forward.

use std::ops::Range;
use std::sync::Arc;

use super::decoding::Decoding;
use super::form::Form;
use super::reader::{Reader, accept_cut};
use super::window::Window;
use super::{frat, lrat};
use crate::base::{Buf, Cancel, Error, Monitor, Result};
use crate::io::{Fill, Follower, Input, Scratch, Stored, StoredReader, Temporary};
use crate::options::{Dialect, Encoding};
use crate::proof::Batch;

/// A step of more bytes than this may exceed a limit, such as the number of literals in a clause. The forward reader
/// reports that as soon as it reaches the limit, whereas the backward reader would first have to load the whole step.
/// So a proof with such a step is read forward first.
const GIANT_STEP: u64 = 1 << 26;

/// A FRAT or LRAT proof that can be read in both directions.
#[derive(Clone)]
pub(crate) struct StoredProof {
    pub stored: Stored,
    decoding: Decoding,
    cancel: Cancel,
}

impl StoredProof {
    /// Reads the file of `input` in place if that is possible, and otherwise copies its decompressed bytes to temporary
    /// storage. No byte of `input` may have been consumed. `follower` gets the file that has the plain bytes.
    pub(super) fn new(
        mut input: Input,
        decoding: Decoding,
        follower: Option<Follower>,
        temporary: &Temporary,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (name, follower) = (input.name.clone(), input.await_whole_file(follower, monitor)?);
        let stored = if let Some(stored) = Stored::in_place(&input)? {
            follower.into_iter().for_each(|follower| stored.hand_to(follower));
            stored
        } else {
            let copy = Scratch::new(temporary)?.followed_by(follower);
            Stored::plain(unpack(&mut input, &decoding, copy, monitor)?, &name)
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

    pub fn dialect(&self) -> Dialect {
        self.decoding.form.dialect
    }

    pub(super) fn encoding(&self) -> Encoding {
        self.decoding.form.encoding
    }

    pub fn forward(&self) -> Result<Reader> {
        Ok(Reader::new(self.stored.forward(&self.cancel)?, self.decoding.clone()))
    }

    /// Returns a reader that skips the last `done` bytes of the proof. Pass 0 to start at the end, or the `progress` of
    /// a batch to continue with the steps before that batch.
    pub fn backward(&self, done: u64) -> BackwardReader {
        BackwardReader {
            proof: self.clone(),
            bytes: self.stored.reader(),
            end: self.stored.len() - done,
            current: RawBlock::default(),
            is_within_limits: false,
            block: Input::BLOCK / 4,
        }
    }

    /// Refills `batch` with the steps of `block`.
    fn parse(&self, block: &RawBlock, batch: &mut Batch) -> Result<()> {
        self.parse_syntax(block, batch, false)?;
        self.decoding.reveal_hidden_steps(batch, &self.stored.name, || self.stored.forward(&self.cancel).map(Some))
    }

    /// Like [`Self::parse`], but tries to skip the hints as `skimming.rs` describes. Returns whether it has done so.
    pub(super) fn skim(&self, block: &RawBlock, batch: &mut Batch) -> Result<bool> {
        self.parse_syntax(block, batch, true)?;
        // A step that such a comment hides comes with decoded hints, so all steps of its block must have those.
        if batch.has_line_feed_in_comment() { self.parse(block, batch).map(|()| false) } else { Ok(true) }
    }

    fn parse_syntax(&self, block: &RawBlock, batch: &mut Batch, skips_hints: bool) -> Result<()> {
        let mut window = Window::new(block.bytes(), block.offset, true);
        window.context.skips_hints = skips_hints;
        let outcome = self.decoding.parse(&mut window, batch);
        batch.progress = self.stored.len() - block.offset;
        outcome.map_err(|fault| fault.into_error().unplaced().in_file(&self.stored.name))
    }
}

/// The bytes of some whole steps.
#[derive(Default)]
pub(crate) struct RawBlock {
    buffer: Buf<u8>,
    steps: Range<usize>,
    /// Where the steps begin in the proof.
    offset: u64,
}

impl RawBlock {
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[self.steps.clone()]
    }
}

/// Reads all the steps. If the file ends inside a step, returns the offset at which that step begins, and the error
/// that reports the truncation.
fn find_cut(mut reader: Reader) -> Result<Option<(u64, Error)>> {
    let mut batch = Batch::default();
    while reader.fill(&mut batch)? {}
    Ok(reader.cut().map(|cut| (reader.windows.input.offset, cut.clone())))
}

/// Copies the decompressed bytes of `input` into the empty `copy`. No byte of `input` may have been consumed.
///
/// While a giant step is being copied, the copy so far is parsed each time the step has doubled in size. So a step that
/// exceeds a limit is refused before it fills the disk.
pub(super) fn unpack(input: &mut Input, decoding: &Decoding, mut copy: Scratch, monitor: &Monitor) -> Result<Scratch> {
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
            // This reader sees only a part of the file, so it must not share its findings with the other readers.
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

/// Delivers the steps of a proof in batches, from the last batch to the first. The places of the steps are right for
/// binary proofs only, since the line numbers of a text are unknown when reading from the end.
pub(crate) struct BackwardReader {
    proof: StoredProof,
    bytes: StoredReader,
    /// The steps from this offset to the end of the file have been delivered.
    end: u64,
    current: RawBlock,
    /// Whether the proof has been read forward to check the limits. See [`GIANT_STEP`].
    is_within_limits: bool,
    pub(super) block: usize,
}

impl BackwardReader {
    pub fn into_fill(mut self) -> Fill<Batch> {
        Box::new(move |batch| self.fill(batch))
    }

    /// Refills `batch` with the steps before those delivered so far, or returns false at the start.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let mut block = std::mem::take(&mut self.current);
        let has_steps = self.next_block(&mut block)?;
        if has_steps {
            self.proof.parse(&block, batch)?;
        }
        self.current = block;
        Ok(has_steps)
    }

    /// Like [`Self::fill`], but leaves the parsing to the caller.
    pub fn next_block(&mut self, block: &mut RawBlock) -> Result<bool> {
        let mut size = self.block as u64;
        while self.end > 0 {
            if size > GIANT_STEP && !std::mem::replace(&mut self.is_within_limits, true) {
                find_cut(self.proof.forward()?)?;
            }
            let start = self.end.saturating_sub(size);
            let len = (self.end - start) as usize;
            block.buffer.pad(len, 0);
            let bytes = &mut block.buffer[..len];
            self.bytes.read_at(start, bytes)?;
            if let Some(split) = if start == 0 { Some(0) } else { first_step(bytes, self.proof.decoding.form) } {
                self.end = start + split as u64;
                (block.steps, block.offset) = (split..len, self.end);
                return Ok(true);
            }
            size *= 2;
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
