"""Cube-and-conquer with one worker and with two."""

import shutil
import time
from pathlib import Path

from measure import OUT, Bench

import frat
import frat.cubes


def run(name: str, workers: int) -> tuple[float, float, float]:
    """The seconds over the cubes and of the merge, and the MB of the stored results."""
    moments: list[float] = []

    def note(progress: frat.Progress) -> None:
        if progress.phase == "cubes":
            moments.append(time.perf_counter())

    shutil.rmtree("run", ignore_errors=True)
    OUT.unlink(missing_ok=True)
    solver = "cadical -q --frat=1 {cnf} {proof}"
    frat.cubes.solve(f"{name}.cnf", 6, solver, "run", OUT, workers=workers, progress=note)
    stored = sum(path.stat().st_size for path in Path("run").glob("results/*/*"))
    return moments[-1] - moments[0], time.perf_counter() - moments[-1], stored / 2**20


def cubes(bench: Bench) -> None:
    rows = []
    for name in [name for name in bench.names if name in ("rand270", "commute9")] or bench.names:
        runs = [[run(name, workers) for workers in (1, 2)] for _ in range(bench.repeats)]
        (alone, _, _), (together, merging, stored) = map(min, zip(*runs, strict=True))
        bench.check(f"{name}.cnf")
        rows.append([name, alone, together, alone / together, merging, stored, OUT.stat().st_size / 2**20])
    bench.table("64 cubes", ["", "1 worker, s", "2 workers, s", "ratio", "merge, s", "stored MB", "LRAT MB"], rows)
