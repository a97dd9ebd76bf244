"""Cubes: read from iCNF, or made by a simple split."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

from .._abi import lib
from .._errors import Misuse
from .._formula import literals
from .._options import c_string
from .._runner import numbers_from, split_at_zeros

Cube = tuple[int, ...]
DEEPEST_SPLIT = 24


def read_clauses(tidy_cnf: Path) -> Iterator[list[int]]:
    with tidy_cnf.open("rb") as file:
        file.readline()
        for line in file:
            yield [int(word) for word in line.split()[:-1]]


def read_cubes(path: str | os.PathLike[str]) -> Iterator[Cube]:
    """The `a` lines of an iCNF file. Its header, clauses and comments are passed over."""
    yield from split_at_zeros(numbers_from(lib.frat_private_read_cubes, [c_string(path)], {}, None))


def rank_variables(tidy_cnf: Path) -> list[int]:
    """Those that occur most in short clauses, with both signs, are first."""
    weights: Counter[int] = Counter()
    for clause in read_clauses(tidy_cnf):
        weights.update(dict.fromkeys(clause, 1 << max(0, 8 - len(clause))))
    return sorted({abs(lit) for lit in weights}, key=lambda v: (-(weights[v] + 1) * (weights[-v] + 1), v))


def assignments(variables: Iterable[int]) -> Iterator[Cube]:
    return product(*((variable, -variable) for variable in variables))


def expect_depth(depth: int) -> int:
    if not 0 <= depth <= DEEPEST_SPLIT:
        raise Misuse(f"the depth of a split must be from 0 to {DEEPEST_SPLIT}, not {depth}")
    return depth


def split(tidy_cnf: Path, depth: int) -> Iterator[Cube]:
    """All assignments of the `depth` variables that rank first."""
    return assignments(rank_variables(tidy_cnf)[: expect_depth(depth)])


def shown(lits: Sequence[int]) -> str:
    """For a message."""
    return "(" + " ".join(map(str, lits[:24])) + " ..." * (len(lits) > 24) + ")"


def tidy(cubes: Iterable[Iterable[int]]) -> list[Cube]:
    """The cubes without repeated literals, and without those that contradict themselves."""
    unique = [dict.fromkeys(literals(cube)) for cube in cubes]
    if not unique or any(0 in cube for cube in unique):
        raise Misuse("a cube holds the literal 0" if unique else "there are no cubes")
    return [tuple(cube) for cube in unique if not any(-lit in cube for lit in cube)]
