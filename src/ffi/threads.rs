//! The writer's calls for a parallel solver.

use super::boundary::call;
use super::handle::Handle;
use super::pointers::null;
use super::status::frat_status;
use super::writer::{frat_writer, handle, step};
use crate::Writer;

/// Opens one more writer of the same proof. Each writer is used by one thread at a time, and all of them at once,
/// with no lock in the caller. If the caller's own synchronisation orders two calls, the proof has them in that order.
/// Ids are shared, and any writer may cite any live clause. A failure on one writer is sticky on all.
///
/// `frat_close` on the new writer ends its part, and its clauses stay live. The first writer ends the proof, and
/// closing it before the others is `FRAT_MISUSE`.
///
/// Threads may call this on one `proof` at once. The first such call must not overlap a step on `proof`. `*out` gets a
/// writer even on failure, which must be closed. For a NULL `proof` it gets NULL.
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

/// Says that one more holder has this live clause. It stays live until each holder has deleted or finalized it.
/// Holders are only counted, so a thread may import a clause on behalf of the one that it sends it to. Calls without
/// ids need no import: each holder adds a copy, as in DRAT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_import(writer: *mut frat_writer, id: u64) -> frat_status {
    // SAFETY: `writer` is an object.
    unsafe { step(writer, |writer| writer.import(id)) }
}

/// An id that this call has given to no writer of the proof. It is above all ids that were logged before the first
/// `frat_open_thread`, so the originals can have their numbers in the CNF. For a NULL writer it is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_new_id(writer: *mut frat_writer) -> u64 {
    // SAFETY: `writer` is an object.
    unsafe { handle(writer) }.and_then(|handle| handle.with(Writer::new_id).ok()).unwrap_or(0)
}
