"""Queries and models from Python: sessions, the writer's calls and the two jobs."""

import random

import pytest
from pysat.formula import CNFPlus
from pysat.solvers import Solver
from support import pigeons, random_formula, write_cnf

import frat

SOLVERS = ["glucose3", "glucose4", "glucose42", "cadical103", "cadical153", "cadical195", "cadical300", "maplechrono"]


@pytest.mark.parametrize("name", [*SOLVERS, "lingeling"])
@pytest.mark.parametrize("seed", range(3))
def test_every_answer_of_a_real_solver_is_accepted(name, seed):
    rng, formula, answers = random.Random(seed), random_formula(seed, 120, 5), set()
    plain = Solver("minisat22", formula[:300])
    with frat.Session(Solver(name, formula[:300], with_proof=True), formula[:300]) as session:
        for count in range(300, 600, 5):
            for clause in formula[count : count + 5]:
                session.add_clause(clause)
                plain.add_clause(clause)
            assumed = [rng.randint(1, 120) * rng.choice([1, -1]) for _ in range(rng.randrange(9))]
            answer = session.solve(assumptions=assumed)
            assert answer.satisfiable == plain.solve(assumptions=assumed)
            assert set(answer.failed) <= set(assumed) and bool(answer.model) == answer.satisfiable
            assert answer.satisfiable or not plain.solve(assumptions=answer.failed)
            answers.add((answer.satisfiable, bool(answer.failed)))
    assert len(answers) == 3


@pytest.mark.parametrize("name", ["glucose4", "cadical195"])
def test_the_proof_is_not_read_again(name):
    solver = Solver(name, formula := [[*clause, 99] for clause in pigeons(6)], with_proof=True)
    solver.solver.get_proof = None
    with frat.Session(solver, formula) as session:
        assert [session.solve([lit]).satisfiable for lit in (-99, 99, -99)] == [False, True, False]


class Scripted:
    """A solver that gives the answers it is told to."""

    def __init__(self, *answers, proof=()):
        self.answers, self.proof = iter(answers), list(proof)

    def solve(self, assumptions):
        is_satisfiable, self.lits = next(self.answers)
        return is_satisfiable

    def add_clause(self, clause):
        pass

    def get_model(self):
        return self.lits

    get_core = get_model

    def get_proof(self):
        return self.proof


@pytest.mark.parametrize(
    ("answer", "proof", "words"),
    [
        ((True, [-1, -2]), [], "falsifies clause 1"),
        ((True, [1, 2]), [], "assumption -1"),
        ((False, [-1]), ["0"], "does not follow"),
        ((False, [-1]), ["1 0"], "RAT or PR step"),
        ((False, [-1, -2]), [], "-2 was never assumed"),
    ],
)
def test_a_wrong_answer_is_refused_with_its_number(answer, proof, words):
    with frat.Session(Scripted((True, [1]), answer, proof=proof), [[1, 2]]) as session:
        assert session.solve().model == [1]
        for _ in range(2):
            with pytest.raises(frat.InvalidProof, match=f"query 2.*{words}"):
                session.solve([-1])


def test_deleted_clauses_may_come_back():
    solver = Scripted((False, [-1]), (False, [-2]), proof=["1 0", "d -1 2 0", "d -1 -3 0", "d 3 2 0"])
    solver.proof += ["d 2 4 0", "d 2 -4 0"]
    with frat.Session(solver, [[1, 5], [1, -5], [2, 4], [2, -4]]) as session:
        assert session.solve([-1]).failed == [-1] and session.solve([-2, 7]).failed == [-2]


def test_a_lemma_is_not_taken_for_rat_for_lack_of_a_deleted_clause():
    with frat.Session(
        Scripted((False, [-3]), (True, [1, 3, 4]), proof=["d 1 2 0", "1 0"]), [[1, 2], [1, -2], [3]]
    ) as it:
        assert not it.solve([-3]).satisfiable
        it.add_clause([-1, 4])
        assert it.solve().satisfiable


def test_a_session_refuses_misuse_and_goes_on():
    with frat.Session(Solver("glucose4", with_proof=True), []) as session:
        with pytest.raises(frat.Misuse, match="name no variable"):
            session.add_clause([1, 0])
        assert session.solve().satisfiable
        session.add_clause([1])
        assert session.solve([-1]).failed == [-1]
    with pytest.raises(frat.Misuse, match="closed"):
        session.solve()
    with pytest.raises(frat.Misuse, match="with_proof"):
        frat.Session(Solver("glucose4", [[1]]), [[1]]).solve([-1])


def test_at_most_constraints_are_held_against_models():
    formula = CNFPlus()
    formula.extend([[1, 2], [[1, 2], 1]])
    with pytest.raises(frat.InvalidProof, match="at-most"):
        frat.Session(Scripted((True, [1, 2])), formula).solve()
    with pytest.raises(frat.Misuse, match="atmosts"):
        frat.Session(Scripted((False, [1, 2])), formula).solve([1, 2])


def test_a_writer_logs_queries_for_the_job():
    with frat.Writer("q.frat", check="background", track=True) as log:
        log.original(1, [1, 2])
        log.query([-1])
        log.conclude_sat([-1, 2])
        log.query([-1, -2, 3])
        log.conclude_unsat([-1, -2], hints=[1])
        log.query()
        log.conclude_unknown()
        waited = log.wait()
    icnf = ["p icnf", "i 1 2 0", "q -1 0", "q -1 -2 3 0", "q 0"]
    for report in waited, frat.check_queries("q.frat", icnf, certificates="answers"):
        assert (report.queries, report.sat_answers, report.unsat_answers, report.unknown_answers) == (3, 1, 1, 1)
    assert frat.check("answers/2.cnf", "answers/2.lrat").verified
    with pytest.raises(frat.InvalidProof, match=r"query 3.*<icnf> has ended"):
        frat.check_queries("q.frat", icnf[:-1])


@pytest.mark.parametrize("solution", [[-1, 2], iter([2]), b"s SATISFIABLE\nv -1 2 0\n", ["SAT", "-1 2 0"]])
def test_a_model_is_checked(solution):
    assert frat.check_model([[1, 2], [2, -1]], solution).sat_answers == 1
    with pytest.raises(frat.InvalidProof, match=r"<solution>.*falsifies clause 2"):
        frat.check_model([[1, 2], [2, -1]], [1, -2])


def test_no_model_is_accepted_of_a_cnf_that_may_have_lost_clauses():
    cut = b"p cnf 2 2\n1 2 0\n"
    with pytest.raises(frat.Malformed, match="relaxed"):
        frat.check_model(cut, [1])
    assert frat.check_model(cut, [1], relaxed=True).sat_answers == frat.check_model([], []).sat_answers == 1
    with pytest.raises(frat.Error, match="empty"):
        frat.check_model(b"", [1])
    with open(write_cnf([[-1], [1, 2]])) as partly_read:
        partly_read.readline(), partly_read.readline()
        with pytest.raises(frat.Misuse, match="read past its header"):
            frat.check_model(partly_read, [1])
