// An IPASIR library over CaDiCaL in which every answer is checked before ipasir_solve returns it.
//
// IPASIR has no way to report a failure, so a wrong answer ends the process with a message.
// If FRAT_IPASIR_LOG is set, solver number N also writes its log to $FRAT_IPASIR_LOG.N, for `frat queries`.

#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "frat_cadical.hpp"
#include "ipasir.h"

namespace {

struct CheckedSolver : CaDiCaL::Terminator, CaDiCaL::Learner {
  CaDiCaL::Solver solver;
  std::unique_ptr<frat::CadicalProof> proof;

  void *terminate_state = nullptr, *learn_state = nullptr;
  int (*on_terminate)(void *) = nullptr;
  void (*on_learn)(void *, int *) = nullptr;
  int max_length = 0;
  std::vector<int> learned;

  CheckedSolver() {
    static std::atomic<unsigned> count(0);
    const char *prefix = std::getenv("FRAT_IPASIR_LOG");
    const std::string path = prefix ? prefix + ("." + std::to_string(++count)) : "";
    // The checker keeps pace on its own thread, so little is left to wait for when the answer comes.
    frat::Options options = frat::Options().set("check", "background").set("proof-format", prefix ? "binary" : "none");
    solver.set("quiet", 1);
    proof.reset(new frat::CadicalProof(solver, prefix ? path.c_str() : nullptr, options));
  }

  bool terminate() override { return on_terminate && on_terminate(terminate_state); }
  bool learning(int length) override { return on_learn && length <= max_length; }
  void learn(int lit) override {
    learned.push_back(lit);
    if (lit) return;
    on_learn(learn_state, learned.data());
    learned.clear();
  }
};

CheckedSolver &checked(void *handle) { return *static_cast<CheckedSolver *>(handle); }

void require(const frat::Result &result) {
  if (result) return;
  std::fprintf(stderr, "%s: %s\n", ipasir_signature(), result.message().c_str());
  std::abort();
}

} // namespace

const char *ipasir_signature() { return "cadical-frat"; }
void *ipasir_init() { return new CheckedSolver; }

void ipasir_release(void *handle) {
  require(checked(handle).proof->close());
  delete &checked(handle);
}

void ipasir_add(void *handle, int lit) { checked(handle).solver.add(lit); }
void ipasir_assume(void *handle, int lit) { checked(handle).solver.assume(lit); }

int ipasir_solve(void *handle) {
  const int answer = checked(handle).solver.solve();
  require(checked(handle).proof->wait());
  return answer;
}

int ipasir_val(void *handle, int lit) { return checked(handle).solver.val(lit); }
int ipasir_failed(void *handle, int lit) { return checked(handle).solver.failed(lit); }

void ipasir_set_terminate(void *handle, void *state, int (*terminate)(void *)) {
  checked(handle).terminate_state = state;
  checked(handle).on_terminate = terminate;
  checked(handle).solver.connect_terminator(&checked(handle));
}

void ipasir_set_learn(void *handle, void *state, int max_length, void (*learn)(void *, int *)) {
  checked(handle).learn_state = state;
  checked(handle).max_length = max_length;
  checked(handle).on_learn = learn;
  checked(handle).solver.connect_learner(&checked(handle));
}
