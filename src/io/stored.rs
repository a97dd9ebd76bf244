//! Input that can be read from its end, and again from its start.
//!
//! The backward pass needs such input. A plain file, or a zstd file with an index as this library writes it, is read in
//! place.

use std::sync::Arc;

use super::endpoints::Source;
use super::frames::{self, Offsets};
use super::input::Input;
use super::scratch::{Follower, Scratch};
use crate::base::{Buf, Cancel, Error, Result};
use crate::proof::Place;

/// Plain bytes, or zstd frames with an index. Clones share the bytes.
#[derive(Clone)]
pub(crate) struct Stored {
    pub name: String,
    bytes: Arc<Scratch>,
    frames: Option<Arc<Buf<Offsets>>>,
    /// The number of decompressed bytes that reading backward uses. See [`Self::truncate`].
    len: u64,
}

impl Stored {
    pub fn plain(bytes: Scratch, name: &str) -> Self {
        Self { name: name.to_owned(), len: bytes.len(), bytes: Arc::new(bytes), frames: None }
    }

    /// Undoes [`Stored::plain`]. No clone and no reader may be left.
    pub fn into_scratch(self) -> Scratch {
        Arc::into_inner(self.bytes).expect("nothing else holds the bytes")
    }

    /// Uses the file of `input` in place, if it is plain or zstd with an index. Returns `None` for any other input.
    pub fn in_place(input: &Input) -> Result<Option<Self>> {
        let Some((bytes, is_zstd)) = input.unaltered() else { return Ok(None) };
        let mut stored = Self { name: input.name.clone(), bytes: Arc::clone(bytes), frames: None, len: bytes.len() };
        if is_zstd {
            let index = frames::read_index(bytes).map_err(|error| Error::io("read", &input.name, error))?;
            let Some(frames) = index else { return Ok(None) };
            stored.len = frames.last().map_or(0, |end| end.plain);
            stored.frames = Some(Arc::new(frames));
        }
        Ok(Some(stored))
    }

    /// Hands `follower` the file, unless it is compressed.
    pub fn hand_to(&self, follower: Follower) {
        if self.frames.is_none() {
            self.bytes.hand_to(follower);
        }
    }

    /// The size after decompression.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Makes reading backward begin at the offset `len`. Reading forward still goes to the end of the file.
    pub fn truncate(&mut self, len: u64) {
        self.len = self.len.min(len);
    }

    pub fn forward(&self, cancel: &Cancel) -> Result<Input> {
        let mut input = Input::new(&Source::Stored(Arc::clone(&self.bytes)), cancel)?;
        input.name.clone_from(&self.name);
        Ok(input)
    }

    pub fn reader(&self) -> StoredReader {
        StoredReader { stored: self.clone(), packed: Buf::new(), plain: Buf::new(), unpacked: None }
    }

    fn read_raw(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.bytes.read_at(offset, into).map_err(|error| Error::io("read", &self.name, error))
    }
}

/// Reads at any offset of the decompressed bytes. Only the last decompressed frame is cached, so consecutive reads
/// should be close to each other.
pub(crate) struct StoredReader {
    stored: Stored,
    packed: Buf<u8>,
    plain: Buf<u8>,
    /// The index of the frame in `plain`.
    unpacked: Option<usize>,
}

impl StoredReader {
    pub fn read_at(&mut self, offset: u64, mut into: &mut [u8]) -> Result<()> {
        let Some(frames) = self.stored.frames.clone() else { return self.stored.read_raw(offset, into) };
        // `into` is filled from its end. So the earliest frame stays cached, which a caller that moves backward needs
        // next.
        while !into.is_empty() {
            let end = offset + into.len() as u64;
            let index = frames.partition_point(|frame| frame.plain < end) - 1;
            if self.unpacked != Some(index) {
                self.unpack(frames[index], frames[index + 1])?;
                self.unpacked = Some(index);
            }
            let start = offset.max(frames[index].plain);
            let (before, part) = into.split_at_mut((start - offset) as usize);
            part.copy_from_slice(&self.plain[(start - frames[index].plain) as usize..][..part.len()]);
            into = before;
        }
        Ok(())
    }

    fn unpack(&mut self, frame: Offsets, next: Offsets) -> Result<()> {
        let (packed_len, plain_len) = ((next.packed - frame.packed) as usize, (next.plain - frame.plain) as usize);
        self.packed.pad(packed_len, 0);
        self.plain.pad(plain_len, 0);
        self.stored.read_raw(frame.packed, &mut self.packed[..packed_len])?;
        match zstd::bulk::decompress_to_buffer(&self.packed[..packed_len], &mut self.plain[..plain_len]) {
            Ok(len) if len == plain_len => Ok(()),
            _ => Err(Error::malformed("the zstd data is damaged")
                .at(Place::Byte(frame.plain))
                .in_file(&self.stored.name)),
        }
    }
}
