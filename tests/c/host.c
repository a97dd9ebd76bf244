/* The library as a guest in a C process. It runs in a folder with f.cnf and a long p.drat. */

#define _POSIX_C_SOURCE 200809L

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static const int32_t yes[] = {1}, no[] = {-1};

static frat_writer *open_with(const char *path, const char *name, const char *value) {
  frat_options *options = frat_options_new();
  frat_writer *writer;
  CHECK(frat_options_set(options, name, value) == FRAT_OK && frat_open(path, options, &writer) == FRAT_OK);
  frat_options_free(options);
  return writer;
}

static frat_status refute(frat_writer *writer, int filler) {
  frat_original(writer, 1, yes, 1);
  frat_original(writer, 2, no, 1);
  for (int i = 0; i < filler; i++) frat_add(writer, 3, yes, 1, NULL, 0), frat_delete(writer, 3, yes, 1);
  return frat_add(writer, 3, NULL, 0, (int64_t[]){1, 2}, 2);
}

static uint64_t count(const frat_report *report, const char *name) {
  uint64_t value;
  CHECK(frat_report_get(report, name, &value) == FRAT_OK);
  return value;
}

static void null_and_failed_writers(void) {
  CHECK(!*frat_last_error() && !frat_last_report() && *frat_version());
  CHECK(!refute(NULL, 1) && !frat_reloc(NULL, NULL, 1) && !frat_comment(NULL, NULL) && !frat_delete_id(NULL, 0));
  CHECK(!frat_flush(NULL) && !frat_close(NULL));
  CHECK(frat_close_and_elaborate(NULL, NULL, NULL, NULL, NULL) == FRAT_MISUSE);
  CHECK(frat_open(NULL, NULL, NULL) == FRAT_MISUSE && frat_elaborate(NULL, NULL, NULL, NULL, NULL) == FRAT_MISUSE);

  frat_writer *writer = NULL;
  CHECK(frat_open("missing/p.frat", NULL, &writer) == FRAT_IO && writer && refute(writer, 0) == FRAT_IO);
  CHECK(frat_close(writer) == FRAT_IO && strstr(frat_last_error(), "missing/p.frat"));
  CHECK(frat_open_fd(-1, NULL, &writer) == FRAT_IO && frat_close(writer) == FRAT_IO);

  writer = open_with(NULL, "track", "true");
  CHECK(frat_add(writer, 1, NULL, 1, NULL, 0) == FRAT_MISUSE && refute(writer, 0) == FRAT_MISUSE);
  frat_report *report = NULL;
  CHECK(frat_close_and_elaborate(writer, NULL, NULL, NULL, &report) == FRAT_MISUSE && count(report, "step") == 1);
  CHECK(frat_report_get(report, "unknown", &(uint64_t){0}) == FRAT_MISUSE);
  frat_report_free(report);
}

static frat_writer *inherited;

static void forked_child(void) {
  inherited = open_with("forked.frat", "track", "true");
  CHECK(refute(inherited, 30000) == FRAT_OK);
  /* The writer's thread should be idle: AddressSanitizer hangs in a child that was forked while it allocated. */
  poll(NULL, 0, 500);
  pid_t child = fork();
  if (!child) {
    CHECK(frat_add(inherited, 4, no, 1, NULL, 0) == FRAT_MISUSE && frat_flush(inherited) == FRAT_MISUSE);
    CHECK(frat_close(inherited) == FRAT_MISUSE && strstr(frat_last_error(), "forked child"));
    /* qemu-user aborts when the child of a process with threads starts one. */
    if (getenv("FRAT_TEST_RUNNER")) _exit(0);
    frat_writer *own = open_with(NULL, "track", "true");
    CHECK(!refute(own, 0) && !frat_close_and_elaborate(own, NULL, NULL, NULL, NULL));
    _exit(0);
  }
  int status;
  frat_report *report;
  CHECK(waitpid(child, &status, 0) == child && !status);
  CHECK(!frat_close_and_elaborate(inherited, NULL, NULL, NULL, &report) && count(report, "lemmas") == 30001);
  frat_report_free(report);
}

static volatile sig_atomic_t handled;
static frat_cancel *cancel;

static void on_signal(int number) {
  handled = number;
  frat_cancel_request(cancel);
}

/* The only thread that could take the signal while this one blocks it is the writer's. */
static void signals_stay_with_the_host(void) {
  sigset_t set;
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
  frat_writer *writer = open_with(NULL, "track", "true");
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &set, NULL);
  kill(getpid(), SIGUSR1);
  CHECK(!refute(writer, 30000) && !frat_close(writer) && !handled);
  pthread_sigmask(SIG_UNBLOCK, &set, NULL);
  CHECK(handled == SIGUSR1);
}

static void closed_pipe(const char *background) {
  int ends[2];
  frat_writer *writer;
  frat_options *options = frat_options_new();
  frat_options_set(options, "background", background);
  signal(SIGPIPE, SIG_DFL);
  CHECK(!pipe(ends) && !frat_open_fd(ends[1], options, &writer) && !close(ends[0]) && !close(ends[1]));
  refute(writer, 0);
  CHECK(frat_flush(writer) == FRAT_IO && frat_close(writer) == FRAT_IO);
  frat_options_free(options);
}

static int interrupt(void *calls, const char *phase, uint64_t done, uint64_t total) {
  CHECK(done <= total || !total);
  ++*(int *)calls;
  return !strcmp(phase, "elaborating") && raise(SIGUSR1);
}

static void cancelling_from_a_handler(void) {
  int calls = 0;
  frat_options *options = frat_options_new();
  frat_options_set_cancel(options, cancel = frat_cancel_new());
  frat_options_set_progress(options, interrupt, &calls);
  CHECK(frat_elaborate("p.drat", "f.cnf", "cancelled.lrat", options, NULL) == FRAT_CANCELLED);
  CHECK(calls > 1 && access("cancelled.lrat", F_OK));
  frat_options_free(options);
  frat_cancel_free(cancel);
}

static void *work(void *lrat) {
  CHECK(!*frat_last_error());
  frat_writer *writer = open_with(NULL, "compress", "zstd");
  CHECK(!refute(writer, 30000) && !frat_close_and_elaborate(writer, NULL, NULL, NULL, NULL));
  CHECK(!frat_elaborate("p.drat", "f.cnf", lrat, NULL, NULL) && !frat_check("f.cnf", lrat, NULL, NULL));
  CHECK(frat_stat(NULL, NULL, NULL) == FRAT_MISUSE);
  return NULL;
}

static void side_by_side(void) {
  static char names[4][8] = {"a.lrat", "b.lrat", "c.lrat", "d.lrat"};
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) CHECK(!pthread_create(&threads[i], NULL, work, names[i]));
  for (int i = 0; i < 4; i++) CHECK(!pthread_join(threads[i], NULL));
}

static frat_writer *open_at_exit;

static void at_exit(void) {
  CHECK(!frat_close_and_elaborate(open_at_exit, NULL, NULL, NULL, NULL));
  CHECK(!frat_elaborate("p.drat", "f.cnf", NULL, NULL, NULL));
  CHECK(frat_check("f.cnf", "absent", NULL, NULL) == FRAT_IO && strstr(frat_last_error(), "absent"));
  puts("done");
}

int main(void) {
  atexit(at_exit);
  null_and_failed_writers();
  forked_child();
  signals_stay_with_the_host();
  closed_pipe("true");
  closed_pipe("false");
  cancelling_from_a_handler();
  side_by_side();
  return refute(open_at_exit = open_with(NULL, "track", "true"), 30000);
}
