"""What it costs to check every answer of an incremental solver."""

import random
import time
from pathlib import Path

from measure import Bench, build, shell
from pysat.solvers import Solver
from turns import laps

import frat

Clauses = list[list[int]]


def random_queries(count: int, variables: int, clauses: int, assumptions: int) -> tuple[Clauses, Clauses]:
    """A random 3-CNF, and `count` random sets of assumptions."""
    rng = random.Random(1)

    def lits(size: int) -> list[int]:
        return [variable * rng.choice([1, -1]) for variable in rng.sample(range(1, variables + 1), size)]

    return [lits(3) for _ in range(clauses)], [lits(assumptions) for _ in range(count)]


def short_queries(count: int) -> tuple[Clauses, Clauses]:
    """Two thirds of these queries are satisfiable, and a tenth lead to a conflict."""
    return random_queries(count, variables=300, clauses=600, assumptions=45)


def write_short_queries(name: str, count: int) -> None:
    parts = zip("iq", short_queries(count), strict=True)
    lines = (f"{letter} {' '.join(map(str, lits))} 0\n" for letter, part in parts for lits in part)
    Path(f"{name}.icnf").write_text("p icnf\n" + "".join(lines))


def write_model_check(name: str, places: int, steps: int) -> None:
    """The clauses and queries of c-examples/bmc.c, taken from its log."""
    shell(f"FRAT_IPASIR_LOG={name} bmc {places} {steps}; test $? = 20")
    shell(f"(echo p icnf; frat cat {name}.1 | sed -n 's/^o [0-9]*/i/p; s/^g/q/p') >{name}.icnf; rm {name}.1")


def solving_seconds(bench: Bench, program: str, name: str) -> list[float]:
    """Alone, with hints that nobody reads, and with every answer checked."""
    commands = [[program, f"{name}.icnf", mode] for mode in ("alone", "hints", "checked")]
    runs = [[done - read for read, done in laps(commands)] for _ in range(bench.repeats)]
    return list(map(min, zip(*runs, strict=True)))


def session_seconds(formula: Clauses, questions: Clauses, is_checked: bool) -> float:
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
    write_model_check("bmc-hard", 6, 24)
    write_model_check("bmc-deep", 1, 3000)
    for count in 1000, 10_000:
        write_short_queries(f"short{count}", count)
    names = ["bmc-hard", "bmc-deep", "short10000"]
    times = {name: solving_seconds(bench, program, name) for name in [*names, "short1000"]}
    rows = [[name, alone, hints / alone, checked / hints] for name, (alone, hints, checked) in times.items()]
    bench.table("CaDiCaL with every answer checked", ["", "alone, seconds", "hints / alone", "checked / hints"], rows)

    def in_python(problem: tuple[Clauses, Clauses]) -> list[float]:
        runs = [[session_seconds(*problem, is_checked) for is_checked in (False, True)] for _ in range(bench.repeats)]
        return list(map(min, zip(*runs, strict=True)))

    plain, checked = in_python(random_queries(5000, variables=120, clauses=440, assumptions=10))
    head = ["", "alone, seconds", "checked / alone"]
    bench.table("frat.Session on Glucose", head, [["5,000 queries with conflicts", plain, checked / plain]])

    few, many = (in_python(short_queries(count)) for count in (1000, 10_000))
    pairs = {"C": (times["short1000"], times["short10000"]), "Python": (few, many)}
    rows = [[name, many[-1], many[0], many[-1] / few[-1], many[0] / few[0]] for name, (few, many) in pairs.items()]
    head = ["", "checked, seconds", "alone, seconds", "checked, times 1,000 queries", "alone, times 1,000 queries"]
    bench.table("10,000 short queries", head, rows)

    for name in names:
        shell(f"{program} {name}.icnf lidrup {name}.lidrup")
    commands = {"lidrup-check": "lidrup-check -q {}.lidrup", "frat": "frat queries -q {}.lidrup"}
    commands["1 thread"] = commands["frat"] + " --threads 1"
    bench.costs("CaDiCaL's LIDRUP", bench.race(names, commands, cnf=""), [("frat", "lidrup-check")])
