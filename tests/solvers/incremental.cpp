// Drives CaDiCaL incrementally on a random formula, and certifies one of its answers.
// Usage: incremental SEED FOLDER. It prints what happened, for the test that runs it.

#include <cstdio>
#include <cstdlib>
#include <random>

#include "frat_cadical.hpp"

struct Restores : CaDiCaL::Tracer {
#ifdef CADICAL_MAJOR
  using Id = int64_t;
#else
  using Id = uint64_t;
#endif
  void add_original_clause(Id, bool, const std::vector<int> &, bool restored) override { count += restored; }
  static int count;
};
int Restores::count;

int main(int, char **argv) {
  const int seed = std::atoi(argv[1]), variables = 90;
  const std::string cnf = argv[2] + std::string("/f.cnf"), lrat = argv[2] + std::string("/p.lrat");
  std::mt19937 random(seed);
  auto literal = [&] { return int(random() % variables + 1) * (random() % 2 ? 1 : -1); };

  std::unique_ptr<CaDiCaL::Solver> solver(new CaDiCaL::Solver);
  solver->set("quiet", 1);
  solver->set("factor", seed % 3 == 0);
  solver->connect_proof_tracer(new Restores, false);
  std::unique_ptr<frat::CadicalProof> proof(new frat::CadicalProof(*solver, nullptr, frat::Options().set("check", "sync")));
#ifdef CADICAL_MAJOR
  solver->resize(variables);
#endif

  std::string clauses;
  std::vector<int> assumed;
  int count = 0, rounds = 0;
  for (int answer = 10; answer != 20; rounds++) {
    for (int i = 0; i < 30; i++, count++) {
      for (int lit : {literal(), literal(), literal(), 0}) solver->add(lit), clauses += std::to_string(lit) + (lit ? " " : "\n");
    }
    solver->simplify(1);
    assumed = {1 + rounds, -30 - rounds, 60 + rounds};
    for (int lit : assumed) solver->assume(lit);
    answer = solver->solve();
    solver->conclude();
    if (seed % 2 == 0) assumed.clear(), answer = solver->solve();
  }
  if (FILE *file = std::fopen(cnf.c_str(), "w")) {
    std::fprintf(file, "p cnf %d %d\n%s", variables, count, clauses.c_str());
    std::fclose(file);
  }

  if (seed % 4 < 2) solver.reset();
  frat::Result result = proof->close_and_elaborate(cnf, lrat, frat::Options().assume(assumed));
  proof.reset();
  if (solver) solver->solve();
  if (!result) std::fprintf(stderr, "%s\n", result.message().c_str());
  std::printf("%d %d", rounds, Restores::count);
  for (int lit : assumed) std::printf(" %d", lit);
  return result.status();
}
