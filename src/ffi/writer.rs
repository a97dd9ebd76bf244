//! The writer.

use std::ffi::{c_char, c_int};

use super::boundary::{call, quick_call, refuse};
use super::handle::Handle;
use super::options::{copy, frat_options};
use super::pointers::{array, null, optional_path, string};
use super::status::{FRAT_OK, frat_status};
use crate::{Options, Result, Writer};

/// Logs one proof. One thread at a time may use it, and `frat_open_thread` gives each other thread its own.
/// A forked child gets `FRAT_MISUSE`.
///
/// A call that overlaps another on the same writer, from a signal handler or a second thread, is
/// `FRAT_MISUSE`, and the proof keeps whole steps. The library allocates, so a handler should only
/// set a flag, which the solver reads between two calls. A handler that has interrupted a call on
/// one writer of a proof also gets `FRAT_MISUSE` from that proof's other writers.
///
/// Its first failure is sticky: all later calls return it again, so it is enough to look at the
/// result of closing. A NULL writer makes every step, `frat_flush` and `frat_close` return
/// `FRAT_OK` and do nothing.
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

/// A pointer to the opaque `frat_writer` is one to a `Handle`.
///
/// # Safety
/// `writer` is NULL or an object.
#[inline]
pub(super) unsafe fn handle<'a>(writer: *mut frat_writer) -> Option<&'a Handle> {
    // SAFETY: it is NULL or came from `open`, which cast it from a handle.
    unsafe { writer.cast::<Handle>().as_ref() }
}

/// Runs `work` on the writer, unless that is NULL or in use.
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

/// Runs a step. A bad pointer is the writer's failure too.
///
/// # Safety
/// `writer` is NULL or an object.
#[inline]
pub(super) unsafe fn step(writer: *mut frat_writer, work: impl FnOnce(&mut Writer) -> Result<()>) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { with_writer(writer, |writer| work(writer).or_else(|error| writer.refuse(error))) }
}

/// Starts a proof that streams into `path`, compressed if that ends in ".zst". A NULL `path` means
/// a private temporary file, for `frat_close_and_elaborate`.
///
/// `*out` gets a writer even on failure. It carries that failure, and must be closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_open(
    path: *const c_char,
    options: *const frat_options,
    out: *mut *mut frat_writer,
) -> frat_status {
    // SAFETY: `options` is an object; `path` is a string; `out` is an out-parameter.
    unsafe { open(out, options, |options| Writer::open(optional_path(path), options)) }
}

/// Like `frat_open`, into a duplicate of `fd`, such as a pipe. `fd` stays the caller's to close.
/// It is written from its position on. Of a file, `frat_close_and_elaborate` reads only what this writer wrote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_open_fd(
    fd: c_int,
    options: *const frat_options,
    out: *mut *mut frat_writer,
) -> frat_status {
    // SAFETY: `options` is an object; `out` is an out-parameter.
    unsafe { open(out, options, |options| Writer::open_fd(fd, options)) }
}

/// Introduces a clause of the formula, under an id that no live clause has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_original(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.original(id, array("lits", lits, n)?)) }
}

/// Adds a lemma, without its repeated literals. The hints are optional: the ids of the clauses that
/// become unit when the lemma is falsified, in order, and then of the conflict. For RAT on
/// `lits[0]`, a negated id opens the hints for that candidate.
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

/// Adds a PR lemma. The witness must hold `lits[0]`, which is put first in it.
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

/// Adds an SR lemma. Its substitution makes the `witness` true, and maps literals: the array holds from, to, from, to
/// and so on. The witness must hold `lits[0]`, unless a pair maps that. The hints are optional, and as for RAT. The
/// negated `id` opens those for the lemma itself.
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

/// Replaces a live clause by a lemma, under the same id. The hints may name the old clause.
/// Needs the option `track`.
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

/// Deletes a clause, whose id is then free. Its literals may come in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.delete(id, array("lits", lits, n)?)) }
}

/// Deletes a clause by its id alone. Needs the option `track`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete_id(writer: *mut frat_writer, id: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.delete_id(id)) }
}

/// Gives clauses new ids. The array holds from, to, from, to and so on. All pairs move at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_reloc(
    writer: *mut frat_writer,
    from_to_pairs: *const u64,
    n_pairs: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `from_to_pairs` is an array of `2 * n_pairs`.
    unsafe { step(writer, |writer| writer.reloc(array("from_to_pairs", from_to_pairs.cast(), n_pairs)?)) }
}

/// Says that one clause is live at the end of the proof; this does not close it. With the option
/// `track`, closing does so for every clause that is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_finalize(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.finalize(id, array("lits", lits, n)?)) }
}

/// For a solver without ids: introduces a clause of the formula. The option `cnf` does so for a
/// whole file. The `_lits` calls cannot be mixed with calls that take ids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_original_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.original_lits(array("lits", lits, n)?)) }
}

/// For a solver without ids: adds a lemma.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.add_lits(array("lits", lits, n)?)) }
}

/// For a solver without ids: adds a lemma with hints, in the order of `frat_add`. Each is the `frat_clause_key` of
/// a live clause, which the writer's thread turns into its id. A key that names none is dropped.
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

/// The key of the clause with these literals, in any order and without repeats. It is the sum, modulo 2^32, of the
/// keys of the single literals, so a solver can keep those in a table. Keys may differ between releases. It cannot
/// fail: a bad array has the key 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_clause_key(lits: *const i32, n: usize) -> u32 {
    // SAFETY: `lits` is an array of `n`.
    unsafe { array("lits", lits, n) }.map_or(0, crate::clause_key)
}

/// For a solver without ids: deletes a clause. As in DRAT, units, reasons and absent clauses are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete_lits(writer: *mut frat_writer, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.delete_lits(array("lits", lits, n)?)) }
}

/// Writes a comment, which must not hold a line break. It also tags the lemmas up to the next comment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_comment(writer: *mut frat_writer, text: *const c_char) -> frat_status {
    // SAFETY: `writer` is an object; `text` is a string.
    unsafe { step(writer, |writer| writer.comment(string("text", text)?.as_encoded_bytes())) }
}

/// Tags the next lemma, so that `frat_stat` and the option `rank` can tell where hints would pay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_tag(writer: *mut frat_writer, tag: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.tag(tag)) }
}

/// Waits until every step so far is handed to the operating system, and checked if `check` is on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_flush(writer: *mut frat_writer) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, Writer::flush) }
}

/// Ends the proof, always frees the writer, and returns its first failure. `FRAT_OK` is no verdict:
/// `frat_close_and_elaborate` gives that. With the option `lrat`, a proof without an empty clause
/// is `FRAT_NO_REFUTATION`, and that file is not written. `FRAT_OK` says that a file is on disk.
///
/// If it overlaps another call on this writer it is `FRAT_MISUSE`, and that call closes the writer when it ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_close(writer: *mut frat_writer) -> frat_status {
    // SAFETY: `writer` is an object.
    let Some(handle) = (unsafe { handle(writer) }) else { return FRAT_OK };
    handle.close(|writer| call(|| writer.close())).unwrap_or_else(refuse)
}
