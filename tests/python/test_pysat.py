"""`frat.pysat.Solver`, held against PySAT's own."""

import random
import sys
from pathlib import Path

import pysat.solvers
import pytest
from pysat.examples import lbx, musx, rc2
from pysat.formula import WCNF, CNFPlus
from support import FIGURE, clauses_in, follow_readme, pigeons, random_formula, run

import frat
import frat.pysat

SOLVERS = ["g3", "g4", "g42", "gc4", "cadical103", "cadical153", "cadical195", "cadical300", "lingeling", "mcb", "mcm"]


def pair(name, formula):
    """PySAT's solver also writes a proof, since some solvers search differently then."""
    plain = pysat.solvers.Solver(name, with_proof=True)
    plain.append_formula(formula)
    return frat.pysat.Solver(name, formula), plain


@pytest.mark.parametrize("name", SOLVERS)
def test_the_results_are_those_of_pysat(name):
    rng, formula, statuses = random.Random(2), random_formula(2, 60, 5), set()
    solvers = pair(name, formula[:150])
    assert [solver.get_status() for solver in solvers] == [None, None] and solvers[0].get_model() is None
    for count in range(150, 300, 5):
        assumed = [rng.randint(1, 60) * rng.choice([1, -1]) for _ in range(rng.randrange(6))]
        ours, theirs = (
            (
                solver.append_formula(iter(formula[count : count + 5]), no_return=False),
                solver.solve(assumptions=assumed),
                solver.get_status(),
                solver.get_model(),
                solver.get_core(),
                solver.nof_vars(),
            )
            for solver in solvers
        )
        assert ours == theirs
        statuses.add((ours[1], bool(ours[4])))
    assert len(statuses) == 3


@pytest.mark.parametrize("name", ["glucose4", "cadical195"])
def test_a_limited_search_may_give_no_answer(name):
    with frat.pysat.Solver(name, pigeons(6), use_timer=True, log="log") as solver:
        solver.conf_budget(5)
        assert solver.solve_limited() is solver.get_status() is solver.get_core() is None
        with pytest.raises(frat.Misuse, match="no answer to save"):
            solver.save("b")
        solver.conf_budget(-1)
        assert solver.solve_limited() is False and solver.time_accum() > 0
    report = frat.check_queries("log", cnf=pigeons(6))
    assert (report.unknown_answers, report.unsat_answers) == (1, 1) and solver.save("b").verified
    with pytest.raises(frat.Misuse, match="closed"):
        solver.solve()


@pytest.mark.parametrize("keywords", [{}, {"assumptions": [1]}, {"projection": [4, 2, 7]}], ids=str)
def test_a_list_of_models_is_certified_complete(keywords):
    formula = random_formula(3, 12, 2.5)
    ours, theirs = pair("glucose4", formula)
    models = list(ours.enum_models(**keywords))
    assert models == list(theirs.enum_models(**keywords)) and len(models) > 2
    ours.save("b")
    assert follow_readme("b").startswith("unsatisfiable") and "list is complete" in (
        readme := Path("b/README.txt").read_text()
    )
    assert ("formula under the assumptions (1)" in readme) == ("assumptions" in keywords)
    assert ("to the variables (4 2 7)" in readme) == ("projection" in keywords)
    assert clauses_in("b/formula.cnf")[: len(formula) + len(models)] == formula + [[-lit for lit in m] for m in models]


def test_a_list_is_not_called_complete_if_it_was_left_or_other_clauses_came():
    solver = frat.pysat.Solver(bootstrap_with=[[1, 2, 3]])
    models = solver.enum_models()
    next(models)
    solver.save("b")
    assert follow_readme("b") == "satisfiable"
    solver.add_clause([1])
    list(models)
    solver.save("b")
    assert follow_readme("b") == "unsatisfiable" and "complete" not in Path("b/README.txt").read_text()


@pytest.mark.parametrize(
    "lies, call",
    [
        ({"solve": False}, lambda solver: solver.solve()),
        ({"solve_limited": False}, lambda solver: solver.solve_limited()),
        ({"get_model": [-1, -2]}, lambda solver: solver.solve()),
        ({"get_core": [-1]}, lambda solver: solver.solve([-1, -2])),
        ({"add_clause": False}, lambda solver: solver.add_clause([3])),
        ({"propagate": (False, [])}, lambda solver: solver.propagate([-1])),
        ({"propagate": (True, [-1, 2, 3])}, lambda solver: solver.propagate([-1])),
    ],
)
def test_a_wrong_result_is_never_returned(monkeypatch, lies, call):
    solver = frat.pysat.Solver(bootstrap_with=[[1, 2]])
    for name, result in lies.items():
        monkeypatch.setattr(pysat.solvers.Solver, name, lambda *_, result=result, **__: result)
    with pytest.raises(frat.InvalidProof):
        call(solver)
    assert solver.get_status() is solver.get_model() is solver.get_core() is None


def test_each_method_of_pysat_is_there_or_refused_by_name():
    solver, bounded = frat.pysat.Solver(), CNFPlus()
    assert all(callable(getattr(solver, name)) for name in dir(pysat.solvers.Solver) if not name.startswith("_"))
    assert not hasattr(solver, "no_such_method") and not solver.supports_atmost()
    for name in "add_atmost", "add_xor_clause", "connect_propagator", "flip_bits":
        with pytest.raises(NotImplementedError, match=f"refuses `{name}`"):
            getattr(solver, name)([1, 2])
    with pytest.raises(TypeError, match="'bootstrap'"):
        frat.pysat.Solver(bootstrap=[[1]])
    bounded.append([[1, 2], 1], is_atmost=True)
    for words, keywords in [
        ("'m22'.*no proofs", {"name": "m22"}),
        ("'maplesat'", {"name": "maplesat"}),
        ("`incr`", {"incr": True}),
        ("`atmosts`", {"bootstrap_with": bounded}),
    ]:
        with pytest.raises(NotImplementedError, match=words):
            frat.pysat.Solver(**keywords)


def soft_formula():
    formula, clauses = WCNF(), random_formula(4, 14, 7)
    formula.extend(clauses[:30])
    formula.extend(clauses[30:], weights=[1 + index % 3 for index in range(len(clauses) - 30)])
    formula.extend([[variable] for variable in range(1, 15)], weights=[2] * 14)
    return formula


def optimum(name, **keywords):
    with rc2.RC2Stratified(soft_formula(), solver=name, **keywords) as maxsat:
        return maxsat.compute(), maxsat.cost


def corrections(name):
    with lbx.LBX(soft_formula(), solver_name=name) as solver:
        return [(found, solver.block(found)) for _, found in zip(range(5), solver.enumerate(), strict=False)]


@pytest.mark.parametrize("name", ["g4", "cadical195"])
@pytest.mark.parametrize(
    "module, compute",
    [
        (rc2, optimum),
        (rc2, lambda name: optimum(name, adapt=True, exhaust=True, minz=True, trim=2)),
        (musx, lambda name: musx.MUSX(soft_formula(), solver=name, verbosity=0).compute()),
        (lbx, corrections),
    ],
)
def test_the_tools_of_pysat_run_on_it(monkeypatch, name, module, compute):
    expected = compute(name)
    monkeypatch.setattr(module, "Solver", lambda **keywords: frat.pysat.Solver(**keywords, log="log"))
    assert compute(name) == expected and all(expected)
    report = frat.check_queries("log")
    assert report.sat_answers and report.unsat_answers


def test_importing_frat_needs_nothing_else():
    Path("script.py").write_text(f"""import sys
sys.modules.update(dict.fromkeys(["pysat", "tqdm", "matplotlib", "numpy", "distributed"]))
import frat
print(frat.elaborate(["-3 -4 0", "-4 0", "3 0", "0"], {FIGURE}, progress=True).verified)
del sys.modules["pysat"]
print(frat.pysat.Solver(bootstrap_with=[[1]]).solve())""")
    printed = run(f"{sys.executable} script.py")
    assert "script.py:4: UserWarning: progress=True shows no bar" in printed and printed.endswith("True\nTrue\n")
