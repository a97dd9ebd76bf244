/* A signal handler in a host whose proof has several writers. The first argument says what the handler closes: `other`
 * is a writer that the interrupted call does not use, and `first` is the proof's first writer, after which it exits.
 * `churn` is the same as `first`, in a host that keeps opening and closing writers. */

#define _XOPEN_SOURCE 600

#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "check.h"

static frat_writer *proof, *other;
static volatile sig_atomic_t is_closed;

static void close_other(int number) {
  frat_status status = frat_close(other);
  CHECK(status == FRAT_OK || (status == FRAT_MISUSE && strstr(frat_last_error(), "has interrupted")));
  is_closed = number;
}

static void close_first_and_exit(int number) {
  frat_close(proof);
  exit(number != SIGALRM);
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  frat_options *options = frat_options_new();
  frat_options_set(options, "background", argv[2]);
  CHECK(!frat_open("p.frat", options, &proof) && !frat_open_thread(proof, &other));
  frat_options_free(options);
  const int32_t lits[] = {1, 2, 3, 4, 5, 6, 7};
  const int closes_other = !strcmp(argv[1], "other");
  CHECK(!frat_add(other, 1, lits, 7, NULL, 0) && !frat_delete(other, 1, lits, 7) && !frat_flush(other));
  if (!closes_other) CHECK(!frat_close(other));
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = closes_other ? close_other : close_first_and_exit}, NULL);
  ualarm(20000, 0);
  while (!is_closed) {
    CHECK(!frat_add(proof, 1, lits, 7, NULL, 0) && !frat_delete(proof, 1, lits, 7));
    /* A flush holds the lock that a close needs. */
    if (closes_other) CHECK(!frat_flush(proof));
    /* Opening and closing a writer holds the allocator's lock, which a close needs too. */
    if (!strcmp(argv[1], "churn")) CHECK(!frat_open_thread(proof, &other) && !frat_close(other));
  }
  /* This succeeds only if the other writer has been closed, by the handler or at the end of the interrupted call. */
  CHECK(frat_close(proof) == FRAT_OK);
  return 0;
}
