"""How results print: briefly in a terminal, and as a small table in a notebook."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator
from dataclasses import fields
from itertools import islice
from typing import Any

_MOST_ITEMS, _LONGEST_TEXT = 8, 300


def shortened(value: object, most_items: int = _MOST_ITEMS) -> str:
    """Like `repr`, but a long list or mapping gives only its first items and its length."""
    if isinstance(value, Shown):
        return value._in_another_result()
    if isinstance(value, (list, tuple)) and value:
        items = [shortened(item, max(4, most_items // 2)) for item in value[:most_items]]
        items += [f"... {len(value):,} in all"] * (len(value) > most_items)
        return f"[{', '.join(items)}]" if isinstance(value, list) else f"({', '.join(items)}{',' * (len(items) == 1)})"
    if isinstance(value, dict) and len(value) > most_items:
        return f"{repr(dict(islice(value.items(), most_items)))[:-1]}, ... {len(value):,} in all}}"
    text = repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."


class Shown:
    """The base of a dataclass with `repr=False`. Its short forms leave out the fields that are empty or zero."""

    def _headline(self) -> str:
        return type(self).__name__

    def _items(self) -> Iterator[tuple[str, object]]:
        result: Any = self
        for each in fields(result):
            value = getattr(self, each.name)
            is_empty = value == type(value)() if isinstance(value, Shown) else not (value or isinstance(value, bool))
            if each.repr and not is_empty:
                yield each.name, value

    def _in_another_result(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={shortened(value)}' for name, value in self._items())})"

    def _repr_html_(self) -> str:
        # A notebook would read text between two dollar signs as mathematics, but not inside <code>.
        rows = "".join(
            f'<tr><th style="text-align: left">{name}</th>'
            f'<td style="text-align: left"><code>{html.escape(shortened(value))}</code></td></tr>'
            for name, value in self._items()
        )
        return f'<table><tr><th colspan="2" style="text-align: left">{self._headline()}</th></tr>{rows}</table>'


def status_word(is_satisfiable: bool) -> str:
    return "satisfiable" if is_satisfiable else "unsatisfiable"
