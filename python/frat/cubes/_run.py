"""A whole run: hand the cubes to an executor, and merge what comes back."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from .. import _inputs
from .._errors import InvalidProof, Malformed, Misuse, NoRefutation, escaped
from .._jobs import check_model, elaborate, from_drat, to_cnf
from .._options import spelled
from .._report import Report
from .._runner import OnProgress
from .._solve import words_of
from ._driver import Driver
from ._executor import Tasks, WorkerFailed, Workers, result_of
from ._folder import RunFolder, open_run, write_cover
from ._leaves import Leaves
from ._merge import conclude
from ._outputs import check_outputs
from ._pieces import Part
from ._pool import LocalPool
from ._split import Cube, expect_depth, read_cubes, split, tidy, uncovered
from ._task import Answer, Settings, conquer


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
    resplit: int = 0,
    complete: bool = False,
    scratch: _inputs.Path | None = None,
    progress: OnProgress = None,
    **options: Any,
) -> Outcome:
    """Solve each cube, and merge the proofs into one verified refutation of `cnf`.

    `cubes` is an iCNF file, a list of cubes, or the depth of a built-in split. `solver` is a command
    with `{cnf}` and `{proof}`, run without a shell. `executor` is a `concurrent.futures.Executor` or a
    `dask.distributed.Client`, whose workers all see `run_dir`; by default, `workers` local processes.
    `timeout` is the solver's, in seconds for each cube. With `resplit`, a cube that passes it is split on so many
    more variables. With `complete`, what the cubes do not cover is solved too. Raw proofs go under `scratch`.
    `options` are those of the merge, and `relaxed`. Calling this again with the same `run_dir` resumes the run.
    """
    command = words_of(solver)
    if not all(any(name in word for word in command) for name in ("{cnf}", "{proof}")):
        raise Misuse("the solver command must hold {cnf} and {proof}")
    if executor is None and not shutil.which(command[0]):
        raise Misuse(f"the solver {escaped(command[0])} is not found")
    options = {name.replace("-", "_"): value for name, value in options.items()}
    if options.get("axioms") is not None:
        raise Misuse("a run answers only for the formula itself, and so refuses the option `axioms`")
    if spelled(options).get("assumptions"):
        raise Misuse("a run is about the whole formula, and takes no `assumptions`; add them to it as unit clauses")
    if expect_depth(resplit) and timeout is None:
        raise Misuse("only a cube that passes its timeout is split again, so `resplit` needs one")
    check_outputs(lrat, options, [cnf, cubes], Path(run_dir))
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(LocalPool(workers))
        folder = stack.enter_context(open_run(Path(run_dir).absolute()))
        may_be_checked = lrat is not None and options.get("cnf_out") is None
        listed, doubt_of_models, warnings = _prepare(folder, cnf, cubes, options.pop("relaxed", None), may_be_checked)
        pool, leaves = Workers(executor, progress), Leaves(folder, listed)
        raw = None if scratch is None else Path(scratch).absolute()
        settings = Settings(command, timeout, raw, Driver(folder.work, folder.lock))
        if gap := _prove_cover(pool, settings, folder, folder.cover):
            if not complete:
                way_out = "--complete, or complete=True, solves the rest too"
                raise NoRefutation(f"the cubes do not cover everything: none includes {gap}; {way_out}")
            leaves.add(uncovered(leaves.cubes.values()))
        model, reused = _conquer_all(pool, settings, folder, leaves, resplit)
        if model is not None:
            if doubt_of_models:
                raise doubt_of_models
            return Outcome(satisfiable=True, cubes=len(leaves.cubes), reused=reused, model=model)
        # The order must not depend on which cube has timed out first, or a later run would not find its cover.
        numbers, cover = list(leaves.cubes), folder.cover
        if not leaves.are_as_listed():
            numbers.sort(key=leaves.cubes.__getitem__)
            write_cover(cover := folder.work / "leaves.cnf", [leaves.cubes[number] for number in numbers])
            folder.make_room([folder.cover_result(cover)])
            if gap := _prove_cover(pool, settings, folder, cover):
                raise NoRefutation(f"the solver finds that the added cubes do not include {gap}")
        parts = [Part(leaves.cubes[number], leaves.result(number).path) for number in numbers]
        report = conclude(pool, folder, cover, parts, lrat, options)
        report = replace(report, warnings=(*warnings, *report.warnings))
        return Outcome(satisfiable=False, cubes=len(parts), reused=reused, report=report)


def _prepare(
    folder: RunFolder,
    cnf: _inputs.Formula,
    cubes: _inputs.Path | int | Iterable[Iterable[int]],
    relaxed: object,
    may_be_checked: bool,
) -> tuple[list[Cube], Malformed | None, tuple[str, ...]]:
    """Returns the listed cubes, the reason why no model can be accepted if the CNF may have lost clauses, and warnings.

    `may_be_checked` says that the user will have an LRAT, and no other formula than `cnf` to give cake_lpr with it.
    """
    originals, formula, doubt = folder.work / "originals.frat", folder.work / "formula.cnf", None
    with _inputs.Inputs(folder.work) as inputs:
        given = inputs.lasting_formula(cnf)
        # The library's reader makes of any DIMACS one that every solver reads, with the same clause numbers.
        from_drat(given, b"", originals)
        # The solvers get a tidy copy, whose header is always right and so cannot show that clauses were lost. Checking
        # the empty model against the user's own file does show it: a file that may have lost clauses is `Malformed`.
        try:
            with suppress(InvalidProof):
                check_model(given, [], relaxed=relaxed)
        except Malformed as error:
            doubt = error
        warnings = _warnings_of_elaborating(given) if may_be_checked else ()
    to_cnf(originals, formula, input_format="frat-binary")
    originals.unlink()
    if isinstance(cubes, int):
        cubes = split(formula, cubes)
    listed = tidy(read_cubes(cubes) if isinstance(cubes, (str, os.PathLike)) else cubes)
    folder.bind(formula, listed)
    return listed, doubt, warnings


def _warnings_of_elaborating(cnf: _inputs.Formula) -> tuple[str, ...]:
    """What the library says of the user's own file when it writes LRAT. The merge reads only the tidy copy."""
    try:
        return elaborate(b"", cnf, os.devnull, input_format="frat-binary").warnings
    except NoRefutation as error:
        return error.report.warnings


def _answer(outcome: Answer | WorkerFailed) -> Answer:
    return Answer(failure=str(outcome)) if isinstance(outcome, WorkerFailed) else outcome


def _prove_cover(workers: Workers, settings: Settings, folder: RunFolder, cover: Path) -> str | None:
    """Returns an assignment that no cube includes, if there is one, as a message shows it."""
    answer = _answer(result_of(workers.submit(partial(conquer, settings, cover, (), folder.cover_result(cover)))))
    if answer.failure:
        raise NoRefutation(f"no proof that the cubes cover everything: {escaped(answer.failure)}")
    return None if answer.model is None else _shown(answer.model)


def _shown(lits: Sequence[int]) -> str:
    return "(" + " ".join(map(str, lits[:24])) + " ..." * (len(lits) > 24) + ")"


def _conquer_all(
    workers: Workers, settings: Settings, folder: RunFolder, leaves: Leaves, resplit: int
) -> tuple[list[int] | None, int]:
    """Returns a model if a cube has one, and how many results were there already."""

    def task_of(number: int) -> Callable[[], Answer]:
        return partial(conquer, settings, folder.formula, leaves.cubes[number], leaves.result(number))

    done, reused, failures = 0, 0, {}
    folder.make_room(map(leaves.result, leaves.cubes))
    workers.tell("cubes", 0, len(leaves.cubes))
    with Tasks(workers, task_of, leaves.cubes) as tasks:
        for number, outcome in tasks:
            answer = _answer(outcome)
            if answer.model is not None:
                return answer.model, reused
            if answer.has_timed_out and resplit and (parts := leaves.split(number, resplit)):
                folder.make_room(map(leaves.result, parts))
                tasks.due.extend(parts)
                continue
            if answer.failure:
                failures[number] = escaped(answer.failure)
            done, reused = done + 1, reused + answer.is_reused
            workers.tell("cubes", done, len(leaves.cubes))
    if failures:
        first = sorted(failures)[:20]
        named = "".join(f"\n  cube {number} {_shown(leaves.cubes[number])}: {failures[number]}" for number in first)
        error = CubesFailed(f"{len(failures)} of {done} cubes failed; the same run again tries only those{named}")
        error.failures = failures
        raise error
    return None, reused
