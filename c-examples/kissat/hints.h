/* Hints for Kissat's lemmas, as the keys of frat_add_lits_hinted. They only read the solver's state, and so leave its
 * search as it is. A call prepares the hints of the next lemma that is logged. Without hints each call is one test. */

#ifndef KISSAT_HINTS_H
#define KISSAT_HINTS_H

#include <stddef.h>
#include <stdint.h>

struct clause;
struct kissat;

#define HINT(WHAT, ...) (solver->hints ? kissat_hint_##WHAT(solver, __VA_ARGS__) : (void)0)

void kissat_start_hints(struct kissat *solver);
void kissat_stop_hints(struct kissat *solver);
/* Returns the prepared keys, and forgets them. */
const uint32_t *kissat_take_hints(struct kissat *solver, size_t *count);

/* Conflict analysis begins, resolves with a reason, has the first-UIP clause, and has the lemma that is left of it. */
void kissat_hint_analysis(struct kissat *solver, struct clause *conflict);
void kissat_hint_resolved(struct kissat *solver, size_t size, const unsigned *lits);
void kissat_hint_deduced(struct kissat *solver, size_t size, const unsigned *lits);
void kissat_hint_learned(struct kissat *solver, size_t size, const unsigned *lemma);

/* The lemma is false on the trail, and its literals lead to `conflict`. */
void kissat_hint_conflict(struct kissat *solver, struct clause *conflict, size_t size, const unsigned *lemma);
/* The lemma holds the true literal `implied`, which its other literals imply. */
void kissat_hint_implied(struct kissat *solver, unsigned implied, size_t size, const unsigned *lemma);
/* The lemma is `clause` without its one true literal, and the trail has a conflict. */
void kissat_hint_strengthened(struct kissat *solver, struct clause *conflict, struct clause *clause);
/* The lemma is this clause without the literals that are false at the root. */
void kissat_hint_simplified(struct kissat *solver, size_t size, const unsigned *lits);
/* The lemma is the unit `lit`, which is being assigned at the root with a binary or a large reason. */
void kissat_hint_unit(struct kissat *solver, unsigned lit, int is_binary, unsigned reason);

/* Kissat is about to record `shortcut` as the reason of `lit`, though the binary clause has `other`. Conflict analysis
 * calls the second for each binary reason, which may be such a shortcut. */
void kissat_hint_jump(struct kissat *solver, unsigned lit, unsigned other, unsigned shortcut);
void kissat_hint_resolved_binary(struct kissat *solver, unsigned lit);
/* Kissat has renumbered its variables. */
void kissat_hint_renumbered(struct kissat *solver, unsigned variables);

#endif
