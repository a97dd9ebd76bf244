// FRAT proofs for MiniSat, core and simp. hooks.patch calls this class from the solver.
//
// A clause's id comes from its reference, so garbage collection relocates ids. Each literal that is
// true at the root has a unit clause, whose id comes from its variable. The writer keeps the books.
// releaseVar() and substitute() change the formula's meaning, and are not covered.

#ifndef Minisat_Proof_h
#define Minisat_Proof_h

#include <vector>

#include "frat.hpp"
#include "minisat/core/SolverTypes.h"

namespace Minisat {

class Solver;

class Proof {
public:
  explicit Proof(Solver &solver) : solver(solver) {}

  // Opens the proof that the command line asks for, and has it verified against `cnf` at exit.
  void start(const char *cnf);

  // A clause comes in: from the user, or as the resolvent of the premises. The solver keeps what is
  // not false at the root, under a reference or, with CRef_Undef, as a unit or the empty clause.
  void offered(const vec<Lit> &clause);
  void accepted(const vec<Lit> &clause, CRef ref);

  // The clause makes `conflict` false. It is learned, or is a root unit, or is empty.
  void derived(const vec<Lit> &clause, CRef ref, CRef conflict);
  void implied(Lit unit, CRef reason);
  void refuted(CRef conflict);

  // The clause is about to lose `lit` by resolution with the premises, or else its false literals.
  void strengthening(CRef ref, Lit lit = lit_Undef);
  void removed(CRef ref);

  // Variable elimination removes clauses before it resolves them. Their deletion waits in between.
  void holdRemovals() { holding = true; }
  void releaseRemovals();

  void moved(CRef from, CRef to) { moves.insert(moves.end(), {id(from), id(to)}); }
  void collected();

  static int64_t id(CRef ref) { return 2 * int64_t(ref) + 4; }
  static int64_t id(Lit unit) { return 2 * int64_t(var(unit)) + 3; }

  // Names the clauses behind the steps that are logged while it lives.
  struct Premises {
    Premises(Proof &proof, std::initializer_list<int64_t> ids) : proof(proof) { proof.premises = ids; }
    ~Premises() { proof.premises.clear(); }
    Proof &proof;
  };

private:
  static const int64_t emptyId = 1;
  int64_t scratchId = int64_t(1) << 34; // Above the ids of all references.

  template <class Lits> void spell(const Lits &clause, std::vector<int> &numbers);
  template <class Lits> void citeFalse(const Lits &clause);
  void log(int64_t id);

  Solver &solver;
  frat::Writer *writer = nullptr;
  std::vector<int> lits, offer;
  std::vector<int64_t> hints, premises, held, moves;
  std::vector<Var> stack, visited;
  std::vector<char> seen;
  vec<Lit> few;
  bool holding = false;
};

} // namespace Minisat

#endif
