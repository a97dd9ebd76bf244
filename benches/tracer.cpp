// Prints the seconds until CaDiCaL's proof is written, and until it is verified.
// Usage: tracer CNF PROOF native     or     tracer CNF PROOF OPTION VALUE

#include <chrono>
#include <cstdio>

#include "frat_cadical.hpp"

int main(int argc, char **argv) {
  const auto start = std::chrono::steady_clock::now();
  auto lap = [&] { std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()); };
  CaDiCaL::Solver solver;
  std::unique_ptr<frat::CadicalProof> proof;
  solver.set("quiet", 1);
  if (argc == 5) {
    proof.reset(new frat::CadicalProof(solver, argv[2], frat::Options().set("cnf", argv[1]).set(argv[3], argv[4])));
  } else if (argc != 4 || !solver.set("frat", 1) || !solver.trace_proof(argv[2])) {
    return 1;
  }
  int variables;
  if (solver.read_dimacs(argv[1], variables, 0) || solver.solve() != 20) return 1;
  if (proof) proof->writer().flush();
  else solver.close_proof_trace();
  lap();
  const bool checks = proof && std::string(argv[4]) == "background";
  std::remove("emitted.lrat");
  if (proof && !proof->close_and_elaborate(argv[1], checks ? nullptr : "emitted.lrat")) return 1;
  lap();
}
