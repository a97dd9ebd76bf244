"""The run folder, whose layout docs/cubes.md describes."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .._errors import Misuse
from ._split import Cube

VERSION = 1
# A skippable zstd frame, so that a sealed result is still an ordinary compressed proof.
_SEAL_HEADER = struct.pack("<II", 0x184D2A50, 32)
_SEAL_SIZE = len(_SEAL_HEADER) + 32


def digest(path: Path, prefix: bytes = b"", without_last: int = 0) -> bytes:
    hasher, left = hashlib.sha256(prefix), path.stat().st_size - without_last
    with path.open("rb") as file:
        while left > 0 and (block := file.read(min(left, 1 << 20))):
            hasher.update(block)
            left -= len(block)
    return hasher.digest()


@dataclass(frozen=True)
class Result:
    """The place of one derivation, and the question that it must answer."""

    path: Path
    question: bytes

    def is_stored(self) -> bool:
        try:
            with self.path.open("rb") as file:
                file.seek(-_SEAL_SIZE, os.SEEK_END)
                return file.read() == _SEAL_HEADER + digest(self.path, self.question, _SEAL_SIZE)
        except OSError:
            return False

    def store(self, lrat: Path) -> None:
        """Seals `lrat`, which must be on the same file system, and moves it into place."""
        seal = _SEAL_HEADER + digest(lrat, self.question)
        with lrat.open("ab") as file:
            file.write(seal)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lrat.replace(self.path)


class RunFolder:
    def __init__(self, root: Path, work: Path) -> None:
        self.root, self.work = root, work
        self.formula, self.cover = root / "formula.cnf", root / "cover.cnf"
        self._hashes: dict[str, str] = {}

    def bind(self, tidy_cnf: Path, cubes: list[Cube]) -> None:
        """Ties the folder to this formula and these cubes, unless it is tied to others."""
        cover = self.work / self.cover.name
        with cover.open("w") as file:
            file.write(f"p cnf {max((abs(lit) for cube in cubes for lit in cube), default=0)} {len(cubes)}\n")
            file.writelines("".join(f"{-lit} " for lit in cube) + "0\n" for cube in cubes)
        self._hashes = {"formula": digest(tidy_cnf).hex(), "cubes": digest(cover).hex()}
        manifest, draft = self.root / "run.json", self.work / "run.json"
        try:
            stored = dict(json.loads(manifest.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            stored = {}  # Each result is sealed with its own question, so a damaged manifest loses nothing.
        if stored.get("version", VERSION) != VERSION:
            raise Misuse(f"{manifest}: it has version {stored['version']}, but this release reads version {VERSION}")
        for name, value in self._hashes.items():
            if stored.get(name, value) != value and (self.root / "results").exists():
                other = "another formula" if name == "formula" else "other cubes"
                raise Misuse(f"{self.root}: this folder holds a run of {other}; remove it, or name a new one")
        draft.write_text(json.dumps({"version": VERSION, **self._hashes, "count": len(cubes)}, indent=2) + "\n")
        for source, target in (draft, manifest), (tidy_cnf, self.formula), (cover, self.cover):
            source.replace(target)

    def cube_result(self, number: int, cube: Cube) -> Result:
        question = " ".join([self._hashes["formula"], *map(str, cube), "0\n"])
        return Result(self.root / "results" / str(number // 1000) / f"{number}.lrat.zst", question.encode())

    def cover_result(self) -> Result:
        return Result(self.root / "cover.lrat.zst", f"{self._hashes['cubes']} 0\n".encode())


@contextmanager
def open_run(root: Path) -> Iterator[RunFolder]:
    """Locks the folder, and gives the run a place to work. Tasks stop when that place is gone."""
    root.mkdir(parents=True, exist_ok=True)
    if any(root.iterdir()) and not (root / "frat-cubes.lock").exists():
        raise Misuse(f"{root}: this folder is not empty, and is not the folder of a run")
    with (root / "frat-cubes.lock").open("a") as lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise Misuse(f"{root}: another run is using this folder") from None
        _clear(root / "work")
        (root / "work").mkdir(exist_ok=True)
        try:
            yield RunFolder(root, Path(tempfile.mkdtemp(dir=root / "work")))
        finally:
            _clear(root / "work")


def _clear(folder: Path) -> None:
    # A task that has not yet noticed may add a file meanwhile.
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
