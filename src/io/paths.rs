//! Finding the file or descriptor that a path really leads to, and whether two paths lead to the same file.

use std::fs::{self, Metadata};
use std::io;
use std::os::fd::RawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::os;

pub(super) enum Resolved {
    /// A descriptor of this process: `-`, `/dev/stderr`, `/dev/fd/3`, or a link to one of them.
    /// Opening such a path anew would write from the file's start, over what is there.
    Descriptor(RawFd),
    /// An absolute path without links, which need not exist.
    Path(PathBuf),
}

pub(crate) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn resolve(path: &Path) -> io::Result<Resolved> {
    const MOST_LINKS: usize = 40;
    if is_dash(path) {
        return Ok(Resolved::Descriptor(libc::STDOUT_FILENO));
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(Resolved::Path(path)) };
        let folder = folder.canonicalize()?;
        if let Some(descriptor) = name.to_str().and_then(|name| name.parse().ok())
            && os::lists_descriptors(&folder)
        {
            return Ok(Resolved::Descriptor(descriptor));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Resolved::Path(folder.join(name))),
        }
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

/// The absolute path without links of a folder, which need not exist yet.
pub(super) fn resolve_folder(path: &Path) -> io::Result<PathBuf> {
    // Collecting the components drops a final slash, with which a link would be followed before it is read.
    path.canonicalize().or_else(|_| match resolve(&path.components().collect::<PathBuf>())? {
        Resolved::Path(resolved) => Ok(resolved),
        Resolved::Descriptor(_) => Err(io::ErrorKind::NotADirectory.into()),
    })
}

/// Whether `path` is `folder` or lies inside it. Neither needs to exist.
pub(crate) fn lies_in(path: &Path, folder: &Path) -> bool {
    let (Ok(folder), Ok(path)) = (resolve_folder(folder), std::path::absolute(path)) else { return false };
    // A file in a folder that does not exist yet cannot be resolved, but that folder can.
    path.ancestors().find_map(|part| resolve_folder(part).ok()).is_some_and(|resolved| resolved.starts_with(folder))
}

/// Returns a path that keeps leading to the same output even if the process changes its working directory.
pub(crate) fn lasting(output: &Path) -> PathBuf {
    if is_dash(output) { output.to_owned() } else { std::path::absolute(output).unwrap_or_else(|_| output.to_owned()) }
}

/// Whether writing to `output` would replace an existing regular file, as opposed to writing to an open descriptor.
pub(crate) fn replaces_file(output: &Path) -> bool {
    matches!(resolve(output), Ok(Resolved::Path(path)) if path.is_file())
}

/// Whether `output` is a descriptor or a named pipe. Writing to such a path twice appends the second output to the
/// first, and does not replace it.
pub(crate) fn is_stream(output: &Path) -> bool {
    matches!(resolve(output), Ok(Resolved::Descriptor(_))) || output.metadata().is_ok_and(|it| it.file_type().is_fifo())
}

/// The metadata of `path`, or of the descriptor `dash` if the path is `-`.
fn metadata(path: &Path, dash: RawFd) -> io::Result<Metadata> {
    if is_dash(path) { os::duplicate(dash)?.metadata() } else { path.metadata() }
}

fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

/// The device and inode that `input` leads to, if it exists.
pub(crate) fn identity_of_input(input: &Path) -> Option<(u64, u64)> {
    metadata(input, libc::STDIN_FILENO).ok().as_ref().map(identity)
}

/// Whether writing to `output` would change the regular file that `input` reads.
pub(crate) fn writes_to_input(output: &Path, input: &Path) -> bool {
    match (metadata(output, libc::STDOUT_FILENO), metadata(input, libc::STDIN_FILENO)) {
        (Ok(written), Ok(read)) => written.is_file() && identity(&written) == identity(&read),
        (Err(_), Err(_)) => is_same_new_file(output, input),
        _ => false,
    }
}

/// Whether two outputs would be mixed up in one file or pipe.
pub(crate) fn is_same_output(one: &Path, other: &Path) -> bool {
    match [one, other].map(|path| metadata(path, libc::STDOUT_FILENO)) {
        [Ok(one), Ok(other)] => !one.file_type().is_char_device() && identity(&one) == identity(&other),
        [Err(_), Err(_)] => is_same_new_file(one, other),
        _ => false,
    }
}

fn is_same_new_file(one: &Path, other: &Path) -> bool {
    matches!((resolve(one), resolve(other)), (Ok(Resolved::Path(one)), Ok(Resolved::Path(other))) if one == other)
}
