import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from support import FIGURE, FIGURE_DRAT, write_cnf

import frat


def test_inputs_may_be_paths_or_data():
    Path("p.drat").write_text("\n".join(FIGURE_DRAT))
    for cnf in write_cnf(FIGURE), Path("f.cnf"), Path("f.cnf").read_bytes(), FIGURE, np.array(FIGURE):
        for proof in "p.drat", Path("p.drat").read_bytes(), FIGURE_DRAT:
            assert frat.elaborate(proof, cnf, "p.lrat").core_clauses == 8
            assert frat.check(cnf, Path("p.lrat").read_bytes()).verified


def test_inputs_may_be_open_files():
    frat.refrat(FIGURE_DRAT, "p.frat", cnf=FIGURE)
    with open("p.frat", "rb") as proof, open(write_cnf(FIGURE)) as cnf:
        assert frat.elaborate(proof, cnf).verified


def test_the_conversions_chain():
    frat.from_pr(FIGURE, FIGURE_DRAT, "a")
    frat.from_drat(FIGURE, FIGURE_DRAT, "b.zst")
    frat.refrat("b.zst", "c")
    frat.strip("c", "d")
    frat.cat("d", "e", proof_format="text")
    frat.to_cnf("e", "f.cnf")
    assert frat.lint("c", "f.cnf", strict=2).verified and frat.elaborate("a").verified
    assert Path("e").read_text().startswith("o 1 ") and frat.stat("e").ranking[0].unhinted > 0


def test_errors_have_their_class_and_place():
    with pytest.raises(frat.InvalidProof, match=r"^<proof>: line 2: ") as caught:
        frat.elaborate(["c nothing yet", "0"], FIGURE)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.clause, error.report.lemmas) == ("<proof>", 2, 9, 1)
    for kind, job in [
        (frat.NoRefutation, lambda: frat.elaborate([], FIGURE)),
        (frat.Malformed, lambda: frat.elaborate(["1 x 0"], FIGURE)),
        (TypeError, lambda: frat.elaborate([[1], []], FIGURE)),
        (TypeError, lambda: frat.elaborate(FIGURE_DRAT, FIGURE, core=True)),
        (frat.IoError, lambda: frat.elaborate("absent", FIGURE)),
        (frat.Misuse, lambda: frat.elaborate(FIGURE_DRAT, [[1, 0]])),
        (frat.Misuse, lambda: frat.elaborate("p\0", FIGURE)),
        (frat.OutOfRange, lambda: frat.elaborate(FIGURE_DRAT, [[2**32 + 1]])),
        (frat.LimitExceeded, lambda: frat.elaborate(FIGURE_DRAT, FIGURE, memory_limit=100)),
        (frat.Cancelled, lambda: frat.elaborate(FIGURE_DRAT, FIGURE, progress=lambda _: False)),
    ]:
        with pytest.raises(kind):
            job()


def test_progress_comes_on_the_callers_thread():
    seen = set()
    frat.elaborate(FIGURE_DRAT, FIGURE, "p.lrat", progress=lambda at: seen.add((at.phase, threading.get_ident())))
    assert seen == {(phase, threading.get_ident()) for phase in ("reading", "elaborating", "writing")}


def test_ctrl_c_stops_a_job_that_would_never_end():
    reader, _end = os.pipe()
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        frat.elaborate(f"/dev/fd/{reader}", FIGURE, "p.lrat")
    assert os.listdir() == []


def test_lrat_is_trimmed_and_its_core_has_clause_numbers(tmp_path):
    formula = [[2, 3], [1], [-2, 3], [-1]]
    report = frat.elaborate(["90 3 0 1 3 0", "70 0 2 4 0"], formula, tmp_path / "p.lrat", shrink=True)
    assert report.core_ids == (2, 4) and (tmp_path / "p.lrat").read_text() == "4 d 1 3 0\n5 0 2 4 0\n"
    assert frat.stat(tmp_path / "p.lrat").core_depth == 1
