"""Kissat: what certifying adds to its time, and its DRAT beside the fastest peers."""

from pathlib import Path
from tempfile import TemporaryDirectory

import proofs
from measure import OUT, Bench, Costs, mean, shell
from plots import cactus
from turns import laps

AT_EXIT, BESIDE = "--lrat={}", "--frat-check=background --frat-proof-format=none --frat-lrat={0} --lrat={0}"
WAYS = {"hints": AT_EXIT, "no hints": f"--no-hints {AT_EXIT}"}
WAYS |= {"hints, in the background": BESIDE, "no hints, in the background": f"--no-hints {BESIDE}"}


def certified(bench: Bench, ways: dict[str, str]) -> None:
    rows: dict[str, list[float]] = {}
    for name in bench.names:
        with TemporaryDirectory(dir=".") as folder:
            outputs = [f"{folder}/{index}.lrat" for index in range(len(ways))]
            lines = [f"kissat -q {name}.cnf {folder}/drat"]
            lines += [
                f"kissat-frat -q {name}.cnf {way.format(out)}" for way, out in zip(ways.values(), outputs, strict=True)
            ]
            runs = [[each[-1] for each in laps([line.split() for line in lines])] for _ in range(bench.repeats)]
            Path(outputs[0]).rename(OUT)
        bench.check(f"{name}.cnf")
        plain, *others = map(min, zip(*runs, strict=True))
        rows[name] = [plain, *(seconds / plain for seconds in others)]
    last = ["geometric mean", "", *map(mean, list(zip(*rows.values(), strict=True))[1:])]
    head = ["", "writing DRAT, seconds", *ways]
    bench.table(
        "Kissat with a verified LRAT, times as long", head, [*([name, *row] for name, row in rows.items()), last]
    )


def kissat(bench: Bench) -> None:
    certified(bench, {"hints": AT_EXIT})


def kissat_ways(bench: Bench) -> None:
    certified(bench, WAYS)


def drat(bench: Bench) -> None:
    proofs.make(bench.names, "kissat")
    commands = {
        "drat-trim": f"drat-trim {{}}.cnf {{}}.kissat -L {OUT}",
        "gratgen": f"gratgen {{}}.cnf {{}}.kissat -b -j 2 -o {OUT} -l lemmas",
        "1 thread": f"frat elab {{}}.kissat {{}}.cnf {OUT} --threads 1",
        "2 threads": f"frat elab {{}}.kissat {{}}.cnf {OUT} --threads 2",
    }
    costs = bench.race(bench.names, commands)
    pairs = [("2 threads", peer) for peer in ("drat-trim", "gratgen", "1 thread")]
    bench.costs("Kissat's DRAT to LRAT", costs, pairs)
    cactus("kissat", "Kissat's DRAT to LRAT", costs, ["drat-trim", "gratgen", "2 threads"])

    serial(bench, costs)


def serial(bench: Bench, costs: Costs) -> None:
    """Workers share only the search. What is left is estimated by doing it alone: numbering the steps, walking them
    backward, for which numbering is counted again, and following and writing the hints of the core."""
    for name in bench.names:
        shell(f"frat refrat -q {name}.kissat {name}.trimmed --cnf {name}.cnf")
    commands = {"numbering": "frat from-drat {}.cnf {}.kissat /dev/null --threads 2"}
    commands["core"] = f"frat elab {{}}.trimmed {{}}.cnf {OUT} --threads 2"
    rows = []
    for name, row in bench.race(bench.names, commands, cnf="").items():
        numbering, core = row["numbering"].seconds, row["core"].seconds
        rows.append([name, numbering, core, (2 * numbering + core) / costs[name]["1 thread"].seconds])
    bench.table("The serial part", ["", "numbering, s", "the core with hints, s", "share of 1 thread"], rows)
