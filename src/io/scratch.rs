//! Bytes in a file or in memory, which can be appended to and read at any offset.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use super::os;
use crate::base::{Buf, Error, Result, has_tiny_windows};

/// Where temporary data is kept.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Temporary {
    /// In memory while the data is small, and then in the system's folder for temporary files.
    #[default]
    Automatic,
    InMemory,
    InFolder(std::path::PathBuf),
}

impl Temporary {
    /// The folder for data that has to be in a file.
    pub fn folder(&self) -> std::path::PathBuf {
        match self {
            Self::InFolder(folder) => folder.clone(),
            Self::Automatic | Self::InMemory => std::env::temp_dir(),
        }
    }
}

/// Some ranges of a file, which are read as if they were one contiguous run of bytes.
#[derive(Default)]
pub(super) struct Extents {
    /// For each range: where it begins in the run, and where in the file.
    starts: Buf<(u64, u64)>,
    len: u64,
}

impl Extents {
    pub fn push(&mut self, offset: u64, len: u64) {
        let continues_last = self.starts.last().is_some_and(|&(start, last)| last + (self.len - start) == offset);
        if !continues_last {
            self.starts.push((self.len, offset));
        }
        self.len += len;
    }

    fn read_at(&self, file: &File, mut position: u64, mut into: &mut [u8]) -> io::Result<()> {
        while !into.is_empty() {
            let next = self.starts.partition_point(|&(start, _)| start <= position);
            let (start, offset) = self.starts[next - 1];
            let end = self.starts.get(next).map_or(self.len, |&(start, _)| start);
            let (part, rest) = into.split_at_mut((end - position).min(into.len() as u64) as usize);
            file.read_exact_at(part, offset + (position - start))?;
            (position, into) = (position + part.len() as u64, rest);
        }
        Ok(())
    }
}

enum Medium {
    File(File),
    /// Ranges of a file that can be read but not appended to.
    PartOfFile(File, Extents),
    Memory(Buf<u8>),
    /// Memory that moves to a file in this folder once it exceeds [`Scratch::LARGE`]. So small data never touches the
    /// disk.
    MemoryUntilLarge(Buf<u8>, std::path::PathBuf),
}

/// Is handed a descriptor of a file to which bytes are being appended, so that other threads can read them meanwhile.
pub(crate) type Follower = Box<dyn FnOnce(File) + Send + Sync>;

pub(crate) struct Scratch {
    medium: Medium,
    len: u64,
    follower: Option<Follower>,
    /// What messages call these bytes.
    pub name: String,
}

impl Scratch {
    const LARGE: usize = 64 << 10;

    /// Empty temporary storage. Its file has no name, so it vanishes however the process ends.
    pub fn new(temporary: &Temporary) -> Result<Self> {
        let folder = temporary.folder();
        let name = format!("a temporary file in {}", folder.display());
        let medium = match temporary {
            Temporary::InMemory => Medium::Memory(Buf::new()),
            // If the user has named a folder, the file is created at once, so that a wrong folder fails early.
            Temporary::InFolder(_) => {
                Medium::File(tempfile::tempfile_in(folder).map_err(|e| Error::io("create", &name, e))?)
            }
            Temporary::Automatic => Medium::MemoryUntilLarge(Buf::new(), folder),
        };
        Ok(Self { medium, len: 0, follower: None, name })
    }

    /// Has `follower` called as soon as there are bytes in a file. It is never called for bytes that stay in memory.
    pub fn followed_by(mut self, follower: Option<Follower>) -> Self {
        self.follower = follower;
        self
    }

    /// A copy of the bytes, in memory.
    pub(super) fn of_bytes(bytes: &[u8], name: String) -> Self {
        Self { medium: Medium::Memory(bytes.iter().copied().collect()), len: bytes.len() as u64, follower: None, name }
    }

    /// The first `len` bytes of a regular file, to be read.
    pub(super) fn of_file(file: File, len: u64, name: String) -> Self {
        Self { medium: Medium::File(file), len, follower: None, name }
    }

    /// All that a regular file holds now, to be read.
    pub fn of_whole_file(file: File, name: String) -> Result<Self> {
        let len = file.metadata().map_err(|error| Error::io("read", &name, error))?.len();
        Ok(Self::of_file(file, len, name))
    }

    /// Some ranges of a regular file, to be read.
    pub(super) fn of_extents(file: File, extents: Extents, name: String) -> Self {
        Self { len: extents.len, medium: Medium::PartOfFile(file, extents), follower: None, name }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.try_append(bytes).map_err(|error| Error::io("write", &self.name, error))
    }

    fn try_append(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Medium::MemoryUntilLarge(held, folder) = &self.medium
            && (held.len() + bytes.len() > Self::LARGE || (self.follower.is_some() && has_tiny_windows()))
        {
            let file = tempfile::tempfile_in(folder)?;
            os::write_all(&file, held)?;
            self.medium = Medium::File(file);
        }
        match &mut self.medium {
            Medium::File(file) => os::write_all(file, bytes)?,
            Medium::PartOfFile(..) => return Err(io::ErrorKind::Unsupported.into()),
            Medium::Memory(held) | Medium::MemoryUntilLarge(held, _) => held.extend_from_slice(bytes),
        }
        self.len += bytes.len() as u64;
        if let Some(follower) = self.follower.take_if(|_| matches!(self.medium, Medium::File(_))) {
            self.hand_to(follower);
        }
        Ok(())
    }

    /// Calls `follower` now, if the bytes are a whole file and a further descriptor is to be had.
    pub fn hand_to(&self, follower: Follower) {
        if let Medium::File(file) = &self.medium {
            _ = file.try_clone().map(follower);
        }
    }

    /// The checksum of the first `len` bytes, or `None` if there are not so many any more.
    pub(super) fn checksum(&self, len: u64) -> Result<Option<u32>> {
        const BLOCK: u64 = 128 << 10;
        let (mut checksum, mut block) = (flate2::Crc::new(), Buf::new());
        for offset in (0..len.min(self.len)).step_by(BLOCK as usize) {
            let size = BLOCK.min(len.min(self.len) - offset) as usize;
            block.pad(size, 0);
            match self.read_at(offset, &mut block[..size]) {
                Ok(()) => checksum.update(&block[..size]),
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
                Err(error) => return Err(Error::io("read", &self.name, error)),
            }
        }
        Ok((len <= self.len).then(|| checksum.sum()))
    }

    pub fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        debug_assert!(offset + into.len() as u64 <= self.len);
        match &self.medium {
            Medium::File(file) => file.read_exact_at(into, offset),
            Medium::PartOfFile(file, extents) => extents.read_at(file, offset, into),
            Medium::Memory(held) | Medium::MemoryUntilLarge(held, _) => {
                into.copy_from_slice(&held[offset as usize..][..into.len()]);
                Ok(())
            }
        }
    }
}
