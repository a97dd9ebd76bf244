/* A bounded model checker that knows only IPASIR. Linked with ipasir.cpp, it has every answer checked.
 *
 * The design is a queue of bits in two forms: a shift register, and a ring buffer with a read and a write pointer.
 * At each step the checker asks whether their outputs can differ. With `bug`, a full ring still takes a write.
 *
 * Usage: bmc PLACES STEPS [bug]
 * Exit status: 10 if they differ within so many steps; 20 if not; 1 for wrong arguments. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ipasir.h"

enum { MAX_PLACES = 64, TRUE = 1, FALSE = -1 };

static void *solver;
static int variables = TRUE;

/* Literals that are 0 are left out. */
static void add_clause(int a, int b, int c) {
  if (a) ipasir_add(solver, a);
  if (b) ipasir_add(solver, b);
  if (c) ipasir_add(solver, c);
  ipasir_add(solver, 0);
}

static int if_else(int condition, int then, int otherwise) {
  const int result = ++variables;
  add_clause(-condition, -then, result);
  add_clause(-condition, then, -result);
  add_clause(condition, -otherwise, result);
  add_clause(condition, otherwise, -result);
  return result;
}

static int both(int a, int b) { return if_else(a, b, FALSE); }

/* The level and the pointers are one-hot: entry i is true if the value is i. */
struct state {
  int level[MAX_PLACES + 1], shifted[MAX_PLACES], ring[MAX_PLACES], read_at[MAX_PLACES], write_at[MAX_PLACES];
};

static struct state initial_state(int places) {
  struct state state = {{0}, {0}, {0}, {0}, {0}};
  for (int i = 0; i <= places; i++) state.level[i] = i ? FALSE : TRUE;
  for (int i = 0; i < places; i++) {
    state.shifted[i] = state.ring[i] = FALSE;
    state.read_at[i] = state.write_at[i] = i ? FALSE : TRUE;
  }
  return state;
}

/* Each step tries to push a bit, or else to pop one. */
static struct state next_state(const struct state *now, int places, int has_bug) {
  const int wants_push = ++variables, bit = ++variables;
  const int pushes = both(wants_push, -now->level[places]), pops = both(-wants_push, -now->level[0]);
  const int writes = has_bug ? wants_push : pushes;
  struct state next = *now;
  for (int i = 0; i <= places; i++) {
    const int below = i ? now->level[i - 1] : FALSE, above = i < places ? now->level[i + 1] : FALSE;
    next.level[i] = if_else(pushes, below, if_else(pops, above, now->level[i]));
  }
  for (int i = 0; i < places; i++) {
    const int before = (i + places - 1) % places;
    next.shifted[i] = if_else(pushes, i ? now->shifted[i - 1] : bit, now->shifted[i]);
    next.ring[i] = if_else(both(writes, now->write_at[i]), bit, now->ring[i]);
    next.write_at[i] = if_else(pushes, now->write_at[before], now->write_at[i]);
    next.read_at[i] = if_else(pops, now->read_at[before], now->read_at[i]);
  }
  return next;
}

static int outputs_differ(const struct state *now, int places) {
  int from_register = FALSE, from_ring = FALSE;
  for (int i = 0; i < places; i++) {
    from_register = if_else(now->level[i + 1], now->shifted[i], from_register);
    from_ring = if_else(now->read_at[i], now->ring[i], from_ring);
  }
  return both(-now->level[0], if_else(from_register, -from_ring, from_ring));
}

int main(int argc, char **argv) {
  const int places = argc > 2 ? atoi(argv[1]) : 0, steps = argc > 2 ? atoi(argv[2]) : 0;
  const int has_bug = argc == 4 && !strcmp(argv[3], "bug");
  if (places < 1 || places > MAX_PLACES || steps < 1 || argc != 3 + has_bug) {
    fputs("usage: bmc PLACES STEPS [bug], with 1 to 64 places\n", stderr);
    return 1;
  }
  solver = ipasir_init();
  add_clause(TRUE, 0, 0);
  struct state state = initial_state(places);
  int step = 0, answer = 20;
  while (answer == 20 && step++ < steps) {
    state = next_state(&state, places, has_bug);
    ipasir_assume(solver, outputs_differ(&state, places));
    answer = ipasir_solve(solver);
  }
  if (answer == 10) printf("%s: the outputs differ after %d steps\n", ipasir_signature(), step);
  if (answer == 20) printf("%s: the outputs agree for %d steps\n", ipasir_signature(), steps);
  ipasir_release(solver);
  return answer;
}
