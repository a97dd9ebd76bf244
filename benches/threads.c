/* Logs lemmas and their deletions from one thread or two. Usage: threads putc|alone|mutex|lanes
 *
 * Prints the CPU time of the logging threads in ns a step, and the millions of steps a second of wall time.
 * The steps are as large as CaDiCaL's on average, and the proof goes to /dev/null. `putc` is one thread
 * that writes the same steps without the library, as solvers do. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "frat.h"

enum { LEMMAS = 2000000, LITS = 20, HINTS = 30, LIVE = 1000, VARIABLES = 20000, KINDS = 1024 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int has_mutex;
static FILE *plain;
/* The steps cycle through these random lists, so that the processor cannot predict the lengths of their numbers. */
static int32_t all_lits[KINDS][LITS];
static int64_t all_hints[KINDS][HINTS];

typedef struct {
  frat_writer *writer;
  uint64_t first_id;
  double cpu;
} Thread;

static double now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

static void put_unsigned(uint64_t number) {
  for (; number > 127; number >>= 7) putc_unlocked((number & 127) | 128, plain);
  putc_unlocked(number, plain);
}

static void put_step(char letter, uint64_t id, const int32_t *lits, const int64_t *hints) {
  putc_unlocked(letter, plain);
  put_unsigned(id);
  for (int i = 0; i < LITS; i++) put_unsigned(2u * abs(lits[i]) + (lits[i] < 0));
  putc_unlocked(0, plain);
  if (!hints) return;
  putc_unlocked('l', plain);
  for (int i = 0; i < HINTS; i++) put_unsigned(2 * hints[i]);
  putc_unlocked(0, plain);
}

static void *log_steps(void *argument) {
  Thread *thread = argument;
  thread->cpu = -now(CLOCK_THREAD_CPUTIME_ID);
  for (uint64_t step = 0; step < 2 * LEMMAS; step++) {
    const uint64_t id = thread->first_id + step / 2;
    const int32_t *lits = all_lits[id % KINDS];
    const int64_t *hints = step % 2 ? NULL : all_hints[id % KINDS];
    if (has_mutex) pthread_mutex_lock(&mutex);
    if (plain) put_step(hints ? 'a' : 'd', id, lits, hints);
    else if (hints) frat_add(thread->writer, id, lits, LITS, hints, HINTS);
    else frat_delete(thread->writer, id, lits, LITS);
    if (has_mutex) pthread_mutex_unlock(&mutex);
  }
  thread->cpu += now(CLOCK_THREAD_CPUTIME_ID);
  return NULL;
}

int main(int argc, char **argv) {
  frat_writer *proof;
  if (argc != 2 || frat_open("/dev/null", NULL, &proof) != FRAT_OK) return 1;
  const int has_lanes = !strcmp(argv[1], "lanes");
  has_mutex = !strcmp(argv[1], "mutex");
  const int count = has_lanes || has_mutex ? 2 : 1;
  if (!strcmp(argv[1], "putc") && !(plain = fopen("/dev/null", "w"))) return 1;
  for (int kind = 0; kind < KINDS; kind++) {
    /* The variables of one clause differ in their remainder by LITS, and so do not repeat. */
    for (int i = 0; i < LITS; i++) {
      all_lits[kind][i] = (1 + i + rand() % (VARIABLES / LITS) * LITS) * (rand() % 2 ? 1 : -1);
    }
    for (int i = 0; i < HINTS; i++) all_hints[kind][i] = 1 + rand() % LIVE;
  }
  for (int32_t id = 1; id <= LIVE; id++) frat_original(proof, id, &id, 1);
  Thread threads[2] = {{proof, LIVE + 1, 0}, {proof, LIVE + 1 + LEMMAS, 0}};
  pthread_t handles[2];
  for (int i = 0; i < count && has_lanes; i++) frat_open_thread(proof, &threads[i].writer);
  const double start = now(CLOCK_MONOTONIC), steps = 2.0 * LEMMAS * count;
  for (int i = 0; i < count; i++) pthread_create(&handles[i], NULL, log_steps, &threads[i]);
  for (int i = 0; i < count; i++) pthread_join(handles[i], NULL);
  for (int i = 0; i < count && has_lanes; i++) frat_close(threads[i].writer);
  if (frat_close(proof) != FRAT_OK) return puts(frat_last_error()), 1;
  printf("%f %f\n", (threads[0].cpu + threads[1].cpu) / steps, steps * 1e3 / (now(CLOCK_MONOTONIC) - start));
  return 0;
}
