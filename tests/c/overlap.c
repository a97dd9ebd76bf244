/* Calls on one writer that overlap. The first argument says how: `exit`, `log` or `threads`. */

#define _XOPEN_SOURCE 600

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "check.h"

static frat_writer *writer;
static const int32_t lits[] = {1, 2, 3, 4, 5, 6, 7};

/* Logs until a call is refused. */
static void *flood(void *unused) {
  frat_status status;
  while (!(status = frat_add(writer, 1, lits, 7, NULL, 0))) continue;
  CHECK(status == FRAT_MISUSE);
  return unused;
}

static void close_at_exit(void) {
  frat_status status = frat_close(writer);
  CHECK(status == FRAT_OK || (status == FRAT_MISUSE && strstr(frat_last_error(), "overlap")));
}

static void exit_from_handler(int number) { exit(number != SIGALRM); }

static void log_from_handler(int number) { frat_add(writer, 1, lits, number == SIGALRM ? 7 : 0, NULL, 0); }

int main(int argc, char **argv) {
  CHECK(argc == 3);
  frat_options *options = frat_options_new();
  frat_options_set(options, "background", argv[2]);
  CHECK(frat_open("p.frat", options, &writer) == FRAT_OK);
  frat_options_free(options);
  CHECK(!frat_add(writer, 1, lits, 7, NULL, 0) && !frat_flush(writer));
  if (!strcmp(argv[1], "threads")) {
    pthread_t other;
    CHECK(!pthread_create(&other, NULL, flood, NULL));
    flood(NULL);
    CHECK(!pthread_join(other, NULL));
  } else {
    int exits = !strcmp(argv[1], "exit");
    if (exits) atexit(close_at_exit);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = exits ? exit_from_handler : log_from_handler}, NULL);
    ualarm(5000, exits ? 0 : 1000);
    flood(NULL);
    ualarm(0, 0);
  }
  CHECK(frat_close(writer) == FRAT_MISUSE && strstr(frat_last_error(), "overlap"));
  CHECK(frat_flush(writer) == FRAT_MISUSE && strstr(frat_last_error(), "closed already"));
  return 0;
}
