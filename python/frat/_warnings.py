"""Python warnings that point at the user's own line, and the texts that several jobs warn with."""

from __future__ import annotations

import inspect
import os
import warnings

from ._errors import escaped


def warn(message: str) -> None:
    """Python shows a warning once for each line, so the line must be the caller's, and not one of this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warning_of_older_file(path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> str:
    """For an output that a satisfiable answer does not write. The file at that path could pass for this job's."""
    return f"{escaped(os.fsdecode(path))}: there is no refutation, so this older file is left as it is"
