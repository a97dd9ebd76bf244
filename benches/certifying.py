"""Kissat: what certifying adds to its time, and its DRAT beside the fastest peers."""

import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import proofs
from measure import OUT, Bench, Costs, mean, shell
from plots import cactus
from turns import laps

SOLVE = "frat solve -q {cnf} --binary --lrat {lrat}"
LINKED = "kissat-frat -q {cnf} --frat-lrat-format=binary --lrat={lrat}"
CHECKING = "kissat-frat -q {cnf} --lrat={lrat} --frat-check=background --frat-proof-format=none --frat-lrat={lrat}"
# Searchers take each pause for a sign of a busy machine, and start slowly after it. So their turns are long.
TURN_SECONDS = 0.25


def certified(bench: Bench, ways: dict[str, str]) -> None:
    rows: dict[str, list[float]] = {}
    for name in bench.names:
        with TemporaryDirectory(dir=".") as folder:
            outputs = [f"{folder}/{index}.lrat" for index in range(len(ways))]
            lines = [f"kissat -q {name}.cnf {folder}/drat"]
            lines += [way.format(cnf=f"{name}.cnf", lrat=out) for way, out in zip(ways.values(), outputs, strict=True)]
            commands = [line.split() for line in lines]
            runs = [[each[-1] for each in laps(commands, TURN_SECONDS)] for _ in range(bench.repeats)]
            Path(outputs[0]).rename(OUT)
        bench.check(f"{name}.cnf")
        # The machine's speed drifts between the runs, so each ratio is taken within one run.
        ratios = [[seconds / plain for seconds in others] for plain, *others in runs]
        rows[name] = [median(run[0] for run in runs), *map(median, zip(*ratios, strict=True))]
    last = ["geometric mean", "", *map(mean, list(zip(*rows.values(), strict=True))[1:])]
    head = ["", "writing DRAT, seconds", *ways]
    bench.table(
        "Kissat with a verified LRAT, times as long", head, [*([name, *row] for name, row in rows.items()), last]
    )


def kissat(bench: Bench) -> None:
    certified(bench, {"`frat solve`": f"{SOLVE} -- kissat -q", "`kissat-frat`": LINKED})


def kissat_ways(bench: Bench) -> None:
    ways = {"`frat solve`, no search ahead": f"{SOLVE} --search-ahead off -- kissat -q"}
    certified(bench, ways | {"`kissat-frat`, no hints": f"{LINKED} --no-hints"})


def kissat_checking(bench: Bench) -> None:
    certified(bench, {"hints, in the background": CHECKING, "no hints, in the background": f"{CHECKING} --no-hints"})


def left_at_end(bench: Bench) -> None:
    """What `frat solve` has left to do when Kissat ends. The hinted pass is timed alone, on the core with its hints."""
    rows = []
    for name in bench.names:
        solver = "time -qo solver -f %e kissat -q"
        line = f"frat solve {name}.cnf --json --binary --lrat {OUT} -- {solver} >report"
        whole = bench.once(line)
        counts, solving = json.loads(Path("report").read_text()), float(Path("solver").read_text())
        bench.check(f"{name}.cnf")
        shell(f"frat refrat -q {OUT} trimmed --cnf {name}.cnf")
        hinted = bench.once(f"frat elab trimmed {name}.cnf {OUT} --binary")
        assert whole and hinted
        needed = counts["hints_missing"]
        left = needed - counts["hints_found_ahead"]
        rows.append([name, needed, left, solving, whole.seconds - solving, hinted.seconds, whole.megabytes])
    head = ["", "lemmas of the core", "left to search", "Kissat, s", "after it, s", "the hinted pass, s", "MB"]
    bench.table("What is left when Kissat ends", head, rows)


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
