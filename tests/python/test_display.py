"""How results print, the progress bars, and the pictures of a proof."""

import re
import sys
from pathlib import Path

import matplotlib
import pytest
from conftest import ROOT
from pysat.solvers import Solver
from support import FIGURE, FIGURE_DRAT, follow_readme, pigeons, run

import frat
import frat.cubes

matplotlib.use("agg")


def test_a_large_result_prints_in_a_few_lines():
    formula = pigeons(7)
    refuted, satisfied = (frat.certify(Solver("g4", it, with_proof=True), it) for it in (formula, formula[1:]))
    assert "satisfiable=False, core=[[1, 2," in repr(refuted) and f"{len(refuted.core)} in all" in repr(refuted)
    assert "56 in all" in str(satisfied) and "verified=True" in repr(refuted.report)
    for result in refuted, satisfied, refuted.report, frat.Answer(True, [*range(1, 10**5)]):
        assert len(repr(result)) < 400 and len(result._repr_html_()) < 2000


def test_the_html_has_the_users_text_escaped():
    name = "<script>&\"'"
    Path(name).write_text("p cnf 1 9\n1 0\n-1 0\n")
    certificate = frat.solve(name, "kissat", lrat=name + ".lrat")
    outcome = frat.cubes.Outcome(False, 2, 0, report=certificate.report)
    for result in certificate, certificate.report, outcome:
        page = result._repr_html_()
        assert "&lt;script&gt;&amp;" in page and set(re.findall(r"</?(\w+)", page)) == {
            "table",
            "tr",
            "th",
            "td",
            "code",
        }
    assert "Certified: unsatisfiable" in certificate._repr_html_()


def test_progress_true_shows_a_bar(capsys):
    assert frat.elaborate(FIGURE_DRAT, FIGURE, progress=False).verified and capsys.readouterr().err == ""
    assert frat.elaborate(FIGURE_DRAT, FIGURE, progress=True).verified
    assert re.search(r"elaborating: +0%\|", capsys.readouterr().err)
    frat.cubes.solve(FIGURE, 1, "cadical {cnf} {proof}", "run", workers=1, progress=True)
    assert re.search(r"cubes: +0%\|.* 0/2", capsys.readouterr().err)


def test_stat_takes_its_cnf_as_the_program_does():
    report = frat.stat(FIGURE_DRAT, FIGURE)
    assert (
        report == frat.stat(FIGURE_DRAT, cnf=FIGURE) and report.core_clauses == len(report.profile.original_uses) == 8
    )
    assert report.profile.widths == {0: 1, 1: 2, 2: 1} and report.profile.timeline[0] == frat.Stretch(1, 1, 9)
    assert sum(size * count for size, count in report.profile.core_hints.items()) == report.core_hints
    assert set(report.profile.variable_uses) == {1, 2, 3, 4} and {report}


def test_the_example_of_the_docs_proves_both_sides():
    run(f"{sys.executable} '{ROOT}/python/examples/van_der_waerden.py'")
    assert [follow_readme(bundle) for bundle in ("w76", "w77")] == ["satisfiable", "unsatisfiable"]
    assert Path("profile.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_sums_the_uses_over_groups():
    report = frat.stat(FIGURE_DRAT, FIGURE)
    uses, name = report.profile.original_uses, r"_$\frac$"
    figure = report.plot({name: [1, 2, 2], "middle": range(3, 8)})
    figure.savefig("plot.png")
    [panel] = (panel for panel in figure.axes if "group" in panel.get_title())
    assert [label.get_text() for label in panel.get_yticklabels()] == [name, "middle", "(in no group)"]
    assert [bar.get_width() for bar in panel.patches] == [uses[1] + uses[2], sum(map(uses.get, range(3, 8))), uses[8]]
    with pytest.raises(ValueError, match="'all' has the number 0, but clauses are numbered from 1"):
        report.plot({"all": range(8)})
    with pytest.raises(ValueError, match=r"frat\.stat"):
        frat.elaborate(FIGURE_DRAT, FIGURE).plot()


@pytest.mark.parametrize("proof, cnf", [(b"", None), (FIGURE_DRAT, None), (["0"], [[2**31 - 1], [1 - 2**31]])])
def test_a_proof_without_lemmas_or_core_or_with_huge_variables_is_drawn(proof, cnf):
    figure = frat.stat(proof, cnf).plot()
    figure.canvas.draw()
    assert sum(text.get_text() == "no core" for panel in figure.axes for text in panel.texts) == (0 if cnf else 3)
