"""The command `frat-cubes`."""

from __future__ import annotations

import argparse
import sys
import time
from contextlib import ExitStack
from typing import NoReturn

from .._errors import Error, Misuse, escaped
from .._runner import Progress
from . import CubesFailed, solve

_EXIT_STATUS = {1: 1, 2: 1, 3: 2, 4: 3, 5: 2, 6: 2, 7: 130}
_FOOTER = """\
example:
  frat-cubes f.cnf --split 6 --solver 'cadical -q --frat=1 {cnf} {proof}' --run-dir run --lrat f.lrat

The same command again resumes a run that was stopped.
exit status: 0 verified; 10 satisfiable; 1 a cube failed, or the cubes do not cover everything;
2 malformed input or misuse; 3 a failed read or write; 130 interrupted"""


def _positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(escaped(message))


def _parser() -> argparse.ArgumentParser:
    about = "Solve a formula cube by cube, and merge the proofs into one verified LRAT."
    parser = _Parser("frat-cubes", None, about, _FOOTER, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cnf", metavar="CNF", help="the formula, in DIMACS")
    cubes, where = parser.add_mutually_exclusive_group(), parser.add_mutually_exclusive_group()
    cubes.add_argument("--cubes", metavar="ICNF", help="a file with an `a` line for each cube, as march_cu writes")
    cubes.add_argument("--split", metavar="DEPTH", type=int, default=6, help="or: split on this many variables (6)")
    parser.add_argument(
        "--solver", required=True, metavar="COMMAND", help="with {cnf} and {proof}; run without a shell"
    )
    parser.add_argument(
        "--run-dir", required=True, metavar="DIR", help="where results are kept; all workers must see it"
    )
    parser.add_argument("--lrat", metavar="OUT", help="where to write the merged proof; the verdict needs none")
    parser.add_argument("--binary", action="store_true", help="write binary LRAT")
    parser.add_argument("--cnf-out", metavar="PATH", help="where to write the formula as cake_lpr wants it")
    where.add_argument("--workers", metavar="N", type=_positive, help="local processes (one for each usable core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="or: use this Dask scheduler")
    parser.add_argument("--timeout", metavar="SECONDS", type=float, help="the solver's time for each cube")
    parser.add_argument(
        "--resplit", metavar="DEPTH", type=int, default=0, help="split a cube that times out on so many more variables"
    )
    parser.add_argument("--complete", action="store_true", help="also solve what the cubes do not cover")
    parser.add_argument(
        "--relaxed",
        action="store_true",
        help="accept a model even if the CNF has fewer clauses than its header promises",
    )
    parser.add_argument("--scratch", metavar="DIR", help="where workers keep raw proofs, such as a local disk")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    return parser


class _Display:
    """One line that is redrawn on a terminal; in a log, a line every ten seconds."""

    def __init__(self) -> None:
        self.live, self.last = sys.stderr.isatty(), float("-inf")

    def __call__(self, progress: Progress) -> None:
        now, cubes = time.monotonic(), progress.phase == "cubes"
        last_cube = cubes and progress.done == progress.total
        if last_cube or ((self.live or cubes) and now - self.last > (0.1 if self.live else 10)):
            percent = 100 * progress.done // max(progress.total, 1)
            text = (
                f"c {progress.done} of {progress.total} cubes" if cubes else f"c merging: {progress.phase} {percent}%"
            )
            print(f"\r{text}\x1b[K" if self.live else text + "\n", end="", file=sys.stderr, flush=True)
            self.last = now

    def clear(self) -> None:
        if self.live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _run(arguments: argparse.Namespace) -> int:
    with ExitStack() as stack:
        client, display = None, _Display()
        if arguments.scheduler:
            try:
                from distributed import Client
            except ImportError:
                raise Misuse("--scheduler needs Dask: pip install 'frat-sdk[dask]'") from None
            client = stack.enter_context(Client(arguments.scheduler))
        stack.callback(display.clear)
        outcome = solve(
            arguments.cnf,
            arguments.cubes or arguments.split,
            arguments.solver,
            arguments.run_dir,
            arguments.lrat,
            executor=client,
            workers=arguments.workers,
            timeout=arguments.timeout,
            resplit=arguments.resplit,
            complete=arguments.complete,
            scratch=arguments.scratch,
            progress=None if arguments.quiet else display,
            relaxed=arguments.relaxed,
            lrat_format="binary" if arguments.binary else "text",
            cnf_out=arguments.cnf_out,
        )
    if outcome.satisfiable:
        print("s SATISFIABLE\nv", *outcome.model, 0)
        return 10
    if not arguments.quiet:
        for warning in outcome.report.warnings:
            print(f"frat-cubes: warning: {warning}", file=sys.stderr)
        print(f"c {outcome.cubes} cubes, {outcome.reused} of them reused; {outcome.report.core_lemmas} lemmas")
    print("s VERIFIED")
    return 0


def main() -> int:
    try:
        return _run(_parser().parse_args())
    except KeyboardInterrupt:
        message, status = "interrupted; the same command resumes the run", 130
    except CubesFailed as error:  # It has a line for each cube, and those are escaped already.
        message, status = str(error), 1
    except Error as error:
        message, status = escaped(error), _EXIT_STATUS.get(error.status, 4)
    except OSError as error:
        message, status = escaped(error), 3
    except ValueError as error:
        message, status = escaped(error), 2
    print(f"frat-cubes: error: {message}", file=sys.stderr)
    print("s NOT VERIFIED")
    return status


if __name__ == "__main__":
    sys.exit(main())
