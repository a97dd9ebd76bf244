"""Cube-and-conquer: the phases of a run, and the memory of Dask's scheduler."""

import os
import resource
import shutil
import time
from pathlib import Path

from distributed import Client, SubprocessCluster
from measure import OUT, Bench

import frat
import frat.cubes

SOLVER = "cadical -q --frat=1 {cnf} {proof}"


def run(name: str) -> list[float]:
    """The seconds of the tasks of each phase, of the rest of the merge, and of `frat merge`; the MB of the results."""
    moments: dict[str, list[float]] = {}
    shutil.rmtree("run", ignore_errors=True)
    OUT.unlink(missing_ok=True)
    os.sync()

    def note(progress: frat.Progress) -> None:
        moments.setdefault(progress.phase, []).append(time.perf_counter())

    frat.cubes.solve(f"{name}.cnf", 6, SOLVER, "run", OUT, workers=2, progress=note)
    merging = time.perf_counter() - moments["cubes"][-1]
    solving, checking, lifting = (moments[phase][-1] - moments[phase][0] for phase in ("cubes", "checking", "lifting"))
    parts = [f"run/results/0/{number}.lrat.zst" for number in range(1, 65)]
    start = time.perf_counter()
    frat.merge("run/formula.cnf", "run/cover.cnf", "run/cover.lrat.zst", parts, "merged.lrat")
    whole = time.perf_counter() - start
    Path("merged.lrat").unlink()
    stored = sum(map(os.path.getsize, parts)) / 2**20
    return [solving, checking, lifting, merging - checking - lifting, whole, stored]


def cubes(bench: Bench) -> None:
    rows = []
    for name in [name for name in bench.names if name in ("rand270", "commute9")] or bench.names:
        *tasks, serial, whole, stored = map(min, zip(*(run(name) for _ in range(bench.repeats)), strict=True))
        bench.check(f"{name}.cnf")
        rows.append([name, *tasks, serial, whole, whole / serial, stored, OUT.stat().st_size / 2**20])
    head = ["", "solving", "checking", "lifting", "serial", "`frat merge`", "ratio", "stored MB", "LRAT MB"]
    bench.table("64 cubes on two workers, in seconds", head, rows)


def many_cubes(bench: Bench) -> None:
    """Each cube is refuted at once. The scheduler has a process of its own, and this one is the driver."""
    listed = [[*(-v for v in range(1, 1 + high)), *([high + 1] * (high < 99))] for high in range(100)]
    tiny = [[*one, *(lit + 100 if lit > 0 else lit - 100 for lit in other)] for one in listed for other in listed]
    shutil.rmtree("run", ignore_errors=True)

    def resident() -> float:
        return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20

    rows, start = [], time.perf_counter()
    cluster = SubprocessCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:

        def note(progress: frat.Progress) -> None:
            if progress.done == progress.total or (progress.phase == "cubes" and progress.done % 2000 == 0):
                tasks = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
                megabytes = [client.run_on_scheduler(resident), resident()]
                rows.append([progress.phase, progress.done, time.perf_counter() - start, tasks, *megabytes])

        formula = [[300, 301], [300, -301], [-300, 301], [-300, -301]]
        frat.cubes.solve(formula, tiny, SOLVER, "run", OUT, executor=client, progress=note)
    frat.check(formula, OUT)
    head = ["", "done", "seconds", "tasks in the scheduler", "scheduler, MB", "driver, MB"]
    bench.table("10,000 tiny cubes on Dask", head, rows)
