"""Certifying the answer of a PySAT solver."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from ._errors import InvalidProof, Misuse, NoRefutation
from ._formula import check_model, literals, read_formula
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

    It raises a `frat.Error` unless the model satisfies the formula, or the proof refutes it. A model must
    also satisfy the `atmosts` of a CNFPlus. A proof cannot use those, and must refute the clauses alone.
    """
    if isinstance(formula, (str, bytes, os.PathLike)) or not hasattr(solver, "solve"):
        raise TypeError("certify takes a PySAT solver, and then its clauses or a pysat.formula.CNF")
    if options.get("cnf") is not None:
        raise Misuse("certify checks the answer against `formula`, and so does not take the option `cnf`")
    (clauses, atmosts), assumed = read_formula(formula), literals(assumptions)
    if solver.solve(assumptions=assumed):
        model = list(solver.get_model() or [])
        check_model(model, [*clauses, *([lit] for lit in assumed)], atmosts)
        return Certificate(satisfiable=True, model=model)
    try:
        return _refutation(solver, lrat, progress, {**options, "cnf": clauses, "assumptions": assumed})
    except (InvalidProof, NoRefutation, NotImplementedError) as error:
        if not atmosts:
            raise
        raise Misuse(
            "the answer cannot be certified: a DRAT proof cannot speak of the `atmosts` of a CNFPlus, and there is "
            f"none of the clauses alone ({error}); encode them as clauses, with pysat.card or pysat.pb"
        ) from error


def _refutation(solver: Solver, lrat: Path | None, progress: OnProgress, options: dict[str, Any]) -> Certificate:
    if (proof := solver.get_proof()) is None:
        raise Misuse("the solver has no proof: make it with `with_proof=True`")
    with tempfile.TemporaryFile(dir=options.get("tmpdir")) as core:
        settings = {"input_format": "drat-text", **options, "core": f"/dev/fd/{core.fileno()}"}
        report = elaborate(proof, lrat=lrat, progress=progress, **settings)
        core.seek(0)
        used = [[int(word) for word in line.split()[:-1]] for line in core.readlines()[1:]]
    return Certificate(satisfiable=False, core=used, lrat=lrat, report=report)
