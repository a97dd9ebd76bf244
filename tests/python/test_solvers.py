"""Real CaDiCaL with the tracer, and MiniSat with the patch."""

import shutil
from pathlib import Path

import pytest
from support import pigeons, random_formula, run, write_cnf

import frat

COMMANDS = {
    "cadical-2.1": "cadical-frat-2.1 f.cnf p.lrat p.frat",
    "cadical-3.0": "cadical-frat-3.0 f.cnf p.lrat p.frat",
    "minisat-core": "minisat-core f.cnf -lrat=p.lrat -frat=p.frat",
    "minisat-simp": "minisat-simp f.cnf -lrat=p.lrat -frat=p.frat",
    "minisat-unhinted": "minisat-simp f.cnf -lrat=p.lrat -frat=p.frat -no-hints",
}
REFUTABLE = {
    "pigeons": pigeons(7),
    "random": random_formula(3, 170, 4.8),
    "with units": [[1], [-2], [1, 3], [4, 4, 2, -5], [6, -6], *random_formula(4, 120, 5)],
    "eliminable": [[1, 2], [-1, 2], [1, -2, 3], [-1, -2, 3], [-3, 4], [-3, -4]],
    "refuted while parsing": [[1, 2], [-1], [-2], [3, 4]],
    "refuted by propagation while parsing": [[-1, 2], [-1, -2], [1], [3, 4]],
    "empty clause": [[1, 2], []],
}


@pytest.mark.parametrize("solver", COMMANDS)
@pytest.mark.parametrize("formula", REFUTABLE)
def test_refutations_are_verified_at_exit(solver, formula):
    write_cnf(REFUTABLE[formula])
    assert "c verified" in run(COMMANDS[solver], 20)
    assert frat.check("f.cnf", "p.lrat").verified
    report = frat.lint("p.frat", "f.cnf", strict=0 if solver == "minisat-unhinted" else 2)
    assert report.verified and not report.warnings
    if formula == "pigeons" and solver.startswith("minisat"):
        assert report.relocations > 2


@pytest.mark.parametrize("solver", COMMANDS)
def test_a_satisfiable_formula_has_no_refutation(solver):
    write_cnf(random_formula(1, 150, 4))
    assert "c no refutation" in run(COMMANDS[solver], 10)
    assert not Path("p.lrat").exists() and not frat.lint("p.frat", "f.cnf").verified


@pytest.mark.parametrize("version", ["2.1", "3.0"])
def test_incremental_runs_are_verified(version):
    restored = 0
    for seed in range(12):
        rounds, restores, *assumptions = map(int, run(f"incremental-{version} {seed} .").split())
        assert rounds > 5 and frat.check("f.cnf", "p.lrat", assumptions=assumptions).verified
        restored += restores
    assert restored > 0


def test_factoring_gives_rat_steps_that_are_verified():
    write_cnf(pigeons(8))
    run(COMMANDS["cadical-3.0"] + " --factor=1 --frat-check=background", 20)
    assert frat.check("f.cnf", "p.lrat").rat_lemmas > 0


@pytest.mark.parametrize("flags", ["", "--no-binary", "--frat=1", "--frat=2 --no-binary"])
def test_the_proofs_that_cadical_writes_itself_are_verified(flags):
    run(f"cadical -q {flags} {write_cnf(pigeons(7))} proof", 20)
    assert frat.elaborate("proof", "f.cnf", verify=True).verified


@pytest.mark.skipif(not shutil.which("cake_lpr"), reason="cake_lpr is not on PATH")
@pytest.mark.parametrize("command", [*COMMANDS.values(), COMMANDS["cadical-3.0"] + " --factor=1"])
def test_cake_lpr_accepts_the_lrat(command):
    write_cnf(pigeons(8))
    run(command, 20)
    assert run("CML_HEAP_SIZE=1000 CML_STACK_SIZE=200 cake_lpr f.cnf p.lrat") == "s VERIFIED UNSAT\n"
