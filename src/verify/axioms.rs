//! Collecting the axioms that a refutation uses, with their notes, in a pass that goes backward.
//!
//! The *note* of an axiom is the comment directly before its `o` step. So the pass meets the note right after the
//! axiom. Axioms that no needed lemma cites are not stored, and so cost no memory.

use super::trimmed::UsedOriginal;
use crate::base::{Buf, HashIndex};
use crate::engine::set_hash;
use crate::proof::{Cnf, Step, sorted_set};

#[derive(Default)]
pub(super) struct UsedAxioms {
    /// The axioms and their notes, in the reverse of the proof's order.
    reversed: Cnf,
    notes: Buf<Buf<u8>>,
    /// Whether the next step of the pass stands directly before the axiom that was pushed last.
    awaits_note: bool,
}

impl UsedAxioms {
    /// Stores an axiom, and returns its number among the stored axioms, counted from 0.
    pub fn push(&mut self, lits: &[i32]) -> usize {
        self.reversed.push(lits);
        self.notes.push(Buf::new());
        self.awaits_note = true;
        self.notes.len() - 1
    }

    /// Must be called before each step of the pass.
    #[inline]
    pub fn look_for_note(&mut self, step: &Step) {
        // Under the option `deletions=ignore`, a relocation may be put between the note and the axiom.
        if self.awaits_note && !matches!(step, Step::Relocate(_)) {
            self.awaits_note = false;
            self.notes.last_mut().expect("an axiom has been pushed").assign(step.comment().unwrap_or_default());
        }
    }

    /// Returns a copy of `cnf` with the axioms that are among the `used` originals, or `None` if no axiom is.
    ///
    /// Before the call, the index of a used axiom is its number from [`Self::push`] plus the length of `cnf`. After
    /// the call, it is an index into the returned formula. A propagator may give the same clause many times, so axioms
    /// with the same set of literals become one axiom, which has the first of their notes.
    pub fn append_to(mut self, cnf: &Cnf, used: &mut [UsedOriginal]) -> Option<Cnf> {
        let mut axioms: Buf<_> = used.iter_mut().filter(|used| used.cnf_index as usize >= cnf.len()).collect();
        if axioms.is_empty() {
            return None;
        }
        axioms.sort_unstable_by_key(|axiom| std::cmp::Reverse(axiom.cnf_index));
        // The numbers of the distinct axioms in the proof's order, and for each set of literals its position there.
        let (mut distinct, mut positions) = (Buf::<usize>::new(), HashIndex::<u32>::default());
        for axiom in axioms.iter_mut() {
            let number = axiom.cnf_index as usize - cnf.len();
            let lits = sorted_set(self.reversed.clause(number));
            let is_same = |position: u32| *sorted_set(self.reversed.clause(distinct[position as usize])) == *lits;
            let position = positions.find(set_hash(&lits), is_same).unwrap_or_else(|| {
                positions.insert(set_hash(&lits), distinct.len() as u32);
                distinct.len() as u32
            });
            match distinct.get(position as usize) {
                None => distinct.push(number),
                Some(&first) if self.notes[first].is_empty() => self.notes.swap(first, number),
                Some(_) => {}
            }
            axiom.cnf_index = cnf.len() as u32 + position;
        }
        let mut extended = cnf.without_axioms();
        distinct.iter().for_each(|&number| extended.push_axiom(self.reversed.clause(number), &self.notes[number]));
        Some(extended)
    }
}
