//! Writing bytes to a file, a pipe or temporary storage, with or without compression.
//!
//! An output goes through three stages. It is written. Then it is *finished*, which makes sure that its bytes are on
//! disk. Then it is *published*, which gives a new file its name. A job finishes all its outputs before it publishes
//! the first.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::endpoints::{Source, Target};
use super::frames::{FRAME, Packer};
use super::os;
use super::paths::{self, Resolved};
use super::pipe::{self, PipeWriter};
use super::scratch::{Follower, Scratch, Temporary};
use super::shared_file::{SharedFile, Written};
use crate::base::{Cancel, Error, Result};

/// The zstd level that halves a proof faster than a solver writes it.
pub(crate) const DEFAULT_LEVEL: u8 = 1;

/// Each time this many bytes have been written, the system is asked to start writing them to disk, so that the final
/// sync has little to wait for.
const SYNC_INTERVAL: usize = 8 << 20;

/// Which outputs are compressed with zstd.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Those whose path ends in `.zst`.
    #[default]
    Auto,
    /// None.
    None,
    /// All, at the default level.
    Zstd,
    /// All, at a level from 1 to 19.
    Level(u8),
}

impl Compression {
    /// The zstd level for an output with this path, or 0 for no compression. A path with the extension of another
    /// compressor, such as `.gz`, is refused.
    pub(crate) fn level(self, path: Option<&Path>) -> Result<i32> {
        const OTHERS: [&str; 11] = ["gz", "xz", "bz2", "lzma", "lz4", "lz", "lzo", "7z", "zip", "br", "z"];
        let extension = path.and_then(Path::extension).unwrap_or_default();
        if let Some(path) = path.filter(|_| OTHERS.iter().any(|other| extension.eq_ignore_ascii_case(other))) {
            let cause = format!("cannot write .{} files; end the name in .zst to compress", extension.display());
            return Err(Error::misuse(cause).in_file(&path.display().to_string()));
        }
        Ok(i32::from(match self {
            Self::Auto if extension == "zst" => DEFAULT_LEVEL,
            Self::Auto | Self::None => 0,
            Self::Zstd => DEFAULT_LEVEL,
            Self::Level(level) => level,
        }))
    }
}

enum Destination {
    Draft(Draft),
    InPlace(SharedFile),
    Pipe(PipeWriter),
    Scratch(Scratch),
}

impl Destination {
    fn of_open_file(file: File, cancel: &Cancel) -> io::Result<Self> {
        if file.metadata()?.is_file() {
            Ok(Self::InPlace(SharedFile::new(file)))
        } else {
            Ok(Self::Pipe(PipeWriter::new(file, cancel)))
        }
    }

    fn write(&mut self, bytes: &[u8], name: &str) -> Result<()> {
        let outcome = match self {
            Self::Draft(draft) => os::write_all(&draft.file, bytes),
            Self::InPlace(file) => file.write_all(bytes),
            Self::Pipe(pipe) => pipe.write_all(bytes),
            Self::Scratch(scratch) => return scratch.append(bytes),
        };
        outcome.map_err(|error| Error::io("write", name, error))
    }

    /// The file, if it is to outlast the process.
    fn lasting_file(&self) -> Option<&File> {
        match self {
            Self::Draft(Draft { file, .. }) | Self::InPlace(SharedFile { file, .. }) => Some(file),
            Self::Pipe(_) | Self::Scratch(_) => None,
        }
    }
}

/// When the content of an output file becomes visible under its path: only once it is whole, or as it is written.
#[derive(Clone, Copy)]
pub(crate) enum Appears {
    Whole,
    AsWritten,
}

pub(crate) struct Output {
    destination: Destination,
    /// The zstd level, or 0 for no compression.
    level: i32,
    packer: Option<Packer>,
    /// The bytes given to `write` since the last `os::start_sync`. See [`SYNC_INTERVAL`].
    unsynced: usize,
    is_finished: bool,
    /// A plain copy of the bytes, see [`Self::followed_by`].
    copy: Option<Scratch>,
    name: String,
}

impl Output {
    fn new(destination: io::Result<Destination>, name: String, level: i32) -> Result<Self> {
        let destination = destination.map_err(|error| Error::io("create", &name, error))?;
        let packer = (level > 0).then(|| Packer::new(level)).transpose();
        let packer = packer.map_err(|error| Error::io("compress", &name, error))?;
        Ok(Self { destination, level, packer, unsynced: 0, is_finished: false, copy: None, name })
    }

    /// Lets `follower` read the uncompressed bytes while they are being written. Plain temporary storage is read where
    /// it lies. For any other output the bytes are also copied to temporary storage, for as long as that succeeds.
    pub fn followed_by(mut self, follower: Option<Follower>, temporary: &Temporary) -> Self {
        self.destination = match (self.destination, follower) {
            (Destination::Scratch(plain), follower) if self.level == 0 => {
                Destination::Scratch(plain.followed_by(follower))
            }
            (destination, None) => destination,
            (destination, follower) => {
                // The copy is in a file from the start, so that it takes nothing from the memory limit.
                self.copy =
                    Scratch::new(&Temporary::InFolder(temporary.folder())).ok().map(|copy| copy.followed_by(follower));
                destination
            }
        };
        self
    }

    pub fn scratch(temporary: &Temporary, compression: Compression) -> Result<Self> {
        let scratch = Scratch::new(temporary)?;
        let name = scratch.name.clone();
        Self::new(Ok(Destination::Scratch(scratch)), name, compression.level(None)?)
    }

    /// A new file that only another program reads, and that is removed soon. So it is not synced to the disk.
    pub fn transient(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let scratch = File::create(path).map(|file| Scratch::of_file(file, 0, name.clone()));
        Self::new(scratch.map(Destination::Scratch), name, 0)
    }

    /// An output without compression that goes into this draft.
    pub(super) fn of_draft(draft: io::Result<Draft>, name: String) -> Result<Self> {
        Self::new(draft.map(Destination::Draft), name, 0)
    }

    /// A descriptor, a pipe or a device is written as the bytes come, whatever `appears` says.
    pub fn create(target: &Target, appears: Appears, compression: Compression, cancel: &Cancel) -> Result<Self> {
        let level = compression.level(target.path())?;
        let path = match target {
            Target::Path(path) => path,
            Target::Descriptor { descriptor, name } => {
                let file = os::duplicate_for_writing(*descriptor).map_err(|error| Error::io("open", name, error))?;
                return Self::new(Destination::of_open_file(file, cancel), name.clone(), level);
            }
        };
        let is_standard = paths::is_dash(path) || path == Path::new("/dev/stdout");
        let name = if is_standard { "standard output".to_owned() } else { path.display().to_string() };
        let destination = paths::resolve(path).and_then(|resolved| {
            let file = match (resolved, appears) {
                (Resolved::Descriptor(descriptor), _) => os::duplicate_for_writing(descriptor)?,
                _ if path.metadata().is_ok_and(|found| !found.is_file()) => pipe::open_for_writing(path, cancel)?,
                (Resolved::Path(_), Appears::AsWritten) => File::create(path)?,
                (Resolved::Path(resolved), Appears::Whole) => return Draft::new(resolved).map(Destination::Draft),
            };
            Destination::of_open_file(file, cancel)
        });
        Self::new(destination, name, level)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.packer {
            None => self.destination.write(bytes, &self.name)?,
            Some(packer) => {
                for plain in bytes.chunks(FRAME) {
                    let frame = packer.pack(plain).map_err(|error| Error::io("compress", &self.name, error))?;
                    self.destination.write(frame, &self.name)?;
                }
            }
        }
        self.copy.take_if(|copy| copy.append(bytes).is_err());
        self.unsynced += bytes.len();
        if self.unsynced >= SYNC_INTERVAL {
            self.unsynced = 0;
            self.destination.lasting_file().into_iter().for_each(os::start_sync);
        }
        Ok(())
    }

    /// Whether nobody sees any of the bytes before the output is published.
    pub fn appears_whole(&self) -> bool {
        matches!(self.destination, Destination::Draft(_))
    }

    /// Appends the bytes of a file without compressing them. So if this output is compressed, the file must be
    /// compressed already.
    pub fn append_file(&mut self, path: &Path, cancel: &Cancel) -> Result<()> {
        let unreadable = |error| Error::io("read", &path.display().to_string(), error);
        let (file, mut block) = (File::open(path).map_err(unreadable)?, Vec::new());
        loop {
            cancel.check()?;
            let mut next = (&file).take(SYNC_INTERVAL as u64);
            let copied = if let Destination::Draft(draft) = &mut self.destination {
                // `io::copy` lets the kernel copy between two files, and some file systems then share the blocks.
                io::copy(&mut next, &mut draft.file).map_err(|error| Error::io("write", &self.name, error))? as usize
            } else {
                block.clear();
                next.read_to_end(&mut block).map_err(unreadable)?;
                self.destination.write(&block, &self.name).map(|()| block.len())?
            };
            if copied == 0 {
                return Ok(());
            }
            self.destination.lasting_file().into_iter().for_each(os::start_sync);
        }
    }

    /// Writes the last bytes, and waits until a file has all of them on disk.
    pub fn finish(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(());
        }
        if let Some(packer) = self.packer.take() {
            self.destination.write(&packer.index(), &self.name)?;
        }
        let synced = self.destination.lasting_file().map_or(Ok(()), os::sync);
        synced.map_err(|error| Error::io("write", &self.name, error))
    }

    /// The bytes of a finished output that has not been published. Returns `None` unless the output
    /// [appears whole](Self::appears_whole).
    pub(super) fn read_back(&self) -> Result<Option<Source>> {
        debug_assert!(self.is_finished);
        let Destination::Draft(draft) = &self.destination else { return Ok(None) };
        let file = draft.file.try_clone().map_err(|error| Error::io("read", &self.name, error))?;
        Ok(Some(Scratch::of_whole_file(file, self.name.clone())?.into()))
    }

    /// Lets the caller rewrite a finished output that has not been published. Returns the written bytes as a source,
    /// and a new empty output for the same path. Returns `None` unless the output [appears whole](Self::appears_whole).
    pub fn restart(&self) -> Result<Option<(Source, Self)>> {
        let Destination::Draft(draft) = &self.destination else { return Ok(None) };
        let empty = Self::new(draft.another().map(Destination::Draft), self.name.clone(), self.level)?;
        Ok(self.read_back()?.map(|written| (written, empty)))
    }

    /// Finishes, and gives a new file its name.
    pub fn publish(mut self) -> Result<()> {
        self.finish()?;
        let Destination::Draft(draft) = self.destination else { return Ok(()) };
        draft.publish().map_err(|error| Error::io("write", &self.name, error))
    }

    /// Like [`Self::publish`], under another path on the same file system.
    pub(super) fn publish_as(mut self, path: PathBuf) -> Result<()> {
        if let Destination::Draft(draft) = self.destination {
            self.destination = Destination::Draft(draft.renamed(path));
        }
        self.publish()
    }

    /// Finishes the output, and returns its bytes so that they can be read back. Returns `None` unless they were
    /// written in place to a regular file, or to temporary storage.
    pub fn into_written(mut self) -> Result<Option<Written>> {
        self.finish()?;
        Ok(match self.destination {
            Destination::Scratch(bytes) => Some(Written { bytes, checksum: None }),
            Destination::InPlace(file) => Some(file.into_written(self.name)),
            Destination::Draft(_) | Destination::Pipe(_) => None,
        })
    }
}
