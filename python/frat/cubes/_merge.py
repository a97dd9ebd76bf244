"""Scheduling the tasks that the library's merge asks for.

The library verifies the cover, decides the verdict from the receipts of the checking tasks, plans the ids, and joins
the pieces; see src/jobs/cubes/tasks.rs. This module groups the parts into tasks, and hands those to the workers.
"""

from __future__ import annotations

import os
import shutil
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from .. import _inputs
from .._abi import CHECK_PARTS, LIFT_PARTS, NEXT_RESULT, lib
from .._errors import Error, IoError
from .._jobs import call
from .._options import c_string, c_strings, spelled
from .._report import Report
from .._runner import Exchange
from ._executor import Tasks, WorkerFailed, Workers
from ._files import make_folder
from ._folder import RunFolder
from ._pieces import Merging, Part, check_parts, lift_parts, piece_key

Value = TypeVar("Value")

_MOST_PIECES, _TRIES = 4096, 3


def conclude(
    workers: Workers,
    folder: RunFolder,
    cover: Path,
    parts: list[Part],
    lrat: _inputs.Path | None,
    options: dict[str, Any],
) -> Report:
    """`cover` has the negated cube of each part."""
    options = {"tmpdir": folder.work, **options}
    # The stored results are our own binary LRAT, so their format is never guessed.
    is_sr = str(options.get("input_format")).startswith(("dsr", "lsr"))
    options["input_format"] = "lsr-binary" if is_sr else "lrat-binary"
    # A piece has no name yet that could say that it is to be compressed.
    if lrat is not None and Path(lrat).suffix == ".zst" and options.get("compress") in (None, "auto"):
        options["compress"] = "zstd"
    folder.expect_formula_unchanged()
    if sys.stdout:
        sys.stdout.flush()  # The LRAT may go there.
    with _Scheduler(workers, folder, parts, options) as scheduler:

        def arguments(inputs: _inputs.Inputs) -> tuple[object, ...]:
            # The cover is held against the very cubes that the parts are checked for, and not against a file.
            negated_cubes = inputs.formula([-lit for lit in part.cube] for part in parts)
            files = c_string(folder.formula), negated_cubes, c_string(folder.cover_result(cover).path)
            paths = c_strings(part.path for part in parts)
            return *files, paths, len(parts), _inputs.output(lrat), Exchange(scheduler.answer)

        report = call(lib.frat_private_merge, arguments, workers.progress, options)
    if lrat is not None:
        shutil.rmtree(folder.pieces, ignore_errors=True)
    return report


class _Scheduler(ExitStack):
    """Answers the requests of the library. Leaving it stops the tasks that are still running."""

    def __init__(self, workers: Workers, folder: RunFolder, parts: list[Part], options: dict[str, Any]) -> None:
        super().__init__()
        self._workers, self._folder, self._parts = workers, folder, parts
        self._merging = Merging(folder.formula, folder.work, folder.pieces, spelled(options))
        # The parts that the cover uses. Each group is one task, and becomes one piece.
        self._groups: list[list[Part]] = []
        self._results: Iterator[bytes] = iter(())

    def answer(self, request: int, numbers: array[int]) -> bytes:
        if request == NEXT_RESULT:
            return next(self._results, b"")
        tasks = {CHECK_PARTS: self._check, LIFT_PARTS: self._lift}[request]
        self._results = self.enter_context(closing(tasks(numbers)))
        return b""

    def _check(self, numbers: array[int]) -> Generator[bytes]:
        used = [self._parts[number - 1] for number in numbers]
        size = max(-(-len(used) // _MOST_PIECES), min(16, len(used) // 64), 1)
        groups = self._groups = [used[start : start + size] for start in range(0, len(used), size)]

        def task_of(index: int) -> Callable[[], tuple[list[bytes], bytes] | Error]:
            return partial(check_parts, self._merging, groups[index], index * size)

        for index, (contents, receipts) in _all_done(self._workers, "checking", task_of, len(groups)):
            for part, content in zip(groups[index], contents, strict=True):
                part.content = content
            yield receipts
        self._folder.expect_formula_unchanged()

    def _lift(self, plan: array[int]) -> Generator[bytes]:
        """Each piece comes as soon as those before it are lifted, so that copying overlaps with the tasks."""
        numbers, groups = iter(plan), self._groups
        input_format = b"lsr-binary" if next(numbers) else b"lrat-binary"
        merging = replace(self._merging, options={**self._merging.options, "input_format": input_format})
        for part in (part for group in groups for part in group):
            # In the plan, the numbers of each part end in 0.
            part.first_id, part.lemmas, *part.deleted = iter(numbers.__next__, 0)
        make_folder(merging.pieces)
        stored = {path.name.partition("-")[0]: path for path in merging.pieces.iterdir()}

        def task_of(index: int) -> Callable[[], Path | Error]:
            return partial(lift_parts, merging, groups[index], stored.get(piece_key(merging, groups[index])))

        early: dict[int, Path] = {}
        due = 0
        for index, piece in _all_done(self._workers, "lifting", task_of, len(groups)):
            early[index] = piece
            while due in early:
                yield os.fsencode(early.pop(due))
                due += 1
        self._workers.tell("copying", 0, 1)


def _all_done(
    workers: Workers, phase: str, task_of: Callable[[int], Callable[[], Value | Error]], count: int
) -> Iterator[tuple[int, Value]]:
    """A task whose worker dies is tried again."""
    failures, done = Counter[int](), 0
    workers.tell(phase, 0, count)
    with Tasks(workers, task_of, range(count)) as tasks:
        for index, outcome in tasks:
            if isinstance(outcome, Error):
                raise outcome
            if isinstance(outcome, WorkerFailed):
                failures[index] += 1
                if failures[index] == _TRIES:
                    raise IoError(f"a task of the merge was tried {_TRIES} times, but {outcome}")
                tasks.due.append(index)
            else:
                yield index, outcome
                workers.tell(phase, done := done + 1, count)
