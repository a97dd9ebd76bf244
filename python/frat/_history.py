"""All that a session's checker has been told, kept so that it can be told again.

The history serves two purposes. The check starts again from it if the solver turns out to reuse deleted clauses. And
the proof of any one answer is elaborated from it, even after the solver has been deleted. No verdict rests on the
history: whatever is read from it is checked again.
"""

from __future__ import annotations

import pickle
import tempfile
import weakref
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ._errors import Misuse
from ._formula import NO_ATMOSTS_IN_BUNDLE
from ._inputs import Path, temporary_folder
from ._jobs import check_model
from ._options import DESCRIPTION, Description
from ._report import Report
from ._writer import Writer

# The options of a session that shape a bundle, and those that every job takes.
OF_PROOFS = {"lrat_format", "plain", "shrink", "verify"}
OF_ALL_JOBS = {"in_memory", "memory_limit", "threads", "tmpdir"}


class Kind(Enum):
    """What an event is. The numbers of lemmas and deletions are several clauses, each of which ends in 0."""

    LEMMAS, DELETIONS, QUERY, MODEL, FAILED, UNKNOWN = range(6)


# Its kind, its numbers, and how many clauses the solver had been given by then.
Event = tuple[Kind, "array[int]", int]


def tell(writer: Writer, kind: Kind, numbers: array[int]) -> None:
    match kind:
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
    """The clauses in memory, and the events in a temporary file without a name. Both only ever grow."""

    def __init__(self, clauses: list[list[int]], options: Mapping[str, Any]) -> None:
        self.clauses, self.options, self.events = clauses, options, 0
        in_memory = 0 if options.get("in_memory") is True else 1 << 20  # With 0, the data never moves to a file.
        folder = temporary_folder(options.get("tmpdir"))
        self._file = tempfile.SpooledTemporaryFile(in_memory, dir=folder)  # noqa: SIM115
        # An answer may be saved after its session has been closed, so the file lasts as long as any answer does.
        weakref.finalize(self, self._file.close)

    def append(self, kind: Kind, numbers: array[int]) -> None:
        self._file.seek(0, 2)
        self._file.write(pickle.dumps((kind.value, numbers.tobytes(), len(self.clauses))))
        self.events += 1

    def read(self, count: int) -> Iterator[Event]:
        """The first `count` events."""
        position = 0
        for _ in range(count):
            self._file.seek(position)
            kind, data, clauses = pickle.load(self._file)
            position = self._file.tell()
            yield Kind(kind), array("i", data), clauses


@dataclass(frozen=True)
class Evidence:
    """The part of a history that backs one answer."""

    history: History
    clauses: int
    events: int
    # For a model these are all assumptions of the query, and otherwise the failed ones.
    assumptions: tuple[int, ...]
    model: array[int] | None
    deletions: str
    has_atmosts: bool

    def save(self, folder: Path, remark: str | None = None) -> Report:
        """Checks the answer again, and writes its bundle."""
        clauses, assumptions = self.history.clauses[: self.clauses], self.assumptions
        wanted = OF_ALL_JOBS | (OF_PROOFS if self.model is None else set())
        options = {name: value for name, value in self.history.options.items() if name in wanted}
        if self.model is not None:
            if self.has_atmosts:
                raise Misuse(NO_ATMOSTS_IN_BUNDLE)
            return check_model(clauses, self.model, assumptions=assumptions, bundle=folder, **options)
        if not set(assumptions).isdisjoint(-lit for lit in assumptions):
            # The option `assumptions` takes no variable with both signs.
            remark = f"The last {len(assumptions)} of the input's clauses are assumptions, which contradict each other."
            clauses, assumptions = clauses + [[lit] for lit in assumptions], ()
        with Writer(cnf=clauses, assumptions=assumptions, deletions=self.deletions, **options) as writer:
            for kind, numbers, _ in self.history.read(self.events):
                if kind in (Kind.LEMMAS, Kind.DELETIONS):
                    tell(writer, kind, numbers)
            writer.add_lits([])
            described: dict[str, Any] = {DESCRIPTION: Description(remark=remark)}
            return writer.close_and_elaborate(bundle=folder, **described)
