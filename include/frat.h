/*
 * frat-sdk: write, elaborate and check SAT proofs. MIT licence.
 *
 *     frat_writer *proof;
 *     frat_open("p.frat", NULL, &proof);
 *     frat_original(proof, 1, lits, n);          for each clause of the formula
 *     frat_add(proof, 9, lits, n, NULL, 0);      for each lemma, with or without hints
 *     frat_delete(proof, 1, lits, n);            for each clause that the solver drops
 *     frat_finalize(proof, 9, lits, n);          for each clause that is left at the end
 *     if (frat_close_and_elaborate(proof, "f.cnf", "p.lrat", NULL, NULL) != FRAT_OK) puts(frat_last_error());
 *
 * A writer logs a solver's proof. A job, such as frat_elaborate or frat_check, works on whole files and gives a report.
 * An original is a clause of the formula, and a lemma is a clause that the proof adds. A clause is live from the step
 * that adds it to the step that deletes it. Hints are the ids of the clauses from which a lemma follows. To elaborate
 * a proof is to verify it, drop the steps that the refutation does not need, and find the missing hints.
 *
 * These conventions hold for every function, unless its own comment says otherwise:
 *
 * - Numbers. Literals are DIMACS numbers, never 0 or INT32_MIN. Ids go from 1 to 2^63-1. Hints are ids, or negated ids.
 * - Ownership. The caller keeps the arrays, strings and options that it passes, and the library does not use them
 *   after the call has returned. The library owns the strings that it returns.
 * - NULL. An array may be NULL if its length is 0, and an array that is called optional may have the length 0. A writer
 *   or job takes NULL `options` to mean the defaults. A job's `report` may be NULL if no report is wanted. Any other
 *   pointer may be NULL only where that is said.
 * - Failures. A call returns FRAT_OK or the kind of its failure, and frat_last_error has the message. A bad argument is
 *   FRAT_MISUSE. Any job can also fail with FRAT_MALFORMED, FRAT_IO, FRAT_LIMIT or FRAT_CANCELLED, and a job that
 *   verifies a proof with FRAT_INVALID_PROOF or FRAT_NO_REFUTATION.
 * - Reports. `*report` gets a new report on failure too, and that report then holds the place of the failure. In
 *   either case the caller frees it with frat_report_free. A job warns in its report of each option that was set but
 *   does not apply to that job.
 * - Inputs. The strings that a job takes are paths. An input may be "-" for standard input, a pipe, or compressed with
 *   gzip, xz, lzma, bzip2 or zstd. A CNF is DIMACS. The format of a proof, and whether it is text or binary, is
 *   recognised from its content, unless the option `input-format` names it.
 * - Outputs. An output may be "-" for standard output, and is compressed if its name ends in ".zst". An output file
 *   appears under its name only once it is complete. The exception is a writer's own proof, which grows in place.
 * - The process. Any number of writers and jobs may run at once, also in atexit handlers. The library prints nothing,
 *   never aborts on bad input, installs no signal handler, and takes no signal on its own threads.
 *
 * This file is generated from src/ffi.
 */

#ifndef FRAT_H
#define FRAT_H

#include <stddef.h>
#include <stdint.h>

/**
 * A flag by which another thread or a signal handler can stop jobs; see `frat_options_set_cancel`.
 */
typedef struct frat_cancel frat_cancel;

/**
 * A set of options, each with a name and a value; `frat_option_info` lists them. A writer or job copies the options
 * that it is given, so the caller may change or free them as soon as that call has returned.
 */
typedef struct frat_options frat_options;

/**
 * The counts and warnings of a job, and the place where the job failed. The caller frees a report with
 * `frat_report_free`. The report owns the strings and arrays that are read from it, so they are valid until then. The
 * functions that return a pointer into a report return NULL if the report is NULL.
 */
typedef struct frat_report frat_report;

/**
 * A writer logs one proof. `frat_open` creates a writer, and `frat_close` or `frat_close_and_elaborate` frees it.
 *
 * Failures. These hold for every call that logs a step:
 *
 * - A bad id, literal, hint or pointer is `FRAT_MISUSE`, and a clause of 2^25 or more literals is `FRAT_LIMIT`.
 * - A failed write is `FRAT_IO`. With the option `check`, a wrong step is `FRAT_INVALID_PROOF` or `FRAT_MALFORMED`.
 *   With the option `track`, an id that is unknown or in use is `FRAT_MALFORMED`. Steps are buffered, so these
 *   failures may be returned by a later call, at the latest by `frat_flush` or the close. Under `check=sync`, a wrong
 *   step fails its own call.
 * - The first failure is sticky: all later calls return it again, so it is enough to look at the result of the close.
 *
 * NULL. With a NULL writer, every call that logs a step, `frat_flush` and `frat_close` do nothing and return
 * `FRAT_OK`. So a solver can turn proofs off by passing NULL.
 *
 * Threads and signals. One thread at a time may use a writer; `frat_open_thread` gives each other thread a writer of
 * its own. A call that overlaps another call on the same writer, from a signal handler or a second thread, is
 * `FRAT_MISUSE`, and leaves no partial step in the proof. A handler that has interrupted a call on one writer also
 * gets `FRAT_MISUSE` from the other writers of the same proof. The library allocates memory, so a handler should only
 * set a flag, which the solver reads between two calls. A forked child cannot use its parent's writer, and gets
 * `FRAT_MISUSE`.
 */
typedef struct frat_writer frat_writer;

/**
 * What a call returns: `FRAT_OK`, or the kind of its failure.
 */
typedef int32_t frat_status;

/**
 * A callback that is told of a job's progress. It runs on the thread that called the job, up to twenty times a second,
 * and must not throw. Returning nonzero stops the job with `FRAT_CANCELLED`.
 *
 * `phase` is a word such as "reading", and is valid only during the callback. `done` and `total` count the bytes of
 * that phase, and `total` is 0 if it is unknown.
 */
typedef int (*frat_progress)(void *data, const char *phase, uint64_t done, uint64_t total);

/**
 * Success. From `frat_elaborate`, `frat_close_and_elaborate` and `frat_check` it means that a refutation is verified.
 */
#define FRAT_OK 0

/**
 * A lemma does not follow, an original is not in the CNF, a model or an answer to a query is wrong, or the option
 * `strict` refuses a step.
 */
#define FRAT_INVALID_PROOF 1

/**
 * The proof derives no empty clause, or under the option `assumptions` no clause of negated assumptions.
 */
#define FRAT_NO_REFUTATION 2

/**
 * An input has bad syntax, is truncated or has a bad checksum. Or the bookkeeping of a proof is wrong: a step names an
 * unknown id, adds an id that is in use, or deletes a clause with other literals than the clause has.
 */
#define FRAT_MALFORMED 3

/**
 * A read or write failed.
 */
#define FRAT_IO 4

/**
 * A bad argument or option, or a call that is not allowed at this point.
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
 * Returns the message of the last call that failed on this thread, or "" if none has failed. The library owns the
 * string, which is valid until the next call fails on this thread. This function also works in `atexit` handlers.
 */
const char *frat_last_error(void);

/**
 * Returns the library's version, such as "0.2.0". The string is static.
 */
const char *frat_version(void);

/**
 * Creates a writer that streams a proof into the file `path`, compressed if `path` ends in ".zst". The proof is binary
 * FRAT, unless the option `proof-format` asks for text FRAT, DRAT, LIDRUP or no file. If `path` is NULL, the proof
 * goes to a private temporary file, which only `frat_close_and_elaborate` reads.
 *
 * Fails with `FRAT_IO` if the file cannot be created, and with `FRAT_MISUSE` if the options contradict each other.
 * `*out` gets a writer even on failure, and that writer returns the failure from every call. The caller owns the
 * writer, and must close it in either case.
 */
frat_status frat_open(const char *path, const frat_options *options, frat_writer **out);

/**
 * Like `frat_open`, but writes to the open file descriptor `fd`, which may be a pipe. The writer uses a duplicate of
 * `fd`, so the caller still has to close `fd` itself. In a file, the proof starts at the current position of `fd`, and
 * `frat_close_and_elaborate` reads back only the bytes that this writer wrote.
 */
frat_status frat_open_fd(int fd, const frat_options *options, frat_writer **out);

/**
 * Logs a clause of the formula. No live clause may have the same `id`.
 */
frat_status frat_original(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Logs a lemma. No live clause may have the same `id`. Repeated literals are dropped.
 *
 * The hints are optional. They are the ids of the clauses that become unit once all literals of the lemma are false,
 * in the order of propagation, and then the id of the conflicting clause. A lemma that is RAT on `lits[0]` has a group
 * of hints for each clause that contains `-lits[0]`, as in LRAT: the negated id of that clause, and then the hints for
 * the resolvent.
 */
frat_status frat_add(frat_writer *writer,
                     uint64_t id,
                     const int32_t *lits,
                     size_t n,
                     const int64_t *hints,
                     size_t n_hints);

/**
 * Logs a PR lemma. `witness` lists the literals that the step makes true, in any order. It must contain `lits[0]`, or
 * the call is `FRAT_MISUSE`. The hints are optional, and are grouped as for a RAT lemma in `frat_add`.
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
 * Logs an SR lemma. Its substitution makes the literals of `witness` true, and maps other literals to literals:
 * `from_to_pairs` holds `2 * n_pairs` literals, in the order from, to, from, to. Either `witness` must contain
 * `lits[0]` or a pair must map its variable, but not both. Otherwise the call is `FRAT_MISUSE`.
 *
 * The hints are optional, and are grouped as for a RAT lemma in `frat_add`. The group that begins with `-id` holds the
 * hints for the lemma itself under the substitution.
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
 * Replaces the live clause `id` by a lemma with the same id, as when a solver strengthens a clause in place. In the
 * hints, `id` names the old clause. Without the option `track` this call is `FRAT_MISUSE`.
 */
frat_status frat_replace(frat_writer *writer,
                         uint64_t id,
                         const int32_t *lits,
                         size_t n,
                         const int64_t *hints,
                         size_t n_hints);

/**
 * Deletes the live clause `id`, after which the id may be used again. `lits` are the clause's literals, in any order.
 */
frat_status frat_delete(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Like `frat_delete`, but the writer looks up the literals. Without the option `track` this call is `FRAT_MISUSE`.
 */
frat_status frat_delete_id(frat_writer *writer, uint64_t id);

/**
 * Gives live clauses new ids. `from_to_pairs` holds `2 * n_pairs` ids, in the order from, to, from, to. All clauses
 * move at once, so {1, 2, 2, 1} swaps two ids.
 */
frat_status frat_reloc(frat_writer *writer, const uint64_t *from_to_pairs, size_t n_pairs);

/**
 * Logs that the clause `id` is still live at the end of the proof. FRAT asks for this step for every such clause. This
 * call does not close the writer. With the option `track` it is not needed, because the close finalizes all clauses
 * that are left.
 */
frat_status frat_finalize(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * For a solver without ids: logs a clause of the formula. Instead of calling this for each clause, a solver can set
 * the option `cnf` to the formula's file. Mixing the `_lits` calls with calls that take ids in one proof is
 * `FRAT_MISUSE`.
 */
frat_status frat_original_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * For a solver without ids: logs a lemma, as a line of DRAT does. The formula must be known by then, from
 * `frat_original_lits` or the option `cnf`, unless the writer writes DRAT and does not check. Otherwise the writer
 * fails with `FRAT_MISUSE`.
 */
frat_status frat_add_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * Like `frat_add_lits`, with hints. Each of the `keys` is the `frat_clause_key` of a live clause, and the keys come in
 * the same order as the hints of `frat_add`. The writer turns each key into the id that it gave to that clause, and
 * drops a key that matches no live clause.
 */
frat_status frat_add_lits_hinted(frat_writer *writer,
                                 const int32_t *lits,
                                 size_t n,
                                 const uint32_t *keys,
                                 size_t n_keys);

/**
 * Returns the key by which `frat_add_lits_hinted` cites the clause with these literals. The literals may come in any
 * order, but must not repeat. The key of a clause is the sum, modulo 2^32, of the keys of its single literals, so a
 * solver can keep a table with the key of each literal. Keys may differ between releases. This call cannot fail: if
 * `lits` is NULL, the key is 0.
 */
uint32_t frat_clause_key(const int32_t *lits, size_t n);

/**
 * For a solver without ids: deletes a clause with these literals. As in drat-trim, the deletion is ignored if the
 * clause is a unit or the reason for a top-level literal, or if no such clause is live. The option `strict` refuses
 * the last case.
 */
frat_status frat_delete_lits(frat_writer *writer, const int32_t *lits, size_t n);

/**
 * Writes `text` into the proof as a comment. A line break in `text` is `FRAT_MISUSE`. The comment also serves as the
 * tag (see `frat_tag`) of all lemmas up to the next comment.
 */
frat_status frat_comment(frat_writer *writer, const char *text);

/**
 * Labels the next lemma with a number of the caller's choice, such as one number for each inprocessing technique.
 * `frat_stat` and the option `rank` add up the cost of the lemmas by tag, which shows where hints would pay.
 */
frat_status frat_tag(frat_writer *writer, uint64_t tag);

/**
 * Waits until every step so far has been handed to the operating system, and has been checked if the option `check` is
 * on. Returns the writer's first failure, if it has had one.
 */
frat_status frat_flush(frat_writer *writer);

/**
 * Ends the proof, frees the writer even on failure, and returns the writer's first failure.
 *
 * `FRAT_OK` means that the whole proof was written, and is on disk if it went to a file. It does not mean that the
 * proof is a refutation: `frat_close_and_elaborate` gives that verdict. The exception is a writer with the option
 * `lrat`. If its proof is no refutation, the close is `FRAT_NO_REFUTATION` and the LRAT file is not written.
 *
 * If the close overlaps another call on the same writer, the close is `FRAT_MISUSE`, and the other call closes and
 * frees the writer when it ends.
 */
frat_status frat_close(frat_writer *writer);

/**
 * Verifies that `proof` refutes `cnf`, and writes the steps that the refutation needs to `lrat`, with all their hints.
 * Only a verified refutation is `FRAT_OK`.
 *
 * `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. The output is LRAT, unless its steps need one of the
 * extensions LPR, LSR and XLRUP. If `lrat` is NULL, the proof is only verified. A folder is read as a PalRUP proof,
 * here and in every other job that takes a proof.
 *
 * Under the option `axioms`, `FRAT_OK` may mean only that `cnf` and the axioms are unsatisfiable together. The
 * report's count "verified" is then 0, and "core_axioms" says how many axioms were written to the option's file.
 *
 * If `cnf` is NULL, the option `cnf` names the formula. If that is not set either, the proof's own originals are the
 * formula. Only FRAT holds its originals, so any other format is then `FRAT_MISUSE`.
 */
frat_status frat_elaborate(const char *proof,
                           const char *cnf,
                           const char *lrat,
                           const frat_options *options,
                           frat_report **report);

/**
 * Like `frat_elaborate`, for a proof that comes in `n` stages, such as a preprocessor's proof and then a solver's.
 * `proofs[i]` starts from the formula `cnfs[i]` and leads to `cnfs[i + 1]`, and the last proof refutes its formula.
 * The verdict and the LRAT are about `cnfs[0]`. Each proof may have any format that `frat_elaborate` takes.
 *
 * A clause of a later CNF that the refutation uses must be live at the end of the stage before, or follow from that
 * stage by unit propagation. Otherwise the result is `FRAT_INVALID_PROOF`.
 *
 * `cnfs[0]` may be NULL, with the same meaning as in `frat_elaborate`. Any other NULL in the two arrays is
 * `FRAT_MISUSE`, and so is an `n` of 0.
 */
frat_status frat_elaborate_stages(const char *const *proofs,
                                  const char *const *cnfs,
                                  size_t n,
                                  const char *lrat,
                                  const frat_options *options,
                                  frat_report **report);

/**
 * Closes the writer as `frat_close` does, and then verifies its proof and writes `lrat` as `frat_elaborate` does. The
 * writer is freed even on failure. If the writer has failed earlier, that failure is the result. Only a verified
 * refutation is `FRAT_OK`.
 *
 * - If `options` is NULL, the options of the writer apply. Otherwise `options` takes their place.
 * - If `cnf` is NULL, the formula is the option `cnf` of `options`, or else that of the writer, or else the originals
 *   that the writer has logged.
 * - If `lrat` is NULL, the LRAT goes to the option `lrat` of `options`, or else to that of the writer, or else
 *   nowhere. This call is the only job that takes the option `lrat`. The writer's LRAT file keeps its encoding and
 *   compression, unless `options` sets them.
 * - The writer's options `cnf` and `lrat` name the same files as at its opening, even after a `chdir`. Every other
 *   relative path, such as the option `core`, starts at the working directory of this call.
 *
 * A writer with the option `check` has verified every step already. Its verdict is returned at once if this call asks
 * for nothing more: the same formula and assumptions, no stricter rules, and no output but the untrimmed LRAT that the
 * writer has streamed. The core then holds every original that any lemma has cited. In all other cases the proof is
 * read back, which is `FRAT_MISUSE` if the proof went to a pipe, was not written, or is LIDRUP.
 *
 * With the option `bundle`, a proof whose last query has a model gets a bundle for that model. The status is
 * `FRAT_NO_REFUTATION` all the same, because `FRAT_OK` always means a refutation.
 *
 * A NULL writer is `FRAT_MISUSE`. So is a writer from `frat_open_thread`, which is closed all the same. If this call
 * overlaps another call on the same writer, it fails as `frat_close` does, and `*report` is NULL.
 */
frat_status frat_close_and_elaborate(frat_writer *writer,
                                     const char *cnf,
                                     const char *lrat,
                                     const frat_options *options,
                                     frat_report **report);

/**
 * Checks that `lrat`, which is LRAT, LPR, LSR or XLRUP, refutes `cnf`. Only a verified refutation is `FRAT_OK`. Unlike
 * `frat_elaborate`, this job repairs no hints. A FRAT or DRAT proof is `FRAT_MISUSE`.
 *
 * This job reads the file of the option `axioms`, and numbers its clauses after those of `cnf`. If `lrat` cites any of
 * them, the report's count "verified" is 0, and "core_axioms" is not.
 */
frat_status frat_check(const char *cnf, const char *lrat, const frat_options *options, frat_report **report);

/**
 * Checks every step of `proof` in the solver's order, to find bugs in a solver's proof logging. `proof` is FRAT, DRAT,
 * DPR, DSR, LRAT, LPR, LSR or XLRUP. `cnf` may be NULL, with the same meaning as in `frat_elaborate`.
 *
 * Returns the status of the first fault, and `frat_report_fault` lists up to `max-faults` faults. A proof without
 * faults is `FRAT_OK` even if it refutes nothing: the report's count "verified" is 1 only for a refutation.
 */
frat_status frat_lint(const char *proof, const char *cnf, const frat_options *options, frat_report **report);

/**
 * Converts `drat`, a proof of `cnf`, to FRAT and writes it to `frat`. DRAT, DPR and DSR become FRAT without hints.
 * LRAT, LPR, LSR and XLRUP become FRAT with their hints. An input that is FRAT already is `FRAT_MISUSE`. The lemmas
 * are not verified.
 */
frat_status frat_from_drat(const char *cnf,
                           const char *drat,
                           const char *frat,
                           const frat_options *options,
                           frat_report **report);

/**
 * Converts `dpr`, a DPR or DRAT proof of `cnf`, to FRAT and writes it to `frat`. Every PR step becomes a series of RAT
 * steps, so that the result elaborates to plain LRAT. Any other format is `FRAT_MISUSE`, and so is an SR step. The
 * lemmas are not verified.
 */
frat_status frat_from_pr(const char *cnf,
                         const char *dpr,
                         const char *frat,
                         const frat_options *options,
                         frat_report **report);

/**
 * Copies the proof `frat` to `out` as `frat_cat` does, but without its hints. It takes FRAT, LRAT, LPR, LSR and XLRUP,
 * and also DRAT, DPR and DSR, which have no hints to lose.
 */
frat_status frat_strip(const char *frat, const char *out, const frat_options *options, frat_report **report);

/**
 * Verifies `proof` as `frat_elaborate` does, and writes the steps that the refutation needs to `out`, as FRAT with all
 * hints. `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. Every format but FRAT needs the option `cnf`, and
 * is `FRAT_MISUSE` without it.
 */
frat_status frat_refrat(const char *proof, const char *out, const frat_options *options, frat_report **report);

/**
 * Writes the original clauses and XORs of the FRAT proof `frat` to `out`, as DIMACS. No other format holds its
 * formula, so any other format is `FRAT_MISUSE`.
 */
frat_status frat_to_cnf(const char *frat, const char *out, const frat_options *options, frat_report **report);

/**
 * Copies `proof` to `out` in the format that the option `proof-format` names, for example to turn binary into text.
 * `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP. Only its syntax is checked.
 *
 * FRAT can be written as FRAT or as DRAT. Every other format stays what it is, and only changes between text and
 * binary. Asking for more is `FRAT_MISUSE`; `frat_from_drat` converts to FRAT.
 */
frat_status frat_cat(const char *proof, const char *out, const frat_options *options, frat_report **report);

/**
 * Counts the steps, literals and hints of `proof`, and ranks its tags by their lemmas without hints (see
 * `frat_report_tag`). `proof` is FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP.
 *
 * If the proof is a refutation, the report also describes its core, for which this job has to elaborate the proof. For
 * DRAT, DPR and DSR that needs the option `cnf`. This job gives no verdict: a wrong lemma only causes a warning.
 */
frat_status frat_stat(const char *proof, const frat_options *options, frat_report **report);

/**
 * For cube and conquer: merges the proofs for the single cubes into one refutation of `cnf`, verifies that refutation,
 * and writes it to `lrat`. If `lrat` is NULL, the refutation is only verified. Only a verified refutation is
 * `FRAT_OK`.
 *
 * `cover_cnf` has one clause for each cube, which is the negation of the cube. `cover_lrat` refutes `cover_cnf`, and
 * so shows that the cubes cover all assignments. `parts` holds one path for each cube, in the same order: the proof
 * that `frat_elaborate` wrote for `cnf` with that cube as the option `assumptions`.
 *
 * `cover_lrat` and the parts are LRAT, LPR or LSR, and no hint is repaired. XOR steps are `FRAT_MISUSE`, and so is an
 * `n_parts` that differs from the number of cubes.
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
 * For cube and conquer: verifies the proof `part` for one cube of `cnf`, and writes it to `lrat` as a piece of a
 * merged proof, so that merging the pieces only has to copy bytes. The option `assumptions` gives the cube. `part` is
 * read as in `frat_elaborate`, but no hint is repaired, so in practice it is the LRAT, LPR or LSR that
 * `frat_elaborate` wrote.
 *
 * The lemmas of the piece get consecutive ids from `first_id`, and the report's count "core_lemmas" says how many
 * there are. Only the last lemma stays live, which is the negated cube. `deleted` lists clauses of the CNF by their
 * numbers, from 1. The piece deletes each of these clauses after its last use.
 *
 * If `lrat` is NULL, this job only verifies and counts. Otherwise it is `FRAT_MISUSE` if the option `assumptions` is
 * not set, if `first_id` is not above the number of clauses in the CNF, if an entry of `deleted` is not the number of
 * a clause in the CNF, or if the piece would need XOR steps.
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
 * For an incremental solver: opens a query, which asks whether the formula is satisfiable under these assumptions. The
 * formula consists of all originals that are logged before the query's answer, even if they were deleted. One of the
 * three `frat_conclude_` calls must answer the query before the next query is opened. A writer with the option
 * `assumptions` takes no queries, and returns `FRAT_MISUSE`.
 *
 * A wrong answer is `FRAT_INVALID_PROOF`. Under `check=sync`, the call that logs the answer returns that failure.
 * Under `check=background`, `frat_wait` or the close returns it at the latest. Without the option `check`, answers are
 * only written, and `frat_check_queries` can check them later.
 */
frat_status frat_query(frat_writer *writer, const int32_t *assumptions, size_t n);

/**
 * Answers that the open query is unsatisfiable. `failed` is a subset of the query's assumptions that is enough for a
 * conflict. The hints are optional. They are the ids of the clauses that become unit once the failed assumptions are
 * true, and then the id of the conflicting clause. A negative hint is `FRAT_MISUSE`, and so is any hint from a solver
 * without ids.
 */
frat_status frat_conclude_unsat(frat_writer *writer,
                                const int32_t *failed,
                                size_t n,
                                const int64_t *hints,
                                size_t n_hints);

/**
 * Answers that the open query is satisfiable. `model` lists the true literals. It may leave out variables, but must
 * contain each assumption, and at least one literal of each original.
 */
frat_status frat_conclude_sat(frat_writer *writer, const int32_t *model, size_t n);

/**
 * Closes the query without an answer.
 */
frat_status frat_conclude_unknown(frat_writer *writer);

/**
 * Waits until every step so far has been checked, and gives the counts so far in `*report`. The writer stays open.
 * `FRAT_OK` means that every answer so far is right.
 *
 * Without the option `check` this call is `FRAT_MISUSE`, but that failure is not sticky. A NULL writer gives `FRAT_OK`
 * and an empty report. If this call overlaps another call on the same writer, `*report` is NULL.
 */
frat_status frat_wait(frat_writer *writer, frat_report **report);

/**
 * Checks every answer in `log`, which is FRAT with queries as a writer logs it, LIDRUP or IDRUP. `FRAT_OK` means that
 * all answers are right, and not that anything is unsatisfiable. A wrong answer is `FRAT_INVALID_PROOF`.
 *
 * `icnf` is the solver's input in the ICNF format, and the log must have the same clauses and queries as that file. If
 * `icnf` is NULL, the answers are checked against the clauses and queries that the log itself states. With the
 * option `cnf`, each original of the log must be in that file, and a log with a model must have all of its clauses.
 */
frat_status frat_check_queries(const char *log, const char *icnf, const frat_options *options, frat_report **report);

/**
 * Checks that the model in the file `solution` satisfies `cnf`, and the option `assumptions` if that is set. The file
 * holds a solver's `v` lines, MiniSat's result, or bare literals. A wrong or missing model is `FRAT_INVALID_PROOF`.
 *
 * A model could falsify a clause that is missing from a truncated CNF. So a CNF with fewer clauses than its header
 * promises is `FRAT_MALFORMED`, unless the option `relaxed` is set.
 */
frat_status frat_check_model(const char *cnf, const char *solution, const frat_options *options, frat_report **report);

/**
 * Creates one more writer of the same proof as the writer `proof`, for another thread. Each writer is used by one
 * thread at a time, but all writers may log at once, and the caller needs no lock. If the caller's own synchronisation
 * orders two calls, the proof has them in that order. All writers share one space of ids, and any writer may cite any
 * live clause. A failure on one writer is sticky on all of them.
 *
 * `frat_close` on the new writer ends only that writer's part, and its clauses stay live. Closing the first writer,
 * the one from `frat_open`, ends the proof. It is `FRAT_MISUSE` to do so while other writers are open.
 *
 * Several threads may call this function on the same `proof` at once, but the first such call must not overlap a step
 * on `proof`. `*out` gets a writer even on failure. The caller owns that writer, and must close it in either case. If
 * `proof` is NULL, `*out` gets NULL and the result is `FRAT_OK`.
 */
frat_status frat_open_thread(frat_writer *proof, frat_writer **out);

/**
 * Logs that one more thread holds the live clause `id`, as when a thread imports a shared clause. The thread that
 * added the clause is its first holder, and the clause stays live until each holder has deleted or finalized it. If
 * the clause is not live, the writer fails with `FRAT_MALFORMED`.
 *
 * The library only counts the holders, so the sender of a clause may call this on behalf of the receiver. A solver
 * without ids does not import: each thread adds its own copy of the clause, as in DRAT.
 */
frat_status frat_import(frat_writer *writer, uint64_t id);

/**
 * Returns a fresh clause id. No other call of `frat_new_id` on any writer of this proof returns the same one.
 *
 * The id is also larger than every id that was logged before the first `frat_open_thread` or `frat_import`. So log the
 * originals first, under their numbers in the CNF, and take the ids of all lemmas from this function.
 *
 * Returns 0, which is no valid id, if `writer` is NULL or if this call overlaps another call on the same writer.
 */
uint64_t frat_new_id(frat_writer *writer);

/**
 * Logs an XOR of the formula, which is an `x` line of the CNF. An XOR says that an odd number of its literals are
 * true, so a variable that occurs twice cancels. XORs have their own space of ids: an XOR and a clause may have the
 * same id.
 *
 * All XOR steps are `FRAT_MISUSE` on a writer that writes DRAT or LIDRUP, or that has the option `lrat`.
 */
frat_status frat_xor_original(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Logs an XOR that is the sum of live XORs. `xors` holds the ids of those XORs. The ids are optional: if they are left
 * out, Gaussian elimination finds them when the proof is checked.
 *
 * `xors` may end with the negated ids of unit clauses, which are added to the sum and so cancel their variables. These
 * are not optional. A positive id after a negated id is `FRAT_MISUSE`.
 */
frat_status frat_xor_add(frat_writer *writer,
                         uint64_t id,
                         const int32_t *lits,
                         size_t n,
                         const int64_t *xors,
                         size_t n_xors);

/**
 * Logs an XOR that live clauses encode: each clause of the XOR's direct encoding must be live, or be subsumed by a
 * live clause. `clauses` holds the ids of those live clauses, and is optional. A negative id is `FRAT_MISUSE`.
 */
frat_status frat_xor_from_clauses(frat_writer *writer,
                                  uint64_t id,
                                  const int32_t *lits,
                                  size_t n,
                                  const int64_t *clauses,
                                  size_t n_clauses);

/**
 * Logs a clause that follows from the sum of live XORs. `id` is a clause id. `xors` holds the ids of those XORs, and
 * is optional. A negative id is `FRAT_MISUSE`.
 */
frat_status frat_add_from_xors(frat_writer *writer,
                               uint64_t id,
                               const int32_t *lits,
                               size_t n,
                               const int64_t *xors,
                               size_t n_xors);

/**
 * Deletes the live XOR `id`. `lits` may be any literals that state the same XOR, such as {-1, -2} for {1, 2}.
 */
frat_status frat_xor_delete(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Like `frat_finalize`, for an XOR that is still live at the end of the proof.
 */
frat_status frat_xor_finalize(frat_writer *writer, uint64_t id, const int32_t *lits, size_t n);

/**
 * Returns new options, each at its default. The caller frees them with `frat_options_free`.
 */
frat_options *frat_options_new(void);

/**
 * Returns a copy of `options`, or the defaults if `options` is NULL. The caller frees the copy with
 * `frat_options_free`.
 */
frat_options *frat_options_copy(const frat_options *options);

/**
 * Sets one option, as in `frat_options_set(options, "strict", "1")`. An unknown name, a bad value or a NULL argument
 * is `FRAT_MISUSE`, and changes nothing.
 *
 * Not every option applies to every job. A job ignores an option that was changed from its default but does not apply
 * to that job, and warns of that option in its report (see `frat_report_warning`).
 */
frat_status frat_options_set(frat_options *options, const char *name, const char *value);

/**
 * Like `frat_options_set`, for callers that do not look at each result. If the setting is refused, the options
 * remember the failure, and every writer and job that is given these options fails with it.
 */
frat_status frat_options_require(frat_options *options, const char *name, const char *value);

/**
 * Makes the jobs with these options call `callback` with `data`. A NULL `callback` turns that off. `data` may be NULL.
 * The caller still owns `data`, and must keep it valid while such a job runs. NULL `options` are `FRAT_MISUSE`.
 */
frat_status frat_options_set_progress(frat_options *options, frat_progress callback, void *data);

/**
 * Makes the jobs with these options stop with `FRAT_CANCELLED` once `frat_cancel_request` is called on `cancel`. A
 * NULL `cancel` turns that off. The caller still owns `cancel`, and may free it at any time. NULL `options` are
 * `FRAT_MISUSE`.
 */
frat_status frat_options_set_cancel(frat_options *options, const frat_cancel *cancel);

/**
 * Frees `options`, which may be NULL.
 */
void frat_options_free(frat_options *options);

/**
 * Lists the options: returns the name of the option at `index`, from 0, or NULL if `index` is past the last option.
 * `*values` gets a description of the values that the option takes, `*preset` its default and `*help` its help text.
 * Each of these three pointers may be NULL. All the strings are static.
 */
const char *frat_option_info(size_t index, const char **values, const char **preset, const char **help);

/**
 * Returns a new flag, which is not yet raised. The caller frees it with `frat_cancel_free`.
 */
frat_cancel *frat_cancel_new(void);

/**
 * Raises the flag, which cannot be lowered again. Any thread may call this function, and so may a signal handler. If
 * `cancel` is NULL, nothing happens.
 */
void frat_cancel_request(const frat_cancel *cancel);

/**
 * Frees `cancel`, which may be NULL. Options and running jobs that were given the flag have their own reference to it,
 * and stay valid.
 */
void frat_cancel_free(frat_cancel *cancel);

/**
 * Stores the count `name` in `*value`. Examples are "steps", "core_clauses", "core_lemmas", "hints_used",
 * "hints_repaired" and "hints_missing"; `frat_report_name` lists all counts.
 *
 * Four more names give the place of a failure: "line" in a text file, "byte" in a binary file, "step" among the calls
 * on a writer, and "clause" for the id of the clause at fault. Each is 0 where it does not apply.
 *
 * An unknown name or a NULL argument is `FRAT_MISUSE`.
 */
frat_status frat_report_get(const frat_report *report, const char *name, uint64_t *value);

/**
 * Returns the name of the count at `index`, from 0, or NULL if `index` is past the last count. The string is static.
 */
const char *frat_report_name(size_t index);

/**
 * Returns the name of the file at fault, or NULL if there was no failure or the failure is not about a file.
 */
const char *frat_report_file(const frat_report *report);

/**
 * Returns the warning at `index`, from 0, or NULL if `index` is past the last warning.
 */
const char *frat_report_warning(const frat_report *report, size_t index);

/**
 * Returns the message of the fault at `index`, from 0, or NULL if `index` is past the last fault. Only `frat_lint`
 * lists faults.
 */
const char *frat_report_fault(const frat_report *report, size_t index);

/**
 * Reads the ranking that `frat_stat` or the option `rank` has made, in which the costliest tag is first. Returns the
 * tag at `index`, from 0, or NULL if `index` is past the last tag.
 *
 * `*lemmas` gets the number of lemmas with that tag, `*unhinted` the number of those lemmas without hints, and `*work`
 * the number of literals that were propagated in search of their hints. Each of these three pointers may be NULL.
 */
const char *frat_report_tag(const frat_report *report,
                            size_t index,
                            uint64_t *lemmas,
                            uint64_t *unhinted,
                            uint64_t *work);

/**
 * Returns the core of an elaborated refutation: the numbers of the CNF's clauses that the refutation uses, counted
 * from 1 and in ascending order. Returns NULL if there are none. `*n` gets the length of the array, unless `n` is
 * NULL.
 */
const uint64_t *frat_report_core_ids(const frat_report *report, size_t *n);

/**
 * Returns a new report of the last call that failed on this thread, or NULL if none has failed. The calls that log
 * steps have no `report` parameter, so this is the way to get the place of their failure. The caller frees the report
 * with `frat_report_free`.
 */
frat_report *frat_last_report(void);

/**
 * Frees `report`, which may be NULL.
 */
void frat_report_free(frat_report *report);

/**
 * Calls `frat_original` for each of `n` clauses, and stops at the first failure.
 *
 * `lits` holds the clauses one after another, and has `n_lits` numbers in all. `sizes` holds the `n` lengths of the
 * clauses. If `sizes` is NULL, each clause ends in a 0 instead, and `n_lits` counts those zeros too. If `lits` does
 * not hold exactly `n` clauses, the call is `FRAT_MISUSE` and logs nothing.
 *
 * `ids` holds the `n` ids. If `ids` is NULL, the clauses are logged as by `frat_original_lits`.
 */
frat_status frat_original_batch(frat_writer *writer,
                                size_t n,
                                const uint64_t *ids,
                                const int32_t *lits,
                                size_t n_lits,
                                const uint32_t *sizes);

/**
 * Calls `frat_add` for each of `n` lemmas, which are laid out as for `frat_original_batch`. `hints`, `n_hints` and
 * `hint_sizes` hold one list of hints for each lemma, in the same layout. To give no hints at all, pass NULL, 0 and
 * NULL. If `ids` is NULL, the lemmas are logged as by `frat_add_lits`, and the hints are not used.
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
 * Calls `frat_delete` for each of `n` clauses, which are laid out as for `frat_original_batch`. If `ids` is NULL, the
 * clauses are deleted as by `frat_delete_lits`.
 */
frat_status frat_delete_batch(frat_writer *writer,
                              size_t n,
                              const uint64_t *ids,
                              const int32_t *lits,
                              size_t n_lits,
                              const uint32_t *sizes);

/**
 * Calls `frat_finalize` for each of `n` clauses, which are laid out as for `frat_original_batch`. Here `ids` must not
 * be NULL.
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
