//! Where bytes go, compressed or not, and how they appear there.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::frames::{FRAME, Packer};
use super::os;
use super::scratch::Scratch;
use crate::error::{Error, Result};
use crate::options::{DEFAULT_LEVEL, Options};

pub(crate) enum Destination {
    /// Written as it comes: a pipe, a device, or the writer's proof.
    InPlace(File),
    /// A file without a name, which gets this one when it is whole.
    Unnamed(File, PathBuf),
    Scratch(Scratch),
}

pub(crate) struct Output {
    destination: Destination,
    packer: Option<Packer>,
    pub name: String,
}

/// Whether two paths, of which the second may be `-` for standard input, lead to one regular file.
pub(crate) fn same_file(output: &Path, other: &Path) -> bool {
    let of_other =
        if other == Path::new("-") { os::duplicate(0).and_then(|file| file.metadata()) } else { other.metadata() };
    match (output.metadata(), of_other) {
        (Ok(a), Ok(b)) => a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()),
        (Err(_), Err(_)) => resolve(output).is_ok_and(|path| resolve(other).is_ok_and(|other| other == path)),
        _ => false,
    }
}

/// The absolute path that writing to `path` would reach, whether or not it exists.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
        let folder = folder.canonicalize()?;
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::ErrorKind::InvalidInput.into())
}

impl Output {
    /// The zstd level for `path`, or 0.
    pub fn level(path: &Path, options: &Options) -> Result<i32> {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some(other @ ("gz" | "xz" | "bz2")) => {
                let cause = format!("cannot write .{other} files; end the name in .zst to compress");
                Err(Error::misuse(cause).in_file(&path.display().to_string()))
            }
            extension => Ok(options.compress.unwrap_or(if extension == Some("zst") { DEFAULT_LEVEL } else { 0 })),
        }
    }

    pub fn new(destination: Destination, name: String, level: i32) -> Result<Self> {
        let packer =
            (level > 0).then(|| Packer::new(level)).transpose().map_err(|e| Error::io("compress", &name, e))?;
        Ok(Self { destination, packer, name })
    }

    pub fn scratch(options: &Options, level: i32) -> Result<Self> {
        let scratch = Scratch::new(options)?;
        let name = scratch.name.clone();
        Self::new(Destination::Scratch(scratch), name, level)
    }

    /// An output that appears only whole, unless it is `-`, a pipe or a device.
    pub fn create(path: &Path, level: i32) -> Result<Self> {
        let standard = path == Path::new("-") || path == Path::new("/dev/stdout");
        let name = if standard { "standard output".to_owned() } else { path.display().to_string() };
        let open = || {
            if standard {
                return os::duplicate(1).map(Destination::InPlace);
            }
            if path.metadata().is_ok_and(|found| !found.is_file()) || path.starts_with("/dev/fd") {
                return File::options().write(true).open(path).map(Destination::InPlace);
            }
            let path = resolve(path)?;
            let file = os::unnamed_file(path.parent().unwrap_or(&path))?;
            Ok(Destination::Unnamed(file, path))
        };
        let destination = open().map_err(|error| Error::io("create", &name, error))?;
        Self::new(destination, name, level)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let Some(packer) = &mut self.packer else { return self.destination.write(bytes, &self.name) };
        bytes.chunks(FRAME).try_for_each(|plain| {
            let frame = packer.pack(plain).map_err(|error| Error::io("compress", &self.name, error))?;
            self.destination.write(frame, &self.name)
        })
    }

    /// Writes the last bytes. Nothing is published yet, so several outputs can be finished first.
    pub fn finish(&mut self) -> Result<()> {
        self.packer.take().map_or(Ok(()), |packer| self.destination.write(&packer.index(), &self.name))
    }

    /// Finishes, and gives the file its name.
    pub fn publish(mut self) -> Result<()> {
        self.finish()?;
        let Destination::Unnamed(file, path) = &self.destination else { return Ok(()) };
        give_name(file, path).map_err(|error| Error::io("write", &self.name, error))
    }

    /// Finishes, and returns what was written, if it can be read back.
    pub fn into_written(mut self) -> Result<Option<Scratch>> {
        self.finish()?;
        match self.destination {
            Destination::Scratch(scratch) => Ok(Some(scratch)),
            Destination::InPlace(file) | Destination::Unnamed(file, _) => {
                if !file.metadata().is_ok_and(|found| found.is_file()) {
                    return Ok(None);
                }
                let readable = File::open(os::path_of(&file)).unwrap_or(file);
                Scratch::of_file(readable, self.name).map(Some)
            }
        }
    }
}

impl Destination {
    fn write(&mut self, bytes: &[u8], name: &str) -> Result<()> {
        match self {
            Self::InPlace(file) | Self::Unnamed(file, _) => {
                os::write_all(file, bytes).map_err(|error| Error::io("write", name, error))
            }
            Self::Scratch(scratch) => scratch.append(bytes),
        }
    }
}

fn give_name(mut file: &File, path: &Path) -> io::Result<()> {
    if os::link(file, path).is_ok() {
        return Ok(());
    }
    // The name is taken, or the file system cannot link: go through a hidden name and a rename.
    let folder = path.parent().unwrap_or(path);
    let mut hidden = tempfile::Builder::new();
    hidden.prefix(".frat-").permissions(fs::Permissions::from_mode(0o666));
    let ready = match hidden.make_in(folder, |name| os::link(file, name)) {
        Ok(linked) => linked.into_temp_path(),
        Err(_) => {
            let copy = hidden.tempfile_in(folder)?;
            file.rewind()?;
            io::copy(&mut file, &mut copy.as_file())?;
            copy.into_temp_path()
        }
    };
    if let Ok(replaced) = path.metadata() {
        fs::set_permissions(&ready, replaced.permissions())?;
    }
    Ok(ready.persist(path)?)
}
