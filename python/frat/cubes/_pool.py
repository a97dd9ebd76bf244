"""The default executor: worker processes on this machine.

The pools of `multiprocessing` either fork a process that has threads, or import the caller's main module again,
which then needs a `__main__` guard. These workers are fresh interpreters that import only this package. A worker
that is killed fails the one task that it had, and a new one takes its place.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

Value = TypeVar("Value")

_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"
# The caller's `sys.path` may hold relative folders, and it may have changed its own folder since the import.
_PACKAGE_PARENT = os.path.abspath(os.path.join(__file__, *[os.pardir] * len(__name__.split("."))))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            line = [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path), _PACKAGE_PARENT]
            self.process = subprocess.Popen(line, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])

    def stop(self) -> int:
        self.connection.close()
        self.process.kill()
        return self.process.wait()


class LocalPool(ThreadPoolExecutor):
    """Each thread hands its task to a worker process, and waits. By default there is one for each usable core."""

    def __init__(self, workers: int | None) -> None:
        # A worker inherits the blocked SIGINT, so that Ctrl-C cannot hit it while it starts.
        super().__init__(
            _cores() if workers is None else workers,
            initializer=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]),
        )
        self._idle: SimpleQueue[_Worker] = SimpleQueue()

    def submit(self, function: Callable[..., Value], /, *arguments: Any, **keywords: Any) -> Future[Value]:
        return super().submit(self._delegate, (function, arguments, keywords))

    def _delegate(self, task: object) -> Any:
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = _Worker()
        try:
            worker.connection.send(task)
            value, error = worker.connection.recv()
        except (EOFError, OSError):
            raise RuntimeError(f"the process ended with status {worker.stop()}") from None
        self._idle.put(worker)
        if error:
            raise error
        return value

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        while not self._idle.empty():
            self._idle.get().stop()


def serve(descriptor: int) -> None:
    """The life of a worker. It leaves Ctrl-C to the driver, and ends with the driver even in the middle of a task."""
    connection = Connection(descriptor)
    tasks: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(connection.recv())
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments, keywords = tasks.get()
        outcome: tuple[object, Exception | None]
        try:
            outcome = function(*arguments, **keywords), None
        except Exception as error:
            outcome = None, error
        with suppress(ConnectionError):
            connection.send(outcome)
