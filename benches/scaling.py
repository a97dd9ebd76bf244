"""How time and memory grow: with the length of a proof, and in the corners that invite quadratic work."""

import random
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path

from measure import OUT, Bench, shell

Lines = list[str]


def words(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def write(name: str, cnf: Lines, proof: Lines) -> None:
    """Each line gets its closing 0."""
    variables = max(abs(int(word)) for line in cnf for word in line.split())
    Path(f"{name}.cnf").write_text(f"p cnf {variables} {len(cnf)}\n" + " 0\n".join([*cnf, ""]))
    Path(f"{name}.proof").write_text(" 0\n".join([*proof, ""]))


def ladder(n: int) -> Lines:
    """1 implies 2, and so on up to n. Both 1 and -n follow, but are no units."""
    return [*(f"-{i} {i + 1}" for i in range(1, n)), f"1 {n + 1}", f"1 -{n + 1}", f"-{n} {n + 2}", f"-{n} -{n + 2}"]


def wide_clause(n: int) -> tuple[Lines, Lines]:
    cnf = [words(range(3, n)), *(f"1 -{i}" for i in range(3, n)), "-1 2", "-1 -2"]
    return cnf, [cnf[0] + " 1", "d " + cnf[0], "1", ""]


def units(n: int) -> tuple[Lines, Lines]:
    cnf = [f"{i} {lit}" for i in range(2, n) for lit in (1, -1)]
    return [*cnf, words(range(-2, -n, -1))], [*map(str, range(2, n)), ""]


def reversed_hints(n: int) -> tuple[Lines, Lines]:
    cnf, lemmas = ladder(n), [f"{n + 4} -1", f"{n + 5}"]
    originals = [f"{id} {clause}" for id, clause in enumerate(cnf, 1)]
    steps = [f"a {lemmas[0]} 0 l {n + 3} {n + 2} {words(range(n - 1, 0, -1))}", f"a {lemmas[1]}"]
    return cnf, [*(f"o {step}" for step in originals), *steps, *(f"f {step}" for step in originals + lemmas)]


def rat_steps(n: int) -> tuple[Lines, Lines]:
    """Each rung is split in two by a fresh variable. Two guards keep the ladder from propagating until the end."""
    cnf, guards = ladder(n), [n + 3, n + 4]
    cnf[: n - 1] = [f"-{i} {i + 1} {guards[i % 2]}" for i in range(1, n)]
    cnf += [f"-{guard} {lit}" for guard in guards for lit in (n + 5, -n - 5)]
    rungs = ((f"{2 * n + i} -{i}", f"-{2 * n + i} {i + 1} {guards[i % 2]}", f"d {cnf[i - 1]}") for i in range(1, n))
    return cnf, [*chain(*rungs), *(f"-{guard}" for guard in guards), "1", ""]


def root_chain(n: int) -> tuple[Lines, Lines]:
    """Many lemmas rest on the far end of a chain of implications."""
    facts = range(n + 2, n + n // 4)
    cnf = ["1", *ladder(n)[: n - 1], *(f"-{n} {i} {lit}" for i in facts for lit in (n + 1, -n - 1))]
    return [*cnf, words(-i for i in facts)], [*map(str, facts), ""]


def chain_and_switch(n: int) -> Lines:
    """1 implies 2, and so on up to n, which switches on the four clauses over two more variables."""
    core = [f"-{n} {one * (n + 1)} {other * (n + 2)}" for one in (1, -1) for other in (1, -1)]
    return ["1", *(f"-{i} {i + 1}" for i in range(1, n)), *core]


def chain_proof(n: int, steps: Iterable[str]) -> tuple[Lines, Lines]:
    """As FRAT, since DRAT ignores the deletion of a reason. Unit i has the id `n + 4 + i`."""
    cnf = chain_and_switch(n)
    proof = [*(f"o {id} {clause}" for id, clause in enumerate(cnf, 1)), *steps, f"a {3 * n} {n + 1}", f"a {3 * n + 1}"]
    live = {step.split()[1]: step[2:] for step in proof if step[0] != "d"}
    for step in proof:
        if step[0] == "d":
            live.pop(step.split()[1], None)
    return cnf, [*proof, *(f"f {clause}" for clause in live.values())]


def units_and_reasons(n: int) -> tuple[list[str], list[str]]:
    return [f"a {n + 4 + i} {i}" for i in range(2, n + 1)], [f"d {i} -{i - 1} {i}" for i in range(2, n + 1)]


def units_replace_reasons(n: int) -> tuple[Lines, Lines]:
    return chain_proof(n, chain(*zip(*units_and_reasons(n), strict=True)))


def units_before_deletions(n: int) -> tuple[Lines, Lines]:
    return chain_proof(n, chain(*units_and_reasons(n)))


def one_unit_again(n: int) -> tuple[Lines, Lines]:
    """Each copy of the unit takes over from the one before."""
    copies = ((f"a {n + 6 + i} 1", f"d {n + 5 + i if i else 1} 1") for i in range(n))
    return chain_proof(n, chain(*copies))


def detours(n: int) -> tuple[Lines, Lines]:
    """Each link of the chain is deleted after a search, and a path through a fresh variable takes over."""
    ways_round = [clause for i in range(2, n + 1) for clause in (f"-{i - 1} {n + 2 + i}", f"-{n + 2 + i} {i}")]
    cnf, proof = chain_proof(
        n, chain(*((f"a {n + 4 + i} {i} {n + 1}", f"d {i} -{i - 1} {i}") for i in range(2, n + 1)))
    )
    originals = [f"{4 * n + index} {clause}" for index, clause in enumerate(ways_round)]
    return cnf + ways_round, [*(f"o {step}" for step in originals), *proof, *(f"f {step}" for step in originals)]


def corners(bench: Bench) -> None:
    makers: dict[str, Callable[[int], tuple[Lines, Lines]]] = {
        "literals in one clause": wide_clause,
        "unit lemmas": units,
        "hints in reverse order": reversed_hints,
        "pairs of RAT steps": rat_steps,
        "implications at the root": root_chain,
        "units, each followed by deleting its reason": units_replace_reasons,
        "units, and then all those deletions": units_before_deletions,
        "copies of one unit that a chain rests on": one_unit_again,
        "links of a chain that give way to detours": detours,
    }
    rows, sizes = [], {"small": 10**5, "large": 10**6}
    for title, make in makers.items():
        for name, size in sizes.items():
            write(name, *make(size))
        commands = {"elab": f"frat elab {{}}.proof {{}}.cnf {OUT}", "lint": "frat lint {}.proof {}.cnf"}
        costs = bench.race(list(sizes), commands, cnf="")
        bench.once(commands["elab"].replace("{}", "small"))
        bench.check("small.cnf")
        rows.append([title, *(costs[name][job].seconds for job in commands for name in sizes)])
    bench.table(
        "Corners, in seconds", ["", "elab, 100,000", "elab, 1,000,000", "lint, 100,000", "lint, 1,000,000"], rows
    )


def wide(bench: Bench) -> None:
    """As many random ternary clauses as variables, and four more that two lemmas refute."""
    rng, sizes = random.Random(1), {"200,000": 200_000, "2,000,000": 2_000_000}
    for name, n in sizes.items():
        clauses = [words(rng.randint(3, n) * rng.choice([1, -1]) for _ in range(3)) for _ in range(n)]
        write(name, [*clauses, "1 2", "1 -2", "-1 2", "-1 -2"], ["1", ""])
    commands = {"drat-trim": f"drat-trim {{}}.cnf {{}}.proof -L {OUT}", "elab": f"frat elab {{}}.proof {{}}.cnf {OUT}"}
    commands["lint"] = "frat lint {}.proof {}.cnf"
    bench.costs("So many clauses and variables, and a proof of two lines", bench.race(list(sizes), commands, cnf=""))


def length(bench: Bench) -> None:
    """Each round splits every rung of a ladder on a variable and joins it again, so all lemmas are needed."""
    cnf, lengths = ladder(n := 20_000), {"short": 5, "long": 50}
    halves = [(rung, f"{rung} {n + 3}", f"{rung} -{n + 3}") for rung in cnf[: n - 1]]
    steps = [step for rung, one, other in halves for step in (one, other, f"d {rung}", rung, f"d {one}", f"d {other}")]
    Path("cover.cnf").write_text(f"p cnf {n + 9} 2\n-{n + 9} 0\n{n + 9} 0\n")
    shell("echo 0 | frat elab -q - cover.cnf cover.lrat")
    for name, rounds in lengths.items():
        write(name, cnf, [*steps * rounds, "1", ""])
        shell(f"frat refrat -q {name}.proof {name}.frat --cnf {name}.cnf && frat cat {name}.frat {name}.text")
        shell(f"frat cat --binary {name}.frat {name}.zst && gzip -1 <{name}.proof >{name}.gz")
        shell(f"frat elab -q {name}.frat {name}.cnf - | grep -v d >{name}.lrat")
        for part, lit in ("a", n + 9), ("b", -n - 9):
            shell(f"frat elab -q {name}.frat {name}.cnf {name}.{part} --binary --assumptions {lit}")
    inputs = {"binary FRAT": "{}.frat", "text FRAT": "{}.text", "zstd FRAT": "{}.zst", "piped FRAT": "<(cat {}.frat)"}
    inputs |= {"text DRAT": "{}.proof", "piped gzip DRAT": "<(cat {}.gz)", "LRAT that deletes nothing": "{}.lrat"}
    commands = {label: f"frat elab {proof} {{}}.cnf {OUT}" for label, proof in inputs.items()}
    commands["merging two cubes"] = f"frat merge {{}}.cnf cover.cnf cover.lrat {{}}.a {{}}.b --lrat {OUT}"
    short, long = bench.race(list(lengths), commands).values()
    rows = [
        [job, cost.seconds, cost.megabytes, long[job].seconds / cost.seconds, long[job].megabytes / cost.megabytes]
        for job, cost in short.items()
    ]
    bench.table("A proof ten times as long", ["", "seconds", "MB", "times the time", "times the memory"], rows)
