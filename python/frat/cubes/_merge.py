"""Scheduling the tasks that the library's merge asks for.

The library verifies the cover, decides the verdict from the receipts of the checking tasks, plans the ids, and joins
the pieces; see src/jobs/cubes/tasks.rs. This module groups the parts into tasks, and hands those to the workers.
"""

from __future__ import annotations

import os
import shutil
import sys
from array import array
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .. import _inputs
from .._abi import CHECK_PARTS, LIFT_PARTS, NEXT_RESULT, lib
from .._errors import Error
from .._jobs import call
from .._options import c_string, c_strings, spelled
from .._report import Report
from .._runner import Exchange
from ._executor import Workers, all_done
from ._files import make_folder
from ._folder import RunFolder
from ._pieces import Merging, Part, check_parts, lift_parts, piece_key

_MOST_PIECES = 4096


def conclude(
    workers: Workers,
    folder: RunFolder,
    temporary: tuple[Path, Path],
    cover: Path,
    parts: list[Part],
    lrat: _inputs.Path | None,
    options: dict[str, Any],
) -> Report:
    """`cover` refutes the negated cubes of the parts. `temporary` is the workspace, and the folder for the pieces."""
    work, pieces = temporary
    options = {"tmpdir": work, **options}
    # The stored results are our own binary LRAT, so their format is never guessed.
    is_sr = str(options.get("input_format")).startswith(("dsr", "lsr"))
    options["input_format"] = "lsr-binary" if is_sr else "lrat-binary"
    # A piece has no name yet that could say that it is to be compressed.
    if lrat is not None and Path(lrat).suffix == ".zst" and options.get("compress") in (None, "auto"):
        options["compress"] = "zstd"
    folder.expect_formula_unchanged()
    if sys.stdout:
        sys.stdout.flush()  # The LRAT may go there.
    with _Scheduler(workers, folder, parts, Merging(folder.formula, work, pieces, spelled(options))) as scheduler:

        def arguments(inputs: _inputs.Inputs) -> tuple[object, ...]:
            # The cover is held against the very cubes that the parts are checked for, and not against a file.
            negated_cubes = inputs.formula([-lit for lit in part.cube] for part in parts)
            files = c_string(folder.formula), negated_cubes, c_string(cover)
            paths = c_strings(part.path for part in parts)
            return *files, paths, len(parts), _inputs.output(lrat), Exchange(scheduler.answer)

        report = call(lib.frat_private_merge, arguments, workers.progress, options)
    if lrat is not None or "bundle" in options:
        shutil.rmtree(pieces, ignore_errors=True)
    return report


class _Scheduler(ExitStack):
    """Answers the requests of the library. Leaving it stops the tasks that are still running."""

    def __init__(self, workers: Workers, folder: RunFolder, parts: list[Part], merging: Merging) -> None:
        super().__init__()
        self._workers, self._folder, self._parts, self._merging = workers, folder, parts, merging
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

        for index, (contents, receipts) in all_done(self._workers, "checking", task_of, len(groups)):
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
        for index, piece in all_done(self._workers, "lifting", task_of, len(groups)):
            early[index] = piece
            while due in early:
                yield os.fsencode(early.pop(due))
                due += 1
        self._workers.tell("copying", 0, 1)
