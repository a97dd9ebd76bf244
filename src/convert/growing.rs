//! Reading numbered steps from a file to which another thread or process is still appending.
//!
//! The reader shares nothing with the writer but the file, so the writer never has to wait for the reader. The file is
//! read in *blocks* of whole steps. The offsets of the blocks are those that a [`NumberedProof`](super::NumberedProof)
//! of the finished file has.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use bytemuck::pod_read_unaligned;

use super::step_file::SIZE_BYTES;
use crate::base::{Buf, Error, Result, has_tiny_windows};
use crate::format::Form;
use crate::proof::Batch;

const NAME: &str = "the proof that is being written";

/// How a file holds its numbered steps.
#[derive(Clone, Copy)]
pub(crate) enum Layout {
    Frat(Form),
    StepFile,
}

pub(crate) struct GrowingProof {
    file: Arc<File>,
    layout: Layout,
    bytes: Buf<u8>,
}

impl GrowingProof {
    pub fn new(file: Arc<File>, layout: Layout) -> Self {
        Self { file, layout, bytes: Buf::new() }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// How many bytes have been written by now.
    pub fn len(&self) -> Result<u64> {
        self.file.metadata().map(|found| found.len()).map_err(|error| Error::io("read", NAME, error))
    }

    /// Refills `batch` with the block that begins at the start of `within`, and returns the offset at which the block
    /// ends. Returns `None` if `within` holds no whole block. The same range always gives the same block.
    pub fn read_block(&mut self, within: Range<u64>, batch: &mut Batch) -> Result<Option<u64>> {
        let Layout::Frat(form) = self.layout else {
            let Some(size) = self.read(&within, SIZE_BYTES as u64)?.map(pod_read_unaligned) else { return Ok(None) };
            let Some(bytes) = self.read(&within, size)? else { return Ok(None) };
            batch.unpack(&bytes[SIZE_BYTES..]);
            return Ok(Some(within.start + size));
        };
        let (mut size, most) =
            (if has_tiny_windows() { 24 } else { 64 << 10 }, within.end.saturating_sub(within.start));
        loop {
            let Some(bytes) = self.read(&within, most.min(size))? else { return Ok(None) };
            match form.parse_whole_steps(bytes, batch)? {
                0 if size >= most => return Ok(None),
                0 => size *= 2,
                len => return Ok(Some(within.start + len)),
            }
        }
    }

    /// The first `size` bytes of `within`, if it has so many.
    fn read(&mut self, within: &Range<u64>, size: u64) -> Result<Option<&[u8]>> {
        if within.start + size > within.end {
            return Ok(None);
        }
        self.bytes.pad(size as usize, 0);
        let bytes = &mut self.bytes[..size as usize];
        self.file.read_exact_at(bytes, within.start).map_err(|error| Error::io("read", NAME, error))?;
        Ok(Some(bytes))
    }
}
