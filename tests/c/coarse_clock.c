/* Writers that take turns under a clock which at first advances at every reading, and then only once a second. */

#define _GNU_SOURCE

#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "check.h"

enum { WRITERS = 3, STEPS = 30000 };

static int is_coarse;

/* This takes the place of the C library's function, also for libfrat. The coarse clock is ahead of the fine one. */
int clock_gettime(clockid_t clock, struct timespec *now) {
  int status = (int)syscall(SYS_clock_gettime, clock, now);
  if (__atomic_load_n(&is_coarse, __ATOMIC_SEQ_CST)) *now = (struct timespec){.tv_sec = now->tv_sec + 1};
  return status;
}

int main(void) {
  frat_writer *writers[WRITERS];
  frat_options *options = frat_options_new();
  frat_options_set(options, "proof-format", "text");
  CHECK(!frat_open("p.frat", options, &writers[0]));
  frat_options_free(options);
  for (int i = 1; i < WRITERS; i++) CHECK(!frat_open_thread(writers[0], &writers[i]));
  __atomic_store_n(&is_coarse, 1, __ATOMIC_SEQ_CST);
  for (int step = 1; step <= STEPS; step++) CHECK(!frat_tag(writers[step * step % 7 % WRITERS], step));
  for (int i = WRITERS - 1; i >= 0; i--) CHECK(!frat_close(writers[i]));
  return 0;
}
