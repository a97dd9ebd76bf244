// Plants the bug that the environment variable BUG names in CaDiCaL 3.0, as the IPASIR library sees that solver.
//
// The linker's --wrap sends the library's calls of CaDiCaL::Solver here; solvers.mk finds their names in this file.
// The tracer and the learner are wrapped in turn, so a bug can also lie in what CaDiCaL reports.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <random>
#include <string>

#include "cadical.hpp"
#include "tracer.hpp"

using CaDiCaL::Solver;
using Clause = std::vector<int>;
using Chain = std::vector<int64_t>;

namespace {

bool is_planted(const char *bug) {
  static const std::string planted = std::getenv("BUG") ? std::getenv("BUG") : "";
  return planted == bug;
}

// A planted bug strikes at one chance in four.
bool strikes(const char *bug) {
  static std::mt19937 random;
  return is_planted(bug) && random() % 4 == 0;
}

// Passes the solver's reports on to the library's tracer.
struct FaultyTracer : CaDiCaL::Tracer {
  CaDiCaL::Tracer *library = nullptr;
  // The clause and the assumptions that the solver was given, before any bug has altered them.
  Clause given, assumed, assumed_before;
  // Whether an original that arrives now is to be reported as restored, or not at all.
  bool feigns_restore = false, hides_original = false;
  bool hides_conclusion = false;

  void add_original_clause(int64_t id, bool redundant, const Clause &clause, bool restored) override {
    if (restored && is_planted("none")) std::fputs("restored\n", stderr);
    if (hides_original) return;
    Clause told = is_planted("add-alters-literal-unseen") && !restored ? given : clause;
    if (restored && strikes("restore-alters-literal")) told[0] = -told[0];
    library->add_original_clause(id, redundant, told, restored || feigns_restore);
  }
  void add_derived_clause(int64_t id, bool redundant, int pivot, const Clause &clause, const Chain &chain) override {
    Clause told(clause);
    if (!told.empty() && strikes("lemma-loses-literal")) told.pop_back();
    library->add_derived_clause(id, redundant, pivot, told, chain);
  }
  void add_assumption_clause(int64_t id, const Clause &clause, const Chain &chain) override {
    Clause told(clause);
    if (strikes("core-loses-literal")) told.pop_back();
    if (strikes("core-gains-literal")) told.push_back(1);
    library->add_assumption_clause(id, told, chain);
  }
  void conclude_sat(const Clause &model) override {
    Clause told(model);
    if (!told.empty() && strikes("model-flips-literal")) told[0] = -told[0];
    if (strikes("model-is-cut")) told.resize(told.size() / 2);
    if (!hides_conclusion) library->conclude_sat(told);
  }
  void conclude_unsat(CaDiCaL::ConclusionType type, const Chain &ids) override {
    if (!hides_conclusion) library->conclude_unsat(type, ids);
  }
  void report_status(int status, int64_t id) override {
    if (!hides_conclusion) library->report_status(status, id);
  }
  void delete_clause(int64_t id, bool redundant, const Clause &clause) override {
    library->delete_clause(id, redundant, clause);
  }
  void weaken_minus(int64_t id, const Clause &clause) override { library->weaken_minus(id, clause); }
  void add_assumption(int lit) override { library->add_assumption(lit); }
  void reset_assumptions() override { library->reset_assumptions(); }
};

struct FaultyLearner : CaDiCaL::Learner {
  CaDiCaL::Learner *library = nullptr;
  bool learning(int length) override { return library->learning(length); }
  void learn(int lit) override { library->learn(strikes("learner-flips-literal") ? -lit : lit); }
};

// Each solver owns its tracer.
std::map<Solver *, FaultyTracer *> tracers;
std::map<Solver *, FaultyLearner> learners;

} // namespace

#define WRAP(Result, name, symbol, ...)                                                                                \
  Result real_##name(__VA_ARGS__) __asm__("__real_" symbol);                                                           \
  Result faulty_##name(__VA_ARGS__) __asm__("__wrap_" symbol);                                                         \
  Result faulty_##name(__VA_ARGS__)

WRAP(void, connect, "_ZN7CaDiCaL6Solver20connect_proof_tracerEPNS_6TracerEbb", Solver *solver, CaDiCaL::Tracer *tracer,
     bool hints, bool finalizes) {
  tracers[solver] = new FaultyTracer;
  tracers[solver]->library = tracer;
  real_connect(solver, tracers[solver], hints, finalizes);
}

WRAP(bool, disconnect, "_ZN7CaDiCaL6Solver23disconnect_proof_tracerEPNS_6TracerE", Solver *solver, CaDiCaL::Tracer *) {
  const bool was_connected = real_disconnect(solver, tracers[solver]);
  delete tracers[solver];
  return was_connected;
}

WRAP(void, connect_learner, "_ZN7CaDiCaL6Solver15connect_learnerEPNS_7LearnerE", Solver *solver,
     CaDiCaL::Learner *learner) {
  learners[solver].library = learner;
  real_connect_learner(solver, &learners[solver]);
}

WRAP(void, add, "_ZN7CaDiCaL6Solver3addEi", Solver *solver, int lit) {
  Clause &given = tracers[solver]->given;
  if (lit) return given.push_back(lit);
  Clause clause(given);
  if (!clause.empty() && (strikes("add-alters-literal") || strikes("add-alters-literal-unseen"))) clause[0] *= -1;
  if (!clause.empty() && strikes("add-drops-literal")) clause.pop_back();
  if (strikes("add-invents-literal")) clause.push_back(1);
  clause.push_back(0);
  if (strikes("add-drops-clause")) clause.clear();
  if (strikes("add-invents-clause")) clause.insert(clause.end(), {1, 0});
  for (int each : clause) real_add(solver, each);
  given.clear();
}

WRAP(void, assume, "_ZN7CaDiCaL6Solver6assumeEi", Solver *solver, int lit) {
  tracers[solver]->assumed.push_back(lit);
  if (strikes("assume-invents-literal")) real_assume(solver, 1);
  if (!strikes("assume-drops-literal")) real_assume(solver, strikes("assume-flips-literal") ? -lit : lit);
}

WRAP(int, solve, "_ZN7CaDiCaL6Solver5solveEv", Solver *solver) {
  FaultyTracer &tracer = *tracers[solver];
  if (strikes("solve-keeps-assumptions")) {
    for (int lit : tracer.assumed_before) real_assume(solver, lit);
  }
  tracer.assumed_before = tracer.assumed;
  tracer.assumed.clear();

  tracer.feigns_restore = strikes("solve-restores-invented-clause");
  tracer.hides_original = strikes("solve-invents-clause-unseen");
  if (tracer.feigns_restore || tracer.hides_original || strikes("solve-invents-clause")) {
    for (int lit : {1, 0}) real_add(solver, lit);
  }
  tracer.feigns_restore = tracer.hides_original = false;

  if (strikes("solve-does-nothing")) return 20;
  if (strikes("solve-gives-up")) return 0;
  // On formulas this small, CaDiCaL eliminates variables, and so has clauses to restore, only when it is asked to.
  solver->limit("preprocessing", 1);
  tracer.hides_conclusion = strikes("solve-gives-no-evidence");
  const int answer = real_solve(solver);
  if (answer && strikes("solve-flips-status")) return 30 - answer;
  if (strikes("solve-loses-status")) return 0;
  return strikes("solve-invents-status") ? 1 : answer;
}

WRAP(int, val, "_ZN7CaDiCaL6Solver3valEib", Solver *solver, int lit, bool has_default) {
  const int value = real_val(solver, lit, has_default);
  return strikes("val-flips") ? -value : value;
}

WRAP(bool, failed, "_ZN7CaDiCaL6Solver6failedEi", Solver *solver, int lit) {
  return real_failed(solver, lit) != strikes("failed-flips");
}
