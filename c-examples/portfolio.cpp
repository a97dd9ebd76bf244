// A portfolio of CaDiCaLs that share their short lemmas, and log to one proof, which is verified at exit.
//
//     portfolio CNF THREADS [LRAT] [--no-hints | --no-proof] [--no-elaboration]
//
// The solvers run in rounds of a fixed number of conflicts, and exchange clauses in between. So runs can be repeated.
// The CNF is read as tidy DIMACS. The exit status is 10 or 20, and 1 if the proof fails.
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>

#include "frat_cadical.hpp"

namespace {

const int CONFLICTS_PER_ROUND = 10000;
const size_t LONGEST_SHARED = 3;

struct Clause {
  uint64_t id;
  std::vector<int> lits;
};

// One solver. As a tracer of its own it hears of each lemma, right after the proof has.
struct Member : CaDiCaL::Tracer {
  CaDiCaL::Solver solver;
  std::unique_ptr<frat::CadicalProof> proof;
  std::vector<Clause> exports;
  int status = 0;

  Member(int index, frat::Writer &shared, bool hints) {
    solver.set("quiet", 1);
    solver.set("factor", 0);
    solver.set("seed", index);
    solver.set("phase", index % 2);
    solver.set("stabilize", index % 3 != 1);
    proof.reset(new frat::CadicalProof(solver, shared, hints));
    solver.connect_proof_tracer(this, false, false);
  }
  ~Member() { solver.disconnect_proof_tracer(this); }

  // The solver may delete the lemma before the others have it. So the list of exports is one more holder.
  void add_derived_clause(int64_t id, bool is_redundant, int, const std::vector<int> &lits,
                          const std::vector<int64_t> &) override {
    if (!is_redundant || lits.size() > LONGEST_SHARED || !is_solving) return;
    exports.push_back({proof->shared_id(id), lits});
    proof->writer().import(exports.back().id);
  }

  void run_round(const std::vector<Clause> &arrivals, size_t own_start, size_t own_end) {
    for (size_t i = 0; i < arrivals.size(); i++)
      if (i < own_start || i >= own_end) proof->add_shared(solver, arrivals[i].id, arrivals[i].lits);
    solver.limit("conflicts", CONFLICTS_PER_ROUND);
    is_solving = true;
    status = solver.solve();
    is_solving = false;
  }

private:
  bool is_solving = false;
};

// The originals are logged once, under their numbers in the CNF.
std::vector<Clause> read_formula(std::istream &in, frat::Writer &proof) {
  std::vector<Clause> formula;
  std::vector<int> lits;
  for (std::string word; in >> word;) {
    if (word[0] == 'c' || word[0] == 'p') {
      std::getline(in, word);
    } else if (int lit = std::atoi(word.c_str())) {
      lits.push_back(lit);
    } else {
      formula.push_back({formula.size() + 1, lits});
      proof.original(formula.size(), lits);
      lits.clear();
    }
  }
  return formula;
}

int solve(std::vector<Clause> arrivals, int count, frat::Writer &proof, bool hints) {
  std::vector<std::unique_ptr<Member>> members;
  for (int index = 0; index < count; index++) members.emplace_back(new Member(index, proof, hints));
  // Where each member's own exports begin among the arrivals.
  std::vector<size_t> starts(count + 1, 0);
  for (;;) {
    std::vector<std::thread> threads;
    for (int index = 0; index < count; index++)
      threads.emplace_back(&Member::run_round, members[index].get(), std::cref(arrivals), starts[index],
                           starts[index + 1]);
    for (std::thread &thread : threads) thread.join();
    for (const auto &member : members)
      if (member->status) return member->status;
    // Every solver has imported what it wants, so this list stops holding the clauses.
    for (const Clause &clause : arrivals) proof.remove(clause.id, clause.lits);
    arrivals.clear();
    for (int index = 0; index < count; index++) {
      arrivals.insert(arrivals.end(), members[index]->exports.begin(), members[index]->exports.end());
      members[index]->exports.clear();
      starts[index + 1] = arrivals.size();
    }
  }
}

} // namespace

int main(int argc, char **argv) {
  std::vector<std::string> words;
  bool hints = true, logs = true, elaborates = true;
  for (const std::string &word : std::vector<std::string>(argv + 1, argv + argc)) {
    if (word == "--no-hints") hints = false;
    else if (word == "--no-proof") logs = false;
    else if (word == "--no-elaboration") elaborates = false;
    else words.push_back(word);
  }
  if (words.size() < 2 || words.size() > 3 || std::atoi(words[1].c_str()) < 1)
    return std::fputs("usage: portfolio CNF THREADS [LRAT] [--no-hints | --no-proof] [--no-elaboration]\n", stderr), 2;
  std::ifstream in(words[0]);
  if (!in) return std::perror(words[0].c_str()), 3;

  frat::Writer proof = logs ? frat::Writer(nullptr, frat::Options().set("track", "true")) : frat::Writer();
  const int status = solve(read_formula(in, proof), std::atoi(words[1].c_str()), proof, hints);
  if (status == 20 && logs) {
    const char *lrat = words.size() > 2 ? words[2].c_str() : nullptr;
    const frat::Result result = elaborates ? proof.close_and_elaborate(words[0], lrat) : proof.close();
    if (!result) return std::fprintf(stderr, "portfolio: %s\n", result.message().c_str()), 1;
    if (elaborates) std::printf("c verified, with %llu lemmas\n", (unsigned long long)result.get("core_lemmas"));
  }
  std::puts(status == 20 ? "s UNSATISFIABLE" : "s SATISFIABLE");
  return status;
}
