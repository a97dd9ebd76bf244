// Asks CaDiCaL random queries in one of several ways, with every answer checked in the background.
// Usage: queries WAY SEED LOG [OPTION VALUE]. It prints the solver's answers and the checker's counts.

#include <cstdio>
#include <cstdlib>
#include <random>

#include "frat_cadical.hpp"

using Clause = std::vector<int>;

// Holds back some clauses, and gives the solver those that a model breaks.
struct LazyClauses : CaDiCaL::ExternalPropagator {
  std::vector<Clause> clauses;
  Clause due;

  void notify_assignment(const Clause &) override {}
  void notify_new_decision_level() override {}
  void notify_backtrack(size_t) override {}
  bool cb_check_found_model(const Clause &model) override {
    for (const Clause &clause : clauses) {
      if (std::find_first_of(clause.begin(), clause.end(), model.begin(), model.end()) == clause.end()) due = clause;
    }
    return due.empty();
  }
  bool cb_has_external_clause(bool &is_forgettable) override {
    is_forgettable = clauses.size() % 2;
    return !due.empty();
  }
  int cb_add_external_clause_lit() override {
    if (due.empty()) return 0;
    const int lit = due.back();
    due.pop_back();
    return lit;
  }
};

int main(int argc, char **argv) {
  const std::string way = argv[1];
  const int variables = 70;
  std::mt19937 random(std::atoi(argv[2]));
  auto literal = [&] { return int(random() % variables + 1) * (random() % 2 ? 1 : -1); };
  auto add = [](CaDiCaL::Solver &solver, const Clause &clause) {
    for (int lit : clause) solver.add(lit);
    solver.add(0);
  };

  LazyClauses lazy;
  CaDiCaL::Solver source, solver;
  for (CaDiCaL::Solver *each : {&source, &solver}) each->set("quiet", 1);
  solver.set("factor", way == "factor");
  if (way == "ilb") solver.set("ilb", 2), solver.set("ilbassumptions", 1);
  for (int i = 0; i < 200; i++) add(source, {literal(), literal(), literal()});
  source.simplify(3);

  if (way == "copy-first") source.copy(solver);
  frat::Options options = frat::Options().set("check", "background");
  frat::CadicalProof proof(solver, argv[3], argc > 5 ? options.set(argv[4], argv[5]) : options);
  if (way == "copy") source.copy(solver);
#ifdef CADICAL_MAJOR
  solver.resize(variables);
#endif
  if (way == "propagator") {
    solver.connect_external_propagator(&lazy);
    for (int variable = 1; variable <= variables; variable++) solver.add_observed_var(variable);
  }

  int answers[3] = {};
  for (int round = 0; round < 80; round++) {
    for (int i = 0; i < 4; i++) {
      const Clause clause{literal(), literal(), literal()};
      if (way == "propagator" && i % 2) lazy.clauses.push_back(clause);
      else add(solver, clause);
    }
    if (round % 16 == 15) answers[solver.simplify(1) / 10]++;
    for (int count = random() % 9; count--;) solver.assume(literal());
    if (way == "constrain" || way == "reset") {
      for (int count = random() % 3; count >= 0; count--) solver.constrain(literal());
      solver.constrain(0);
    }
    if (way == "reset") round % 2 ? solver.reset_assumptions() : solver.reset_constraint();
    if (round % 10 == 9) solver.limit("decisions", 1);
    answers[solver.solve() / 10]++;
  }
  if (way == "propagator") solver.disconnect_external_propagator();

  const frat::Result result = proof.wait();
  std::printf("%d %d %d", answers[0], answers[1], answers[2]);
  for (const char *name : {"unknown_answers", "sat_answers", "unsat_answers"}) std::printf(" %d", int(result.get(name)));
  if (!result) std::printf(" %s", result.message().c_str());
  return result ? proof.close().status() : result.status();
}
