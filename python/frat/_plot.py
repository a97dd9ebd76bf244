"""Drawing the profile of a proof with matplotlib."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import accumulate
from textwrap import fill
from typing import Any

from ._profile import Profile

Groups = Mapping[str, Iterable[int]]

_ALL, _CORE, _MOST_BARS = "#b0b7c0", "#1f6fb4", 400


def plot(profile: Profile, groups: Groups | None, originals: int) -> Any:
    """`originals` is how many clauses to show at least, even if the core has none of the last ones."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib: pip install 'frat-sdk[plot]'") from error
    sums = None if groups is None else _sums_of_groups(profile.original_uses, groups)
    figure, panels = pyplot.subplots(2, 3, figsize=(13, 7), layout="constrained")
    live, widths, by_original, share, hints, by_variable = panels.flat
    _draw_timeline(live, share, profile)
    _draw_histogram(widths, "literals", profile.widths, profile.core_widths)
    _draw_histogram(hints, "hints", profile.hints, profile.core_hints)
    if sums is None:
        _draw_uses(by_original, "clause", "hints that cite it", profile.original_uses, originals)
    else:
        _draw_groups(by_original, sums)
    _draw_uses(by_variable, "variable", "core clauses with it", profile.variable_uses, 0)
    for panel in panels.flat:
        panel.spines[["top", "right"]].set_visible(False)
    for panel in (share, by_original, by_variable) if not profile.core_widths else ():
        panel.text(0.5, 0.5, "no core", ha="center", transform=panel.transAxes)
    return figure


def _sums_of_groups(uses: Mapping[int, int], groups: Groups) -> list[tuple[str, int]]:
    """The uses of each group, and last those of the clauses that are in no group, if the core has any."""
    sums, ungrouped = [], dict(uses)
    for name, clauses in groups.items():
        numbers = set(map(operator.index, clauses))
        if min(numbers, default=1) < 1:
            raise ValueError(f"the group {name!r} has the number {min(numbers)}, but clauses are numbered from 1")
        sums.append((str(name), sum(uses.get(number, 0) for number in numbers)))
        for number in numbers:
            ungrouped.pop(number, None)
    if ungrouped:
        sums.append(("(in no group)", sum(ungrouped.values())))
    return sums


def _label(panel: Any, title: str, horizontal: str, vertical: str) -> None:
    panel.set(title=title, xlabel=horizontal, ylabel=vertical)
    panel.set_ylim(bottom=0)
    panel.locator_params(nbins=5, integer=True)


def _draw_timeline(live: Any, share: Any, profile: Profile) -> None:
    edges = [0, *accumulate(stretch.lemmas for stretch in profile.timeline)]
    live.plot(edges[1:], [stretch.live for stretch in profile.timeline], color=_CORE)
    _label(live, "Live clauses", "lemmas so far", "clauses")
    if profile.timeline:
        shares = [100 * stretch.core_lemmas / stretch.lemmas for stretch in profile.timeline]
        share.stairs(shares, edges, fill=True, color=_CORE)
    _label(share, "The core's share", "lemmas so far", "percent of the lemmas")
    share.set_ylim(top=100)


def _draw_bars(panel: Any, counts: Mapping[int, int], span: range, **style: object) -> int:
    """Draws the count of each number in `span`. If there are too many numbers to see, each bar sums several neighbours.
    Returns how many."""
    size = max(1, -(-len(span) // _MOST_BARS))
    sums = Counter[int]()
    for number, count in counts.items():
        sums[(number - span.start) // size] += count
    if starts := span[::size]:
        edges = [start - 0.5 for start in (*starts, starts[-1] + size)]
        panel.stairs([sums[index] for index in range(len(starts))], edges, fill=True, **style)
    return size


def _draw_histogram(panel: Any, noun: str, of_all: Mapping[int, int], of_core: Mapping[int, int]) -> None:
    # A proof without any hints would be one bar at 0, beside which the core's bars could not be seen.
    shown = [("all", of_all, _ALL)] if any(of_all) else []
    if of_core:
        shown.append(("core", of_core, _CORE))
    span = range(1 + max((max(counts) for _, counts, _ in shown), default=0))
    size = max((_draw_bars(panel, counts, span, color=color, label=name) for name, counts, color in shown), default=1)
    _label(panel, f"Lemmas by their {noun}", noun, "lemmas" + f", for {size:,} sizes together" * (size > 1))
    if shown:
        panel.legend(frameon=False)


def _draw_uses(panel: Any, noun: str, meaning: str, uses: Mapping[int, int], least_end: int) -> None:
    size = _draw_bars(panel, uses, range(1, 1 + max(least_end, max(uses, default=0))), color=_CORE)
    _label(panel, f"Uses of each {noun}", noun, meaning + f",\nsummed over {size:,} {noun}s" * (size > 1))


def _draw_groups(panel: Any, sums: list[tuple[str, int]]) -> None:
    bars = panel.barh(range(len(sums)), [total for _, total in sums], color=_CORE)
    panel.bar_label(bars, [f"{total:,}" for _, total in sums], padding=3)
    # The names are the user's text, in which a dollar sign starts no formula.
    panel.set_yticks(range(len(sums)), [fill(name, 20) for name, _ in sums], parse_math=False)
    panel.invert_yaxis()
    panel.margins(x=0.2)
    panel.locator_params(axis="x", nbins=4, integer=True)
    panel.set(title="Uses of each group of clauses", xlabel="hints that cite its clauses")
