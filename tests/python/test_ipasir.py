"""The checked IPASIR library: right answers get through, and no bug in CaDiCaL gets a wrong one to the application."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from support import run

import frat

needs_wrap = pytest.mark.skipif(sys.platform == "darwin", reason="Apple's linker has no --wrap")

# Each bug of tests/solvers/planted_bugs.cpp, with a part of the message that it must end in.
CAUGHT = {
    "add-alters-literal": "has altered a clause",
    "add-alters-literal-unseen": "step",
    "add-drops-literal": "has altered a clause",
    "add-invents-literal": "has altered a clause",
    "add-drops-clause": "has dropped a clause",
    "add-invents-clause": "the application did not add",
    "assume-drops-literal": "does not make the assumption",
    "assume-flips-literal": "query",
    "assume-invents-literal": "was never assumed",
    "solve-keeps-assumptions": "was never assumed",
    "solve-invents-clause": "the application did not add",
    "solve-invents-clause-unseen": "query",
    "solve-restores-invented-clause": "has not set aside",
    "solve-does-nothing": "returns 20, but its evidence is for 0",
    "solve-gives-no-evidence": "its evidence is for 0",
    "solve-flips-status": "but its evidence is for",
    "solve-loses-status": "returns 0, but",
    "solve-gives-up": "the application did not stop it",
    "solve-invents-status": "returns 1, but",
    "lemma-loses-literal": "step",
    "model-flips-literal": "the model",
    "model-is-cut": "the model",
    "core-loses-literal": "query",
    "core-gains-literal": "was never assumed",
}
# The library does not use what these bugs spoil.
HARMLESS = ["val-flips", "failed-flips", "restore-alters-literal", "learner-flips-literal"]


def run_to_abort(line):
    """Returns the message with which the library aborts the command."""
    done = subprocess.run(f"ulimit -c 0; exec env {line}", shell=True, text=True, capture_output=True)
    assert done.returncode == -signal.SIGABRT and done.stderr.startswith("cadical-frat: "), done.stdout + done.stderr
    return done.stderr


def test_random_sessions_agree_with_brute_force():
    unknown, satisfiable, unsatisfiable, learned = map(int, run("ipasir-sessions 1 300").split())
    assert unknown > 20 and satisfiable > 1000 and unsatisfiable > 1000 and learned > 100


@pytest.mark.parametrize("program", ["ipasir-sessions", pytest.param("ipasir-bugs", marks=needs_wrap)])
def test_each_log_has_just_what_the_application_asked(program):
    counts = list(map(int, run(f"FRAT_IPASIR_LOG=log {program} 2 12").split()))
    reports = [frat.check_queries(f"log.{number}", f"asked.{number}", strict=1) for number in range(1, 13)]
    names = "unknown_answers", "sat_answers", "unsat_answers"
    assert [sum(getattr(report, name) for report in reports) for name in names] == counts[:3]


@needs_wrap
def test_restored_clauses_are_no_fault():
    assert run("BUG=none ipasir-bugs 3 60").count("restored") > 100


@needs_wrap
@pytest.mark.parametrize("bug", CAUGHT)
def test_a_planted_bug_is_caught_before_the_application_is_misled(bug):
    for seed in range(5):
        assert CAUGHT[bug] in run_to_abort(f"BUG={bug} ipasir-bugs {seed} 30")


@needs_wrap
@pytest.mark.parametrize("bug", HARMLESS)
def test_a_planted_bug_is_harmless(bug):
    run(f"BUG={bug} ipasir-bugs 1 30")


def compile_application(body):
    Path("main.c").write_text(f"""#include <stdlib.h>
        #include "ipasir.h"
        {body}""")
    solvers = ROOT / "build" / "solvers"
    run(f"cc -c -isystem '{solvers}/3.0' main.c && c++ main.o '{solvers}/libipasir-frat.a' -lpthread -ldl -lm")


def test_misuse_is_refused_by_name():
    compile_application("""int main(int argc, char **argv) {
          void *solver = ipasir_init();
          for (int i = 1; i < argc; i++) {
            const int lit = atoi(argv[i] + 1);
            if (*argv[i] == 'a') ipasir_add(solver, lit);
            if (*argv[i] == 'q') ipasir_assume(solver, lit);
            if (*argv[i] == 's') ipasir_solve(solver);
            if (*argv[i] == 'v') ipasir_val(solver, lit);
            if (*argv[i] == 'f') ipasir_failed(solver, lit);
          }
        }""")
    for calls, cause in {
        "v1": "ipasir_val was called without",
        "s a-1 a0 v1": "ipasir_val was called without",
        "s q1 v1": "ipasir_val was called without",
        "a0 s v1": "ipasir_val was called without",
        "s f1": "ipasir_failed was called without",
        "q1 q-1 s q2 f1": "ipasir_failed was called without",
        "a1 s": "before the last clause was ended",
        "q0": "0 is not a literal",
        "s v0": "0 is not a literal",
        "a-2147483648": "-2147483648 is not a literal",
    }.items():
        assert cause in run_to_abort(f"./a.out {calls}")


def test_learned_clauses_arrive_during_the_search():
    # Thirteen pigeons in twelve holes would outlast the test, unless the callbacks end the search.
    compile_application("""static int learned;
        static void learn(void *state, int *clause) { learned++; }
        static int terminate(void *state) { return learned >= 1000; }
        int main(void) {
          void *solver = ipasir_init();
          for (int pigeon = 0; pigeon < 13; pigeon++) {
            for (int hole = 1; hole <= 12; hole++) ipasir_add(solver, 12 * pigeon + hole);
            ipasir_add(solver, 0);
          }
          for (int one = 1; one <= 156; one++) {
            for (int other = one + 12; other <= 156; other += 12) {
              ipasir_add(solver, -one), ipasir_add(solver, -other), ipasir_add(solver, 0);
            }
          }
          ipasir_set_learn(solver, NULL, 1000, learn);
          ipasir_set_terminate(solver, NULL, terminate);
          return ipasir_solve(solver) != 0 || learned > 2000;
        }""")
    run("./a.out", timeout=60)
