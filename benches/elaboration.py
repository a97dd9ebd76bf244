"""Elaborating and checking, beside the peers."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import proofs
from measure import OUT, Bench, build, shell
from plots import cactus


def ours(suffix: str, flags: str = "") -> str:
    return f"frat elab {{}}.{suffix} {{}}.cnf {OUT} {flags}"


def frat_rs(suffix: str) -> str:
    return f"frat-rs elab {{}}.{suffix} {{}}.cnf {OUT}"


def hinted(bench: Bench) -> None:
    proofs.make(bench.names, "frat")
    commands = {
        "frat-rs": frat_rs("frat"),
        "1 thread": ours("frat", "--threads 1"),
        "2 threads": ours("frat", "--threads 2"),
    }
    costs = bench.race(bench.names, commands)
    bench.costs("Hinted FRAT to LRAT", costs, [("1 thread", "frat-rs"), ("2 threads", "frat-rs")])
    cactus("hinted", "Hinted FRAT to LRAT", costs, ["frat-rs", "1 thread", "2 threads"])


def lrat(bench: Bench) -> None:
    """CaDiCaL finds the same refutation whichever format it writes, so lrat-trim is a peer for its FRAT too."""
    proofs.make(bench.names, "frat", "lrat")
    commands = {"lrat-trim": f"lrat-trim -q {{}}.cnf {{}}.lrat {OUT}"}
    commands |= {"1 thread": ours("lrat", "--threads 1 --binary"), "2 threads": ours("lrat", "--threads 2 --binary")}
    commands["2 threads, from FRAT"] = ours("frat", "--threads 2 --binary")
    pairs = [(label, "lrat-trim") for label in commands if label != "lrat-trim"]
    bench.costs("Trimming and checking CaDiCaL's binary LRAT", bench.race(bench.names, commands), pairs)


def with_shortened_lemma(lrat: str) -> Iterator[str]:
    """Yields copies of a proof, in each of which one short lemma that the end needs is cut down to its first literal.

    The first such lemma is from the middle of the proof, and the others lie before it.
    """
    lines, needed = lrat.splitlines(), set[str]()
    for index in reversed(range(len(lines))):
        number, *words = lines[index].split()
        size = words.index("0")
        if words[0] != "d" and (size == 0 or number in needed):
            if 2 <= size <= 4 and index < len(lines) / 2:
                shortened = " ".join([number, words[0], *words[size:]])
                yield "\n".join([*lines[:index], shortened, *lines[index + 1 :], ""])
            needed.update(hint.lstrip("-") for hint in words[size + 1 : -1])


def refusal(bench: Bench) -> None:
    proofs.make(bench.names, "lrat")
    for name in bench.names:
        # A shortened lemma may still follow from the live clauses, and is then repaired instead of refused.
        for proof in with_shortened_lemma(shell(f"frat cat {name}.lrat --text")):
            Path("false.txt").write_text(proof)
            shell(f"frat cat false.txt {name}.false --binary && rm false.txt")
            if subprocess.run(["frat", "elab", f"{name}.false", f"{name}.cnf"], capture_output=True).returncode == 1:
                break
    refusing = f"sh -c '{ours('false', '--threads 1')} >/dev/null; test $? = 1'"
    costs = bench.race(bench.names, {"accepting": ours("lrat", "--threads 1"), "refusing": refusing})
    bench.costs("CaDiCaL's binary LRAT as it is, and with one false lemma", costs, [("accepting", "refusing")])


def unhinted(bench: Bench) -> None:
    proofs.make(bench.names, "drat", "frat0")
    commands = {"drat-trim": f"drat-trim {{}}.cnf {{}}.drat -L {OUT}"}
    commands |= {"1 thread": ours("drat", "--threads 1"), "2 threads": ours("drat", "--threads 2")}
    commands |= {"frat-rs, FRAT": frat_rs("frat0"), "1 thread, FRAT": ours("frat0", "--threads 1")}
    costs = bench.race(bench.names, commands)
    pairs = [(label, "drat-trim") for label in ("1 thread", "2 threads", "1 thread, FRAT")]
    bench.costs("DRAT, and FRAT without hints, to LRAT", costs, [*pairs, ("1 thread, FRAT", "frat-rs, FRAT")])


def against_frat_rs(bench: Bench, title: str, names: list[str], suffix: str) -> None:
    costs = bench.race(names, {"frat-rs": frat_rs(suffix), "2 threads": ours(suffix, "--threads 2")})
    bench.costs(title, costs, [("2 threads", "frat-rs")])


def gaps(bench: Bench) -> None:
    proofs.make(bench.names, "frat")
    replay = build("replay.c")
    for unit, title in ("lists", "A tenth of the hint lists removed"), ("hints", "A tenth of the single hints removed"):
        for name in bench.names:
            shell(f"{replay} {name}.frat {name}.thin {unit}")
        against_frat_rs(bench, title, bench.names, "thin")


def minisat(bench: Bench) -> None:
    """Those that it does not solve within a minute leave an empty file, and are not tried again."""
    for name in bench.names:
        if not (proof := Path(f"{name}.minisat")).exists():
            command = ["timeout", "60", "minisat-simp", f"{name}.cnf", "-frat=unfinished"]
            solved = subprocess.run(command, stdout=subprocess.DEVNULL).returncode == 20
            Path("unfinished").rename(proof) if solved else proof.touch()
    against_frat_rs(
        bench, "MiniSat's proofs", [n for n in bench.names if Path(f"{n}.minisat").stat().st_size], "minisat"
    )


def check(bench: Bench) -> None:
    proofs.make(bench.names, "frat", "lrat")
    for name in bench.names:
        shell(f"frat elab -q {name}.frat {name}.cnf {name}.text")
    commands = {}
    for label, suffix in ("binary", "lrat"), ("text", "text"):
        commands[f"lrat-trim, {label}"] = f"lrat-trim -q {{}}.cnf {{}}.{suffix}"
        commands[label] = f"frat check {{}}.cnf {{}}.{suffix} --threads 2"
    pairs = [(label, f"lrat-trim, {label}") for label in ("binary", "text")]
    bench.costs("Checking CaDiCaL's binary LRAT, and our text LRAT", bench.race(bench.names, commands), pairs)


def pr(bench: Bench) -> None:
    if not bench.pr_proofs:
        return bench.say("\nThe PR proofs are left out: --pr-proofs names their folder.")
    stem = f"{bench.pr_proofs}/{{}}"
    commands = {"2 threads": f"frat elab {stem}.pr {stem}.cnf {OUT} --threads 2"}
    if bench.has("frat-rs"):
        steps = f"frat-rs from-drat {stem}.cnf {stem}.pr pr.frat && frat-rs elab pr.frat {stem}.cnf {OUT}"
        commands["frat-rs"] = f"sh -c '{steps}'"
    costs = bench.race(["hole30", "tph12", "mchess-20", "M7"], commands, f"{stem}.cnf")
    bench.costs("DPR to LPR", costs, [("2 threads", "frat-rs")])
