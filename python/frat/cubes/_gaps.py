"""Finding the assignments that a list of cubes leaves out, without a solver. No verdict rests on this search."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from .._errors import LimitExceeded
from ._split import Cube

# A decision tree has no more missing branches than its leaves have literals, so these are only for overlapping cubes.
_LEAST_EFFORT, _MOST_ADDED = 100_000, 1 << 18


def _agreeing(rests: list[Cube], lit: int) -> list[Cube]:
    """What is left of each cube that does not contradict `lit`."""
    agreeing = (rest for rest in rests if -lit not in rest)
    return [rest[1:] if rest[0] == lit else tuple(other for other in rest if other != lit) for rest in agreeing]


def commonest_literal(rests: list[Cube]) -> int:
    """If the cubes are the leaves of a decision tree, this finds its root, in whatever order a cube has its
    literals."""
    first = rests[0][0]
    if all(first in rest or -first in rest for rest in rests):
        return first
    counts = Counter(abs(lit) for rest in rests for lit in rest)
    return max(rests[0], key=lambda lit: counts[abs(lit)])


def uncovered(
    cubes: Iterable[Cube], branch: Callable[[list[Cube]], int] = commonest_literal, effort: float = math.inf
) -> Iterator[Cube]:
    """Cubes for all that these leave out. For the leaves of a decision tree, they are its missing branches.

    The search gives up, with no result, if it has looked at `effort` cubes before it finds the first gap.
    """
    branches: list[tuple[Cube, list[Cube]]] = [((), list(cubes))]
    while branches and effort > 0:
        path, rests = branches.pop()
        effort -= len(rests)
        if not rests:
            effort = math.inf
            yield path
        elif all(rests):
            lit = branch(rests)
            branches += [((*path, side), _agreeing(rests, side)) for side in (lit, -lit)]


def completion(cubes: list[Cube], has_gap: bool) -> list[Cube]:
    """The cubes that `--complete` adds. Unless the caller knows that there is a gap, they may be missed.

    To show that overlapping cubes have no gap can take this search exponential time, and a solver far less. So the
    search for the first gap gets only a little more effort than any decision tree needs. The solver has the last word.
    """
    lits = sum(map(len, cubes))
    effort, limit = math.inf if has_gap else _LEAST_EFFORT + 2 * lits, _MOST_ADDED + lits
    if len(added := list(islice(uncovered(cubes, effort=effort), limit + 1))) > limit:
        raise LimitExceeded(f"to complete these cubes takes more than {limit} others; list cubes that do not overlap")
    return added


def evident_gap(cubes: list[Cube]) -> Cube | None:
    """An assignment that no cube includes, if the sizes of the cubes show that there must be one.

    A cube of k literals includes the share 2^-k of all assignments. If the shares add up to less than 1, they also do
    so after one of the two values of any variable, so a gap is found without backtracking. For cubes that do not
    overlap, such as the leaves of a decision tree, the shares add up to less than 1 whenever there is a gap.
    """

    def leave_room(rests: list[Cube]) -> bool:
        sizes = Counter(map(len, rests))
        longest = max(sizes, default=0)
        return sum(count << (longest - size) for size, count in sizes.items()) < 1 << longest

    if not leave_room(cubes):
        return None
    path = []
    while cubes:
        lit = commonest_literal(cubes)
        # The side that contradicts the first cube is tried first, since that side has fewer cubes.
        if not leave_room(rests := _agreeing(cubes, lit := -lit)):
            rests = _agreeing(cubes, lit := -lit)
        path.append(lit)
        cubes = rests
    return tuple(path)
