"""What is needed of a PySAT solver, and reading its proof piece by piece.

PySAT's `get_proof` reads the whole proof at each call, which would make a loop of queries quadratic. So where the
solver is PySAT's own, its proof file is read from where the last reading ended. No verdict rests on this reading: the
lemmas are checked wherever they came from.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from typing import Any, Protocol

from ._errors import Error, Malformed, Misuse

# Whether it is a deletion, and its clause.
Step = tuple[bool, list[int]]

_BLOCK = 1 << 20
_VARINT = re.compile(rb"[\x80-\xff]*[\x01-\x7f]")


class Solver(Protocol):
    """What `certify` needs of a `pysat.solvers.Solver`."""

    def solve(self, assumptions: list[int]) -> bool | None: ...
    def get_model(self) -> list[int] | None: ...
    def get_proof(self) -> list[str] | None: ...


class IncrementalSolver(Solver, Protocol):
    """What a `Session` needs of it."""

    def add_clause(self, clause: list[int]) -> object: ...
    def get_core(self) -> list[int] | None: ...


def expect_solver(user: str, solver: object, formula: object) -> None:
    if isinstance(formula, (str, bytes, os.PathLike)) or not hasattr(solver, "solve"):
        raise TypeError(f"{user} takes a PySAT solver, and then its clauses or a pysat.formula.CNF")


def whole_proof(solver: Solver) -> list[str]:
    if (proof := solver.get_proof()) is None:
        raise Misuse("the solver has no proof: make it with `with_proof=True`")
    return proof


def beyond_clauses(error: Exception) -> Error:
    """For an unsatisfiable answer that could not be checked, of a formula that has at-most constraints."""
    return Misuse(
        "the answer cannot be certified: a DRAT proof cannot speak of the `atmosts` of a CNFPlus, and there is "
        f"none of the clauses alone ({error}); encode them as clauses, with pysat.card or pysat.pb"
    )


class _Literals(dict[bytes, int]):
    """The literal of each varint of binary DRAT."""

    def __missing__(self, varint: bytes) -> int:
        code = sum((byte & 127) << 7 * index for index, byte in enumerate(varint))
        return self.setdefault(varint, -(code >> 1) if code & 1 else code >> 1)


class ProofReader:
    """Gives each step of a solver's DRAT proof once."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._literals = solver, _Literals()
        # The bytes of the file, or else the lines of `get_proof`, that have been read.
        self._position = 0
        self._backend: Any = getattr(solver, "solver", solver)
        is_pysats_own = getattr(solver.get_proof, "__module__", None) == "pysat.solvers"
        can_flush = hasattr(sys.modules.get("pysolvers"), "flushpr") and getattr(self._backend, "prfp", None)
        self._file = getattr(self._backend, "prfile", None) if is_pysats_own and can_flush else None

    def new_steps(self) -> Iterator[Step]:
        if self._file is None:
            lines = whole_proof(self._solver)[self._position :]
            self._position += len(lines)
            yield from filter(None, (_text_step(line.encode()) for line in lines))
            return
        descriptor = self._file.fileno()
        sys.modules["pysolvers"].flushpr(self._backend.prfp)
        is_binary = type(self._backend).__name__.startswith("Cadical")
        unfinished = b""
        while block := os.pread(descriptor, _BLOCK, self._position + len(unfinished)):
            *steps, rest = (unfinished + block).split(b"\0" if is_binary else b"\n")
            self._position += len(unfinished) + len(block) - len(rest)
            unfinished = rest
            yield from filter(None, map(self._binary_step if is_binary else _text_step, steps))

    def _binary_step(self, step: bytes) -> Step:
        if not step.startswith((b"a", b"d")):
            raise Malformed(f"the solver's proof has {step[:20]!r}, which is no step of binary DRAT")
        return step.startswith(b"d"), [self._literals[varint] for varint in _VARINT.findall(step, 1)]


def _text_step(line: bytes) -> Step | None:
    words = line.split()
    if not words or words[0] in (b"c", b"o"):
        return None
    is_deletion = words[0] == b"d"
    try:
        *clause, end = map(int, words[is_deletion:])
        if end == 0:
            return is_deletion, clause
    except ValueError:
        pass
    raise Malformed(f"the solver's proof has {line[:40]!r}, which is no step of DRAT")
