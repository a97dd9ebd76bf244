"""The tasks of the merge: checking stored results, and lifting them into pieces of the final LRAT."""

from __future__ import annotations

import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._abi import lib
from .._errors import Error, IoError
from .._jobs import check, lift
from .._options import OpenFile, c_string, c_strings
from .._progress import Progress
from .._runner import numbers_from
from ._files import digest, move_into_place, new_folder, share
from ._split import Cube


@dataclass(frozen=True)
class Merging:
    """What all tasks of a merge share. `work` is gone when the run has ended."""

    formula: Path
    work: Path
    pieces: Path
    options: dict[str, bytes]

    def goes_on(self, _: Progress) -> bool:
        return self.work.exists()

    def task_options(self) -> dict[str, Any]:
        return {"threads": 1, **self.options}

    def job_options(self, cube: Cube) -> dict[str, Any]:
        return {**self.task_options(), "assumptions": cube, "progress": self.goes_on}


@dataclass
class Part:
    """The stored result of one cube. Checking fills in its `content`, and the library's plan the rest."""

    cube: Cube
    path: Path
    content: bytes = b""
    lemmas: int = 0
    first_id: int = 0
    deleted: list[int] = field(default_factory=list)


def check_parts(merging: Merging, parts: list[Part], first: int) -> tuple[list[bytes], bytes] | Error:
    """Returns the hash of each part, and the library's receipts. `first` is the position of the first part."""
    try:
        contents = [digest(part.path) for part in parts]
        paths, cubes = (
            c_strings(part.path for part in parts),
            c_strings(" ".join(map(str, part.cube)) for part in parts),
        )
        arguments = c_string(merging.formula), paths, cubes, len(parts), first
        receipts = numbers_from(lib.frat_private_check_parts, arguments, merging.task_options(), merging.goes_on)
        return contents, receipts.tobytes()
    except (Error, OSError) as error:
        return as_error(error)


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
    except (Error, OSError) as error:
        return as_error(error)


def _write_piece(merging: Merging, parts: list[Part], draft: Path) -> Path:
    with draft.open("wb") as file:
        for part in parts:
            output, options = OpenFile(str(draft), file), merging.job_options(part.cube)
            report = lift(merging.formula, part.path, output, part.first_id, part.deleted, **options)
            if report.core_lemmas != part.lemmas or digest(part.path) != part.content:
                raise IoError(f"{part.path}: it has changed since it was checked")
    piece = merging.pieces / f"{piece_key(merging, parts)}-{digest(draft).hex()}"
    share(draft)
    move_into_place(draft, piece)
    return piece


def as_error(error: Error | OSError) -> Error:
    """Tasks return their errors, since an exception would be taken for a failure of the worker."""
    return error if isinstance(error, Error) else IoError(str(error))
