//! A formula as it was read, clause by clause.
//!
//! Invariant: the clauses are stored as the file has them, in the same order and with any duplicate clauses and
//! repeated literals, since LRAT names a clause by its position.
//!
//! An *axiom* is a clause that the user vouches for, and that the user's CNF lacks. LRAT numbers the axioms after the
//! clauses of the CNF, so a formula with axioms has them as its last clauses.

use std::ops::Range;

use super::step::{Step, XorKind};
use crate::base::{Buf, Error, Exhausted, Result, exhausted};

/// The literals in ascending order and without repeats, so that two clauses can be compared as sets.
pub(crate) fn sorted_set(lits: &[i32]) -> Buf<i32> {
    let mut set: Buf<i32> = lits.iter().copied().collect();
    set.sort_and_dedup();
    set
}

/// The offsets at which lists end. They are 64-bit numbers, but they ascend, so storing the low 32 bits of each offset
/// and the few indices at which the high bits change is enough.
#[derive(Default)]
struct Ends {
    low: Buf<u32>,
    /// The index of the first number that reaches each multiple of 2^32.
    carries: Buf<usize>,
}

impl Ends {
    #[inline]
    fn push(&mut self, end: u64) {
        self.carries.pad((end >> 32) as usize, self.low.len());
        self.low.push(end as u32);
    }

    #[inline]
    fn get(&self, index: usize) -> u64 {
        (self.carries.partition_point(|&first| first <= index) as u64) << 32 | u64::from(self.low[index])
    }
}

#[derive(Default)]
struct Lists {
    lits: Buf<i32>,
    ends: Ends,
}

impl Lists {
    fn len(&self) -> usize {
        self.ends.low.len()
    }

    fn push(&mut self, list: &[i32]) {
        if self.len() == i32::MAX as usize {
            exhausted(Exhausted::Size("2^31-1 clauses or XORs in a CNF"));
        }
        self.lits.extend_from_slice(list);
        self.ends.push(self.lits.len() as u64);
    }

    #[inline]
    fn get(&self, index: usize) -> &[i32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends.get(before));
        &self.lits[start as usize..self.ends.get(index) as usize]
    }
}

/// A sign that a CNF file lacks some clauses of the intended formula, for example because the file is truncated.
///
/// A refutation of the remaining clauses still refutes the intended formula. But a model of the remaining clauses may
/// falsify a lost clause, so no model is accepted against such a file.
#[derive(Clone)]
pub(crate) struct Loss {
    /// Names the file, and says why clauses seem to be missing.
    pub error: Error,
    /// Whether the only sign is a header that promises more clauses. The user may know that the header is just wrong.
    pub is_in_header_only: bool,
}

impl Loss {
    /// The loss of a file that has `found` clauses, if its header has `promised` more.
    pub fn of_count(file: &str, promised: u64, found: u64) -> Option<Self> {
        let cause = || format!("the header promises {promised} clauses, but the file has only {found}, and may be cut");
        (found < promised).then(|| Self { error: Error::malformed(cause()).in_file(file), is_in_header_only: true })
    }

    /// Fails unless the option `relaxed` excuses the loss.
    pub fn allow_models(&self, is_relaxed: bool) -> Result<()> {
        let error = self.error.clone().note("a model could falsify a clause that was lost");
        match (self.is_in_header_only, is_relaxed) {
            (true, true) => Ok(()),
            (true, false) => Err(error.note("if the header is just wrong, set the option `relaxed`")),
            (false, _) => Err(error),
        }
    }
}

/// What a bundle says of the file that a formula was read from.
#[derive(Clone, PartialEq)]
pub(crate) struct InputFile {
    /// The name without its folders, which mean nothing to a reader of the bundle and may be private. It is `None`
    /// if the caller has handed over the formula as data.
    pub name: Option<String>,
    /// In hexadecimal. It is that of the stored bytes, before any decompression.
    pub sha256: String,
}

#[derive(Default)]
pub(crate) struct Cnf {
    clauses: Lists,
    /// The `x` lines. They are not counted when the clauses are numbered.
    xors: Lists,
    /// The number of variables: the header's count, or the largest variable that occurs if that is larger.
    pub variables: u32,
    pub loss: Option<Loss>,
    /// Names the file and the first thing in it that cake_lpr refuses, if there is any.
    pub untidiness: Option<Error>,
    /// The file that the formula was read from, for a bundle. `None` unless the reader was asked to hash that file.
    pub file: Option<InputFile>,
    /// The note of each axiom, which is empty if the axiom has none.
    notes: Buf<Buf<u8>>,
}

impl PartialEq for Cnf {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.clauses().eq(other.clauses()) && self.xors().eq(other.xors()))
    }
}

impl Cnf {
    /// How many clauses it has.
    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    /// Fails if the file may have lost clauses. Every check of a model against a CNF must ask this first.
    pub fn allow_models(&self, is_relaxed: bool) -> Result<()> {
        self.loss.as_ref().map_or(Ok(()), |loss| loss.allow_models(is_relaxed))
    }

    pub fn push(&mut self, clause: &[i32]) {
        debug_assert!(self.notes.is_empty(), "the axioms are the last clauses");
        self.cover_variables(clause);
        self.clauses.push(clause);
    }

    pub fn push_axiom(&mut self, clause: &[i32], note: &[u8]) {
        self.cover_variables(clause);
        self.clauses.push(clause);
        self.notes.push(note.iter().copied().collect());
    }

    /// The indices of the clauses that are axioms.
    #[inline]
    pub fn axioms(&self) -> Range<usize> {
        self.len() - self.notes.len()..self.len()
    }

    /// The note of the clause at `index`, if that clause is an axiom with a note.
    pub fn note(&self, index: usize) -> Option<&[u8]> {
        let note = &self.notes[index.checked_sub(self.axioms().start)?];
        (!note.is_empty()).then_some(note)
    }

    /// A copy of the formula without its axioms.
    pub fn without_axioms(&self) -> Self {
        Self { loss: self.loss.clone(), ..self.part(0..self.axioms().start, 0..self.xors.len()) }
    }

    pub fn push_xor(&mut self, xor: &[i32]) {
        self.cover_variables(xor);
        self.xors.push(xor);
    }

    /// Adds the clause or the XOR of an `o` step, and passes over any other step.
    pub fn push_if_original(&mut self, step: Step) {
        if let Some(lits) = step.original() {
            self.push(lits);
        } else if let Some(xor) = step.xor().filter(|xor| xor.kind == XorKind::Original) {
            self.push_xor(xor.lits);
        }
    }

    fn cover_variables(&mut self, lits: &[i32]) {
        self.variables = lits.iter().fold(self.variables, |most, lit| most.max(lit.unsigned_abs()));
    }

    /// The clause whose LRAT id is `index + 1`.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        self.clauses.get(index)
    }

    pub fn xor(&self, index: usize) -> &[i32] {
        self.xors.get(index)
    }

    pub fn xors(&self) -> impl DoubleEndedIterator<Item = &[i32]> + ExactSizeIterator + Clone {
        (0..self.xors.len()).map(|index| self.xor(index))
    }

    /// The formula of the clauses and XORs at these indices, over the same variables.
    pub fn part(&self, clauses: impl Iterator<Item = usize>, xors: impl Iterator<Item = usize>) -> Self {
        let mut part = Self { variables: self.variables, ..Self::default() };
        clauses.for_each(|index| part.push(self.clause(index)));
        xors.for_each(|index| part.push_xor(self.xor(index)));
        part
    }

    pub fn clauses(&self) -> impl DoubleEndedIterator<Item = &[i32]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.clause(index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_keep_their_high_bits() {
        let (numbers, mut ends) = ([0, 7, (1 << 32) - 1, 1 << 32, 1 << 32, (3 << 32) + 5], Ends::default());
        numbers.iter().for_each(|&end| ends.push(end));
        assert_eq!(std::array::from_fn(|index| ends.get(index)), numbers);
    }
}
