import os
import random
import shutil
import subprocess
import time
from pathlib import Path

from pysat.examples.genhard import PHP

FIGURE = [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4], [-1, 2, 4], [1, -2, -4]]
FIGURE_DRAT = ["-3 -4 0", "-4 0", "3 0", "0"]


def pigeons(holes):
    return PHP(holes).clauses


def random_formula(seed, variables, ratio):
    rng = random.Random(seed)
    picks = (rng.sample(range(1, variables + 1), 3) for _ in range(int(variables * ratio)))
    return [[variable * rng.choice([1, -1]) for variable in pick] for pick in picks]


def write_cnf(clauses, name="f.cnf"):
    variables = max((abs(lit) for clause in clauses for lit in clause), default=0)
    lines = [f"p cnf {variables} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def run(line, status=0, **settings):
    """Runs a shell command, and returns all that it printed."""
    done = subprocess.run(line, shell=True, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **settings)
    assert done.returncode == status, done.stdout[-4000:]
    return done.stdout


def wait_until(condition):
    """The test's timeout ends a wait that is in vain."""
    while not condition():
        time.sleep(0.01)


def follow_readme(bundle):
    """Runs the commands of a bundle's README.txt, and returns the claim that they have confirmed."""
    paragraphs = Path(bundle, "README.txt").read_text().split("\n\n")
    checksums, *checks = (paragraph for paragraph in paragraphs if paragraph.startswith("    "))
    run(checksums, cwd=bundle)
    for command in checks:
        if shutil.which(program := command.split()[0]):
            printed = run(command, cwd=bundle, env={**os.environ, "CML_HEAP_SIZE": "256", "CML_STACK_SIZE": "64"})
            assert {"s VERIFIED", "s VERIFIED UNSAT", "s MODEL VERIFIED"} & set(printed.splitlines()), printed
        else:
            assert program == "cake_lpr"
            print("cake_lpr is not on PATH, so it checks no bundle")
    return paragraphs[paragraphs.index("CLAIM") + 1].removeprefix("The input formula is ").removesuffix(".")


def clauses_in(cnf):
    return [list(map(int, line.split()[:-1])) for line in Path(cnf).read_text().splitlines()[1:]]
