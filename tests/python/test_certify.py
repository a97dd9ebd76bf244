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
