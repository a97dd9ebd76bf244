"""Checking every answer of an incremental PySAT solver."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import Any

from ._errors import Error, InvalidProof, Misuse
from ._formula import check_model, literals, read_formula
from ._pysat import IncrementalSolver, ProofReader, beyond_clauses, expect_solver
from ._writer import Writer


@dataclass(frozen=True)
class Answer:
    """A checked answer: a model, or else the assumptions under which the formula is unsatisfiable already."""

    satisfiable: bool
    model: list[int] = field(default_factory=list)
    failed: list[int] = field(default_factory=list)


class Session:
    """Checks every answer of a PySAT solver that was made `with_proof=True` and holds `formula`.

    Add further clauses through the session. Once it has refused an answer, it refuses all later ones.
    Closing it leaves the solver open. Further keywords are the options of a `frat.Writer`.
    """

    def __init__(self, solver: IncrementalSolver, formula: Iterable[Iterable[int]] = (), **options: Any) -> None:
        expect_solver("Session", solver, formula)
        if taken := {"cnf", "assumptions", "check", "lrat"} & options.keys():
            raise Misuse(f"a session does not take the option `{min(taken)}`")
        self._solver, self._options = solver, options
        self._clauses, self._atmosts = read_formula(formula)
        self._queries = 0
        self._failure: Exception | None = None
        self._start_checker(is_last_try="deletions" in options)

    def _start_checker(self, is_last_try: bool) -> None:
        """The first try honours deletions and takes no RAT step, which a lemma might be only for lack of a clause."""
        self._is_last_try = is_last_try
        self._proof = ProofReader(self._solver)
        options = {"deletions": "ignore", **self._options} if is_last_try else {**self._options, "rup_only": True}
        self._writer = Writer(**{**options, "check": "sync", "proof_format": "none"})
        # A writer without ids must begin with an original, and the formula may be empty.
        self._writer.original_batch(None, self._clauses or [[1, -1]])
        for _ in range(self._queries):
            self._writer.query()
            self._writer.conclude_unknown()

    def add_clause(self, clause: Iterable[int]) -> None:
        """Give the solver and the checker one more clause."""
        lits = literals(clause)
        self._expect_usable(lits, "the clause")
        self._writer.original_lits(lits)
        self._clauses.append(lits)
        self._solver.add_clause(lits)

    def solve(self, assumptions: Iterable[int] = ()) -> Answer:
        """Run the solver, and raise a `frat.Error` unless its answer checks."""
        assumed = literals(assumptions)
        self._expect_usable(assumed, "the assumptions")
        is_satisfiable = self._solver.solve(assumptions=assumed)
        # If the check is interrupted, it is unknown how much of the proof the checker has seen.
        self._failure = Misuse(f"the check of query {self._queries + 1} was interrupted")
        try:
            answer = self._check_model(assumed) if is_satisfiable else self._check_refutation(assumed)
        except Exception as error:
            self._failure = error
            self._close_writer()
            raise
        self._failure = None
        self._queries += 1
        return answer

    def _expect_usable(self, lits: list[int], name: str) -> None:
        if self._failure:
            raise self._failure
        if 0 in lits or -(1 << 31) in lits:
            raise Misuse(f"0 and -2147483648 name no variable, and cannot be in {name}")

    def _check_model(self, assumed: list[int]) -> Answer:
        """A model rests on no lemma, so the proof is left for the next refutation."""
        model = [lit for lit in literals(self._solver.get_model() or []) if lit]
        self._writer.query(assumed)
        self._writer.conclude_sat(model)
        if self._atmosts:
            check_model(model, [], self._atmosts)
        return Answer(satisfiable=True, model=model)

    def _check_refutation(self, assumed: list[int]) -> Answer:
        failed = literals(self._solver.get_core() or []) if assumed else []
        try:
            try:
                self._log_refutation(assumed, failed)
            except InvalidProof:
                if self._is_last_try:
                    raise
                # CaDiCaL brings back deleted clauses without a word in its DRAT. The check starts again, once.
                self._close_writer()
                self._start_checker(is_last_try=True)
                self._log_refutation(assumed, failed)
        except (InvalidProof, NotImplementedError) as error:
            if self._atmosts:
                raise beyond_clauses(error) from error
            raise
        return Answer(satisfiable=False, failed=failed)

    def _log_refutation(self, assumed: list[int], failed: list[int]) -> None:
        self._writer.query(assumed)
        # Glucose and its kin write an empty clause after each refutation, even one that needs its assumptions.
        steps = (step for step in self._proof.new_steps() if step[1])
        for is_deletion, run in groupby(steps, key=lambda step: step[0]):
            log = self._writer.delete_batch if is_deletion else self._writer.add_batch
            while clauses := [clause for _, clause in islice(run, 4096)]:
                log(None, clauses)
        self._writer.conclude_unsat(failed)

    def _close_writer(self) -> None:
        # The writer checks each call, so its failure has been raised before.
        with suppress(Error):
            self._writer.close()

    def close(self) -> None:
        """Free the checker. Closing again does nothing."""
        self._failure = Misuse("the session is closed")
        self._close_writer()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
