// A user of release 0.1.0 that uses all of its frat.hpp. It runs in a copy of files/.

#include <array>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <string>
#include <unistd.h>
#include <utility>
#include <vector>

#include "frat.hpp"

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define OK(...) CHECK((__VA_ARGS__) == FRAT_OK)

static void check(bool holds, const char *text, int line) {
  if (holds) return;
  std::fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, frat_last_error());
  std::exit(1);
}

static const std::vector<std::vector<int>> formula = {{1, 2, -3},   {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4},
                                                      {-1, -3, -4}, {1, 3, 4},   {-1, 2, 4}, {1, -2, -4}};

static void a_writer_with_ids() {
  const std::string path = "out-steps.frat";
  const std::array<long long, 3> chain = {{5, 1, 8}};
  const int32_t unit[] = {-4};
  frat::Writer opened(path, frat::Options().set("track", true).set("proof-format", "text"));
  frat::Writer proof = std::move(opened);
  CHECK(proof.get() && !opened.get());
  for (size_t i = 0; i < formula.size(); i++) OK(proof.original(i + 1, formula[i]));
  OK(proof.comment("search"));
  OK(proof.add_pr(20, {6, 7}, {6, -7}));
  OK(proof.remove(20, {7, 6}));
  OK(proof.replace(5, {-3, -4}, chain));
  OK(proof.tag(7));
  OK(proof.add(9, unit, {5, 3, 2, 8}));
  OK(proof.reloc({9, 10}));
  OK(proof.remove(5));
  OK(proof.add(11, {formula[5].data() + 1, 1}));
  OK(proof.add(12, frat::Lits(), frat::Hints()));
  OK(proof.finalize(12, {}));
  OK(proof.flush());
  frat::Result result = proof.close_and_elaborate("small.cnf", std::string("out-steps.lrat"));
  CHECK(result && result.status() == FRAT_OK && result.message().empty() && result.report());
  CHECK(result.get("verified") == 1 && result.get("core_clauses") == 8 && result.get("no_such_count") == 0);
  CHECK(frat::check("small.cnf", "out-steps.lrat") && frat::elaborate(path));
  CHECK(frat::lint(path, "small.cnf").get("pr_lemmas") == 1);
}

static void a_writer_without_ids() {
  int descriptor = open("out-descriptor.frat", O_CREAT | O_WRONLY | O_TRUNC, 0666);
  frat::Writer proof = frat::Writer::on_descriptor(descriptor);
  for (const std::vector<int> &clause : formula) OK(proof.original_lits(clause));
  OK(proof.add_lits({-3, -4}));
  OK(proof.remove_lits(formula[4]));
  OK(proof.add_lits({-4}));
  OK(proof.add_lits({3}));
  OK(proof.add_lits({}));
  CHECK(proof.close() && !close(descriptor));
  CHECK(frat::elaborate("out-descriptor.frat", "small.cnf", nullptr, frat::Options().set("threads", 2)));
}

static void idle_and_failed_writers() {
  frat::Writer off;
  OK(off.add(1, {1}));
  CHECK(off.close());
  frat::Writer odd(nullptr);
  CHECK(odd.reloc({1, 2, 3}) == FRAT_MISUSE);
  frat::Result result = odd.close();
  CHECK(!result && result.status() == FRAT_MISUSE && !result.message().empty());
}

static int stop(void *, const char *, uint64_t, uint64_t) { return 1; }

static void jobs_and_options() {
  frat::Options none, cube;
  CHECK(!none.get());
  cube = frat::Options().assume({1});
  CHECK(frat::check("small.cnf", "positive.lrat", frat::Options(cube)));
  CHECK(frat::check("small.cnf", "positive.lrat").status() == FRAT_NO_REFUTATION);
  CHECK(frat::run(frat_from_drat, none, "small.cnf", "small.drat", "out-numbered.frat"));
  CHECK(frat::run(frat_stat, none, std::string("out-numbered.frat")).get("originals") == 8);
  CHECK(frat::lint("steps.text.frat", nullptr, frat::Options().set("no-such-option", 1)).status() == FRAT_MISUSE);
  CHECK(frat::lint("steps.text.frat", nullptr, frat::Options().progress(stop, nullptr)).status() == FRAT_CANCELLED);
  frat_cancel *flag = frat_cancel_new();
  frat_cancel_request(flag);
  CHECK(frat::lint("steps.text.frat", nullptr, frat::Options().cancel(flag)).status() == FRAT_CANCELLED);
  frat_cancel_free(flag);
}

int main() {
  a_writer_with_ids();
  a_writer_without_ids();
  idle_and_failed_writers();
  jobs_and_options();
  std::puts("passed");
}
