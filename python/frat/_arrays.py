"""Python integers as C arrays. ctypes would wrap those that do not fit; here they raise."""

from __future__ import annotations

import operator
import struct
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Sized
from typing import Any

from ._errors import OutOfRange


class Integers(dict[int, Callable[..., bytes]]):
    """One C type. As a mapping, it gives for each length the function that packs so many numbers."""

    def __init__(self, code: str, noun: str) -> None:
        super().__init__()
        self.code, self.noun, self.size = code, noun, struct.calcsize(code)
        self.lowest = -(1 << 8 * self.size - 1) if code.islower() else 0
        self.highest = self.lowest + (1 << 8 * self.size) - 1

    def __missing__(self, length: int) -> Callable[..., bytes]:
        pack = struct.Struct(f"{length}{self.code}").pack
        return self.setdefault(length, pack) if length < 1024 else pack

    def one(self, number: int) -> int:
        """The number as an int, if it fits."""
        number = operator.index(number)
        if not self.lowest <= number <= self.highest:
            raise OutOfRange(f"the {self.noun} {number} is out of range")
        return number

    def pack(self, numbers: Any) -> bytes:
        """A list, array.array, NumPy array or other iterable."""
        if type(numbers) is not list:
            if isinstance(numbers, array) and numbers.typecode == self.code:
                return numbers.tobytes()
            if getattr(getattr(numbers, "dtype", None), "kind", None) in ("i", "u"):
                if numbers.size and numbers.dtype != self.code:
                    self.one(numbers.min())
                    self.one(numbers.max())
                return bytes(numbers.astype(self.code, copy=False).tobytes())
            numbers = tuple(numbers)
        try:
            return self[len(numbers)](*numbers)
        except (struct.error, OverflowError):
            return array(self.code, map(self.one, numbers)).tobytes()

    def pack_lists(self, lists: Any) -> tuple[bytes, bytes | None, int | None]:
        """The numbers, sizes and count of some lists. A flat input ends each list in 0, and has neither."""
        if getattr(lists, "ndim", 1) == 2:
            return self.pack(lists), SIZES.pack([lists.shape[1]]) * len(lists), len(lists)
        if not isinstance(lists, (list, tuple, array)) and not hasattr(lists, "dtype"):
            lists = list(lists)
        if len(lists) and not isinstance(lists[0], Sized):
            return self.pack(lists), None, None
        sizes = list(map(len, lists))
        return self._join(lists), SIZES.pack(sizes), len(sizes)

    def _join(self, lists: Any) -> bytes:
        if not len(lists) or type(lists[0]) not in (list, tuple):
            return b"".join(map(self.pack, lists))
        parts = []
        # A few hundred lists at a time stay in the cache.
        for start in range(0, len(lists), 512):
            flat: list[int] = []
            deque(map(flat.extend, lists[start : start + 512]), maxlen=0)
            parts.append(self.pack(flat))
        return b"".join(parts)


LITS, HINTS, IDS, SIZES = Integers("i", "literal"), Integers("q", "hint"), Integers("Q", "id"), Integers("I", "size")

Numbers = Iterable[int]
