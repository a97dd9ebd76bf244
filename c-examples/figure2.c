/* The refutation in Figure 2 of the FRAT paper, logged and verified. Usage: figure2 [LRAT] */

#include <stdio.h>

#include "frat.h"

int main(int argc, char **argv) {
  static const int32_t formula[8][3] = {{1, 2, -3},   {-1, -2, 3}, {2, 3, -4}, {-2, -3, 4},
                                        {-1, -3, -4}, {1, 3, 4},   {-1, 2, 4}, {1, -2, -4}};
  frat_options *options = frat_options_new();
  frat_options_set(options, "track", "true"); /* The writer finalizes the live clauses for us. */
  frat_writer *proof;
  frat_open(NULL, options, &proof);
  frat_options_free(options);

  for (int i = 0; i < 8; i++) frat_original(proof, i + 1, formula[i], 3);
  frat_add(proof, 9, (int32_t[]){-3, -4}, 2, (int64_t[]){5, 1, 8}, 3);
  frat_add(proof, 10, (int32_t[]){-4}, 1, (int64_t[]){9, 3, 2, 8}, 4);
  frat_add(proof, 11, (int32_t[]){3}, 1, NULL, 0); /* Hints are optional. */
  frat_add(proof, 12, (int32_t[]){-2}, 1, NULL, 0);
  frat_add(proof, 13, (int32_t[]){1}, 1, (int64_t[]){12, 11, 1}, 3);
  frat_add(proof, 14, NULL, 0, (int64_t[]){13, 12, 10, 7}, 4);

  /* Failures are sticky, so this one test covers every call above. */
  if (frat_close_and_elaborate(proof, NULL, argc > 1 ? argv[1] : NULL, NULL, NULL) != FRAT_OK) {
    fprintf(stderr, "%s\n", frat_last_error());
    return 1;
  }
  puts("s VERIFIED");
  return 0;
}
