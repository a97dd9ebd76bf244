"""Runs a job of the library on a second thread, so that the caller can show progress and take Ctrl-C."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from ctypes import c_void_p, string_at
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from ._abi import EXCHANGE, PROGRESS, decode, lib
from ._errors import Cancelled, Misuse, last_error
from ._options import OpenFile, c_options
from ._progress import OnProgress, Progress, callback_for
from ._report import Report, read_report


@dataclass(frozen=True)
class Exchange:
    """An argument through which a job asks Python for something. `answer` is called on the caller's thread."""

    answer: Callable[[int, array[int]], bytes]

    @classmethod
    def collecting(cls, delivered: array[int]) -> Exchange:
        """For a job that delivers numbers, which are appended to `delivered`."""

        def keep(_request: int, numbers: array[int]) -> bytes:
            delivered.extend(numbers)
            return b""

        return cls(keep)


def run(
    function: Callable[..., int],
    arguments: Sequence[object],
    settings: Mapping[str, object],
    progress: OnProgress,
    watch: Callable[[], None] | None = None,
    open_files: Iterable[OpenFile] = (),
) -> Report:
    """`function` takes the arguments, the options and the place for the report, and returns a status.

    `watch` is called after each tenth of a second in which the job has not been heard of. It may raise to end the job.
    `open_files` must list those that the arguments hold in an array.
    """
    events: SimpleQueue[Progress | Report | BaseException | Callable[[], bytes]] = SimpleQueue()
    # None tells the job that the caller has stopped listening.
    replies: SimpleQueue[bytes | None] = SimpleQueue()

    def for_library(exchange: Exchange) -> object:
        reply: bytes | None = None

        def ask(request: int, start: int, count: int, reply_start: Any, reply_length: Any) -> int:
            nonlocal reply  # The library reads the reply after this call has returned.
            if thread.ident is None:
                events.put(Misuse("this job needs a second thread, and none can be started"))
                return 1
            events.put(partial(exchange.answer, request, array("q", string_at(start, 8 * count))))
            if (reply := replies.get()) is not None:
                reply_start[0], reply_length[0] = reply, len(reply)
            return reply is None

        return EXCHANGE(ask)

    @PROGRESS  # type: ignore[untyped-decorator]
    def relay(_data: int, phase: bytes, done: int, total: int) -> int:
        events.put(Progress(decode(phase), done, total))
        return 0

    # The thread owns the options, since a second Ctrl-C leaves it behind.
    def work() -> None:
        report = c_void_p()
        try:
            with c_options(settings, [*arguments, *open_files]) as options:
                lib.frat_options_set_cancel(options, flag.handle)
                if progress:
                    lib.frat_options_set_progress(options, relay, None)
                given = [for_library(value) if isinstance(value, Exchange) else value for value in arguments]
                status = function(*given, options, report)
                events.put(last_error(status) if status else read_report(report.value or 0))
        except BaseException as error:
            events.put(error)
        finally:
            lib.frat_report_free(report)

    flag, thread = _Flag(), threading.Thread(target=work, name="frat", daemon=True)
    shown = ExitStack()
    progress = shown.enter_context(callback_for(progress))
    try:
        thread.start()
    except RuntimeError:  # No thread starts while the interpreter exits.
        work()
    try:
        while True:
            try:
                event = events.get(timeout=0.1)
            except Empty:
                if watch:
                    watch()
                continue
            if isinstance(event, Report):
                return event
            if isinstance(event, BaseException):
                raise event
            if callable(event):
                replies.put(event())
            elif progress and progress(event) is False:
                raise Cancelled("cancelled")
    finally:
        lib.frat_cancel_request(flag.handle)
        replies.put(None)
        shown.close()
        if thread.ident is not None:
            thread.join()


def numbers_from(
    function: Callable[..., int], arguments: Sequence[object], settings: Mapping[str, object], progress: OnProgress
) -> array[int]:
    """Runs a job that delivers its result through an exchange, which is its argument after these."""
    delivered = array("q")
    run(function, [*arguments, Exchange.collecting(delivered)], settings, progress)
    return delivered


class _Flag:
    def __init__(self) -> None:
        self.handle, self._free = lib.frat_cancel_new(), lib.frat_cancel_free

    def __del__(self) -> None:
        self._free(self.handle)


def split_at_zeros(numbers: Iterable[int]) -> Iterator[tuple[int, ...]]:
    """The clauses or cubes that a job has delivered, with a 0 after each."""
    lits = iter(numbers)
    for first in lits:
        yield (first, *iter(lits.__next__, 0)) if first else ()
