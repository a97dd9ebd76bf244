"""One exception for each status of the library."""

from __future__ import annotations

from ._abi import decode, lib
from ._report import Report, count, read_report


class Error(Exception):
    """Any failure. Its place, as far as it has one, is in `file`, `line`, `byte`, `step` and `clause`."""

    status: int = 8
    file: str | None = None
    line: int | None = None
    byte: int | None = None
    step: int | None = None
    clause: int | None = None
    report: Report = Report()


class InvalidProof(Error):
    """A lemma does not follow, an original is not in the CNF, or `strict` refuses a step."""

    status = 1


class NoRefutation(Error):
    """The proof has no empty clause."""

    status = 2


class Malformed(Error):
    """Bad syntax, truncation, a bad checksum, or wrong bookkeeping of ids."""

    status = 3


class IoError(Error, OSError):
    """A read or write failed."""

    status = 4


class Misuse(Error, ValueError):
    """A bad argument or option."""

    status = 5


class OutOfRange(Misuse, OverflowError):
    """A literal, hint or id does not fit its C type."""


class LimitExceeded(Error):
    """A number, size or amount of memory is past its limit."""

    status = 6


class Cancelled(Error):
    """The progress callback asked to stop."""

    status = 7


class InternalError(Error):
    """A bug in the library."""


_CLASSES = {kind.status: kind for kind in Error.__subclasses__()}


def escaped(name: object) -> str:
    """A file's name or a solver's output for a message, in which it can neither start a line nor steer a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(name))


def last_error(status: int) -> Error:
    """The failure that this thread's last call returned."""
    error = _CLASSES.get(status, InternalError)(decode(lib.frat_last_error()))
    if handle := lib.frat_last_report():
        file = lib.frat_report_file(handle)
        error.file, error.report = file and decode(file), read_report(handle)
        error.line, error.byte, error.step, error.clause = (
            count(handle, name) or None for name in ("line", "byte", "step", "clause")
        )
        lib.frat_report_free(handle)
    return error
