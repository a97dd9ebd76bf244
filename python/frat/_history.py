"""All that a session's checker has been told, kept so that it can be told again.

The history serves two purposes. The check starts again from it if the solver turns out to reuse deleted clauses. And
the proof of any one answer is elaborated from it, even after the solver has been deleted. No verdict rests on the
history: whatever is read from it is checked again.
"""

from __future__ import annotations

import os
import shutil
import struct
import tempfile
import weakref
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ._arrays import LITS
from ._errors import Misuse
from ._formula import NO_ATMOSTS_IN_BUNDLE
from ._inputs import Path, temporary_folder
from ._jobs import check_model
from ._options import DESCRIPTION, Description
from ._report import Report
from ._runner import split_at_zeros
from ._writer import Writer

# The options of a session that shape a bundle, and those that every job takes.
OF_PROOFS = {"lrat_format", "plain", "shrink", "verify"}
OF_ALL_JOBS = {"in_memory", "memory_limit", "threads", "tmpdir"}
# A history up to this size is kept in memory.
_SMALL = 64 << 10


class Kind(Enum):
    """What an event is. The numbers of the first three kinds are several clauses, each of which ends in 0."""

    ORIGINALS, LEMMAS, DELETIONS, QUERY, MODEL, FAILED, UNKNOWN = range(7)


# Before the numbers of each event: its kind, and how many numbers it has.
_HEAD = struct.Struct("iq")


def flattened(clauses: Iterable[Iterable[int]]) -> array[int]:
    return array("i", LITS.pack([lit for clause in clauses for lit in (*clause, 0)]))


def tell(writer: Writer, kind: Kind, numbers: array[int]) -> None:
    match kind:
        case Kind.ORIGINALS:
            writer.original_batch(None, numbers)
        case Kind.LEMMAS:
            writer.add_batch(None, numbers)
        case Kind.DELETIONS:
            writer.delete_batch(None, numbers)
        case Kind.QUERY:
            writer.query(numbers)
        case Kind.MODEL:
            writer.conclude_sat(numbers)
        case Kind.FAILED:
            writer.conclude_unsat(numbers)
        case Kind.UNKNOWN:
            writer.conclude_unknown()


class History:
    """The events of a session, in temporary storage that lasts as long as the session or any of its answers does."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options, self.size = options, 0
        self._folder = temporary_folder(options.get("tmpdir"))
        self._stays_in_memory = options.get("in_memory") is True
        most_in_memory = 0 if self._stays_in_memory else _SMALL  # With 0 there is no limit.
        self._file = tempfile.SpooledTemporaryFile(most_in_memory, dir=self._folder)  # noqa: SIM115
        self._path: str | None = None
        # Seeking before each event would be slow, so `append` seeks only after a reading.
        self._was_read = False
        weakref.finalize(self, self._file.close)

    def append(self, kind: Kind, numbers: array[int]) -> None:
        if self._was_read:
            self._file.seek(self.size)
            self._was_read = False
        self.size += self._file.write(_HEAD.pack(kind.value, len(numbers)) + numbers.tobytes())

    def read(self, size: int) -> Iterator[tuple[Kind, array[int]]]:
        """The events in the first `size` bytes. The caller must not append meanwhile."""
        with ExitStack() as stack:
            file = self._file if self._path is None else stack.enter_context(open(self._path, "rb"))
            self._was_read = True
            file.seek(0)
            while file.tell() < size:
                kind, count = _HEAD.unpack(file.read(_HEAD.size))
                yield Kind(kind), array("i", file.read(4 * count))

    def shelve(self) -> None:
        """For the end of the session. Moves a large history to a file with a name, so that it needs no open descriptor.

        A program may keep the answers of thousands of sessions. Until now the file had no name, so that a process which
        is killed while it solves leaves nothing behind.
        """
        if self._path is not None or self._stays_in_memory or self.size <= _SMALL:
            return
        with suppress(OSError):  # The open file then goes on serving.
            descriptor, path = tempfile.mkstemp(prefix="frat-session-", dir=self._folder)
            weakref.finalize(self, _remove, path, os.getpid())
            with open(descriptor, "wb") as copy:
                self._file.seek(0)
                shutil.copyfileobj(self._file, copy)
            self._path = path
            self._file.close()


def _remove(path: str, owner: int) -> None:
    if os.getpid() == owner:  # A forked child must leave its parent's file alone.
        with suppress(OSError):
            os.unlink(path)


@dataclass(frozen=True)
class Evidence:
    """The part of a history that backs one answer."""

    history: History
    size: int
    # For a model these are all assumptions of the query, and otherwise the failed ones.
    assumptions: tuple[int, ...]
    model: array[int] | None
    deletions: str
    has_atmosts: bool

    def save(self, folder: Path, remark: str | None = None) -> Report:
        """Checks the answer again, and writes its bundle."""
        originals = (numbers for kind, numbers in self.history.read(self.size) if kind == Kind.ORIGINALS)
        clauses, assumptions = [clause for numbers in originals for clause in split_at_zeros(numbers)], self.assumptions
        wanted = OF_ALL_JOBS | (OF_PROOFS if self.model is None else set())
        options = {name: value for name, value in self.history.options.items() if name in wanted}
        if self.model is not None:
            if self.has_atmosts:
                raise Misuse(NO_ATMOSTS_IN_BUNDLE)
            return check_model(clauses, self.model, assumptions=assumptions, bundle=folder, **options)
        if not set(assumptions).isdisjoint(-lit for lit in assumptions):
            # The option `assumptions` takes no variable with both signs.
            remark = f"The last {len(assumptions)} of the input's clauses are assumptions, which contradict each other."
            clauses, assumptions = clauses + [(lit,) for lit in assumptions], ()
        with Writer(cnf=clauses, assumptions=assumptions, deletions=self.deletions, **options) as writer:
            for kind, numbers in self.history.read(self.size):
                if kind in (Kind.LEMMAS, Kind.DELETIONS):
                    tell(writer, kind, numbers)
            writer.add_lits([])
            described: dict[str, Any] = {DESCRIPTION: Description(remark=remark)}
            return writer.close_and_elaborate(bundle=folder, **described)
