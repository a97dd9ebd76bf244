/* Plants the bug that $BUG names in the logging of the example solver, through the linker's --wrap.
 * The process ends at the offending call, and prints what that call returned. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frat.h"

typedef frat_status Clause(frat_writer *, uint64_t, const int32_t *, size_t);
Clause __real_frat_original, __real_frat_delete, __real_frat_finalize;
frat_status __real_frat_add(frat_writer *, uint64_t, const int32_t *, size_t, const int64_t *, size_t);
frat_status __real_frat_reloc(frat_writer *, const uint64_t *, size_t);

static int bug(const char *name) { return !strcmp(getenv("BUG"), name); }

static frat_status innocent(frat_status status) {
  if (status != FRAT_OK) printf("an innocent call failed: %s\n", frat_last_error()), exit(1);
  return status;
}

static void offend(frat_status status) {
  printf("%d %s\n", status, frat_last_error());
  exit(0);
}

static int32_t *with_first(int32_t first, const int32_t *lits, size_t n) {
  static int32_t copy[1000];
  memcpy(copy, lits, n * sizeof *lits);
  copy[0] = first;
  return copy;
}

frat_status __wrap_frat_original(frat_writer *proof, uint64_t id, const int32_t *lits, size_t n) {
  if (id > 100 && bug("shortened-original")) offend(__real_frat_original(proof, id, lits, n - 1));
  if (id > 100 && bug("zero-based-variable")) offend(__real_frat_original(proof, id, with_first(0, lits, n), n));
  return innocent(__real_frat_original(proof, id, lits, n));
}

static uint64_t deleted;

frat_status __wrap_frat_add(frat_writer *proof, uint64_t id, const int32_t *lits, size_t n, const int64_t *hints,
                            size_t n_hints) {
  static int64_t changed[1000];
  if (deleted && n > 3 && n_hints > 3) {
    if (bug("lost-literals")) offend(__real_frat_add(proof, id, lits, 1, NULL, 0));
    if (bug("wrong-sign")) offend(__real_frat_add(proof, id, with_first(-*lits, lits, n), n, hints, n_hints));
    if (bug("lost-conflict")) offend(__real_frat_add(proof, id, lits, n, hints, n_hints - 1));
    if (bug("reused-id")) offend(__real_frat_add(proof, 2, lits, n, hints, n_hints));
    for (size_t i = 0; i < n_hints; i++) changed[i] = hints[n_hints - 1 - i];
    if (bug("reversed-hints")) offend(__real_frat_add(proof, id, lits, n, changed, n_hints));
    changed[0] = (int64_t)deleted;
    if (bug("stale-hint")) offend(__real_frat_add(proof, id, lits, n, changed, n_hints));
  }
  return innocent(__real_frat_add(proof, id, lits, n, hints, n_hints));
}

frat_status __wrap_frat_delete(frat_writer *proof, uint64_t id, const int32_t *lits, size_t n) {
  if (bug("unknown-id")) offend(__real_frat_delete(proof, id + 2, lits, n));
  if (bug("shrunk-in-place")) offend(__real_frat_delete(proof, id, lits, n - 1));
  innocent(__real_frat_delete(proof, deleted = id, lits, n));
  if (bug("deleted-twice")) offend(__real_frat_delete(proof, id, lits, n));
  return FRAT_OK;
}

frat_status __wrap_frat_reloc(frat_writer *proof, const uint64_t *pairs, size_t n_pairs) {
  if (n_pairs && bug("moved-backward")) offend(__real_frat_reloc(proof, (uint64_t[]){pairs[1], pairs[0]}, 1));
  if (n_pairs) deleted = pairs[2 * n_pairs - 2];
  return innocent(__real_frat_reloc(proof, pairs, n_pairs));
}

frat_status __wrap_frat_finalize(frat_writer *proof, uint64_t id, const int32_t *lits, size_t n) {
  innocent(__real_frat_finalize(proof, id, lits, n));
  if (bug("finalized-twice")) offend(__real_frat_finalize(proof, id, lits, n));
  return FRAT_OK;
}
