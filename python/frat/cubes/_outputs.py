"""Refusing bad outputs before hours of solving."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import _inputs
from .._errors import Error, Misuse, escaped
from .._jobs import try_outputs
from ._folder import belongs_to_run


def check_outputs(lrat: _inputs.Path | None, options: Mapping[str, Any], inputs: list[object], root: Path) -> None:
    others = ("core", "core_ids", "lemmas", "trace", "cnf_out")
    named = {"lrat": lrat, **{name: options.get(name) for name in others}}
    outputs = {name: os.fsdecode(path) for name, path in named.items() if path is not None}
    for path in outputs.values():
        if cause := _fault(path, inputs, root):
            raise Misuse(f"{escaped(path)}: {cause}")
    if (bundle := options.get("bundle")) is not None and (
        cause := _fault_of_bundle(Path(os.fsdecode(bundle)), inputs, root)
    ):
        raise Misuse(f"{escaped(os.fsdecode(bundle))}: {cause}")
    _ask_library(outputs, options)


def _fault_of_bundle(bundle: Path, inputs: list[object], root: Path) -> str | None:
    for path in (root, *inputs):
        if isinstance(path, (str, os.PathLike)) and Path(path).resolve().is_relative_to(bundle.resolve()):
            return f"a bundle here would take the place of {escaped(os.fspath(path))}, which the run needs"
    return "the run folder needs this name for itself" if belongs_to_run(bundle, root) else None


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
    with tempfile.TemporaryDirectory(dir=options.get("tmpdir")) as folder:
        # The reader of a named pipe would take the trial for the whole output, so only the pipe's name is tried.
        pipes = {name: path for name, path in outputs.items() if Path(path).is_fifo()}
        stand_ins = {name: os.path.join(folder, f"{name}-{Path(path).name}") for name, path in pipes.items()}
        try:
            try_outputs({**options, **outputs, **stand_ins})
        except Error as error:
            for name, stand_in in stand_ins.items():
                if error.file == stand_in:
                    error.file = pipes[name]
                    error.args = (str(error).replace(escaped(stand_in), escaped(error.file), 1),)
            raise
