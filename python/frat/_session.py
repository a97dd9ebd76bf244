"""Checking every answer of an incremental PySAT solver."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ._checker import Checker
from ._display import Shown, status_word
from ._errors import Misuse
from ._formula import literals
from ._history import Evidence
from ._inputs import Path
from ._pysat import IncrementalSolver, expect_solver
from ._report import Report
from ._warnings import warn


class _WithEvidence:
    """The evidence is in a slot, so that an answer compares, converts and shows in `vars` as its three fields do."""

    __slots__ = ("_evidence",)


@dataclass(frozen=True, repr=False)
class Answer(Shown, _WithEvidence):
    """A checked answer: a model, or else the assumptions under which the formula is unsatisfiable already."""

    satisfiable: bool
    model: list[int] = field(default_factory=list)
    failed: list[int] = field(default_factory=list)

    def save(self, folder: Path) -> Report:
        """Write a bundle with which anyone can check this answer, and return the report of that job.

        The bundle is about the clauses that the solver had at this answer. Its assumptions are those of the query for a
        model, and otherwise the failed ones. The session may have gone on, or have been closed.
        """
        evidence: Evidence | None = getattr(self, "_evidence", None)
        if evidence is None:
            raise Misuse("only an answer that a session has returned can be saved, and not a copy of one")
        return evidence.save(folder)

    def __bool__(self) -> bool:
        if not self.satisfiable:
            warn("an unsatisfiable frat.Answer is true, so `while session.solve():` never ends; test its `satisfiable`")
        return True

    def __getstate__(self) -> dict[str, Any]:
        """The evidence is in a temporary file, which cannot be copied or pickled."""
        return vars(self)

    def _headline(self) -> str:
        return f"Checked answer: {status_word(self.satisfiable)}"


def check_answer(
    checker: Checker, solver: IncrementalSolver, assumptions: list[int], is_satisfiable: bool
) -> tuple[Answer, Evidence]:
    """Checks the answer that the solver has just given."""
    with checker.query(assumptions):
        if is_satisfiable:
            answer = Answer(satisfiable=True, model=[lit for lit in literals(solver.get_model() or []) if lit])
            return answer, checker.conclude_sat(answer.model)
        answer = Answer(satisfiable=False, failed=literals(solver.get_core() or []) if assumptions else [])
        return answer, checker.conclude_unsat(answer.failed)


class Session:
    """Checks every answer of a PySAT solver that was made `with_proof=True` and holds `formula`.

    Add further clauses through the session. Once it has refused an answer, it refuses all later ones. Closing it
    leaves the solver open. `log` names a file that gets all clauses, lemmas, queries and answers, so that
    `frat.check_queries` can check the session again. Further keywords are options for the check, the log and
    `Answer.save`. Any other option gets a warning.
    """

    def __init__(
        self,
        solver: IncrementalSolver,
        formula: Iterable[Iterable[int]] = (),
        *,
        log: Path | None = None,
        **options: Any,
    ) -> None:
        expect_solver("Session", solver, formula)
        # `path` is what a `Writer` calls its log.
        if (path := options.pop("path", None)) is not None and log is not None:
            raise Misuse("`path` is another name for `log`, so give only one of them")
        self._solver, self._checker = solver, Checker(solver, formula, path if log is None else log, options)

    def add_clause(self, clause: Iterable[int]) -> None:
        """Give the solver and the checker one more clause."""
        self._solver.add_clause(self._checker.add_clause(clause))

    def solve(self, assumptions: Iterable[int] = ()) -> Answer:
        """Run the solver, and raise a `frat.Error` unless its answer checks."""
        assumed = self._checker.usable(assumptions, "the assumptions")
        is_satisfiable = bool(self._solver.solve(assumptions=assumed))
        answer, evidence = check_answer(self._checker, self._solver, assumed, is_satisfiable)
        object.__setattr__(answer, "_evidence", evidence)
        return answer

    def close(self) -> None:
        """End the log, and free the checker. Closing again does nothing."""
        self._checker.close()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
