// A user of release 0.2.0 that uses all which that added to frat.hpp. It runs in a copy of ../files/ and files/
// together.

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <thread>
#include <vector>

#include "frat.hpp"

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) == FRAT_OK)

static void check(bool holds, const char *text, int line) {
  if (holds) return;
  std::fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, frat_last_error());
  std::exit(1);
}

// The clauses of small.cnf.
static const std::vector<std::vector<int>> formula = {{1, 2, -3},   {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4},
                                                      {-1, -3, -4}, {1, 3, 4},   {-1, 2, 4}, {1, -2, -4}};

static frat::Options tracking() { return frat::Options().set("track", true); }

static void queries() {
  frat::Writer proof("out-queries.frat", tracking().set("check", "background"));
  OK(proof.original(1, {1, 2}));
  OK(proof.original(2, {-1, 2}));
  OK(proof.query());
  OK(proof.conclude_sat({1, 2}));
  OK(proof.query({-2, 3}));
  OK(proof.conclude_unsat({-2}, {1, 2}));
  OK(proof.query({3}));
  OK(proof.conclude_unknown());
  OK(proof.original(3, {-2}));
  OK(proof.query());
  OK(proof.conclude_unsat());
  const frat::Result so_far = proof.wait();
  CHECK(so_far && so_far.get("queries") == 4 && so_far.get("unsat_answers") == 2 && proof.close());
  CHECK(frat::check_queries("out-queries.frat").get("sat_answers") == 1);
  CHECK(frat::check_queries("queries.lidrup", "queries.icnf", frat::Options().set("input-format", "lidrup")));
  CHECK(frat::check_queries("out-queries.frat", "queries.icnf").status() == FRAT_INVALID_PROOF);
}

static void models() {
  std::ofstream("two.cnf") << "p cnf 2 2\n1 2 0\n-1 2 0\n";
  std::ofstream("two.model") << "v -1 2 0\n";
  CHECK(frat::check_model("two.cnf", "two.model"));
  const frat::Result refused = frat::check_model("two.cnf", "two.model", frat::Options().assume({1}));
  const frat::Result reworded = refused.saying("ours");
  CHECK(reworded.status() == FRAT_INVALID_PROOF && reworded.message() == "ours" && refused.message() != "ours");
}

static void xors() {
  frat::Writer proof(nullptr, tracking());
  OK(proof.original(1, {1, -2}));
  OK(proof.original(2, {-1, 2}));
  OK(proof.original(3, {5}));
  OK(proof.original(4, {-4}));
  OK(proof.xor_original(1, {1, 2, 3}));
  OK(proof.xor_original(2, {3, 4, 5}));
  OK(proof.xor_from_clauses(3, {-1, 2}, {1, 2}));
  OK(proof.xor_from_clauses(9, {1, -2}));
  OK(proof.xor_delete(9, {1, -2}));
  OK(proof.xor_add(4, {3}));
  OK(proof.xor_add(5, {-3, 4}, {2, -3}));
  OK(proof.add_from_xors(5, {4}, {4, 5}));
  OK(proof.add_from_xors(7, {3}));
  OK(proof.add(6, {}));
  OK(proof.xor_finalize(1, {1, 2, 3}));
  const frat::Result result = proof.close_and_elaborate("xors.cnf", "out-xors.xlrup");
  CHECK(result && result.get("xor_lemmas") == 4 && result.core_ids() == std::vector<uint64_t>({1, 2, 3, 4}));
  CHECK(frat::check("xors.cnf", "out-xors.xlrup"));
}

static void substitutions() {
  frat::Writer proof("out-swap.frat", tracking());
  OK(proof.original(1, {1, 2}));
  OK(proof.original(2, {-1, -2}));
  OK(proof.add_sr(3, {1, -2}, {}, {1, 2, 2, 1}));
  CHECK(proof.close() && frat::lint("out-swap.frat").get("sr_lemmas") == 1);
  frat::Writer odd(nullptr);
  CHECK(odd.add_sr(1, {1}, {1}, {2, 3, 3}, frat::Hints()) == FRAT_MISUSE);
}

static void hints_without_ids() {
  frat::Writer proof("out-keys.frat", frat::Options().set("cnf", "small.cnf"));
  OK(proof.add_lits({-3, -4}, {frat::clause_key(formula[4]), frat::clause_key({-3, 2, 1}),
                               frat::clause_key(formula[7])}));
  CHECK(proof.close() && frat::lint("out-keys.frat", "small.cnf").get("hints_used") == 1);
}

static void threads() {
  frat::Writer proof(nullptr, tracking().set("strict", 1));
  for (size_t i = 0; i < formula.size(); i++) OK(proof.original(i + 1, formula[i]));
  frat::Writer other = proof.open_thread();
  const uint64_t lemma = other.new_id();
  std::thread([&] {
    OK(other.add(lemma, {-3, -4}, {5, 1, 8}));
    OK(other.import(lemma));
    OK(other.remove(lemma, {-3, -4}));
    CHECK(other.close());
  }).join();
  OK(proof.add(proof.new_id(), {-4}, {static_cast<int64_t>(lemma), 3, 2, 8}));
  OK(proof.add(proof.new_id(), {3}));
  OK(proof.add(proof.new_id(), {}));
  CHECK(lemma > 8 && proof.close_and_elaborate("small.cnf"));
}

static void lifting() {
  const frat::Options cube = frat::Options().assume({1});
  const frat::Result lifted = frat::lift("small.cnf", "positive.lrat", "out-positive.piece", 100, {1, 2}, cube);
  CHECK(lifted && lifted.core_ids() == std::vector<uint64_t>({2, 3, 4, 5, 7}));
  CHECK(frat::check("small.cnf", "out-positive.piece", cube).get("lemmas") == lifted.get("core_lemmas"));
  CHECK(frat::lift("small.cnf", "positive.lrat", "out-never.piece", 8, {}, cube).status() == FRAT_MISUSE);
}

int main() {
  queries();
  models();
  xors();
  substitutions();
  hints_without_ids();
  threads();
  lifting();
  std::puts("passed");
}
