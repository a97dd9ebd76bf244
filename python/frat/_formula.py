"""A formula that is given as Python data, and the check of a model against it.

Everything that takes such a formula reads it here, so that no part of it is dropped on the way.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from ._arrays import LITS
from ._errors import InvalidProof, Misuse

NO_ATMOSTS_IN_BUNDLE = "a bundle cannot hold the `atmosts` of a CNFPlus; encode them with pysat.card or pysat.pb"


@dataclass(frozen=True)
class AtMost:
    """A native constraint of PySAT: the weights of the true literals add up to `bound` or less."""

    lits: list[int]
    bound: int
    weights: list[int]


def literals(numbers: Iterable[int]) -> list[int]:
    """A clause, a cube or some assumptions. Text is refused, since bytes would pass for their character codes."""
    if isinstance(numbers, (str, bytes, bytearray)):
        raise TypeError(f"expected a list of literals, not the text {numbers[:40]!r}")
    return memoryview(LITS.pack(numbers)).cast("i").tolist()


def _at_most(lits: Iterable[int], bound: int, weights: Iterable[int] = ()) -> AtMost:
    listed = literals(lits)
    weighed = [operator.index(weight) for weight in weights] or [1] * len(listed)
    if len(weighed) != len(listed) or 0 in listed:
        raise Misuse(f"the at-most constraint on {listed} must have one weight for each literal, and no literal 0")
    return AtMost(listed, operator.index(bound), weighed)


def read_formula(formula: Any) -> tuple[list[list[int]], list[AtMost]]:
    """The clauses and the at-most constraints that a PySAT solver would get from `formula`."""
    if hasattr(formula, "hard") and hasattr(formula, "soft"):
        raise Misuse(f"a {type(formula).__name__} has soft clauses; give its `hard` clauses, or its `unweighted()`")
    # The `clauses` of PySAT's And, Or and the like leave out their subformulas, so those must be iterated.
    listed = hasattr(formula, "clauses") and (hasattr(formula, "atmosts") or not isinstance(formula, Iterable))
    clauses: list[list[int]] = []
    atmosts: list[AtMost] = []
    for row in chain(formula.clauses, getattr(formula, "atmosts", ())) if listed else formula:
        if isinstance(row, (list, tuple)) and len(row) in (2, 3) and isinstance(row[0], (list, tuple, range)):
            atmosts.append(_at_most(*row))
        else:
            clauses.append(literals(row))
            if 0 in clauses[-1]:
                raise Misuse(f"clause {len(clauses)} of the formula holds the literal 0")
    if isinstance(formula, Iterator) and not clauses and not atmosts:
        raise Misuse("the formula is an iterator with nothing left in it; has the solver used it up? Give a list")
    return clauses, atmosts


def check_model(model: Iterable[int], clauses: Iterable[Sequence[int]], atmosts: Iterable[AtMost] = ()) -> None:
    """A model may leave variables out, if it satisfies the formula whatever their values are."""
    true = set(model) - {0}
    if clash := next((lit for lit in true if -lit in true), None):
        raise InvalidProof(f"the solver's model holds both {clash} and {-clash}")
    for number, clause in enumerate(clauses, 1):
        if true.isdisjoint(clause):
            raise InvalidProof(f"the solver's model does not satisfy clause {number} {list(clause)}")
    for number, atmost in enumerate(atmosts, 1):
        terms = zip(atmost.lits, atmost.weights, strict=True)
        total = sum(weight if lit in true else max(weight, 0) for lit, weight in terms if -lit not in true)
        if total > atmost.bound:
            raise InvalidProof(
                f"the solver's model does not satisfy at-most constraint {number} of `atmosts`: "
                f"{atmost.lits} add up to {total}, and the bound is {atmost.bound}"
            )
