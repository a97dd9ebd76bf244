/* Children that are forked while another thread is in frat_open_thread. */

#define _XOPEN_SOURCE 600

#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static frat_writer *proof;
static pthread_mutex_t running = PTHREAD_MUTEX_INITIALIZER;

static void *open_and_close(void *unused) {
  while (pthread_mutex_trylock(&running)) {
    frat_writer *own;
    CHECK(!frat_open_thread(proof, &own) && !frat_close(own));
  }
  return unused;
}

int main(void) {
  pthread_t thread;
  CHECK(!frat_open("p.frat", NULL, &proof) && !pthread_mutex_lock(&running));
  CHECK(!pthread_create(&thread, NULL, open_and_close, NULL));
  for (int round = 0; round < 200; round++) {
    pid_t child = fork();
    if (!child) {
      frat_writer *own;
      CHECK(frat_open_thread(proof, &own) == FRAT_MISUSE && strstr(frat_last_error(), "forked child"));
      CHECK(frat_close(own) == FRAT_MISUSE && frat_close(proof) == FRAT_MISUSE);
      _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && !status);
  }
  CHECK(!pthread_mutex_unlock(&running) && !pthread_join(thread, NULL) && !frat_close(proof));
  return puts("done") < 0;
}
