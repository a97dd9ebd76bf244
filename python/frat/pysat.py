"""PySAT's `Solver`, with every answer checked. This module needs the package python-sat.

with frat.pysat.Solver(name="glucose4", bootstrap_with=[[1, 2], [-1, 2]]) as solver:
    models = list(solver.enum_models())
    solver.save("all-models")       # a bundle which shows that there is no other model
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import pysat.solvers

from ._checker import Checker
from ._errors import Misuse
from ._formula import read_formula
from ._history import Evidence
from ._inputs import Path
from ._options import options
from ._report import Report
from ._session import Answer, check_answer

__all__ = ["Solver"]

# These methods of PySAT steer the search or describe it, and say nothing about the formula. So they need no check.
_PASSED_ON = {
    *("conf_budget", "prop_budget", "dec_budget", "interrupt", "clear_interrupt", "configure", "start_mode"),
    *("set_phases", "set_activities", "get_activities", "apply_jw", "attach_vpool", "sync_vars", "sync_vpool"),
    *("accum_stats", "time", "time_accum", "nof_vars", "nof_clauses", "get_proof"),
}
_WITH_PROOFS = "glucose4, cadical195, lingeling or maplechrono"


def _refuse(what: str, reason: str) -> NoReturn:
    raise NotImplementedError(f"frat.pysat.Solver refuses {what}, since {reason}")


def _backend(name: str, use_timer: bool, keywords: dict[str, Any]) -> Any:
    """PySAT's solver of this name, with its proof turned on."""
    if keywords.get("incr"):
        _refuse("`incr`", "Glucose writes no proof in that mode")
    if keywords.get("native_card"):
        _refuse("`native_card`", "a DRAT proof cannot speak of cardinality constraints")
    if name.lower() in pysat.solvers.SolverNames.maplesat:
        _refuse(f"the solver {name!r}", f"its proofs shift every variable by one; choose one such as {_WITH_PROOFS}")
    without_proofs = f"PySAT has no proofs for it; choose one such as {_WITH_PROOFS}"
    try:
        backend = pysat.solvers.Solver(name, use_timer=use_timer, **{**keywords, "with_proof": True})
        backend.get_proof()
    except NotImplementedError as error:
        _refuse(f"the solver {name!r}", without_proofs if "proof" in str(error).lower() else str(error))
    return backend


def _remark_on_list(clauses: int, count: int, assumptions: list[int], projection: list[int]) -> str:
    """What the bundle of a finished `enum_models` says besides its claim."""
    scope = f" under the assumptions ({' '.join(map(str, assumptions))})" if assumptions else ""
    values = f" to the variables ({' '.join(map(str, projection))})" if projection else ""
    return (
        f"The first {clauses} of the input's clauses are the formula that a solver held when it began to list "
        f"the models{scope}. Each of the other {count} is the negation of a listed assignment{values}. "
        f"So the claim says that the list is complete: every model of that formula{scope} agrees with one of "
        f"the {count} assignments. The bundle does not show that each listed assignment belongs to a model."
    )


class Solver:
    """Stands in for `pysat.solvers.Solver`, and gives its results only after they have been checked.

    A wrong result raises a `frat.Error`. Methods for anything but clauses, such as `add_atmost`, raise
    `NotImplementedError`. The default solver is Glucose 4, since PySAT's own default writes no proof. Besides PySAT's
    keywords, this takes `log` and the options of a `frat.Session`.
    """

    def __init__(
        self, name: str = "glucose4", bootstrap_with: Any = None, use_timer: bool = False, **kwargs: Any
    ) -> None:
        self._is_open = False
        self.new(name, bootstrap_with, use_timer, **kwargs)

    def new(self, name: str = "glucose4", bootstrap_with: Any = None, use_timer: bool = False, **kwargs: Any) -> None:
        """Start again after `delete`. As in PySAT, this does nothing while there is a solver."""
        if self._is_open:
            return
        of_pysat = {"incr", "with_proof", "warm_start", "native_card", "sync_with"} & kwargs.keys()
        if unknown := kwargs.keys() - of_pysat - {"log", *(option.name.replace("-", "_") for option in options())}:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self._solver = _backend(name, use_timer, {keyword: kwargs.pop(keyword) for keyword in of_pysat})
        self._checker = Checker(self._solver, [], kwargs.pop("log", None), kwargs)
        self._is_open, self._is_refuted = True, False
        # The last answer, what backs it, and what its bundle is to say besides.
        self._last: tuple[Answer, Evidence] | None = None
        self._remark: str | None = None
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Free the solver and the checker, and end the log. The last answer can still be saved."""
        self._is_open = False
        self._solver.delete()
        self._checker.close()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Add a clause. With `no_return=False`, the result is False if the solver has refuted the formula by now."""
        is_consistent: bool | None = self._solver.add_clause(self._checker.add_clause(clause), no_return=False)
        if is_consistent is False and not self._is_refuted:
            # PySAT's status is "unsatisfiable" from here on, which is an answer like any other.
            self._conclude([], False)
        return None if no_return else is_consistent

    def append_formula(self, formula: Any, no_return: bool = True) -> bool | None:
        """Add a list of clauses or a `pysat.formula.CNF`. `no_return` is as for `add_clause`."""
        clauses, atmosts = read_formula(list(formula) if isinstance(formula, Iterator) else formula)
        if atmosts:
            _refuse("the `atmosts` of a CNFPlus", "a DRAT proof cannot speak of them; encode them with pysat.card")
        result = None
        for clause in clauses:
            if (result := self.add_clause(clause, no_return)) is False:
                break
        return result

    def _conclude(self, assumptions: list[int], status: bool | None) -> bool | None:
        self._last = self._remark = None
        if status is None:
            with self._checker.query(assumptions):
                self._checker.conclude_unknown()
        else:
            self._last = check_answer(self._checker, self._solver, assumptions, status)
            self._is_refuted |= not status and not self._last[0].failed
        return status

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether the formula is satisfiable under the assumptions."""
        assumed = self._checker.usable(assumptions, "the assumptions")
        return self._conclude(assumed, bool(self._solver.solve(assumed)))

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like `solve`, but the result is None if the solver has used up its budget or was interrupted."""
        assumed = self._checker.usable(assumptions, "the assumptions")
        return self._conclude(assumed, self._solver.solve_limited(assumed, expect_interrupt))

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """False if unit propagation refutes the assumptions, and the literals that it has found.

        The refutation, or else each of those literals, is checked as a query of its own. True claims nothing.
        Each query propagates anew, so the check takes time that is quadratic in the number of literals.
        """
        assumed = self._checker.usable(assumptions, "the assumptions")
        is_consistent, implied = self._solver.propagate(assumed, phase_saving)
        given = set(assumed)
        # A literal is implied if the assumptions and its negation are refuted together.
        of_literals = ([*assumed, -lit] for lit in implied if lit not in given)
        for refuted in of_literals if is_consistent else [assumed]:
            with self._checker.query(refuted):
                self._checker.conclude_unsat(refuted)
        return is_consistent, implied

    def get_status(self) -> bool | None:
        """The last answer, or None if there is none."""
        return self._last[0].satisfiable if self._last else None

    def get_model(self) -> list[int] | None:
        """The checked model, or None unless the last answer was "satisfiable"."""
        return list(self._last[0].model) if self._last and self._last[0].satisfiable else None

    def get_core(self) -> list[int] | None:
        """The assumptions that the last answer has refuted together, or None if it has needed none or has a model."""
        return list(self._last[0].failed) or None if self._last else None

    def enum_models(self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()) -> Iterator[list[int]]:
        """Give each model, or each model's values for the variables of `projection`, and add a clause that excludes it.

        When the iteration has ended, `save` writes the certificate that the list is complete.
        """
        assumed, variables = list(assumptions), list(projection)
        if any(variable <= 0 for variable in variables) or len(set(variables)) != len(variables):
            raise ValueError("a projection must have distinct positive variables")
        clauses_before, count = self._checker.clauses, 0
        while self.solve(assumed):
            model = self.get_model() or []
            if max(variables, default=0) > len(model):
                raise ValueError("the projection has a variable that the model lacks")
            model = [model[variable - 1] for variable in variables] if variables else model
            self.add_clause([-lit for lit in model])
            count += 1
            yield model
        # If the caller has added clauses meanwhile, those may have excluded further models.
        if count and self._checker.clauses == clauses_before + count:
            self._remark = _remark_on_list(clauses_before, count, assumed, variables)

    def save(self, folder: Path) -> Report:
        """Write a bundle with which anyone can check the last answer, as `frat.Answer.save` does."""
        if self._last is None:
            raise Misuse("there is no answer to save: the solver has not run, or its last run has given none")
        return self._last[1].save(folder, self._remark)

    def supports_atmost(self) -> bool:
        """Always False, since a DRAT proof cannot speak of cardinality constraints."""
        return False

    def __getattr__(self, name: str) -> Any:
        if name in _PASSED_ON:
            return getattr(self._solver, name)
        if name.startswith("_") or not hasattr(pysat.solvers.Solver, name):
            raise AttributeError(f"frat.pysat.Solver has no attribute {name!r}")
        return lambda *_, **__: _refuse(f"`{name}`", "a DRAT proof of the clauses cannot cover it")
