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
    variables = max(abs(int(word)) for line in cnf for word in line.split() if word != "x")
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


def unhinted_sums(n: int) -> tuple[Lines, Lines]:
    """XORs say that each variable differs from the next. Each sum joins one more to the first, and its summands go."""
    links = [f"{i} {i + 1}" for i in range(1, n)]
    sums = {i: f"1 {i if i % 2 == 0 else -i}" for i in range(2, n + 1)}
    proof = [f"o x {i} {link}" for i, link in enumerate(links, 1)]
    for i in range(3, n + 1):
        proof += [f"a x {n + i} {sums[i]}", f"d x {1 if i == 3 else n + i - 1} {sums[i - 1]}"]
        proof.append(f"d x {i - 1} {links[i - 2]}")
    proof += [f"o x {n} -{sums[n]}", "i 1", "f 1", f"f x {n} -{sums[n]}", f"f x {2 * n} {sums[n]}"]
    return [*(f"x {link}" for link in links), f"x -{sums[n]}"], proof


def xors_from_units(n: int) -> tuple[Lines, Lines]:
    """Two units that contradict each other give any XOR over their variable, which is the last of 50 here."""
    last = n // 50 + 50
    xors = [words([*range(i, i + 49), last]) for i in range(1, n // 50 + 1)]
    proof = [f"o 1 {last}", f"o 2 -{last}"]
    for id, xor in enumerate(xors, 1):
        proof += [f"i x {id} {xor} 0 l 1 2", f"d x {id} {xor}"]
    return [str(last), f"-{last}"], [*proof, "a 3 0 l 1 2", f"f 1 {last}", f"f 2 -{last}", "f 3"]


def short_models(n: int) -> Lines:
    """One clause has all variables, and each of a tenth as many models has one."""
    return [f"o 1 {words(range(1, n + 1))}", *chain(*(("g", f"m {i}") for i in range(1, n + 1, 10)))]


def queries_between_lemmas(n: int) -> Lines:
    """An unsatisfiable query comes after every thousand lemmas, and needs none of them."""
    lemmas = ["a 3 1 2 3 0 l 1", "d 3 1 2 3"] * 1000
    return ["o 1 1 2", "o 2 -1 2", *[*lemmas, "g -2", "u -2"] * (n // 1000)]


SIZES = {"small": 10**5, "large": 10**6}


def query_corners(bench: Bench) -> None:
    makers: dict[str, tuple[Callable[[int], Lines], str]] = {
        "variables, and a tenth as many models of one literal": (short_models, ""),
        "lemmas, and a certificate after every thousand": (queries_between_lemmas, "--certificates certificates"),
    }
    rows = []
    for title, (make, flags) in makers.items():
        for name, size in SIZES.items():
            Path(f"{name}.proof").write_text(" 0\n".join([*make(size), ""]))
        costs = bench.race(list(SIZES), {"queries": f"frat queries {{}}.proof {flags}"}, cnf="")
        rows.append([title, *(costs[name]["queries"].seconds for name in SIZES)])
    bench.table("Corners of queries, in seconds", ["", "100,000", "1,000,000"], rows)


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
        "unhinted XOR sums whose summands are deleted": unhinted_sums,
        "literals in XORs that come from units on their last variable": xors_from_units,
    }
    rows = []
    for title, make in makers.items():
        for name, size in SIZES.items():
            write(name, *make(size))
        # The conclusion needs none of the XORs from units, so only `--full` has them checked.
        full = "--full" if make is xors_from_units else ""
        commands = {"elab": f"frat elab {{}}.proof {{}}.cnf {OUT} {full}", "lint": "frat lint {}.proof {}.cnf"}
        costs = bench.race(list(SIZES), commands, cnf="")
        bench.once(commands["elab"].replace("{}", "small"))
        bench.check("small.cnf", "cake_xlrup" if make is unhinted_sums else "cake_lpr")
        rows.append([title, *(costs[name][job].seconds for job in commands for name in SIZES)])
    bench.table(
        "Corners, in seconds", ["", "elab, 100,000", "elab, 1,000,000", "lint, 100,000", "lint, 1,000,000"], rows
    )
    query_corners(bench)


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
