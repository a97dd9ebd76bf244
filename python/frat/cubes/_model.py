"""The model of a run, which the first satisfiable cube leaves in model.txt."""

from __future__ import annotations

from pathlib import Path

from .._errors import Error, Misuse, escaped
from .._jobs import check_model
from ._files import move_into_place, share
from ._folder import RunFolder


def store_model(folder: RunFolder, model: list[int], label: str, work: Path) -> None:
    draft = work / folder.model.name
    draft.write_text(f"c found in cube {label}\ns SATISFIABLE\nv {' '.join(map(str, [*model, 0]))}\n")
    share(draft)
    move_into_place(draft, folder.model)


class StoredModel:
    """Looks for a model that any process has stored. Such a model is never believed without a check."""

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self._refused_text: bytes | None = None
        # Why the stored file was refused, if it was.
        self.fault: str | None = None

    def checked(self) -> list[int] | None:
        try:
            text = self._folder.model.read_bytes()
        except FileNotFoundError:
            return None
        if text == self._refused_text:
            return None
        try:
            words = (word for line in text.splitlines() if line.startswith(b"v") for word in line.split()[1:])
            model = [lit for lit in map(int, words) if lit]
            check_model(self._folder.formula, model)
        except (Error, ValueError) as error:
            if isinstance(error, OSError) or (isinstance(error, Error) and not _blames_model(error)):
                raise
            self._refused_text, self.fault = (
                text,
                escaped(f"{self._folder.model}: it is no model, and is ignored: {error}"),
            )
            return None
        self._folder.expect_formula_unchanged()
        return model


def _blames_model(error: Error) -> bool:
    return isinstance(error, Misuse) or error.file == "<solution>"
