// An IPASIR application that asks several solvers random queries, and holds all that it gets against brute force.
// Usage: ipasir-sessions SEED SOLVERS. It prints its counts. Exit status 3 says that a wrong answer has reached it.
//
// Solver number N also gets a file `asked.N`, an ICNF of the clauses and queries that the application gave it.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "ipasir.h"

namespace {

using Clause = std::vector<int>;

// Clauses use the first IN_CLAUSES variables. One more variable is only ever assumed.
enum { IN_CLAUSES = 12, VARIABLES = 13, NEVER_MENTIONED = 1000, ROUNDS = 30, AT_ONCE = 3 };

std::mt19937 generator;
int answers[3], learned_clauses;

int below(int limit) { return int(generator() % limit); }
int literal(int variables) { return (below(variables) + 1) * (below(2) ? 1 : -1); }

void expect(bool holds, const char *wrong) {
  if (holds) return;
  std::printf("wrong answer: %s\n", wrong);
  std::exit(3);
}

// Bit v - 1 of an assignment is the value of variable v.
bool is_true(unsigned assignment, int lit) { return (assignment >> (std::abs(lit) - 1) & 1) == (lit > 0); }

bool satisfies_any(unsigned assignment, const Clause &lits) {
  return std::any_of(lits.begin(), lits.end(), [=](int lit) { return is_true(assignment, lit); });
}

bool satisfies_all(unsigned assignment, const Clause &lits) {
  return std::all_of(lits.begin(), lits.end(), [=](int lit) { return is_true(assignment, lit); });
}

class Session {
public:
  explicit Session(int number) : solver_(ipasir_init()), asked_("asked." + std::to_string(number)) {
    asked_ << "p icnf\n";
    for (unsigned assignment = 0; assignment < 1u << VARIABLES; assignment++) models_.push_back(assignment);
    ipasir_set_terminate(solver_, this, [](void *session) { return int(static_cast<Session *>(session)->stops_); });
    ipasir_set_learn(solver_, this, 4, [](void *session, int *lits) { static_cast<Session *>(session)->learn(lits); });
  }
  ~Session() { ipasir_release(solver_); }

  // Literals are drawn with replacement, so repeats, tautologies and contradictory assumptions all come up.
  void play_round() {
    for (int count = below(6); count--;) add(random_lits(below(400) ? below(30) ? 3 + below(2) : 1 + below(2) : 0));
    Clause assumptions = random_lits(below(5));
    if (!below(4)) assumptions.push_back(below(2) ? VARIABLES : -VARIABLES);
    for (int lit : assumptions) ipasir_assume(solver_, lit);
    // IPASIR lets clauses come between the assumptions and the search.
    if (!below(8)) add(random_lits(3));
    record('q', assumptions);

    stops_ = !below(8);
    const int answer = ipasir_solve(solver_);
    expect(answer == 10 || answer == 20 || (answer == 0 && stops_), "the status is none that can be");
    answers[answer / 10]++;
    if (answer == 10) check_model(assumptions);
    if (answer == 20) check_failed(assumptions);
  }

private:
  static Clause random_lits(int size) {
    Clause lits;
    while (size--) lits.push_back(literal(IN_CLAUSES));
    return lits;
  }

  void record(char letter, const Clause &lits) {
    asked_ << letter;
    for (int lit : lits) asked_ << ' ' << lit;
    asked_ << " 0\n";
  }

  void add(const Clause &clause) {
    record('i', clause);
    auto is_lost = [&](unsigned model) { return !satisfies_any(model, clause); };
    models_.erase(std::remove_if(models_.begin(), models_.end(), is_lost), models_.end());
    for (int lit : clause) ipasir_add(solver_, lit);
    ipasir_add(solver_, 0);
  }

  bool value(int variable) {
    const int lit = ipasir_val(solver_, variable);
    expect(std::abs(lit) == variable && ipasir_val(solver_, -variable) == lit, "a variable has no single value");
    return lit > 0;
  }

  void check_model(const Clause &assumptions) {
    unsigned model = 0;
    for (int variable = 1; variable <= VARIABLES; variable++) model |= unsigned(value(variable)) << (variable - 1);
    value(NEVER_MENTIONED);
    expect(std::binary_search(models_.begin(), models_.end(), model), "the model falsifies a clause");
    expect(satisfies_all(model, assumptions), "the model falsifies an assumption");
  }

  void check_failed(const Clause &assumptions) {
    Clause failed;
    for (int lit = -VARIABLES; lit <= VARIABLES; lit++) {
      if (!lit || !ipasir_failed(solver_, lit)) continue;
      expect(std::count(assumptions.begin(), assumptions.end(), lit), "a failed literal was not assumed");
      failed.push_back(lit);
    }
    expect(!ipasir_failed(solver_, NEVER_MENTIONED), "a failed literal was never mentioned");
    for (unsigned model : models_) expect(!satisfies_all(model, failed), "the failed assumptions are satisfiable");
  }

  void learn(const int *lits) {
    Clause clause;
    while (*lits) clause.push_back(*lits++);
    expect(clause.size() <= 4, "a learned clause is too long");
    for (unsigned model : models_) expect(satisfies_any(model, clause), "a learned clause does not follow");
    learned_clauses++;
  }

  void *solver_;
  std::ofstream asked_;
  // All assignments that satisfy the clauses so far, in ascending order.
  std::vector<unsigned> models_;
  bool stops_ = false;
};

} // namespace

int main(int, char **argv) {
  generator.seed(std::atoi(argv[1]));
  for (int number = 0; number < std::atoi(argv[2]);) {
    std::vector<std::unique_ptr<Session>> sessions;
    while (sessions.size() < AT_ONCE) sessions.emplace_back(new Session(++number));
    for (int round = 0; round < ROUNDS * AT_ONCE; round++) sessions[below(AT_ONCE)]->play_round();
  }
  std::printf("%d %d %d %d\n", answers[0], answers[1], answers[2], learned_clauses);
}
