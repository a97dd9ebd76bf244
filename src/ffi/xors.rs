//! The writer's calls for XOR reasoning.

use super::pointers::array;
use super::status::frat_status;
use super::writer::{frat_writer, step};

/// Introduces an `x` line of the formula, which says that an odd number of its literals are true. A variable that
/// comes twice cancels. XORs have ids of their own, apart from those of clauses.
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

/// Adds an XOR that is the sum of the live `xors`. Without them, Gaussian elimination finds them later. After them
/// may come the negated ids of unit clauses, which cancel their variables.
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

/// Adds an XOR whose encoding the live `clauses` hold or subsume. They are optional.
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

/// Adds a clause that the sum of the live `xors` implies. They are optional. `id` is that of a clause.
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

/// Deletes an XOR. Any literals will do that say the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_xor_delete(writer: *mut frat_writer, id: u64, lits: *const i32, n: usize) -> frat_status {
    // SAFETY: `writer` is an object; `lits` is an array of `n`.
    unsafe { step(writer, |writer| writer.xor_delete(id, array("lits", lits, n)?)) }
}

/// Says that an XOR is live at the end of the proof. With the option `track`, closing does so.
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
