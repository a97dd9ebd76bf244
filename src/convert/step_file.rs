//! Steps that the library itself has produced, such as numbered DRAT or merged cubes, in temporary storage.
//!
//! The file is a sequence of packed batches. Each batch stands between two copies of its size, so the file can be read
//! from either end. Each step keeps the place in the user's file that it came from.

use crate::base::{Buf, Result, has_tiny_windows};
use crate::io::{Consumer, Fill, Follower, Scratch, Stored, WriteBehind};
use crate::options::Resources;
use crate::proof::{Batch, Place, Sink, Step};

pub(super) const SIZE_BYTES: usize = size_of::<u64>();

struct BatchWriter {
    scratch: Scratch,
    bytes: Buf<u8>,
}

impl Consumer for BatchWriter {
    type Block = Batch;

    fn consume(&mut self, batch: &mut Batch) -> Result<()> {
        self.bytes.assign(&[0; SIZE_BYTES]);
        batch.pack(&mut self.bytes);
        batch.clear();
        let size = ((self.bytes.len() + SIZE_BYTES) as u64).to_ne_bytes();
        self.bytes[..SIZE_BYTES].copy_from_slice(&size);
        self.bytes.extend_from_slice(&size);
        self.scratch.append(&self.bytes)
    }
}

pub(crate) struct StepFileWriter {
    batch: Batch,
    /// The batch is written once it has this many bytes.
    batch_bytes: usize,
    /// Whether a batch is also written when the input pauses, so that a follower gets its steps.
    is_eager: bool,
    writer: WriteBehind<BatchWriter>,
    /// How many steps have been written.
    pub steps: u64,
}

impl StepFileWriter {
    const BATCH_BYTES: usize = 96 << 10;

    pub fn new(resources: &Resources) -> Result<Self> {
        Self::followed_by(None, resources)
    }

    /// `follower` may read the file while it is being written, see `growing.rs`.
    pub(super) fn followed_by(follower: Option<Follower>, resources: &Resources) -> Result<Self> {
        // The sizes of the batches decide how much memory their readers need. Under a limit, a follower must not change
        // those sizes, or else the limit could refuse with a follower what it allows without one.
        let is_eager = follower.is_some() && resources.memory_limit.is_none();
        let batch_bytes = if is_eager && has_tiny_windows() { 128 } else { Self::BATCH_BYTES };
        let writer =
            BatchWriter { scratch: Scratch::new(&resources.temporary)?.followed_by(follower), bytes: Buf::new() };
        let depth = if resources.overlaps_io() { 3 } else { 0 };
        Ok(Self {
            batch: Batch::default(),
            batch_bytes,
            is_eager,
            writer: WriteBehind::new("frat-steps", depth, writer)?,
            steps: 0,
        })
    }

    /// `name` is what messages call the proof.
    pub fn finish(mut self, name: &str) -> Result<StepFile> {
        self.writer.send(&mut self.batch)?;
        Ok(StepFile(Stored::plain(self.writer.finish()?.scratch, name)))
    }
}

impl Sink for StepFileWriter {
    /// All places in a batch are of one kind, such as lines or byte offsets, but these steps may come from both text
    /// and binary files. So each place is packed with its kind into one number, which [`StepFile::place`] unpacks.
    #[inline(always)]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        self.steps += 1;
        self.batch.push(step, place.pack());
        if self.batch.bytes() >= self.batch_bytes { self.writer.send(&mut self.batch) } else { Ok(()) }
    }

    fn end_batch(&mut self) -> Result<()> {
        if self.is_eager && !self.batch.is_empty() { self.writer.send(&mut self.batch) } else { Ok(()) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone)]
pub(crate) struct StepFile(Stored);

impl StepFile {
    pub(super) fn bytes(&self) -> &Stored {
        &self.0
    }

    /// The place in the user's file of a step that was read from here.
    pub(super) fn place(batch: &Batch, index: usize) -> Place {
        Place::unpack(batch.place(index).number())
    }

    /// Reads the batches in this direction, leaving out the first `done` bytes.
    pub fn reader(&self, direction: Direction, mut done: u64) -> Fill<Batch> {
        let (mut reader, len, mut bytes) = (self.0.reader(), self.0.len(), Buf::new());
        Box::new(move |batch| {
            if done == len {
                return Ok(false);
            }
            let offset_of_next = |size: u64| if direction == Direction::Backward { len - done - size } else { done };
            let mut size = [0; SIZE_BYTES];
            reader.read_at(offset_of_next(SIZE_BYTES as u64), &mut size)?;
            let size = u64::from_ne_bytes(size);
            bytes.pad(size as usize, 0);
            reader.read_at(offset_of_next(size), &mut bytes[..size as usize])?;
            batch.unpack(&bytes[SIZE_BYTES..]);
            done += size;
            batch.progress = done;
            Ok(true)
        })
    }
}
