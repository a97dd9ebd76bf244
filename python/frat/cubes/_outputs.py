"""The outputs of a run: refusing bad ones before hours of solving, and putting the LRAT together at the end."""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from .. import _inputs
from .._errors import Error, Misuse, NoRefutation, escaped
from .._jobs import elaborate
from ._files import move_into_place
from ._folder import belongs_to_run


def check_outputs(lrat: _inputs.Path | None, options: Mapping[str, Any], inputs: list[object], root: Path) -> None:
    named = {"lrat": lrat, **{name: options.get(name) for name in ("core", "core_ids", "lemmas", "trace")}}
    outputs = {name: os.fsdecode(path) for name, path in named.items() if path is not None}
    for path in outputs.values():
        if cause := _fault(path, inputs, root):
            raise Misuse(f"{escaped(path)}: {cause}")
    _ask_library(outputs, options)


def _fault(output: str, inputs: list[object], root: Path) -> str | None:
    """What the library cannot know, since the merge reads only the run folder's copies of the inputs."""
    paths = [path for path in inputs if isinstance(path, (str, os.PathLike)) and os.path.exists(path)]
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in paths):
        return "this output is also an input, and is left as it is"
    if os.path.isdir(output) or not Path(output).parent.is_dir():
        return "the output must be a file in an existing folder"
    if output != "-" and belongs_to_run(Path(output), root):
        return "the run folder needs this name for itself"
    return None


def _ask_library(outputs: dict[str, str], options: Mapping[str, Any]) -> None:
    """A job opens its outputs before its work, and one that refutes nothing then leaves them as they were."""
    with tempfile.TemporaryDirectory(dir=options.get("tmpdir")) as folder:
        # The reader of a named pipe would take the trial for the whole output, so only the pipe's name is tried.
        pipes = {name: path for name, path in outputs.items() if Path(path).is_fifo()}
        stand_ins = {name: os.path.join(folder, f"{name}-{Path(path).name}") for name, path in pipes.items()}
        try:
            with suppress(NoRefutation):
                elaborate(b"", [[1]], **{**options, **outputs, **stand_ins})
        except Error as error:
            for name, stand_in in stand_ins.items():
                if error.file == stand_in:
                    error.file = pipes[name]
                    error.args = (str(error).replace(escaped(stand_in), escaped(error.file), 1),)
            raise


def concatenate(pieces: Iterable[Path], output: _inputs.Path, run: Path) -> None:
    """A file is written while the pieces come, and appears only whole. A stream gets nothing until all are there.

    An unfinished file has a hidden name that comes from the folder of the `run`. So two runs with one output never
    share a draft, and the next try of the same run takes the draft over after a kill.
    """
    name = os.fsdecode(output)
    descriptor = {"-": "1", "/dev/stdout": "1", "/dev/stderr": "2"}.get(name, name.removeprefix("/dev/fd/"))
    if descriptor != name and descriptor.isdigit():
        sys.stdout.flush()
        with open(int(descriptor), "wb", closefd=False) as stream:
            return _copy(list(pieces), stream)
    target = Path(name).resolve()
    if target.exists() and not target.is_file():
        with target.open("wb") as stream:
            return _copy(list(pieces), stream)
    owner = os.fsencode(f"{os.uname().nodename}\0{run.resolve()}\0{target.name}")
    draft = target.with_name(f".frat-{hashlib.sha256(owner).hexdigest()[:24]}")
    try:
        with draft.open("wb") as file:
            _copy(pieces, file)
        if target.exists():
            shutil.copymode(target, draft)
        move_into_place(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _copy(pieces: Iterable[Path], output: BinaryIO) -> None:
    for piece in pieces:
        with piece.open("rb", buffering=0) as source:
            # The kernel copies without this process, and some file systems without moving a byte.
            with suppress(AttributeError, OSError):
                while os.copy_file_range(source.fileno(), output.fileno(), 1 << 30):
                    pass
            shutil.copyfileobj(source, output)
            output.flush()
        # Linux then begins to write to the disk, so the last sync has little to wait for.
        with suppress(AttributeError, OSError):
            os.posix_fadvise(output.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
