"""Finding the cubes that `--complete` has added to a run of release 0.2.0, which did not record them.

That release computed the added cubes anew each time the run was started or resumed, from the leaves at that moment. If
the listed cubes are the leaves of a decision tree, splits make no difference to the result. Otherwise the result
depends on how many of the splits had been made at the last start, and only the stored results can tell that number.
A wrong guess makes a run solve some cubes again, and cannot change a verdict.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, pairwise

from ._folder import RunFolder
from ._gaps import uncovered
from ._journal import read_splits_of_release_0_2_0
from ._leaves import Leaves
from ._split import Cube


def _first_literal(rests: list[Cube]) -> int:
    """The branching rule of that release."""
    return rests[0][0]


def _is_decision_tree(cubes: list[Cube]) -> bool:
    """Whether cubes that begin with the same literals always go on with the same variable."""
    ordered = sorted(cubes)
    # In sorted order, two cubes that break the rule have two neighbours between them that break it too.
    differences = (next(((a, b) for a, b in zip(*pair, strict=False) if a != b), (0, 0)) for pair in pairwise(ordered))
    return all(one == -other for one, other in differences)


def added_cubes(folder: RunFolder) -> list[Cube]:
    """Returns no cubes if the run was not completed."""
    # A run has results for unlisted cubes only if it has split a cube or was completed. And it splits cubes only after
    # it has either proved that the listed cubes cover everything, or was completed.
    if not any(folder.results.glob("more-*")) or folder.cover_result(folder.manifest.cubes).is_stored():
        return []
    listed, splits = folder.all_roots(), read_splits_of_release_0_2_0(folder)
    if not splits or _is_decision_tree(listed):
        return list(uncovered(listed, _first_literal))

    def added_after(count: int) -> Iterator[Cube]:
        leaves = Leaves(folder, splits=dict(islice(splits.items(), count)))
        return uncovered(leaves.cubes.values(), _first_literal)

    def is_untouched(cube: Cube) -> bool:
        return cube not in splits and not folder.cube_result(len(listed) + 1, cube).path.exists()

    # Most runs were started once, or were last resumed after all their splits.
    likeliest = min(list(added_after(0)), list(added_after(len(splits))), key=lambda it: sum(map(is_untouched, it)))
    of_listed = Leaves(folder, splits=splits)
    if any(map(is_untouched, likeliest)) and len(of_listed.with_files()) == len(of_listed.cubes):
        # The run may be finished, and must then verify without a solver. That is worth trying each other number.
        for count in reversed(range(1, len(splits))):
            if not any(map(is_untouched, added_after(count))):
                return list(added_after(count))
    return likeliest
