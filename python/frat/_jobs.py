"""Whole jobs. Each returns a report or raises a `frat.Error`, and stops on Ctrl-C.

An input is a path, bytes or an open file. A formula may also be a list of clauses, and a proof a list of lines.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ._abi import lib
from ._arrays import IDS, Numbers
from ._errors import NoRefutation
from ._inputs import Formula, Inputs, Path, Proof, output
from ._options import OpenFile, c_strings
from ._progress import OnProgress
from ._report import Report
from ._runner import run


def call(
    function: Any, arguments: Callable[[Inputs], tuple[object, ...]], progress: OnProgress, options: dict[str, Any]
) -> Report:
    with Inputs(options.get("tmpdir")) as inputs:
        values = arguments(inputs)
        settings = {**options, "cnf": inputs.formula(options.get("cnf"))}
        return run(function, values, settings, progress, open_files=inputs.open_files)


def elaborate(
    proof: Proof,
    cnf: Formula | None = None,
    lrat: Path | None = None,
    *,
    then: Iterable[tuple[Formula, Proof]] = (),
    progress: OnProgress = None,
    **options: Any,
) -> Report:
    """Verify FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR, XLRUP or a PalRUP folder, and write trimmed LRAT.

    Without `cnf`, the originals of a FRAT proof are the formula. `then` lists further stages, each as its CNF and its
    proof: `proof` leads to the first of those CNFs, and the last proof refutes. With `axioms=`, the refutation may
    depend on the axioms in that file. The report's `core_axioms` then counts them, and its `verified` is False.
    """
    if not (stages := list(then)):
        return call(lib.frat_elaborate, lambda it: (it.proof(proof), it.formula(cnf), output(lrat)), progress, options)
    if not all(isinstance(stage, (tuple, list)) and len(stage) == 2 for stage in stages):
        raise TypeError("`then` takes a list of pairs, such as then=[(cnf2, proof2)]")

    def arguments(inputs: Inputs) -> tuple[object, ...]:
        proofs, cnfs = [inputs.proof(proof)], [inputs.formula(cnf)]
        for number, (later_cnf, later_proof) in enumerate(stages, 2):
            cnfs.append(inputs.formula(later_cnf, f"<cnf {number}>"))
            proofs.append(inputs.proof(later_proof, f"<proof {number}>"))
        return c_strings(proofs), c_strings(cnfs), len(proofs), output(lrat)

    return call(lib.frat_elaborate_stages, arguments, progress, options)


def try_outputs(options: dict[str, Any]) -> Report:
    """Raises at once what `elaborate` with these options would raise only after hours of solving, or gives its
    warnings.

    A job opens its outputs before its work, and one that refutes nothing then leaves them as they were.
    """
    try:
        return elaborate(b"", [[1]], **options)
    except NoRefutation as error:
        return error.report


def check(cnf: Formula, lrat: Proof, *, progress: OnProgress = None, **options: Any) -> Report:
    """Check that LRAT, LPR, LSR or XLRUP refutes the formula, together with the clauses of the file `axioms=`."""
    return call(lib.frat_check, lambda it: (it.formula(cnf), it.proof(lrat)), progress, options)


def check_queries(log: Proof, icnf: Proof | None = None, *, progress: OnProgress = None, **options: Any) -> Report:
    """Check every answer in a writer's log, LIDRUP or IDRUP. With `icnf` or `cnf=`, also that it is about that
    input."""

    def paths(inputs: Inputs) -> tuple[object, ...]:
        return inputs.proof(log, "<log>"), None if icnf is None else inputs.proof(icnf, "<icnf>")

    return call(lib.frat_check_queries, paths, progress, options)


def check_model(
    cnf: Formula, solution: Proof | Iterable[int], *, progress: OnProgress = None, **options: Any
) -> Report:
    """Check that a solver's `v` lines, MiniSat's result file or a list of literals satisfies the formula.

    A CNF that may have lost clauses is refused. With `relaxed=True`, a header that promises too many is excused.
    """
    return call(lib.frat_check_model, lambda it: (it.formula_of_model(cnf), it.solution(solution)), progress, options)


def lint(proof: Proof, cnf: Formula | None = None, *, progress: OnProgress = None, **options: Any) -> Report:
    """Check every step forward. It raises the first fault, whose `report.faults` lists more."""
    return call(lib.frat_lint, lambda it: (it.proof(proof), it.formula(cnf)), progress, options)


def from_drat(cnf: Formula, drat: Proof, frat: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Turn DRAT or DPR into FRAT without hints."""
    return call(lib.frat_from_drat, lambda it: (it.formula(cnf), it.proof(drat), output(frat)), progress, options)


def from_pr(cnf: Formula, dpr: Proof, frat: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Turn DPR into FRAT in which every PR step has become RAT steps."""
    return call(lib.frat_from_pr, lambda it: (it.formula(cnf), it.proof(dpr), output(frat)), progress, options)


def strip(frat: Proof, out: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Copy a FRAT or LRAT proof without its hints."""
    return call(lib.frat_strip, lambda it: (it.proof(frat), output(out)), progress, options)


def refrat(proof: Proof, out: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Verify a proof, and write it as trimmed FRAT with all hints. DRAT and LRAT need `cnf=`."""
    return call(lib.frat_refrat, lambda it: (it.proof(proof), output(out)), progress, options)


def to_cnf(frat: Proof, out: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Write the originals of a FRAT proof as DIMACS."""
    return call(lib.frat_to_cnf, lambda it: (it.proof(frat), output(out)), progress, options)


def cat(proof: Proof, out: Path, *, progress: OnProgress = None, **options: Any) -> Report:
    """Copy a proof in the format that `proof_format=` names."""
    return call(lib.frat_cat, lambda it: (it.proof(proof), output(out)), progress, options)


def stat(proof: Proof, cnf: Formula | None = None, *, progress: OnProgress = None, **options: Any) -> Report:
    """Describe a proof and its core, and rank its tags by their lemmas without hints. DRAT's core needs `cnf`.

    The report's `profile` has the distributions behind its counts, and its `plot()` draws them.
    """
    return call(lib.frat_stat, lambda it: (it.proof(proof),), progress, {**options, "cnf": cnf})


def merge(
    cnf: Formula,
    cover_cnf: Formula,
    cover_lrat: Proof,
    parts: Iterable[Path],
    lrat: Path | None = None,
    *,
    progress: OnProgress = None,
    **options: Any,
) -> Report:
    """Merge the derivations of cubes into one verified refutation. `frat.cubes` does all the steps.

    `cover_cnf` has one clause for each cube, its negation, and `cover_lrat` refutes that. `parts`
    has, in the same order, the LRAT that `elaborate` wrote with each cube as its `assumptions`.
    """
    rest = (names := c_strings(parts), len(names), output(lrat))
    return call(
        lib.frat_merge,
        lambda it: (it.formula(cnf), it.formula(cover_cnf), it.proof(cover_lrat), *rest),
        progress,
        options,
    )


def lift(
    cnf: Formula,
    part: Proof,
    lrat: Path | OpenFile | None = None,
    first_id: int = 0,
    deleted: Numbers = (),
    *,
    progress: OnProgress = None,
    **options: Any,
) -> Report:
    """Verify the derivation of the cube `assumptions=`, and write it as a piece of a merged proof, as frat.h says."""
    rest = (output(lrat), IDS.one(first_id), data := IDS.pack(deleted), len(data) >> 3)
    return call(lib.frat_lift, lambda it: (it.formula(cnf), it.proof(part), *rest), progress, options)
