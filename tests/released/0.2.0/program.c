/* A user of release 0.2.0 that calls every function which that added to frat.h. It runs in a copy of ../files/ and
 * files/ together. */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frat.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == FRAT_OK)
#define LENGTH(array) (sizeof(array) / sizeof *(array))
/* Each of these is two arguments: an array and its length. */
#define LITS(...) (const int32_t[]){__VA_ARGS__}, LENGTH(((const int32_t[]){__VA_ARGS__}))
#define HINTS(...) (const int64_t[]){__VA_ARGS__}, LENGTH(((const int64_t[]){__VA_ARGS__}))
#define NONE NULL, 0

static void check(int holds, const char *text, int line) {
  if (holds) return;
  fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, frat_last_error());
  exit(1);
}

/* The clauses of small.cnf. */
static const int32_t formula[8][3] = {{1, 2, -3},   {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4},
                                      {-1, -3, -4}, {1, 3, 4},   {-1, 2, 4}, {1, -2, -4}};

static uint64_t count(const frat_report *report, const char *name) {
  uint64_t value = UINT64_MAX;
  OK(frat_report_get(report, name, &value));
  return value;
}

static frat_options *with(const char *name, const char *value) {
  frat_options *options = frat_options_new();
  OK(frat_options_set(options, name, value));
  return options;
}

static frat_writer *open_with(const char *path, const char *name, const char *value) {
  frat_options *options = with(name, value);
  frat_writer *proof;
  OK(frat_open(path, options, &proof));
  frat_options_free(options);
  return proof;
}

static void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static void append_file(FILE *target, const char *path) {
  FILE *file = fopen(path, "rb");
  CHECK(file != NULL);
  for (int byte; (byte = getc(file)) != EOF;) putc(byte, target);
  fclose(file);
}

static void options_and_their_defaults(void) {
  /* The name, the default, and then the values that are new. */
  static const char *const table[][11] = {
      {"proof-format", "binary", "lidrup"},
      {"input-format", "auto", "lrat", "lrat-text", "lrat-binary", "lidrup", "lidrup-text", "lidrup-binary", "idrup",
       "idrup-text", "idrup-binary"},
      {"deletions", "honour", "honour", "ignore"},
      {"salvage", "false", "true", "false"},
      {"certificates", "", "answers"},
      {"plain", "false", "true", "false"},
      {"shrink", "false", "true", "false"},
      {"core-ids", "", "core.ids"},
      {"trace", "", "core.trace"}};
  frat_options *options = frat_options_new();
  for (size_t row = 0; row < LENGTH(table); row++) {
    const char *name, *preset;
    size_t index = 0;
    while ((name = frat_option_info(index, NULL, &preset, NULL)) && strcmp(name, table[row][0])) index++;
    CHECK(name && !strcmp(preset, table[row][1]));
    for (size_t at = 2; at < LENGTH(table[row]) && table[row][at]; at++)
      OK(frat_options_set(options, name, table[row][at]));
  }
  CHECK(frat_options_set(options, "deletions", "no-such-value") == FRAT_MISUSE);
  frat_options_free(options);
}

/* The clauses and the queries of queries.icnf. */
static void log_queries(frat_writer *proof) {
  OK(frat_original(proof, 1, LITS(1, 2)));
  OK(frat_original(proof, 2, LITS(-1, 2)));
  OK(frat_original(proof, 3, LITS(-2, 3, 4)));
  OK(frat_query(proof, LITS(1)));
  OK(frat_conclude_sat(proof, LITS(1, 2, 3, -4)));
  OK(frat_query(proof, LITS(-2, 3)));
  OK(frat_add(proof, 4, LITS(2), HINTS(1, 2)));
  OK(frat_conclude_unsat(proof, LITS(-2), HINTS(4)));
  OK(frat_query(proof, LITS(3)));
  OK(frat_conclude_unknown(proof));
  OK(frat_original(proof, 5, LITS(-2, -3)));
  OK(frat_query(proof, LITS(-4)));
  OK(frat_conclude_unsat(proof, LITS(-4), NONE));
  OK(frat_original(proof, 6, LITS(-2, -4)));
  OK(frat_query(proof, NONE));
  OK(frat_conclude_unsat(proof, NONE, NONE));
}

static void expect_all_answers(frat_report *report) {
  CHECK(count(report, "queries") == 5 && count(report, "sat_answers") == 1);
  CHECK(count(report, "unsat_answers") == 3 && count(report, "unknown_answers") == 1);
  frat_report_free(report);
}

static void queries(void) {
  static const char *const formats[] = {"binary", "text", "lidrup"}, *const modes[] = {"sync", "background"};
  static const char *const logs[] = {"out-binary.frat", "out-text.frat", "out-log.lidrup"};
  frat_options *options = with("certificates", "out-answers");
  frat_report *report;
  frat_writer *proof;
  for (size_t i = 0; i < LENGTH(formats); i++) {
    log_queries(proof = open_with(logs[i], "proof-format", formats[i]));
    OK(frat_close(proof));
    OK(frat_check_queries(logs[i], "queries.icnf", NULL, &report));
    expect_all_answers(report);
  }
  for (size_t i = 0; i < LENGTH(modes); i++) {
    log_queries(proof = open_with(NULL, "check", modes[i]));
    OK(frat_wait(proof, &report));
    expect_all_answers(report);
    OK(frat_close(proof));
  }
  OK(frat_check_queries("queries.binary.frat", NULL, options, NULL));
  OK(frat_check("out-answers/2.cnf", "out-answers/2.lrat", NULL, NULL));
  frat_options_free(options);
}

static void wrong_answers(void) {
  frat_writer *proof = open_with(NULL, "check", "sync");
  OK(frat_original(proof, 1, LITS(1, 2)));
  OK(frat_query(proof, LITS(-1)));
  CHECK(frat_conclude_sat(proof, LITS(-1, -2)) == FRAT_INVALID_PROOF && frat_close(proof) == FRAT_INVALID_PROOF);

  proof = open_with("out-wrong.frat", "check", "off");
  OK(frat_original(proof, 1, LITS(1, 2)));
  OK(frat_query(proof, LITS(-1)));
  OK(frat_conclude_unsat(proof, LITS(-1), NONE));
  CHECK(frat_wait(proof, NULL) == FRAT_MISUSE);
  OK(frat_close(proof));
  CHECK(frat_check_queries("out-wrong.frat", NULL, NULL, NULL) == FRAT_INVALID_PROOF);
}

static void models(void) {
  write_file("two.cnf", "p cnf 2 2\n1 2 0\n-1 2 0\n");
  write_file("right.model", "s SATISFIABLE\nv -1 2 0\n");
  write_file("wrong.model", "s SATISFIABLE\nv 1 -2 0\n");
  OK(frat_check_model("two.cnf", "right.model", NULL, NULL));
  CHECK(frat_check_model("two.cnf", "wrong.model", NULL, NULL) == FRAT_INVALID_PROOF);
}

static void xors(void) {
  frat_writer *proof = open_with("out-xors.frat", "track", "false");
  frat_report *report;
  OK(frat_original(proof, 1, LITS(1, -2)));
  OK(frat_original(proof, 2, LITS(-1, 2)));
  OK(frat_original(proof, 3, LITS(5)));
  OK(frat_original(proof, 4, LITS(-4)));
  OK(frat_xor_original(proof, 1, LITS(1, 2, 3)));
  OK(frat_xor_original(proof, 2, LITS(3, 4, 5)));
  OK(frat_xor_from_clauses(proof, 3, LITS(-1, 2), HINTS(1, 2)));
  OK(frat_xor_add(proof, 4, LITS(3), HINTS(1, 3)));
  OK(frat_xor_delete(proof, 1, LITS(1, 2, 3)));
  OK(frat_xor_add(proof, 5, LITS(-3, 4), HINTS(2, -3)));
  OK(frat_add_from_xors(proof, 5, LITS(4), NONE));
  OK(frat_add(proof, 6, NONE, HINTS(5, 4)));
  OK(frat_xor_finalize(proof, 2, LITS(3, 4, 5)));
  OK(frat_close_and_elaborate(proof, "xors.cnf", "out-xors.xlrup", NULL, &report));
  CHECK(count(report, "xor_originals") == 2 && count(report, "xor_lemmas") == 3 && count(report, "core_xors") == 2);
  frat_report_free(report);
  OK(frat_check("xors.cnf", "out-xors.xlrup", NULL, NULL));

  proof = open_with("out-wrong-xor.frat", "track", "true");
  OK(frat_xor_original(proof, 1, LITS(1, 2)));
  OK(frat_xor_add(proof, 2, LITS(-1, 2), HINTS(1)));
  OK(frat_close(proof));
  CHECK(frat_lint("out-wrong-xor.frat", NULL, NULL, NULL) == FRAT_INVALID_PROOF);
}

/* Swapping 1 and 2 maps (1 2) to itself, but not (2 3). */
static void substitutions(void) {
  const int32_t swap[] = {1, 2, 2, 1};
  frat_report *report;
  for (int is_symmetric = 0; is_symmetric < 2; is_symmetric++) {
    frat_writer *proof = open_with("out-swap.frat", "track", "true");
    OK(frat_original(proof, 1, LITS(1, 2)));
    OK(frat_original(proof, 2, LITS(-1, -2)));
    if (!is_symmetric) OK(frat_original(proof, 3, LITS(2, 3)));
    OK(frat_add_sr(proof, 4, LITS(1, -2), NONE, swap, 2, NONE));
    OK(frat_close(proof));
    CHECK(frat_lint("out-swap.frat", NULL, NULL, &report) == (is_symmetric ? FRAT_OK : FRAT_INVALID_PROOF));
    CHECK(!is_symmetric || count(report, "sr_lemmas") == 1);
    frat_report_free(report);
  }
}

static void hints_without_ids(void) {
  const uint32_t keys[] = {frat_clause_key(formula[4], 3), frat_clause_key(formula[0], 3),
                           frat_clause_key(formula[7], 3)};
  frat_writer *proof = open_with("out-keys.frat", "cnf", "small.cnf");
  frat_options *strict = with("strict", "2");
  frat_report *report;
  CHECK(keys[0] == frat_clause_key(LITS(-4, -1, -3)) && frat_clause_key(NULL, 1) == 0);
  CHECK(keys[0] == (uint32_t)(frat_clause_key(LITS(-1)) + frat_clause_key(LITS(-3)) + frat_clause_key(LITS(-4))));
  OK(frat_add_lits_hinted(proof, LITS(-3, -4), keys, 3));
  OK(frat_close(proof));
  OK(frat_lint("out-keys.frat", "small.cnf", strict, &report));
  CHECK(count(report, "hints_used") == 1);
  frat_report_free(report);
  frat_options_free(strict);
}

struct worker {
  frat_writer *writer;
  pthread_t thread;
  uint64_t lemma;
};

static void *derive(void *data) {
  struct worker *worker = data;
  worker->lemma = frat_new_id(worker->writer);
  OK(frat_import(worker->writer, 5));
  OK(frat_add(worker->writer, worker->lemma, LITS(-3, -4), HINTS(5, 1, 8)));
  OK(frat_delete(worker->writer, 5, formula[4], 3));
  OK(frat_close(worker->writer));
  return NULL;
}

static void threads(void) {
  frat_writer *proof = open_with("out-threads.frat", "track", "true"), *other = proof;
  frat_options *strict = with("strict", "1");
  frat_report *report;
  struct worker workers[2];
  OK(frat_open_thread(NULL, &other));
  CHECK(!other && frat_new_id(NULL) == 0);
  for (size_t i = 0; i < 8; i++) OK(frat_original(proof, i + 1, formula[i], 3));
  for (size_t i = 0; i < 2; i++) OK(frat_open_thread(proof, &workers[i].writer));
  for (size_t i = 0; i < 2; i++) CHECK(!pthread_create(&workers[i].thread, NULL, derive, &workers[i]));
  for (size_t i = 0; i < 2; i++) CHECK(!pthread_join(workers[i].thread, NULL));
  CHECK(workers[0].lemma > 8 && workers[1].lemma > 8 && workers[0].lemma != workers[1].lemma);
  OK(frat_add(proof, frat_new_id(proof), LITS(-4), HINTS((int64_t)workers[1].lemma, 3, 2, 8)));
  OK(frat_add(proof, frat_new_id(proof), LITS(3), NONE));
  OK(frat_add(proof, frat_new_id(proof), NONE, NONE));
  OK(frat_close(proof));
  OK(frat_lint("out-threads.frat", "small.cnf", strict, &report));
  /* The first writer still holds clause 5. */
  CHECK(count(report, "verified") == 1 && count(report, "lemmas") == 5 && count(report, "deletions") == 0);
  frat_report_free(report);
  frat_options_free(strict);

  proof = open_with(NULL, "track", "true");
  OK(frat_open_thread(proof, &other));
  CHECK(frat_close(proof) == FRAT_MISUSE);
  frat_close(other);
}

static uint64_t lift(const char *part, const char *cube, const char *piece, uint64_t first_id) {
  const uint64_t only_for_positive[] = {2, 5, 7};
  frat_options *options = with("assumptions", cube);
  frat_report *report;
  uint64_t lemmas;
  OK(frat_lift("small.cnf", part, NULL, 0, NONE, options, &report));
  lemmas = count(report, "core_lemmas");
  CHECK(lemmas > 0 && count(report, "least_pivot") == 0);
  frat_report_free(report);
  OK(frat_lift("small.cnf", part, piece, first_id, only_for_positive, 3, options, NULL));
  frat_options_free(options);
  return first_id + lemmas - 1;
}

static void pieces_join_into_a_refutation(void) {
  const unsigned long long positive = lift("positive.lrat", "1", "out-positive.piece", 9);
  const unsigned long long negative = lift("negative.lrat", "-1", "out-negative.piece", positive + 1);
  FILE *joined = fopen("out-joined.lrat", "wb");
  CHECK(joined != NULL);
  append_file(joined, "out-positive.piece");
  append_file(joined, "out-negative.piece");
  CHECK(fprintf(joined, "%llu 0 %llu %llu 0\n", negative + 1, positive, negative) > 0 && !fclose(joined));
  OK(frat_check("small.cnf", "out-joined.lrat", NULL, NULL));
}

static void lrat_as_input(void) {
  frat_options *options = with("cnf", "chain.cnf");
  frat_report *report;
  const uint64_t *ids;
  size_t n = 0;
  write_file("chain.cnf", "p cnf 4 5\n1 2 0\n3 4 0\n-1 2 0\n1 -2 0\n-1 -2 0\n");
  write_file("chain.lrat", "6 2 0 1 3 0\n7 2 3 0 6 0\n8 0 6 4 5 0\n");
  OK(frat_elaborate("chain.lrat", "chain.cnf", "out-chain.lrat", NULL, &report));
  ids = frat_report_core_ids(report, &n);
  CHECK(n == 4 && ids[0] == 1 && ids[1] == 3 && ids[2] == 4 && ids[3] == 5 && frat_report_core_ids(report, NULL));
  frat_report_free(report);
  OK(frat_check("chain.cnf", "out-chain.lrat", NULL, NULL));

  OK(frat_stat("chain.lrat", options, &report));
  CHECK(count(report, "lemma_lits") == 3 && count(report, "max_width") == 2 && count(report, "hints") == 6);
  CHECK(count(report, "max_hints") == 3 && count(report, "core_hints") == 5 && count(report, "core_width") == 1);
  CHECK(count(report, "core_depth") == 2);
  frat_report_free(report);
  frat_options_free(options);

  OK(frat_from_drat("chain.cnf", "chain.lrat", "out-chain.frat", NULL, &report));
  CHECK(!frat_report_core_ids(report, &n) && n == 0);
  frat_report_free(report);
  OK(frat_lint("out-chain.frat", "chain.cnf", NULL, &report));
  CHECK(count(report, "verified") == 1 && count(report, "hints_used") == 3);
  frat_report_free(report);
}

int main(void) {
  options_and_their_defaults();
  queries();
  wrong_answers();
  models();
  xors();
  substitutions();
  hints_without_ids();
  threads();
  pieces_join_into_a_refutation();
  lrat_as_input();
  puts("passed");
  return 0;
}
