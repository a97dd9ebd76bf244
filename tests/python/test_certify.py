import pytest
from pysat.solvers import Solver
from support import pigeons, random_formula

import frat

SOLVERS = ["glucose3", "glucose4", "cadical153", "cadical195", "lingeling", "maplechrono"]


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("formula", [[*pigeons(6), [50, 51]], random_formula(1, 150, 5), [[1], [2], [-1]]])
def test_real_runs_are_certified(name, formula):
    certificate = frat.certify(Solver(name, formula, with_proof=True), formula, "p.lrat")
    assert not certificate.satisfiable and frat.check(formula, "p.lrat").verified
    assert all(clause in formula for clause in certificate.core) and len(certificate.core) < len(formula)
    assert not Solver("minisat22", certificate.core).solve()


@pytest.mark.parametrize("name", SOLVERS)
def test_a_model_is_checked(name):
    formula = random_formula(1, 50, 3)
    certificate = frat.certify(Solver(name, formula, with_proof=True), formula)
    assert certificate.satisfiable and all(set(clause) & set(certificate.model) for clause in formula)
    with pytest.raises(frat.InvalidProof, match="does not satisfy clause 151"):
        frat.certify(Solver(name, formula, with_proof=True), [*formula, [-certificate.model[0]]])


def test_an_answer_under_assumptions_is_certified():
    formula = [[*pigeons(5)[0], 99], *pigeons(5)[1:]]
    certificate = frat.certify(Solver("glucose4", formula, with_proof=True), formula, "p.lrat", assumptions=[-99])
    assert not certificate.satisfiable and frat.check(formula, "p.lrat", assumptions=[-99]).verified


def test_a_tampered_proof_or_formula_is_refused():
    class Tampering(Solver):
        def get_proof(self):
            return [*super().get_proof()[::2], "0"]

    formula = pigeons(6)
    with pytest.raises(frat.InvalidProof):
        frat.certify(Tampering("glucose4", formula, with_proof=True), formula)
    with pytest.raises((frat.InvalidProof, frat.NoRefutation)):
        frat.certify(Solver("glucose4", formula, with_proof=True), formula[1:])
    with pytest.raises(frat.Misuse, match="with_proof"):
        frat.certify(Solver("glucose4", formula), formula)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_that_was_used_before_is_certified(name):
    first, more = [[1, 2], [1, -2], [3, 4], [3, -4]], [[5, 6], [5, -6], [-5, 6], [-5, -6]]
    solver = Solver(name, first, with_proof=True)
    assert not solver.solve(assumptions=[-1])
    solver.append_formula(more)
    assert frat.certify(solver, first + more).core == more
    for seed in range(4):
        formula = random_formula(seed, 150, 5)
        solver = Solver(name, formula[:500], with_proof=True)
        for count in range(500, 750, 25):
            solver.solve(assumptions=[lit for clause in formula[count : count + 2] for lit in clause])
            solver.append_formula(formula[count : count + 25])
        assert not frat.certify(solver, formula, "p.lrat").satisfiable and frat.check(formula, "p.lrat").verified
