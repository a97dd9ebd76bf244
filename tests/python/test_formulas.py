"""What is given as a formula is read as that formula, or refused."""

import io
import os
from pathlib import Path

import pytest
from pysat.formula import CNF, WCNF, And, Atom, CNFPlus, Or, WCNFPlus
from pysat.solvers import Solver
from support import FIGURE, FIGURE_DRAT, pigeons

import frat
import frat.cubes
from frat.cubes._split import read_cubes


class Claiming:
    """A solver that answers with this model."""

    def __init__(self, *model):
        self.model = list(model)

    def solve(self, assumptions):
        return True

    def get_model(self):
        return self.model


def plus(clauses, *atmosts):
    formula = CNFPlus()
    formula.extend(clauses)
    for atmost in atmosts:
        formula.append(atmost, is_atmost=True)
    return formula


@pytest.mark.parametrize("form", [lambda formula: formula, list])
@pytest.mark.parametrize(
    "atmost, good, bad",
    [
        ([[1, 2, 3], 1], [1, -2, -3], [1, 2, -3]),
        ([[1, -2], 1], [1, 2], [1, -2]),
        ([[1, 1, 2], 2], [1, -2], [1, 2]),
        ([[1, 2, 3], 4, [3, 2, 1]], [1, -2, 3], [1, 2, -3]),
        ([[1, 2], 1, [3, -2]], [1, 2], [1, -2]),
        ([[1, 2], 1], [1, -2], [1]),
        ([[1, 2], 1, [3, -2]], [1, 2], [1]),
    ],
)
def test_a_model_must_satisfy_the_atmosts(form, atmost, good, bad):
    formula = form(plus([[1]], atmost))
    assert frat.certify(Claiming(*good), formula).model == good
    with pytest.raises(frat.InvalidProof, match="at-most constraint 1"):
        frat.certify(Claiming(*bad), formula)


@pytest.mark.parametrize("name", ["minicard", "gluecard4"])
def test_a_solver_with_native_constraints_has_only_its_models_certified(name):
    settings = {} if name == "minicard" else {"with_proof": True}
    formula = plus([[1, 2], [3, 4]], [[1, 2, 3, 4], 2])
    assert frat.certify(Solver(name, formula, **settings), formula).satisfiable
    formula = plus([[1, 2], [3, 4]], [[1, 2, 3, 4], 1])
    with pytest.raises(frat.Misuse, match="cannot speak of the `atmosts`"):
        frat.certify(Solver(name, formula, **settings), formula, "p.lrat")
    assert not Path("p.lrat").exists()


def test_a_refutation_of_the_clauses_alone_needs_no_atmosts():
    solver = Solver("glucose4", pigeons(4), with_proof=True)
    assert frat.certify(solver, plus(pigeons(4), [[1, 2], 1])).report.verified


def test_the_subformulas_of_a_pysat_formula_count():
    formula = Or(And(Atom(1), Atom(2)), And(Atom(3), Atom(4)))
    model = frat.certify(Solver("glucose4", formula), formula).model
    with pytest.raises(frat.InvalidProof, match="does not satisfy"):
        frat.certify(Claiming(-1, -2, -3, -4, *map(abs, model[4:])), formula)


def test_a_zero_in_a_model_hides_no_clash():
    with pytest.raises(frat.InvalidProof, match="holds both"):
        frat.certify(Claiming(0, 1, -1), [[1], [-1]])


TAKERS = {
    "certify": lambda formula: frat.certify(Claiming(1), formula),
    "job": lambda formula: frat.elaborate(FIGURE_DRAT, formula),
    "writer": lambda formula: frat.Writer(cnf=formula),
    "cubes": lambda formula: frat.cubes.solve(formula, 1, "cadical {cnf} {proof}", "run"),
}


@pytest.mark.parametrize("taker", TAKERS)
def test_what_is_no_list_of_clauses_is_refused_by_name(taker):
    for formula, kind, words in [
        (WCNF(), frat.Misuse, "a WCNF has soft clauses"),
        (WCNFPlus(), frat.Misuse, "a WCNFPlus has soft clauses"),
        (iter([]), frat.Misuse, "iterator with nothing left"),
        ([b"1 2 0"], TypeError, "not the text"),
        ([[1, 0]], frat.Misuse, "literal 0"),
    ]:
        with pytest.raises(kind, match=words):
            TAKERS[taker](formula)


@pytest.mark.parametrize("taker", ["job", "writer", "cubes"])
def test_proofs_take_no_atmosts_and_no_file_that_is_used_up(taker):
    used = io.BytesIO(b"p cnf 1 1\n1 0\n")
    used.read()
    for formula, words in [(plus(FIGURE, [[1, 2], 1]), "`atmosts`"), (used, "nothing left")]:
        with pytest.raises(frat.Misuse, match=words):
            TAKERS[taker](formula)


def test_other_forms_of_clauses_are_taken():
    for formula in CNF(from_clauses=FIGURE), plus(FIGURE), iter(FIGURE):
        assert frat.elaborate(FIGURE_DRAT, formula).originals == 8
    assert frat.certify(Claiming(), []).satisfiable


def test_half_of_a_non_blocking_pipe_is_no_formula():
    reader, end = os.pipe2(os.O_NONBLOCK)
    with open(reader, "rb") as file, open(end, "wb", 0) as solver:
        solver.write(b"1 0\n")
        with pytest.raises(frat.Misuse, match="non-blocking"):
            frat.elaborate([], file)


def test_text_mode_does_not_end_a_comment_at_a_lone_cr():
    Path("f.cnf").write_bytes(b"c first\np cnf 1 1\nc note\r-1 0\n1 0\n")
    with open("f.cnf") as file, pytest.raises(frat.NoRefutation):
        frat.elaborate([], file)
    with open("f.cnf") as file, pytest.raises(frat.Misuse, match="binary mode"):
        file.readline()
        frat.elaborate([], file)


def test_no_option_changes_the_question_in_silence():
    with pytest.raises(frat.Misuse, match="`cnf`"):
        frat.certify(Claiming(1), [[1]], cnf=[[-1]])
    with pytest.raises(frat.Misuse, match="`assumptions`"):
        frat.cubes.solve([[1]], 1, "cadical {cnf} {proof}", "run", assumptions=[-1])


@pytest.mark.parametrize("form", [iter, list])
def test_a_writer_keeps_the_assumptions_that_it_was_opened_with(form):
    assumed = [1]
    writer = frat.Writer(cnf=[[-1, 2], [-1, -2]], assumptions=form(assumed))
    assumed.clear()
    writer.add_lits([])
    assert writer.close_and_elaborate(lrat="p.lrat", assumptions=None).verified
    assert frat.check([[-1, 2], [-1, -2]], "p.lrat", assumptions=[1]).verified


@pytest.mark.parametrize("mark", ["\r", "\v", "\f", "\x1c", "\x85", "\u2028"])
def test_a_comment_among_cubes_ends_only_at_a_line_feed(mark):
    Path("f.icnf").write_bytes(f"c note{mark}a 2 0\na 1 0\r\na -1 0".encode())
    assert list(read_cubes("f.icnf")) == [(1,), (-1,)]


def test_a_lone_cr_ends_the_lines_of_cubes_without_a_line_feed():
    Path("f.icnf").write_bytes(b"c note\ra 1 0\ra -1 0\r")
    assert list(read_cubes("f.icnf")) == [(1,), (-1,)]


@pytest.mark.parametrize("line", ["a 1_0 0", "a \u0661 0", "a 1 0\ra -1 0"])
def test_a_cube_is_only_dimacs_numbers(line):
    Path("f.icnf").write_bytes(f"{line}\n".encode())
    with pytest.raises(frat.Malformed, match="line 1"):
        list(read_cubes("f.icnf"))
