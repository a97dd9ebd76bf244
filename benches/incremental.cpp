// Has CaDiCaL answer the queries of an ICNF, and prints a line when it has read them and another when it is done.
// Usage: incremental ICNF alone|hints|checked     or     incremental ICNF lidrup LOG

#include <fstream>
#include <iostream>
#include <string>

#include "frat_cadical.hpp"

struct Line {
  char letter;
  std::vector<int> lits;
};

// It drops all that it hears, which shows what CaDiCaL itself spends on collecting hints and models.
struct IdleTracer : CaDiCaL::Tracer {};

int main(int argc, char **argv) {
  if (argc < 3) return 1;
  std::ifstream file(argv[1]);
  std::string header;
  std::getline(file, header);
  std::vector<Line> lines;
  for (char letter; file >> letter;) {
    lines.push_back({letter, {}});
    for (int lit; file >> lit && lit;) lines.back().lits.push_back(lit);
  }
  std::cout << "read" << std::endl;

  const std::string mode = argv[2];
  CaDiCaL::Solver solver;
  std::unique_ptr<frat::CadicalProof> proof;
  solver.set("quiet", 1);
  if (mode == "checked") {
    const frat::Options options = frat::Options().set("check", "background").set("proof-format", "none");
    proof.reset(new frat::CadicalProof(solver, nullptr, options));
  } else if (mode == "hints") {
    solver.connect_proof_tracer(new IdleTracer, true, false);
  } else if (mode == "lidrup" && !(solver.set("lidrup", 1) && solver.set("binary", 0) && solver.trace_proof(argv[3]))) {
    return 1;
  }
  for (const Line &line : lines) {
    if (line.letter == 'i') {
      solver.clause(line.lits);
      continue;
    }
    for (int lit : line.lits) solver.assume(lit);
    // An application looks at each answer.
    if (solver.solve() == 10) solver.val(1);
    else if (!line.lits.empty()) solver.failed(line.lits[0]);
  }
  if (proof && !proof->wait()) return 1;
  std::cout << "done" << std::endl;
}
