/* Threads that open their own writers at once, and log XOR, SR and plain steps through the C calls. */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>

#include "check.h"

enum { THREADS = 8, STEPS = 20000 };

static frat_writer *proof;
static const int32_t clauses[4][2] = {{1, 2}, {-1, -2}, {1, -2}, {-1, 2}};

static void *solve(void *unused) {
  frat_writer *own;
  const int64_t hints[] = {1, 3};
  CHECK(frat_open_thread(proof, &own) == FRAT_OK);
  CHECK(!frat_import(own, 1) && !frat_import(own, 3));
  for (int step = 0; step < STEPS; step++) {
    uint64_t id = frat_new_id(own);
    CHECK(!frat_add(own, id, clauses[0], 1, hints, 2) && !frat_delete_id(own, id));
  }
  CHECK(!frat_delete_id(own, 1) && !frat_delete_id(own, 3) && !frat_close(own));
  return unused;
}

int main(void) {
  frat_options *options = frat_options_new();
  frat_options_set(options, "track", "true");
  frat_options_set(options, "check", "background");
  CHECK(frat_open(NULL, options, &proof) == FRAT_OK);
  for (int id = 1; id <= 4; id++) frat_original(proof, id, clauses[id - 1], 2);
  const int32_t fresh[] = {5}, swap[] = {6, 7, 7, 6};
  CHECK(!frat_add_sr(proof, 5, fresh, 1, fresh, 1, swap, 2, NULL, 0));

  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&threads[i], NULL, solve, NULL));
  for (int i = 0; i < THREADS; i++) CHECK(!pthread_join(threads[i], NULL));

  CHECK(!frat_xor_from_clauses(proof, 1, clauses[0], 2, NULL, 0));
  CHECK(!frat_xor_from_clauses(proof, 2, clauses[2], 2, NULL, 0));
  CHECK(!frat_xor_add(proof, 3, NULL, 0, NULL, 0) && !frat_xor_delete(proof, 1, clauses[0], 2));
  CHECK(!frat_add_from_xors(proof, frat_new_id(proof), NULL, 0, NULL, 0) && !frat_xor_finalize(proof, 3, NULL, 0));
  frat_report *report;
  uint64_t lemmas;
  CHECK(frat_close_and_elaborate(proof, NULL, NULL, NULL, &report) == FRAT_OK);
  CHECK(!frat_report_get(report, "lemmas", &lemmas) && lemmas == THREADS * STEPS + 2);
  frat_report_free(report);

  /* Without a proof nothing is opened, and a thread's writer outlives a proof that is closed too early. */
  frat_writer *late = proof;
  CHECK(frat_open_thread(NULL, &late) == FRAT_OK && !late && frat_new_id(NULL) == 0);
  CHECK(!frat_open(NULL, options, &proof) && !frat_open_thread(proof, &late) && frat_close(proof) == FRAT_MISUSE);
  CHECK(frat_tag(late, 1) == FRAT_MISUSE && frat_close(late) == FRAT_MISUSE);
  frat_options_free(options);
  return puts("done") < 0;
}
