/*
 * frat-sdk: write, elaborate and check SAT proofs. MIT licence.
 *
 *     frat_writer *proof;
 *     frat_open("p.frat", NULL, &proof);
 *     frat_original(proof, 1, lits, n);          for each clause of the formula
 *     frat_add(proof, 9, lits, n, NULL, 0);      for each lemma, with or without hints
 *     frat_delete(proof, 1, lits, n);            for each clause that the solver drops
 *     frat_finalize(proof, 9, lits, n);          for each that is left at the end
 *     if (frat_close_and_elaborate(proof, "f.cnf", "p.lrat", NULL, NULL) != FRAT_OK) puts(frat_last_error());
 *
 * These hold for every function:
 *
 * - Literals are DIMACS numbers, never 0 or INT32_MIN. Ids go from 1 to 2^63-1. Hints are ids, or negated ids.
 * - A call has copied its arrays, strings and options when it returns. An array may be NULL if its length is 0.
 *   `options` and `report` may be NULL, other pointers only where that is said. A bad argument is FRAT_MISUSE.
 * - `*report` is set on failure too, and then holds the place. The caller frees it with frat_report_free.
 * - An input may be "-", a pipe, or compressed with gzip, xz, lzma, bzip2 or zstd. An output may be "-" or end in
 *   ".zst". Apart from the writer's own proof, an output file appears only whole.
 * - Any number of writers and jobs may run at once, also in atexit handlers. The library prints nothing, never
 *   aborts on bad input, installs no signal handler, and takes no signal on its threads.
 *
 * This file is generated from src/ffi.
 */

#ifndef FRAT_H
#define FRAT_H

#include <stddef.h>
#include <stdint.h>

/**
 * A flag that stops the jobs it was given to.
 */
typedef struct frat_cancel frat_cancel;

/**
 * Settings, by name. The call that takes them copies them, and NULL means all defaults.
 */
typedef struct frat_options frat_options;

/**
 * What a job counted and noticed, and where it failed. Its strings live until it is freed.
 */
typedef struct frat_report frat_report;

/**
 * Logs one proof. One thread at a time may use it, and `frat_open_thread` gives each other thread its own.
 * A forked child gets `FRAT_MISUSE`.
 *
 * A call that overlaps another on the same writer, from a signal handler or a second thread, is
 * `FRAT_MISUSE`, and the proof keeps whole steps. The library allocates, so a handler should only
 * set a flag, which the solver reads between two calls. A handler that has interrupted a call on
 * one writer of a proof also gets `FRAT_MISUSE` from that proof's other writers.
 *
 * Its first failure is sticky: all later calls return it again, so it is enough to look at the
 * result of closing. A NULL writer makes every step, `frat_flush` and `frat_close` return
 * `FRAT_OK` and do nothing.
 */
typedef struct frat_writer frat_writer;

/**
 * What a call returns: `FRAT_OK`, or the kind of its failure.
 */
typedef int32_t frat_status;

/**
 * Hears of a job's progress, on the thread that called the job and up to twenty times a second.
 * `phase` is valid during the call; `total` is 0 if unknown. It must not throw. A nonzero result cancels.
 */
typedef int (*frat_progress)(void *data, const char *phase, uint64_t done, uint64_t total);

/**
 * Done. From elaborating or checking: a refutation is verified.
 */
#define FRAT_OK 0

/**
 * A lemma does not follow, an original is not in the CNF, or the option `strict` refuses a step.
 */
#define FRAT_INVALID_PROOF 1

/**
 * The proof has no empty clause.
 */
#define FRAT_NO_REFUTATION 2

/**
 * Bad syntax, truncation or a bad checksum; an id unknown or in use; deleted literals that differ.
 */
#define FRAT_MALFORMED 3

/**
 * A read or write failed.
 */
#define FRAT_IO 4

/**
 * A bad argument or option.
 */
#define FRAT_MISUSE 5

/**
 * A number, size or amount of memory is past its limit.
 */
#define FRAT_LIMIT 6

/**
 * The progress callback or `frat_cancel_request` stopped the work.
 */
#define FRAT_CANCELLED 7

/**
 * A bug in this library.
 */
#define FRAT_INTERNAL 8

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The message of this thread's last failure, or "". It is valid until that thread's next failing
 * call, and works in `atexit` handlers.
 */
const char *frat_last_error(void);

/**
 * The library's version, such as "0.2.0". The string is static.
 */
const char *frat_version(void);

/**
 * Starts a proof that streams into `path`, compressed if that ends in ".zst". A NULL `path` means
 * a private temporary file, for `frat_close_and_elaborate`.
 *
 * `*out` gets a writer even on failure. It carries that failure, and must be closed.
 */
frat_status frat_open(const char *path, const frat_options *options, frat_writer **out);

/**
 * Like `frat_open`, into a duplicate of `fd`, such as a pipe. `fd` stays the caller's to close.
 * It is written from its position on. Of a file, `frat_close_and_elaborate` reads only what this writer wrote.
 */
frat_status frat_open_fd(int fd, const frat_options *options, frat_writer **out);

/**
 * Introduces a clause of the formula, under an id that no live clause has.
 */
frat_status frat_original(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Adds a lemma, without its repeated literals. The hints are optional: the ids of the clauses that
 * become unit when the lemma is falsified, in order, and then of the conflict. For RAT on
 * `lits[0]`, a negated id opens the hints for that candidate.
 */
frat_status frat_add(frat_writer *writer,
                     uint64_t id,
                     const int32_t *lits,
                     size_t n,
                     const int64_t *hints,
                     size_t n_hints);

/**
 * Adds a PR lemma. The witness must hold `lits[0]`, which is put first in it.
 */
frat_status frat_add_pr(frat_writer *writer,
                        uint64_t id,
                        const int32_t *lits,
                        size_t n,
                        const int32_t *witness,
                        size_t n_witness,
                        const int64_t *hints,
                        size_t n_hints);

/**
 * Adds an SR lemma. Its substitution makes the `witness` true, and maps literals: the array holds from, to, from, to
 * and so on. The witness must hold `lits[0]`, unless a pair maps that. The hints are optional, and as for RAT. The
 * negated `id` opens those for the lemma itself.
 */
frat_status frat_add_sr(frat_writer *writer,
                        uint64_t id,
                        const int32_t *lits,
                        size_t n,
                        const int32_t *witness,
                        size_t n_witness,
                        const int32_t *from_to_pairs,
                        size_t n_pairs,
                        const int64_t *hints,
                        size_t n_hints);

/**
 * Replaces a live clause by a lemma, under the same id. The hints may name the old clause.
 * Needs the option `track`.
 */
frat_status frat_replace(frat_writer *writer,
                         uint64_t id,
                         const int32_t *lits,
                         size_t n,
                         const int64_t *hints,
                         size_t n_hints);

/**
 * Deletes a clause, whose id is then free. Its literals may come in any order.
 */
frat_status frat_delete(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Deletes a clause by its id alone. Needs the option `track`.
 */
frat_status frat_delete_id(frat_writer *writer, uint64_t id);

/**
 * Gives clauses new ids. The array holds from, to, from, to and so on. All pairs move at once.
 */
frat_status frat_reloc(frat_writer *writer, const uint64_t *from_to_pairs, size_t n_pairs);

/**
 * Says that one clause is live at the end of the proof; this does not close it. With the option
 * `track`, closing does so for every clause that is left.
 */
frat_status frat_finalize(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * For a solver without ids: introduces a clause of the formula. The option `cnf` does so for a
 * whole file. The `_lits` calls cannot be mixed with calls that take ids.
 */
frat_status frat_original_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * For a solver without ids: adds a lemma.
 */
frat_status frat_add_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * For a solver without ids: adds a lemma with hints, in the order of `frat_add`. Each is the `frat_clause_key` of
 * a live clause, which the writer's thread turns into its id. A key that names none is dropped.
 */
frat_status frat_add_lits_hinted(frat_writer *writer,
                                 const int32_t *lits,
                                 size_t n,
                                 const uint32_t *keys,
                                 size_t n_keys);

/**
 * The key of the clause with these literals, in any order and without repeats. It is the sum, modulo 2^32, of the
 * keys of the single literals, so a solver can keep those in a table. Keys may differ between releases. It cannot
 * fail: a bad array has the key 0.
 */
uint32_t frat_clause_key(const int32_t *lits, size_t n);

/**
 * For a solver without ids: deletes a clause. As in DRAT, units, reasons and absent clauses are ignored.
 */
frat_status frat_delete_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * Writes a comment, which must not hold a line break. It also tags the lemmas up to the next comment.
 */
frat_status frat_comment(frat_writer *writer, const char *text);

/**
 * Tags the next lemma, so that `frat_stat` and the option `rank` can tell where hints would pay.
 */
frat_status frat_tag(frat_writer *writer, uint64_t tag);

/**
 * Waits until every step so far is handed to the operating system, and checked if `check` is on.
 */
frat_status frat_flush(frat_writer *writer);

/**
 * Ends the proof, always frees the writer, and returns its first failure. `FRAT_OK` is no verdict:
 * `frat_close_and_elaborate` gives that. With the option `lrat`, a proof without an empty clause
 * is `FRAT_NO_REFUTATION`, and that file is not written. `FRAT_OK` says that a file is on disk.
 *
 * If it overlaps another call on this writer it is `FRAT_MISUSE`, and that call closes the writer when it ends.
 */
frat_status frat_close(frat_writer *writer);

/**
 * Verifies a FRAT, DRAT, DPR, LRAT or LPR proof against `cnf`, and writes trimmed LRAT to `lrat`. Only a verified
 * refutation is `FRAT_OK`. `lrat` may be NULL. So may `cnf` for FRAT, and then its originals are the formula.
 */
frat_status frat_elaborate(const char *proof,
                           const char *cnf,
                           const char *lrat,
                           const frat_options *options,
                           frat_report **report);

/**
 * `frat_close`, then `frat_elaborate`. It always frees the writer; a NULL one is `FRAT_MISUSE`. With NULL
 * `options`, those of the writer apply. A writer that has checked every step against this CNF gives
 * its verdict at once, unless a file is asked for that it has not streamed. If the call overlaps another on
 * this writer, it fails as `frat_close` does, and `*report` is NULL.
 */
frat_status frat_close_and_elaborate(frat_writer *writer,
                                     const char *cnf,
                                     const char *lrat,
                                     const frat_options *options,
                                     frat_report **report);

/**
 * Checks that `lrat`, which is LRAT or LPR, refutes `cnf`. Only a verified refutation is `FRAT_OK`.
 */
frat_status frat_check(const char *cnf, const char *lrat, const frat_options *options, frat_report **report);

/**
 * Checks every step forward, and returns the status of the first fault; the report lists more. A proof
 * without faults is `FRAT_OK` even if it refutes nothing: the count "verified" tells. `cnf` may be NULL.
 */
frat_status frat_lint(const char *proof, const char *cnf, const frat_options *options, frat_report **report);

/**
 * Turns DRAT or DPR into FRAT without hints, or LRAT into FRAT with its hints.
 */
frat_status frat_from_drat(const char *cnf,
                           const char *drat,
                           const char *frat,
                           const frat_options *options,
                           frat_report **report);

/**
 * Turns DPR into FRAT in which every PR step has become RAT steps.
 */
frat_status frat_from_pr(const char *cnf,
                         const char *dpr,
                         const char *frat,
                         const frat_options *options,
                         frat_report **report);

/**
 * Copies a FRAT or LRAT proof without its hints.
 */
frat_status frat_strip(const char *frat, const char *out, const frat_options *options, frat_report **report);

/**
 * Verifies a proof, and writes it as trimmed FRAT with all hints. DRAT and LRAT need the option `cnf`.
 */
frat_status frat_refrat(const char *proof, const char *out, const frat_options *options, frat_report **report);

/**
 * Writes the originals of a FRAT proof as DIMACS.
 */
frat_status frat_to_cnf(const char *frat, const char *out, const frat_options *options, frat_report **report);

/**
 * Copies a proof in the format that the option `proof-format` names.
 */
frat_status frat_cat(const char *proof, const char *out, const frat_options *options, frat_report **report);

/**
 * Describes a proof and its core, and ranks its tags by their lemmas without hints. It gives no verdict.
 * The core of DRAT needs the option `cnf`.
 */
frat_status frat_stat(const char *proof, const frat_options *options, frat_report **report);

/**
 * Merges the derivations of cubes into one refutation of `cnf`, verifies it, and writes it to `lrat`,
 * which may be NULL. `cover_cnf` has one clause for each cube, its negation, and `cover_lrat` refutes that.
 * `parts` names, in the same order, the LRAT that `frat_elaborate` wrote with each cube as its `assumptions`.
 */
frat_status frat_merge(const char *cnf,
                       const char *cover_cnf,
                       const char *cover_lrat,
                       const char *const *parts,
                       size_t n_parts,
                       const char *lrat,
                       const frat_options *options,
                       frat_report **report);

/**
 * Verifies the derivation `part` of the cube that is the option `assumptions`, and writes it to `lrat` as a piece of a
 * merged proof, so that merging is copying bytes. The piece has "core_lemmas" lemmas, with ids from `first_id`, of
 * which only the last stays live. It deletes the clauses of the CNF whose numbers are in `deleted`, each after its
 * last use. With a NULL `lrat` this only verifies and counts.
 */
frat_status frat_lift(const char *cnf,
                      const char *part,
                      const char *lrat,
                      uint64_t first_id,
                      const uint64_t *deleted,
                      size_t n_deleted,
                      const frat_options *options,
                      frat_report **report);

/**
 * For an incremental solver: opens a query under these assumptions. It is about all originals that are
 * logged before its conclusion, deleted or not. One of the three `frat_conclude_` calls must follow.
 *
 * A wrong answer is `FRAT_INVALID_PROOF`: with `check=sync` from its own call, and with `check=background` from
 * `frat_wait` or the close at the latest. Without `check` it is only written, for `frat_check_queries`.
 */
frat_status frat_query(frat_writer *writer, const int32_t *assumptions, size_t n);

/**
 * Answers that the query is unsatisfiable, already under `failed`, which is a subset of its assumptions. The
 * hints are optional: the ids of the clauses that become unit once those are true, and then of the conflict.
 */
frat_status frat_conclude_unsat(frat_writer *writer,
                                const int32_t *failed,
                                size_t n,
                                const int64_t *hints,
                                size_t n_hints);

/**
 * Answers with a model: literals among which are each assumption, and a literal of each original.
 */
frat_status frat_conclude_sat(frat_writer *writer, const int32_t *model, size_t n);

/**
 * Closes the query without an answer.
 */
frat_status frat_conclude_unknown(frat_writer *writer);

/**
 * Waits until all that was logged is checked, and gives the counts so far. The writer stays open. `FRAT_OK`
 * says that every answer is right. Without the option `check` it is `FRAT_MISUSE`, which is not sticky.
 */
frat_status frat_wait(frat_writer *writer, frat_report **report);

/**
 * Checks every answer in `log`, which is a writer's FRAT, or LIDRUP or IDRUP. `FRAT_OK` says that all are right,
 * and not that anything is unsatisfiable. `icnf` may be NULL; the log must have just its clauses and queries.
 */
frat_status frat_check_queries(const char *log, const char *icnf, const frat_options *options, frat_report **report);

/**
 * Checks that `solution` satisfies `cnf`. It holds a solver's `v` lines, MiniSat's result file, or bare literals.
 */
frat_status frat_check_model(const char *cnf, const char *solution, const frat_options *options, frat_report **report);

/**
 * Opens one more writer of the same proof. Each writer is used by one thread at a time, and all of them at once,
 * with no lock in the caller. If the caller's own synchronisation orders two calls, the proof has them in that order.
 * Ids are shared, and any writer may cite any live clause. A failure on one writer is sticky on all.
 *
 * `frat_close` on the new writer ends its part, and its clauses stay live. The first writer ends the proof, and
 * closing it before the others is `FRAT_MISUSE`.
 *
 * Threads may call this on one `proof` at once. The first such call must not overlap a step on `proof`. `*out` gets a
 * writer even on failure, which must be closed. For a NULL `proof` it gets NULL.
 */
frat_status frat_open_thread(frat_writer *proof, frat_writer **out);

/**
 * Says that one more holder has this live clause. It stays live until each holder has deleted or finalized it.
 * Holders are only counted, so a thread may import a clause on behalf of the one that it sends it to. Calls without
 * ids need no import: each holder adds a copy, as in DRAT.
 */
frat_status frat_import(frat_writer *writer, uint64_t id);

/**
 * An id that this call has given to no writer of the proof. It is above all ids that were logged before the first
 * `frat_open_thread`, so the originals can have their numbers in the CNF. For a NULL writer it is 0.
 */
uint64_t frat_new_id(frat_writer *writer);

/**
 * Introduces an `x` line of the formula, which says that an odd number of its literals are true. A variable that
 * comes twice cancels. XORs have ids of their own, apart from those of clauses.
 */
frat_status frat_xor_original(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Adds an XOR that is the sum of the live `xors`. Without them, Gaussian elimination finds them later. After them
 * may come the negated ids of unit clauses, which cancel their variables.
 */
frat_status frat_xor_add(frat_writer *writer,
                         uint64_t id,
                         const int32_t *lits,
                         size_t n,
                         const int64_t *xors,
                         size_t n_xors);

/**
 * Adds an XOR whose encoding the live `clauses` hold or subsume. They are optional.
 */
frat_status frat_xor_from_clauses(frat_writer *writer,
                                  uint64_t id,
                                  const int32_t *lits,
                                  size_t n,
                                  const int64_t *clauses,
                                  size_t n_clauses);

/**
 * Adds a clause that the sum of the live `xors` implies. They are optional. `id` is that of a clause.
 */
frat_status frat_add_from_xors(frat_writer *writer,
                               uint64_t id,
                               const int32_t *lits,
                               size_t n,
                               const int64_t *xors,
                               size_t n_xors);

/**
 * Deletes an XOR. Any literals will do that say the same.
 */
frat_status frat_xor_delete(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Says that an XOR is live at the end of the proof. With the option `track`, closing does so.
 */
frat_status frat_xor_finalize(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Every option at its default. Free it with `frat_options_free`.
 */
frat_options *frat_options_new(void);

/**
 * A copy of `options`, or the defaults for NULL. Free it with `frat_options_free`.
 */
frat_options *frat_options_copy(const frat_options *options);

/**
 * Sets one option. An unknown name or a bad value is `FRAT_MISUSE`, and changes nothing.
 */
frat_status frat_options_set(frat_options *options, const char *name, const char *value);

/**
 * Like `frat_options_set`, for callers that do not look at each result: a refused setting also
 * fails every writer and job that takes these options.
 */
frat_status frat_options_require(frat_options *options, const char *name, const char *value);

/**
 * Has jobs call `callback` with `data`. NULL turns that off.
 */
frat_status frat_options_set_progress(frat_options *options, frat_progress callback, void *data);

/**
 * Has jobs stop with `FRAT_CANCELLED` once `cancel` is requested. NULL turns that off.
 */
frat_status frat_options_set_cancel(frat_options *options, const frat_cancel *cancel);

/**
 * `options` may be NULL.
 */
void frat_options_free(frat_options *options);

/**
 * The name of the option at `index` in the table, or NULL past its end. Also gives the values it
 * takes, its default and its help, through those pointers that are not NULL. The strings are static.
 */
const char *frat_option_info(size_t index, const char **values, const char **preset, const char **help);

/**
 * A flag that is not yet requested. Free it with `frat_cancel_free`.
 */
frat_cancel *frat_cancel_new(void);

/**
 * Raises the flag for good. Any thread may call this, and so may a signal handler. `cancel` may be NULL.
 */
void frat_cancel_request(const frat_cancel *cancel);

/**
 * `cancel` may be NULL. Options and jobs that have the flag keep their share of it.
 */
void frat_cancel_free(frat_cancel *cancel);

/**
 * Reads a count, such as "steps", "core_clauses", "core_lemmas", "hints_used", "hints_repaired" or
 * "hints_missing". "line", "byte", "step" and "clause" give the place of a failure, or 0.
 * An unknown name is `FRAT_MISUSE`.
 */
frat_status frat_report_get(const frat_report *report, const char *name, uint64_t *value);

/**
 * The static name of the count at `index`, or NULL past the last.
 */
const char *frat_report_name(size_t index);

/**
 * The file at fault, or NULL.
 */
const char *frat_report_file(const frat_report *report);

/**
 * The warning at `index`, or NULL past the last.
 */
const char *frat_report_warning(const frat_report *report, size_t index);

/**
 * The message of the fault at `index` among those that `frat_lint` found, or NULL past the last.
 */
const char *frat_report_fault(const frat_report *report, size_t index);

/**
 * The tag at `index` in the ranking of `frat_stat` or of the option `rank`, or NULL past the last.
 * Also gives its lemmas, those without hints, and their search work, through those pointers that are not NULL.
 */
const char *frat_report_tag(const frat_report *report,
                            size_t index,
                            uint64_t *lemmas,
                            uint64_t *unhinted,
                            uint64_t *work);

/**
 * The numbers in the CNF, from 1 and ascending, of the clauses that an elaborated refutation uses. `*n`
 * gets their count unless `n` is NULL. They live until the report is freed. If there are none, this is NULL.
 */
const uint64_t *frat_report_core_ids(const frat_report *report, size_t *n);

/**
 * A new report of this thread's last failure, or NULL if it has had none. This gives the place
 * of a writer's failure. Free it with `frat_report_free`.
 */
frat_report *frat_last_report(void);

/**
 * `report` may be NULL.
 */
void frat_report_free(frat_report *report);

/**
 * `frat_original` for `n` clauses. `lits` holds them one after another, in `n_lits` numbers.
 * `sizes` holds their `n` lengths; if it is NULL, each clause ends in a 0. If `ids` is NULL, the
 * clauses have none, as with `frat_original_lits`.
 */
frat_status frat_original_batch(frat_writer *writer,
                                size_t n,
                                const uint64_t *ids,
                                const int32_t *lits,
                                size_t n_lits,
                                const uint32_t *sizes);

/**
 * `frat_add` for `n` lemmas, laid out as for `frat_original_batch`. So are their hints, unless `n_hints` is 0.
 */
frat_status frat_add_batch(frat_writer *writer,
                           size_t n,
                           const uint64_t *ids,
                           const int32_t *lits,
                           size_t n_lits,
                           const uint32_t *sizes,
                           const int64_t *hints,
                           size_t n_hints,
                           const uint32_t *hint_sizes);

/**
 * `frat_delete` for `n` clauses, laid out as for `frat_original_batch`.
 */
frat_status frat_delete_batch(frat_writer *writer,
                              size_t n,
                              const uint64_t *ids,
                              const int32_t *lits,
                              size_t n_lits,
                              const uint32_t *sizes);

/**
 * `frat_finalize` for `n` clauses, laid out as for `frat_original_batch`. `ids` must not be NULL.
 */
frat_status frat_finalize_batch(frat_writer *writer,
                                size_t n,
                                const uint64_t *ids,
                                const int32_t *lits,
                                size_t n_lits,
                                const uint32_t *sizes);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FRAT_H */
