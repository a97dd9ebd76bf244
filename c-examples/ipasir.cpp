// An IPASIR library over CaDiCaL in which every answer is checked before the application gets it.
//
// No statement of CaDiCaL is trusted:
//
// - The checker's originals and assumptions are the application's, as recorded at ipasir_add and ipasir_assume.
// - CaDiCaL only supplies evidence, through its tracer: lemmas, and for each query a model or failed assumptions.
// - ipasir_val and ipasir_failed read the evidence that the checker has accepted, and never ask CaDiCaL.
// - The callback of ipasir_set_learn gets only lemmas that the checker has accepted.
//
// frat::CadicalProof would not do here, because that class learns the clauses and assumptions from CaDiCaL.
//
// IPASIR has no way to report a failure, so a wrong answer ends the process with a message.
// If FRAT_IPASIR_LOG is set, solver number N also writes its log to $FRAT_IPASIR_LOG.N, for `frat queries`.

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <unordered_set>

#include "cadical.hpp"
#include "frat.hpp"
#include "ipasir.h"
#include "tracer.hpp"

namespace {

#ifdef CADICAL_MAJOR
using Id = int64_t;
#else
using Id = uint64_t;
#endif
using Clause = std::vector<int>;
using Chain = std::vector<Id>;

enum { UNKNOWN = 0, SATISFIABLE = 10, UNSATISFIABLE = 20 };

Clause sorted(Clause lits) {
  std::sort(lits.begin(), lits.end());
  return lits;
}

frat::Writer open_log() {
  static std::atomic<unsigned> count(0);
  const char *prefix = std::getenv("FRAT_IPASIR_LOG");
  const std::string path = prefix ? prefix + ("." + std::to_string(++count)) : "";
  frat::Options options;
  options.set("track", true).set("proof-format", prefix ? "binary" : "none");
  // The checker keeps pace on its own thread, so little is left to wait for when the answer comes.
  options.set("check", "background");
  // A RAT lemma need not follow from the clauses, and the application relies on each learned clause that it gets.
  options.set("rup-only", true);
  return frat::Writer(prefix ? path.c_str() : nullptr, options);
}

class CheckedSolver final : CaDiCaL::Tracer, CaDiCaL::Terminator, CaDiCaL::Learner {
public:
  CheckedSolver() : log_(open_log()) {
    solver_.set("quiet", 1);
    // Factoring invents variables, and an IPASIR application may use any variable at any time.
    solver_.set("factor", 0);
    solver_.connect_proof_tracer(this, true, false);
  }

  ~CheckedSolver() {
    // The solver would delete a tracer that is still connected.
    solver_.disconnect_proof_tracer(this);
    require(log_.close());
  }

  void add(int lit) {
    answer_ = UNKNOWN;
    if (lit) return clause_.push_back(mentioned(lit));
    awaits_original_ = true;
    for (int each : clause_) solver_.add(each);
    solver_.add(0);
    if (awaits_original_) fail("the solver has dropped a clause of the application");
    clause_.clear();
  }

  void assume(int lit) {
    answer_ = UNKNOWN;
    assumptions_.push_back(mentioned(lit));
    solver_.assume(lit);
  }

  int solve() {
    if (!clause_.empty()) fail("ipasir_solve was called before the last clause was ended with 0");
    log_.query(assumptions_);
    assumptions_.clear();
    answer_ = concluded_ = UNKNOWN;
    was_stopped_ = false;
    failed_.clear();
    failed_hints_.clear();

    const int answer = solver_.solve();
    if (answer != concluded_) {
      fail("the solver returns " + std::to_string(answer) + ", but its evidence is for " + std::to_string(concluded_));
    }
    if (answer == UNKNOWN && !was_stopped_) fail("the solver gives no answer, though the application did not stop it");
    if (answer == SATISFIABLE) log_.conclude_sat(model_);
    else if (answer == UNSATISFIABLE) log_.conclude_unsat(failed_, failed_hints_);
    else log_.conclude_unknown();
    check_and_hand_over_learned();

    if (answer == SATISFIABLE) index_model();
    std::sort(failed_.begin(), failed_.end());
    return answer_ = answer;
  }

  // A variable that the model leaves out is false. Either value would do, since the checker has found a literal of
  // each clause, and each assumption, in the model itself.
  int val(int lit) {
    if (answer_ != SATISFIABLE) fail("ipasir_val was called without a satisfiable answer to the present formula");
    const int variable = variable_of(lit);
    return size_t(variable) < is_true_.size() && is_true_[variable] ? variable : -variable;
  }

  bool failed(int lit) {
    if (answer_ != UNSATISFIABLE) fail("ipasir_failed was called without an unsatisfiable answer to the present query");
    variable_of(lit);
    return std::binary_search(failed_.begin(), failed_.end(), lit);
  }

  void set_terminate(void *state, int (*callback)(void *)) {
    terminate_state_ = state;
    on_terminate_ = callback;
    solver_.connect_terminator(this);
  }

  void set_learn(void *state, int max_length, void (*callback)(void *, int *)) {
    learn_state_ = state;
    max_length_ = max_length;
    on_learn_ = callback;
    solver_.connect_learner(this);
  }

private:
  // Closing the log completes its file, for whoever looks into the failure. A fault that the checker has found
  // came earlier than `cause`, so the message names the checker's fault if there is one.
  [[noreturn]] void fail(const std::string &cause) {
    const frat::Result closed = log_.close();
    std::fprintf(stderr, "%s: %s\n", ipasir_signature(), (closed ? cause : closed.message()).c_str());
    std::abort();
  }

  void require(const frat::Result &result) {
    if (!result) fail(result.message());
  }

  int variable_of(int lit) {
    if (lit == 0 || lit == INT_MIN) fail(std::to_string(lit) + " is not a literal");
    return std::abs(lit);
  }

  int mentioned(int lit) {
    max_variable_ = std::max(max_variable_, variable_of(lit));
    return lit;
  }

  void index_model() {
    is_true_.assign(size_t(max_variable_) + 1, false);
    for (int lit : model_) {
      if (lit > 0 && lit <= max_variable_) is_true_[lit] = true;
    }
  }

  // The tracer: clauses.

  // The solver contributes only the id of an original. The literals in the log are the application's.
  void add_original_clause(Id id, bool, const Clause &clause, bool restored) override {
    if (restored) {
      if (!weakened_.erase(id)) fail("the solver restores a clause that it has not set aside");
      return;
    }
    if (!awaits_original_) fail("the solver has a clause that the application did not add");
    awaits_original_ = false;
    log_.original(id, clause_);
    if (clause != clause_) fail("the solver has altered a clause of the application");
  }

#ifdef CADICAL_MAJOR
  void add_derived_clause(Id id, bool, int, const Clause &clause, const Chain &chain) override {
#else
  void add_derived_clause(Id id, bool, const Clause &clause, const Chain &chain) override {
#endif
    log_.add(id, clause, chain);
    if (on_learn_) note_lemma(clause);
  }

  // The solver may restore a clause that it has weakened and deleted. So such a clause stays live in the log, and
  // the checker never has to believe the literals of a restored clause.
  void weaken_minus(Id id, const Clause &) override { weakened_.insert(id); }
  void delete_clause(Id id, bool is_redundant, const Clause &) override {
    if (is_redundant || !weakened_.count(id)) log_.remove(id);
  }

  // The tracer: the evidence for an answer. It is logged when solve() returns, and cannot change after that.

  void conclude_sat(const Clause &model) override {
    if (answer_ != UNKNOWN) return;
    concluded_ = SATISFIABLE;
    model_ = model;
  }

  // This is the clause of the negated failed assumptions. No later step cites it, so it does not become a lemma.
  void add_assumption_clause(Id, const Clause &clause, const Chain &chain) override {
    if (answer_ != UNKNOWN) return;
    failed_.clear();
    for (int lit : clause) failed_.push_back(lit == INT_MIN ? lit : -lit);
    failed_hints_ = chain;
  }

  void conclude_unsat(CaDiCaL::ConclusionType, const Chain &) override { concluded_ = UNSATISFIABLE; }

  // The terminator.

  bool terminate() override {
    const bool stops = on_terminate_ && on_terminate_(terminate_state_);
    was_stopped_ |= stops;
    return stops;
  }

  // The learner. The solver offers a learned clause just before or just after it logs that clause as a lemma.
  // An offer that matches no lemma cannot be checked, and is withheld from the application.

  bool learning(int length) override { return on_learn_ && length <= max_length_; }

  void learn(int lit) override {
    if (lit) return arriving_offer_.push_back(lit);
    offer_.swap(arriving_offer_);
    arriving_offer_.clear();
    has_offer_ = true;
    match_offer();
  }

  void note_lemma(const Clause &lemma) {
    has_lemma_ = learning(int(lemma.size()));
    if (has_lemma_) lemma_ = lemma;
    match_offer();
    if (!learned_.empty() && ++lemmas_since_learned_ >= LEARNING_DELAY) check_and_hand_over_learned();
  }

  void match_offer() {
    if (!has_offer_ || !has_lemma_ || offer_.size() != lemma_.size() || sorted(offer_) != sorted(lemma_)) return;
    has_offer_ = has_lemma_ = false;
    learned_.push_back(offer_);
    learned_.back().push_back(0);
  }

  void check_and_hand_over_learned() {
    require(log_.wait());
    std::vector<Clause> checked;
    checked.swap(learned_);
    lemmas_since_learned_ = 0;
    for (Clause &clause : checked) {
      if (learning(int(clause.size()) - 1)) on_learn_(learn_state_, clause.data());
    }
  }

  // For how many lemmas a learned clause is held back at most. Waiting for the checker after each clause would
  // stall the search.
  enum { LEARNING_DELAY = 256 };

  frat::Writer log_;
  CaDiCaL::Solver solver_;

  // What the application has given: the clause that it is adding, and the assumptions of its next query.
  Clause clause_, assumptions_;
  int max_variable_ = 0;
  // Whether the solver is being given `clause_`, and has not yet reported an id for it.
  bool awaits_original_ = false;
  std::unordered_set<Id> weakened_;

  // The solver's evidence for the last query, and the answer which that evidence is for.
  Clause model_, failed_;
  Chain failed_hints_;
  int concluded_ = UNKNOWN;
  // The answer that the checker has accepted. It lapses with the next clause or assumption.
  int answer_ = UNKNOWN;
  std::vector<bool> is_true_;

  void *terminate_state_ = nullptr;
  int (*on_terminate_)(void *) = nullptr;
  bool was_stopped_ = false;

  void *learn_state_ = nullptr;
  void (*on_learn_)(void *, int *) = nullptr;
  int max_length_ = 0;
  // The last offer and the last lemma, while they are unmatched.
  Clause arriving_offer_, offer_, lemma_;
  bool has_offer_ = false, has_lemma_ = false;
  // The matched offers that wait for the checker, each ended with 0.
  std::vector<Clause> learned_;
  int lemmas_since_learned_ = 0;
};

CheckedSolver &checked(void *handle) { return *static_cast<CheckedSolver *>(handle); }

} // namespace

const char *ipasir_signature() { return "cadical-frat"; }
void *ipasir_init() { return new CheckedSolver; }
void ipasir_release(void *handle) { delete &checked(handle); }

void ipasir_add(void *handle, int lit) { checked(handle).add(lit); }
void ipasir_assume(void *handle, int lit) { checked(handle).assume(lit); }
int ipasir_solve(void *handle) { return checked(handle).solve(); }
int ipasir_val(void *handle, int lit) { return checked(handle).val(lit); }
int ipasir_failed(void *handle, int lit) { return checked(handle).failed(lit); }

void ipasir_set_terminate(void *handle, void *state, int (*terminate)(void *)) {
  checked(handle).set_terminate(state, terminate);
}

void ipasir_set_learn(void *handle, void *state, int max_length, void (*learn)(void *, int *)) {
  checked(handle).set_learn(state, max_length, learn);
}
