//! zstd's seekable format: independent frames with checksums, then their index in a skippable frame.
//!
//! The index is a list of (packed size, plain size) and a footer of the count, a descriptor
//! byte and a magic number, all little endian.

use std::io;

use zstd::bulk::Compressor;
use zstd::zstd_safe::{CParameter, compress_bound};

use super::scratch::Scratch;
use crate::base::Buf;

const SKIPPABLE: u32 = 0x184D_2A5E;
const SEEKABLE: u32 = 0x8F92_EAB1;
const FOOTER: u64 = 9;
/// The most uncompressed bytes that this library puts into one frame.
pub(super) const FRAME: usize = 1 << 20;
/// The largest frame that is decompressed in one piece. If another program has written larger frames, the index of the
/// file is not used.
const LARGEST_FRAME: u32 = 16 << 20;

pub(super) struct Packer {
    compressor: Compressor<'static>,
    packed: Buf<u8>,
    index: Buf<[u32; 2]>,
}

impl Packer {
    pub fn new(level: i32) -> io::Result<Self> {
        let mut compressor = Compressor::new(level)?;
        compressor.set_parameter(CParameter::ChecksumFlag(true))?;
        Ok(Self { compressor, packed: Buf::new(), index: Buf::new() })
    }

    /// Compresses at most [`FRAME`] bytes into one frame, and adds that frame to the index.
    pub fn pack(&mut self, plain: &[u8]) -> io::Result<&[u8]> {
        self.packed.pad(compress_bound(plain.len()), 0);
        let len = self.compressor.compress_to_buffer(plain, &mut self.packed[..])?;
        self.index.push([len as u32, plain.len() as u32]);
        Ok(&self.packed[..len])
    }

    /// The skippable frame with the index, which has to be written last.
    pub fn index(&self) -> Buf<u8> {
        let count = self.index.len() as u32;
        let words = [SKIPPABLE, count * 8 + FOOTER as u32].into_iter().chain(self.index.iter().flatten().copied());
        words.chain([count]).flat_map(u32::to_le_bytes).chain([0]).chain(SEEKABLE.to_le_bytes()).collect()
    }
}

/// Where a frame begins: in the compressed file, and in the decompressed bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    pub packed: u64,
    pub plain: u64,
}

/// Returns the start of each frame, followed by the end of the last frame. Returns `None` unless the file has a usable
/// index that covers the whole file.
pub(super) fn read_index(file: &Scratch) -> io::Result<Option<Buf<Offsets>>> {
    let word = |bytes: &[u8], at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
    let mut footer = [0; FOOTER as usize];
    let Some(footer_at) = file.len().checked_sub(FOOTER) else { return Ok(None) };
    file.read_at(footer_at, &mut footer)?;
    let entry = if footer[4] & 0x80 == 0 { 8 } else { 12 };
    let size = u64::from(word(&footer, 0)) * entry as u64;
    let Some(start) = footer_at.checked_sub(size + 8).filter(|_| word(&footer, 5) == SEEKABLE) else { return Ok(None) };
    let mut header = [0; 8];
    file.read_at(start, &mut header)?;
    if word(&header, 0) != SKIPPABLE || u64::from(word(&header, 4)) != size + FOOTER {
        return Ok(None);
    }
    let mut table = Buf::filled(size as usize, 0);
    file.read_at(start + 8, &mut table)?;
    let (mut frames, mut end) = (Buf::new(), Offsets::default());
    for entry in table.chunks_exact(entry) {
        let (packed, plain) = (word(entry, 0), word(entry, 4));
        if packed.max(plain) > LARGEST_FRAME || plain == 0 {
            return Ok(None);
        }
        frames.push(end);
        end = Offsets { packed: end.packed + u64::from(packed), plain: end.plain + u64::from(plain) };
    }
    frames.push(end);
    Ok((end.packed == start).then_some(frames))
}
