"""Certifying the answer of a PySAT solver."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ._errors import InvalidProof, Misuse
from ._inputs import Path
from ._jobs import elaborate
from ._report import Report
from ._runner import OnProgress


class Solver(Protocol):
    """What is needed of a `pysat.solvers.Solver`."""

    def solve(self, assumptions: list[int]) -> bool | None: ...
    def get_model(self) -> list[int] | None: ...
    def get_proof(self) -> list[str] | None: ...


@dataclass(frozen=True)
class Certificate:
    """A checked answer: a model, or else a core, the proof's report, and the LRAT's path if one was asked for."""

    satisfiable: bool
    model: list[int] = field(default_factory=list)
    core: list[list[int]] = field(default_factory=list)
    lrat: Path | None = None
    report: Report = field(default_factory=Report)


def check_model(model: Iterable[int], clauses: Iterable[Sequence[int]]) -> None:
    true = set(model)
    if clash := next((lit for lit in true if -lit in true), None):
        raise InvalidProof(f"the solver's model holds both {clash} and {-clash}")
    for number, clause in enumerate(clauses, 1):
        if true.isdisjoint(clause):
            raise InvalidProof(f"the solver's model does not satisfy clause {number} {list(clause)}")


def certify(
    solver: Solver,
    formula: Iterable[Iterable[int]],
    lrat: Path | None = None,
    *,
    assumptions: Iterable[int] = (),
    progress: OnProgress = None,
    **options: Any,
) -> Certificate:
    """Run a PySAT solver that was made `with_proof=True` and holds `formula`, and check its answer.

    It raises a `frat.Error` unless the model satisfies the formula, or the proof refutes it.
    """
    if isinstance(formula, (str, bytes, os.PathLike)) or not hasattr(solver, "solve"):
        raise TypeError("certify takes a PySAT solver, and then its clauses or a pysat.formula.CNF")
    clauses, assumed = [list(clause) for clause in getattr(formula, "clauses", formula)], list(assumptions)
    if solver.solve(assumptions=assumed):
        model = list(solver.get_model() or [])
        check_model(model, [*clauses, *([lit] for lit in assumed)])
        return Certificate(satisfiable=True, model=model)
    if (proof := solver.get_proof()) is None:
        raise Misuse("the solver has no proof: make it with `with_proof=True`")
    with tempfile.TemporaryFile(dir=options.get("tmpdir")) as core:
        settings = {"input_format": "drat-text", **options, "assumptions": assumed, "core": f"/dev/fd/{core.fileno()}"}
        report = elaborate(proof, clauses, lrat, progress=progress, **settings)
        core.seek(0)
        used = [[int(word) for word in line.split()[:-1]] for line in core.readlines()[1:]]
    return Certificate(satisfiable=False, core=used, lrat=lrat, report=report)
