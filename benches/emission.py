"""What logging costs the solver: in C, in CaDiCaL, and in Python."""

import ctypes
import random
import timeit
from array import array
from collections.abc import Callable
from ctypes import c_size_t, c_uint64, c_void_p
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import proofs
from measure import Bench, build, mean, shell
from turns import laps

import frat


def fastest(bench: Bench, lines: list[str]) -> list[float]:
    """Each line prints a time. Returns the least for each."""

    def once(line: str) -> float:
        Path("emitted").unlink(missing_ok=True)
        return float(shell(line))

    runs = [list(map(once, lines)) for _ in range(bench.repeats)]
    return list(map(min, zip(*runs, strict=True)))


def calls(bench: Bench) -> None:
    proofs.make(bench.names, "frat")
    replay = build("replay.c")
    times = [
        fastest(bench, [f"{replay} {name}.frat emitted {mode}" for mode in ("putc", "frat")]) for name in bench.names
    ]
    rows = [[name, putc, ours, ours / putc] for name, (putc, ours) in zip(bench.names, times, strict=True)]
    rows.append(["geometric mean", "", "", mean(ours / putc for putc, ours in times)])
    bench.table("CPU time on the solver's thread, in ns a step", ["", "putc_unlocked", "frat", "ratio"], rows)


def tracer(bench: Bench) -> None:
    program, ratios, rows = build("tracer.cpp"), [], []
    for name in bench.names:
        with TemporaryDirectory(dir=".") as folder:
            modes = enumerate([["native"], ["check", "off"], ["compress", "zstd"], ["check", "background"]])
            times = laps([[program, f"{name}.cnf", f"{folder}/{index}", *mode] for index, mode in modes])
        (own, _), (plain, verified), (packed, _), (_, checked) = times
        ratios.append([plain / own, packed / own, verified / plain, checked / plain])
        rows.append([name, own, *ratios[-1]])
    rows.append(["geometric mean", "", *map(mean, zip(*ratios, strict=True))])
    head = ["", "--frat=1, seconds", "tracer / own", "with zstd / own", "elaborating / tracer", "checking / tracer"]
    bench.table("CaDiCaL", head, rows)


def python(bench: Bench) -> None:
    count, bare = 20_000, ctypes.CDLL(frat.get_library()).frat_add
    bare.argtypes = [c_void_p, c_uint64, c_void_p, c_size_t, c_void_p, c_size_t]
    clauses = [random.sample(range(1, 5000), 20) for _ in range(count)]
    ids, packed = list(range(1, count + 1)), (ctypes.c_int32 * 20)(*clauses[0])
    flat, matrix = array("i", [lit for clause in clauses for lit in [*clause, 0]]), np.array(clauses, dtype=np.int32)
    with frat.Writer("/dev/null") as writer:

        def one_by_one() -> None:
            for id, clause in enumerate(clauses, 1):
                writer.add(id, clause)

        ways: dict[str, Callable[[], object]] = {
            "a bare ctypes call that does nothing": lambda: [bare(None, id, packed, 20, None, 0) for id in ids],
            "`add`": one_by_one,
            "`add_batch`, lists": lambda: writer.add_batch(ids, clauses),
            "`add_batch`, array.array": lambda: writer.add_batch(ids, flat),
            "`add_batch`, NumPy": lambda: writer.add_batch(ids, matrix),
        }
        rounds = [
            [timeit.timeit(way, writer.flush, number=1) for way in ways.values()] for _ in range(10 * bench.repeats)
        ]
    times = [min(each) / count * 1e6 for each in zip(*rounds, strict=True)]
    rows = [[label, time, time / times[0]] for label, time in zip(ways, times, strict=True)]
    bench.table("Python, for a clause of 20 literals", ["", "µs", "bare calls"], rows)
