"""One cube: solve it, elaborate the proof, and store the result. This runs on the workers."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from .._certify import check_model
from .._errors import Cancelled, Error, NoRefutation
from .._jobs import elaborate
from ._folder import Result
from ._split import Cube, read_clauses

_solvers: set[subprocess.Popen[bytes]] = set()


@dataclass(frozen=True)
class Settings:
    command: tuple[str, ...]
    timeout: float | None
    work: Path
    scratch: Path | None


@dataclass(frozen=True)
class Answer:
    """With neither a model nor a failure, the cube is refuted and its result stored."""

    model: list[int] | None = None
    failure: str | None = None


def conquer(settings: Settings, formula: Path, cube: Cube, result: Result) -> Answer:
    try:
        with (
            tempfile.TemporaryDirectory(dir=settings.work, ignore_cleanup_errors=True) as near,
            tempfile.TemporaryDirectory(dir=settings.scratch or near, ignore_cleanup_errors=True) as raw,
        ):
            cnf, proof, log = (Path(raw, name) for name in ("cube.cnf", "cube.proof", "solver.log"))
            _write_cube(formula, cube, cnf)
            status = _run_solver(settings, cnf, proof, log)
            lines = log.read_text(errors="replace").splitlines()
            if status == 10 or "s SATISFIABLE" in lines:
                model = [
                    int(word) for line in lines if line.startswith("v ") for word in line.split()[1:] if word != "0"
                ]
                if not any(line.startswith("v ") for line in lines):
                    raise NoRefutation("the solver says satisfiable, but prints no model as `v` lines")
                check_model(model, chain(read_clauses(formula), ([lit] for lit in cube)))
                return Answer(model=model)
            if status not in (0, 20):
                raise NoRefutation(": ".join([f"the solver ended with status {status}", *lines[-1:]]))
            lrat = Path(near, "cube.lrat.zst")
            options: dict[str, Any] = {"assumptions": cube, "threads": 1, "lrat_format": "binary", "tmpdir": raw}
            elaborate(proof, formula, lrat, progress=lambda _: settings.work.exists(), **options)
            result.store(lrat)
            return Answer()
    except (Error, OSError, ValueError) as error:
        return Answer(failure=str(error))


def _write_cube(formula: Path, cube: Cube, target: Path) -> None:
    with formula.open("rb") as source, target.open("wb") as out:
        variables, clauses = map(int, source.readline().split()[2:])
        out.write(b"p cnf %d %d\n" % (max([variables, *map(abs, cube)]), clauses + len(cube)))
        shutil.copyfileobj(source, out)
        out.writelines(b"%d 0\n" % lit for lit in cube)


def _run_solver(settings: Settings, cnf: Path, proof: Path, log: Path) -> int:
    command = [word.replace("{cnf}", str(cnf)).replace("{proof}", str(proof)) for word in settings.command]
    with log.open("wb") as out:
        solver = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=out)
    _solvers.add(solver)
    start, waiter = time.monotonic(), threading.Thread(target=solver.wait, daemon=True)
    try:
        waiter.start()
        while True:
            waiter.join(0.1)
            if not waiter.is_alive():
                return solver.returncode
            if not settings.work.exists():
                raise Cancelled("the run has ended")
            if settings.timeout is not None and time.monotonic() - start > settings.timeout:
                raise NoRefutation(f"it timed out after {settings.timeout:g} seconds")
    finally:
        _kill(solver)
        waiter.join()
        _solvers.discard(solver)


def _kill(solver: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        solver.kill()


def start_local_worker() -> None:
    """Leaves Ctrl-C to the parent, and has the worker and its solver end if the parent is killed."""

    def outlive(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        for solver in list(_solvers):
            _kill(solver)
        os._exit(1)

    signal.signal(signal.SIGINT, lambda *_: None)
    if parent := multiprocessing.parent_process():
        threading.Thread(target=outlive, args=[parent], daemon=True).start()
