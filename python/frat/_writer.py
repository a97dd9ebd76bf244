"""Logging a proof from Python.

A signal handler may run between any two bytecodes of a method, and call the same writer. It never runs inside a
call of the library, so its steps are whole. Three things make this safe:

- The lock is reentrant, and is only ever taken on the caller's thread.
- Steps pass the one `_handle` object, which ctypes reads as the call starts. Closing first makes it NULL, for which
  the library does nothing, so an interrupted step cannot reach a freed writer.
- The right to free the writer is the one item of the iterator `_unclosed`.
"""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterable, Iterator
from ctypes import c_void_p
from itertools import chain
from typing import Any

from ._abi import lib
from ._arrays import HINTS, IDS, LITS, Integers, Numbers
from ._errors import Error, Misuse, last_error
from ._inputs import Formula, Inputs, Path, output
from ._jobs import call
from ._options import DESCRIPTION, c_options, c_string, spelled
from ._progress import OnProgress
from ._report import Report, read_report

# Lists of numbers; a two-dimensional NumPy array; or a flat array in which each list ends in 0.
Lists = Iterable[Numbers] | Numbers

_DESCRIPTORS = Integers("i", "file descriptor")
_KEYS = Integers("I", "key")


def clause_key(lits: Numbers) -> int:
    """The number by which `Writer.add_lits` cites the clause with these literals, which must not repeat."""
    return int(lib.frat_clause_key(data := LITS.pack(lits), len(data) >> 2))


class Writer:
    """Logs a solver's proof, as frat.h describes. Use it in a `with` block, or close it.

    `path` may also be a file descriptor, or None for a private temporary file. Literals and hints
    may be lists, `array.array` or NumPy arrays. Threads may share a writer, and a signal handler may call it.
    """

    def __init__(self, path: Path | int | None = None, **options: Any) -> None:
        self._begin(None)
        with Inputs(options.get("tmpdir")) as inputs:
            cnf = inputs.formula(options.pop("cnf", None))
            self._options = spelled(options)
            with c_options({**self._options, "cnf": cnf}) as settings:
                if isinstance(path, int):
                    status = lib.frat_open_fd(_DESCRIPTORS.one(path), settings, self._handle)
                else:
                    status = lib.frat_open(output(path), settings, self._handle)
        self._opened(status)

    def _begin(self, opener: Writer | None) -> None:
        self._lock, self._handle = threading.RLock(), c_void_p()
        self._unclosed: Iterator[int | None] = iter(())
        # A thread's writer keeps its opener alive, so that the garbage collector closes them in the right order.
        self._pid, self._opener = os.getpid(), opener

    def _opened(self, status: int) -> None:
        self._unclosed = iter([self._handle.value])
        if status:
            self.close()

    def open_thread(self) -> Writer:
        """One more writer of this proof, for another thread. It must be closed before the first."""
        other = Writer.__new__(Writer)
        other._begin(self)
        other._options = self._options
        with self._lock:
            if not self._handle:
                raise Misuse("the writer is closed")
            other._opened(lib.frat_open_thread(self._handle, other._handle))
        return other

    def import_(self, id: int) -> None:
        """Say that one more holder has this live clause. It stays live until each has deleted it."""
        self._call(lib.frat_import, IDS.one(id))

    def new_id(self) -> int:
        """An id that no writer of this proof has had from this call."""
        with self._lock:
            if not self._handle:
                raise Misuse("the writer is closed")
            return int(lib.frat_new_id(self._handle))

    def _call(self, function: Any, *arguments: object) -> None:
        with self._lock:
            status = function(self._handle, *arguments)
            if not self._handle:
                raise Misuse("the writer is closed")
            if status:
                raise last_error(status)

    def original(self, id: int, lits: Numbers) -> None:
        """Introduce a clause of the formula."""
        self._call(lib.frat_original, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def add(self, id: int, lits: Numbers, hints: Numbers | None = None, witness: Numbers | None = None) -> None:
        """Add a lemma. A `witness`, which must hold the first literal, makes it a PR step."""
        data, cited = LITS.pack(lits), b"" if hints is None else HINTS.pack(hints)
        if witness is None:
            self._call(lib.frat_add, IDS.one(id), data, len(data) >> 2, cited, len(cited) >> 3)
        else:
            more = LITS.pack(witness)
            self._call(lib.frat_add_pr, IDS.one(id), data, len(data) >> 2, more, len(more) >> 2, cited, len(cited) >> 3)

    def add_pr(self, id: int, lits: Numbers, witness: Numbers, hints: Numbers | None = None) -> None:
        """Add a PR lemma."""
        self.add(id, lits, hints, witness)

    def add_sr(
        self, id: int, lits: Numbers, witness: Numbers, pairs: Iterable[tuple[int, int]], hints: Numbers = ()
    ) -> None:
        """Add an SR lemma. The `witness` is made true, and the first literal of each pair is mapped to the second."""
        data, more, cited = LITS.pack(lits), LITS.pack(witness), HINTS.pack(hints)
        mapped = LITS.pack(chain.from_iterable((source, target) for source, target in pairs))
        lists = data, len(data) >> 2, more, len(more) >> 2, mapped, len(mapped) >> 3, cited, len(cited) >> 3
        self._call(lib.frat_add_sr, IDS.one(id), *lists)

    def _hinted(self, function: Any, id: int, lits: Numbers, hints: Numbers) -> None:
        data, cited = LITS.pack(lits), HINTS.pack(hints)
        self._call(function, IDS.one(id), data, len(data) >> 2, cited, len(cited) >> 3)

    def replace(self, id: int, lits: Numbers, hints: Numbers = ()) -> None:
        """Replace a live clause by a lemma, under the same id. Needs `track=True`."""
        self._hinted(lib.frat_replace, id, lits, hints)

    def xor_original(self, id: int, lits: Numbers) -> None:
        """Introduce an `x` line of the formula: an odd number of the literals are true. XORs have ids of their own."""
        self._call(lib.frat_xor_original, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def xor_add(self, id: int, lits: Numbers, xors: Numbers = ()) -> None:
        """Add an XOR that is the sum of others. After them may come the negated ids of unit clauses."""
        self._hinted(lib.frat_xor_add, id, lits, xors)

    def xor_from_clauses(self, id: int, lits: Numbers, clauses: Numbers = ()) -> None:
        """Add an XOR whose encoding the live clauses hold or subsume."""
        self._hinted(lib.frat_xor_from_clauses, id, lits, clauses)

    def add_from_xors(self, id: int, lits: Numbers, xors: Numbers = ()) -> None:
        """Add a clause that a sum of XORs implies."""
        self._hinted(lib.frat_add_from_xors, id, lits, xors)

    def xor_delete(self, id: int, lits: Numbers) -> None:
        """Delete an XOR."""
        self._call(lib.frat_xor_delete, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def xor_finalize(self, id: int, lits: Numbers) -> None:
        """Say that an XOR is live at the end. With `track=True`, closing does this."""
        self._call(lib.frat_xor_finalize, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def delete(self, id: int, lits: Numbers | None = None) -> None:
        """Delete a clause. With `track=True`, its id is enough."""
        if lits is None:
            self.delete_id(id)
        else:
            self._call(lib.frat_delete, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def delete_id(self, id: int) -> None:
        """Delete a clause by its id alone. Needs `track=True`."""
        self._call(lib.frat_delete_id, IDS.one(id))

    def reloc(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Move clauses from the first id of each pair to the second, all at once."""
        data = IDS.pack(chain.from_iterable((source, target) for source, target in pairs))
        self._call(lib.frat_reloc, data, len(data) >> 4)

    def finalize(self, id: int, lits: Numbers) -> None:
        """Say that a clause is live at the end. With `track=True`, closing does this."""
        self._call(lib.frat_finalize, IDS.one(id), data := LITS.pack(lits), len(data) >> 2)

    def original_lits(self, lits: Numbers) -> None:
        """Introduce a clause of the formula, for a solver without ids."""
        self._call(lib.frat_original_lits, data := LITS.pack(lits), len(data) >> 2)

    def add_lits(self, lits: Numbers, keys: Numbers | None = None) -> None:
        """Add a lemma, for a solver without ids. Its hints are the `frat.clause_key` of each clause."""
        data, cited = LITS.pack(lits), b"" if keys is None else _KEYS.pack(keys)
        self._call(lib.frat_add_lits_hinted, data, len(data) >> 2, cited, len(cited) >> 2)

    def delete_lits(self, lits: Numbers) -> None:
        """Delete a clause as DRAT does, for a solver without ids."""
        self._call(lib.frat_delete_lits, data := LITS.pack(lits), len(data) >> 2)

    def _batch(self, function: Any, ids: Numbers | None, clauses: Lists, hints: Lists | None = None) -> None:
        data, sizes, count = LITS.pack_lists(clauses)
        names = None if ids is None else IDS.pack(ids)
        cited, hint_sizes, hint_count = (b"", None, None) if hints is None else HINTS.pack_lists(hints)
        counts = {count, hint_count, None if names is None else len(names) >> 3}
        known = [count for count in counts if count is not None] or [memoryview(data).cast("i").tolist().count(0)]
        if len(known) > 1:
            raise Misuse(f"there must be as many ids as clauses and lists of hints, but the counts are {sorted(known)}")
        rest = (cited, len(cited) >> 3, hint_sizes) if function is lib.frat_add_batch else ()
        self._call(function, known[0], names, data, len(data) >> 2, sizes, *rest)

    def original_batch(self, ids: Numbers | None, clauses: Lists) -> None:
        """`original` for many clauses in one call. Without `ids`, `original_lits`."""
        self._batch(lib.frat_original_batch, ids, clauses)

    def add_batch(self, ids: Numbers | None, clauses: Lists, hints: Lists | None = None) -> None:
        """`add` for many lemmas in one call. Without `ids`, `add_lits`."""
        self._batch(lib.frat_add_batch, ids, clauses, hints)

    def delete_batch(self, ids: Numbers | None, clauses: Lists) -> None:
        """`delete` for many clauses in one call. Without `ids`, `delete_lits`."""
        self._batch(lib.frat_delete_batch, ids, clauses)

    def finalize_batch(self, ids: Numbers, clauses: Lists) -> None:
        """`finalize` for many clauses in one call."""
        self._batch(lib.frat_finalize_batch, ids, clauses)

    def query(self, assumptions: Numbers = ()) -> None:
        """Open a query of an incremental solver. One of the three `conclude_` methods must follow."""
        self._call(lib.frat_query, data := LITS.pack(assumptions), len(data) >> 2)

    def conclude_unsat(self, failed: Numbers = (), hints: Numbers | None = None) -> None:
        """Answer that the query is unsatisfiable, already under these of its assumptions."""
        data, cited = LITS.pack(failed), b"" if hints is None else HINTS.pack(hints)
        self._call(lib.frat_conclude_unsat, data, len(data) >> 2, cited, len(cited) >> 3)

    def conclude_sat(self, model: Numbers) -> None:
        """Answer the query with a model."""
        self._call(lib.frat_conclude_sat, data := LITS.pack(model), len(data) >> 2)

    def conclude_unknown(self) -> None:
        """Close the query without an answer."""
        self._call(lib.frat_conclude_unknown)

    def wait(self) -> Report:
        """Wait until all that was logged is checked, and return the counts so far. Needs `check`."""
        report = c_void_p()
        try:
            self._call(lib.frat_wait, report)
            return read_report(report.value or 0)
        finally:
            lib.frat_report_free(report)

    def comment(self, text: str) -> None:
        """Write a comment of one line. It also tags the lemmas up to the next comment."""
        self._call(lib.frat_comment, c_string(text))

    def tag(self, tag: int) -> None:
        """Tag the next lemma, for `frat.stat`."""
        self._call(lib.frat_tag, IDS.one(tag))

    def flush(self) -> None:
        """Wait until every step so far is written, and checked if `check` is on."""
        self._call(lib.frat_flush)

    def close(self) -> None:
        """End the proof, and raise its first failure. Closing again does nothing."""
        with self._lock:
            self._handle.value = None
            # No bytecode runs between `map` taking the writer and closing it. So when a signal handler's `close`
            # finds it taken, the proof is complete, and the handler may end the process.
            for status in map(lib.frat_close, self._unclosed):
                if status:
                    raise last_error(status)

    def close_and_elaborate(
        self, cnf: Formula | None = None, lrat: Path | None = None, *, progress: OnProgress = None, **options: Any
    ) -> Report:
        """Close the proof, and `frat.elaborate` it. `options` add to those of the writer."""
        settings = {**self._options, **spelled(options), "cnf": None, DESCRIPTION: options.get(DESCRIPTION)}
        with c_options(settings):  # A bad option leaves the writer open.
            pass

        def prepare(inputs: Inputs) -> tuple[object, ...]:
            paths = inputs.formula(cnf), output(lrat)
            with self._lock:
                self._handle.value = None
            return paths

        def function(*arguments: object) -> int:
            for handle in self._unclosed:
                return int(lib.frat_close_and_elaborate(handle, *arguments))
            raise Misuse("the writer is closed")

        return call(function, prepare, progress, settings)

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            self.close()
        except Error:
            if kind is None:
                raise

    def __reduce__(self) -> str:
        raise TypeError("a frat.Writer cannot be copied or pickled")

    def __del__(self) -> None:
        if getattr(self, "_pid", None) == os.getpid():
            try:
                self.close()
            except Error as error:
                warnings.warn(f"an unclosed frat.Writer failed: {error}", RuntimeWarning, stacklevel=1)
