// Solves a DIMACS file with CaDiCaL, and has an "unsatisfiable" verified at exit.
//
// Usage: cadical-frat CNF [LRAT [PROOF]] [--CADICAL-OPTION=VALUE ...] [--frat-OPTION=VALUE ...]
// Exit status: 10 satisfiable; 20 unsatisfiable and verified; 0 stopped by a signal; 1 anything else.

#include <csignal>
#include <cstdio>
#include <string>
#include <vector>

#include "frat_cadical.hpp"

// The handler only sets a flag, and CaDiCaL stops between two steps. So the proof is closed as usual.
static volatile std::sig_atomic_t stopped;

struct StopOnSignal : CaDiCaL::Terminator {
  bool terminate() override { return stopped != 0; }
};

int main(int argc, char **argv) {
  StopOnSignal terminator;
  CaDiCaL::Solver solver;
  frat::Options options;
  std::vector<const char *> paths;
  solver.set("quiet", 1);
  for (int i = 1; i < argc; i++) {
    std::string word = argv[i];
    size_t equals = word.find('=');
    if (!word.compare(0, 7, "--frat-") && equals != word.npos) {
      options.set(word.substr(7, equals - 7), word.substr(equals + 1));
    } else if (word[0] != '-') {
      paths.push_back(argv[i]);
    } else if (!solver.set_long_option(argv[i])) {
      std::fprintf(stderr, "unknown option %s\n", argv[i]);
      return 1;
    }
  }
  if (paths.empty() || paths.size() > 3) {
    std::fputs("usage: cadical-frat CNF [LRAT [PROOF]] [--OPTION=VALUE] [--frat-OPTION=VALUE]\n", stderr);
    return 1;
  }
  paths.resize(3);

  frat::CadicalProof proof(solver, paths[2], options.set("cnf", paths[0]));

  int variables;
  if (const char *error = solver.read_dimacs(paths[0], variables, 0)) {
    std::fprintf(stderr, "%s\n", error);
    return 1;
  }
  solver.connect_terminator(&terminator);
  for (int number : {SIGINT, SIGTERM, SIGALRM, SIGXCPU}) std::signal(number, [](int) { stopped = 1; });
  int answer = solver.solve();
  std::puts(answer == 20 ? "s UNSATISFIABLE" : answer == 10 ? "s SATISFIABLE" : "s UNKNOWN");

  frat::Result result = proof.close_and_elaborate(paths[0], paths[1]);
  if (result) {
    std::printf("c verified: %llu lemmas\n", static_cast<unsigned long long>(result.get("lemmas")));
  } else if (answer != 20 && result.status() == FRAT_NO_REFUTATION) {
    std::puts("c no refutation");
  } else {
    std::fprintf(stderr, "%s\n", result.message().c_str());
    return 1;
  }
  return answer;
}
