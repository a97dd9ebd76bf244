"""What a run has learned besides its derivations: which cubes were split, and how each attempt at a cube has ended.

Appending to one file from several machines loses lines on NFS. So each process has two files of its own in `results`,
and a reader merges the files of all processes. A line that a crash has cut is passed over. No verdict rests on a
journal.
"""

from __future__ import annotations

import json
import math
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from ._files import share, sync_folder
from ._folder import RunFolder
from ._split import DEEPEST_SPLIT, Cube

REFUTED, SATISFIABLE, SPLIT, FAILED = "refuted", "satisfiable", "split", "failed"
# The label of an attempt at the cover. Only those that give no proof are recorded.
COVER = "cover"


@dataclass(frozen=True)
class Attempt:
    """One run of the solver on the cube with this label, and the check of its answer. `start` is a Unix time."""

    cube: str
    outcome: str
    start: float
    seconds: float
    cause: str = ""


class Journal:
    """The two files of this process. Each is made when it gets its first line."""

    def __init__(self, folder: RunFolder) -> None:
        self._results, self._name = folder.results, f"{time.time_ns()}-{secrets.token_hex(4)}"

    def _append(self, kind: str, line: str, must_last: bool) -> None:
        path = self._results / f"{kind}-{self._name}"
        is_new = not path.exists()
        # Closing the file after each line lets readers on other machines see that line.
        with path.open("a") as file:
            if is_new:
                share(path)
            file.write(line + "\n")
            if must_last:
                file.flush()
                os.fsync(file.fileno())
        if must_last and is_new:
            sync_folder(self._results)

    def record_split(self, cube: Cube, variables: Cube) -> None:
        """The line must be on the disk before any result of a part is, since only the line leads to that result."""
        self._append("splits", " ".join(map(str, [*cube, 0, *variables, 0])), must_last=True)

    def record(self, attempt: Attempt) -> None:
        self._append("attempts", json.dumps(asdict(attempt)), must_last=False)


def _lines(paths: list[Path]) -> Iterator[bytes]:
    for path in paths:
        with suppress(FileNotFoundError), path.open("rb") as file:
            yield from file


def read_splits(folder: RunFolder) -> dict[Cube, Cube]:
    """The variables on which each cube was split."""
    return read_splits_of_release_0_2_0(folder) | _splits_in(sorted(folder.results.glob("splits-*")))


def read_splits_of_release_0_2_0(folder: RunFolder) -> dict[Cube, Cube]:
    """That release kept all splits in one file, in the order in which they were made."""
    return _splits_in([folder.root / "splits"])


def _splits_in(paths: list[Path]) -> dict[Cube, Cube]:
    splits = {}
    for line in _lines(paths):
        with suppress(ValueError):
            *numbers, end = map(int, line.split())
            cube, variables = tuple(numbers[: numbers.index(0)]), tuple(numbers[numbers.index(0) + 1 :])
            fresh = {variable for variable in variables if 0 < variable < 1 << 31} - set(map(abs, cube))
            if not end and 0 < len(fresh) == len(variables) <= DEEPEST_SPLIT:
                splits[cube] = variables
    return splits


def read_attempts(folder: RunFolder) -> list[Attempt]:
    """The attempts of all processes, in the order in which they began."""
    attempts = []
    for line in _lines(list(folder.results.glob("attempts-*"))):
        with suppress(ValueError, TypeError, KeyError):
            found = json.loads(line)
            start, seconds = float(found["start"]), float(found["seconds"])
            if math.isfinite(start + seconds):
                attempts.append(Attempt(str(found["cube"]), str(found["outcome"]), start, seconds, str(found["cause"])))
    return sorted(attempts, key=lambda attempt: attempt.start)


def remove_attempts(folder: RunFolder) -> None:
    for path in folder.results.glob("attempts-*"):
        path.unlink(missing_ok=True)
