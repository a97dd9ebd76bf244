// Prints a line when CaDiCaL's proof is written, and another when it is verified.
// Usage: tracer CNF PROOF native     or     tracer CNF PROOF OPTION VALUE

#include <iostream>
#include <string>

#include "frat_cadical.hpp"

int main(int argc, char **argv) {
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
  std::cout << "written" << std::endl;
  const bool checks = proof && std::string(argv[4]) == "background";
  const std::string lrat = std::string(argv[2]) + ".lrat";
  if (proof && !proof->close_and_elaborate(argv[1], checks ? nullptr : lrat.c_str())) return 1;
  std::cout << "verified" << std::endl;
}
