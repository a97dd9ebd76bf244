//! The writer's calls for a parallel solver.

use super::boundary::call;
use super::handle::Handle;
use super::pointers::null;
use super::status::frat_status;
use super::writer::{frat_writer, handle, step};
use crate::Writer;

/// Creates one more writer of the same proof as the writer `proof`, for another thread. Each writer is used by one
/// thread at a time, but all writers may log at once, and the caller needs no lock. If the caller's own synchronisation
/// orders two calls, the proof has them in that order. All writers share one space of ids, and any writer may cite any
/// live clause. A failure on one writer is sticky on all of them.
///
/// `frat_close` on the new writer ends only that writer's part, and its clauses stay live. Closing the first writer,
/// the one from `frat_open`, ends the proof. It is `FRAT_MISUSE` to do so while other writers are open.
///
/// Several threads may call this function on the same `proof` at once, but the first such call must not overlap a step
/// on `proof`. `*out` gets a writer even on failure. The caller owns that writer, and must close it in either case. If
/// `proof` is NULL, `*out` gets NULL and the result is `FRAT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_open_thread(proof: *mut frat_writer, out: *mut *mut frat_writer) -> frat_status {
    call(|| {
        // SAFETY: `proof` is an object; `out` is an out-parameter.
        let (proof, out) = unsafe { (handle(proof), out.as_mut().ok_or_else(|| null("out"))?) };
        *out = std::ptr::null_mut();
        let Some((opened, outcome)) = proof.map(Handle::open_thread) else { return Ok(()) };
        *out = opened.cast();
        outcome
    })
}

/// Logs that one more thread holds the live clause `id`, as when a thread imports a shared clause. The thread that
/// added the clause is its first holder, and the clause stays live until each holder has deleted or finalized it. If
/// the clause is not live, the writer fails with `FRAT_MALFORMED`.
///
/// The library only counts the holders, so the sender of a clause may call this on behalf of the receiver. A solver
/// without ids does not import: each thread adds its own copy of the clause, as in DRAT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_import(writer: *mut frat_writer, id: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.import(id)) }
}

/// Returns a fresh clause id. No other call of `frat_new_id` on any writer of this proof returns the same one.
///
/// The id is also larger than every id that was logged before the first `frat_open_thread` or `frat_import`. So log the
/// originals first, under their numbers in the CNF, and take the ids of all lemmas from this function.
///
/// Returns 0, which is no valid id, if `writer` is NULL or if this call overlaps another call on the same writer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_new_id(writer: *mut frat_writer) -> u64 {
    // SAFETY: `writer` is an object.
    unsafe { handle(writer) }.and_then(|handle| handle.with(Writer::new_id).ok()).unwrap_or(0)
}
