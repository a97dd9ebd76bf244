//! Dropping repeated literals, since a repeated first literal would read as the start of a witness.

use crate::base::{Buf, IdMap};
use crate::proof::{Justification, Lemma};

#[derive(Default)]
pub(crate) struct Repeats {
    /// By the low 16 bits of a literal: the `serial` of the last clause that had a literal with those bits.
    seen_in: Buf<u16>,
    /// Counts the clauses, and wraps around.
    serial: u16,
    lits: Buf<i32>,
    witness: Buf<i32>,
}

fn distinct(numbers: impl Iterator<Item = i32>, into: &mut Buf<i32>) {
    let mut seen = IdMap::default();
    into.clear();
    numbers.filter(|&number| seen.insert(u64::from(number as u32), ())).for_each(|number| into.push(number));
}

impl Repeats {
    /// The lemma without repeats, and with its first literal at the front of its witness.
    #[inline]
    pub fn clean<'a>(&'a mut self, mut lemma: Lemma<'a>) -> Lemma<'a> {
        if self.may_repeat(lemma.lits) {
            distinct(lemma.lits.iter().copied(), &mut self.lits);
            lemma.lits = &self.lits;
        }
        match lemma.justification {
            Justification::None | Justification::OnlyRup | Justification::Substitution(_) | Justification::Xors => {}
            Justification::Witness(witness) => {
                distinct(lemma.lits.iter().take(1).chain(witness).copied(), &mut self.witness);
                lemma.justification = Justification::Witness(&self.witness);
            }
        }
        lemma
    }

    /// A quick test for repeated literals. It never misses a repeat, and only seldom reports a repeat that is not
    /// there.
    #[inline]
    pub fn may_repeat(&mut self, lits: &[i32]) -> bool {
        self.seen_in.pad(1 << 16, 0);
        self.serial = self.serial.wrapping_add(1);
        let (seen_in, serial) = (&mut self.seen_in[..1 << 16], self.serial);
        let mut was_seen = |lit: i32| std::mem::replace(&mut seen_in[usize::from(lit as u16)], serial) == serial;
        lits.iter().fold(false, |any, &lit| any | was_seen(lit))
    }
}
