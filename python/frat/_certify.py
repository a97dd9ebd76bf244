"""Certifying the answer of a PySAT solver."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ._errors import InvalidProof, Misuse, NoRefutation
from ._formula import check_model, literals, read_formula
from ._inputs import Path
from ._jobs import elaborate
from ._pysat import Solver, beyond_clauses, expect_solver, whole_proof
from ._report import Report
from ._runner import OnProgress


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
    expect_solver("certify", solver, formula)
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
        raise beyond_clauses(error) from error


def _refutation(solver: Solver, lrat: Path | None, progress: OnProgress, options: dict[str, Any]) -> Certificate:
    lines = list(whole_proof(solver))
    # Glucose and its kin write an empty clause after each earlier refutation, even one that needed assumptions.
    proof = [line for line in lines[:-1] if line.strip() != "0"] + lines[-1:]
    try:
        return _elaborated(proof, lrat, progress, options)
    except (InvalidProof, NoRefutation):
        if options.get("deletions") is not None:
            raise
    # CaDiCaL, when it is used again, brings back deleted clauses without a word in its DRAT.
    return _elaborated(proof, lrat, progress, {**options, "deletions": "ignore"})


def _elaborated(proof: list[str], lrat: Path | None, progress: OnProgress, options: dict[str, Any]) -> Certificate:
    report = elaborate(proof, lrat=lrat, progress=progress, **{"input_format": "drat-text", **options})
    used = [list(options["cnf"][number - 1]) for number in report.core_ids]
    return Certificate(satisfiable=False, core=used, lrat=lrat, report=report)
