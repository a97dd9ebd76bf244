/* The hints of a lemma are the reasons between its literals and a conflict. One depth-first walk from the conflict
 * finds them, so minimisation, shrinking and vivification need no change. Each clause is cited after those
 * that make it unit, by its key: the sum of the keys of its literals. */

#include "hints.h"

#include "allocate.h"
#include "inline.h"

struct literal {
  uint32_t key;
  /* The walk has nothing more to do for this literal if this is the number of the current lemma. */
  uint32_t visited;
};

struct jump {
  unsigned other, shortcut;
};

/* A task is a false literal whose reason is needed, or CITE and the key of a clause whose premises are done. */
#define CITE ((uint64_t)1 << 32)

struct hints {
  /* By internal literal. They are filled in for new variables when a walk or a jump needs them. */
  STACK(struct literal) literals;
  STACK(struct jump) jumps;
  STACK(uint64_t) tasks;
  unsigneds keys;
  /* During conflict analysis: the keys of the clauses that it has resolved, from the conflict backward. */
  unsigneds resolved;
  uint32_t lemma;
};

void kissat_start_hints(kissat *solver) { solver->hints = kissat_calloc(solver, 1, sizeof *solver->hints); }

void kissat_stop_hints(kissat *solver) {
  struct hints *hints = solver->hints;
  if (!hints) return;
  RELEASE_STACK(hints->literals);
  RELEASE_STACK(hints->jumps);
  RELEASE_STACK(hints->tasks);
  RELEASE_STACK(hints->keys);
  RELEASE_STACK(hints->resolved);
  kissat_free(solver, hints, sizeof *hints);
  solver->hints = NULL;
}

const uint32_t *kissat_take_hints(kissat *solver, size_t *count) {
  struct hints *hints = solver->hints;
  *count = hints ? SIZE_STACK(hints->keys) : 0;
  if (!hints) return NULL;
  CLEAR_STACK(hints->keys);
  return BEGIN_STACK(hints->keys);
}

void kissat_hint_renumbered(kissat *solver, unsigned variables) {
  if (variables == VARS) return;
  CLEAR_STACK(solver->hints->literals);
  CLEAR_STACK(solver->hints->jumps);
}

void kissat_hint_jump(kissat *solver, unsigned lit, unsigned other, unsigned shortcut) {
  struct hints *hints = solver->hints;
  const struct jump none = {INVALID_LIT, INVALID_LIT}, jump = {other, shortcut};
  while (SIZE_STACK(hints->jumps) <= lit) PUSH_STACK(hints->jumps, none);
  POKE_STACK(hints->jumps, lit, jump);
}

/* The other literal of the binary clause that implied `lit`. A jump may be left from an earlier assignment. */
static unsigned binary_reason(kissat *solver, unsigned lit) {
  const assigned *a = ASSIGNED(lit);
  if (lit >= SIZE_STACK(solver->hints->jumps)) return a->reason;
  const struct jump jump = PEEK_STACK(solver->hints->jumps, lit);
  const bool is_current = jump.shortcut == a->reason && VALUE(jump.other) < 0 && TRAIL(jump.other) < a->trail;
  return is_current ? jump.other : a->reason;
}

static void begin_lemma(kissat *solver) {
  struct hints *hints = solver->hints;
  CLEAR_STACK(hints->keys);
  CLEAR_STACK(hints->resolved);
  CLEAR_STACK(hints->tasks);
  if (!++hints->lemma) {
    hints->lemma = 1;
    CLEAR_STACK(hints->literals);
  }
  for (unsigned lit = SIZE_STACK(hints->literals); lit < LITS; lit++) {
    const int32_t external = kissat_export_literal(solver, lit);
    const struct literal literal = {frat_clause_key(&external, 1), 0};
    PUSH_STACK(hints->literals, literal);
  }
}

static void visit(struct hints *hints, unsigned lit) {
  struct literal *literals = BEGIN_STACK(hints->literals);
  literals[lit].visited = literals[lit ^ 1].visited = hints->lemma;
}

/* Plans to cite a clause, after the reasons of its literals. The loop has no branch on a literal. */
static inline void plan(kissat *solver, struct hints *hints, size_t size, const unsigned *lits) {
  while (CAPACITY_STACK(hints->tasks) <= SIZE_STACK(hints->tasks) + size) {
    /* Kissat enlarges only a stack that is full. */
    const size_t used = SIZE_STACK(hints->tasks);
    hints->tasks.end = hints->tasks.allocated;
    ENLARGE_STACK(hints->tasks);
    hints->tasks.end = hints->tasks.begin + used;
  }
  const struct literal *literals = BEGIN_STACK(hints->literals);
  const uint32_t lemma = hints->lemma;
  uint64_t *citation = END_STACK(hints->tasks), *end = citation + 1;
  uint32_t key = 0;
  for (size_t i = 0; i < size; i++) {
    key += literals[lits[i]].key;
    *end = lits[i];
    end += literals[lits[i]].visited != lemma;
  }
  *citation = CITE | key;
  hints->tasks.end = end;
}

static inline void plan_reason(kissat *solver, struct hints *hints, unsigned lit) {
  const assigned *a = ASSIGNED(lit);
  if (a->binary) {
    const unsigned lits[] = {lit, binary_reason(solver, lit)};
    plan(solver, hints, 2, lits);
  } else if (a->reason != DECISION_REASON) {
    const clause *reason = kissat_dereference_clause(solver, a->reason);
    plan(solver, hints, reason->size, reason->lits);
  }
}

/* Hints that lack a step are no harm, since the library searches for what is missing. */
static void walk(kissat *solver) {
  struct hints *hints = solver->hints;
  while (!EMPTY_STACK(hints->tasks)) {
    const uint64_t task = POP_STACK(hints->tasks);
    const unsigned lit = (unsigned)task;
    if (task >= CITE) {
      PUSH_STACK(hints->keys, (uint32_t)task);
    } else if (PEEK_STACK(hints->literals, lit).visited != hints->lemma) {
      visit(hints, lit);
      if (LEVEL(lit)) plan_reason(solver, hints, NOT(lit));
      else PUSH_STACK(hints->keys, PEEK_STACK(hints->literals, NOT(lit)).key);
    }
  }
}

/* The first-UIP analysis goes through most of the hints anyway, so those are taken while they are in the cache. */
void kissat_hint_resolved(kissat *solver, size_t size, const unsigned *lits) {
  struct hints *hints = solver->hints;
  const struct literal *literals = BEGIN_STACK(hints->literals);
  const assigned *assigned = solver->assigned;
  uint32_t key = 0;
  bool has_root_literal = false;
  for (size_t i = 0; i < size; i++) {
    key += literals[lits[i]].key;
    has_root_literal |= !assigned[lits[i] / 2].level;
  }
  PUSH_STACK(hints->resolved, key);
  for (size_t i = 0; has_root_literal && i < size; i++)
    if (!LEVEL(lits[i])) PUSH_STACK(hints->tasks, lits[i]);
}

void kissat_hint_resolved_binary(kissat *solver, unsigned lit) {
  struct hints *hints = solver->hints;
  const struct literal *literals = BEGIN_STACK(hints->literals);
  for (const unsigned shortcut = REASON(lit);;) {
    const unsigned other = binary_reason(solver, lit);
    PUSH_STACK(hints->resolved, literals[lit].key + literals[other].key);
    if (other == shortcut || !ASSIGNED(other)->binary) return;
    lit = NOT(other);
  }
}

void kissat_hint_analysis(kissat *solver, clause *conflict) {
  begin_lemma(solver);
  kissat_hint_resolved(solver, conflict->size, conflict->lits);
}

void kissat_hint_deduced(kissat *solver, size_t size, const unsigned *lits) {
  for (size_t i = 0; i < size; i++) PUSH_STACK(solver->hints->tasks, lits[i]);
}

/* The walk explains the literals that minimisation and shrinking have removed. */
void kissat_hint_learned(kissat *solver, size_t size, const unsigned *lemma) {
  struct hints *hints = solver->hints;
  for (size_t i = 0; i < size; i++) visit(hints, lemma[i]);
  walk(solver);
  while (!EMPTY_STACK(hints->resolved)) PUSH_STACK(hints->keys, POP_STACK(hints->resolved));
}

void kissat_hint_conflict(kissat *solver, clause *conflict, size_t size, const unsigned *lemma) {
  begin_lemma(solver);
  for (size_t i = 0; i < size; i++) visit(solver->hints, lemma[i]);
  plan(solver, solver->hints, conflict->size, conflict->lits);
  walk(solver);
}

void kissat_hint_implied(kissat *solver, unsigned implied, size_t size, const unsigned *lemma) {
  begin_lemma(solver);
  for (size_t i = 0; i < size; i++) visit(solver->hints, lemma[i]);
  plan_reason(solver, solver->hints, implied);
  walk(solver);
}

/* The negated lemma makes the clause unit, and that leads to the conflict. */
void kissat_hint_strengthened(kissat *solver, clause *conflict, clause *strengthened) {
  begin_lemma(solver);
  for (unsigned i = 0; i < strengthened->size; i++)
    if (LEVEL(strengthened->lits[i])) visit(solver->hints, strengthened->lits[i]);
  plan(solver, solver->hints, conflict->size, conflict->lits);
  plan(solver, solver->hints, strengthened->size, strengthened->lits);
  walk(solver);
}

void kissat_hint_simplified(kissat *solver, size_t size, const unsigned *lits) {
  struct hints *hints = solver->hints;
  uint32_t key = 0;
  begin_lemma(solver);
  for (size_t i = 0; i < size; i++) {
    key += PEEK_STACK(hints->literals, lits[i]).key;
    if (kissat_fixed(solver, lits[i]) < 0) PUSH_STACK(hints->keys, PEEK_STACK(hints->literals, NOT(lits[i])).key);
  }
  PUSH_STACK(hints->keys, key);
}

void kissat_hint_unit(kissat *solver, unsigned lit, int is_binary, unsigned reason) {
  const unsigned binary[] = {lit, reason};
  const clause *large = is_binary ? NULL : kissat_dereference_clause(solver, reason);
  kissat_hint_simplified(solver, large ? large->size : 2, large ? large->lits : binary);
}
