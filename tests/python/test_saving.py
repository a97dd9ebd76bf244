"""Bundles and logs from `certify`, `solve` and `Session`, and the warnings for keywords that have no effect."""

import copy
import dataclasses
import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pysat.formula import CNFPlus
from pysat.solvers import Solver
from support import FIGURE, clauses_in, follow_readme, pigeons, random_formula, run, write_cnf
from test_session import Scripted

import frat

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def certify(formula, *arguments, **keywords):
    return frat.certify(Solver("glucose4", formula, with_proof=True), formula, *arguments, **keywords)


def session_of(formula, name="glucose4", **keywords):
    return frat.Session(Solver(name, formula, with_proof=True), formula, **keywords)


@pytest.mark.parametrize("job", [certify, lambda formula, **keywords: frat.solve(formula, "kissat", **keywords)])
def test_either_answer_gets_a_bundle(job):
    assert job(FIGURE, bundle="b").bundle == "b" and follow_readme("b") == "unsatisfiable"
    assert clauses_in("b/formula.cnf") == FIGURE and "as data" in Path("b/README.txt").read_text()
    assert job(FIGURE[1:], bundle=Path("b")).satisfiable and follow_readme("b") == "satisfiable"
    job(FIGURE[1:], bundle="b", assumptions=[1])
    assert follow_readme("b") == "unsatisfiable under the assumptions (1)"


def test_a_bad_bundle_is_refused_before_solving():
    Path("b").write_text("mine")
    with pytest.raises(frat.Misuse, match="no folder"):
        frat.certify(Scripted(), FIGURE, bundle="b")


def test_no_bundle_drops_the_at_most_constraints_of_a_model():
    formula = CNFPlus()
    formula.extend([[1, 2], [[1, 2], 1]])
    with pytest.raises(frat.Misuse, match="atmosts"):
        frat.certify(Scripted((True, [1, -2])), formula, bundle="b")
    with pytest.raises(frat.Misuse, match="atmosts"):
        frat.Session(Scripted((True, [1, -2])), formula).solve().save("b")


def test_certify_warns_of_an_older_lrat():
    assert certify(FIGURE[1:], "p.lrat").report.warnings == ()
    certify(FIGURE, "p.lrat")
    with pytest.warns(UserWarning, match=r"p\.lrat: there is no refutation") as caught:
        certificate = certify(FIGURE[1:], "p.lrat")
    assert (
        caught[0].filename == __file__ and "older file" in repr(certificate) and frat.check(FIGURE, "p.lrat").verified
    )


@pytest.mark.parametrize("formula", [FIGURE, FIGURE[1:]], ids=["unsatisfiable", "satisfiable"])
@pytest.mark.parametrize("name", ["path", "certificates", "core", "proof_format", "query"])
def test_certify_honours_each_keyword_or_warns(name, formula):
    if (name, formula) == ("core", FIGURE):
        assert certify(formula, core="text").core == clauses_in("text")
    else:
        with pytest.warns(UserWarning, match=f"`{name}` has no effect"):
            certify(formula, **{name: 3 if name == "query" else "text"})


@pytest.mark.parametrize("name", ["certificates", "core", "proof_format", "bundle"])
def test_a_session_warns_of_a_keyword_without_effect(name):
    with pytest.warns(UserWarning, match=f"`{name}` has no effect on a session"):
        session_of(FIGURE, **{name: "text"}).close()


@pytest.mark.parametrize("name", ["glucose4", "cadical195", "lingeling"])
def test_the_log_and_the_bundles_of_a_long_session_check(name):
    rng, formula, answers = random.Random(1), random_formula(1, 120, 5), []
    with (
        Solver(name, formula[:300], with_proof=True) as solver,
        frat.Session(solver, formula[:300], log="log") as session,
    ):
        for count in range(310, 601, 10):
            for clause in formula[count - 10 : count]:
                session.add_clause(clause)
            assumed = [variable * rng.choice([1, -1]) for variable in rng.sample(range(1, 121), 6)]
            answers.append((count, assumed, session.solve(assumed)))
    report = frat.check_queries("log", cnf=formula)
    assert (report.queries, report.unknown_answers, report.warnings) == (30, 0, ())
    assert 0 < report.sat_answers == sum(answer.satisfiable for *_, answer in answers) < 30
    # The solver and the session are gone by now.
    for count, assumed, answer in answers[::4]:
        answer.save("b")
        units = [[lit] for lit in (assumed if answer.satisfiable else answer.failed)]
        assert follow_readme("b").startswith("satisfiable") == answer.satisfiable
        assert clauses_in("b/formula.cnf") == formula[:count] + units


@pytest.mark.parametrize("is_pipe", [False, True])
def test_the_log_is_whole_even_if_deleted_clauses_come_back(is_pipe):
    formula, model = [[1, 5], [1, -5], [2, 4], [2, -4]], [1, 2, 4, 5]
    solver = Scripted((True, model), (False, [-1]), (False, [-2]), proof=["1 0", "d 2 4 0", "d 2 -4 0"])
    with ThreadPoolExecutor(1) as reader:
        if is_pipe:
            os.mkfifo("log")
            piped = reader.submit(Path("log").read_bytes)
        with frat.Session(solver, formula, path="log", proof_format="text") as session:
            answers = [session.solve(), session.solve([-1])]
            session.add_clause([-1, -5])
            solver.proof += ["2 0"]
            answers.append(session.solve([-2]))
        log = piped.result() if is_pipe else Path("log").read_bytes()
    report = frat.check_queries(log, ["i 1 5 0 i 1 -5 0 i 2 4 0 i 2 -4 0 q 0 q -1 0 i -1 -5 0 q -2 0"])
    assert (report.sat_answers, report.unsat_answers) == (1, 2) and b"m 1 2 4 5 0" in log
    assert [answer.save("b").verified for answer in answers] == [False, True, True]


def test_a_session_may_begin_without_clauses():
    with pytest.raises(TypeError, match="path of a file"):
        session_of([], log=True)
    with session_of([], log="log") as session:
        session.solve([1, -1]).save("b")
        assert follow_readme("b") == "unsatisfiable" and "contradict each other" in Path("b/README.txt").read_text()
        session.add_clause([1])
        session.solve([-1]).save("b")
        assert follow_readme("b") == "unsatisfiable under the assumptions (-1)"
    run(f"frat queries log --cnf {write_cnf([[1]])} --certificates answers --query 2")
    assert sorted(os.listdir("answers")) == ["2.cnf", "2.lrat"]


def test_an_answer_is_still_a_plain_value():
    answer = session_of([[1]]).solve()
    assert dataclasses.asdict(answer) == vars(answer) == {"satisfiable": True, "model": [1], "failed": []}
    assert copy.deepcopy(answer) == pickle.loads(pickle.dumps(answer)) == answer
    answer.model[0] = -1
    answer.save("b")
    assert follow_readme("b") == "satisfiable"
    with pytest.raises(frat.Misuse, match="not a copy"):
        copy.deepcopy(answer).save("b")


@pytest.mark.parametrize("is_closed", [True, False])
def test_an_answer_that_is_kept_holds_no_descriptor_and_its_file_goes_with_it(is_closed):
    os.mkdir("tmp")
    descriptors, session = len(os.listdir("/dev/fd")), session_of(pigeons(7), tmpdir="tmp")
    answer = session.solve()
    assert os.listdir("tmp") == []
    if is_closed:
        session.close()
    del session
    assert len(os.listdir("/dev/fd")) <= descriptors and len(os.listdir("tmp")) == 1 and answer.save("b").verified
    del answer
    assert os.listdir("tmp") == []


def test_an_unsatisfiable_answer_is_true_with_a_warning():
    with session_of([[1]]) as session:
        assert session.solve()
        with pytest.warns(UserWarning, match="never ends") as caught:
            assert session.solve([-1])
    assert caught[0].filename == __file__
