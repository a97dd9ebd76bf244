"""Real CaDiCaL with the tracer, and MiniSat and Kissat with their patches."""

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


def ask(version, way, seed, option="", status=0):
    """The solver's counts of unknown, satisfiable and unsatisfiable answers, the checker's, and its message."""
    words = run(f"queries-{version} {way} {seed} log {option}", status).split()
    return list(map(int, words[:3])), list(map(int, words[3:6])), " ".join(words[6:])


@pytest.mark.parametrize("version", ["2.1", "3.0"])
@pytest.mark.parametrize("way", ["plain", "factor", "ilb", "constrain", "reset", "propagator"])
def test_every_answer_of_cadical_is_checked(version, way):
    for seed in range(6):
        given, checked, _ = ask(version, way, seed)
        # A refuted constraint is one query for each of its literals.
        assert given[:2] == checked[:2] and (given[2] == checked[2] or way in ("constrain", "reset"))
        assert 0 < given[2] <= checked[2] and given[1] > 0
        report = frat.check_queries("log", strict=1)
        assert [report.unknown_answers, report.sat_answers, report.unsat_answers] == checked


@pytest.mark.parametrize("version", ["2.1", "3.0"])
@pytest.mark.parametrize("way", ["copy", "copy-first"])
def test_a_copied_solver_is_refused_by_name(version, way):
    assert "copy()" in ask(version, way, 1, status=5)[2]


@pytest.mark.parametrize("version", ["2.1", "3.0"])
@pytest.mark.parametrize("check", ["off", "background"])
@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("file", None),
        ("copy", "copy()"),
        ("after-file", "added later"),
        ("after-solve", "added later"),
        ("after-refutation", "added later"),
        ("propagator", "propagator"),
        ("before-propagator", None),
    ],
)
def test_an_original_that_the_cnf_lacks_is_blamed_only_on_what_can_apply(version, check, source, cause):
    write_cnf([[1, 2], [-1, 2], [1, -2]])
    write_cnf([[1, 2], [-1, 2], [1, -2], [-1, -2]], "other.cnf")
    _, question, advice = run(f"sources-{version} {source} {check}", 1).partition("is this the CNF that was solved?")
    assert question
    assert [word for word in ("copy()", "added later", "propagator") if word in advice] == [cause] * bool(cause)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not on PATH")


@needs("lidrup-check")
@pytest.mark.parametrize("way", ["plain", "ilb", "constrain", "propagator"])
def test_lidrup_check_accepts_our_lidrup(way):
    ask("3.0", way, 1, "proof-format lidrup")
    assert "s VERIFIED" in run("lidrup-check log")


@needs("cake_lpr")
@pytest.mark.parametrize("way", ["plain", "factor", "constrain"])
def test_cake_lpr_accepts_the_certificates(way):
    ask("3.0", way, 2)
    report = frat.check_queries("log", certificates="answers")
    formulas = list(Path("answers").glob("*.cnf"))
    assert len(formulas) == report.unsat_answers
    for cnf in formulas[::4]:
        assert (
            run(f"CML_HEAP_SIZE=64 CML_STACK_SIZE=16 cake_lpr {cnf} {cnf.with_suffix('.lrat')}") == "s VERIFIED UNSAT\n"
        )


@pytest.mark.parametrize("flags", ["--lidrup", "--lidrup --no-binary", "--idrup", "--idrup --no-binary"])
def test_the_logs_that_cadical_writes_itself_are_checked(flags):
    cubes = "".join(f"a {one} {other} 0\n" for one in (1, -1) for other in (9, -9))
    Path("f.icnf").write_text("p inccnf\n" + Path(write_cnf(pigeons(7))).read_text().split("\n", 1)[1] + cubes)
    run(f"cadical -q {flags} f.icnf log", 20)
    assert frat.check_queries("log", "f.icnf").unsat_answers >= 3
    run(f"cadical -q {flags} {write_cnf(random_formula(1, 150, 4))} log >solution", 10)
    assert frat.check_queries("log").sat_answers == frat.check_model("f.cnf", "solution").sat_answers == 1


def test_the_model_checker_has_its_answers_checked_by_relinking():
    assert "agree for 12 steps" in run("FRAT_IPASIR_LOG=log bmc 4 12", 20)
    assert frat.check_queries("log.1").unsat_answers == 12
    assert "differ after 5 steps" in run("FRAT_IPASIR_LOG=log bmc 4 12 bug", 10)
    assert frat.check_queries("log.1").sat_answers == 1


@pytest.mark.parametrize("hints", ["", "--no-hints"])
@pytest.mark.parametrize("formula", REFUTABLE)
def test_kissat_is_verified_at_exit(hints, formula):
    write_cnf(REFUTABLE[formula])
    for source in "f.cnf", "<f.cnf":
        assert "c frat: verified" in run(f"kissat-frat -q {hints} --frat=p.frat --lrat=p.lrat {source}", 20)
        assert frat.check("f.cnf", "p.lrat").verified and frat.lint("p.frat", "f.cnf").verified
        Path("p.lrat").unlink()


@pytest.mark.parametrize("flags", ["", "--bigbigfraction=0", "--no-otfs --shrink=0", "--compactlim=0"])
def test_kissats_hints_are_right_and_leave_its_search_alone(flags):
    write_cnf(pigeons(8) + [[lit + 100 if lit > 0 else lit - 100 for lit in c] for c in random_formula(5, 200, 4)])
    run(f"kissat -q {flags} f.cnf plain.drat --no-binary", 20)
    run(f"kissat-frat -q {flags} f.cnf --frat=p.drat --frat-proof-format=drat-text", 20)
    assert Path("p.drat").read_text() == Path("plain.drat").read_text()
    run(f"kissat-frat -q {flags} f.cnf --frat=p.frat", 20)
    report = frat.lint("p.frat", "f.cnf")
    assert report.hints_used > 0.6 * report.lemmas and report.hints_repaired < 0.01 * report.lemmas


def test_kissat_says_when_it_has_no_verdict():
    write_cnf(random_formula(1, 150, 4))
    assert "verified" not in run("kissat-frat -q f.cnf --lrat=p.lrat", 10) and not Path("p.lrat").exists()
    write_cnf(pigeons(5))
    assert "missing/p.lrat" in run("kissat-frat -q f.cnf --lrat=missing/p.lrat", 1)
    assert "trak" in run("kissat-frat -q f.cnf --lrat=p.lrat --frat-trak=1", 1)
    assert "is also an input" in run("kissat-frat -q f.cnf --frat=f.cnf", 1)


def test_factoring_gives_rat_steps_that_are_verified():
    write_cnf(pigeons(8))
    run(COMMANDS["cadical-3.0"] + " --factor=1 --frat-check=background", 20)
    assert frat.check("f.cnf", "p.lrat").rat_lemmas > 0


@pytest.mark.parametrize("flags", ["", "--no-binary", "--frat=1", "--frat=2 --no-binary"])
def test_the_proofs_that_cadical_writes_itself_are_verified(flags):
    run(f"cadical -q {flags} {write_cnf(pigeons(7))} proof", 20)
    assert frat.elaborate("proof", "f.cnf", verify=True).verified


@needs("cake_lpr")
@pytest.mark.parametrize("command", [*COMMANDS.values(), COMMANDS["cadical-3.0"] + " --factor=1"])
def test_cake_lpr_accepts_the_lrat(command):
    write_cnf(pigeons(8))
    run(command, 20)
    assert run("CML_HEAP_SIZE=1000 CML_STACK_SIZE=200 cake_lpr f.cnf p.lrat") == "s VERIFIED UNSAT\n"


@pytest.mark.parametrize("arguments", ["2 p.lrat", "4 p.lrat --no-hints"])
def test_a_portfolio_that_shares_clauses_has_one_proof(arguments):
    write_cnf(pigeons(8))
    assert "c verified" in run(f"portfolio-3.0 f.cnf {arguments}", 20)
    assert frat.check("f.cnf", "p.lrat").verified
