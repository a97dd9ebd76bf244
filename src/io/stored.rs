//! Input that can be read from its end, and again from its start.

use std::sync::Arc;

use super::frames::{self, Offsets};
use super::input::{Input, Source};
use super::scratch::Scratch;
use crate::error::{Error, Place, Result};
use crate::memory::Buf;
use crate::monitor::{Cancel, Monitor};
use crate::options::Options;

#[derive(Clone)]
pub(crate) struct Stored {
    pub name: String,
    bytes: Arc<Scratch>,
    frames: Option<Arc<Buf<Offsets>>>,
}

impl Stored {
    pub fn plain(bytes: Scratch, name: &str) -> Self {
        Self { name: name.to_owned(), bytes: Arc::new(bytes), frames: None }
    }

    /// Uses the file behind an unconsumed `input` where it lies, if it is plain or indexed zstd.
    /// Anything else is unpacked into temporary storage.
    pub fn new(mut input: Input, file: Option<Arc<Scratch>>, options: &Options, monitor: &Monitor) -> Result<Self> {
        let name = input.name.clone();
        match (file, input.packing) {
            (Some(bytes), None) => return Ok(Self { name, bytes, frames: None }),
            (Some(bytes), Some("zstd")) => {
                if let Some(frames) = frames::read_index(&bytes).map_err(|error| Error::io("read", &name, error))? {
                    return Ok(Self { name, bytes, frames: Some(Arc::new(frames)) });
                }
            }
            _ => {}
        }
        let mut copy = Scratch::new(options)?;
        input.drain(|input| {
            monitor.tick("reading", input.progress(), input.total)?;
            copy.append(input.window())
        })?;
        Ok(Self::plain(copy, &name))
    }

    /// The size after decompression.
    pub fn len(&self) -> u64 {
        self.frames.as_ref().and_then(|frames| frames.last()).map_or(self.bytes.len(), |end| end.plain)
    }

    pub fn forward(&self, cancel: &Cancel) -> Result<Input> {
        let mut input = Input::new(Source::Seekable(Arc::clone(&self.bytes)), cancel)?;
        input.name.clone_from(&self.name);
        Ok(input)
    }

    /// Returns a function that fills a buffer with the bytes at an offset. It keeps the last
    /// frame it unpacked, so reads should move one way.
    pub fn reader(&self) -> impl FnMut(u64, &mut [u8]) -> Result<()> + Send + use<> {
        let this = self.clone();
        let (mut packed, mut plain, mut unpacked) = (Buf::new(), Buf::new(), None);
        move |offset, mut into| {
            let read = |at, into: &mut [u8]| this.bytes.read_at(at, into).map_err(|e| Error::io("read", &this.name, e));
            let Some(frames) = &this.frames else { return read(offset, into) };
            while !into.is_empty() {
                let end = offset + into.len() as u64;
                let index = frames.partition_point(|frame| frame.plain < end) - 1;
                let (frame, next) = (frames[index], frames[index + 1]);
                if unpacked != Some(index) {
                    let sizes = ((next.packed - frame.packed) as usize, (next.plain - frame.plain) as usize);
                    packed.pad(sizes.0, 0);
                    plain.pad(sizes.1, 0);
                    read(frame.packed, &mut packed[..sizes.0])?;
                    if zstd::bulk::decompress_to_buffer(&packed[..sizes.0], &mut plain[..sizes.1]).ok() != Some(sizes.1)
                    {
                        let damaged = Error::malformed("the zstd data is damaged");
                        return Err(damaged.at(Place::Byte(frame.plain)).in_file(&this.name));
                    }
                    unpacked = Some(index);
                }
                let start = offset.max(frame.plain);
                let (before, part) = into.split_at_mut((start - offset) as usize);
                part.copy_from_slice(&plain[(start - frame.plain) as usize..][..part.len()]);
                into = before;
            }
            Ok(())
        }
    }
}
