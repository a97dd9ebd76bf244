"""The first phase of a run: putting the formula and the cubes into the folder. Also opening a folder that has them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from .. import _inputs
from .._errors import InvalidProof, Malformed, Misuse, NoRefutation, escaped
from .._jobs import check_model, elaborate, from_drat, to_cnf
from .._options import OpenFile
from ._cover import does_not_cover
from ._files import digest, digest_of_open_file, make_folder, move_into_place
from ._folder import Input, Manifest, RunFolder, Shard, hash_of_cover, read_manifest, write_cover
from ._gaps import evident_gap, uncovered
from ._journal import read_splits, remove_attempts
from ._leaves import Leaves
from ._split import Cube, read_cubes, split, tidy

Cubes = _inputs.Path | int | Iterable[Iterable[int]]


def prepare(
    root: Path,
    work: Path,
    cnf: _inputs.Formula,
    cubes: Cubes,
    *,
    complete: bool,
    relaxed: object,
    may_be_checked: bool = False,
) -> tuple[RunFolder, tuple[str, ...]]:
    """Ties the folder to this formula and these cubes, unless it holds the results of others. Also returns warnings.

    `may_be_checked` says that the user will have an LRAT, and no other formula than `cnf` to give cake_lpr with it.
    """
    formula = work / "formula.cnf"
    with _inputs.Inputs(work) as inputs:
        given = inputs.lasting_formula(cnf)
        _write_tidy_copy(given, formula)
        described, warnings = _describe(given, relaxed), _warnings_of_elaborating(given) if may_be_checked else ()
    if isinstance(cubes, int):
        cubes = split(formula, cubes)
    listed = tidy(read_cubes(cubes) if isinstance(cubes, (str, os.PathLike)) else cubes)
    manifest = Manifest(digest(formula).hex(), hash_of_cover(listed), len(listed), input=described)
    stored = _stored_manifest_of_same_run(root, manifest)
    # A run that was completed once stays so, with the very cubes for which it may have results.
    added = _stored_added_cubes(RunFolder(root, stored or replace(manifest, input=None), listed))
    if not added and complete:
        added = list(uncovered(listed))
    elif not added and (gap := evident_gap(listed)) is not None:
        raise does_not_cover(gap)
    folder = RunFolder(root, replace(manifest, added=hash_of_cover(added) if added else None), listed + added)
    if stored is None:
        remove_attempts(folder)
    drafts = {folder.formula: formula, folder.cover: write_cover(work / "cover.cnf", listed)}
    drafts |= {folder.added: write_cover(work / "added.cnf", added)} if added else {}
    # The manifest comes last, so that a shard which finds the manifest finds the other files too.
    drafts[root / "run.json"] = work / "run.json"
    (work / "run.json").write_text(folder.manifest.as_json())
    make_folder(folder.results)
    for target, draft in drafts.items():
        # Shards may be reading the file, and on NFS they would fail if it were replaced.
        if not (target.exists() and digest(target) == digest(draft)):
            move_into_place(draft, target)
    return folder, warnings


def open_prepared(root: Path) -> RunFolder:
    """Only reads the folder."""
    if (manifest := read_manifest(root)) is None:
        raise Misuse(f"{escaped(root)}: this is no folder of a run, or its run.json is damaged; `prepare` makes it")
    folder = RunFolder(root, manifest)
    if manifest.input is None and (added := _stored_added_cubes(folder)):
        return RunFolder(root, manifest, [*folder.roots(Shard())[0].values(), *added])
    return folder


def _write_tidy_copy(cnf: _inputs.Formula, copy: Path) -> None:
    """The library's reader makes of any DIMACS one that every solver reads, with the same clause numbers."""
    from_drat(cnf, b"", originals := copy.with_name("originals.frat"))
    to_cnf(originals, copy, input_format="frat-binary")
    originals.unlink()


def _describe(cnf: _inputs.Formula, relaxed: object) -> Input:
    # The header of the tidy copy is always right, and so cannot show that clauses were lost. Checking the empty model
    # against the user's own file does show it: a file that may have lost clauses is `Malformed`.
    loss = None
    try:
        with suppress(InvalidProof):
            check_model(cnf, [], relaxed=relaxed)
    except Malformed as error:
        loss = str(error)
    if isinstance(cnf, OpenFile):
        name = None if cnf.startswith(b"<") else os.path.basename(os.fsdecode(cnf))
        return Input(name, digest_of_open_file(cnf.file).hex(), loss)
    assert isinstance(cnf, str), "a lasting formula is an open file or the name of a file"
    return Input(os.path.basename(cnf), digest(Path(cnf)).hex(), loss)


def _warnings_of_elaborating(cnf: _inputs.Formula) -> tuple[str, ...]:
    """What the library says of the user's own file when it writes LRAT. The merge reads only the tidy copy."""
    try:
        return elaborate(b"", cnf, os.devnull, input_format="frat-binary").warnings
    except NoRefutation as error:
        return error.report.warnings


def _stored_manifest_of_same_run(root: Path, manifest: Manifest) -> Manifest | None:
    """Each result is sealed with its own question, so a damaged manifest loses nothing, and counts as none."""
    stored = read_manifest(root)
    if stored is None or (stored.formula, stored.cubes) == (manifest.formula, manifest.cubes):
        return stored
    if any(root.glob("results/*/*")) or (stored.formula != manifest.formula and (root / "model.txt").exists()):
        other = "another formula" if stored.formula != manifest.formula else "other cubes"
        raise Misuse(f"{escaped(root)}: this folder holds a run of {other}; remove it, or name a new one")
    return None


def _stored_added_cubes(folder: RunFolder) -> list[Cube]:
    """The cubes with which the run in this folder was completed, as far as the folder tells."""
    manifest = folder.manifest
    if manifest.added is not None:
        with suppress(OSError):
            return list(RunFolder(folder.root, manifest).roots(Shard())[0].values())[manifest.count :]
        return list(uncovered(folder.roots(Shard())[0].values()))
    # Release 0.2.0 did not record these cubes. But it made a folder for unlisted cubes only after it had either proved
    # the cover of the listed cubes, or had completed them.
    is_completed = any(folder.results.glob("more-*")) and not folder.cover_result(manifest.cubes).path.exists()
    return _added_by_release_0_2_0(folder) if manifest.input is None and is_completed else []


def _added_by_release_0_2_0(folder: RunFolder) -> list[Cube]:
    """That release completed the leaves as they were when the run was last resumed, that is, after some of the
    splits."""
    listed, splits = list(folder.roots(Shard())[0].values()), read_splits(folder)

    is_tree = True

    def first_literal(rests: list[Cube]) -> int:
        """The branching rule of that release."""
        nonlocal is_tree
        is_tree = is_tree and all(abs(rest[0]) == abs(rests[0][0]) for rest in rests)
        return rests[0][0]

    best: tuple[int, list[Cube]] | None = None
    for count in (0, *range(len(splits), 0, -1)):
        added = list(
            uncovered(Leaves(folder, splits=dict(islice(splits.items(), count))).cubes.values(), first_literal)
        )
        # For the leaves of a decision tree, the splits make no difference.
        if is_tree or not splits:
            return added
        leaves = Leaves(RunFolder(folder.root, folder.manifest, listed + added), splits=splits)
        if not (missing := len(leaves.cubes) - len(leaves.with_files())):
            return added
        best = min(best or (missing, added), (missing, added))
    return best[1] if best else []
