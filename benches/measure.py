"""Running commands in alternation, and tables of what they took."""

import math
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SUITE = ["commute9", "php9", "prime31", "rand270", "sort27", "fifo2-150", "peb120", "cc10"]
OUT = Path("out.lrat")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float
    lrat_bytes: int


# By input and by command. A command that failed has no entry.
Costs = dict[str, dict[str, Cost]]


def shell(line: str) -> str:
    return subprocess.run(["bash", "-c", line], check=True, text=True, stdout=subprocess.PIPE).stdout


def mean(ratios: Iterable[float]) -> float:
    logs = [math.log(ratio) for ratio in ratios]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan


@dataclass
class Bench:
    """The commands run in the current folder, which holds the formulas with these `names`."""

    names: list[str]
    repeats: int
    pr_proofs: Path | None = None
    xor_proofs: Path | None = None
    sr_proofs: Path | None = None
    lines: list[str] = field(default_factory=list)
    # The peers that are not on PATH, or were to be left out.
    missing: set[str] = field(default_factory=set)
    checked: int = 0

    def say(self, text: str) -> None:
        print(text, flush=True)
        self.lines.append(text)

    def has(self, program: str) -> bool:
        if not shutil.which(program) and program not in self.missing:
            self.missing.add(program)
            self.say(f"\n{program} is not on PATH, and is left out.")
        return program not in self.missing

    def once(self, line: str) -> Cost | None:
        """A failure of ours ends the benchmark. A peer's leaves a gap."""
        OUT.unlink(missing_ok=True)
        start = time.perf_counter()
        done = subprocess.run(["bash", "-c", f"command time -qo peak -f %M {line}"], capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode in (0, 20) and "s NOT VERIFIED" not in done.stdout and "s ERROR" not in done.stdout:
            return Cost(seconds, int(Path("peak").read_text()) / 1024, OUT.stat().st_size if OUT.exists() else 0)
        if line.startswith("frat "):
            sys.exit(f"`{line}` failed: {done.stderr}")
        return None

    def check(self, cnf: str, peer: str = "cake_lpr") -> None:
        shell(f"frat check -q {cnf} {OUT}")
        if self.has(peer) and "s VERIFIED UNSAT" not in shell(f"{peer} {cnf} {OUT}"):
            sys.exit(f"{peer} refuses our LRAT for {cnf}")
        self.checked += 1

    def race(self, names: Sequence[str], commands: Mapping[str, str], cnf: str = "{}.cnf") -> Costs:
        """The fastest of each command's runs on each input, whose name stands for `{}`. Our LRAT is checked."""
        costs: Costs = {name: {} for name in names}
        for repeat in range(self.repeats):
            for name in names:
                for label, line in commands.items():
                    if self.has(line.split()[0]) and (cost := self.once(line.replace("{}", name))):
                        costs[name][label] = min(cost, costs[name].get(label, cost))
                        if not repeat and cnf and line.startswith("frat ") and OUT.exists():
                            self.check(cnf.replace("{}", name))
        return costs

    def table(self, title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.say(f"\n## {title}\n")
        for row in [head, ["---"] * len(head), *rows]:
            self.say("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")

    def costs(self, title: str, costs: Costs, pairs: Iterable[tuple[str, str]] = ()) -> None:
        """A table of seconds and peak MB, and for each pair how our command compares with the peer's."""
        labels = list(dict.fromkeys(label for row in costs.values() for label in row))

        def cell(cost: Cost | None) -> str:
            return f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" if cost else "fails"

        self.table(title, ["", *labels], ([name, *map(cell, map(row.get, labels))] for name, row in costs.items()))
        self.say("")
        for ours, peer in pairs:
            if both := [(row[ours], row[peer]) for row in costs.values() if peer in row]:
                speeds = [theirs.seconds / mine.seconds for mine, theirs in both]
                text = f"- {ours}: {mean(speeds):.2f} times as fast as {peer}, and at least {min(speeds):.2f}"
                memory = [mine.megabytes / theirs.megabytes for mine, theirs in both]
                text += f"; {mean(memory):.2f} times the memory, and at most {max(memory):.2f}"
                if sizes := [mine.lrat_bytes / theirs.lrat_bytes for mine, theirs in both if theirs.lrat_bytes]:
                    text += f"; LRAT {mean(sizes):.3f} times the size, and at most {max(sizes):.3f}"
                self.say(text)


def build(source: str) -> str:
    """Compiles a program of this folder, and returns its path."""
    solver, program = ROOT / "build/solvers/3.0", f"./{Path(source).stem}"
    compiler = ["cc", "-std=c11"] if source.endswith(".c") else ["c++", "-std=c++11", "-isystem", str(solver)]
    inputs = [ROOT / "benches" / source, solver / "libcadical.a", ROOT / "build/libfrat.a"]
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", "-lpthread", "-ldl", "-lm", "-o", program]
    subprocess.run([*compiler, *map(os.fspath, inputs), *flags], check=True)
    return program
