"""`frat solve` and `frat.solve` with real solvers. tests/suite/solving.rs has the solvers that misbehave."""

import io
import json
import os
import shutil
import signal
import threading
from pathlib import Path

import pysat.solvers
import pytest
from support import FIGURE, pigeons, random_formula, run, wait_until, write_cnf

import frat

SOLVERS = [
    "kissat",
    "kissat --no-binary {cnf} {proof}",
    "kissat-frat --frat={proof} {cnf}",
    "cadical",
    "cadical --frat=1",
    "cadical --frat=2 --no-binary",
    "cadical --lrat",
    "minisat-core -verb=0 -frat={proof} {cnf} /dev/stdout",
    "minisat-simp -verb=0 -frat={proof} {cnf} /dev/stdout",
    "cryptominisat5",
]


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_gets_the_right_answer_certified(solver):
    if not shutil.which(solver.split()[0]):
        pytest.skip(f"{solver} is not on PATH")
    answers = set()
    for formula in [[], [[]], [[1], [-1]], pigeons(7), *(random_formula(seed, 100, 4.3) for seed in range(8))]:
        certificate = frat.solve(formula, solver, "p.lrat")
        assert certificate.satisfiable == ([] not in formula and pysat.solvers.Solver("glucose4", formula).solve())
        answers.add(certificate.satisfiable)
        if certificate.satisfiable:
            assert all(set(clause) & set(certificate.model) for clause in formula) and certificate.lrat is None
        else:
            assert frat.check(formula, certificate.lrat).verified
            assert certificate.core == [formula[number - 1] for number in certificate.report.core_ids] != []
            Path("p.lrat").unlink()
    assert answers == {True, False}


@pytest.mark.parametrize("solver", ["kissat", "cadical --lrat", "cadical --frat=1"])
def test_assumptions_bind_the_solver(solver):
    formula = pigeons(5)[1:]
    assert frat.solve(formula, solver, assumptions=[-1]).satisfiable
    assert not frat.solve(formula, solver, "p.lrat", assumptions=[1], strict=1).satisfiable
    assert frat.check(formula, "p.lrat", assumptions=[1]).verified


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2 if hasattr(os, "sched_getaffinity") else False, reason="one core")
@pytest.mark.parametrize("solver", ["cadical", "cadical --frat=2"])
def test_hints_are_found_while_the_solver_runs(solver):
    line = f"frat solve {write_cnf(pigeons(8))} --verify --json -- sh -c '{solver} $0 $1; sleep .5'"
    # On a busy machine the searcher may get no turn in one run.
    wait_until(lambda: json.loads(run(line, 20))["hints_found_ahead"] > 0)
    assert json.loads(run(line.replace("--json", "--json --search-ahead off"), 20))["hints_found_ahead"] == 0


def test_formulas_and_solvers_come_in_any_form():
    run(f"xz -k {write_cnf(FIGURE)}")
    Path("my solver").symlink_to(shutil.which("kissat"))
    for formula in "f.cnf.xz", Path("f.cnf").read_bytes(), io.StringIO(Path("f.cnf").read_text()), iter(FIGURE):
        assert frat.solve(formula, ["kissat", Path("-q")]).core == FIGURE
    assert frat.solve(FIGURE, Path("my solver").absolute()).report.verified


def test_no_answer_is_an_error_that_says_why():
    for solver, settings, error, words in [
        ("kissat --conflicts=10", {}, frat.NoRefutation, "the solver gave up"),
        ("kissat", {"timeout": 0.1}, frat.NoRefutation, "timed out after 0.1 seconds"),
        ("kissat --nonsense", {}, frat.NoRefutation, "status 1: .*invalid .*option"),
        ("./absent", {}, frat.IoError, "cannot run the solver"),
        ("kissat", {"timeout": -1}, frat.Misuse, "timeout"),
        ("kissat", {"cnf": "f.cnf"}, frat.Misuse, "does not take the option `cnf`"),
        ("", {}, frat.Misuse, "empty"),
        ("'kissat", {}, frat.Misuse, "cannot be split"),
    ]:
        with pytest.raises(error, match=words):
            frat.solve(pigeons(12), solver, "p.lrat", **settings)
    assert not Path("p.lrat").exists()


def test_ctrl_c_ends_the_solver():
    def interrupt():
        wait_until(Path("pid").exists)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        frat.solve(FIGURE, ["sh", "-c", "echo $$ >new; mv new pid; exec sleep 999"])
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)
