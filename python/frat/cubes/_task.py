"""One cube: solve it, elaborate the proof, and store the result. This runs on the workers."""

from __future__ import annotations

import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from .._errors import Error, NoRefutation
from .._formula import check_model
from .._jobs import elaborate
from ._files import new_folder
from ._folder import Result
from ._solver import Settings, TimedOut, run_solver
from ._split import Cube, read_clauses


@dataclass(frozen=True)
class Answer:
    """With neither a model nor a failure, the cube is refuted and its result stored."""

    model: list[int] | None = None
    failure: str | None = None
    has_timed_out: bool = False
    is_reused: bool = False


def conquer(settings: Settings, formula: Path, cube: Cube, result: Result) -> Answer:
    if result.is_stored():
        return Answer(is_reused=True)
    try:
        with ExitStack() as stack:
            near = raw = new_folder(settings.work)
            stack.callback(shutil.rmtree, near, ignore_errors=True)
            if settings.scratch:
                scratch = tempfile.TemporaryDirectory(dir=settings.scratch, ignore_cleanup_errors=True)
                raw = Path(stack.enter_context(scratch))
            cnf, proof, log = (Path(raw, name) for name in ("cube.cnf", "cube.proof", "solver.log"))
            _write_cube(formula, cube, cnf)
            status = run_solver(settings, cnf, proof, log)
            lines = [line.rstrip() for line in log.read_bytes().decode(errors="replace").rstrip().split("\n")]
            if status == 10 or "s SATISFIABLE" in lines:
                numbers = (int(word) for line in lines if line.startswith("v ") for word in line.split()[1:])
                model = [lit for lit in numbers if lit]
                if not any(line.startswith("v ") or line == "v" for line in lines):
                    raise NoRefutation("the solver says satisfiable, but prints no model as `v` lines")
                check_model(model, chain(read_clauses(formula), ([lit] for lit in cube)))
                return Answer(model=model)
            if status not in (0, 20):
                raise NoRefutation(": ".join([f"the solver ended with status {status}", *filter(None, lines[-1:])]))
            lrat = Path(near, "cube.lrat.zst")
            options: dict[str, Any] = {"assumptions": cube, "threads": 1, "lrat_format": "binary", "tmpdir": raw}
            elaborate(proof, formula, lrat, progress=lambda _: settings.work.exists(), **options)
            result.store(lrat)
            return Answer()
    except (Error, OSError, ValueError) as error:
        return Answer(failure=str(error), has_timed_out=isinstance(error, TimedOut))


def _write_cube(formula: Path, cube: Cube, target: Path) -> None:
    with formula.open("rb") as source, target.open("wb") as out:
        variables, clauses = map(int, source.readline().split()[2:])
        out.write(b"p cnf %d %d\n" % (max([variables, *map(abs, cube)]), clauses + len(cube)))
        shutil.copyfileobj(source, out)
        out.writelines(b"%d 0\n" % lit for lit in cube)
