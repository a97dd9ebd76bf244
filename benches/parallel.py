"""Several threads on one proof."""

from statistics import median

from measure import Bench, build, mean, shell


def threads(bench: Bench) -> None:
    program = build("threads.c")
    modes = {"putc_unlocked, one thread": "putc", "one writer alone": "alone"}
    modes |= {"two threads behind a mutex": "mutex", "two threads' writers": "lanes"}
    # A run takes a second, and depends much on where the system puts the threads. So the median of many runs counts.
    runs = [[shell(f"{program} {mode}").split() for mode in modes.values()] for _ in range(5 * bench.repeats)]
    costs, rates = ([median(float(run[part]) for run in each) for each in zip(*runs, strict=True)] for part in (0, 1))
    rows = [
        [label, cost, cost / costs[0], rate, rate / rates[2]]
        for label, cost, rate in zip(modes, costs, rates, strict=True)
    ]
    head = ["", "CPU ns a step", "/ putc_unlocked", "million steps a second", "/ mutex"]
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
