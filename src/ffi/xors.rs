//! The writer's calls for XOR reasoning.

use super::pointers::array;
use super::status::frat_status;
use super::writer::{frat_writer, step};

/// Logs an XOR of the formula, which is an `x` line of the CNF. An XOR says that an odd number of its literals are
/// true, so a variable that occurs twice cancels. XORs have their own space of ids: an XOR and a clause may have the
/// same id.
///
/// All XOR steps are `FRAT_MISUSE` on a writer that writes DRAT or LIDRUP, or that has the option `lrat`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_original(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.xor_original(id, array("lits", lits, n)?)) }
}

/// Logs an XOR that is the sum of live XORs. `xors` holds the ids of those XORs. The ids are optional: if they are left
/// out, Gaussian elimination finds them when the proof is checked.
///
/// `xors` may end with the negated ids of unit clauses, which are added to the sum and so cancel their variables. These
/// are not optional. A positive id after a negated id is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_add(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    xors: *const i64,
    n_xors: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `xors` is an array of `n_xors`.
    unsafe { step(writer, |writer| writer.xor_add(id, array("lits", lits, n)?, array("xors", xors, n_xors)?)) }
}

/// Logs an XOR that live clauses encode: each clause of the XOR's direct encoding must be live, or be subsumed by a
/// live clause. `clauses` holds the ids of those live clauses, and is optional. A negative id is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_from_clauses(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    clauses: *const i64,
    n_clauses: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `clauses` is an array of `n_clauses`.
    unsafe {
        step(writer, |writer| {
            writer.xor_from_clauses(id, array("lits", lits, n)?, array("clauses", clauses, n_clauses)?)
        })
    }
}

/// Logs a clause that follows from the sum of live XORs. `id` is a clause id. `xors` holds the ids of those XORs, and
/// is optional. A negative id is `FRAT_MISUSE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_from_xors(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
    xors: *const i64,
    n_xors: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`; `xors` is an array of `n_xors`.
    unsafe { step(writer, |writer| writer.add_from_xors(id, array("lits", lits, n)?, array("xors", xors, n_xors)?)) }
}

/// Deletes the live XOR `id`. `lits` may be any literals that state the same XOR, such as {-1, -2} for {1, 2}.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_delete(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.xor_delete(id, array("lits", lits, n)?)) }
}

/// Like `frat_finalize`, for an XOR that is still live at the end of the proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_finalize(
    writer: *mut frat_writer,
    id: u64,
    lits: *const i32,
    n: usize,
) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.xor_finalize(id, array("lits", lits, n)?)) }
}
