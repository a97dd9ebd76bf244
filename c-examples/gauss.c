/* Refutes a Tseitin formula by Gaussian elimination, and has the proof verified in two ways.
 *
 *     gauss OUT.cnf OUT.frat OUT.xlrup OUT.lrat
 *
 * The graph is random and 4-regular, with a variable for each edge. Each vertex asks for an even number of true
 * edges, and one for an odd number. Resolution needs exponentially many steps to see that this cannot be. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "frat.h"

enum { VERTICES = 200, DEGREE = 4, EDGES = VERTICES * DEGREE / 2, CLAUSES_OF_VERTEX = 1 << (DEGREE - 1) };

/* An equation over the edges. `has[0]` is its right-hand side, and `id` is that of its XOR in the proof. */
struct row {
  bool has[EDGES + 1];
  uint64_t id;
};

static int32_t edges_of[VERTICES][DEGREE];
static struct row rows[VERTICES];

/* Two random cycles through all vertices. */
static void make_graph(void) {
  for (int cycle = 0; cycle < DEGREE / 2; cycle++) {
    int order[VERTICES];
    for (int i = 0; i < VERTICES; i++) {
      int other = rand() % (i + 1);
      order[i] = i;
      order[i] = order[other];
      order[other] = i;
    }
    for (int i = 0; i < VERTICES; i++)
      edges_of[order[i]][2 * cycle] = edges_of[order[(i + 1) % VERTICES]][2 * cycle + 1] = cycle * VERTICES + i + 1;
  }
}

/* The proof's XORs say that an odd number of their literals are true, so an even row gets one negative literal. */
static size_t literals_of(const struct row *row, int32_t *lits) {
  size_t n = 0;
  for (int32_t edge = 1; edge <= EDGES; edge++)
    if (row->has[edge]) lits[n++] = edge;
  if (n > 0 && !row->has[0]) lits[0] = -lits[0];
  return n;
}

/* Writes the clauses of each vertex, and tells the proof that they make an XOR. */
static void encode(FILE *cnf, frat_writer *proof) {
  uint64_t clause_id = 0;
  fprintf(cnf, "p cnf %d %d\n", EDGES, VERTICES * CLAUSES_OF_VERTEX);
  for (int vertex = 0; vertex < VERTICES; vertex++) {
    struct row *row = &rows[vertex];
    int32_t lits[DEGREE];
    int64_t clauses[CLAUSES_OF_VERTEX];
    size_t count = 0;
    row->has[0] = vertex == 0;
    for (unsigned values = 0; values < 1 << DEGREE; values++) {
      bool is_odd = false;
      for (int i = 0; i < DEGREE; i++) {
        is_odd ^= values >> i & 1;
        lits[i] = values >> i & 1 ? -edges_of[vertex][i] : edges_of[vertex][i];
        row->has[edges_of[vertex][i]] = true;
      }
      if (is_odd == row->has[0]) continue;
      fprintf(cnf, "%d %d %d %d 0\n", lits[0], lits[1], lits[2], lits[3]);
      frat_original(proof, ++clause_id, lits, DEGREE);
      clauses[count++] = (int64_t)clause_id;
    }
    row->id = (uint64_t)vertex + 1;
    frat_xor_from_clauses(proof, row->id, lits, literals_of(row, lits), clauses, count);
  }
}

/* Adds `pivot` to `row`. The sum gets a new id, and the old row is deleted. Returns how many variables are left. */
static size_t add_row(frat_writer *proof, struct row *row, const struct row *pivot) {
  static uint64_t last_id = VERTICES;
  int32_t before[EDGES], after[EDGES];
  int64_t summands[] = {(int64_t)row->id, (int64_t)pivot->id};
  size_t n_before = literals_of(row, before);
  for (int column = 0; column <= EDGES; column++) row->has[column] ^= pivot->has[column];
  size_t n_after = literals_of(row, after);
  frat_xor_add(proof, ++last_id, after, n_after, summands, 2);
  frat_xor_delete(proof, row->id, before, n_before);
  row->id = last_id;
  return n_after;
}

/* Returns the id of the XOR 0 = 1. The graph is connected, so only the last row loses all its variables. */
static uint64_t eliminate(frat_writer *proof) {
  for (int pivot = 0; pivot < VERTICES; pivot++) {
    int column = 1;
    while (column < EDGES && !rows[pivot].has[column]) column++;
    for (int other = pivot + 1; other < VERTICES; other++)
      if (rows[other].has[column] && add_row(proof, &rows[other], &rows[pivot]) == 0) return rows[other].id;
  }
  return 0;
}

int main(int argc, char **argv) {
  if (argc != 5) return fputs("usage: gauss OUT.cnf OUT.frat OUT.xlrup OUT.lrat\n", stderr), 2;
  const char *cnf_path = argv[1], *frat_path = argv[2], *xlrup_path = argv[3], *lrat_path = argv[4];
  FILE *cnf = fopen(cnf_path, "w");
  if (!cnf) return perror(cnf_path), 3;

  frat_options *options = frat_options_new();
  frat_writer *proof;
  frat_options_set(options, "track", "true");
  frat_open(frat_path, options, &proof);
  make_graph();
  encode(cnf, proof);
  if (fclose(cnf)) return perror(cnf_path), frat_close(proof), frat_options_free(options), 3;
  int64_t contradiction = (int64_t)eliminate(proof);
  frat_add_from_xors(proof, VERTICES * CLAUSES_OF_VERTEX + 1, NULL, 0, &contradiction, 1);

  /* First as XLRUP, and then as LRAT with RUP and RAT steps only. */
  frat_options_set(options, "plain", "true");
  bool is_verified = frat_close_and_elaborate(proof, cnf_path, xlrup_path, NULL, NULL) == FRAT_OK &&
                     frat_check(cnf_path, xlrup_path, NULL, NULL) == FRAT_OK &&
                     frat_elaborate(frat_path, cnf_path, lrat_path, options, NULL) == FRAT_OK &&
                     frat_check(cnf_path, lrat_path, NULL, NULL) == FRAT_OK;
  frat_options_free(options);
  if (!is_verified) return fprintf(stderr, "gauss: %s\n", frat_last_error()), 1;
  puts("s UNSATISFIABLE");
  return 20;
}
