"""How a task learns that its run has ended. A worker of a cluster outlives the driver, but its solver must not."""

from __future__ import annotations

import fcntl
import hashlib
import os
import struct
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import Cancelled

# Where a `struct flock` has its type. Zeros in the rest stand for the whole file.
_FLOCK = "20xh42x" if sys.platform == "darwin" else "h62x"


def this_machine() -> str:
    """A word that is the same for two processes only if they are sure to see each other's locks and process ids."""
    facts = [os.uname().nodename]
    with suppress(OSError):
        facts += [Path("/proc/sys/kernel/random/boot_id").read_text(), os.readlink("/proc/self/ns/pid")]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Driver:
    """The process that made this value. Its run lasts while `work` exists, and while it holds `lock` if it has one."""

    work: Path
    lock: Path | None
    machine: str = field(default_factory=this_machine)
    process: int = field(default_factory=os.getpid)


class DriverWatch:
    """A task calls its watch while the solver runs. The call raises `Cancelled` if the driver's run has ended."""

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        # Some cluster file systems keep locks local to a node. There a free lock says nothing about the driver, so
        # another machine believes a free lock only after it has seen the lock held.
        self._sees_lock = driver.machine == this_machine()
        # The driver's own process must not open the file, since closing it again would release the lock.
        self._is_driver = self._sees_lock and driver.process == os.getpid()

    def __call__(self) -> None:
        lock = self._driver.lock
        is_locked = None if lock is None else self._is_driver or _is_locked(lock)
        self._sees_lock = self._sees_lock or is_locked is True
        if (self._sees_lock and is_locked is False) or not self._driver.work.exists():
            raise Cancelled("the run has ended")


def _is_locked(path: Path) -> bool | None:
    """None if the file system cannot tell."""
    try:
        with path.open("rb") as file:
            holder = fcntl.fcntl(file, fcntl.F_GETLK, struct.pack(_FLOCK, fcntl.F_WRLCK))
    except OSError:
        return None
    return bool(struct.unpack_from(_FLOCK, holder)[0] != fcntl.F_UNLCK)
