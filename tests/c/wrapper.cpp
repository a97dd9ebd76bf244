// frat.hpp as C++11, without exceptions. It runs in a folder with f.cnf and p.drat.

#include <array>
#include <vector>

#include "check.h"
#include "frat.hpp"

static struct AtExit {
  frat::Writer writer{nullptr, frat::Options().set("track", true).set("threads", 0)};
  ~AtExit() {
    frat::Result result = writer.close_and_elaborate();
    CHECK(result && result.get("core_clauses") == 3 && result.get("relocations") == 2);
    puts("done");
  }
} at_exit;

int main() {
  frat::Writer moved = std::move(at_exit.writer);
  CHECK(at_exit.writer.add(0, {0}) == FRAT_OK && at_exit.writer.close());
  const int raw[] = {-1, 7};
  moved.original(1, std::vector<int>{1, 2});
  moved.original(2, std::array<int, 1>{{-2}});
  moved.original(3, {raw, 1});
  moved.original(4, raw);
  moved.remove(4);
  moved.replace(1, {1}, std::vector<uint64_t>{2, 1});
  moved.reloc({1, 3, 3, 1});
  CHECK(moved.add(5, {}, {3, 1}) == FRAT_OK);
  at_exit.writer = std::move(moved);

  frat::Result refused = frat::Writer(nullptr, frat::Options().set("trak", "true")).close();
  CHECK(refused.status() == FRAT_MISUSE && refused.message().find("trak") != std::string::npos);
  CHECK(frat::Writer(nullptr).reloc({1, 2, 3}) == FRAT_MISUSE);
  frat::Writer(std::string("closed.frat")).original(1, {1});
  CHECK(frat::run(frat_stat, frat::Options(), "closed.frat").get("originals") == 1);

  frat::Writer log("log.frat", frat::Options().set("check", "sync").set("track", true));
  log.original(1, {1, 2});
  CHECK(log.query({-1}) == FRAT_OK && log.conclude_sat({-1, 2}) == FRAT_OK);
  CHECK(log.query({-1, -2}) == FRAT_OK && log.conclude_unsat({-1, -2}, {1}) == FRAT_OK);
  CHECK(log.query() == FRAT_OK && log.conclude_unknown() == FRAT_OK && log.wait().get("queries") == 3);
  CHECK(log.query({-1}) == FRAT_OK && log.conclude_unsat({-1}) == FRAT_INVALID_PROOF && !log.wait() && !log.close());
  CHECK(frat::check_queries("log.frat").message().find("query 4") != std::string::npos);
  CHECK(frat::Writer().wait() && frat::Writer(nullptr).wait().status() == FRAT_MISUSE);
  CHECK(frat::check_model("f.cnf", "missing").status() == FRAT_IO);

  frat::Writer keyed(nullptr, frat::Options().set("check", "sync").set("strict", 2));
  keyed.original_lits({1, 2});
  keyed.original_lits({1, -2});
  CHECK(keyed.add_lits({1}, {frat::clause_key({2, 1}), frat::clause_key({1, -2})}) == FRAT_OK);
  CHECK(keyed.wait().get("hints_used") == 1 && frat_clause_key(nullptr, 2) == 0);

  frat::Options assuming = frat::Options().assume({1, -2});
  CHECK(frat::elaborate("p.drat", "f.cnf", "p.lrat", assuming) && frat::check("f.cnf", "p.lrat", assuming));
  CHECK(frat::check("f.cnf", "p.lrat").status() == FRAT_NO_REFUTATION && frat::lint("p.drat", "f.cnf"));

  CHECK(frat::elaborate_stages({{"/dev/null", "f.cnf"}, {"p.drat", "f.cnf"}}, "p.lrat"));
  CHECK(frat::check("f.cnf", "p.lrat"));
  CHECK(frat::elaborate_stages({}).status() == FRAT_MISUSE);
  const char *proofs[] = {"p.drat", "p.drat"}, *cnfs[] = {"f.cnf", nullptr};
  CHECK(frat_elaborate_stages(proofs, cnfs, 1, nullptr, nullptr, nullptr) == FRAT_OK);
  CHECK(frat_elaborate_stages(proofs, cnfs, 2, nullptr, nullptr, nullptr) == FRAT_MISUSE);
  CHECK(frat_elaborate_stages(nullptr, cnfs, 1, nullptr, nullptr, nullptr) == FRAT_MISUSE);
}
