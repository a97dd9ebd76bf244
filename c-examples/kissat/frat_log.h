/* Kissat's proof, logged through the library. It needs no clause ids. hooks.patch has the calls. */

#ifndef KISSAT_FRAT_LOG_H
#define KISSAT_FRAT_LOG_H

#include <stdbool.h>

#include "frat.h"

struct kissat;

/* What the command line asks for. */
struct frat_flags {
  const char *proof_path, *lrat_path;
  bool no_hints;
  frat_options *options;
};

struct frat_log {
  frat_writer *writer;
  /* The formula is no file that the library could read too, so Kissat passes on its clauses. */
  bool logs_originals;
};

/* Returns whether the argument is one of ours. */
bool kissat_parse_frat_flag(struct frat_flags *flags, const char *argument);

/* These two print what has gone wrong, and then return false. `cnf_path` is NULL for standard input. */
bool kissat_open_frat(struct kissat *solver, struct frat_flags *flags, const char *cnf_path);
bool kissat_close_frat(struct kissat *solver, const struct frat_flags *flags, int answer);

#endif
