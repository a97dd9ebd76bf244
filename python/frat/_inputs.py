"""Formulas and proofs that are not files yet."""

from __future__ import annotations

import io
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import IO, Any, cast

from ._errors import Misuse
from ._formula import literals, read_formula
from ._options import OpenFile, c_string

Path = str | os.PathLike[str]
Formula = Path | bytes | IO[Any] | Iterable[Iterable[int]]
Proof = Path | bytes | IO[Any] | Iterable[str] | Iterable[bytes]


def dimacs(formula: Iterable[Iterable[int]]) -> Iterator[bytes]:
    rows, atmosts = read_formula(formula)
    if atmosts:
        raise Misuse("a proof cannot speak of the `atmosts` of a CNFPlus; encode them with pysat.card or pysat.pb")
    yield b"p cnf %d %d\n" % (max((max(map(abs, row)) for row in rows if row), default=0), len(rows))
    for row in rows:
        yield " ".join([*map(str, row), "0\n"]).encode()


def _blocks(file: Any) -> Iterator[bytes]:
    """The rest of an open file, with its line ends as they are stored.

    Text mode turns a lone CR into a line feed, which would end a comment where no solver ends it.
    """
    if isinstance(file, io.TextIOWrapper):
        with suppress(io.UnsupportedOperation):  # It is too late once something has been read.
            file.reconfigure(newline="")
    kept_cr = False
    while block := file.read(1 << 20):
        data = block.encode() if isinstance(block, str) else block
        kept_cr = kept_cr or b"\r" in data
        yield data
    if block is None:
        raise Misuse("the open file is non-blocking, and its end has not come yet")
    line_ends = getattr(file, "newlines", None)
    if isinstance(line_ends, tuple) and "\r" in line_ends and not kept_cr:
        raise Misuse("text mode has turned a lone CR of the open file into a line end; open it in binary mode")


def _was_read(file: Any) -> bool:
    try:
        return bool(isinstance(file, io.IOBase) and file.seekable() and file.tell())
    except OSError:  # A text file does not tell its position while its lines are being iterated.
        return True


def _formula_blocks(file: Any) -> Iterator[bytes]:
    blocks = _blocks(file)
    if (first := next(blocks, None)) is None:
        if isinstance(file, io.IOBase) and file.seekable() and not file.tell():
            return
        raise Misuse("the formula is an open file with nothing left in it; has the solver read it already?")
    yield first
    yield from blocks


def _content(data: object, read: Callable[[Any], Iterator[bytes]]) -> Iterable[bytes] | None:
    """The bytes of a buffer or of an open file."""
    if isinstance(data, (bytes, bytearray, memoryview)):
        return [bytes(data)]
    return read(data) if hasattr(data, "read") else None


def _line(line: object) -> bytes:
    if not isinstance(line, (str, bytes)):
        raise TypeError(f"a line of a proof is a string such as '1 -2 0', not {type(line).__name__}")
    return (line.encode() if isinstance(line, str) else line).rstrip(b"\n") + b"\n"


def temporary_folder(tmpdir: object) -> str | None:
    """The option `tmpdir` for the module `tempfile`. A value of a wrong type is left for the library to refuse."""
    return os.fsdecode(tmpdir) if isinstance(tmpdir, (str, bytes, os.PathLike)) else None


class Inputs(ExitStack):
    """Puts data into temporary files. These have no names, and so vanish however the process ends."""

    def __init__(self, tmpdir: object = None) -> None:
        super().__init__()
        self.open_files: list[OpenFile] = []
        self._tmpdir = temporary_folder(tmpdir)

    def _spool(self, label: str, chunks: Iterable[bytes]) -> OpenFile:
        file = self.enter_context(tempfile.TemporaryFile(dir=self._tmpdir))  # noqa: SIM115
        file.writelines(chunks)
        file.flush()
        self.open_files.append(OpenFile(label, file))
        return self.open_files[-1]

    def formula(self, cnf: Formula | None, label: str = "<cnf>") -> bytes | None:
        if cnf is None or isinstance(cnf, (str, os.PathLike, OpenFile)):
            return output(cnf)
        return self._spool(label, _content(cnf, _formula_blocks) or dimacs(cast("Iterable[Iterable[int]]", cnf)))

    def lasting_formula(self, cnf: Formula) -> Formula:
        """The formula, in a form that can be read more than once. What a pipe holds is copied for that."""
        if not isinstance(cnf, (str, os.PathLike)):
            return self.formula(cnf) or b""
        name = os.fsdecode(cnf)
        if name != "-" and (os.path.isfile(name) or os.path.isdir(name) or not os.path.exists(name)):
            return name
        with open(0 if name == "-" else name, "rb", closefd=name != "-") as pipe:
            return self._spool("standard input" if name == "-" else name, _formula_blocks(pipe))

    def formula_of_model(self, cnf: Formula) -> bytes | None:
        """An open file that someone has read from may have lost clauses, unless its header is still to come."""
        if not (hasattr(cnf, "read") and _was_read(cnf)):
            return self.formula(cnf)
        rest = b"".join(_formula_blocks(cnf))
        if not re.search(rb"(?m)^\s*p\s", rest):
            raise Misuse("the formula is an open file that has been read past its header, so clauses may be missing")
        return self.formula(rest)

    def proof(self, proof: Proof, label: str = "<proof>") -> bytes:
        if isinstance(proof, (str, os.PathLike)):
            return c_string(proof)
        return self._spool(label, _content(proof, _blocks) or map(_line, cast("Iterable[object]", proof)))

    def solution(self, solution: Proof | Iterable[int]) -> bytes:
        is_file = isinstance(solution, (str, bytes, bytearray, memoryview)) or hasattr(solution, "read")
        if isinstance(solution, Iterable) and not is_file:
            items = list(solution)
            is_text = bool(items) and isinstance(items[0], (str, bytes))
            solution = cast("Proof", items) if is_text else [" ".join(map(str, [*literals(cast("Any", items)), 0]))]
        return self.proof(cast("Proof", solution), "<solution>")


def output(path: Path | OpenFile | None) -> bytes | None:
    return None if path is None else c_string(path)
