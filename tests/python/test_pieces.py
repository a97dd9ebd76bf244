"""Axioms, stages and `cnf-out`, in Python and with real solvers."""

import io
import shutil
from pathlib import Path

import pytest
from conftest import ROOT
from support import FIGURE, FIGURE_DRAT, pigeons, random_formula, run, write_cnf

import frat
import frat.cubes

CHECK_AXIOMS = f"python3 '{ROOT}/c-examples/ramsey/check_axioms.py' ramsey.cnf axioms.cnf"


def test_stages_may_be_lists_bytes_and_open_files():
    later = [*FIGURE[1:], [1, 2, -3, 4], [1, 2, -3, -4]]
    stages = [(FIGURE, b""), (later, io.StringIO("\n".join(["1 2 -3 0", *FIGURE_DRAT])))]
    assert frat.elaborate([], FIGURE, "p.lrat", then=iter(stages)).verified
    assert frat.check(FIGURE, "p.lrat").verified
    with pytest.raises(frat.InvalidProof, match=r"<cnf 2>: stage 2 uses its clause 1 \(1 2 -3\), .* end of <proof>"):
        frat.elaborate([], FIGURE[1:], then=[(FIGURE, FIGURE_DRAT)])
    with pytest.raises(TypeError, match="list of pairs"):
        frat.elaborate([], FIGURE, then=("pre.cnf", "p.drat"))


def test_a_conditional_refutation_is_not_verified():
    proof = ["c a witness", "t 1 2 -3 0", *FIGURE_DRAT]
    report = frat.elaborate(proof, FIGURE[1:], "p.lrat", axioms="axioms.cnf", cnf_out="out.cnf")
    assert (report.verified, report.core_axioms) == (False, 1)
    assert Path("axioms.cnf").read_text() == "p cnf 4 1\nc a witness\n1 2 -3 0\n"
    assert frat.check(FIGURE[1:], "p.lrat", axioms="axioms.cnf").core_axioms == 1
    assert frat.check("out.cnf", "p.lrat").verified
    with pytest.raises(frat.Misuse, match="refuses the option `axioms`"):
        frat.solve(FIGURE, "kissat", axioms="axioms.cnf")
    with pytest.raises(frat.Misuse, match="refuses the option `axioms`"):
        frat.cubes.solve(FIGURE, 1, "kissat {cnf} {proof}", "run", axioms="axioms.cnf")


@pytest.mark.parametrize("seed", range(6))
def test_cadical_preprocesses_for_another_solver(seed):
    write_cnf(random_formula(seed, 120, 4.8) if seed else pigeons(6))
    proof_format = ["", "--lrat", "--frat=1"][seed % 3]
    run(f"cadical -q -P3 -c 0 {proof_format} -o pre.cnf f.cnf pre.proof; test -s pre.cnf")
    for solver in "kissat", "cadical --lrat":
        run(f"{solver} -q pre.cnf p.proof", 20)
        assert frat.elaborate("pre.proof", "f.cnf", "p.lrat", then=[("pre.cnf", "p.proof")]).verified
        assert frat.check("f.cnf", "p.lrat").verified


@pytest.mark.parametrize("sizes", ["3 4 9", "3 5 14"])
def test_the_ramsey_propagator_leaves_axioms_that_follow_from_their_notes(sizes):
    assert run(f"ramsey-3.0 {sizes} .", 20).endswith("s CONDITIONALLY VERIFIED\n")
    used = frat.check("ramsey.cnf", "proof.lrat", axioms="axioms.cnf").core_axioms
    assert used > 0 and run(CHECK_AXIOMS) == f"all {used} axioms are right\n"
    assert frat.check("formula.cnf", "proof.lrat").verified
    if shutil.which("cake_lpr"):
        assert run("CML_HEAP_SIZE=256 CML_STACK_SIZE=64 cake_lpr formula.cnf proof.lrat") == "s VERIFIED UNSAT\n"


def test_the_ramsey_script_refuses_wrong_axioms():
    assert run("ramsey-3.0 3 4 8 .", 10) == "s SATISFIABLE\n"
    for axiom, status in [("c swap 0 1\n-2 8", 0), ("c swap 0 1\n2 -8", 1), ("c swap 0 2\n-2 8", 1), ("-2 8", 1)]:
        Path("axioms.cnf").write_text(f"p cnf 28 1\n{axiom} 0\n")
        run(CHECK_AXIOMS, status)
    Path("axioms.cnf").write_text("p cnf 28 1\nc swap 0 1\n-2 8 0\n")
    run(f"echo 2 0 >>ramsey.cnf; {CHECK_AXIOMS}", 1)


def test_a_cube_run_writes_its_formula_or_warns():
    run(f"echo >>{write_cnf(pigeons(4))}")
    line = "python3 -m frat.cubes f.cnf --split 1 --solver 'kissat {cnf} {proof}' --run-dir run --lrat p.lrat"
    assert "f.cnf: line 47: the line is blank; cake_lpr refuses" in run(line)
    assert "warning" not in run(f"{line} --cnf-out out.cnf")
    assert Path("out.cnf").read_text() + "\n" == Path("f.cnf").read_text()
    assert frat.check("out.cnf", "p.lrat").verified
    assert "also an input" in run(f"{line} --cnf-out f.cnf", 2)
