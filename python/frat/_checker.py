"""Checking each answer of an incremental PySAT solver, for `Session` and for `frat.pysat.Solver`."""

from __future__ import annotations

import os
import weakref
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import groupby, islice
from typing import Any

from ._errors import Error, InvalidProof, Misuse
from ._formula import check_model, literals, read_formula
from ._history import OF_ALL_JOBS, OF_PROOFS, Evidence, History, Kind, flattened, tell
from ._inputs import Path
from ._options import keywords
from ._pysat import IncrementalSolver, ProofReader, beyond_clauses
from ._warnings import warn
from ._writer import Writer

_OF_CHECK = {"deletions", "rup_only", "strict"}
_OF_LOG = {"compress", "proof_format"}
_ADVICE = {
    "bundle": "`save` writes the bundle of one answer",
    "certificates": "`save` writes the bundle of one answer, and `frat.check_queries` the certificates of a `log`",
    "core": "an answer has its failed assumptions, and `frat.certify` finds the clauses of a core",
    **dict.fromkeys(_OF_LOG, "it applies to a `log`"),
}


def _warn_of_unused(options: dict[str, Any], has_log: bool) -> None:
    used = _OF_CHECK | OF_PROOFS | OF_ALL_JOBS | (_OF_LOG if has_log else set())
    for name in options:
        if name not in used and (name, options[name]) != ("proof_format", "none"):
            advice = f"; {_ADVICE[name]}" if name in _ADVICE else ""
            warn(f"the option `{name}` has no effect on a session{advice}")
    if has_log and str(options.get("proof_format")).startswith(("drat", "dpr", "none")):
        warn(f"the `log` cannot hold the queries under the proof_format {options['proof_format']!r}")


class Checker:
    """Follows a solver that holds `formula`. Once it has refused an answer, it refuses all later ones."""

    def __init__(
        self, solver: IncrementalSolver, formula: Any, log: Path | int | None, options: dict[str, Any]
    ) -> None:
        self._options = keywords(options)
        if taken := {"cnf", "assumptions", "check", "lrat"} & self._options.keys():
            raise Misuse(f"a session does not take the option `{min(taken)}`")
        if isinstance(log, bool):
            raise TypeError("`log` takes the path of a file, and not True or False")
        clauses, self._atmosts = read_formula(formula)
        self._history, self._proof = History(self._options), ProofReader(solver)
        self._history.append(Kind.ORIGINALS, flattened(clauses))
        self._shelve_history = weakref.finalize(self, self._history.shelve)
        self._shelve_history.atexit = False
        # How many clauses the solver has been given.
        self.clauses, self._queries = len(clauses), 0
        self._failure: Exception | None = None
        # A second try writes the log again from its start, which a pipe or a descriptor does not allow.
        is_stream = isinstance(log, int) or (log is not None and _is_stream(log))
        self._log = log if log is None or isinstance(log, int) or is_stream else os.path.abspath(log)
        self._start(is_last_try=is_stream or "deletions" in self._options)
        _warn_of_unused(self._options, has_log=log is not None)

    def _start(self, is_last_try: bool) -> None:
        """Opens a writer that checks, and tells it the history.

        The first try honours deletions, and accepts no RAT step. A lemma that needs a deleted clause might pass as a
        RAT step, and would then bar later clauses and assumptions. The last try ignores deletions, and accepts RAT
        steps.
        """
        self._is_last_try = is_last_try
        options = {"deletions": "ignore", **self._options} if is_last_try else {**self._options, "rup_only": True}
        self._deletions = options.get("deletions", "honour")
        if self._log is None:
            options["proof_format"] = "none"
        self._writer = Writer(self._log, check="sync", **options)
        for event in self._history.read(self._history.size):
            tell(self._writer, *event)

    def usable(self, numbers: Iterable[int], name: str) -> list[int]:
        """The literals of a clause or of assumptions, unless they or an earlier failure forbid to go on."""
        lits = literals(numbers)
        if self._failure:
            raise self._failure
        if 0 in lits or -(1 << 31) in lits:
            raise Misuse(f"0 and -2147483648 name no variable, and cannot be in {name}")
        return lits

    def add_clause(self, clause: Iterable[int]) -> list[int]:
        """Returns the literals, which the caller must give to the solver."""
        lits = self.usable(clause, "the clause")
        try:
            self._writer.original_lits(lits)
        except Error as error:
            self._failure = error
            raise
        self._history.append(Kind.ORIGINALS, array("i", [*lits, 0]))
        self.clauses += 1
        return lits

    def _take(self, kind: Kind, numbers: array[int]) -> None:
        self._history.append(kind, numbers)
        tell(self._writer, kind, numbers)

    @contextmanager
    def query(self, assumptions: list[int]) -> Iterator[None]:
        """The block must give one answer, by a `conclude_` method. Any exception in it ends the session."""
        # If the check is interrupted, it is unknown how much of the proof the checker has seen.
        self._failure = Misuse(f"the check of query {self._queries + 1} was interrupted")
        self._assumptions = assumptions
        try:
            self._take(Kind.QUERY, array("i", assumptions))
            yield
            if self._log is not None:
                self._writer.flush()
        except Exception as error:
            self._failure = error
            self._close_writer()
            raise
        self._failure = None
        self._queries += 1

    def _evidence(self, assumptions: list[int], model: array[int] | None) -> Evidence:
        history, has_atmosts = self._history, bool(self._atmosts)
        return Evidence(history, history.size, tuple(assumptions), model, self._deletions, has_atmosts)

    def conclude_unknown(self) -> None:
        self._take(Kind.UNKNOWN, array("i"))

    def conclude_sat(self, model: list[int]) -> Evidence:
        """A model rests on no lemma, so the proof is left for the next refutation."""
        numbers = array("i", model)
        tell(self._writer, Kind.MODEL, numbers)
        if self._atmosts:
            check_model(model, [], self._atmosts)
        # Models are large, and only a second try that has to write the log again needs them.
        is_needed = self._log is not None and not self._is_last_try
        self._history.append(*((Kind.MODEL, numbers) if is_needed else (Kind.UNKNOWN, array("i"))))
        return self._evidence(self._assumptions, numbers)

    def conclude_unsat(self, failed: list[int]) -> Evidence:
        events = self._refutation(failed)
        try:
            try:
                for event in events:
                    self._take(*event)
            except InvalidProof:
                if self._is_last_try:
                    raise
                # CaDiCaL brings back deleted clauses without a word in its DRAT. The check starts again, once.
                for event in events:
                    self._history.append(*event)
                self._close_writer()
                self._start(is_last_try=True)
        except (InvalidProof, NotImplementedError) as error:
            if self._atmosts:
                raise beyond_clauses(error) from error
            raise
        return self._evidence(failed, None)

    def _refutation(self, failed: list[int]) -> Iterator[tuple[Kind, array[int]]]:
        """The new steps of the solver's proof, and then the answer."""
        # Glucose and its kin write an empty clause after each refutation, even one that needs its assumptions. And a
        # writer without ids must begin with an original, so the steps are left out while the formula is empty.
        steps = (step for step in self._proof.new_steps() if step[1] and self.clauses)
        for is_deletion, run in groupby(steps, key=lambda step: step[0]):
            while lits := flattened(clause for _, clause in islice(run, 4096)):
                yield Kind.DELETIONS if is_deletion else Kind.LEMMAS, lits
        yield Kind.FAILED, array("i", failed)

    def _close_writer(self) -> None:
        # The writer checks each call, so its failure has been raised before.
        with suppress(Error):
            self._writer.close()

    def close(self) -> None:
        """Raises only if the rest of the log cannot be written."""
        has_failed, self._failure = self._failure is not None, Misuse("the session is closed")
        self._shelve_history()
        if has_failed or self._log is None:
            self._close_writer()
        else:
            self._writer.close()


def _is_stream(log: Path) -> bool:
    name = os.fsdecode(log)
    return (
        name == "-" or name.startswith(("/dev/fd/", "/dev/std")) or (os.path.exists(name) and not os.path.isfile(name))
    )
