// A user of release 0.2.0 that uses all of its frat_cadical.hpp. It runs in a copy of ../files/ and files/ together.

#include <cstdio>
#include <cstdlib>
#include <vector>

#include "frat_cadical.hpp"

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) == FRAT_OK)

static void check(bool holds, const char *text, int line) {
  if (holds) return;
  std::fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, frat_last_error());
  std::exit(1);
}

// The clauses of small.cnf.
static const std::vector<std::vector<int>> formula = {{1, 2, -3},   {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4},
                                                      {-1, -3, -4}, {1, 3, 4},   {-1, 2, 4}, {1, -2, -4}};

static void add(CaDiCaL::Solver &solver, const std::vector<int> &clause) {
  for (int lit : clause) solver.add(lit);
  solver.add(0);
}

static void one_answer() {
  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  frat::CadicalProof proof(solver, "out-once.frat");
  for (const std::vector<int> &clause : formula) add(solver, clause);
  OK(proof.writer().comment("search"));
  CHECK(solver.solve() == 20 && proof.close_and_elaborate("small.cnf", "out-once.lrat"));
  CHECK(frat::check("small.cnf", "out-once.lrat"));
  const frat::Result linted = frat::lint("out-once.frat", "small.cnf");
  CHECK(linted && linted.get("comments") == 1 && linted.get("queries") == 0);
}

static void queries(const char *format, const char *log) {
  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  frat::CadicalProof proof(solver, log, frat::Options().set("check", "background").set("proof-format", format));
  add(solver, {1, 2});
  add(solver, {-1, 2});
  CHECK(solver.solve() == 10);
  solver.assume(-2);
  CHECK(solver.solve() == 20);
  const frat::Result so_far = proof.wait();
  CHECK(so_far && so_far.get("sat_answers") == 1 && so_far.get("unsat_answers") == 1);
  add(solver, {-2});
  CHECK(solver.solve() == 20 && proof.close());
  const frat::Result logged = frat::check_queries(log);
  CHECK(logged && logged.get("queries") == 3 && logged.get("unsat_answers") == 2);
}

static void a_solver_of_a_portfolio(bool with_hints) {
  frat::Writer shared(nullptr, frat::Options().set("track", true));
  // The ids differ from the solver's own, which count from 1.
  for (size_t i = 0; i < formula.size(); i++) OK(shared.original(101 + i, formula[i]));
  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  frat::CadicalProof proof(solver, shared, with_hints);
  for (size_t i = 0; i < formula.size(); i++) proof.add_shared(solver, 101 + i, formula[i]);
  CHECK(proof.shared_id(1) == 101 && proof.shared_id(1000000) == 0);
  CHECK(solver.solve() == 20 && proof.close());
  const frat::Result result = shared.close_and_elaborate("small.cnf");
  CHECK(result && (result.get("hinted_lemmas") > 0) == with_hints);
}

static void a_proof_that_is_connected_too_late() {
  CaDiCaL::Solver solver;
  add(solver, {1, 2});
  frat::CadicalProof proof(solver);
  CHECK(proof.close().status() == FRAT_MISUSE);
}

int main() {
  one_answer();
  queries("binary", "out-queries.frat");
  queries("lidrup", "out-queries.lidrup");
  a_solver_of_a_portfolio(true);
  a_solver_of_a_portfolio(false);
  a_proof_that_is_connected_too_late();
  std::puts("passed");
}
