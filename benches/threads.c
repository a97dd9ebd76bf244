/* Logs lemmas and their deletions from one thread or two. Usage: threads alone|mutex|lanes
 *
 * Prints the CPU time of the logging threads in ns a step, and the millions of steps a second of wall time.
 * The steps are as large as CaDiCaL's on average, and the proof goes to /dev/null. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "frat.h"

enum { LEMMAS = 2000000, LITS = 20, HINTS = 30, LIVE = 1000 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int has_mutex;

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

static void *log_steps(void *argument) {
  Thread *thread = argument;
  int32_t lits[LITS];
  int64_t hints[HINTS];
  for (int i = 0; i < LITS; i++) lits[i] = 1 + 97 * i;
  for (int i = 0; i < HINTS; i++) hints[i] = 1 + 31 * i;
  thread->cpu = -now(CLOCK_THREAD_CPUTIME_ID);
  for (uint64_t step = 0; step < 2 * LEMMAS; step++) {
    if (has_mutex) pthread_mutex_lock(&mutex);
    if (step % 2) frat_delete(thread->writer, thread->first_id + step / 2, lits, LITS);
    else frat_add(thread->writer, thread->first_id + step / 2, lits, LITS, hints, HINTS);
    if (has_mutex) pthread_mutex_unlock(&mutex);
  }
  thread->cpu += now(CLOCK_THREAD_CPUTIME_ID);
  return NULL;
}

int main(int argc, char **argv) {
  frat_writer *proof;
  if (argc != 2 || frat_open("/dev/null", NULL, &proof) != FRAT_OK) return 1;
  const int count = strcmp(argv[1], "alone") ? 2 : 1, has_lanes = !strcmp(argv[1], "lanes");
  has_mutex = !strcmp(argv[1], "mutex");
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
