//! The writer.

use std::ffi::{c_char, c_int};

use super::boundary::{call, quick_call, refuse};
use super::handle::Handle;
use super::options::{copy, frat_options};
use super::pointers::{array, null, optional_path, string};
use super::status::{FRAT_OK, frat_status};
use crate::{Options, Result, Writer};

/// A writer logs one proof. `frat_open` creates a writer, and `frat_close` or `frat_close_and_elaborate` frees it.
///
/// Failures. These hold for every call that logs a step:
///
/// - A bad id, literal, hint or pointer is `FRAT_MISUSE`, and a clause of 2^25 or more literals is `FRAT_LIMIT`.
/// - A failed write is `FRAT_IO`. With the option `check`, a wrong step is `FRAT_INVALID_PROOF` or `FRAT_MALFORMED`.
///   With the option `track`, an id that is unknown or in use is `FRAT_MALFORMED`. Steps are buffered, so these
///   failures may be returned by a later call, at the latest by `frat_flush` or the close. Under `check=sync`, a wrong
///   step fails its own call.
/// - The first failure is sticky: all later calls return it again, so it is enough to look at the result of the close.
///
/// NULL. With a NULL writer, every call that logs a step, `frat_flush` and `frat_close` do nothing and return
/// `FRAT_OK`. So a solver can turn proofs off by passing NULL.
///
/// Threads and signals. One thread at a time may use a writer; `frat_open_thread` gives each other thread a writer of
/// its own. A call that overlaps another call on the same writer, from a signal handler or a second thread, is
/// `FRAT_MISUSE`, and leaves no partial step in the proof. A handler that has interrupted a call on one writer also
/// gets `FRAT_MISUSE` from the other writers of the same proof. The library allocates memory, so a handler should only
/// set a flag, which the solver reads between two calls. A forked child cannot use its parent's writer, and gets
/// `FRAT_MISUSE`.
pub struct frat_writer(());

/// # Safety
/// `out` is NULL or an out-parameter, and `options` is NULL or an object.
unsafe fn open(
    out: *mut *mut frat_writer,
    options: *const frat_options,
    open: impl FnOnce(&Options) -> Result<Writer>,
) -> frat_status {
    call(|| {
        // SAFETY: `options` is an object; `out` is an out-parameter.
        let (out, options) =
            unsafe { (out.as_mut().ok_or_else(|| null("out"))?, copy(options).map(|given| given.options)) };
        let opened = options.and_then(|options| open(&options));
        let outcome = opened.as_ref().map(drop).map_err(Clone::clone);
        *out = Handle::open(opened.unwrap_or_else(Writer::failed)).cast();
        outcome
    })
}

/// Returns the `Handle` behind a pointer to the opaque type `frat_writer`.
///
/// # Safety
/// `writer` is NULL or an object.
#[inline]
pub(super) unsafe fn handle<'a>(writer: *mut frat_writer) -> Option<&'a Handle> {
    // SAFETY: it is NULL or came from `open`, which cast it from a handle.
    unsafe { writer.cast::<Handle>().as_ref() }
}

/// Runs `work` on the writer. A NULL writer gives `FRAT_OK`, and a writer that another call is using refuses this call.
///
/// # Safety
/// `writer` is NULL or an object.
#[inline]
pub(super) unsafe fn with_writer(
    writer: *mut frat_writer,
    work: impl FnOnce(&mut Writer) -> Result<()>,
) -> frat_status {
    // SAFETY: `writer` is an object.
    let Some(handle) = (unsafe { handle(writer) }) else { return FRAT_OK };
    handle.with(|writer| quick_call(|| work(writer))).unwrap_or_else(refuse)
}

/// Like `with_writer`, for a call that logs a step. Any error of `work` becomes the writer's sticky failure, including
/// an error that the writer has not seen itself, such as a NULL array.
///
/// # Safety
/// `writer` is NULL or an object.
#[inline]
pub(super) unsafe fn step(writer: *mut frat_writer, work: impl FnOnce(&mut Writer) -> Result<()>) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { with_writer(writer, |writer| work(writer).or_else(|error| writer.refuse(error))) }
}

/// Creates a writer that streams a proof into the file `path`, compressed if `path` ends in ".zst". The proof is binary
/// FRAT, unless the option `proof-format` asks for text FRAT, DRAT, LIDRUP or no file. If `path` is NULL, the proof
/// goes to a private temporary file, which only `frat_close_and_elaborate` reads.
///
/// Fails with `FRAT_IO` if the file cannot be created, and with `FRAT_MISUSE` if the options contradict each other.
/// `*out` gets a writer even on failure, and that writer returns the failure from every call. The caller owns the
/// writer, and must close it in either case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_open(
    path: *const c_char,
    options: *const frat_options,
    out: *mut *mut frat_writer,
) -> frat_status {
    // SAFETY: `options` is an object; `path` is a string; `out` is an out-parameter.
    unsafe { open(out, options, |options| Writer::open(optional_path(path), options)) }
}

/// Like `frat_open`, but writes to the open file descriptor `fd`, which may be a pipe. The writer uses a duplicate of
/// `fd`, so the caller still has to close `fd` itself. In a file, the proof starts at the current position of `fd`, and
/// `frat_close_and_elaborate` reads back only the bytes that this writer wrote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_open_fd(
    fd: c_int,
    options: *const frat_options,
    out: *mut *mut frat_writer,
) -> frat_status {
    // SAFETY: `options` is an object; `out` is an out-parameter.
    unsafe { open(out, options, |options| Writer::open_fd(fd, options)) }
}

/// Logs a clause of the formula. No live clause may have the same `id`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_original(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.original(id, array("lits", lits, n)?)) }
}

/// Logs a lemma. No live clause may have the same `id`. Repeated literals are dropped.
///
/// The hints are optional. They are the ids of the clauses that become unit once all literals of the lemma are false,
/// in the order of propagation, and then the id of the conflicting clause. A lemma that is RAT on `lits[0]` has a group
/// of hints for each clause that contains `-lits[0]`, as in LRAT: the negated id of that clause, and then the hints for
/// the resolvent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    hints: *const i64,
    n_hints: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `hints` is an array of `n_hints`.
    unsafe { step(writer, |writer| writer.add(id, array("lits", lits, n)?, array("hints", hints, n_hints)?)) }
}

/// Logs a PR lemma. `witness` lists the literals that the step makes true, in any order. It must contain `lits[0]`, or
/// the call is `FRAT_MISUSE`. The hints are optional, and are grouped as for a RAT lemma in `frat_add`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_pr(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    witness: *const i32,
    n_witness: usize,
    hints: *const i64,
    n_hints: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `witness` is an array of `n_witness`; `hints` is an
    // array of `n_hints`.
    unsafe {
        step(writer, |writer| {
            writer.add_pr(
                id,
                array("lits", lits, n)?,
                array("witness", witness, n_witness)?,
                array("hints", hints, n_hints)?,
            )
        })
    }
}

/// Logs an SR lemma. Its substitution makes the literals of `witness` true, and maps other literals to literals:
/// `from_to_pairs` holds `2 * n_pairs` literals, in the order from, to, from, to. Either `witness` must contain
/// `lits[0]` or a pair must map its variable, but not both. Otherwise the call is `FRAT_MISUSE`.
///
/// The hints are optional, and are grouped as for a RAT lemma in `frat_add`. The group that begins with `-id` holds the
/// hints for the lemma itself under the substitution.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_sr(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    witness: *const i32,
    n_witness: usize,
    from_to_pairs: *const i32,
    n_pairs: usize,
    hints: *const i64,
    n_hints: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `witness` is an array of `n_witness`; `from_to_pairs`
    // is an array of `2 * n_pairs`; `hints` is an array of `n_hints`.
    unsafe {
        step(writer, |writer| {
            let (lits, witness) = (array("lits", lits, n)?, array("witness", witness, n_witness)?);
            let pairs = array("from_to_pairs", from_to_pairs.cast(), n_pairs)?;
            writer.add_sr(id, lits, witness, pairs, array("hints", hints, n_hints)?)
        })
    }
}

/// Replaces the live clause `id` by a lemma with the same id, as when a solver strengthens a clause in place. In the
/// hints, `id` names the old clause. Without the option `track` this call is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_replace(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    hints: *const i64,
    n_hints: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `hints` is an array of `n_hints`.
    unsafe { step(writer, |writer| writer.replace(id, array("lits", lits, n)?, array("hints", hints, n_hints)?)) }
}

/// Deletes the live clause `id`, after which the id may be used again. `lits` are the clause's literals, in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.delete(id, array("lits", lits, n)?)) }
}

/// Like `frat_delete`, but the writer looks up the literals. Without the option `track` this call is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete_id(writer: *mut frat_writer, id: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.delete_id(id)) }
}

/// Gives live clauses new ids. `from_to_pairs` holds `2 * n_pairs` ids, in the order from, to, from, to. All clauses
/// move at once, so {1, 2, 2, 1} swaps two ids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_reloc(
    writer: *mut frat_writer,
    from_to_pairs: *const u64,
    n_pairs: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `from_to_pairs` is an array of `2 * n_pairs`.
    unsafe { step(writer, |writer| writer.reloc(array("from_to_pairs", from_to_pairs.cast(), n_pairs)?)) }
}

/// Logs that the clause `id` is still live at the end of the proof. FRAT asks for this step for every such clause. This
/// call does not close the writer. With the option `track` it is not needed, because the close finalizes all clauses
/// that are left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_finalize(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.finalize(id, array("lits", lits, n)?)) }
}

/// For a solver without ids: logs a clause of the formula. Instead of calling this for each clause, a solver can set
/// the option `cnf` to the formula's file. Mixing the `_lits` calls with calls that take ids in one proof is
/// `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_original_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.original_lits(array("lits", lits, n)?)) }
}

/// For a solver without ids: logs a lemma, as a line of DRAT does. The formula must be known by then, from
/// `frat_original_lits` or the option `cnf`, unless the writer writes DRAT and does not check. Otherwise the writer
/// fails with `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.add_lits(array("lits", lits, n)?)) }
}

/// Like `frat_add_lits`, with hints. Each of the `keys` is the `frat_clause_key` of a live clause, and the keys come in
/// the same order as the hints of `frat_add`. The writer turns each key into the id that it gave to that clause, and
/// drops a key that matches no live clause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_lits_hinted(
    writer: *mut frat_writer,
    lits: *const i32,
    n: usize,
    keys: *const u32,
    n_keys: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `keys` is an array of `n_keys`.
    unsafe { step(writer, |writer| writer.add_lits_hinted(array("lits", lits, n)?, array("keys", keys, n_keys)?)) }
}

/// Returns the key by which `frat_add_lits_hinted` cites the clause with these literals. The literals may come in any
/// order, but must not repeat. The key of a clause is the sum, modulo 2^32, of the keys of its single literals, so a
/// solver can keep a table with the key of each literal. Keys may differ between releases. This call cannot fail: if
/// `lits` is NULL, the key is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_clause_key(lits: *const i32, n: usize) -> u32 {
    // SAFETY: `lits` is an array of `n`.
    unsafe { array("lits", lits, n) }.map_or(0, crate::clause_key)
}

/// For a solver without ids: deletes a clause with these literals. As in drat-trim, the deletion is ignored if the
/// clause is a unit or the reason for a top-level literal, or if no such clause is live. The option `strict` refuses
/// the last case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.delete_lits(array("lits", lits, n)?)) }
}

/// Writes `text` into the proof as a comment. A line break in `text` is `FRAT_MISUSE`. The comment also serves as the
/// tag (see `frat_tag`) of all lemmas up to the next comment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_comment(writer: *mut frat_writer, text: *const c_char) -> frat_status {
    // SAFETY: `writer` is an object; `text` is a string.
    unsafe { step(writer, |writer| writer.comment(string("text", text)?.as_encoded_bytes())) }
}

/// Labels the next lemma with a number of the caller's choice, such as one number for each inprocessing technique.
/// `frat_stat` and the option `rank` add up the cost of the lemmas by tag, which shows where hints would pay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_tag(writer: *mut frat_writer, tag: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.tag(tag)) }
}

/// Waits until every step so far has been handed to the operating system, and has been checked if the option `check` is
/// on. Returns the writer's first failure, if it has had one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_flush(writer: *mut frat_writer) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, Writer::flush) }
}

/// Ends the proof, frees the writer even on failure, and returns the writer's first failure.
///
/// `FRAT_OK` means that the whole proof was written, and is on disk if it went to a file. It does not mean that the
/// proof is a refutation: `frat_close_and_elaborate` gives that verdict. The exception is a writer with the option
/// `lrat`. If its proof is no refutation, the close is `FRAT_NO_REFUTATION` and the LRAT file is not written.
///
/// If the close overlaps another call on the same writer, the close is `FRAT_MISUSE`, and the other call closes and
/// frees the writer when it ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_close(writer: *mut frat_writer) -> frat_status {
    // SAFETY: `writer` is an object.
    let Some(handle) = (unsafe { handle(writer) }) else { return FRAT_OK };
    handle.close(|writer| call(|| writer.close())).unwrap_or_else(refuse)
}
