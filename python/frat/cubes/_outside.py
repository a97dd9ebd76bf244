"""Having an outside checker, such as cake_lpr, check the cover and each cube by itself.

The checker is asked two kinds of question, and their formulas are written here, without the library:

- The negated cubes are unsatisfiable together. So every assignment lies in some cube.
- For each cube, formula.cnf with the cube's literals as unit clauses is unsatisfiable.

Together the answers show that formula.cnf is unsatisfiable. The library only converts the stored proofs, and a fault
in that conversion can make the checker refuse, but not accept.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .._errors import Cancelled, Error, InvalidProof, Misuse, escaped
from .._jobs import elaborate
from .._solve import Command, words_of
from ._executor import Workers, all_done
from ._files import new_folder
from ._folder import write_cover
from ._pieces import Part, as_error
from ._split import Cube

_ACCEPTANCE = (b"s VERIFIED UNSAT", b"s VERIFIED")
_PLACEHOLDER = re.compile(r"\{(cnf|proof)\}")


def checker_command(checker: Command, is_on_this_machine: bool) -> tuple[str, ...]:
    words = words_of(checker)
    placeholders = set(_PLACEHOLDER.findall(" ".join(words)))
    if not words or len(placeholders) == 1:
        raise Misuse("the checker's command must name a program, and hold both {cnf} and {proof} or neither")
    if is_on_this_machine and not shutil.which(words[0]):
        raise Misuse(f"the checker {escaped(words[0])} is not found")
    return words if placeholders else (*words, "{cnf}", "{proof}")


@dataclass(frozen=True)
class _Question:
    """Whether `formula` is unsatisfiable under `cube`. `subject` is what a message calls the question."""

    formula: Path
    cube: Cube
    proof: Path
    subject: str


def confirm(
    workers: Workers, command: tuple[str, ...], formula: Path, cover: Path, parts: dict[str, Part], work: Path
) -> None:
    """Raises unless the checker accepts everything. `parts` are by their labels, and `cover` refutes their
    negations."""
    negated_cubes = write_cover(work / "negated-cubes.cnf", [part.cube for part in parts.values()])
    questions = [_Question(negated_cubes, (), cover, "the cover")]
    questions += [_Question(formula, part.cube, part.path, f"cube {label}") for label, part in parts.items()]

    def task_of(index: int) -> Callable[[], Error | None]:
        return partial(_ask, command, questions[index], work)

    # A task returns an error unless the checker has accepted, and `all_done` raises that error.
    list(all_done(workers, "confirming", task_of, len(questions)))


def _ask(command: tuple[str, ...], question: _Question, work: Path) -> Error | None:
    try:
        folder = new_folder(work)
        try:
            paths = {"cnf": folder / "formula.cnf", "proof": folder / "proof.lrat"}
            _write_with_units(question.formula, question.cube, paths["cnf"])
            # With `cnf_out`, the LRAT cites the units after the clauses of the formula, and ends in the empty clause.
            options: dict[str, Any] = {"assumptions": question.cube, "cnf_out": os.devnull, "tmpdir": folder}
            options |= {"input_format": "lrat-binary", "threads": 1, "progress": lambda _: work.exists()}
            elaborate(question.proof, question.formula, paths["proof"], **options)
            words = [_PLACEHOLDER.sub(lambda found: str(paths[found[1]]), word) for word in command]
            status, output, errors = _run(words, work)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except (Error, OSError) as error:
        return as_error(error)
    # cake_lpr exits with 0 also when it refuses, and lrat-trim exits with 20 when it accepts.
    if status in (0, 20) and any(line.strip() in _ACCEPTANCE for line in output.splitlines()):
        return None
    last_words = (errors.strip() or output.strip()).rpartition(b"\n")[2][-300:].decode(errors="replace")
    cause = f"it ended with status {status}" + f", and said: {last_words}" * bool(last_words)
    return InvalidProof(escaped(f"{command[0]} has not accepted {question.subject}: {cause}"))


def _write_with_units(tidy_cnf: Path, cube: Cube, copy: Path) -> None:
    with tidy_cnf.open("rb") as source, copy.open("wb") as target:
        variables, clauses = map(int, source.readline().split()[2:])
        target.write(b"p cnf %d %d\n" % (max([variables, *map(abs, cube)]), clauses + len(cube)))
        shutil.copyfileobj(source, target)
        target.writelines(b"%d 0\n" % lit for lit in cube)


def _run(words: list[str], work: Path) -> tuple[int, bytes, bytes]:
    """The checker is stopped when the workspace is gone."""
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while work.exists():
            with suppress(subprocess.TimeoutExpired):
                output, errors = process.communicate(timeout=0.2)
                return process.returncode, output, errors
        process.kill()
    raise Cancelled("the run has ended")
