"""A PalRUP proof of many fragments, beside the same lemmas and deletions in one LRAT file."""

import random
import resource
import shutil
from collections.abc import Iterable, Iterator
from functools import cache
from math import isqrt
from pathlib import Path
from typing import NamedTuple

from measure import OUT, Bench, shell
from scaling import words

SOLVERS = 3000
DESCRIPTORS = 256
# Each solver imports every fourth lemma of its neighbour. As in real proofs, few of those imports are used.
LEMMAS_PER_IMPORT = 4

Clauses = list[list[int]]


class Step(NamedTuple):
    """A lemma with its hints, or without an id a deletion of the clauses `ids`."""

    id: int | None
    lits: list[int]
    ids: list[int]


def write_cnf(clauses: Clauses, path: str) -> None:
    variables = max(abs(lit) for clause in clauses for lit in clause)
    Path(path).write_text(f"p cnf {variables} {len(clauses)}\n" + "".join(f"{words(it)} 0\n" for it in clauses))


def solved_by_cadical() -> tuple[Clauses, list[Step]]:
    draw = random.Random(1)
    clauses = [[draw.choice([1, -1]) * variable for variable in draw.sample(range(1, 111), 3)] for _ in range(560)]
    write_cnf(clauses, "small.cnf")
    shell("cadical -q --plain --lrat --no-binary small.cnf small.lrat; test $? = 20")
    steps = []
    for id, *rest in map(str.split, Path("small.lrat").read_text().splitlines()):
        if rest[0] == "d":
            steps.append(Step(None, [], list(map(int, rest[1:-1]))))
        else:
            numbers = list(map(int, rest))
            steps.append(Step(int(id), numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 : -1]))
    return clauses, steps


def chain_of_units(length: int = 1000) -> tuple[Clauses, list[Step]]:
    """These lemmas take the least work to check, so that merging the fragments weighs the most."""
    clauses = [[1], *([-i, i + 1] for i in range(1, length)), [-length]]
    steps = [Step(length + i, [i], [length + i - 1 if i > 2 else 1, i]) for i in range(2, length + 1)]
    return clauses, [*steps, Step(2 * length + 1, [], [2 * length, length + 1])]


@cache
def number(value: int) -> bytes:
    """A signed number of binary LRAT."""
    rest, digits = 2 * abs(value) + (value < 0), []
    while rest > 127:
        digits.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*digits, rest])


def encode(letter: bytes, *lists: Iterable[int]) -> bytes:
    return letter + b"".join(b"".join(map(number, numbers)) + b"\0" for numbers in lists)


def share(name: str, clauses: Clauses, steps: list[Step]) -> None:
    """Writes NAME.cnf, the folder NAME and NAME.lrat.

    Each solver repeats the refutation of `clauses`, with the negation of a variable of its own in each lemma. The CNF
    has one more clause, of all those variables. The ids of all solvers are interleaved, which is the worst case.
    """
    first_guard = max(abs(lit) for clause in clauses for lit in clause) + 1
    write_cnf([*clauses, list(range(first_guard, first_guard + SOLVERS))], f"{name}.cnf")
    last_lemma = max(step.id or 0 for step in steps)

    def id_of(id: int, solver: int) -> int:
        return id if id <= len(clauses) else id * SOLVERS + solver

    def restated(step: Step, solver: int) -> list[int]:
        return [id_of(step.id or 0, solver), *step.lits, -first_guard - solver]

    def written() -> Iterator[tuple[int, bytes]]:
        for step in steps:
            for solver in range(SOLVERS):
                if step.id is None:
                    yield solver, encode(b"d", (id_of(id, solver) for id in step.ids if id > len(clauses)))
                    continue
                yield solver, encode(b"a", restated(step, solver), (id_of(id, solver) for id in step.ids))
                if step.id == last_lemma and solver:
                    yield 0, encode(b"i", restated(step, solver))
                elif step.id % LEMMAS_PER_IMPORT == 0 and solver:
                    yield solver, encode(b"i", restated(step, solver - 1))
        hints = [*(id_of(last_lemma, solver) for solver in range(SOLVERS)), len(clauses) + 1]
        yield 0, encode(b"a", [id_of(last_lemma + 1, 0)], hints)

    fragments = [bytearray() for _ in range(SOLVERS)]
    with open(f"{name}.lrat", "wb") as one_file:
        for solver, line in written():
            fragments[solver] += line
            if not line.startswith(b"i"):
                one_file.write(line)
    shutil.rmtree(name, ignore_errors=True)
    for solver, fragment in enumerate(fragments):
        folder = Path(name, str(solver // (isqrt(SOLVERS - 1) + 1)), str(solver))
        folder.mkdir(parents=True)
        (folder / "out.palrup").write_bytes(fragment)
    number.cache_clear()


def fragments(bench: Bench) -> None:
    share("shared-cadical", *solved_by_cadical())
    share("shared-units", *chain_of_units())
    commands = {
        f"{source}, {threads}": f"frat elab {{}}{ending} {{}}.cnf {OUT} --binary --threads {count}"
        for threads, count in [("one thread", 1), ("all threads", 0)]
        for source, ending in [("fragments", ""), ("one file", ".lrat")]
    }
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (DESCRIPTORS, limits[1]))
    costs = bench.race(["shared-cadical", "shared-units"], commands)
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    pairs = [(f"fragments, {threads}", f"one file, {threads}") for threads in ("one thread", "all threads")]
    bench.costs(f"A proof in {SOLVERS} fragments, with at most {DESCRIPTORS} file descriptors", costs, pairs)
