"""Runs one solver, and leaves none of its processes behind. This is a script, and imports nothing of the package.

    python _keeper.py LOCK TRUST_LOCK COMMAND...

A worker that gets SIGKILL cannot clean up, so this separate process does. It ends the solver when standard input
has something to read or is closed, as by the worker's death, and when the driver no longer holds the run's LOCK.
The solver prints to standard error. Standard output gets its exit status, or else the reason why there is none.

A process group would not do, since `timeout`, `mpirun` and `setsid` leave theirs. The keeper is a subreaper instead:
Linux makes it the parent of each orphan among its descendants. The solver stays in the worker's group, and so
still follows Ctrl-C and Ctrl-Z.

Other systems have no subreapers. There the keeper ends the descendants that `ps` shows, and misses any orphan.
The environment variable FRAT_PORTABLE selects that way on Linux too, to test it.
"""

import ctypes
import fcntl
import os
import select
import signal
import struct
import sys
from contextlib import suppress

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_POLL_SECONDS = 0.5
_USES_LINUX = sys.platform == "linux" and "FRAT_PORTABLE" not in os.environ
# Where a `struct flock` has its type. Zeros in the rest stand for the whole file.
_FLOCK = "20xh42x" if sys.platform == "darwin" else "h62x"


def _prctl(option: int, value: int) -> None:
    if _USES_LINUX:
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def _report(text: str) -> None:
    with suppress(BrokenPipeError):
        os.write(1, os.fsencode(text + "\n"))


def _is_locked(path: str) -> bool | None:
    """None if the file system cannot tell."""
    try:
        with open(path, "rb") as file:
            holder = fcntl.fcntl(file, fcntl.F_GETLK, struct.pack(_FLOCK, fcntl.F_WRLCK))
    except OSError:
        return None
    return bool(struct.unpack_from(_FLOCK, holder)[0] != fcntl.F_UNLCK)


def _kill_children() -> bool:
    """Returns whether any was killed. A child keeps its id until it is waited for, so no other process is hit."""
    killed = False
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{pid}/stat", "rb") as stat:
            if int(stat.read().rpartition(b")")[2].split()[1]) == os.getpid():
                os.kill(int(pid), signal.SIGKILL)
                killed = True
    return killed


def _kill_what_ps_shows() -> None:
    with os.popen("ps -A -o pid= -o ppid=") as listing:
        parents = {int(pid): int(parent) for pid, parent in map(str.split, listing)}
    generation = {os.getpid()}
    while generation := {pid for pid, parent in parents.items() if parent in generation}:
        for pid in generation:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)


def _kill_descendants() -> None:
    """Each round makes orphans, which are the children of the next."""
    if not _USES_LINUX:
        return _kill_what_ps_shows()
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                if not _kill_children():
                    return
                os.wait()


def _start(command: list[str]) -> int:
    if solver := os.fork():
        return solver
    report = os.dup(1)
    try:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
            signal.signal(ignored_by_python, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        os.execvp(command[0], command)
    except OSError as error:
        os.write(report, os.fsencode(f"cannot run the solver {command[0]!r}: {error.strerror}\n"))
    finally:
        os._exit(127)


def _watch(command: list[str], lock: str, trust_lock: bool) -> str:
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    solver = _start(command)
    os.setpgid(0, 0)
    signal.set_wakeup_fd(wakeup)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    parent = os.getppid()
    while True:
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if ended[0] == solver:
                return str(os.waitstatus_to_exitcode(ended[1]))
        # Some cluster file systems keep locks local to a node. There a free lock says nothing about the driver.
        locked = _is_locked(lock)
        trust_lock = trust_lock or locked is True
        if trust_lock and locked is False:
            return "the run has ended"
        ready = select.select([0, signals], [], [], _POLL_SECONDS)[0]
        if 0 in ready or os.getppid() != parent:
            return "the solver was stopped"
        if ready:
            os.read(signals, 4096)


def main(lock: str, trust_lock: str, *command: str) -> None:
    # The keeper is two processes, parent and child, so that either can be killed and the other cleans up.
    # Each leaves the worker's group once it has forked, and so outlives a signal to that whole group.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    try:
        if watcher := os.fork():
            os.setpgid(0, 0)
            os.waitpid(watcher, 0)
        else:
            _prctl(_PR_SET_CHILD_SUBREAPER, 1)
            _report(_watch(list(command), lock, trust_lock == "1"))
    finally:
        _kill_descendants()


if __name__ == "__main__":
    main(*sys.argv[1:])
    os._exit(0)
