"""The command `frat-cubes`."""

from __future__ import annotations

import logging
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._errors import Error, Misuse, escaped
from .._options import keywords
from .._progress import OnProgress
from ._arguments import parse
from ._executor import open_workers
from ._files import digest
from ._folder import Shard
from ._leaves import Leaves
from ._outputs import check_outputs
from ._outside import checker_command
from ._prepare import open_prepared, prepare
from ._run import whole_run
from ._status import status
from ._terminal import ProgressLine, status_json, status_text
from ._verify import Outcome, Verifying, verify
from ._work import CubesFailed, Solving, work
from ._workspace import claim_for_runs, workspace_of_shard

_EXIT_STATUS = {1: 1, 2: 1, 3: 2, 4: 3, 5: 2, 6: 2, 7: 130}


@contextmanager
def _for_workers(arguments: Namespace) -> Iterator[tuple[Any, int | None, OnProgress]]:
    """The arguments of `open_workers`."""
    with ExitStack() as stack:
        client, line = None, ProgressLine()
        if getattr(arguments, "scheduler", None):
            try:
                from distributed import Client
            except ImportError:
                raise Misuse("--scheduler needs Dask: pip install 'frat-sdk[dask]'") from None
            client = stack.enter_context(Client(arguments.scheduler))
        stack.callback(line.clear)
        yield client, arguments.workers, None if arguments.quiet else line


def _solving(arguments: Namespace) -> Solving:
    is_local = not getattr(arguments, "scheduler", None)
    return Solving(arguments.solver, arguments.timeout, arguments.resplit, arguments.scratch, is_local)


def _verifying(arguments: Namespace, **options: object) -> Verifying:
    options |= {"cnf_out": arguments.cnf_out, "bundle": arguments.bundle}
    options["lrat_format"] = "binary" if arguments.binary else "text"
    checker = None if arguments.checker is None else checker_command(arguments.checker, not arguments.scheduler)
    return Verifying(arguments.lrat, keywords(options), checker)


def _tell(outcome: Outcome, arguments: Namespace, remarks: list[str]) -> int:
    if not arguments.quiet:
        for warning in outcome.report.warnings:
            print(f"frat-cubes: warning: {warning}", file=sys.stderr)
    if outcome.satisfiable:
        print("s SATISFIABLE\nv", *outcome.model, 0)
        return 10
    if arguments.checker:
        remarks = [*remarks, f"{arguments.checker} has accepted the cover and each of the {outcome.cubes} cubes"]
    for remark in () if arguments.quiet else remarks:
        print(f"c {escaped(remark)}")
    print("s VERIFIED")
    return 0


def _whole_run(arguments: Namespace) -> int:
    solving, verifying = _solving(arguments), _verifying(arguments, relaxed=arguments.relaxed)
    cubes, root = arguments.cubes or arguments.split, Path(arguments.run_dir)
    with _for_workers(arguments) as for_workers:
        outcome = whole_run(arguments.cnf, cubes, root, arguments.complete, solving, verifying, for_workers)
    counts = f"{outcome.cubes} cubes, {outcome.reused} of them reused; {outcome.report.core_lemmas} lemmas"
    return _tell(outcome, arguments, [counts])


def _prepare(arguments: Namespace) -> int:
    root, cubes = Path(arguments.run_dir).absolute(), arguments.cubes or arguments.split
    claim_for_runs(root)
    with workspace_of_shard(root) as driver:
        folder, _ = prepare(
            root, driver.work, arguments.cnf, cubes, complete=arguments.complete, relaxed=arguments.relaxed
        )
    if not arguments.quiet:
        if folder.manifest.input and folder.manifest.input.loss:
            print(f"frat-cubes: warning: no model will be accepted: {folder.manifest.input.loss}", file=sys.stderr)
        added = folder.roots(Shard())[1] - folder.manifest.count
        print(f"c {folder.manifest.count} cubes" + f", and {added} more that complete the cover" * bool(added))
    return 0


def _work(arguments: Namespace) -> int:
    solving, folder = _solving(arguments), open_prepared(Path(arguments.run).absolute())
    # The tasks of a job array may share a node, so a shard does not take all cores that it can see.
    if arguments.shard and arguments.workers is None:
        arguments.workers = 1
    with (
        _for_workers(arguments) as for_workers,
        open_workers(*for_workers) as workers,
        workspace_of_shard(folder.root) as driver,
    ):
        worked = work(folder, arguments.shard or Shard(), solving, driver, workers, is_alone=False)
    if not arguments.quiet:
        counts = f"{len(worked.leaves.cubes)} cubes, {worked.reused} of them reused"
        print("c the run has a model; `verify` checks it" if worked.has_model else f"c {counts}")
    return 0


def _status(arguments: Namespace) -> int:
    print((status_json if arguments.json else status_text)(status(open_prepared(Path(arguments.run)))))
    return 0


def _verify(arguments: Namespace) -> int:
    verifying, folder = _verifying(arguments), open_prepared(Path(arguments.run).absolute())
    if arguments.scheduler and not arguments.tmpdir:
        raise Misuse("--scheduler needs --tmpdir, with a folder that all workers see")
    # The run does not know the path of the user's CNF, so that file is recognised by its hash. It needs protection
    # from --cnf-out only if it differs from the run's formula.
    given, named, inputs = folder.manifest.input, arguments.cnf_out, []
    if given and given.sha256 != folder.manifest.formula and named and Path(named).is_file():
        inputs = [named] if digest(Path(named)).hex() == given.sha256 else []
    check_outputs(verifying.lrat, {**verifying.options, "tmpdir": arguments.tmpdir}, inputs, folder.root)
    with (
        _for_workers(arguments) as for_workers,
        open_workers(*for_workers) as workers,
        TemporaryDirectory(prefix="frat-cubes-", dir=arguments.tmpdir, ignore_cleanup_errors=True) as name,
    ):
        temporary = Path(name).absolute()
        outcome = verify(Leaves(folder), verifying, workers, temporary, temporary / "pieces")
    remarks = [f"the formula is {Path(arguments.run, 'formula.cnf')}, with the SHA-256 {folder.manifest.formula}"]
    return _tell(outcome, arguments, [*remarks, f"{outcome.cubes} cubes; {outcome.report.core_lemmas} lemmas"])


def main() -> int:
    arguments = parse(sys.argv[1:])
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("frat-cubes: warning: %(message)s"))
    logging.getLogger("frat").addHandler(handler)
    commands = {"": _whole_run, "prepare": _prepare, "work": _work, "status": _status, "verify": _verify}
    try:
        return commands[arguments.command](arguments)
    except KeyboardInterrupt:
        message = "interrupted" + "; the same command resumes the run" * (arguments.command in ("", "work"))
        exit_status = 130
    except CubesFailed as error:  # It has a line for each cube, and those are escaped already.
        message, exit_status = str(error), 1
    except Error as error:
        message, exit_status = escaped(error), _EXIT_STATUS.get(error.status, 4)
    except OSError as error:
        message, exit_status = escaped(error), 3
    except ValueError as error:
        message, exit_status = escaped(error), 2
    print(f"frat-cubes: error: {message}", file=sys.stderr)
    if arguments.command in ("", "verify"):
        print("s NOT VERIFIED")
    return exit_status


if __name__ == "__main__":
    sys.exit(main())
