//! A proof that we have put together, in temporary storage: DRAT with ids, or merged cubes.
//!
//! It is a row of packed batches, each between two copies of its size, so it reads from either end.

use crate::batch::Batch;
use crate::error::{Place, Result};
use crate::io::{Behind, Consumer, Scratch, Stored};
use crate::memory::Buf;
use crate::options::Options;
use crate::step::{Sink, Step};

use super::Prepared;

const SIZE: usize = size_of::<u64>();

struct Store {
    scratch: Scratch,
    bytes: Buf<u8>,
}

impl Consumer for Store {
    type Block = Batch;

    fn consume(&mut self, batch: &mut Batch) -> Result<()> {
        self.bytes.assign(&[0; SIZE]);
        batch.pack(&mut self.bytes);
        batch.clear();
        let size = ((self.bytes.len() + SIZE) as u64).to_ne_bytes();
        self.bytes[..SIZE].copy_from_slice(&size);
        self.bytes.extend_from_slice(&size);
        self.scratch.append(&self.bytes)
    }
}

/// Takes steps, and remembers the place that each came from.
pub(crate) struct Spool {
    batch: Batch,
    store: Behind<Store>,
}

impl Spool {
    const BLOCK: usize = 96 << 10;

    pub fn new(options: &Options, threaded: bool) -> Result<Self> {
        let store = Store { scratch: Scratch::new(options)?, bytes: Buf::new() };
        Ok(Self { batch: Batch::default(), store: Behind::new("frat-spool", if threaded { 3 } else { 0 }, store)? })
    }

    pub fn finish(mut self, name: &str) -> Result<Prepared> {
        self.store.send(&mut self.batch)?;
        Ok(Prepared::of_spool(Stored::plain(self.store.finish()?.scratch, name)))
    }
}

impl Sink for Spool {
    /// The places may differ in their unit, which goes into the low bits.
    #[inline(always)]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        let unit = match place {
            Place::Line(_) => 0,
            Place::Byte(_) => 1,
            Place::Step(_) => 2,
        };
        self.batch.push(step, place.number() << 2 | unit);
        if self.batch.bytes() >= Self::BLOCK { self.store.send(&mut self.batch) } else { Ok(()) }
    }
}

/// The place that a step of a spool's batch came from.
pub(super) fn origin(batch: &Batch, index: usize) -> Place {
    let code = batch.place(index).number();
    [Place::Line, Place::Byte, Place::Step][code as usize & 3](code >> 2)
}

/// Returns a function that refills a batch, or returns false. It begins `done` bytes from the start or the end.
pub(super) fn reader(stored: &Stored, backward: bool, mut done: u64) -> impl FnMut(&mut Batch) -> Result<bool> + use<> {
    let (mut reader, len, mut bytes) = (stored.reader(), stored.len(), Buf::new());
    move |batch| {
        if done == len {
            return Ok(false);
        }
        let (start, mut size) = (|size: u64| if backward { len - done - size } else { done }, [0; SIZE]);
        reader.read_at(start(SIZE as u64), &mut size)?;
        let size = u64::from_ne_bytes(size);
        bytes.pad(size as usize, 0);
        reader.read_at(start(size), &mut bytes[..size as usize])?;
        batch.unpack(&bytes[SIZE..]);
        done += size;
        batch.progress = done;
        Ok(true)
    }
}
