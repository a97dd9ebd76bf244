// Gives CaDiCaL the clause (-1 -2) from one of several sources, and holds the proof against f.cnf, which lacks it.
// The file other.cnf has that clause as well as those of f.cnf.
// Usage: sources SOURCE CHECK. It prints the message, and its exit status is the proof's status.

#include <cstdio>

#include "frat_cadical.hpp"

// Refuses each model with the clause (-1 -2).
struct OneClause : CaDiCaL::ExternalPropagator {
  std::vector<int> due;

  void notify_assignment(const std::vector<int> &) override {}
  void notify_new_decision_level() override {}
  void notify_backtrack(size_t) override {}
  bool cb_check_found_model(const std::vector<int> &) override {
    due = {0, -2, -1};
    return false;
  }
  bool cb_has_external_clause(bool &) override { return !due.empty(); }
  int cb_add_external_clause_lit() override {
    const int lit = due.back();
    due.pop_back();
    return lit;
  }
};

int main(int, char **argv) {
  const std::string source = argv[1], check = argv[2];
  OneClause propagator;
  CaDiCaL::Solver solver, copied;
  for (CaDiCaL::Solver *each : {&solver, &copied}) each->set("quiet", 1);
  frat::Options options = frat::Options().set("check", check);
  frat::CadicalProof proof(solver, nullptr, check == "off" ? options : options.set("cnf", "f.cnf"));

  int variables;
  if (source == "copy") {
    copied.read_dimacs("other.cnf", variables);
    copied.copy(solver);
  } else if (source == "after-solve" || source == "after-refutation") {
    for (int lit : {1, 2, 0, -1, 2, 0, 1, -2, 0}) solver.add(lit);
    solver.assume(source == "after-solve" ? 1 : -1);
    solver.solve();
  } else {
    solver.read_dimacs(source == "file" || source == "before-propagator" ? "other.cnf" : "f.cnf", variables);
  }
  if (!source.find("after-")) solver.clause(-1, -2);

  solver.connect_external_propagator(&propagator);
  if (source.find("propagator") != source.npos) solver.add_observed_var(1), solver.add_observed_var(2);
  solver.solve();
  solver.disconnect_external_propagator();

  const frat::Result result = proof.close_and_elaborate("f.cnf");
  std::puts(result.message().c_str());
  return result.status();
}
