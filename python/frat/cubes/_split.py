"""Cubes: read from iCNF, or made by a simple split."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

from .._errors import Malformed, Misuse, escaped
from .._formula import literals

Cube = tuple[int, ...]
DEEPEST_SPLIT = 24

_CUBE_LINE = re.compile(r"a[-+0-9\s]*", re.ASCII)


def read_clauses(tidy_cnf: Path) -> Iterator[list[int]]:
    with tidy_cnf.open("rb") as file:
        file.readline()
        for line in file:
            yield [int(word) for word in line.split()[:-1]]


def read_cubes(path: str | os.PathLike[str]) -> Iterator[Cube]:
    """The `a` lines of an iCNF file. Its header, clauses and comments are passed over.

    As in DIMACS, a line ends at a line feed. A lone CR ends one only in a file that has no line feed.
    """
    with open(path, "rb") as file:
        encoding = "utf-16" if file.peek(2)[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        text = file.read().decode(encoding, "replace")
    lines = text.split("\n" if "\n" in text else "\r")
    for number, line in enumerate(map(str.strip, lines), 1):
        if line[:1] in "cp-0123456789%\x1a":
            continue
        try:
            *cube, end = map(int, line[1:].split())
            if not _CUBE_LINE.fullmatch(line) or end or not all(0 < abs(lit) < 1 << 31 for lit in cube):
                raise ValueError
        except ValueError:
            error = Malformed(escaped(f"{path}: line {number}: expected `a`, literals and 0, but found `{line[:40]}`"))
            error.file, error.line = os.fspath(path), number
            raise error from None
        yield tuple(cube)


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


def uncovered(cubes: Iterable[Cube]) -> Iterator[Cube]:
    """Cubes for all that these leave out. For the leaves of a decision tree, they are its missing branches."""
    branches: list[tuple[Cube, list[Cube]]] = [((), list(cubes))]
    while branches:
        path, rests = branches.pop()
        if not rests:
            yield path
        elif all(rests):
            for lit in rests[0][0], -rests[0][0]:
                agreeing = (rest for rest in rests if -lit not in rest)
                branches.append(((*path, lit), [tuple(other for other in rest if other != lit) for rest in agreeing]))


def tidy(cubes: Iterable[Iterable[int]]) -> list[Cube]:
    """The cubes without repeated literals, and without those that contradict themselves."""
    unique = [dict.fromkeys(literals(cube)) for cube in cubes]
    if not unique or any(0 in cube for cube in unique):
        raise Misuse("a cube holds the literal 0" if unique else "there are no cubes")
    return [tuple(cube) for cube in unique if not any(-lit in cube for lit in cube)]
