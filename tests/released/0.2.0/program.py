"""A user of release 0.2.0 that uses all which that added to its Python package.

It runs in a copy of ../files/ and files/ together.
"""

import lzma
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pysat.formula import CNF, WCNF, CNFPlus
from pysat.solvers import Solver

import frat
import frat.cubes

# The clauses of small.cnf.
FORMULA = [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4], [-1, 2, 4], [1, -2, -4]]
DRAT = ["-3 -4 0", "-4 0", "3 0", "0"]
TWO = [[1, 2], [-1, 2]]


def raised(kind, function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"{function.__name__} did not raise {kind.__name__}")


def answers(report):
    return report.queries, report.sat_answers, report.unsat_answers, report.unknown_answers


def queries():
    with frat.Writer("out-queries.frat", check="background", track=True) as proof:
        proof.original_batch([1, 2], TWO)
        proof.query()
        proof.conclude_sat(model=[1, 2])
        proof.query(assumptions=[-2, 3])
        proof.conclude_unsat(failed=[-2], hints=[1, 2])
        proof.query([3])
        proof.conclude_unknown()
        assert answers(proof.wait()) == (3, 1, 1, 1)
        proof.original(3, [-2])
        proof.query()
        proof.conclude_unsat()
    assert answers(frat.check_queries("out-queries.frat")) == (4, 1, 2, 1)
    log, icnf = Path("queries.lidrup").read_bytes(), Path("queries.icnf").read_text().splitlines()
    assert answers(frat.check_queries(log=log, icnf=icnf, progress=None, certificates="out-answers")) == (5, 1, 3, 1)
    assert frat.check("out-answers/4.cnf", "out-answers/4.lrat").verified
    raised(frat.InvalidProof, frat.check_queries, ["o 1 1 2 0", "g -1 0", "u -1 0", "f 1 1 2 0"])


def models():
    for solution in [-1, 2], ["s SATISFIABLE", "v -1 2 0"], b"SAT\n-1 2 0\n":
        assert frat.check_model(cnf=TWO, solution=solution, progress=None).originals == 2
    raised(frat.InvalidProof, frat.check_model, TWO, [1, -2])
    raised(frat.InvalidProof, frat.check_model, TWO, [-1, 2], assumptions=[1])


class Liar:
    """As much of a PySAT solver as a session uses. It finds the same model for every formula."""

    def solve(self, assumptions):
        return True

    def add_clause(self, clause):
        pass

    def get_model(self):
        return [1, 2]

    def get_core(self):
        return None

    def get_proof(self):
        return []


def sessions():
    with Solver("glucose4", TWO, with_proof=True) as solver, frat.Session(solver=solver, formula=TWO) as session:
        session.add_clause(clause=[1, -2])
        assert session.solve() == frat.Answer(satisfiable=True, model=[1, 2], failed=[])
        answer = session.solve(assumptions=[-1])
        assert (answer.satisfiable, answer.model, answer.failed) == (False, [], [-1])
    raised(frat.Misuse, session.solve)

    session = frat.Session(Liar(), deletions="ignore")
    session.add_clause([1])
    assert session.solve().satisfiable
    session.add_clause([-2])
    raised(frat.InvalidProof, session.solve)
    raised(frat.InvalidProof, session.add_clause, [3])
    session.close()
    session.close()


def formulas_of_pysat():
    assert frat.elaborate(DRAT, CNF(from_clauses=FORMULA)).verified
    raised(frat.Misuse, frat.elaborate, DRAT, WCNF())
    bounded = CNFPlus()
    bounded.append([1, 2])
    bounded.append([[1, 2], 2], is_atmost=True)
    assert frat.certify(Liar(), bounded).model == [1, 2]
    bounded.append([[1, 2], 1], is_atmost=True)
    raised(frat.InvalidProof, frat.certify, Liar(), bounded)


def xors():
    proof = frat.Writer(track=True)
    proof.original_batch([1, 2, 3, 4], [[1, -2], [-1, 2], [5], [-4]])
    proof.xor_original(id=1, lits=[1, 2, 3])
    proof.xor_original(2, [3, 4, 5])
    proof.xor_from_clauses(id=3, lits=[-1, 2], clauses=[1, 2])
    proof.xor_add(4, [3])
    proof.xor_delete(id=1, lits=[1, 2, 3])
    proof.xor_add(id=5, lits=[-3, 4], xors=[2, -3])
    proof.add_from_xors(id=5, lits=[4], xors=[4, 5])
    proof.add(6, [])
    proof.xor_finalize(id=2, lits=[3, 4, 5])
    report = proof.close_and_elaborate("xors.cnf", "out-xors.xlrup")
    assert (report.xor_originals, report.xor_lemmas, report.core_xors, report.core_ids) == (2, 3, 2, (1, 2, 3, 4))
    assert frat.check("xors.cnf", "out-xors.xlrup").verified


def substitutions():
    with frat.Writer("out-swap.frat", track=True) as proof:
        proof.original_batch([1, 2], [[1, 2], [-1, -2]])
        proof.add_sr(id=3, lits=[1, -2], witness=[], pairs=[(1, 2), (2, 1)], hints=[])
    assert frat.lint("out-swap.frat").sr_lemmas == 1


def hints_without_ids():
    with frat.Writer("out-keys.frat", cnf=FORMULA) as proof:
        proof.add_lits(lits=[-3, -4], keys=[frat.clause_key(lits=FORMULA[index]) for index in (4, 0, 7)])
    assert frat.lint("out-keys.frat", FORMULA, strict=2).hints_used == 1


def threads():
    def derive(writer):
        with writer:
            writer.add(lemma := writer.new_id(), [-3, -4], [5, 1, 8])
            writer.import_(id=lemma)
            writer.delete(lemma)
        return lemma

    proof = frat.Writer(track=True, strict=1)
    proof.original_batch(range(1, 9), FORMULA)
    with ThreadPoolExecutor(2) as executor:
        first, second = executor.map(derive, [proof.open_thread(), proof.open_thread()])
    assert first != second and min(first, second) > 8
    proof.add(proof.new_id(), [-4], [second, 3, 2, 8])
    proof.add(proof.new_id(), [3])
    proof.add(proof.new_id(), [])
    assert proof.close_and_elaborate(FORMULA).lemmas == 5


def lifting():
    counted = frat.lift(FORMULA, "positive.lrat", assumptions=[1])
    assert (counted.core_ids, counted.least_pivot) == ((2, 3, 4, 5, 7), 0)
    frat.lift(cnf=FORMULA, part="positive.lrat", lrat="out.piece", first_id=100, deleted=[1, 2], assumptions=[1])
    assert frat.check(FORMULA, "out.piece", assumptions=[1]).lemmas == counted.core_lemmas
    assert frat.lift("pigeons.cnf", "swaps.text.lsr", progress=None).least_pivot == 1


def options_and_counts():
    cnf, lrat = [[1, 2], [3, 4], [-1, 2], [1, -2], [-1, -2]], ["6 2 0 1 3 0", "7 2 3 0 6 0", "8 0 6 4 5 0"]
    report = frat.stat(lrat, cnf=cnf)
    assert (report.lemma_lits, report.max_width, report.hints, report.max_hints) == (3, 2, 6, 3)
    assert (report.core_hints, report.core_width, report.core_depth) == (5, 1, 2)
    assert frat.elaborate(lrat, cnf, shrink=True, core_ids="out.ids", trace="out.trace").core_ids == (1, 3, 4, 5)
    assert Path("out.ids").read_text().split() == ["1", "3", "4", "5"] and Path("out.trace").stat().st_size > 0

    raised(frat.InvalidProof, frat.elaborate, ["d 1 3 4 0", *DRAT], FORMULA)
    assert frat.elaborate(["d 1 3 4 0", *DRAT], FORMULA, deletions="ignore").ignored_deletions == 1
    raised(frat.Malformed, frat.lint, b"-3 -4 0\n-4", FORMULA)
    assert frat.lint(b"-3 -4 0\n-4", FORMULA, salvage=True).lemmas == 1
    assert frat.elaborate(lzma.compress(Path("small.drat").read_bytes(), lzma.FORMAT_ALONE), FORMULA).verified


def cubes():
    outcome = frat.cubes.solve(
        "pigeons.cnf", "pigeons.icnf", "false {cnf} {proof}", "split-run", workers=1, timeout=600, resplit=1
    )
    assert (outcome.cubes, outcome.reused, outcome.report.verified) == (5, 5, True)
    # The cover of the cube (1) alone has a model. The same lemmas refute all else that this solver is given.
    script = 'if [ "$(grep -v "^[pc]" "$0")" = "-1 0" ]; then echo "v -1 0"; exit 10; fi; cp "$2" "$1"; exit 20'
    solver = ["sh", "-c", script, "{cnf}", "{proof}", str(Path("small.drat").absolute())]
    assert frat.cubes.solve(FORMULA, [[1]], solver, "out-run", "out-cubes.lrat", workers=1, complete=True).cubes == 2
    assert frat.check(FORMULA, "out-cubes.lrat").verified


if __name__ == "__main__":
    if not __debug__:
        sys.exit("this program checks with `assert`")
    parts = [queries, models, sessions, formulas_of_pysat, xors, substitutions, hints_without_ids, threads, lifting]
    for part in *parts, options_and_counts, cubes:
        part()
    print("passed")
