//! Many clauses in one call, for languages in which each call into C is expensive.

use super::pointers::array;
use super::status::frat_status;
use super::writer::{frat_writer, step};
use crate::{Error, Result, Writer};

/// `n` lists, one after another in one array. Either `sizes` gives their lengths, or each list ends in a 0.
struct Lists<'a, T> {
    rest: &'a [T],
    sizes: Option<std::slice::Iter<'a, u32>>,
}

impl<'a, T: Default + PartialEq> Lists<'a, T> {
    /// Refuses an array that is not exactly `n` lists, before any of them is logged.
    ///
    /// # Safety
    /// `start` is NULL or an array of `len` elements, and `sizes` is NULL or one of `n`.
    unsafe fn new(name: &'static str, n: usize, (start, len, sizes): (*const T, usize, *const u32)) -> Result<Self> {
        // SAFETY: `start` is an array of `len` elements, and `sizes` one of `n`.
        let (rest, sizes) =
            unsafe { (array(name, start, len)?, (!sizes.is_null()).then(|| array("sizes", sizes, n)).transpose()?) };
        let zero = T::default();
        let fits = match sizes {
            Some(sizes) => sizes.iter().map(|&size| u64::from(size)).sum::<u64>() == len as u64,
            None => {
                rest.iter().filter(|&number| *number == zero).count() == n
                    && rest.last().is_none_or(|last| *last == zero)
            }
        };
        let lists = Self { rest, sizes: sizes.map(<[u32]>::iter) };
        if fits { Ok(lists) } else { Err(Error::misuse(format!("`{name}` does not hold exactly {n} lists"))) }
    }

    /// As many empty lists as are asked for.
    fn all_empty() -> Self {
        Self { rest: &[], sizes: None }
    }

    fn next(&mut self) -> &'a [T] {
        let size = self.sizes.as_mut().and_then(Iterator::next).map(|&size| size as usize);
        let len = size.or_else(|| self.rest.iter().position(|number| *number == T::default())).unwrap_or(0);
        let list = &self.rest[..len];
        self.rest = self.rest.get(len + usize::from(size.is_none())..).unwrap_or_default();
        list
    }
}

/// Calls `log` for each of the `n` clauses, with the clause's id unless `ids` is NULL.
///
/// # Safety
/// `ids` is NULL or an array of `n` elements, and `lits` is as [`Lists::new`] needs it.
unsafe fn each(
    writer: &mut Writer,
    (n, ids): (usize, *const u64),
    lits: (*const i32, usize, *const u32),
    mut log: impl FnMut(&mut Writer, Option<u64>, &[i32]) -> Result<()>,
) -> Result<()> {
    // SAFETY: `ids` is an array of `n` elements, and `lits` holds two arrays with their lengths.
    let (ids, mut clauses) =
        unsafe { ((!ids.is_null()).then(|| array("ids", ids, n)).transpose()?, Lists::new("lits", n, lits)?) };
    writer.status()?;
    (0..n).try_for_each(|index| log(writer, ids.map(|ids| ids[index]), clauses.next()))
}

/// Calls `frat_original` for each of `n` clauses, and stops at the first failure.
///
/// `lits` holds the clauses one after another, and has `n_lits` numbers in all. `sizes` holds the `n` lengths of the
/// clauses. If `sizes` is NULL, each clause ends in a 0 instead, and `n_lits` counts those zeros too. If `lits` does
/// not hold exactly `n` clauses, the call is `FRAT_MISUSE` and logs nothing.
///
/// `ids` holds the `n` ids. If `ids` is NULL, the clauses are logged as by `frat_original_lits`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_original_batch(
    writer: *mut frat_writer,
    n: usize,
    ids: *const u64,
    lits: *const i32,
    n_lits: usize,
    sizes: *const u32,
) -> frat_status {
    let log = |writer: &mut Writer, id, lits: &[i32]| match id {
        Some(id) => writer.original(id, lits),
        None => writer.original_lits(lits),
    };
    // SAFETY: `writer` is an object; `ids` and `sizes` are arrays of `n`; `lits` is an array of `n_lits`.
    unsafe { step(writer, |writer| each(writer, (n, ids), (lits, n_lits, sizes), log)) }
}

/// Calls `frat_add` for each of `n` lemmas, which are laid out as for `frat_original_batch`. `hints`, `n_hints` and
/// `hint_sizes` hold one list of hints for each lemma, in the same layout. To give no hints at all, pass NULL, 0 and
/// NULL. If `ids` is NULL, the lemmas are logged as by `frat_add_lits`, and the hints are not used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_add_batch(
    writer: *mut frat_writer,
    n: usize,
    ids: *const u64,
    lits: *const i32,
    n_lits: usize,
    sizes: *const u32,
    hints: *const i64,
    n_hints: usize,
    hint_sizes: *const u32,
) -> frat_status {
    // SAFETY: `writer` is an object; `ids`, `sizes` and `hint_sizes` are arrays of `n`; `lits` is an array of
    // `n_lits`; `hints` is an array of `n_hints`.
    unsafe {
        step(writer, |writer| {
            let has_hints = n_hints > 0 || !hint_sizes.is_null();
            let mut hints =
                if has_hints { Lists::new("hints", n, (hints, n_hints, hint_sizes))? } else { Lists::all_empty() };
            each(writer, (n, ids), (lits, n_lits, sizes), |writer, id, lits| match id {
                Some(id) => writer.add(id, lits, hints.next()),
                None => writer.add_lits(lits),
            })
        })
    }
}

/// Calls `frat_delete` for each of `n` clauses, which are laid out as for `frat_original_batch`. If `ids` is NULL, the
/// clauses are deleted as by `frat_delete_lits`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_delete_batch(
    writer: *mut frat_writer,
    n: usize,
    ids: *const u64,
    lits: *const i32,
    n_lits: usize,
    sizes: *const u32,
) -> frat_status {
    let log = |writer: &mut Writer, id, lits: &[i32]| match id {
        Some(id) => writer.delete(id, lits),
        None => writer.delete_lits(lits),
    };
    // SAFETY: `writer` is an object; `ids` and `sizes` are arrays of `n`; `lits` is an array of `n_lits`.
    unsafe { step(writer, |writer| each(writer, (n, ids), (lits, n_lits, sizes), log)) }
}

/// Calls `frat_finalize` for each of `n` clauses, which are laid out as for `frat_original_batch`. Here `ids` must not
/// be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frat_finalize_batch(
    writer: *mut frat_writer,
    n: usize,
    ids: *const u64,
    lits: *const i32,
    n_lits: usize,
    sizes: *const u32,
) -> frat_status {
    let log = |writer: &mut Writer, id: Option<u64>, lits: &[i32]| {
        writer.finalize(id.ok_or_else(|| super::pointers::null("ids"))?, lits)
    };
    // SAFETY: `writer` is an object; `ids` and `sizes` are arrays of `n`; `lits` is an array of `n_lits`.
    unsafe { step(writer, |writer| each(writer, (n, ids), (lits, n_lits, sizes), log)) }
}
