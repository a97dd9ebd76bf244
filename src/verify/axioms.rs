//! Collecting the axioms that a refutation uses, with their notes, in a pass that goes backward.
//!
//! The *note* of an axiom is the comment directly before its `o` step. So the pass meets the note right after the
//! axiom. Axioms that no needed lemma cites are not stored, and so cost no memory.
//!
//! A propagator may give the same clause many times. All copies with one set of literals are one axiom, which has the
//! position of the first copy and the first of their notes. Copies after the last used one are not looked at.

use super::trimmed::UsedOriginal;
use crate::base::{Buf, HashIndex};
use crate::engine::set_hash;
use crate::proof::{Cnf, Step, sorted_set};

struct Axiom {
    /// The literals as they stand after the note, since a witness may refer to their order.
    lits: Buf<i32>,
    note: Buf<u8>,
    /// How many copies of any axiom the pass had met when it met the earliest copy of this axiom.
    copies_after: u64,
}

#[derive(Default)]
pub(super) struct UsedAxioms {
    axioms: Buf<Axiom>,
    /// The number of the axiom with each set of literals.
    by_content: HashIndex<u32>,
    copies: u64,
    /// The number of the axiom that the next step of the pass stands directly before, if there is one.
    awaiting_note: Option<usize>,
    /// The literals of the copy that awaits its note.
    last_copy: Buf<i32>,
}

impl UsedAxioms {
    /// Must be called for each `o` step of an axiom. If this copy `is_used`, returns the axiom's number among the
    /// stored axioms, counted from 0.
    pub fn take(&mut self, lits: &[i32], is_used: bool) -> Option<usize> {
        let set = sorted_set(lits);
        let is_same = |number: u32| *sorted_set(&self.axioms[number as usize].lits) == *set;
        let number = match self.by_content.find(set_hash(&set), is_same) {
            Some(number) => number as usize,
            None if !is_used => return None,
            None => {
                self.by_content.insert(set_hash(&set), self.axioms.len() as u32);
                self.axioms.push(Axiom { lits: lits.iter().copied().collect(), note: Buf::new(), copies_after: 0 });
                self.axioms.len() - 1
            }
        };
        (self.axioms[number].copies_after, self.awaiting_note) = (self.copies, Some(number));
        self.copies += 1;
        self.last_copy.assign(lits);
        is_used.then_some(number)
    }

    /// Must be called before each step of the pass.
    #[inline]
    pub fn look_for_note(&mut self, step: &Step) {
        if let Some(number) = self.awaiting_note.take()
            && let Some(note) = step.comment().filter(|text| !text.is_empty())
        {
            self.axioms[number].note.assign(note);
            self.axioms[number].lits.assign(&self.last_copy);
        }
    }

    /// Returns a copy of `cnf` with the axioms that are among the `used` originals, or `None` if no axiom is.
    ///
    /// Before the call, the index of a used axiom is its number from [`Self::take`] plus the length of `cnf`. After
    /// the call, it is an index into the returned formula.
    pub fn append_to(self, cnf: &Cnf, used: &mut [UsedOriginal]) -> Option<Cnf> {
        let number_of = |copy: &UsedOriginal| copy.cnf_index as usize - cnf.len();
        let mut copies: Buf<_> = used.iter_mut().filter(|used| used.cnf_index as usize >= cnf.len()).collect();
        if copies.is_empty() {
            return None;
        }
        copies.sort_unstable_by_key(|copy| std::cmp::Reverse(self.axioms[number_of(copy)].copies_after));
        let mut extended = cnf.without_axioms();
        for same_axiom in copies.chunk_by_mut(|one, other| one.cnf_index == other.cnf_index) {
            let number = number_of(same_axiom[0]);
            same_axiom.iter_mut().for_each(|copy| copy.cnf_index = extended.len() as u32);
            extended.push_axiom(&self.axioms[number].lits, &self.axioms[number].note);
        }
        Some(extended)
    }
}
