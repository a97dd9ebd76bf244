"""What it costs to check every answer of an incremental solver."""

import random
import time
from pathlib import Path

from measure import Bench, build, shell
from pysat.solvers import Solver
from turns import laps

import frat

Clauses = list[list[int]]


def short_queries(count: int) -> tuple[Clauses, Clauses]:
    """A random formula, and assumptions of which about half are satisfiable."""
    rng, variables = random.Random(1), range(1, 301)

    def lits(size: int) -> list[int]:
        return [variable * rng.choice([1, -1]) for variable in rng.sample(variables, size)]

    return [lits(3) for _ in range(900)], [lits(32) for _ in range(count)]


def write_short_queries(name: str, count: int) -> None:
    parts = zip("iq", short_queries(count), strict=True)
    lines = (f"{letter} {' '.join(map(str, lits))} 0\n" for letter, part in parts for lits in part)
    Path(f"{name}.icnf").write_text("p icnf\n" + "".join(lines))


def write_model_check(name: str, places: int, steps: int) -> None:
    """The clauses and queries of c-examples/bmc.c, taken from its log."""
    shell(f"FRAT_IPASIR_LOG={name} bmc {places} {steps}; test $? = 20")
    shell(f"(echo p icnf; frat cat {name}.1 | sed -n 's/^o [0-9]*/i/p; /^q/p') >{name}.icnf; rm {name}.1")


def solving_seconds(bench: Bench, program: str, name: str) -> list[float]:
    """Alone, and with every answer checked."""
    commands = [[program, f"{name}.icnf", mode] for mode in ("alone", "checked")]
    runs = [[done - read for read, done in laps(commands)] for _ in range(bench.repeats)]
    return list(map(min, zip(*runs, strict=True)))


def session_seconds(count: int, is_checked: bool) -> float:
    formula, questions = short_queries(count)
    start = time.perf_counter()
    with Solver("glucose4", formula, with_proof=is_checked) as solver, frat.Session(solver, formula) as session:
        for assumptions in questions:
            if is_checked:
                session.solve(assumptions)
            else:
                _ = solver.get_model() if solver.solve(assumptions) else solver.get_core()
    return time.perf_counter() - start


def queries(bench: Bench) -> None:
    program = build("incremental.cpp")
    write_model_check("bmc", 6, 24)
    write_short_queries("short1000", 1000)
    write_short_queries("short10000", 10_000)
    times = {name: solving_seconds(bench, program, name) for name in ("bmc", "short1000", "short10000")}
    for count in 1000, 10_000:
        runs = [[session_seconds(count, is_checked) for is_checked in (False, True)] for _ in range(bench.repeats)]
        times[f"short{count}, PySAT"] = list(map(min, zip(*runs, strict=True)))
    rows = [[name, alone, checked, checked / alone] for name, (alone, checked) in times.items()]
    bench.table("Every answer checked, in seconds", ["", "alone", "checked", "ratio"], rows)
    bench.say("")
    for language, suffix in ("C", ""), ("Python", ", PySAT"):
        growth = times[f"short10000{suffix}"][1] / times[f"short1000{suffix}"][1]
        bench.say(f"- {language}: ten times the queries take {growth:.1f} times as long")

    names = ["bmc", "short10000"]
    for name in names:
        shell(f"{program} {name}.icnf lidrup {name}.lidrup")
    commands = {"lidrup-check": "lidrup-check -q {}.lidrup", "frat": "frat queries -q {}.lidrup"}
    commands["1 thread"] = commands["frat"] + " --threads 1"
    pairs = [("frat", "lidrup-check"), ("1 thread", "lidrup-check")]
    bench.costs("CaDiCaL's LIDRUP", bench.race(names, commands, cnf=""), pairs)
