// Proofs from an unmodified CaDiCaL, from version 2.1.1 to 3.0. Its src folder must be on the include path.
// Version 2.1.0 is too old: its connect_proof_tracer() lacks the argument that turns finalizing off.
//
//     CaDiCaL::Solver solver;
//     frat::CadicalProof proof(solver, "p.frat");     // after setting options, before the first clause
//     ...
//     if (solver.solve() == 20 && proof.close_and_elaborate("f.cnf", "p.lrat")) puts("verified");
//
// Every solve() is logged as a query with its answer. With the option `check`, proof.wait() says whether
// all answers so far are right. The solver and the proof may be destroyed in either order.
//
// An external propagator's clauses are logged as originals. With the option `axioms`, those that the CNF lacks are
// taken on trust, and proof.note() gives each a note for whoever checks them.

#ifndef FRAT_CADICAL_HPP
#define FRAT_CADICAL_HPP

#include <algorithm>
#include <map>
#include <unordered_map>
#include <vector>

#include "cadical.hpp"
#include "frat.hpp"
#include "tracer.hpp"

namespace frat {

class CadicalProof {
public:
  // A null path means a private temporary file. The option `track` is always on.
  explicit CadicalProof(CaDiCaL::Solver &solver, Text path = nullptr, Options options = Options())
      : log_(std::make_shared<Log>()) {
    if (solver.state() != CaDiCaL::CONFIGURING) {
      log_->refuse(too_late());
      return;
    }
    log_->writer = Writer(path, options.set("track", "true"));
    log_->takes_queries = options.values_["assumptions"].find_first_of("123456789") == std::string::npos;
    log_->is_incremental = options.values_["proof-format"] == "lidrup";
    // The solver deletes its tracers. It is not asked to finalize, which it would do after every solve().
    solver.connect_proof_tracer(new Tracer(log_), true, false);
  }
  // For one solver of a portfolio: logs to a new thread's writer of `proof`, under ids of that proof. The solver gets
  // its clauses through add_shared(), must invent no variables, as `factor` does, and logs no queries. Without `hints`
  // the solver is faster, and elaboration slower.
  CadicalProof(CaDiCaL::Solver &solver, Writer &proof, bool hints = true) : log_(std::make_shared<Log>()) {
    log_->writer = proof.open_thread();
    log_->is_shared = true;
    if (solver.state() != CaDiCaL::CONFIGURING) log_->refuse(too_late());
    else if (log_->writer.get()) solver.connect_proof_tracer(new Tracer(log_), hints, false);
  }

  // Gives the solver a clause that is live in the shared proof: an original, or another solver's lemma.
  void add_shared(CaDiCaL::Solver &solver, uint64_t id, Lits lits) {
    log_->arriving_id = id;
    for (size_t i = 0; i < lits.size(); i++) solver.add(lits.data()[i]);
    solver.add(0);
    log_->arriving_id = 0;
  }

  // The id in the shared proof of a live clause, from the id that the solver tells its tracers. It is 0 if there is
  // none.
  uint64_t shared_id(uint64_t solver_id) const { return log_->ids.get(solver_id); }

  // Attaches one line of text, such as a witness, to a clause that the solver is about to get. The file of the option
  // `axioms` has that line before the clause. The literals may be in any order.
  //
  // The note is kept until the solver takes the clause, and is then used up. So call this in the callback that begins
  // to hand the clause over. For a lazy reason that is cb_add_reason_clause_lit(), since the solver never asks for most
  // of the reasons that cb_propagate() promises.
  void note(Lits clause, Text text) {
    if (log_->writer.get() && text) log_->notes[as_set(clause)] = text;
  }

  CadicalProof(const CadicalProof &) = delete;
  CadicalProof &operator=(const CadicalProof &) = delete;
  ~CadicalProof() { close(); }

  // Waits until every answer so far is checked. It needs the option `check`.
  Result wait() {
    log_->become_incremental();
    const Result result = explained(log_->writer.wait());
    if (!result || !log_->writer.get() || (!log_->models_owed && !log_->refutations_owed)) return result;
    return Result(FRAT_INVALID_PROOF, nullptr).saying("the solver has given an answer without its model or refutation");
  }

  // After either of these the solver may go on, without a proof.
  Result close() { return explained(log_->writer.close()); }
  Result close_and_elaborate(Text cnf = nullptr, Text lrat = nullptr, const Options &options = Options()) {
    return explained(log_->writer.close_and_elaborate(cnf, lrat, options));
  }

  // For comments, tags and flushing.
  Writer &writer() { return log_->writer; }

private:
#ifdef CADICAL_MAJOR
  using Id = int64_t;
#else
  using Id = uint64_t;
#endif
  using Clause = std::vector<int>;
  using Chain = std::vector<Id>;

  static Clause as_set(Lits lits) {
    Clause set(lits.data(), lits.data() + lits.size());
    std::sort(set.begin(), set.end());
    set.erase(std::unique(set.begin(), set.end()), set.end());
    return set;
  }

  static const char *too_late() {
    return "the solver has been used already, for example by add() or copy(); connect the proof right after setting "
           "the solver's options";
  }

  // From the solver's ids, which count up, to numbers other than 0. A page is freed with its last clause. A map with a
  // node for each clause would scatter its nodes among the solver's watch lists, and so slow down propagation.
  template <size_t PAGE> class IdTable {
  public:
    uint64_t get(uint64_t id) const {
      return id / PAGE < pages_.size() && pages_[id / PAGE] ? pages_[id / PAGE]->ids[id % PAGE] : 0;
    }
    void set(uint64_t id, uint64_t number) {
      if (id / PAGE >= pages_.size()) pages_.resize(id / PAGE + 1);
      std::unique_ptr<Page> &page = pages_[id / PAGE];
      if (!page) page.reset(new Page());
      page->used += (number != 0) - (page->ids[id % PAGE] != 0);
      page->ids[id % PAGE] = number;
      if (!page->used) page.reset();
    }

  private:
    struct Page {
      uint64_t ids[PAGE];
      int used;
    };
    std::vector<std::unique_ptr<Page>> pages_;
  };

  // How an original has reached the solver, as far as a tracer can tell.
  enum class Source {
    // From read_dimacs().
    File,
    // From add() or copy() on a fresh solver. The two look alike, since copy() calls add().
    AddedFirst,
    // From add(), after read_dimacs() or after a search. A solver in that state cannot be the target of copy().
    AddedLater,
    // From an external propagator, which is the only source during a search.
    Propagator,
  };

  // The source of each original. The solver's ids count up, so one entry covers a run of originals from one source.
  class Sources {
  public:
    void record(uint64_t id, Source source) {
      if (runs_.empty() || runs_.back().source != source) runs_.push_back({id, id, source});
      runs_.back().last = id;
    }

    // What else than a wrong CNF can explain that the CNF lacks this original.
    const char *other_cause(uint64_t id) const {
      for (const Run &run : runs_) {
        if (id < run.first || id > run.last) continue;
        switch (run.source) {
        case Source::File: return "";
        case Source::AddedFirst:
          return "; if copy() has filled the solver, add the CNF's clauses instead, since a copy holds simplified ones";
        case Source::AddedLater: return "; this clause was added later";
        case Source::Propagator: return "; this clause came from the external propagator";
        }
      }
      return "";
    }

  private:
    struct Run {
      uint64_t first, last;
      Source source;
    };
    std::vector<Run> runs_;
  };

  // What this class shares with its tracer, which the solver owns.
  //
  // A solver that is run once, without assumptions, leaves plain FRAT that other tools read too. So such answers
  // are only counted, until a model, an assumption or a later clause shows that the use is incremental.
  struct Log {
    Writer writer;
    std::string refusal;
    // A writer with the option `assumptions` takes no queries.
    bool takes_queries = false;
    bool is_incremental = false;
    size_t held_unknown_answers = 0;
    bool holds_refutation = false;
    // The answers that the solver has reported, less those that it has concluded.
    long models_owed = 0, refutations_owed = 0;
    // It stays empty for a shared proof, whose messages do not use the solver's ids.
    Sources sources;
    // By the sorted literals of a clause that the solver has not taken yet: the note of that clause.
    std::map<Clause, std::string> notes;

    // For a shared proof. The clause that add_shared() is adding has its id there already.
    bool is_shared = false;
    IdTable<128> ids;
    uint64_t arriving_id = 0;
    std::vector<int64_t> hints;

    // The note of an original is the comment directly before it.
    void write_note(const Clause &clause) {
      const auto found = notes.find(as_set(clause));
      if (found == notes.end()) return;
      writer.comment(found->second);
      notes.erase(found);
    }

    void original(Id id, const Clause &clause) {
      if (!notes.empty()) write_note(clause);
      if (!is_shared) return (void)writer.original(id, clause);
      ids.set(id, arriving_id ? arriving_id : writer.new_id());
      arriving_id ? writer.import(arriving_id) : writer.original(ids.get(id), clause);
      arriving_id = 0;
    }

    void add(Id id, const Clause &clause, const Chain &chain) {
      if (!is_shared) return (void)writer.add(id, clause, chain);
      hints.assign(chain.begin(), chain.end());
      for (int64_t &hint : hints) hint = hint < 0 ? -int64_t(ids.get(-hint)) : int64_t(ids.get(hint));
      ids.set(id, writer.new_id());
      writer.add(ids.get(id), clause, hints);
    }

    void remove(Id id, const Clause &clause) {
      if (!is_shared) return (void)writer.remove(id);
      writer.remove(ids.get(id), clause);
      ids.set(id, 0);
    }

    bool holds_answers() const { return held_unknown_answers || holds_refutation; }

    void become_incremental() {
      is_incremental = true;
      for (; held_unknown_answers; held_unknown_answers--) {
        writer.query();
        writer.conclude_unknown();
      }
      if (holds_refutation) {
        writer.query();
        writer.conclude_unsat();
      }
      holds_refutation = false;
    }

    void refuse(const char *cause) {
      if (refusal.empty()) refusal = cause;
      writer.close();
    }
  };

  Result explained(const Result &result) const {
    if (!log_->refusal.empty()) return Result(FRAT_MISUSE, nullptr).saying(log_->refusal);
    if (result.message().find("is not in the CNF") == std::string::npos) return result;
    // The library's message asks whether this is the CNF that was solved, and names the option `axioms`.
    return result.saying(result.message() + log_->sources.other_cause(result.get("clause")));
  }

  // A query is logged when its answer comes, since only that tells what a constraint has added to it.
  class Tracer final : public CaDiCaL::Tracer {
  public:
    explicit Tracer(std::shared_ptr<Log> log) : log_(std::move(log)), writer_(log_->writer) {}

    // Incremental solving may restore a clause that was weakened and deleted. In the proof it never left.
    void weaken_minus(Id id, const Clause &clause) override {
      if (writer_.get()) weakened_.set(id, set_hash(clause));
    }
    void delete_clause(Id id, bool is_redundant, const Clause &clause) override {
      if (!is_redundant && weakened_.get(id)) return;
      if (external_.empty() || !remove_external(id, is_redundant)) log_->remove(id, clause);
    }
    void add_original_clause(Id id, bool, const Clause &clause, bool restored) override {
      if (restored) return restore(id, clause);
      if (log_->holds_answers()) log_->become_incremental();
      if (!log_->is_shared && writer_.get()) log_->sources.record(id, source_of(id));
      log_->original(id, clause);
      if (is_searching_ && log_->takes_queries && writer_.get()) external_[id] = arriving_external_ = id;
    }

    // read_dimacs() reserves the first ids for the clauses that the file's header announces.
    void begin_proof(Id reserved) override {
      ids_of_file_ = reserved;
      is_fresh_ = false;
    }
    void solve_query() override {
      is_searching_ = true;
      is_fresh_ = false;
    }

#ifdef CADICAL_MAJOR
    void add_derived_clause(Id id, bool is_redundant, int pivot, const Clause &clause, const Chain &chain) override {
      note_shortened_external(id, is_redundant, clause, chain);
      if (!pivot) return log_->add(id, clause, chain);
      Clause ordered(clause);
      std::stable_partition(ordered.begin(), ordered.end(), [pivot](int lit) { return lit == pivot; });
      log_->add(id, ordered, chain);
    }
#else
    void add_derived_clause(Id id, bool is_redundant, const Clause &clause, const Chain &chain) override {
      note_shortened_external(id, is_redundant, clause, chain);
      log_->add(id, clause, chain);
    }
#endif

    void add_assumption(int lit) override { asked_.assumptions.push_back(lit); }
    void add_constraint(const Clause &clause) override {
      asked_.constraint = clause;
      asked_.has_constraint = asked_.was_constrained = true;
    }

    // Before an answer, this comes from the user's reset_assumptions() or reset_constraint(), and does not say
    // from which. The solver is then trusted on what was still in force.
    void reset_assumptions() override {
      if (asked_.is_answered) {
        asked_ = Question();
      } else {
        asked_.perhaps_reset.insert(asked_.perhaps_reset.end(), asked_.assumptions.begin(), asked_.assumptions.end());
        asked_.assumptions.clear();
        asked_.has_constraint = false;
      }
    }

    // The clause of the negated failed assumptions. Under a constraint there is one for each of its literals.
    void add_assumption_clause(Id id, const Clause &clause, const Chain &chain) override {
      log_->add(id, clause, chain);
      Clause failed(clause);
      for (int &lit : failed) lit = -lit;
      asked_.refutations.push_back({id, std::move(failed)});
    }

    void report_status(int status, Id) override {
      // To find the failed assumptions, the solver may still ask a propagator for reasons.
      is_searching_ = status == 20;
      log_->models_owed += status == 10;
      log_->refutations_owed += status == 20;
      if (status != 0 || !takes_answer()) return;
      if (may_hold_answer()) return (void)log_->held_unknown_answers++;
      query(asked_.assumptions);
      writer_.conclude_unknown();
    }

    // A true literal of the constraint joins the assumptions. If there is none, the model is refused for
    // lack of the first, or for an empty constraint for lack of both 1 and -1.
    void conclude_sat(const Clause &model) override {
      log_->models_owed--;
      if (!takes_answer()) return;
      Clause assumptions(asked_.assumptions);
      if (asked_.has_constraint) {
        const Clause &constraint = asked_.constraint;
        const auto lit = std::find_first_of(constraint.begin(), constraint.end(), model.begin(), model.end());
        const Clause more =
            lit != constraint.end() ? Clause{*lit} : constraint.empty() ? Clause{1, -1} : Clause{constraint[0]};
        assumptions.insert(assumptions.end(), more.begin(), more.end());
      }
      query(assumptions);
      writer_.conclude_sat(model);
    }

    void conclude_unsat(CaDiCaL::ConclusionType type, const Chain &) override {
      is_searching_ = false;
      log_->refutations_owed--;
      if (!takes_answer()) return;
      if (type == CaDiCaL::CONFLICT) {
        if (may_hold_answer()) return (void)(log_->holds_refutation = true);
        query(asked_.assumptions);
        writer_.conclude_unsat();
        return;
      }
      Clause assumptions(asked_.assumptions);
      for (int lit : asked_.perhaps_reset) {
        auto has_failed = [lit](const Refutation &refutation) { return contains(refutation.failed, lit); };
        if (std::any_of(asked_.refutations.begin(), asked_.refutations.end(), has_failed)) assumptions.push_back(lit);
      }
      if (type == CaDiCaL::ASSUMPTIONS || !asked_.was_constrained) return refute(assumptions);
      // The constraint is refuted if each of its literals is, so each gets a query of its own.
      for (int lit : asked_.constraint) {
        assumptions.push_back(lit);
        refute(assumptions);
        assumptions.pop_back();
      }
    }

  private:
    struct Refutation {
      Id id;
      Clause failed;
    };

    struct Shortened {
      Id id, original;
    };

    // What the user has asked since the last answer.
    struct Question {
      Clause assumptions, perhaps_reset, constraint;
      bool has_constraint = false, was_constrained = false, is_answered = false;
      std::vector<Refutation> refutations;
    };

    static bool contains(const Clause &clause, int lit) {
      return std::find(clause.begin(), clause.end(), lit) != clause.end();
    }

    static uint64_t set_hash(const Clause &clause) {
      uint64_t hash = 0;
      for (int lit : clause) hash += uint64_t(int64_t(lit) * lit) * 0x9e3779b97f4a7c15u + uint64_t(lit);
      return hash ? hash : 1;
    }

    Source source_of(Id id) const {
      if (is_searching_) return Source::Propagator;
      if (id <= ids_of_file_) return Source::File;
      return is_fresh_ ? Source::AddedFirst : Source::AddedLater;
    }

    // A propagator's forgettable clauses.
    //
    // The solver reports every original as irredundant, so a forgettable clause shows only when the solver deletes it
    // as redundant. The comment `original ID is forgotten` then comes before the deletion. Only an original that has
    // arrived during a search can get this comment, and so no clause from add() can.

    // The solver removes false literals from an arriving clause: it derives the shorter clause in its very next step,
    // and deletes the original as irredundant. The shorter clause is then the one that may be forgotten.
    void note_shortened_external(Id id, bool is_redundant, const Clause &clause, const Chain &chain) {
      const bool cites_arrival = arriving_external_ && !chain.empty() && chain.back() == arriving_external_;
      // A learned clause may cite the original too, but is reported as redundant. The solver never forgets a unit.
      const bool shortens = cites_arrival && !is_redundant && clause.size() > 1;
      shortened_external_ = shortens ? Shortened{id, arriving_external_} : Shortened{0, 0};
      arriving_external_ = 0;
    }

    // Logs the deletion of a propagator's clause. Returns false, and logs nothing, for any other clause.
    bool remove_external(Id id, bool is_redundant) {
      const auto found = external_.find(id);
      if (found == external_.end()) return false;
      const Id original = found->second;
      external_.erase(found);
      const Shortened shortened = shortened_external_;
      shortened_external_ = {0, 0};
      if (!is_redundant && shortened.original == id) {
        // The original stays live as long as the shorter clause does, so that the comment can name a live clause.
        external_[shortened.id] = original;
        return true;
      }
      if (is_redundant) writer_.comment("original " + std::to_string(original) + " is forgotten");
      writer_.remove(original);
      if (id != original) writer_.remove(id);
      return true;
    }

    void restore(Id id, const Clause &clause) {
      const uint64_t hash = weakened_.get(id);
      if (hash == set_hash(clause)) return weakened_.set(id, 0);
      if (!writer_.get()) return;
      if (hash) return log_->refuse("the solver restores a clause with other literals than it had");
      log_->refuse("the solver restores a clause that it was never given, as after copy(); add the clauses instead");
    }

    bool takes_answer() {
      asked_.is_answered = true;
      return log_->takes_queries && writer_.get();
    }

    bool may_hold_answer() const {
      return !log_->is_incremental && !log_->holds_refutation && asked_.assumptions.empty();
    }

    void query(const Clause &assumptions) {
      log_->become_incremental();
      writer_.query(assumptions);
    }

    // If the solver has no clause of just these assumptions, the checker is left to search for a conflict.
    void refute(const Clause &assumptions) {
      query(assumptions);
      Clause sorted(assumptions);
      std::sort(sorted.begin(), sorted.end());
      auto is_assumed = [&sorted](int lit) { return std::binary_search(sorted.begin(), sorted.end(), lit); };
      for (const Refutation &refutation : asked_.refutations) {
        if (std::all_of(refutation.failed.begin(), refutation.failed.end(), is_assumed)) {
          return (void)writer_.conclude_unsat(refutation.failed, Hints(&refutation.id, 1));
        }
      }
      writer_.conclude_unsat(assumptions);
    }

    std::shared_ptr<Log> log_;
    Writer &writer_;
    // The clauses that may be restored, each with a hash of its literals. They come in long runs of ids.
    IdTable<4096> weakened_;
    // For each of a propagator's clauses that the solver holds, the id of the original that the clause stands for.
    std::unordered_map<Id, Id> external_;
    // The propagator's last original while no lemma has followed it, and the last lemma if it shortens that original.
    Id arriving_external_ = 0;
    Shortened shortened_external_ = {0, 0};
    Question asked_;
    Id ids_of_file_ = 0;
    bool is_fresh_ = true, is_searching_ = false;
  };

  std::shared_ptr<Log> log_;
};

} // namespace frat

#endif
