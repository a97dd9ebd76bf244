"""What a job counted and noticed."""

from ctypes import c_size_t, c_uint64
from dataclasses import dataclass, field, fields
from typing import Any

from ._abi import lib, strings
from ._display import Shown, shortened
from ._plot import Groups, plot
from ._profile import Profile, read_profile


@dataclass(frozen=True)
class TagCost:
    """What the lemmas under one tag or comment cost. `work` counts the literals that their search propagated."""

    tag: str
    lemmas: int
    unhinted: int
    work: int


@dataclass(frozen=True, repr=False)
class Report(Shown):
    """The counts of docs/reference.md. One that does not apply to the job is zero."""

    verified: bool = False
    steps: int = 0
    originals: int = 0
    lemmas: int = 0
    hinted_lemmas: int = 0
    deletions: int = 0
    finalized: int = 0
    unfinalized: int = 0
    relocations: int = 0
    comments: int = 0
    tags: int = 0
    peak_live: int = 0
    core_clauses: int = 0
    core_lemmas: int = 0
    rat_lemmas: int = 0
    pr_lemmas: int = 0
    hints_used: int = 0
    hints_repaired: int = 0
    hints_missing: int = 0
    absent_deletions: int = 0
    ignored_deletions: int = 0
    warnings: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    ranking: tuple[TagCost, ...] = ()
    core_hints: int = 0
    queries: int = 0
    sat_answers: int = 0
    unsat_answers: int = 0
    unknown_answers: int = 0
    lemma_lits: int = 0
    max_width: int = 0
    hints: int = 0
    max_hints: int = 0
    core_width: int = 0
    core_depth: int = 0
    sr_lemmas: int = 0
    xor_originals: int = 0
    xor_lemmas: int = 0
    core_xors: int = 0
    least_pivot: int = 0
    # The numbers in the CNF, from 1, of the clauses that the refutation uses.
    core_ids: tuple[int, ...] = field(default=(), repr=False)
    hints_found_ahead: int = 0
    # If the refutation uses axioms, it holds only as far as they do, and `verified` is False.
    core_axioms: int = 0
    # Only `frat.stat` has one.
    profile: Profile | None = field(default=None, repr=False, hash=False)

    def plot(self, groups: Groups | None = None) -> Any:
        """Draw the `profile` of a report from `frat.stat`, and return the matplotlib figure.

        `groups` maps a name to the numbers of some clauses in the CNF, from 1. The uses of the clauses are then summed
        for each group. This raises `ValueError` for the report of another job, and `ImportError` without matplotlib.
        """
        if self.profile is None:
            raise ValueError("only a report from frat.stat has a profile to plot")
        return plot(self.profile, groups, self.originals)

    def _in_another_result(self) -> str:
        counts = f"core_clauses={self.core_clauses}, core_lemmas={self.core_lemmas}, " * self.verified
        return f"Report({counts}{f'warnings={shortened(self.warnings)}, ' * bool(self.warnings)}...)"


def count(handle: int, name: str) -> int:
    value = c_uint64()
    lib.frat_report_get(handle, name.encode(), value)
    return value.value


def read_report(handle: int) -> Report:
    costs = [c_uint64() for _ in range(3)]
    tags = strings(lambda index: lib.frat_report_tag(handle, index, *costs))
    values: dict[str, Any] = {each.name: count(handle, each.name) for each in fields(Report) if each.type is int}
    core_ids = lib.frat_report_core_ids(handle, size := c_size_t())
    return Report(
        verified=bool(count(handle, "verified")),
        warnings=tuple(strings(lambda index: lib.frat_report_warning(handle, index))),
        faults=tuple(strings(lambda index: lib.frat_report_fault(handle, index))),
        ranking=tuple(TagCost(tag, *(cost.value for cost in costs)) for tag in tags),
        core_ids=tuple(core_ids[: size.value]),
        profile=read_profile(handle),
        **values,
    )
