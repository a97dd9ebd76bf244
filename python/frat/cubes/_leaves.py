"""The cubes that a run has to refute: those that were listed, less those that were split, and all that were added."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from ._folder import Result, RunFolder
from ._split import Cube, assignments, rank_variables


class Leaves:
    """Each cube has a number from 1. Those that were added come after those that were listed."""

    def __init__(self, folder: RunFolder, listed: list[Cube]) -> None:
        self._folder, self._splits = folder, folder.read_splits()
        self.listed_count = self._last_number = len(listed)
        self.cubes = dict(enumerate(listed, 1))
        self._follow_splits(list(self.cubes))

    def are_as_listed(self) -> bool:
        return self._last_number == self.listed_count

    def result(self, number: int) -> Result:
        return self._folder.cube_result(number if number <= self.listed_count else None, self.cubes[number])

    def add(self, cubes: Iterator[Cube]) -> list[int]:
        """Returns the numbers of the leaves that come of these cubes."""
        return self._follow_splits(self._number(cubes))

    def split(self, number: int, depth: int) -> list[int]:
        """Replaces a cube by its parts, and returns their numbers. There are none if it has all variables already."""
        taken = set(map(abs, cube := self.cubes[number]))
        variables = tuple(islice((variable for variable in self._ranking if variable not in taken), depth))
        if not variables:
            return []
        self._folder.record_split(cube, variables)
        self._splits[cube] = variables
        return self._follow_splits([number])

    @cached_property
    def _ranking(self) -> list[int]:
        return rank_variables(self._folder.formula)

    def _number(self, cubes: Iterator[Cube]) -> list[int]:
        added = dict(enumerate(cubes, self._last_number + 1))
        self.cubes.update(added)
        self._last_number += len(added)
        return list(added)

    def _follow_splits(self, numbers: list[int]) -> list[int]:
        leaves = []
        for number in numbers:  # The list grows meanwhile.
            if variables := self._splits.get(self.cubes[number]):
                cube = self.cubes.pop(number)
                numbers += self._number(cube + more for more in assignments(variables))
            else:
                leaves.append(number)
        return leaves
