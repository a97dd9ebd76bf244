// Proofs from an unmodified CaDiCaL 2.1, 2.2 or 3.0. Its src folder must be on the include path.
//
//     CaDiCaL::Solver solver;
//     frat::CadicalProof proof(solver, "p.frat");     // after setting options, before the first clause
//     ...
//     if (solver.solve() == 20 && proof.close_and_elaborate("f.cnf", "p.lrat")) puts("verified");
//
// The solver and the proof may be destroyed in either order. To certify a result under assumptions,
// call solver.conclude() after that solve(), and elaborate with frat::Options().assume(lits).

#ifndef FRAT_CADICAL_HPP
#define FRAT_CADICAL_HPP

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "cadical.hpp"
#include "frat.hpp"
#include "tracer.hpp"

namespace frat {

class CadicalProof {
public:
  // A null path means a private temporary file. The option `track` is always on.
  explicit CadicalProof(CaDiCaL::Solver &solver, Text path = nullptr, Options options = Options())
      : writer_(std::make_shared<Writer>(path, options.set("track", "true"))) {
    // The solver deletes its tracers. It is not asked to finalize, which it would do after every solve().
    solver.connect_proof_tracer(new Tracer(writer_), true, false);
  }
  CadicalProof(const CadicalProof &) = delete;
  CadicalProof &operator=(const CadicalProof &) = delete;
  ~CadicalProof() { close(); }

  // After either of these the solver may go on, without a proof.
  Result close() { return writer_->close(); }
  Result close_and_elaborate(Text cnf = nullptr, Text lrat = nullptr, const Options &options = Options()) {
    return writer_->close_and_elaborate(cnf, lrat, options);
  }

  // For comments, tags and flushing.
  Writer &writer() { return *writer_; }

private:
#ifdef CADICAL_MAJOR
  using Id = int64_t;
#else
  using Id = uint64_t;
#endif
  using Clause = std::vector<int>;
  using Chain = std::vector<Id>;

  class Tracer final : public CaDiCaL::Tracer {
  public:
    explicit Tracer(std::shared_ptr<Writer> writer) : writer_(std::move(writer)) {}

    // Incremental solving may restore a clause that was weakened and deleted. In the proof it never left.
    void weaken_minus(Id id, const Clause &) override {
      if (writer_->get()) weakened_.insert(id);
    }
    void delete_clause(Id id, bool, const Clause &) override {
      if (weakened_.empty() || !weakened_.erase(id)) writer_->remove(id);
    }
    void add_original_clause(Id id, bool, const Clause &clause, bool restored) override {
      if (!restored) writer_->original(id, clause);
    }

#ifdef CADICAL_MAJOR
    void add_derived_clause(Id id, bool, int pivot, const Clause &clause, const Chain &chain) override {
      if (!pivot) return (void)writer_->add(id, clause, chain);
      Clause ordered(clause);
      std::stable_partition(ordered.begin(), ordered.end(), [pivot](int lit) { return lit == pivot; });
      writer_->add(id, ordered, chain);
    }
#else
    void add_derived_clause(Id id, bool, const Clause &clause, const Chain &chain) override {
      writer_->add(id, clause, chain);
    }
#endif

    void add_assumption_clause(Id id, const Clause &clause, const Chain &chain) override {
      writer_->add(id, clause, chain);
    }

  private:
    std::shared_ptr<Writer> writer_;
    std::unordered_set<Id> weakened_;
  };

  std::shared_ptr<Writer> writer_;
};

} // namespace frat

#endif
