"""A whole run: hand the cubes to an executor, and merge what comes back."""

from __future__ import annotations

import os
import shlex
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from .. import _inputs
from .._errors import Cancelled, Misuse, NoRefutation, escaped
from .._jobs import from_drat, merge, to_cnf
from .._options import spelled
from .._report import Report
from .._runner import OnProgress, Progress
from ._folder import RunFolder, open_run
from ._outputs import check_outputs
from ._pool import LocalPool
from ._solver import Settings, this_machine
from ._split import Cube, read_cubes, split, tidy
from ._task import Answer, conquer

# Tasks that the executor has at once. More would only take the memory of its scheduler.
_WINDOW = 10_000


@dataclass(frozen=True)
class Outcome:
    """A checked model, or else the report of the verified refutation. `reused` results came from an earlier run."""

    satisfiable: bool
    cubes: int
    reused: int
    model: list[int] = field(default_factory=list)
    report: Report = field(default_factory=Report)


class CubesFailed(NoRefutation):
    """Some cubes failed or timed out. `failures` gives the cause for each, by its number from 1."""

    failures: dict[int, str]


def solve(
    cnf: _inputs.Formula,
    cubes: _inputs.Path | int | Iterable[Iterable[int]],
    solver: str | Sequence[str],
    run_dir: _inputs.Path,
    lrat: _inputs.Path | None = None,
    *,
    executor: Any = None,
    workers: int | None = None,
    timeout: float | None = None,
    scratch: _inputs.Path | None = None,
    progress: OnProgress = None,
    **options: Any,
) -> Outcome:
    """Solve each cube, and merge the proofs into one verified refutation of `cnf`.

    `cubes` is an iCNF file, a list of cubes, or the depth of a built-in split. `solver` is a command
    with `{cnf}` and `{proof}`, run without a shell. `executor` is a `concurrent.futures.Executor` or a
    `dask.distributed.Client`, whose workers all see `run_dir`; by default, `workers` local processes.
    `timeout` is the solver's, in seconds for each cube. Raw proofs go under `scratch` if it is given.
    `options` are those of the merge. Calling this again with the same `run_dir` resumes the run.
    """
    command = tuple(shlex.split(solver) if isinstance(solver, str) else map(os.fspath, solver))
    if not all(any(name in word for word in command) for name in ("{cnf}", "{proof}")):
        raise Misuse("the solver command must hold {cnf} and {proof}")
    if executor is None and not shutil.which(command[0]):
        raise Misuse(f"the solver {escaped(command[0])} is not found")
    if spelled(options).get("assumptions"):
        raise Misuse("a run is about the whole formula, and takes no `assumptions`; add them to it as unit clauses")
    check_outputs(lrat, options, [cnf, cubes], Path(run_dir))
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(LocalPool(workers))
        elif hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        folder = stack.enter_context(open_run(Path(run_dir).absolute()))
        listed = _prepare(folder, cnf, cubes)
        raw = None if scratch is None else Path(scratch).absolute()
        settings = Settings(command, timeout, folder.work, raw, folder.lock, this_machine())
        _prove_cover(executor, settings, folder)
        model, reused = _conquer_all(executor, settings, folder, listed, progress)
        if model is not None:
            return Outcome(satisfiable=True, cubes=len(listed), reused=reused, model=model)
        parts = (folder.cube_result(number, cube).path for number, cube in enumerate(listed, 1))
        options = {"tmpdir": folder.work, **options}
        report = merge(
            folder.formula, folder.cover, folder.cover_result().path, parts, lrat, progress=progress, **options
        )
        return Outcome(satisfiable=False, cubes=len(listed), reused=reused, report=report)


def _prepare(
    folder: RunFolder, cnf: _inputs.Formula, cubes: _inputs.Path | int | Iterable[Iterable[int]]
) -> list[Cube]:
    # The library's reader makes of any DIMACS one that every solver reads, with the same clause numbers.
    originals, formula = folder.work / "originals.frat", folder.work / "formula.cnf"
    from_drat(cnf, b"", originals)
    to_cnf(originals, formula)
    originals.unlink()
    if isinstance(cubes, int):
        cubes = split(formula, cubes)
    listed = tidy(read_cubes(cubes) if isinstance(cubes, (str, os.PathLike)) else cubes)
    folder.bind(formula, listed)
    return listed


def _answer(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except Exception as error:
        return Answer(failure=f"its worker failed: {error!r}")


def _prove_cover(executor: Executor, settings: Settings, folder: RunFolder) -> None:
    if folder.cover_result().is_stored():
        return
    answer = _answer(executor.submit(conquer, settings, folder.cover, (), folder.cover_result()))
    if answer.model is not None:
        raise NoRefutation(f"the cubes do not cover everything: none includes {_shown(answer.model)}")
    if answer.failure:
        raise NoRefutation(f"no proof that the cubes cover everything: {escaped(answer.failure)}")


def _shown(lits: Sequence[int]) -> str:
    return "(" + " ".join(map(str, lits[:24])) + " ..." * (len(lits) > 24) + ")"


def _as_completed(
    submit: Callable[[int], Future[Answer]], numbers: Iterator[int], stack: ExitStack
) -> Iterator[tuple[int, Answer]]:
    running: dict[Future[Answer], int] = {}
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    stack.callback(lambda: [future.cancel() for future in running])
    while True:
        for number in islice(numbers, _WINDOW - len(running)):
            try:
                future = submit(number)
            except RuntimeError as error:  # The executor has broken down.
                future = Future()
                future.set_exception(error)
            running[future] = number
            future.add_done_callback(finished.put)
        if not running:
            return
        future = finished.get()
        yield running.pop(future), _answer(future)


def _conquer_all(
    executor: Executor, settings: Settings, folder: RunFolder, cubes: list[Cube], progress: OnProgress
) -> tuple[list[int] | None, int]:
    """Returns a model if a cube has one, and how many results were there already."""

    def submit(number: int) -> Future[Answer]:
        cube = cubes[number - 1]
        return executor.submit(conquer, settings, folder.formula, cube, folder.cube_result(number, cube))

    def tell(done: int) -> None:
        if progress and progress(Progress("cubes", done, len(cubes))) is False:
            raise Cancelled("cancelled")

    due = [number for number, cube in enumerate(cubes, 1) if not folder.cube_result(number, cube).is_stored()]
    reused, failures = len(cubes) - len(due), {}
    folder.make_room(due)
    tell(reused)
    with ExitStack() as stack:
        for done, (number, answer) in enumerate(_as_completed(submit, iter(due), stack), reused + 1):
            if answer.model is not None:
                return answer.model, reused
            if answer.failure:
                failures[number] = escaped(answer.failure)
            tell(done)
    if failures:
        named = [
            f"\n  cube {number} {_shown(cubes[number - 1])}: {failures[number]}" for number in sorted(failures)[:20]
        ]
        error = CubesFailed(
            f"{len(failures)} of {len(cubes)} cubes failed; the same run again tries only those" + "".join(named)
        )
        error.failures = failures
        raise error
    return None, reused
