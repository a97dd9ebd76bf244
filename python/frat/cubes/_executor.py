"""Keeping an executor busy, without ever giving it more tasks than its workers are about to need."""

from __future__ import annotations

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from .._errors import Cancelled
from .._runner import OnProgress, Progress

Key = TypeVar("Key")
Value = TypeVar("Value")

# A scheduler holds each task that it has been given, so these bound its memory.
_LEAST_WINDOW, _TASKS_PER_WORKER, _UNKNOWN_WORKERS = 64, 4, 2500
_SECONDS_BETWEEN_COUNTS = 5.0


class WorkerFailed(Exception):
    """A task has no result, since its worker died or could not start it."""


def _run_pickled(task: bytes) -> Any:
    return pickle.loads(task)()


class Workers:
    """A `concurrent.futures.Executor` or a Dask client, and the caller's callback for progress."""

    def __init__(self, executor: Any, progress: OnProgress) -> None:
        self._client = executor if hasattr(executor, "get_executor") else None
        self._executor = executor.get_executor(pure=False) if self._client else executor
        self.progress, self._counted_at, self._window = progress, float("-inf"), _LEAST_WINDOW

    def window(self) -> int:
        """How many tasks may be out at once. A cluster may grow during a run."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            if self._client:
                count = sum(self._client.nthreads().values())
            else:
                count = getattr(self._executor, "_max_workers", _UNKNOWN_WORKERS)
            self._counted_at, self._window = time.monotonic(), max(_LEAST_WINDOW, _TASKS_PER_WORKER * count)
        return self._window

    def submit(self, task: Callable[[], Value]) -> Future[Value]:
        if self._client:
            # Dask's scheduler logs its last thousand messages, and bytes take an eighth of the room of the objects.
            task = partial(_run_pickled, pickle.dumps(task))
        try:
            future: Future[Value] = self._executor.submit(task)
        except RuntimeError as error:  # The executor has broken down.
            future = Future()
            future.set_exception(error)
        return future

    def tell(self, phase: str, done: int, total: int) -> None:
        if self.progress and self.progress(Progress(phase, done, total)) is False:
            raise Cancelled("cancelled")


class Tasks(Generic[Key, Value]):
    """Runs the task of each key. Keys may be added meanwhile. Leaving the `with` block cancels what is still out."""

    def __init__(self, workers: Workers, task_of: Callable[[Key], Callable[[], Value]], keys: Iterable[Key]) -> None:
        self._workers, self._task_of, self.due = workers, task_of, deque(keys)
        self._running: dict[Future[Value], Key] = {}

    def __enter__(self) -> Tasks[Key, Value]:
        return self

    def __exit__(self, *_: object) -> None:
        for future in self._running:
            future.cancel()

    def __iter__(self) -> Iterator[tuple[Key, Value | WorkerFailed]]:
        finished: SimpleQueue[Future[Value]] = SimpleQueue()
        while self.due or self._running:
            while self.due and len(self._running) < self._workers.window():
                key = self.due.popleft()
                future = self._workers.submit(self._task_of(key))
                self._running[future] = key
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
            except Empty:
                continue
            yield self._running.pop(future), result_of(future)


def result_of(future: Future[Value]) -> Value | WorkerFailed:
    try:
        return future.result()
    except Exception as error:
        return WorkerFailed(f"its worker failed: {error!r}")
