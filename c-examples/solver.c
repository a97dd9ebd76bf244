/* A small CDCL solver that logs a fully hinted proof, and has it verified at exit.
 *
 * Usage: solver CNF [LRAT [PROOF]] [--OPTION=VALUE ...]     with the options of frat_options_set
 * Exit status: 10 satisfiable; 20 unsatisfiable and verified; 0 stopped by a signal; 1 anything else.
 *
 * A clause's id comes from its place in the arena, so collecting garbage relocates ids. Each
 * literal that is true at the root has a unit clause, whose id comes from its variable. */

#define _XOPEN_SOURCE 700

#include <ctype.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frat.h"

static void die(const char *why, const char *what) {
  fprintf(stderr, "solver: %s%s\n", why, what);
  exit(1);
}

static void *resize(void *memory, size_t count, size_t size) {
  if (!(memory = realloc(memory, count * size))) die("out of memory", "");
  return memory;
}

#define LIST(T) struct { T *at; size_t n, room; }
#define PUSH(list, item) \
  do { \
    if ((list).n == (list).room) (list).at = resize((list).at, (list).room = 2 * (list).n + 4, sizeof *(list).at); \
    (list).at[(list).n++] = (item); \
  } while (0)

typedef LIST(int32_t) Ints;

/* A clause in the arena is its size, its state, and its literals. The first two are watched. */
enum { KEPT = -1, NONE = -1 }; /* Any other state is the conflict at which it was last used. */
#define SIZE(clause) arena.at[clause]
#define STATE(clause) arena.at[(clause) + 1]
#define LITS(clause) (arena.at + (clause) + 2)
#define EACH_CLAUSE(clause) for (int32_t clause = 0; (size_t)clause < arena.n; clause += 2 + SIZE(clause))

typedef struct {
  int value, phase, seen, level;
  int32_t reason;
  int64_t bumped;
  int before, after; /* In the queue of variables, the most recently bumped last. */
  Ints watches[2];
} Variable;

static LIST(Variable) variables;
static Ints arena, trail, decisions, learned, seen, stack;
static LIST(int64_t) hints;
static size_t propagated;
static int newest, next_decision, conflicts, refuted;
static int64_t bumps;
static frat_writer *proof;

static Variable *variable(int32_t lit) { return &variables.at[abs(lit)]; }
static int value(int32_t lit) { return lit < 0 ? -variable(lit)->value : variable(lit)->value; }
static Ints *watches(int32_t lit) { return &variable(lit)->watches[lit < 0]; }

/* ---- The proof ---- */

enum { EMPTY_ID = 1 };
static int64_t clause_id(int32_t clause) { return 2 * (int64_t)clause + 2; }
static int64_t unit_id(int32_t lit) { return 2 * (int64_t)abs(lit) + 1; }

static void see(int32_t lit) {
  variable(lit)->seen = 1;
  PUSH(seen, abs(lit));
}

static void forget_seen(void) {
  while (seen.n) variables.at[seen.at[--seen.n]].seen = 0;
}

/* Logs a lemma that makes `conflict` false. Its hints are the reasons between the two, each after
 * those that it depends on. On the stack, a negated variable is one whose reason is now due. */
static void log_lemma(int64_t id, const int32_t *lits, size_t n, int32_t conflict) {
  hints.n = 0;
  for (size_t i = 0; i < n; i++) see(lits[i]);
  for (int i = 0; i < SIZE(conflict); i++) PUSH(stack, abs(LITS(conflict)[i]));
  while (stack.n) {
    int32_t top = stack.at[--stack.n], reason = variable(top)->reason;
    if (top < 0) PUSH(hints, clause_id(reason));
    if (top < 0 || variable(top)->seen) continue;
    see(top);
    if (!variable(top)->level) {
      PUSH(hints, unit_id(top));
      continue;
    }
    PUSH(stack, -top);
    for (int i = 0; i < SIZE(reason); i++) PUSH(stack, abs(LITS(reason)[i]));
  }
  PUSH(hints, clause_id(conflict));
  forget_seen();
  frat_add(proof, id, lits, n, hints.at, hints.n);
}

static void refute(int32_t conflict) {
  if (!refuted) log_lemma(EMPTY_ID, NULL, 0, conflict);
  refuted = 1;
}

static void finalize(void) {
  EACH_CLAUSE(clause) frat_finalize(proof, clause_id(clause), LITS(clause), SIZE(clause));
  for (size_t i = 0; i < trail.n && !variable(trail.at[i])->level; i++)
    frat_finalize(proof, unit_id(trail.at[i]), &trail.at[i], 1);
  if (refuted) frat_finalize(proof, EMPTY_ID, NULL, 0);
}

/* ---- Propagation ---- */

static void assign(int32_t lit, int32_t reason) {
  if (!decisions.n && reason != NONE) log_lemma(unit_id(lit), &lit, 1, reason);
  Variable *v = variable(lit);
  v->value = v->phase = lit < 0 ? -1 : 1;
  v->level = (int)decisions.n;
  v->reason = reason;
  PUSH(trail, lit);
}

static void watch(int32_t clause) {
  for (int i = 0; i < 2 && SIZE(clause) > 1; i++) PUSH(*watches(LITS(clause)[i]), clause);
}

static int32_t store(const Ints *lits, int32_t state) {
  if (arena.n + lits->n > INT32_MAX - 2) die("too many clauses", "");
  int32_t clause = (int32_t)arena.n;
  PUSH(arena, (int32_t)lits->n);
  PUSH(arena, state);
  for (size_t i = 0; i < lits->n; i++) PUSH(arena, lits->at[i]);
  watch(clause);
  return clause;
}

/* Returns a false clause, or NONE. */
static int32_t propagate(void) {
  while (propagated < trail.n) {
    int32_t lit = -trail.at[propagated++];
    Ints *list = watches(lit);
    for (size_t i = list->n; i--;) {
      int32_t clause = list->at[i], *lits = LITS(clause), k = 2;
      lits[0] ^= lits[1] ^ lit;
      lits[1] = lit;
      if (value(lits[0]) > 0) continue;
      while (k < SIZE(clause) && value(lits[k]) < 0) k++;
      if (k < SIZE(clause)) {
        lits[1] = lits[k];
        lits[k] = lit;
        PUSH(*watches(lits[1]), clause);
        list->at[i] = list->at[--list->n];
      } else if (value(lits[0]) < 0) {
        return clause;
      } else {
        assign(lits[0], clause);
      }
    }
  }
  return NONE;
}

/* ---- Search ---- */

static void bump(int index) {
  Variable *v = &variables.at[index];
  if (index != newest) {
    variables.at[v->before].after = v->after;
    variables.at[v->after].before = v->before;
    v->before = newest;
    variables.at[newest].after = index;
    newest = index;
  }
  v->bumped = ++bumps;
}

static void backtrack(size_t level) {
  if (level >= decisions.n) return;
  for (propagated = decisions.at[level]; trail.n > propagated; trail.n--) {
    int index = abs(trail.at[trail.n - 1]);
    variables.at[index].value = 0;
    if (variables.at[index].bumped > variables.at[next_decision].bumped) next_decision = index;
  }
  decisions.n = level;
}

static int by_bump(const void *a, const void *b) {
  return variables.at[*(const int32_t *)a].bumped < variables.at[*(const int32_t *)b].bumped ? -1 : 1;
}

/* Learns the clause of the first unique implication point, and jumps back to assert it. */
static void learn(int32_t conflict) {
  int32_t clause = conflict, lit;
  size_t index = trail.n;
  learned.n = 0;
  PUSH(learned, 0);
  for (int open = 0;; clause = variable(lit)->reason) {
    if (STATE(clause) != KEPT) STATE(clause) = conflicts;
    for (int i = 0; i < SIZE(clause); i++) {
      lit = LITS(clause)[i];
      if (variable(lit)->seen || !variable(lit)->level) continue;
      see(lit);
      if (variable(lit)->level == (int)decisions.n) open++;
      else PUSH(learned, lit);
    }
    while (!variable(lit = trail.at[--index])->seen) continue;
    if (!--open) break;
  }
  learned.at[0] = -lit;
  qsort(seen.at, seen.n, sizeof *seen.at, by_bump);
  for (size_t i = 0; i < seen.n; i++) bump(seen.at[i]);
  forget_seen();

  for (size_t i = 2; i < learned.n; i++)
    if (variable(lit = learned.at[i])->level > variable(learned.at[1])->level)
      learned.at[i] = learned.at[1], learned.at[1] = lit;
  clause = learned.n > 1 ? store(&learned, learned.n > 3 ? conflicts : KEPT) : NONE;
  log_lemma(clause == NONE ? unit_id(learned.at[0]) : clause_id(clause), learned.at, learned.n, conflict);
  backtrack(clause == NONE ? 0 : variable(learned.at[1])->level);
  assign(learned.at[0], clause);
}

/* At the root: deletes the learned clauses that were not used since `since`, and closes the gaps. */
static void collect_garbage(int since) {
  LIST(uint64_t) moves = {0};
  int32_t end = 0;
  for (size_t i = 0; i < variables.n; i++) variables.at[i].watches[0].n = variables.at[i].watches[1].n = 0;
  for (int32_t clause = 0, words; (size_t)clause < arena.n; clause += words) {
    words = 2 + SIZE(clause);
    if (STATE(clause) != KEPT && STATE(clause) < since) {
      frat_delete(proof, clause_id(clause), LITS(clause), SIZE(clause));
      continue;
    }
    if (clause != end) {
      PUSH(moves, clause_id(clause));
      PUSH(moves, clause_id(end));
      memmove(arena.at + end, arena.at + clause, words * sizeof *arena.at);
    }
    watch(end);
    end += words;
  }
  arena.n = end;
  frat_reloc(proof, moves.at, moves.n / 2);
  free(moves.at);
}

/* The handler only sets a flag. The search reads it between two steps, and the proof is closed at exit. */
static volatile sig_atomic_t stopped;

static void stop(int number) { stopped = number; }

static void solve(void) {
  int restart = 100, collection = 300, interval = 300;
  EACH_CLAUSE(clause) {
    if (SIZE(clause) == 0 || (SIZE(clause) == 1 && value(*LITS(clause)) < 0)) refute(clause);
    else if (SIZE(clause) == 1 && !value(*LITS(clause))) assign(*LITS(clause), clause);
  }
  for (next_decision = newest; !refuted && !stopped;) {
    int32_t conflict = propagate();
    if (conflict != NONE) {
      conflicts++;
      if (decisions.n) learn(conflict);
      else refute(conflict);
    } else if (conflicts >= restart) {
      backtrack(0);
      restart = conflicts + 100;
    } else if (conflicts >= collection && !decisions.n) {
      collect_garbage(conflicts - interval / 2);
      collection = conflicts + (interval += 100);
    } else {
      while (next_decision && value(next_decision)) next_decision = variables.at[next_decision].before;
      if (!next_decision) return;
      PUSH(decisions, (int32_t)trail.n);
      assign(variables.at[next_decision].phase > 0 ? next_decision : -next_decision, NONE);
    }
  }
}

/* ---- Input and output ---- */

static void parse(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) die("cannot open ", path);
  PUSH(variables, (Variable){0});
  for (int c; (c = getc(file)) != EOF && c != '%';) {
    char digits[16], *end;
    if (c == 'c' || c == 'p') {
      while (c != '\n' && c != EOF) c = getc(file);
    } else if (!isspace(c) && c < 128) { /* Other bytes are a byte order mark. */
      ungetc(c, file);
      long long lit = fscanf(file, "%15s", digits) == 1 ? strtoll(digits, &end, 10) : INT32_MAX;
      if (llabs(lit) >= INT32_MAX || *end) die("expected a literal in ", path);
      while (variables.n <= (size_t)llabs(lit)) {
        PUSH(variables, (Variable){.before = newest});
        variables.at[newest].after = (int)variables.n - 1;
        newest = (int)variables.n - 1;
        bump(newest);
      }
      int sign = lit < 0 ? 1 : 2;
      if (!lit) {
        frat_original(proof, clause_id(store(&learned, KEPT)), learned.at, learned.n);
        while (learned.n) variable(learned.at[--learned.n])->seen = 0;
      } else if (!(variable((int32_t)lit)->seen & sign)) {
        variable((int32_t)lit)->seen |= sign;
        PUSH(learned, (int32_t)lit);
      }
    }
  }
  if (learned.n) die("the last clause lacks its 0 in ", path);
  fclose(file);
}

static const char *cnf, *lrat;

static void verify_at_exit(void) {
  frat_report *report;
  uint64_t lemmas = 0, needed = 0, collections = 0;
  finalize();
  frat_status status = frat_close_and_elaborate(proof, cnf, lrat, NULL, &report);
  frat_report_get(report, "lemmas", &lemmas);
  frat_report_get(report, "core_lemmas", &needed);
  frat_report_get(report, "relocations", &collections);
  frat_report_free(report);
  if (status == FRAT_OK) {
    printf("c verified: %llu lemmas, %llu of them needed; %llu garbage collections\n", (unsigned long long)lemmas,
           (unsigned long long)needed, (unsigned long long)collections);
  } else if (refuted || status != FRAT_NO_REFUTATION) {
    fprintf(stderr, "solver: %s\n", frat_last_error());
    fflush(stdout);
    _Exit(1);
  }
}

int main(int argc, char **argv) {
  const char *paths[3] = {0};
  frat_options *options = frat_options_new();
  for (int i = 1, count = 0; i < argc; i++) {
    char *equals = strchr(argv[i], '=');
    if (!strncmp(argv[i], "--", 2) && equals) *equals = 0, frat_options_require(options, argv[i] + 2, equals + 1);
    else if (count < 3) paths[count++] = argv[i];
    else paths[0] = NULL;
  }
  if (!(cnf = paths[0])) die("usage: solver CNF [LRAT [PROOF]] [--OPTION=VALUE ...]", "");
  lrat = paths[1];
  frat_options_set(options, "cnf", cnf);
  if (frat_open(paths[2], options, &proof) != FRAT_OK) die(frat_last_error(), "");
  frat_options_free(options);

  parse(cnf);
  signal(SIGINT, stop), signal(SIGTERM, stop), signal(SIGALRM, stop), signal(SIGXCPU, stop);
  solve();
  atexit(verify_at_exit);
  if (stopped && !refuted) {
    puts("s UNKNOWN");
    return 0;
  }
  puts(refuted ? "s UNSATISFIABLE" : "s SATISFIABLE");
  for (int i = 1; !refuted && i < (int)variables.n; i++) printf("v %d\n", i * value(i));
  if (!refuted) puts("v 0");
  return refuted ? 20 : 10;
}
