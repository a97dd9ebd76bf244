"""The proof that the cubes cover all assignments.

A solver proves that for the roots, once. The step from the roots to the leaves needs no solver: the negations of the
parts of a split resolve to the negation of the cube. So a run can be verified however its shards have split their
cubes.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from .._errors import NoRefutation
from .._jobs import elaborate
from .._writer import Writer
from ._folder import Result, hash_of_cover, write_cover
from ._leaves import Leaves
from ._split import Cube, assignments, shown


class GapInCover(NoRefutation):
    """Some assignment lies in none of the cubes."""

    @classmethod
    def at(cls, gap: Sequence[int]) -> GapInCover:
        way_out = "--complete, or complete=True, solves the rest too"
        return cls(f"the cubes do not cover everything: none includes {shown(gap)}; {way_out}")


class Cover:
    """`leaves` must be those of the whole run."""

    def __init__(self, leaves: Leaves) -> None:
        self._leaves, self._folder = leaves, leaves.folder
        self._roots = [leaves.roots[number] for number in leaves.in_order_of_cover(leaves.roots)]
        self.numbers = leaves.in_order_of_cover(leaves.cubes)
        self.cubes = [leaves.cubes[number] for number in self.numbers]
        self._are_roots_as_listed = len(self._roots) == self._folder.manifest.count
        sha256 = self._folder.manifest.cubes if self._are_roots_as_listed else hash_of_cover(self._roots)
        self.of_roots = self._folder.cover_result(sha256)

    def _stored_for_leaves(self) -> Result | None:
        """Releases up to 0.2.0 had the solver prove the cover of the leaves, and not always that of the roots."""
        result = self._leaves.followed_splits and self._folder.cover_result(hash_of_cover(self.cubes))
        return result if result and result.is_stored() else None

    def is_proved(self) -> bool:
        return self.of_roots.is_stored() or self._stored_for_leaves() is not None

    def formula_of_roots(self, work: Path) -> Path:
        return self._folder.cover if self._are_roots_as_listed else write_cover(work / "roots.cnf", self._roots)

    def proof(self, work: Path) -> Path:
        """Binary LRAT that refutes the negations of `cubes`. It is made in `work` unless the run has stored it."""
        if stored := self._stored_for_leaves():
            return stored.path
        if not self.of_roots.path.exists():
            raise NoRefutation("there is no proof yet that the cubes cover everything; `work` on shard 0 makes it")
        if not self._leaves.followed_splits:
            return self.of_roots.path
        self._write_resolutions(resolutions := work / "splits.frat")
        leaves, lrat = write_cover(work / "leaves.cnf", self.cubes), work / "leaves.lrat"
        later_stage = self.formula_of_roots(work), self.of_roots.path
        elaborate(
            resolutions, leaves, lrat, then=[later_stage], input_format="binary", lrat_format="binary", tmpdir=work
        )
        return lrat

    def _write_resolutions(self, path: Path) -> None:
        """Derives the negation of each cube that was split from the negations of the leaves."""

        def negated(cube: Cube) -> list[int]:
            return [-lit for lit in cube]

        ids, new_ids = {cube: id for id, cube in enumerate(self.cubes, 1)}, count(len(self.cubes) + 1)
        with Writer(path, track=True) as writer:
            writer.original_batch(range(1, len(self.cubes) + 1), map(negated, self.cubes))
            for cube, variables in reversed(self._leaves.followed_splits):
                for depth, variable in reversed(list(enumerate(variables))):
                    for inner in (cube + more for more in assignments(variables[:depth])):
                        ids[inner] = next(new_ids)
                        writer.add(ids[inner], negated(inner), [ids[(*inner, variable)], ids[(*inner, -variable)]])
