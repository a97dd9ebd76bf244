"""Several threads on one proof."""

from measure import Bench, build, mean, shell


def threads(bench: Bench) -> None:
    program = build("threads.c")
    modes = {"one writer alone": "alone", "two threads behind a mutex": "mutex", "two threads' writers": "lanes"}
    runs = [[shell(f"{program} {mode}").split() for mode in modes.values()] for _ in range(bench.repeats)]
    best = [
        (min(float(run[0]) for run in each), max(float(run[1]) for run in each)) for each in zip(*runs, strict=True)
    ]
    rows = [
        [label, cpu, cpu / best[0][0], rate, rate / best[1][1]] for label, (cpu, rate) in zip(modes, best, strict=True)
    ]
    head = ["", "CPU ns a step", "/ alone", "million steps a second", "/ mutex"]
    bench.table("Logging from two threads", head, rows)


def portfolio(bench: Bench) -> None:
    flags = {"no proof": "--no-proof", "no hints": "--no-hints --no-elaboration", "hints": "--no-elaboration"}
    flags |= {"no hints, verified": "--no-hints", "hints, verified": ""}
    costs = bench.race(bench.names, {label: f"portfolio-3.0 {{}}.cnf 2 {more}" for label, more in flags.items()})
    base, *others = flags
    ratios = {name: [row[label].seconds / row[base].seconds for label in others] for name, row in costs.items()}
    rows = [[name, costs[name][base].seconds, *row] for name, row in ratios.items()]
    rows.append(["geometric mean", "", *map(mean, zip(*ratios.values(), strict=True))])
    bench.table("A portfolio of two CaDiCaLs, in times its time without a proof", ["", "seconds", *others], rows)
