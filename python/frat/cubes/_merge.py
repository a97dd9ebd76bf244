"""From the stored results to a verdict and one LRAT, with all but the cover and the copying done by tasks.

The LRAT is the derivations of the cubes that the cover uses, one after another, and then the cover. Checking them
tells how many ids each needs, and which is the last to use each clause of the CNF. With that plan each can be
written on its own. The verdict rests on the checks alone, and they are made again in every run.
"""

from __future__ import annotations

import shutil
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from .. import _inputs
from .._errors import Error, IoError
from .._jobs import cat, elaborate, merge
from .._options import spelled
from .._report import Report
from ._executor import Tasks, WorkerFailed, Workers
from ._files import make_folder
from ._folder import RunFolder
from ._outputs import concatenate
from ._pieces import Checked, Merging, Part, check_parts, lift_parts, piece_key

Value = TypeVar("Value")

# These options are about the merged proof as a whole, so one machine has to elaborate it.
_WHOLE_PROOF = ("core", "core_ids", "lemmas", "trace", "plain", "shrink", "verify", "full")
_MOST_PIECES, _TRIES = 4096, 3


def conclude(
    workers: Workers,
    folder: RunFolder,
    cover: Path,
    parts: list[Part],
    lrat: _inputs.Path | None,
    options: dict[str, Any],
) -> Report:
    """`cover` has the negated cube of each part."""
    options = {"tmpdir": folder.work, **{name.replace("-", "_"): value for name, value in options.items()}}
    # The stored results are our own binary LRAT, so their format is never guessed.
    is_sr = str(options.get("input_format")).startswith(("dsr", "lsr"))
    options["input_format"] = "lsr-binary" if is_sr else "lrat-binary"

    def on_one_machine() -> Report:
        paths, proof = (part.path for part in parts), folder.cover_result(cover).path
        folder.expect_formula_unchanged()
        return merge(folder.formula, cover, proof, paths, lrat, progress=workers.progress, **options)

    if any(options.get(name) for name in _WHOLE_PROOF) or not all(part.cube for part in parts):
        return on_one_machine()
    cover_lrat = folder.work / "cover.lrat"
    form = {"lrat_format": "text", "compress": "none", "strict": 2}
    # The cover is held against the very cubes that the parts are checked for, and not against a file.
    negated = ([-lit for lit in part.cube] for part in parts)
    covering = elaborate(folder.cover_result(cover).path, negated, cover_lrat, **{**options, **form})
    if lrat is not None and Path(lrat).suffix == ".zst" and options.get("compress") in (None, "auto"):
        options["compress"] = "zstd"
    merging = Merging(folder.formula, folder.work, folder.pieces, spelled(options))
    runs, last_users, counts = _check(workers, merging, [parts[number - 1] for number in covering.core_ids])
    folder.expect_formula_unchanged()
    if lrat is not None:
        # An earlier cube's clause is live by then, and would be a candidate of a RAT step on one of its variables.
        last_variable = max(abs(lit) for part in parts for lit in part.cube)
        if any(pivot <= last_variable for run in runs for pivot in run.pivots):
            return on_one_machine()
        _plan(runs, last_users)
        # lsr-check wants its own letters on every binary step, also in the pieces that have no SR step.
        dialect = "lsr" if is_sr or counts["sr_lemmas"] else "lrat"
        merging = replace(merging, options=spelled({**options, "input_format": f"{dialect}-binary"}))
        conclusions = [part.first_id + part.lemmas - 1 for run in runs for part in run.parts]
        lines = _renumbered(cover_lrat, len(parts), dict(zip(covering.core_ids, conclusions, strict=True)))
        encoding = options.get("lrat_format") or "text"
        cat(
            lines,
            last := folder.work / "cover.piece",
            input_format=f"{dialect}-text",
            proof_format=encoding,
            compress=options.get("compress"),
        )
        with closing(_pieces_in_order(workers, merging, runs, last)) as pieces:
            concatenate(pieces, lrat, folder.root)
        shutil.rmtree(folder.pieces, ignore_errors=True)
    counts.update(lemmas=covering.lemmas, core_lemmas=covering.core_lemmas, core_hints=covering.core_hints)
    core = tuple(sorted(last_users))
    totals: dict[str, Any] = dict(counts)
    return Report(verified=True, originals=runs[0].originals, core_clauses=len(core), core_ids=core, **totals)


def _all_done(
    workers: Workers, phase: str, task_of: Callable[[int], Callable[[], Value | Error]], count: int
) -> Iterator[tuple[int, Value]]:
    """A task whose worker dies is tried again."""
    failures, done = Counter[int](), 0
    workers.tell(phase, 0, count)
    with Tasks(workers, task_of, range(count)) as tasks:
        for index, outcome in tasks:
            if isinstance(outcome, Error):
                raise outcome
            if isinstance(outcome, WorkerFailed):
                failures[index] += 1
                if failures[index] == _TRIES:
                    raise IoError(f"a task of the merge was tried {_TRIES} times, but {outcome}")
                tasks.due.append(index)
            else:
                yield index, outcome
                workers.tell(phase, done := done + 1, count)


def _check(
    workers: Workers, merging: Merging, parts: list[Part]
) -> tuple[list[Checked], dict[int, tuple[int, int]], Counter[str]]:
    """Returns the parts in runs, the run and the part that is the last to use each clause of the CNF, and counts."""
    size = max(-(-len(parts) // _MOST_PIECES), min(16, len(parts) // 64), 1)
    starts = range(0, len(parts), size)
    runs: dict[int, Checked] = {}
    last_users: dict[int, tuple[int, int]] = {}
    counts = Counter[str]()

    def task_of(index: int) -> Callable[[], Checked | Error]:
        return partial(check_parts, merging, parts[starts[index] : starts[index] + size])

    for index, run in _all_done(workers, "checking", task_of, len(starts)):
        for clause, part in run.last_users.items():
            if last_users.get(clause, (-1, 0))[0] < index:
                last_users[clause] = index, part
        run.last_users.clear()
        # The task has returned copies of the cubes, which would double their memory.
        for copy, own in zip(run.parts, parts[starts[index] : starts[index] + size], strict=True):
            copy.cube = own.cube
        counts.update(run.counts)
        runs[index] = run
    return [runs[index] for index in range(len(starts))], last_users, counts


def _plan(runs: list[Checked], last_users: dict[int, tuple[int, int]]) -> None:
    """Gives each part its ids, and the clauses to delete. The first part also deletes those that none uses."""
    next_id = runs[0].originals + 1
    for clause in range(1, next_id):
        run, index = last_users.get(clause, (0, 0))
        runs[run].parts[index].deleted.append(clause)
    for part in chain(*(run.parts for run in runs)):
        part.first_id, next_id = next_id, next_id + part.lemmas


def _pieces_in_order(workers: Workers, merging: Merging, runs: list[Checked], last: Path) -> Generator[Path]:
    """Each comes as soon as those before it are lifted, so that copying overlaps with the tasks."""
    make_folder(merging.pieces)
    stored = {path.name.partition("-")[0]: path for path in merging.pieces.iterdir()}

    def task_of(index: int) -> Callable[[], Path | Error]:
        parts = runs[index].parts
        return partial(lift_parts, merging, parts, stored.get(piece_key(merging, parts)))

    early: dict[int, Path] = {}
    due = 0
    for index, piece in _all_done(workers, "lifting", task_of, len(runs)):
        early[index] = piece
        while due in early:
            yield early.pop(due)
            due += 1
    workers.tell("copying", 0, 1)
    yield last


def _renumbered(cover_lrat: Path, cubes: int, conclusions: dict[int, int]) -> Iterator[str]:
    """The cover's proof, over the ids of the cubes' conclusions and with its own lemmas after them."""
    shift = max(conclusions.values()) - cubes

    def moved(word: str) -> str:
        number = abs(int(word))
        return "-" * (word[0] == "-") + str(conclusions[number] if number <= cubes else number + shift)

    with cover_lrat.open() as lines:
        for first, *rest, _ in map(str.split, lines):
            # The deletions before the first lemma are those of the cubes that the cover does not use.
            if int(first) > cubes:
                ids_start = 1 if rest[0] == "d" else rest.index("0") + 1
                yield " ".join([moved(first), *rest[:ids_start], *map(moved, rest[ids_start:]), "0"])
