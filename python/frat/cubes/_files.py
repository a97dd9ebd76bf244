"""Files and folders of a run: open to the run's other users, and on the disk before they get their names.

The umask under which a run is prepared decides who may take part. The top folders get that mode and the group of the
run folder, and everything below them follows the folder that it is in, whatever the umask and the group of a worker
are.
"""

from __future__ import annotations

import errno
import hashlib
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def _if_allowed() -> Iterator[None]:
    """Only an owner may change a mode or a group, and some file systems have neither."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
            raise


def join_group(path: Path) -> None:
    """Gives `path` the group of its folder."""
    with _if_allowed():
        os.chown(path, -1, path.parent.stat().st_gid)


def share(path: Path) -> None:
    """Makes `path` as open as its folder is."""
    join_group(path)
    with _if_allowed():
        path.chmod(path.parent.stat().st_mode & (0o2777 if path.is_dir() else 0o666))


def make_folder(path: Path) -> None:
    """Makes a folder under this process's umask, unless it is there. It hands its group on to what is made in it."""
    with suppress(FileExistsError):
        path.mkdir()
        join_group(path)
        with _if_allowed():
            path.chmod(stat.S_IMODE(path.stat().st_mode) | stat.S_ISGID)


def make_shared_folder(path: Path) -> None:
    """Makes a folder that is as open as its parent, unless it is there."""
    with suppress(FileExistsError):
        path.mkdir()
        share(path)


def new_folder(parent: Path) -> Path:
    """A folder with a name of its own. One from `tempfile` would be closed to all other users."""
    make_shared_folder(path := parent / secrets.token_hex(8))
    return path


def sync_folder(folder: Path) -> None:
    """Puts the names in `folder` on the disk, where the file system has a way to ask for that."""
    with _if_allowed():
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def move_into_place(source: Path, target: Path, appended: bytes = b"") -> None:
    """Renames `source` once all of it is on the disk. NFS and quotas may refuse a write only at fsync or close."""
    try:
        with source.open("ab") as file:
            file.write(appended)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    source.replace(target)
    sync_folder(target.parent)


def digest(path: Path, prefix: bytes = b"", without_last: int = 0) -> bytes:
    """The SHA-256 of `prefix` and then the file, without so many of its last bytes."""
    with path.open("rb") as file:
        return digest_of_open_file(file, prefix, without_last)


def digest_of_open_file(file: IO[bytes], prefix: bytes = b"", without_last: int = 0) -> bytes:
    hasher, left = hashlib.sha256(prefix), file.seek(0, os.SEEK_END) - without_last
    file.seek(0)
    while left > 0 and (block := file.read(min(left, 1 << 20))):
        hasher.update(block)
        left -= len(block)
    return hasher.digest()
