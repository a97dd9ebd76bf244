"""Keeping an executor busy, without ever giving it more tasks than its workers are about to need."""

from __future__ import annotations

import logging
import pickle
import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from .._errors import Cancelled, Error, IoError
from .._progress import Callback, OnProgress, Progress, callback_for
from ._pool import LocalPool
from ._status import Tally

Key = TypeVar("Key")
Value = TypeVar("Value")

# A scheduler holds each task that it has been given, so these bound its memory.
_LEAST_WINDOW, _TASKS_PER_WORKER, _UNKNOWN_WORKERS = 64, 4, 2500
_SECONDS_BETWEEN_COUNTS, _SECONDS_OF_PATIENCE = 5.0, 1.0
_TRIES = 3
# What the phases of a run count, where that is not bytes.
_UNITS = {"cubes": " cubes", **dict.fromkeys(["confirming", "checking", "lifting", "copying"], " tasks")}


class WorkerFailed(Exception):
    """A task has no result, since its worker died or could not start it."""


class TallyListener(ABC):
    """A progress callback that wants all figures of the cubes, and not only their count."""

    @abstractmethod
    def show_tally(self, tally: Tally) -> None: ...


def _run_pickled(task: bytes) -> Any:
    return pickle.loads(task)()


class Workers:
    """A `concurrent.futures.Executor` or a Dask client, and the caller's callback for progress."""

    def __init__(self, executor: Any, progress: Callback | None) -> None:
        self._client = executor if hasattr(executor, "get_executor") else None
        self._executor = executor.get_executor(pure=False) if self._client else executor
        self.progress, self._counted_at, self._window = progress, float("-inf"), _LEAST_WINDOW
        self._has_workers = True

    def window(self) -> int:
        """How many tasks may be out at once. A cluster may grow during a run."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            if self._client:
                count = sum(self._client.nthreads().values())
                # This is no Python warning, which could be an error: a cluster's first workers often come late.
                if self._has_workers and not count:
                    logging.getLogger("frat").warning("the Dask scheduler has no workers; the run waits for some")
                self._has_workers = bool(count)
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

    def tell_tally(self, tally: Tally, is_news: bool) -> None:
        """Without news, only the elapsed time has changed."""
        if isinstance(self.progress, TallyListener):
            self.progress.show_tally(tally)
        if is_news:
            self.tell("cubes", tally.done + tally.failed, tally.cubes)


@contextmanager
def open_workers(executor: Any, count: int | None, progress: OnProgress) -> Iterator[Workers]:
    """Without an `executor`, there are `count` local processes for the time of the block."""
    with ExitStack() as stack:
        callback = stack.enter_context(callback_for(progress, _UNITS))
        yield Workers(stack.enter_context(LocalPool(count)) if executor is None else executor, callback)


class Tasks(Generic[Key, Value]):
    """Runs the task of each key. Keys may be added meanwhile. Leaving the `with` block cancels what is still out."""

    def __init__(
        self,
        workers: Workers,
        task_of: Callable[[Key], Callable[[], Value]],
        keys: Iterable[Key],
        while_waiting: Callable[[], None] = lambda: None,
    ) -> None:
        self._workers, self._task_of, self.due, self._while_waiting = workers, task_of, deque(keys), while_waiting
        self._running: dict[Future[Value], Key] = {}

    def __enter__(self) -> Tasks[Key, Value]:
        return self

    def __exit__(self, *_: object) -> None:
        for future in self._running:
            future.cancel()

    def __iter__(self) -> Iterator[tuple[Key, Value | WorkerFailed]]:
        finished: SimpleQueue[Future[Value]] = SimpleQueue()
        while self.due or self._running:
            # The window is asked for even when nothing is due, since that notices a cluster without workers.
            while len(self._running) < self._workers.window() and self.due:
                key = self.due.popleft()
                future = self._workers.submit(self._task_of(key))
                self._running[future] = key
                future.add_done_callback(finished.put)
            try:
                future = finished.get(timeout=_SECONDS_OF_PATIENCE)
            except Empty:
                self._while_waiting()
                continue
            yield self._running.pop(future), _result_of(future)


def _result_of(future: Future[Value]) -> Value | WorkerFailed:
    try:
        return future.result()
    except Exception as error:
        return WorkerFailed(f"its worker failed: {error!r}")


def all_done(
    workers: Workers, phase: str, task_of: Callable[[int], Callable[[], Value | Error]], count: int
) -> Iterator[tuple[int, Value]]:
    """Runs the tasks from 0 to `count`, and raises the first error that one returns. A task whose worker dies is tried
    again."""
    failures, done = Counter[int](), 0
    workers.tell(phase, 0, count)
    with Tasks(workers, task_of, range(count)) as tasks:
        for index, outcome in tasks:
            if isinstance(outcome, Error):
                raise outcome
            if isinstance(outcome, WorkerFailed):
                failures[index] += 1
                if failures[index] == _TRIES:
                    raise IoError(f"a task of the merge was tried {_TRIES} times, but {outcome}")
                tasks.due.append(index)
            else:
                yield index, outcome
                workers.tell(phase, done := done + 1, count)
