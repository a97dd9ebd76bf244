#include "minisat/core/Proof.h"

#include <cstdio>
#include <cstdlib>

#include "minisat/core/Solver.h"

using namespace Minisat;

const int64_t Proof::emptyId;

static StringOption opt_frat("PROOF", "frat", "Write a FRAT proof to this file.");
static StringOption opt_lrat("PROOF", "lrat", "Verify an UNSATISFIABLE at exit, and write LRAT to this file.");
static BoolOption opt_hints("PROOF", "hints", "Give the proof's lemmas hints.", true);

// These outlive the solver, whichever way main() ends.
static frat::Writer output;
static const char *formula;

static void finish() {
  frat::Result result = opt_lrat ? output.close_and_elaborate(formula, +opt_lrat) : output.close();
  if (result.status() == FRAT_NO_REFUTATION) {
    std::puts("c no refutation");
  } else if (!result) {
    std::fprintf(stderr, "ERROR! %s\n", result.message().c_str());
    std::fflush(stdout);
    std::_Exit(1);
  } else if (opt_lrat) {
    std::puts("c verified");
  }
}

void Proof::start(const char *cnf) {
  if (!opt_frat && !opt_lrat) return;
  formula = cnf;
  output = frat::Writer(+opt_frat, frat::Options().set("track", "true"));
  writer = &output;
  std::atexit(finish);
}

template <class Lits> void Proof::spell(const Lits &clause, std::vector<int> &numbers) {
  numbers.resize(clause.size());
  for (int i = 0; i < clause.size(); i++) numbers[i] = sign(clause[i]) ? -1 - var(clause[i]) : 1 + var(clause[i]);
}

template <class Lits> void Proof::citeFalse(const Lits &clause) {
  for (int i = 0; i < clause.size(); i++)
    if (solver.value(clause[i]) == l_False) hints.push_back(id(clause[i]));
}

void Proof::log(int64_t id) {
  writer->add(id, lits, opt_hints ? frat::Hints(hints) : frat::Hints());
  hints.clear();
}

void Proof::offered(const vec<Lit> &clause) {
  if (!writer) return;
  spell(clause, offer);
  hints.clear();
  citeFalse(clause);
}

void Proof::accepted(const vec<Lit> &clause, CRef ref) {
  if (!writer) return;
  int64_t target = clause.size() > 1 ? id(ref) : clause.size() ? id(clause[0]) : emptyId;
  spell(clause, lits);
  if (!premises.empty()) {
    hints.insert(hints.end(), premises.begin(), premises.end());
    log(target);
  } else if (hints.empty()) {
    writer->original(target, offer);
  } else {
    // frat-rs wants no two originals with one id, even if they are never live together.
    writer->original(++scratchId, offer);
    hints.push_back(scratchId);
    log(target);
    writer->remove(scratchId);
  }
}

// The hints are the reasons between the conflict and the clause, each after those it depends on.
// So they cover what analyze() resolved and what litRedundant() removed. On the stack, ~v is a
// variable whose reason is now due.
void Proof::derived(const vec<Lit> &clause, CRef ref, CRef conflict) {
  if (!writer) return;
  auto see = [&](Var v) { seen[v] = true, visited.push_back(v); };
  auto expand = [&](const Clause &reason) {
    for (int i = 0; i < reason.size(); i++)
      if (!seen[var(reason[i])]) stack.push_back(var(reason[i]));
  };
  seen.resize(solver.nVars());
  hints.clear();
  for (int i = 0; i < clause.size(); i++) see(var(clause[i]));
  for (expand(solver.ca[conflict]); !stack.empty();) {
    Var v = stack.back();
    stack.pop_back();
    if (v < 0) hints.push_back(id(solver.reason(~v)));
    if (v < 0 || seen[v]) continue;
    see(v);
    if (solver.level(v) == 0) hints.push_back(id(mkLit(v)));
    else stack.push_back(~v), expand(solver.ca[solver.reason(v)]);
  }
  hints.push_back(id(conflict));
  for (; !visited.empty(); visited.pop_back()) seen[visited.back()] = false;
  spell(clause, lits);
  log(clause.size() > 1 ? id(ref) : clause.size() ? id(clause[0]) : emptyId);
}

void Proof::implied(Lit unit, CRef reason) {
  few.clear();
  few.push(unit);
  derived(few, CRef_Undef, reason);
}

void Proof::refuted(CRef conflict) {
  few.clear();
  derived(few, CRef_Undef, conflict);
  writer = nullptr;
}

void Proof::strengthening(CRef ref, Lit lit) {
  if (!writer) return;
  const Clause &clause = solver.ca[ref];
  few.clear();
  for (int i = 0; i < clause.size(); i++)
    if (lit == lit_Undef ? solver.value(clause[i]) != l_False : clause[i] != lit) few.push(clause[i]);
  if (few.size() == clause.size() || (few.size() == 1 && solver.value(few[0]) == l_True)) return;

  hints.clear();
  if (lit == lit_Undef) citeFalse(clause);
  else if (few.size() == 1) citeFalse(few);
  hints.insert(hints.end(), premises.begin(), premises.end());
  hints.push_back(id(ref));
  // Asymmetric branching has no premises. The elaborator finds its hints.
  if (!opt_hints || (lit != lit_Undef && premises.empty())) hints.clear();

  if (few.size() == 1 && solver.value(few[0]) == l_False) few.clear();
  spell(few, lits);
  if (few.size() > 1) writer->replace(id(ref), lits, hints);
  else log(few.size() ? id(few[0]) : emptyId);
}

void Proof::removed(CRef ref) {
  if (writer && holding) held.push_back(id(ref));
  else if (writer) writer->remove(id(ref));
}

void Proof::releaseRemovals() {
  for (size_t i = 0; writer && i < held.size(); i++) writer->remove(held[i]);
  held.clear();
  holding = false;
}

void Proof::collected() {
  if (writer) writer->reloc(moves);
  moves.clear();
}
