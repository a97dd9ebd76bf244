"""The run folder, whose layout docs/cubes.md describes."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import shutil
import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .._errors import IoError, Misuse, escaped
from ._files import join_group, make_folder, move_into_place, new_folder, share, sync_folder
from ._split import DEEPEST_SPLIT, Cube

VERSION = 1
_LOCK = "frat-cubes.lock"
_OWN_NAMES = (_LOCK, "run.json", "formula.cnf", "cover.cnf", "cover.lrat.zst", "results", "splits", "pieces", "work")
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
        share(lrat)
        move_into_place(lrat, self.path, appended=seal)


def write_cover(path: Path, cubes: list[Cube]) -> None:
    """Writes the formula of the negated cubes."""
    with path.open("w") as file:
        file.write(f"p cnf {max((abs(lit) for cube in cubes for lit in cube), default=0)} {len(cubes)}\n")
        file.writelines("".join(f"{-lit} " for lit in cube) + "0\n" for cube in cubes)


class RunFolder:
    def __init__(self, root: Path, work: Path) -> None:
        self.root, self.work, self.lock = root, work, root / _LOCK
        self.formula, self.cover = root / "formula.cnf", root / "cover.cnf"
        self.pieces, self._splits = root / "pieces", root / "splits"
        self._hashes: dict[str, str] = {}

    def bind(self, tidy_cnf: Path, cubes: list[Cube]) -> None:
        """Ties the folder to this formula and these cubes, unless it is tied to others."""
        cover = self.work / self.cover.name
        write_cover(cover, cubes)
        self._hashes = {"formula": digest(tidy_cnf).hex(), "cubes": digest(cover).hex()}
        manifest, draft = self.root / "run.json", self.work / "run.json"
        try:
            stored = dict(json.loads(manifest.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            stored = {}  # Each result is sealed with its own question, so a damaged manifest loses nothing.
        if stored.get("version", VERSION) != VERSION:
            cause = f"it has version {stored['version']}, but this release reads version {VERSION}"
            raise Misuse(escaped(f"{manifest}: {cause}"))
        for name, value in self._hashes.items():
            if stored.get(name, value) != value and any(self.root.glob("results/*/*")):
                other = "another formula" if name == "formula" else "other cubes"
                raise Misuse(f"{escaped(self.root)}: this folder holds a run of {other}; remove it, or name a new one")
        draft.write_text(json.dumps({"version": VERSION, **self._hashes, "count": len(cubes)}, indent=2) + "\n")
        for source, target in (draft, manifest), (tidy_cnf, self.formula), (cover, self.cover):
            move_into_place(source, target)

    def expect_formula_unchanged(self) -> None:
        if digest(self.formula).hex() != self._hashes["formula"]:
            raise IoError(f"{escaped(self.formula)}: it has changed during the run")

    def make_room(self, results: Iterable[Result]) -> None:
        """Makes the folders for these results. The driver does it, so that its umask applies."""
        top = self.root / "results"
        for folder in top, *{result.path.parent for result in results}:
            make_folder(folder)
        sync_folder(top)
        sync_folder(self.root)

    def cube_result(self, number: int | None, cube: Cube) -> Result:
        """A cube that was not listed has no lasting number."""
        question = " ".join([self._hashes["formula"], *map(str, cube), "0\n"]).encode()
        if number is None:
            return self._named_by(question)
        return Result(self.root / "results" / str(number // 1000) / f"{number}.lrat.zst", question)

    def cover_result(self, cover: Path) -> Result:
        question = f"{digest(cover).hex()} 0\n".encode()
        return Result(self.root / "cover.lrat.zst", question) if cover == self.cover else self._named_by(question)

    def _named_by(self, question: bytes) -> Result:
        name = hashlib.sha256(question).hexdigest()
        return Result(self.root / "results" / f"more-{name[:2]}" / f"{name}.lrat.zst", question)

    def record_split(self, cube: Cube, variables: Cube) -> None:
        # The line begins with its line feed, so that one which a crash has cut does not spoil the next.
        with self._splits.open("a") as file:
            file.write("\n" + " ".join(map(str, [*cube, 0, *variables, 0])))
            file.flush()
            os.fsync(file.fileno())

    def read_splits(self) -> dict[Cube, Cube]:
        """The variables on which each cube was split. A damaged line is passed over, and its cube tried again."""
        splits = {}
        for line in self._splits.read_bytes().split(b"\n") if self._splits.exists() else []:
            with suppress(ValueError):
                *numbers, end = map(int, line.split())
                cube, variables = tuple(numbers[: numbers.index(0)]), tuple(numbers[numbers.index(0) + 1 :])
                fresh = {variable for variable in variables if 0 < variable < 1 << 31} - set(map(abs, cube))
                if not end and len(fresh) == len(variables) <= DEEPEST_SPLIT:
                    splits[cube] = variables
        return splits


def belongs_to_run(path: Path, root: Path) -> bool:
    """Whether a run in `root` would write or remove `path`."""
    return any(path.resolve().is_relative_to(root.resolve() / name) for name in _OWN_NAMES)


def _in_use(root: Path) -> Misuse:
    return Misuse(f"{escaped(root)}: another run is using this folder")


# The folders of this process's runs, each as the process's id and the folder's device and inode.
_claimed: set[tuple[int, int, int]] = set()
_claiming = threading.Lock()


@contextmanager
def _claim(root: Path) -> Iterator[None]:
    """A lock on a file keeps only other processes out. A second run in this process must not even open that file,
    since closing any of its descriptors would release the first run's lock."""
    found = root.stat()
    key = os.getpid(), found.st_dev, found.st_ino
    with _claiming:
        if key in _claimed:
            raise _in_use(root)
        _claimed.add(key)
    try:
        yield
    finally:
        _claimed.remove(key)


@contextmanager
def open_run(root: Path) -> Iterator[RunFolder]:
    """Locks the folder, and gives the run a place to work. Tasks stop when that place is gone."""
    root.mkdir(parents=True, exist_ok=True)
    if any(root.iterdir()) and not (root / _LOCK).exists():
        raise Misuse(f"{escaped(root)}: this folder is not empty, and is not the folder of a run")
    with _claim(root), (root / _LOCK).open("a") as lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise _in_use(root) from None
        join_group(root / _LOCK)
        _clear(root / "work")
        make_folder(root / "work")
        try:
            yield RunFolder(root, new_folder(root / "work"))
        finally:
            _clear(root / "work")


def _clear(folder: Path) -> None:
    # A task that has not yet noticed may add a file meanwhile.
    for _ in range(3):
        shutil.rmtree(folder, ignore_errors=True)
