"""The cubes that a run has to refute. Each root is a leaf until it is split, and then its parts are leaves in its
place."""

from __future__ import annotations

import os
from functools import cache, cached_property
from itertools import islice
from pathlib import Path

from ._folder import Result, RunFolder, Shard
from ._journal import Journal, read_splits
from ._split import Cube, assignments, rank_variables

_WHOLE_RUN = Shard()


class Leaves:
    """The leaves of a shard, by numbers that go on after those of the roots.

    The number of a part depends on the order in which this process has met the splits. So files and messages name a
    cube by its *label*, which is the same for all processes: `7` is the seventh root, and `7.2` is its second part.
    """

    def __init__(self, folder: RunFolder, shard: Shard = _WHOLE_RUN, splits: dict[Cube, Cube] | None = None) -> None:
        self.folder, self._splits = folder, read_splits(folder) if splits is None else splits
        self.roots, self._last_number = folder.roots(shard)
        self.cubes = dict(self.roots)
        self._labels: dict[int, str] = {}
        # The cubes that are no longer leaves, with their variables. Each comes before its parts.
        self.followed_splits: list[tuple[Cube, Cube]] = []
        self._follow_splits(list(self.cubes))

    def label(self, number: int) -> str:
        return self._labels.get(number) or str(number)

    def result(self, number: int) -> Result:
        return self.folder.cube_result(number, self.cubes[number])

    def with_files(self) -> set[int]:
        """The leaves that have a file for their result. No file is read, so some of them may be damaged."""

        @cache
        def names_in(folder: Path) -> set[str]:
            return set(os.listdir(folder)) if folder.is_dir() else set()

        paths = ((number, self.result(number).path) for number in self.cubes)
        return {number for number, path in paths if path.name in names_in(path.parent)}

    def in_order_of_cover(self, cubes: dict[int, Cube]) -> list[int]:
        """The numbers of the roots or of the leaves, in the order in which the formula of a cover negates them.

        That order must not depend on which cube has timed out first, or another process would not find the proof.
        """
        are_as_listed = all(number <= self.folder.manifest.count for number in cubes)
        return list(cubes) if are_as_listed else sorted(cubes, key=cubes.__getitem__)

    def split(self, number: int, depth: int, journal: Journal) -> list[int]:
        """Replaces a cube by its parts, and returns their numbers. There are none if it has all variables already.

        If another process has refuted the cube meanwhile, the cube stays, and its own number is returned.
        """
        taken = set(map(abs, cube := self.cubes[number]))
        if cube not in self._splits:
            variables = tuple(islice((variable for variable in self._ranking if variable not in taken), depth))
            if not variables:
                return []
            journal.record_split(cube, variables)
            self._splits[cube] = variables
        return self._follow_splits([number])

    @cached_property
    def _ranking(self) -> list[int]:
        return rank_variables(self.folder.formula)

    def _follow_splits(self, numbers: list[int]) -> list[int]:
        leaves = []
        for number in numbers:  # The list grows meanwhile.
            variables = self._splits.get(self.cubes[number])
            # One process may have refuted a cube that another has split. The refutation counts, so that work which is
            # done stays done.
            if not variables or self.result(number).is_stored():
                leaves.append(number)
                continue
            cube, label = self.cubes.pop(number), self.label(number)
            self.followed_splits.append((cube, variables))
            for position, more in enumerate(assignments(variables), 1):
                self._last_number += 1
                self.cubes[self._last_number], self._labels[self._last_number] = cube + more, f"{label}.{position}"
                numbers.append(self._last_number)
        return leaves
