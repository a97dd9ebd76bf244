"""Formulas and proofs that are not files yet."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any, cast

from ._arrays import LITS
from ._errors import Error, Misuse
from ._options import c_string

Path = str | os.PathLike[str]
Formula = Path | bytes | IO[Any] | Iterable[Iterable[int]]
Proof = Path | bytes | IO[Any] | Iterable[str] | Iterable[bytes]


def dimacs(clauses: Iterable[Iterable[int]]) -> Iterator[bytes]:
    rows = [memoryview(LITS.pack(clause)).cast("i").tolist() for clause in clauses]
    yield b"p cnf %d %d\n" % (max((max(map(abs, row)) for row in rows if row), default=0), len(rows))
    for number, row in enumerate(rows, 1):
        if 0 in row:
            raise Misuse(f"clause {number} of the formula holds the literal 0")
        yield " ".join([*map(str, row), "0\n"]).encode()


def _content(data: object) -> Iterable[bytes] | None:
    """The bytes of a buffer or of an open file."""
    if isinstance(data, (bytes, bytearray, memoryview)):
        return [bytes(data)]
    if read := getattr(data, "read", None):
        blocks = iter(lambda: read(1 << 20) or None, None)
        return (block.encode() if isinstance(block, str) else block for block in blocks)
    return None


def _line(line: object) -> bytes:
    if not isinstance(line, (str, bytes)):
        raise TypeError(f"a line of a proof is a string such as '1 -2 0', not {type(line).__name__}")
    return (line.encode() if isinstance(line, str) else line).rstrip(b"\n") + b"\n"


class Inputs(ExitStack):
    """Gives data the paths of temporary files. These have no names, and so vanish however the process ends."""

    def __init__(self, tmpdir: object = None) -> None:
        super().__init__()
        self._tmpdir = os.fspath(tmpdir) if isinstance(tmpdir, (str, os.PathLike)) else None
        self._labels: dict[str, str] = {}

    def _spool(self, label: str, chunks: Iterable[bytes]) -> bytes:
        file = self.enter_context(tempfile.TemporaryFile(dir=self._tmpdir))  # noqa: SIM115
        file.writelines(chunks)
        file.seek(0)
        self._labels[path := f"/dev/fd/{file.fileno()}"] = label
        return path.encode()

    def formula(self, cnf: Formula | None) -> bytes | None:
        if cnf is None or isinstance(cnf, (str, os.PathLike)):
            return output(cnf)
        return self._spool("<cnf>", _content(cnf) or dimacs(cast("Iterable[Iterable[int]]", cnf)))

    def proof(self, proof: Proof) -> bytes:
        if isinstance(proof, (str, os.PathLike)):
            return c_string(proof)
        return self._spool("<proof>", _content(proof) or map(_line, cast("Iterable[object]", proof)))

    def relabel(self, error: Error) -> Error:
        """Has the error name the data, and not its temporary file."""
        if error.file in self._labels:
            error.args = (str(error).replace(error.file, self._labels[error.file], 1),)
            error.file = self._labels[error.file]
        return error


def output(path: Path | None) -> bytes | None:
    return None if path is None else c_string(path)
