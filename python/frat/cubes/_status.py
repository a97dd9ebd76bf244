"""How far a run has come. These figures are for people: no file is checked for them, and no verdict rests on them."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, field

from ._cover import Cover
from ._folder import RunFolder
from ._journal import COVER, FAILED, SPLIT, Attempt, read_attempts
from ._leaves import Leaves

_SLOWEST = 5


@dataclass
class Tally:
    """The leaves of a run or of a shard are `done`, `failed` or `left`."""

    cubes: int
    done: int
    failed: int = 0
    elapsed: float = 0.0
    # How many leaves have been refuted or have failed in the elapsed time.
    ended: int = 0
    slowest: list[Attempt] = field(default_factory=list)

    @property
    def left(self) -> int:
        return self.cubes - self.done - self.failed

    @property
    def estimate(self) -> float | None:
        """The seconds that the cubes which are left take at the rate so far, or None if there is no rate yet."""
        if not self.left:
            return 0.0
        return self.left * self.elapsed / self.ended if self.ended else None

    def time(self, attempts: Iterable[Attempt]) -> None:
        self.slowest = heapq.nlargest(_SLOWEST, [*self.slowest, *attempts], key=lambda attempt: attempt.seconds)


@dataclass(frozen=True)
class Status:
    tally: Tally
    # The last attempt at each leaf that has failed.
    failures: list[Attempt]
    # The seconds of all attempts together.
    work_seconds: float
    has_cover: bool
    # Why the last attempt at the cover has given no proof, if there is none.
    fault_of_cover: str | None
    has_model: bool


def status(folder: RunFolder) -> Status:
    leaves, attempts = Leaves(folder), read_attempts(folder)
    faults_of_cover = [attempt.cause for attempt in attempts if attempt.cube == COVER]
    attempts = [attempt for attempt in attempts if attempt.cube != COVER]
    last_attempts, done = {attempt.cube: attempt for attempt in attempts}, leaves.with_files()
    of_open_leaves = (last_attempts.get(leaves.label(number)) for number in leaves.cubes if number not in done)
    failures = [attempt for attempt in of_open_leaves if attempt and attempt.outcome == FAILED]
    ended = sum(attempt.outcome != SPLIT for attempt in attempts)
    tally = Tally(len(leaves.cubes), len(done), len(failures), _busy_seconds(attempts), ended)
    tally.time(last_attempts.values())
    work_seconds = sum(attempt.seconds for attempt in attempts)
    has_cover = Cover(leaves).is_proved()
    fault_of_cover = faults_of_cover[-1] if faults_of_cover and not has_cover else None
    return Status(tally, failures, work_seconds, has_cover, fault_of_cover, folder.model.exists())


def _busy_seconds(attempts: list[Attempt]) -> float:
    """For how long at least one of these attempts, which are sorted, was running. Waiting in a queue does not count."""
    busy, last_end = 0.0, float("-inf")
    for attempt in attempts:
        end = max(last_end, attempt.start + attempt.seconds)
        busy, last_end = busy + end - max(last_end, attempt.start), end
    return busy
