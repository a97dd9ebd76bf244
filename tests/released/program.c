/* A user of release 0.1.0 that calls every function of its frat.h. It runs in a copy of files/. */
#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "frat.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == FRAT_OK)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

static void check(int holds, const char *text, int line) {
  if (holds) return;
  fprintf(stderr, "line %d: %s (last error: %s)\n", line, text, frat_last_error());
  exit(1);
}

static const int32_t formula[] = {1,  2,  -3, -1, -2, 3, 2,  3, -4, -2, -3, 4,
                                  -1, -3, -4, 1,  3,  4, -1, 2, 4,  1,  -2, -4};
static const uint64_t ids[] = {1, 2, 3, 4, 5, 6, 7, 8};
static const uint32_t sizes[] = {3, 3, 3, 3, 3, 3, 3, 3};
static const int32_t lemmas[] = {-3, -4, 0, -4, 0, 3, 0, 0};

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

static void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  CHECK(file && fputs(text, file) >= 0 && !fclose(file));
}

static int same_bytes(const char *one, const char *other) {
  FILE *a = fopen(one, "rb"), *b = fopen(other, "rb");
  int from_a, from_b;
  CHECK(a && b);
  do {
    from_a = getc(a);
    from_b = getc(b);
  } while (from_a == from_b && from_a != EOF);
  fclose(a);
  fclose(b);
  return from_a == from_b;
}

static void constants(void) {
  CHECK(FRAT_OK == 0 && FRAT_INVALID_PROOF == 1 && FRAT_NO_REFUTATION == 2 && FRAT_MALFORMED == 3 && FRAT_IO == 4);
  CHECK(FRAT_MISUSE == 5 && FRAT_LIMIT == 6 && FRAT_CANCELLED == 7 && FRAT_INTERNAL == 8);
  CHECK(sizeof(frat_status) == 4 && strchr(frat_version(), '.'));
  CHECK(!*frat_last_error() && !frat_last_report());
}

static void options_and_their_defaults(void) {
  /* The name, the default, and then values that it takes. */
  static const char *const table[][14] = {
      {"proof-format", "binary", "binary", "text", "drat", "drat-text", "none"},
      {"input-format", "auto", "auto", "text", "binary", "frat", "frat-text", "frat-binary", "drat", "drat-text",
       "drat-binary", "dpr", "dpr-text", "dpr-binary"},
      {"lrat-format", "text", "text", "binary"},
      {"compress", "auto", "auto", "none", "zstd", "1", "19"},
      {"track", "false", "true", "false"},
      {"background", "true", "true", "false"},
      {"check", "off", "off", "sync", "background"},
      {"cnf", "", "f.cnf"},
      {"lrat", "", "f.lrat"},
      {"strict", "0", "0", "1", "2"},
      {"full", "false", "true"},
      {"rup-only", "false", "true"},
      {"verify", "false", "true"},
      {"comments", "false", "true"},
      {"rank", "false", "true"},
      {"core", "", "core.cnf"},
      {"lemmas", "", "lemmas.frat"},
      {"assumptions", "", "1 -2", "1,-2"},
      {"max-faults", "20", "1"},
      {"in-memory", "false", "true"},
      {"tmpdir", "", "."},
      {"memory-limit", "0", "0", "1000", "64K", "16M", "1G"},
      {"threads", "0", "0", "1", "256"}};
  frat_options *options = frat_options_new(), *copy;
  for (size_t row = 0; row < LENGTH(table); row++) {
    const char *name, *values, *preset, *help;
    size_t index = 0;
    while ((name = frat_option_info(index, &values, &preset, &help)) && strcmp(name, table[row][0])) index++;
    CHECK(name && !strcmp(preset, table[row][1]) && *values && *help);
    for (size_t at = 2; at < LENGTH(table[row]) && table[row][at]; at++)
      OK(frat_options_set(options, name, table[row][at]));
  }
  OK(frat_options_set(options, "max_faults", "3"));
  frat_options_free(options);

  options = frat_options_copy(NULL);
  CHECK(frat_options_set(options, "no-such-option", "1") == FRAT_MISUSE);
  OK(frat_stat("small.drat", options, NULL));
  OK(frat_options_require(options, "threads", "1"));
  CHECK(frat_options_require(options, "threads", "many") == FRAT_MISUSE);
  copy = frat_options_copy(options);
  frat_options_free(options);
  CHECK(frat_stat("small.drat", copy, NULL) == FRAT_MISUSE);
  frat_options_free(copy);
  frat_options_free(NULL);
}

/* The calls that wrote files/steps.*, which must still give the same bytes. */
static void log_steps(const char *format, const char *path, const char *stored) {
  const int32_t widest[] = {INT32_MAX, 1}, defined[] = {5, 1}, negated[] = {-5, -1}, pr[] = {6, 7}, witness[] = {6, -7};
  const int64_t candidate[] = {-21}, chain[] = {5, 1, 8};
  const uint64_t moves[] = {9, 10, INT64_MAX, 9};
  frat_options *options = with("proof-format", format);
  frat_writer *proof;
  OK(frat_open(path, options, &proof));
  frat_options_free(options);
  for (size_t i = 0; i < 8; i++) OK(frat_original(proof, ids[i], formula + 3 * i, 3));
  OK(frat_comment(proof, "definitions"));
  OK(frat_add(proof, 20, widest, 2, NULL, 0));
  OK(frat_delete(proof, 20, widest, 2));
  OK(frat_add(proof, 21, defined, 2, NULL, 0));
  OK(frat_add(proof, 22, negated, 2, candidate, 1));
  OK(frat_add_pr(proof, 23, pr, 2, witness, 2, NULL, 0));
  OK(frat_delete(proof, 21, defined, 2));
  OK(frat_delete(proof, 22, negated, 2));
  OK(frat_delete(proof, 23, pr, 2));
  OK(frat_comment(proof, "search"));
  OK(frat_tag(proof, 7));
  OK(frat_add(proof, 9, lemmas, 2, chain, 3));
  OK(frat_tag(proof, 300));
  OK(frat_add(proof, INT64_MAX, lemmas + 3, 1, NULL, 0));
  OK(frat_reloc(proof, moves, 2));
  OK(frat_delete(proof, 5, formula + 12, 3));
  OK(frat_add(proof, 11, lemmas + 5, 1, NULL, 0));
  OK(frat_add(proof, 12, NULL, 0, NULL, 0));
  OK(frat_flush(proof));
  OK(frat_finalize_batch(proof, 4, ids, formula, 12, sizes));
  OK(frat_finalize_batch(proof, 3, ids + 5, formula + 15, 9, sizes));
  OK(frat_finalize(proof, 9, lemmas + 3, 1));
  OK(frat_finalize(proof, 10, lemmas, 2));
  OK(frat_finalize(proof, 11, lemmas + 5, 1));
  OK(frat_finalize(proof, 12, NULL, 0));
  OK(frat_close(proof));
  CHECK(same_bytes(path, stored));
}

static void a_tracking_writer(void) {
  const uint64_t later[] = {9, 10, 11};
  const int64_t chain[] = {5, 1, 8}, hints[] = {5, 3, 2, 8, 0, 0, 0};
  frat_options *options = with("track", "true");
  frat_writer *proof;
  frat_report *report;
  OK(frat_open(NULL, options, &proof));
  OK(frat_original_batch(proof, 8, ids, formula, 24, sizes));
  OK(frat_replace(proof, 5, lemmas, 2, chain, 3));
  OK(frat_add_batch(proof, 3, later, lemmas + 3, 5, NULL, hints, 7, NULL));
  OK(frat_delete_id(proof, 1));
  OK(frat_delete_batch(proof, 1, ids + 1, formula + 3, 3, sizes));
  OK(frat_close_and_elaborate(proof, "small.cnf", "out-tracked.lrat", NULL, &report));
  CHECK(count(report, "verified") == 1 && count(report, "core_clauses") == 8 && count(report, "unfinalized") == 0);
  OK(frat_check("small.cnf", "out-tracked.lrat", NULL, NULL));
  frat_report_free(report);
  frat_options_free(options);
}

static void a_writer_without_ids(void) {
  frat_options *options = with("background", "false");
  frat_writer *proof;
  int descriptor = open("out-descriptor.frat", O_CREAT | O_WRONLY | O_TRUNC, 0666);
  OK(frat_open_fd(descriptor, options, &proof));
  OK(frat_original_lits(proof, formula, 3));
  OK(frat_original_batch(proof, 7, NULL, formula + 3, 21, sizes));
  OK(frat_add_lits(proof, lemmas, 2));
  OK(frat_delete_lits(proof, formula + 12, 3));
  OK(frat_add_batch(proof, 3, NULL, lemmas + 3, 5, NULL, NULL, 0, NULL));
  OK(frat_close(proof));
  CHECK(!close(descriptor));
  OK(frat_elaborate("out-descriptor.frat", "small.cnf", NULL, NULL, NULL));
  frat_options_free(options);
}

static void a_checking_writer(void) {
  frat_options *options = with("check", "sync");
  frat_writer *proof;
  frat_report *report;
  OK(frat_options_set(options, "cnf", "small.cnf"));
  OK(frat_options_set(options, "proof-format", "none"));
  OK(frat_open(NULL, options, &proof));
  OK(frat_original_batch(proof, 8, ids, formula, 24, sizes));
  CHECK(frat_add(proof, 9, NULL, 0, NULL, 0) == FRAT_INVALID_PROOF);
  report = frat_last_report();
  CHECK(count(report, "step") == 9 && count(report, "clause") == 9);
  frat_report_free(report);
  CHECK(frat_tag(proof, 1) == FRAT_INVALID_PROOF && frat_close(proof) == FRAT_INVALID_PROOF);

  OK(frat_options_set(options, "check", "background"));
  OK(frat_options_set(options, "lrat", "out-streamed.lrat"));
  OK(frat_open(NULL, options, &proof));
  OK(frat_add_batch(proof, 4, NULL, lemmas, 8, NULL, NULL, 0, NULL));
  OK(frat_close(proof));
  OK(frat_check("small.cnf", "out-streamed.lrat", NULL, NULL));
  frat_options_free(options);
}

static void null_and_failed_writers(void) {
  frat_writer *proof = NULL;
  OK(frat_add(NULL, 1, lemmas, 2, NULL, 0));
  OK(frat_flush(NULL));
  OK(frat_close(NULL));
  CHECK(frat_close_and_elaborate(NULL, NULL, NULL, NULL, NULL) == FRAT_MISUSE);
  CHECK(frat_open("absent/p.frat", NULL, &proof) == FRAT_IO && proof && frat_close(proof) == FRAT_IO);
  OK(frat_open(NULL, NULL, &proof));
  CHECK(frat_original(proof, 1, lemmas, 3) == FRAT_MISUSE && frat_close(proof) == FRAT_MISUSE);
}

static void counts(void) {
  static const char *const names[] = {
      "verified", "steps", "originals", "lemmas", "hinted_lemmas", "deletions", "finalized", "unfinalized",
      "relocations", "comments", "tags", "peak_live", "core_clauses", "core_lemmas", "rat_lemmas", "pr_lemmas",
      "hints_used", "hints_repaired", "hints_missing", "absent_deletions", "ignored_deletions"};
  static const uint64_t linted[] = {1, 37, 8, 8, 2, 5, 11, 0, 1, 2, 2, 11, 0, 0, 3, 1, 2, 0, 6, 0, 0};
  uint64_t tagged, unhinted, work;
  frat_report *report;
  OK(frat_lint("steps.binary.frat", "small.cnf", NULL, &report));
  for (size_t i = 0; i < LENGTH(names); i++) {
    size_t index = 0;
    while (frat_report_name(index) && strcmp(frat_report_name(index), names[i])) index++;
    CHECK(frat_report_name(index) && count(report, names[i]) == linted[i]);
  }
  CHECK(frat_report_get(report, "no_such_count", &work) == FRAT_MISUSE);
  CHECK(!frat_report_file(report) && !frat_report_warning(report, 0) && !frat_report_fault(report, 0));
  frat_report_free(report);
  frat_report_free(NULL);

  OK(frat_stat("steps.text.frat", NULL, &report));
  CHECK(!strcmp(frat_report_tag(report, 0, &tagged, &unhinted, &work), "c definitions"));
  CHECK(tagged == 4 && unhinted == 3 && work == 0 && !frat_report_tag(report, 4, NULL, NULL, NULL));
  frat_report_free(report);

  write_file("absent.drat", "d 1 2 0\n-3 -4 0\n-4 0\nd -4 0\n3 0\n0\n");
  OK(frat_elaborate("absent.drat", "small.cnf", NULL, NULL, &report));
  CHECK(count(report, "absent_deletions") == 1 && count(report, "ignored_deletions") == 1);
  CHECK(frat_report_warning(report, 0) && count(report, "core_lemmas") >= 4);
  frat_report_free(report);
}

static void jobs(void) {
  const char *const parts[] = {"positive.lrat", "negative.lrat"};
  frat_options *text = with("proof-format", "text"), *strict = with("strict", "2"), *cube = with("assumptions", "1");
  frat_report *report;
  OK(frat_from_drat("small.cnf", "small.drat", "out-numbered.frat", NULL, NULL));
  CHECK(frat_elaborate("out-numbered.frat", NULL, NULL, strict, NULL) == FRAT_INVALID_PROOF);
  OK(frat_refrat("out-numbered.frat", "out-hinted.frat", NULL, NULL));
  OK(frat_elaborate("out-hinted.frat", NULL, NULL, strict, NULL));
  OK(frat_strip("out-hinted.frat", "out-stripped.frat.zst", NULL, NULL));
  OK(frat_stat("out-stripped.frat.zst", NULL, &report));
  CHECK(count(report, "lemmas") > 0 && count(report, "hinted_lemmas") == 0);
  frat_report_free(report);
  OK(frat_from_pr("small.cnf", "small.dpr", "out-without-pr.frat", NULL, NULL));
  OK(frat_lint("out-without-pr.frat", "small.cnf", NULL, &report));
  CHECK(count(report, "verified") == 1 && count(report, "pr_lemmas") == 0);
  frat_report_free(report);
  OK(frat_cat("steps.binary.frat.zst", "out-cat.frat", text, NULL));
  OK(frat_to_cnf("steps.binary.frat", "out-originals.cnf", NULL, NULL));
  CHECK(same_bytes("out-cat.frat", "steps.text.frat") && same_bytes("out-originals.cnf", "small.cnf"));
  OK(frat_elaborate("small.drat", "small.cnf", "out-cube.lrat", cube, NULL));
  OK(frat_check("small.cnf", "out-cube.lrat", cube, NULL));
  OK(frat_merge("small.cnf", "cover.cnf", "cover.lrat", parts, 2, "out-merged.lrat", NULL, NULL));
  OK(frat_check("small.cnf", "out-merged.lrat", NULL, NULL));
  frat_options_free(text);
  frat_options_free(strict);
  frat_options_free(cube);
}

static int stop(void *calls, const char *phase, uint64_t done, uint64_t total) {
  CHECK(*phase && (!total || done <= total));
  return ++*(int *)calls;
}

/* The numbers are spelled out, since a program that was compiled earlier has them built in. */
static void failures(void) {
  frat_options *options = with("memory-limit", "100");
  frat_cancel *cancel = frat_cancel_new();
  frat_report *report;
  int calls = 0;
  write_file("wrong.drat", "c nothing yet\n0\n");
  write_file("unfinished.drat", "-3 -4 0\n");
  write_file("garbled.drat", "1 x 0\n");
  CHECK(frat_lint("wrong.drat", "small.cnf", NULL, &report) == 1 && strstr(frat_last_error(), "wrong.drat"));
  CHECK(!strcmp(frat_report_file(report), "wrong.drat") && frat_report_fault(report, 0));
  CHECK(count(report, "line") == 2 && count(report, "byte") == 0 && count(report, "verified") == 0);
  frat_report_free(report);
  CHECK(frat_elaborate("wrong.drat", "small.cnf", "out-never.lrat", NULL, NULL) == 1 && access("out-never.lrat", F_OK));
  CHECK(frat_elaborate("unfinished.drat", "small.cnf", NULL, NULL, NULL) == 2);
  CHECK(frat_elaborate("garbled.drat", "small.cnf", NULL, NULL, NULL) == 3);
  CHECK(frat_elaborate("no-such-file", "small.cnf", NULL, NULL, NULL) == 4);
  CHECK(frat_elaborate(NULL, "small.cnf", NULL, NULL, NULL) == 5);
  CHECK(frat_elaborate("small.drat", "small.cnf", NULL, options, NULL) == 6);
  OK(frat_options_set(options, "memory-limit", "0"));
  OK(frat_options_set_progress(options, stop, &calls));
  CHECK(frat_elaborate("small.drat", "small.cnf", NULL, options, NULL) == 7 && calls > 0);
  OK(frat_options_set_progress(options, NULL, NULL));
  OK(frat_options_set_cancel(options, cancel));
  OK(frat_elaborate("small.drat", "small.cnf", NULL, options, NULL));
  frat_cancel_request(cancel);
  frat_cancel_free(cancel);
  CHECK(frat_elaborate("small.drat", "small.cnf", NULL, options, NULL) == 7);
  frat_options_free(options);
}

int main(void) {
  constants();
  options_and_their_defaults();
  log_steps("text", "out-text.frat", "steps.text.frat");
  log_steps("binary", "out-binary.frat", "steps.binary.frat");
  a_tracking_writer();
  a_writer_without_ids();
  a_checking_writer();
  null_and_failed_writers();
  counts();
  jobs();
  failures();
  puts("passed");
  return 0;
}
