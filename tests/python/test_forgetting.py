"""CaDiCaL may forget an external propagator's forgettable clauses, and a later model need not satisfy them."""

import re
from pathlib import Path

import pytest
from support import run

import frat

pytestmark = pytest.mark.parametrize("version", ["2.1", "3.0"])


def read_log(given):
    """Holds each model in the log against the originals that are not forgotten. Returns how many falsify the others."""
    given, kinds, binding, forgotten, live, count = iter(given.splitlines()), {}, {}, [], set(), 0
    for line in Path("log").read_text().splitlines():
        letter, *words = line.rstrip(" .").split()
        if letter == "o":
            kinds[words[0]], *lits = next(given).split()
            assert lits == words[1:-1]
            binding[words[0]] = lits
            live.add(words[0])
        elif letter == "d":
            live.discard(words[0])
        elif letter == "c" and words[-1] == "forgotten":
            assert kinds[words[1]] == "forgettable" and words[1] in live
            forgotten.append(binding.pop(words[1]))
        elif letter == "m":
            is_false = set(words).isdisjoint
            assert [id for id, lits in binding.items() if is_false(lits)] == []
            count += any(map(is_false, forgotten))
    return count


def test_the_log_names_just_the_clauses_that_a_model_may_falsify(version):
    assert sum(read_log(run(f"forgetting-{version} {seed} log off")) for seed in range(30)) > 30


def test_refutations_that_rest_on_forgettable_clauses_are_verified(version):
    for seed in range(6):
        run(f"forgetting-{version} {seed} log off")
        Path("log").write_text(re.sub(r"(?m)^m .*", "n 0", Path("log").read_text()))
        assert frat.check_queries("log", strict=1).unsat_answers > 0


def test_a_model_may_falsify_a_forgotten_clause_while_the_solver_runs(version):
    for seed in range(10):
        run(f"forgetting-{version} {seed} log background")


def test_a_model_may_falsify_a_forgotten_clause_in_a_log(version):
    for seed in range(10):
        run(f"forgetting-{version} {seed} log off")
        assert frat.check_queries("log", strict=1).sat_answers > 0


def test_a_model_may_not_falsify_a_deleted_clause_without_the_comment(version):
    # This stops at the first log in which a model falsifies a forgotten clause.
    assert any(read_log(run(f"forgetting-{version} {seed} log off")) for seed in range(30))
    Path("log").write_text(re.sub(r"(?m)^c original .* is forgotten.*\n", "", Path("log").read_text()))
    assert "the model falsifies" in run("frat queries log", 1)
