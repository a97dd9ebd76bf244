"""A user of release 0.1.0 that uses every public name of its Python package. It runs in a copy of files/."""

import os
import sys
from array import array
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import frat
import frat.cubes

FORMULA = [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4], [-1, 2, 4], [1, -2, -4]]
DRAT = ["-3 -4 0", "-4 0", "3 0", "0"]


def raised(kind, function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"{function.__name__} did not raise {kind.__name__}")


def the_package():
    assert frat.__version__.count(".") == 2 and Path(frat.get_include()).name == "include"
    assert Path(frat.get_library()).is_file() and Path(frat.get_library()).parent == Path(frat.get_library_dir())
    [strict] = [option for option in frat.options() if option.name == "strict"]
    assert isinstance(strict, frat.OptionInfo) and strict.default == "0" and strict.values and strict.help


def writers():
    with frat.Writer("out-steps.frat", proof_format="text", track=True) as proof:
        proof.original(id=1, lits=FORMULA[0])
        proof.original_batch(ids=range(2, 9), clauses=FORMULA[1:])
        proof.comment(text="definitions")
        proof.add(20, [2**31 - 1, 1])
        proof.delete(20)
        proof.add_batch(ids=[21, 22], clauses=array("i", [5, 1, 0, -5, -1, 0]), hints=[[], [-21]])
        proof.add_pr(id=23, lits=[6, 7], witness=[6, -7], hints=None)
        proof.delete_batch(ids=[21, 22], clauses=[[5, 1], [-5, -1]])
        proof.delete_id(id=23)
        proof.comment("search")
        proof.tag(tag=7)
        proof.add(id=9, lits=(-3, -4), hints=[5, 1, 8], witness=None)
        proof.tag(300)
        proof.add(2**63 - 1, [-4])
        proof.reloc(pairs=[(9, 10), (2**63 - 1, 9)])
        proof.delete(id=5, lits=FORMULA[4])
        proof.add(11, [3])
        proof.add(12, [])
        proof.flush()
        proof.finalize(id=1, lits=FORMULA[0])
        proof.finalize_batch(ids=[2, 3], clauses=FORMULA[1:3])
    assert Path("out-steps.frat").read_bytes() == Path("steps.text.frat").read_bytes()
    raised(frat.Misuse, proof.flush)

    proof = frat.Writer(path=None, track=True)
    proof.original_batch(range(1, 9), FORMULA)
    proof.replace(id=5, lits=[-3, -4], hints=[5, 1, 8])
    proof.add_batch([9, 10, 11], [[-4], [3], []])
    assert proof.close_and_elaborate(cnf=FORMULA, lrat="out-replaced.lrat", progress=None, verify=True).verified
    assert frat.check(FORMULA, "out-replaced.lrat").verified

    with open("out-descriptor.frat", "wb") as file:
        proof = frat.Writer(file.fileno())
        for clause in FORMULA:
            proof.original_lits(lits=clause)
        proof.add_lits(lits=[-3, -4])
        proof.delete_lits(lits=FORMULA[4])
        proof.add_batch(None, [[-4], [3], []])
        proof.close()
        proof.close()
    assert frat.elaborate("out-descriptor.frat").verified

    proof = frat.Writer(check="sync", cnf=FORMULA)
    proof.original_batch(range(1, 9), FORMULA)
    error = raised(frat.InvalidProof, proof.add, 9, [])
    assert (error.step, error.clause) == (9, 9)
    raised(frat.InvalidProof, proof.close)


def jobs():
    seen = []
    with open("small.drat", "rb") as proof, open("small.cnf") as cnf:
        for inputs in (proof, cnf), (DRAT, FORMULA), (Path("small.drat").read_bytes(), Path("small.cnf")):
            report = frat.elaborate(*inputs, progress=seen.append)
            assert isinstance(report, frat.Report) and report.verified is True and report.core_clauses == 8
    assert isinstance(seen[0], frat.Progress) and seen[0].phase and seen[0].done >= 0 and seen[0].total >= 0
    frat.elaborate(proof=DRAT, cnf=FORMULA, lrat="out-cube.lrat", assumptions=[1], lrat_format="binary")
    assert frat.check(cnf=FORMULA, lrat=Path("out-cube.lrat").read_bytes(), assumptions=[1]).verified
    frat.from_drat(cnf=FORMULA, drat=DRAT, frat="out-numbered.frat")
    frat.refrat(proof="out-numbered.frat", out="out-hinted.frat")
    assert frat.lint(proof="out-hinted.frat", cnf=FORMULA, strict=2).verified
    frat.strip(frat="out-hinted.frat", out="out-stripped.frat")
    assert frat.stat(proof="out-stripped.frat").hinted_lemmas == 0
    frat.from_pr(cnf=FORMULA, dpr="small.dpr", frat="out-without-pr.frat")
    assert frat.lint("out-without-pr.frat").pr_lemmas == 0
    frat.cat(proof="steps.text.frat", out="out-cat.frat", proof_format="binary")
    assert Path("out-cat.frat").read_bytes() == Path("steps.binary.frat").read_bytes()
    frat.to_cnf(frat="out-cat.frat", out="out-originals.cnf")
    assert Path("out-originals.cnf").read_bytes() == Path("small.cnf").read_bytes()
    parts = ["positive.lrat", "negative.lrat"]
    frat.merge(cnf=FORMULA, cover_cnf=[[-1], [1]], cover_lrat="cover.lrat", parts=parts, lrat="out-merged.lrat")
    assert frat.check(FORMULA, "out-merged.lrat").verified


def counts():
    report = frat.lint("steps.text.frat", FORMULA)
    assert (report.steps, report.originals, report.lemmas, report.hinted_lemmas, report.deletions) == (37, 8, 8, 2, 5)
    assert (report.finalized, report.unfinalized, report.relocations, report.comments, report.tags) == (11, 0, 1, 2, 2)
    assert (report.peak_live, report.core_lemmas, report.rat_lemmas, report.pr_lemmas) == (11, 0, 3, 1)
    assert (report.hints_used, report.hints_repaired, report.hints_missing) == (2, 0, 6)
    assert (report.absent_deletions, report.ignored_deletions, report.warnings, report.faults) == (0, 0, (), ())
    assert frat.stat("steps.text.frat").ranking[0] == frat.TagCost(tag="c definitions", lemmas=4, unhinted=3, work=0)


def errors():
    kinds = [frat.InvalidProof, frat.NoRefutation, frat.Malformed, frat.IoError, frat.Misuse, frat.LimitExceeded]
    kinds += [frat.Cancelled, frat.InternalError]
    assert [kind.status for kind in kinds] == list(range(1, 9)) and all(issubclass(kind, frat.Error) for kind in kinds)
    error = raised(frat.InvalidProof, frat.lint, ["c nothing yet", "0"], FORMULA)
    assert (error.file, error.line, error.byte, error.clause, len(error.report.faults)) == ("<proof>", 2, None, 9, 1)
    raised(frat.NoRefutation, frat.elaborate, DRAT[:1], FORMULA)
    raised(frat.Malformed, frat.elaborate, ["1 x 0"], FORMULA)
    assert isinstance(raised(frat.IoError, frat.elaborate, "no-such-file", FORMULA), OSError)
    assert isinstance(raised(frat.Misuse, frat.elaborate, DRAT, FORMULA, no_such_option=1), ValueError)
    assert isinstance(raised(frat.OutOfRange, frat.elaborate, DRAT, [[2**31]]), OverflowError)
    raised(frat.LimitExceeded, frat.elaborate, DRAT, FORMULA, memory_limit=100)
    raised(frat.Cancelled, frat.elaborate, DRAT, FORMULA, progress=lambda _: False)


class Solver:
    """As much of a PySAT solver as `certify` uses."""

    def __init__(self, model=None):
        self.model = model

    def solve(self, assumptions):
        return self.model is not None

    def get_model(self):
        return self.model

    def get_proof(self):
        return DRAT


def certificates():
    answer = frat.certify(solver=Solver(), formula=[*FORMULA, [8, 9]], lrat="out-certified.lrat", threads=1)
    assert isinstance(answer, frat.Certificate) and not answer.satisfiable and answer.report.verified
    assert (answer.core, answer.lrat, answer.model) == (FORMULA, "out-certified.lrat", [])
    answer = frat.certify(Solver([1, -2]), [[1, 2]], assumptions=[-2], progress=None)
    assert answer.satisfiable and answer.model == [1, -2]
    raised(frat.InvalidProof, frat.certify, Solver([1, -2]), [[2]])


def cubes():
    # This solver refutes the cover and each cube of FORMULA with the same lemmas.
    solver = ["sh", "-c", 'cp "$2" "$1"; exit 20', "{cnf}", "{proof}", os.path.abspath("small.drat")]
    outcome = frat.cubes.solve(FORMULA, [[1], [-1]], solver, "out-run", "out-cubes.lrat", workers=1, timeout=600)
    assert isinstance(outcome, frat.cubes.Outcome) and outcome.report.verified
    assert (outcome.satisfiable, outcome.cubes, outcome.reused, outcome.model) == (False, 2, 0, [])
    assert frat.check(FORMULA, "out-cubes.lrat").verified
    Path("out-run/results/0/2.lrat.zst").unlink()
    with ThreadPoolExecutor(1) as executor:
        again = {"cnf": FORMULA, "cubes": [[1], [-1]], "run_dir": "out-run", "executor": executor, "scratch": "."}
        error = raised(frat.cubes.CubesFailed, frat.cubes.solve, solver="false {cnf} {proof}", **again)
        assert isinstance(error, frat.NoRefutation) and list(error.failures) == [2]
        assert frat.cubes.solve(solver=solver, lrat=None, progress=None, verify=True, **again).reused == 1


if __name__ == "__main__":
    if not __debug__:
        sys.exit("this program checks with `assert`")
    for part in the_package, writers, jobs, counts, errors, certificates, cubes:
        part()
    print("passed")
