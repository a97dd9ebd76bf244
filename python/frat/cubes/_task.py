"""One cube: solve it, check the answer, and store the result. This runs on the workers."""

from __future__ import annotations

import shutil
import time
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import Error
from .._solve import TimedOut, run_solver
from ._driver import Driver, DriverWatch
from ._files import new_folder
from ._folder import Result
from ._split import Cube


@dataclass(frozen=True)
class Settings:
    """What all tasks of a run share."""

    command: tuple[str, ...]
    timeout: float | None
    scratch: Path | None
    driver: Driver


@dataclass(frozen=True)
class Answer:
    """With neither a model nor a failure, the cube is refuted and its result stored."""

    model: list[int] | None = None
    failure: str | None = None
    has_timed_out: bool = False
    is_reused: bool = False
    # When the worker began with the cube, as a Unix time, and how long it took.
    start: float = 0.0
    seconds: float = 0.0


def conquer(settings: Settings, formula: Path, cube: Cube, result: Result) -> Answer:
    if result.is_stored():
        return Answer(is_reused=True)
    start, ticks = time.time(), time.monotonic()
    answer = _solve(settings, formula, cube, result)
    return replace(answer, start=start, seconds=time.monotonic() - ticks)


def _solve(settings: Settings, formula: Path, cube: Cube, result: Result) -> Answer:
    try:
        folder = new_folder(settings.driver.work)
        try:
            lrat, watch = folder / "cube.lrat.zst", DriverWatch(settings.driver)
            # The other cores have cubes of their own.
            options = {"assumptions": cube, "threads": 1, "lrat_format": "binary", "tmpdir": settings.scratch or folder}
            solved = run_solver(formula, settings.command, lrat, settings.timeout, options, watch=watch)
            if solved.satisfiable:
                return Answer(model=solved.lits.tolist())
            result.store(lrat)
            return Answer()
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except (Error, OSError) as error:
        return Answer(failure=str(error), has_timed_out=isinstance(error, TimedOut))
