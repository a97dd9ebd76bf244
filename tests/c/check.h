#include <stdio.h>
#include <stdlib.h>

#include "frat.h"

/* Unlike assert, it also runs under NDEBUG, and shows the library's message. */
#define CHECK(condition) \
  do { \
    if (!(condition)) { \
      fprintf(stderr, "%s:%d: %s; the last error: %s\n", __FILE__, __LINE__, #condition, frat_last_error()); \
      _Exit(1); \
    } \
  } while (0)
