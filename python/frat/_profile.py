"""What `frat.stat` finds beyond single counts."""

from __future__ import annotations

from array import array
from ctypes import string_at
from dataclasses import dataclass, field

from ._abi import EXCHANGE, lib
from ._display import Shown


@dataclass(frozen=True)
class Stretch:
    """Some consecutive lemmas of a proof: how many, how many of them the refutation uses, and how many clauses are
    live once the last of them has been added."""

    lemmas: int
    core_lemmas: int
    live: int


@dataclass(frozen=True, repr=False)
class Profile(Shown):
    """The distributions that `frat.stat` has measured. Each mapping is sorted by its keys, and has no zeros.

    `timeline` is the proof in the solver's order, cut into at most 256 stretches. `widths` and `hints` map a number of
    literals or hints to the number of lemmas that have so many, and `core_widths` and `core_hints` do so for the core.
    `original_uses` maps the number of a clause in the CNF, from 1, to the number of the core's hints that cite it.
    `variable_uses` maps a variable to the number of the core's originals and lemmas in which it occurs.
    """

    timeline: tuple[Stretch, ...] = ()
    widths: dict[int, int] = field(default_factory=dict)
    hints: dict[int, int] = field(default_factory=dict)
    core_widths: dict[int, int] = field(default_factory=dict)
    core_hints: dict[int, int] = field(default_factory=dict)
    original_uses: dict[int, int] = field(default_factory=dict)
    variable_uses: dict[int, int] = field(default_factory=dict)


def read_profile(report_handle: int) -> Profile | None:
    lists: list[array[int]] = []

    def keep(_request: int, start: int, count: int, *_reply: object) -> int:
        lists.append(array("q", string_at(start, 8 * count)))
        return 0

    lib.frat_private_read_profile(report_handle, EXCHANGE(keep))
    if not lists:
        return None
    stretches, *lists_of_pairs = lists
    timeline = tuple(map(Stretch, stretches[::3], stretches[1::3], stretches[2::3]))
    return Profile(timeline, *(dict(zip(pairs[::2], pairs[1::2], strict=True)) for pairs in lists_of_pairs))
