#include "frat_log.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "error.h"
#include "hints.h"
#include "internal.h"

static const char *after(const char *prefix, const char *argument) {
  return strncmp(argument, prefix, strlen(prefix)) ? NULL : argument + strlen(prefix);
}

/* --frat-NAME=VALUE sets an option of the library. A bad one is reported when the writer is opened, if it is. */
bool kissat_parse_frat_flag(struct frat_flags *flags, const char *argument) {
  const char *rest;
  char name[32];
  int value_start = 0;
  if (!flags->options) flags->options = frat_options_new();
  if ((rest = after("--frat=", argument))) flags->proof_path = rest;
  else if ((rest = after("--lrat=", argument))) flags->lrat_path = rest;
  else if (!strcmp(argument, "--no-hints")) flags->no_hints = true;
  else if (sscanf(argument, "--frat-%31[^=]=%n", name, &value_start) == 1 && value_start)
    frat_options_require(flags->options, name, argument + value_start);
  else return false;
  return true;
}

static bool succeeds(frat_status status) {
  if (status != FRAT_OK) kissat_error("frat: %s", frat_last_error());
  return status == FRAT_OK;
}

bool kissat_open_frat(kissat *solver, struct frat_flags *flags, const char *cnf_path) {
  struct stat file;
  solver->frat.logs_originals = !cnf_path || stat(cnf_path, &file) || !S_ISREG(file.st_mode);
  if (!solver->frat.logs_originals) frat_options_set(flags->options, "cnf", cnf_path);
  if (!flags->no_hints) kissat_start_hints(solver);
  const frat_status status = frat_open(flags->proof_path, flags->options, &solver->frat.writer);
  frat_options_free(flags->options);
  flags->options = NULL;
  return succeeds(status);
}

bool kissat_close_frat(kissat *solver, const struct frat_flags *flags, int answer) {
  frat_writer *writer = solver->frat.writer;
  solver->frat.writer = NULL;
  kissat_stop_hints(solver);
  if (answer != 20 || !flags->lrat_path) return succeeds(frat_close(writer));
  if (!succeeds(frat_close_and_elaborate(writer, NULL, flags->lrat_path, NULL, NULL))) return false;
  puts("c frat: verified");
  return true;
}
