/* Writes the steps of a binary FRAT proof of CaDiCaL again, from memory. Usage: replay PROOF OUT MODE
 *
 * frat, putc     through the C calls, or as solvers do by hand; prints this thread's CPU time in ns a step
 * lists, hints   through the C calls, without a random tenth of the hint lists or of the single hints
 *
 * A solver logs what it has just computed. So the steps are decoded a few at a time, into the cache. */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "frat.h"

enum { CHUNK = 1 << 15, ROOM = 1 << 22 };

typedef struct {
  int letter;
  uint64_t id;
  size_t lits, n_lits, hints, n_hints;
} Step;

static Step steps[CHUNK];
static int32_t lits[ROOM];
static int64_t hints[ROOM];
static FILE *in, *out;

static uint64_t get(void) {
  uint64_t value = 0;
  for (int shift = 0, byte = 128; byte & 128; shift += 7) {
    if ((byte = getc_unlocked(in)) == EOF) exit(1);
    value |= (uint64_t)(byte & 127) << shift;
  }
  return value;
}

static int64_t with_sign(uint64_t code) { return code & 1 ? -(int64_t)(code >> 1) : (int64_t)(code >> 1); }

static size_t read_chunk(int thin_lists, int thin_hints) {
  size_t count = 0, n_lits = 0, n_hints = 0;
  for (int letter; count + n_lits + n_hints < CHUNK && (letter = getc_unlocked(in)) != EOF; count++) {
    Step step = {letter, get(), n_lits, 0, n_hints, 0};
    for (uint64_t code; (code = get()) && n_lits < ROOM;) lits[n_lits++] = (int32_t)with_sign(code);
    if ((letter = getc_unlocked(in)) != 'l') ungetc(letter, in);
    for (uint64_t code; letter == 'l' && (code = get()) && n_hints < ROOM;)
      if (!thin_hints || rand() % 10) hints[n_hints++] = with_sign(code);
    step.n_lits = n_lits - step.lits;
    step.n_hints = thin_lists && rand() % 10 == 0 ? 0 : n_hints - step.hints;
    steps[count] = step;
  }
  return count;
}

static void put(uint64_t value) {
  for (; value > 127; value >>= 7) putc_unlocked((int)(value & 127) | 128, out);
  putc_unlocked((int)value, out);
}

static void put_signed(int64_t value) { put(2 * (uint64_t)llabs(value) + (value < 0)); }

static void by_hand(const Step *step) {
  putc_unlocked(step->letter, out);
  put(step->id);
  for (size_t i = 0; i < step->n_lits; i++) put_signed(lits[step->lits + i]);
  put(0);
  if (!step->n_hints) return;
  putc_unlocked('l', out);
  for (size_t i = 0; i < step->n_hints; i++) put_signed(hints[step->hints + i]);
  put(0);
}

static void by_calls(frat_writer *writer, const Step *step) {
  const int32_t *clause = lits + step->lits;
  if (step->letter == 'a') frat_add(writer, step->id, clause, step->n_lits, hints + step->hints, step->n_hints);
  else if (step->letter == 'd') frat_delete(writer, step->id, clause, step->n_lits);
  else if (step->letter == 'o') frat_original(writer, step->id, clause, step->n_lits);
  else frat_finalize(writer, step->id, clause, step->n_lits);
}

static double cpu_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char **argv) {
  frat_writer *writer = NULL;
  if (argc != 4 || !(in = fopen(argv[1], "rb"))) return 1;
  if (strcmp(argv[3], "putc") ? frat_open(argv[2], NULL, &writer) != FRAT_OK : !(out = fopen(argv[2], "wb"))) return 1;
  double ns = 0, total = 0;
  for (size_t count; (count = read_chunk(!strcmp(argv[3], "lists"), !strcmp(argv[3], "hints"))); total += count) {
    ns -= cpu_ns();
    for (size_t i = 0; i < count; i++) writer ? by_calls(writer, &steps[i]) : by_hand(&steps[i]);
    ns += cpu_ns();
  }
  ns -= cpu_ns();
  int failed = writer ? frat_close(writer) : fclose(out);
  printf("%f\n", (ns + cpu_ns()) / total);
  return failed != 0;
}
