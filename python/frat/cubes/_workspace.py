"""The folders in which a process and its tasks keep temporary files. Tasks stop when their workspace is gone.

The command that does a whole run takes the folder's lock, by which workers on other machines learn that it was killed.
Shards take no lock, since many cluster file systems have none. Their workers are their own child processes.
"""

from __future__ import annotations

import errno
import fcntl
import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import Misuse, escaped
from ._driver import Driver, this_machine
from ._files import join_group, make_folder, make_shared_folder, new_folder
from ._folder import LOCK

# A shard touches its workspace this often. One that nobody has touched for far longer belongs to a shard that was
# killed.
_SECONDS_BETWEEN_TOUCHES, _SECONDS_UNTIL_ABANDONED = 60, 6 * 3600


def claim_for_runs(root: Path) -> None:
    """Makes `root` the folder of a run, unless it holds other files."""
    root.mkdir(parents=True, exist_ok=True)
    if any(root.iterdir()) and not (root / LOCK).exists():
        raise Misuse(f"{escaped(root)}: this folder is not empty, and is not the folder of a run")
    # An existing file must not be opened: closing it would release a lock that another thread of this process holds.
    with suppress(FileExistsError):
        (root / LOCK).touch(exist_ok=False)
        join_group(root / LOCK)


def _in_use(root: Path) -> Misuse:
    return Misuse(f"{escaped(root)}: another run is using this folder")


# The folders of this process's runs, each as the process's id and the folder's device and inode.
_claimed: set[tuple[int, int, int]] = set()
_claiming = threading.Lock()


@contextmanager
def _claim(root: Path) -> Iterator[None]:
    """A lock on a file keeps only other processes out. A second run in this process must not even open that file,
    since closing any of its descriptors would release the first run's lock."""
    found = root.stat()
    key = os.getpid(), found.st_dev, found.st_ino
    with _claiming:
        if key in _claimed:
            raise _in_use(root)
        _claimed.add(key)
    try:
        yield
    finally:
        _claimed.remove(key)


@contextmanager
def workspace_of_driver(root: Path) -> Iterator[Driver]:
    """Locks the folder where the file system can, and ends the tasks of any earlier driver."""
    claim_for_runs(root)
    with _claim(root), (root / LOCK).open("a") as file:
        lock: Path | None = root / LOCK
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise _in_use(root) from None
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP):
                raise
            lock = None
        _clear(root / "work")
        make_folder(root / "work")
        try:
            yield Driver(new_folder(root / "work"), lock)
        finally:
            _clear(root / "work")


@contextmanager
def workspace_of_shard(root: Path) -> Iterator[Driver]:
    """A workspace beside those of the other shards. Those of shards that were killed are removed."""
    make_folder(root / "shards")
    work, has_ended = root / "shards" / f"{this_machine()}-{os.getpid()}-{secrets.token_hex(4)}", threading.Event()
    make_shared_folder(work)

    def keep_touching() -> None:
        while not has_ended.wait(_SECONDS_BETWEEN_TOUCHES):
            with suppress(OSError):
                os.utime(work)

    try:
        threading.Thread(target=keep_touching, daemon=True).start()
        # Both times come from the file system's clock, which may differ from that of this machine.
        now = work.stat().st_mtime
        for other in work.parent.iterdir():
            with suppress(OSError):
                if _is_abandoned(other, now):
                    _clear(other)
        yield Driver(work, None)
    finally:
        has_ended.set()
        _clear(work)


def _is_abandoned(path: Path, now: float) -> bool:
    """Whether `path` is the workspace of a shard that was killed. Users may keep other files beside those."""
    if not (name := re.fullmatch(r"([0-9a-f]{16})-([0-9]{1,9})-[0-9a-f]{8}", path.name)):
        return False
    try:
        if name[1] == this_machine():
            with suppress(PermissionError):
                os.kill(int(name[2]), 0)
    except ProcessLookupError:
        return True
    return now - path.stat().st_mtime > _SECONDS_UNTIL_ABANDONED


def _clear(folder: Path) -> None:
    # A task that has not yet noticed may add a file meanwhile.
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
