"""Runs a job of the library on a second thread, so that the caller can show progress and take Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from ctypes import c_void_p
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from ._abi import PROGRESS, decode, lib
from ._errors import Cancelled, last_error
from ._options import c_options
from ._report import Report, read_report


@dataclass(frozen=True)
class Progress:
    """How many bytes of a phase are done. `total` is 0 if it is unknown."""

    phase: str
    done: int
    total: int


# Called on the caller's thread. False cancels; so does an exception, which the job then raises.
OnProgress = Callable[[Progress], object] | None


def run(job: Callable[[int, c_void_p], int], settings: Mapping[str, object], progress: OnProgress) -> Report:
    """`job` takes the options and the place for the report, and returns a status."""
    events: SimpleQueue[Progress | Report | BaseException] = SimpleQueue()

    @PROGRESS  # type: ignore[untyped-decorator]
    def relay(_data: int, phase: bytes, done: int, total: int) -> int:
        events.put(Progress(decode(phase), done, total))
        return 0

    # The thread owns the options, since a second Ctrl-C leaves it behind.
    def work() -> None:
        report = c_void_p()
        try:
            with c_options(settings) as options:
                lib.frat_options_set_cancel(options, flag.handle)
                if progress:
                    lib.frat_options_set_progress(options, relay, None)
                status = job(options, report)
                events.put(last_error(status) if status else read_report(report.value or 0))
        except BaseException as error:
            events.put(error)
        finally:
            lib.frat_report_free(report)

    flag, thread = _Flag(), threading.Thread(target=work, name="frat", daemon=True)
    try:
        thread.start()
    except RuntimeError:  # No thread starts while the interpreter exits.
        work()
    try:
        while True:
            try:
                event = events.get(timeout=0.1)
            except Empty:
                continue
            if isinstance(event, Report):
                return event
            if isinstance(event, BaseException):
                raise event
            if progress and progress(event) is False:
                raise Cancelled("cancelled")
    finally:
        lib.frat_cancel_request(flag.handle)
        if thread.ident is not None:
            thread.join()


class _Flag:
    def __init__(self) -> None:
        self.handle, self._free = lib.frat_cancel_new(), lib.frat_cancel_free

    def __del__(self) -> None:
        self._free(self.handle)
