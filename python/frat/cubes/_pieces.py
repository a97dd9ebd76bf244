"""The tasks of the merge: checking stored results, and lifting them into pieces of the final LRAT."""

from __future__ import annotations

import hashlib
import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._errors import Error, IoError
from .._jobs import check, lift
from ._files import move_into_place, new_folder, share
from ._folder import digest
from ._split import Cube

# The counts of the parts that add up to those of the whole.
SUMMED = ("steps", "lemmas", "core_lemmas", "core_hints", "hints_used", "rat_lemmas", "pr_lemmas", "sr_lemmas")


@dataclass(frozen=True)
class Merging:
    """What all tasks of a merge share. `work` is gone when the run has ended."""

    formula: Path
    work: Path
    pieces: Path
    options: dict[str, bytes]

    def job_options(self, cube: Cube) -> dict[str, Any]:
        return {"threads": 1, **self.options, "assumptions": cube, "progress": lambda _: self.work.exists()}


@dataclass
class Part:
    """The stored result of one cube. Checking fills in its `content` and `lemmas`, and the plan the rest."""

    cube: Cube
    path: Path
    content: bytes = b""
    lemmas: int = 0
    first_id: int = 0
    deleted: list[int] = field(default_factory=list)


@dataclass
class Checked:
    """What is known of a run of parts. `last_users` has, by clause of the CNF, the index of the last that uses it."""

    parts: list[Part]
    last_users: dict[int, int] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    originals: int = 0
    pivots: set[int] = field(default_factory=set)


def check_parts(merging: Merging, parts: list[Part]) -> Checked | Error:
    checked = Checked(parts)
    try:
        for index, part in enumerate(parts):
            part.content = digest(part.path)
            report = lift(merging.formula, part.path, **merging.job_options(part.cube))
            part.lemmas, checked.originals = report.core_lemmas, report.originals
            checked.last_users.update(dict.fromkeys(report.core_ids, index))
            checked.counts.update({name: getattr(report, name) for name in SUMMED})
            checked.pivots |= {report.least_pivot} - {0}
    except OSError as error:
        return _as_error(error)
    except Error as error:
        return error
    return checked


def piece_key(merging: Merging, parts: list[Part]) -> str:
    """It stands for all that the piece of these parts depends on. The piece's name is this and its own hash."""
    form = [merging.options.get(name) for name in ("lrat_format", "compress")]
    if merging.options["input_format"].startswith(b"lsr") and merging.options.get("lrat_format") == b"binary":
        form.append(b"lsr")
    facts = [(part.cube, part.content, part.first_id, part.deleted) for part in parts]
    return hashlib.sha256(repr((form, facts)).encode()).hexdigest()[:32]


def lift_parts(merging: Merging, parts: list[Part], stored: Path | None) -> Path | Error:
    """Returns the piece. One that an earlier run has `stored` is kept if it still checks."""
    if stored:
        with suppress(Error, OSError):
            if stored.name.endswith(digest(stored).hex()):
                own_format = "lrat-" + merging.options.get("lrat_format", b"text").decode().lower()
                options = {**merging.job_options(parts[-1].cube), "input_format": own_format}
                report = check(merging.formula, stored, **options)
                if report.lemmas == sum(part.lemmas for part in parts):
                    return stored
    try:
        folder = new_folder(merging.work)
        try:
            return _write_piece(merging, parts, folder / "piece")
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        return _as_error(error)
    except Error as error:
        return error


def _write_piece(merging: Merging, parts: list[Part], draft: Path) -> Path:
    with draft.open("wb") as file:
        for part in parts:
            output, options = f"/dev/fd/{file.fileno()}", merging.job_options(part.cube)
            report = lift(merging.formula, part.path, output, part.first_id, part.deleted, **options)
            if report.core_lemmas != part.lemmas or digest(part.path) != part.content:
                raise IoError(f"{part.path}: it has changed since it was checked")
    piece = merging.pieces / f"{piece_key(merging, parts)}-{digest(draft).hex()}"
    share(draft)
    move_into_place(draft, piece)
    return piece


def _as_error(error: OSError) -> Error:
    return error if isinstance(error, Error) else IoError(str(error))
