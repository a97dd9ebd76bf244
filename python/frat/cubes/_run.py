"""A whole run in one call: prepare the folder, solve all cubes on an executor, and verify what they have left."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _inputs
from .._errors import Misuse
from .._options import keywords, spelled
from .._progress import OnProgress
from ._cover import GapInCover
from ._executor import open_workers
from ._folder import Shard
from ._outputs import check_outputs
from ._prepare import Cubes, complete_again, prepare
from ._verify import Outcome, Verifying, verify
from ._work import Solving, work
from ._workspace import workspace_of_driver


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
    `options` are those of the merge, such as `bundle`, and `relaxed`. Calling this again with the same `run_dir`
    resumes the run.
    """
    solving = Solving(solver, timeout, resplit, scratch, is_on_this_machine=executor is None)
    verifying = Verifying(lrat, keywords(options))
    return whole_run(cnf, cubes, Path(run_dir), complete, solving, verifying, (executor, workers, progress))


def whole_run(
    cnf: _inputs.Formula,
    cubes: Cubes,
    root: Path,
    complete: bool,
    solving: Solving,
    verifying: Verifying,
    for_workers: tuple[Any, int | None, OnProgress],
) -> Outcome:
    """`for_workers` are the arguments of `open_workers`."""
    options = dict(verifying.options)
    if "axioms" in options:
        raise Misuse("a run answers only for the formula itself, and so refuses the option `axioms`")
    if spelled(options).get("assumptions"):
        raise Misuse("a run is about the whole formula, and takes no `assumptions`; add them to it as unit clauses")
    check_outputs(verifying.lrat, options, [cnf, cubes], root)
    relaxed, root = options.pop("relaxed", None), root.absolute()
    # The user then has an LRAT, and no other formula than `cnf` to give cake_lpr with it.
    warns = verifying.lrat is not None and "cnf_out" not in options
    with ExitStack() as stack:
        # The workspace is removed first, which stops the tasks for which the workers would otherwise wait.
        workers = stack.enter_context(open_workers(*for_workers))
        driver = stack.enter_context(workspace_of_driver(root))
        folder, warnings = prepare(
            root, driver.work, cnf, cubes, complete=complete, relaxed=relaxed, warns_for_cake_lpr=warns
        )
        try:
            worked = work(folder, Shard(), solving, driver, workers, is_alone=True)
        except GapInCover:
            if not complete:
                raise
            folder = complete_again(folder, driver.work)
            worked = work(folder, Shard(), solving, driver, workers, is_alone=True)
        outcome = verify(worked.leaves, replace(verifying, options=options), workers, driver.work, folder.pieces)
    warnings = (*(() if outcome.satisfiable else warnings), *outcome.report.warnings)
    return replace(outcome, reused=worked.reused, report=replace(outcome.report, warnings=warnings))
