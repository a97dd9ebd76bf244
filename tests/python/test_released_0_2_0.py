"""Files that release 0.2.0 stored open whole. test_released.py checks their checksums, and runs the programs."""

import shutil
from pathlib import Path

import pytest
from conftest import ROOT

import frat
import frat.cubes

KEPT = ROOT / "tests" / "released"
# For each cube of the split run: its stored result, how its piece's name starts, and the lemmas that both have.
LEAVES = {
    (-1, -2): ("0/3", "9b6a", 26),
    (-1, 2): ("0/2", "69de", 18),
    (1, -2, -3): ("more-90/*", "ac5f", 18),
    (1, -2, 3): ("more-99/*", "ffd2", 13),
    (1, 2): ("more-4a/*", "63b0", 13),
}


@pytest.fixture(autouse=True)
def in_a_copy_of_the_files(in_a_folder_of_its_own):
    for folder in KEPT, KEPT / "0.2.0":
        shutil.copytree(folder / "files", ".", dirs_exist_ok=True)


def as_text(name, proof_format="text"):
    frat.cat(name, "out.text", proof_format=proof_format)
    return Path("out.text").read_text()


def answers(report):
    return report.queries, report.sat_answers, report.unsat_answers, report.unknown_answers


def only(pattern):
    [path] = Path("split-run").glob(pattern)
    return path


def resume(lrat, **options):
    return frat.cubes.solve("pigeons.cnf", "pigeons.icnf", "touch called {cnf} {proof}", "split-run", lrat, **options)


@pytest.mark.parametrize("name", ["text.frat", "binary.frat", "text.frat.zst", "binary.frat.zst"])
def test_frat_with_queries_opens(name):
    assert as_text(f"queries.{name}") == Path("queries.text.frat").read_text()
    report = frat.check_queries(f"queries.{name}", "queries.icnf", strict=1)
    assert (answers(report), report.steps, report.lemmas, report.warnings) == ((5, 1, 3, 1), 24, 2, ())
    assert frat.elaborate(f"queries.{name}").core_ids == (1, 2, 3, 4, 5)


@pytest.mark.parametrize("icnf", [None, "queries.icnf"])
def test_lidrup_opens(icnf):
    report = frat.check_queries("queries.lidrup", icnf)
    assert (answers(report), report.warnings) == ((5, 1, 3, 1), ())
    assert (report.steps, report.originals, report.hints_used, report.deletions) == (18, 5, 2, 1)


@pytest.mark.parametrize("query, counts", [(2, (4, 2, 3)), (4, (5, 4, 6)), (5, (5, 4, 5))])
def test_a_certificate_opens(query, counts):
    report = frat.check(f"certificates/{query}.cnf", f"certificates/{query}.lrat")
    assert (report.verified, report.warnings) == (True, ())
    assert (report.originals, report.lemmas, report.deletions) == counts


@pytest.mark.parametrize("name", ["xors.text.frat", "xors.binary.frat"])
def test_frat_with_xor_steps_opens(name):
    assert as_text(name) == Path("xors.text.frat").read_text()
    report = frat.elaborate(name, "xors.cnf", "out.xlrup", full=True, strict=1)
    assert (report.steps, report.xor_originals, report.xor_lemmas, report.core_xors) == (24, 2, 4, 2)
    assert (report.hints_used, report.hints_missing, report.warnings) == (5, 1, ())
    assert frat.check("xors.cnf", "out.xlrup").verified


def test_xlrup_opens():
    report = frat.check("xors.cnf", "xors.xlrup")
    assert (report.verified, report.steps, report.lemmas, report.warnings) == (True, 14, 2, ())
    assert (report.xor_originals, report.xor_lemmas) == (2, 4)


@pytest.mark.parametrize("name", ["swaps.text.frat", "swaps.binary.frat"])
def test_frat_with_sr_steps_opens(name):
    assert as_text(name) == Path("swaps.text.frat").read_text()
    report = frat.lint(name, "pigeons.cnf", strict=1)
    assert (report.verified, report.steps, report.lemmas, report.sr_lemmas, report.warnings) == (True, 112, 11, 7, ())


def test_frat_with_hinted_sr_steps_opens():
    report = frat.lint("swaps.hinted.frat", "pigeons.cnf", strict=2)
    assert (report.verified, report.steps, report.hints_used, report.sr_lemmas) == (True, 118, 14, 7)


@pytest.mark.parametrize("name", ["swaps.text.dsr", "swaps.binary.dsr"])
def test_dsr_opens(name):
    assert as_text(name, "drat-text") == Path("swaps.text.dsr").read_text()
    report = frat.elaborate(name, "pigeons.cnf", "out.lsr", full=True)
    assert (report.steps, report.sr_lemmas, report.warnings) == (11, 7, ())
    assert frat.check("pigeons.cnf", "out.lsr").verified


@pytest.mark.parametrize("name", ["swaps.text.lsr", "swaps.binary.lsr"])
def test_lsr_opens(name):
    assert as_text(name) == Path("swaps.text.lsr").read_text()
    report = frat.check("pigeons.cnf", name)
    assert (report.verified, report.lemmas, report.deletions, report.sr_lemmas) == (True, 14, 55, 7)


def test_the_proof_of_thread_writers_opens():
    assert [line for line in as_text("threads.frat").splitlines() if line[0] in "ad"] == [
        "a 9 -3 -4 0 l 5 1 8 0",
        "a 1033 -4 0 l 9 3 2 8 0",
        "d 9 -3 -4 0",
        "a 2057 3 0",
        "d 5 -1 -3 -4 0",
        "a 3081 0",
    ]
    report = frat.elaborate("threads.frat", "small.cnf", full=True, strict=1)
    assert (report.steps, report.finalized, report.hints_used, report.warnings) == (24, 10, 2, ())


@pytest.mark.parametrize("cube", LEAVES, ids=str)
def test_the_result_and_the_piece_of_a_cube_open(cube):
    result, piece, lemmas = LEAVES[cube]
    for path in only(f"results/{result}.lrat.zst"), only(f"pieces/{piece}*"):
        report = frat.check("split-run/formula.cnf", path, assumptions=cube)
        assert (report.verified, report.lemmas, report.warnings) == (True, lemmas, ())


def test_the_proofs_of_both_covers_open():
    assert frat.check("split-run/cover.cnf", "split-run/cover.lrat.zst").lemmas == 2
    assert frat.check([[-lit for lit in cube] for cube in LEAVES], only("results/more-a6/*")).lemmas == 4


@pytest.mark.parametrize("options", [{}, {"timeout": 600, "resplit": 1, "lrat_format": "binary"}], ids=str)
def test_a_split_run_resumes_without_its_solver(options):
    outcome = resume("out.lrat", **options)
    assert (outcome.cubes, outcome.reused) == (5, 5) and not Path("called").exists()
    report = frat.check("pigeons.cnf", "out.lrat")
    assert (report.verified, report.lemmas) == (True, 92)


def test_a_resumed_merge_keeps_the_stored_pieces():
    def pieces():
        return {path.name: path.stat().st_ino for path in Path("split-run/pieces").iterdir()}

    stored = pieces()
    with pytest.raises(frat.Cancelled):
        resume("out.lrat", progress=lambda progress: progress.phase != "copying")
    assert len(stored) == 5 and pieces() == stored
