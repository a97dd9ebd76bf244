// Asks CaDiCaL random queries under a propagator that gives clauses and reasons, and later stops to enforce those
// that it has marked as forgettable. So a right model may falsify a clause that the solver once had.
//
// Usage: forgetting SEED LOG CHECK. LOG is text FRAT. It prints each original that it gives to the solver, in order,
// after one of the words `user`, `kept` and `forgettable`. Its exit status is the proof's status.

#include <cstdio>
#include <cstdlib>
#include <random>

#include "frat_cadical.hpp"

using Clause = std::vector<int>;

enum { VARIABLES = 60, ROUNDS = 30 };

void print(const char *kind, const Clause &clause) {
  std::fputs(kind, stdout);
  for (int lit : clause) std::printf(" %d", lit);
  std::puts("");
}

struct Theory : CaDiCaL::ExternalPropagator {
  struct Rule {
    Clause lits;
    bool is_forgettable;
  };
  std::vector<Rule> rules;

  void notify_assignment(const Clause &lits) override {
    for (int lit : lits) trail_.push_back(lit), values_[std::abs(lit)] = lit;
  }
  void notify_new_decision_level() override { levels_.push_back(trail_.size()); }
  void notify_backtrack(size_t level) override {
    if (level >= levels_.size()) return;
    for (; trail_.size() > levels_[level]; trail_.pop_back()) values_[std::abs(trail_.back())] = 0;
    levels_.resize(level);
  }

  // One flag covers all reasons, so only the rules that agree with the flag propagate.
  int cb_propagate() override {
    auto is_false = [this](int lit) { return values_[std::abs(lit)] == -lit; };
    for (const Rule &rule : rules) {
      const Clause &lits = rule.lits;
      if (rule.is_forgettable != are_reasons_forgettable || values_[std::abs(lits[0])]) continue;
      if (!std::all_of(lits.begin() + 1, lits.end(), is_false)) continue;
      reasons_[VARIABLES + lits[0]] = rule;
      return lits[0];
    }
    return 0;
  }
  int cb_add_reason_clause_lit(int propagated) override {
    if (due_.empty()) begin(reasons_[VARIABLES + propagated]);
    return cb_add_external_clause_lit();
  }

  bool cb_check_found_model(const Clause &model) override {
    for (const Rule &rule : rules) {
      const Clause &lits = rule.lits;
      if (std::find_first_of(lits.begin(), lits.end(), model.begin(), model.end()) != lits.end()) continue;
      broken_ = &rule;
      return false;
    }
    return true;
  }
  bool cb_has_external_clause(bool &is_forgettable) override {
    if (!broken_) return false;
    is_forgettable = broken_->is_forgettable;
    begin(*broken_);
    broken_ = nullptr;
    return true;
  }
  int cb_add_external_clause_lit() override {
    const int lit = due_.back();
    due_.pop_back();
    return lit;
  }

private:
  void begin(const Rule &rule) {
    print(rule.is_forgettable ? "forgettable" : "kept", rule.lits);
    due_.assign(1, 0);
    due_.insert(due_.end(), rule.lits.rbegin(), rule.lits.rend());
  }

  int values_[VARIABLES + 1] = {};
  Clause trail_, due_;
  std::vector<size_t> levels_;
  Rule reasons_[2 * VARIABLES + 1];
  const Rule *broken_ = nullptr;
};

int main(int, char **argv) {
  const int seed = std::atoi(argv[1]);
  std::mt19937 random(seed);
  auto random_lits = [&](size_t size) {
    Clause lits;
    while (lits.size() < size) {
      const int variable = int(random() % VARIABLES + 1);
      auto has_variable = [=](int lit) { return std::abs(lit) == variable; };
      if (std::none_of(lits.begin(), lits.end(), has_variable)) lits.push_back(random() % 2 ? variable : -variable);
    }
    return lits;
  };

  Theory theory;
  theory.are_reasons_forgettable = seed % 3;
  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  // On so small a formula, CaDiCaL forgets clauses only if it is told to do so often.
  for (const char *name : {"reduceinit", "reduceint", "flushint"}) solver.set(name, 10);
  solver.set("flush", 1);
  solver.set("flushfactor", 1);
  frat::CadicalProof proof(solver, argv[2], frat::Options().set("check", argv[3]).set("proof-format", "text"));
  solver.connect_external_propagator(&theory);
  for (int variable = 1; variable <= VARIABLES; variable++) solver.add_observed_var(variable);

  auto add = [&](const Clause &clause) {
    print("user", clause);
    solver.clause(clause);
  };
  // The solver shortens a propagator's clause at once if a unit falsifies one of its literals.
  for (int lit : random_lits(3)) add({lit});
  for (int i = 0; i < 120; i++) add(random_lits(3));

  for (int round = 0; round < ROUNDS; round++) {
    add(random_lits(3));
    theory.rules.push_back({random_lits(3), false});
    // The forgettable rules of the earlier rounds give way to new ones.
    auto is_forgettable = [](const Theory::Rule &rule) { return rule.is_forgettable; };
    theory.rules.erase(std::remove_if(theory.rules.begin(), theory.rules.end(), is_forgettable), theory.rules.end());
    for (int i = 0; i < 12; i++) theory.rules.push_back({random_lits(i ? 4 : 3), true});
    // Without a propagator no variable is frozen, so the solver eliminates variables and later restores clauses.
    if (round == ROUNDS - 8) solver.disconnect_external_propagator();
    if (round >= ROUNDS - 8) solver.simplify(1);
    for (int lit : random_lits(random() % 8)) solver.assume(lit);
    if (round % 5 == 4) solver.propagate();
    else solver.solve();
  }

  const frat::Result result = proof.close();
  if (!result) std::fprintf(stderr, "%s\n", result.message().c_str());
  return result.status();
}
