// Proves an upper bound on a Ramsey number with CaDiCaL and a propagator that breaks symmetries.
//
// Usage: ramsey CLIQUE INDEPENDENT VERTICES FOLDER
// It asks for a graph on VERTICES vertices that has no CLIQUE vertices which are all joined, and no INDEPENDENT
// vertices of which none are joined. `ramsey 3 4 9 out` finds that there is none, and so R(3,4) <= 9. FOLDER must exist.
//
//   FOLDER/ramsey.cnf    the formula
//   FOLDER/axioms.cnf    the propagator's clauses that the proof uses, each after a note; check_axioms.py checks them
//   FOLDER/formula.cnf   both of those together
//   FOLDER/proof.lrat    the refutation of formula.cnf, for cake_lpr
//
// Exit status: 10 there is such a graph; 20 there is none, if the axioms are right; 1 anything else.
//
// Renaming the vertices of such a graph gives another such graph. So if there is any, there is one that is the least of
// its renamings, when graphs are compared by their edge variables in order. The propagator rules out each graph that
// becomes smaller if two of its vertices are swapped. The note of each of its clauses names those two vertices.

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "frat_cadical.hpp"

using Clause = std::vector<int>;

// The variable that says that two vertices are joined. Vertices count from 0, and the variables go row by row through
// the upper half of the adjacency matrix.
static int edge(int vertices, int one, int other) {
  if (one > other) std::swap(one, other);
  return one * (2 * vertices - one - 1) / 2 + other - one;
}

// Adds a clause for each way to extend `chosen` to `size` vertices. The clause has the edges among those, with `sign`.
static void forbid(int vertices, size_t size, int sign, std::vector<int> &chosen, std::vector<Clause> &formula) {
  if (chosen.size() == size) {
    formula.emplace_back();
    for (int one : chosen) {
      for (int other : chosen) {
        if (one < other) formula.back().push_back(sign * edge(vertices, one, other));
      }
    }
    return;
  }
  for (int vertex = chosen.empty() ? 0 : chosen.back() + 1; vertex < vertices; vertex++) {
    chosen.push_back(vertex);
    forbid(vertices, size, sign, chosen, formula);
    chosen.pop_back();
  }
}

class LeastGraph : public CaDiCaL::ExternalPropagator {
public:
  LeastGraph(int vertices, frat::CadicalProof &proof)
      : vertices_(vertices), proof_(proof), values_(vertices * (vertices - 1) / 2 + 1), reasons_(values_.size()) {}

  void notify_assignment(const Clause &lits) override {
    for (int lit : lits) {
      trail_.push_back(std::abs(lit));
      values_[std::abs(lit)] = lit > 0 ? 1 : -1;
    }
  }
  void notify_new_decision_level() override { levels_.push_back(trail_.size()); }
  void notify_backtrack(size_t level) override {
    if (level >= levels_.size()) return;
    for (; trail_.size() > levels_[level]; trail_.pop_back()) values_[trail_.back()] = 0;
    levels_.resize(level);
  }

  // The reason is only remembered here. The solver asks for it later, and only if a conflict needs it.
  int cb_propagate() override {
    Axiom axiom;
    if (!find_axiom(1, axiom)) return 0;
    reasons_[std::abs(axiom.lits.back())] = axiom;
    return axiom.lits.back();
  }
  int cb_add_reason_clause_lit(int propagated) override {
    if (due_.empty()) hand_over(reasons_[std::abs(propagated)]);
    return cb_add_external_clause_lit();
  }

  bool cb_check_found_model(const Clause &) override {
    Axiom axiom;
    return !find_axiom(0, axiom);
  }
  bool cb_has_external_clause(bool &is_forgettable) override {
    Axiom axiom;
    is_forgettable = false;
    if (!find_axiom(0, axiom)) return false;
    hand_over(axiom);
    return true;
  }
  int cb_add_external_clause_lit() override {
    const int lit = due_.back();
    due_.pop_back();
    return lit;
  }

private:
  struct Axiom {
    Clause lits;
    int one, other;
  };

  // This is all that the propagator does for the proof.
  void hand_over(const Axiom &axiom) {
    proof_.note(axiom.lits, "swap " + std::to_string(axiom.one) + " " + std::to_string(axiom.other));
    due_.assign(1, 0);
    due_.insert(due_.end(), axiom.lits.begin(), axiom.lits.end());
  }

  // Finds an axiom whose literals are all false, except for `open` unassigned literals, which is 0 or 1.
  bool find_axiom(int open, Axiom &axiom) const {
    for (axiom.one = 0; axiom.one < vertices_; axiom.one++) {
      for (axiom.other = axiom.one + 1; axiom.other < vertices_; axiom.other++) {
        if (compare_with_swapped(axiom) == open) return true;
      }
    }
    return false;
  }

  // Swapping the axiom's vertices exchanges their rows of the adjacency matrix. The graph becomes smaller if the two
  // rows agree up to a column in which the first row has an edge and the second row has none.
  //
  // Sets the literals of the axiom that forbids this, and returns how many of them are unassigned. Such a literal comes
  // last. Returns -1 if the rows show nothing.
  int compare_with_swapped(Axiom &axiom) const {
    axiom.lits.clear();
    for (int column = 0; column < vertices_; column++) {
      if (column == axiom.one || column == axiom.other) continue;
      const int first = edge(vertices_, axiom.one, column), second = edge(vertices_, axiom.other, column);
      if (values_[first] < values_[second] || (!values_[first] && !values_[second])) return -1;
      if (values_[first] == values_[second]) {
        axiom.lits.push_back(values_[first] > 0 ? -first : second);
        continue;
      }
      axiom.lits.push_back(values_[first] ? -first : second);
      axiom.lits.push_back(values_[first] ? second : -first);
      return !values_[first] || !values_[second];
    }
    return -1;
  }

  const int vertices_;
  frat::CadicalProof &proof_;
  // By variable: 1, -1, or 0 if the variable is unassigned.
  std::vector<int> values_;
  std::vector<Axiom> reasons_;
  std::vector<int> trail_;
  std::vector<size_t> levels_;
  // The rest of the clause that is being handed over, with its closing 0 first.
  Clause due_;
};

int main(int argc, char **argv) {
  const int vertices = argc == 5 ? std::atoi(argv[3]) : 0;
  if (vertices < 2 || vertices > 64 || std::atoi(argv[1]) < 2 || std::atoi(argv[2]) < 2) {
    std::fputs("usage: ramsey CLIQUE INDEPENDENT VERTICES FOLDER; numbers are from 2, and VERTICES up to 64\n", stderr);
    return 1;
  }
  const int variables = vertices * (vertices - 1) / 2;
  const std::string folder = argv[4], cnf = folder + "/ramsey.cnf";
  std::vector<Clause> formula;
  std::vector<int> chosen;
  forbid(vertices, std::atoi(argv[1]), -1, chosen, formula);
  forbid(vertices, std::atoi(argv[2]), 1, chosen, formula);

  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  frat::Options options;
  options.set("axioms", folder + "/axioms.cnf").set("cnf-out", folder + "/formula.cnf");
  frat::CadicalProof proof(solver, nullptr, options);

  std::ofstream file(cnf);
  file << "p cnf " << variables << " " << formula.size() << "\n";
  solver.resize(variables);
  for (const Clause &clause : formula) {
    solver.clause(clause);
    for (int lit : clause) file << lit << " ";
    file << "0\n";
  }
  if (!file.flush()) {
    std::fprintf(stderr, "cannot write %s\n", cnf.c_str());
    return 1;
  }

  LeastGraph propagator(vertices, proof);
  solver.connect_external_propagator(&propagator);
  for (int variable = 1; variable <= variables; variable++) solver.add_observed_var(variable);
  const int answer = solver.solve();
  solver.disconnect_external_propagator();
  if (answer == 10) {
    std::puts("s SATISFIABLE");
    return answer;
  }

  const frat::Result result = proof.close_and_elaborate(cnf, folder + "/proof.lrat");
  if (!result) {
    std::fprintf(stderr, "%s\n", result.message().c_str());
    return 1;
  }
  std::printf("c the refutation uses %llu axioms\n", static_cast<unsigned long long>(result.get("core_axioms")));
  std::puts(result.get("verified") ? "s VERIFIED" : "s CONDITIONALLY VERIFIED");
  return answer;
}
