//! What `stat` finds beyond single counts: the course of a proof, the sizes of its lemmas, and what its core uses.

use crate::base::Buf;

/// The distributions that [`stat`](crate::stat) has measured.
///
/// A list of pairs is sorted by the first number of each pair, and leaves out the pairs whose second number would be 0.
/// The lists that are about the core are empty unless the proof is a refutation that `stat` could elaborate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The proof in the solver's order, cut into at most 256 stretches. All but the last have the same number of
    /// lemmas.
    pub timeline: Vec<Stretch>,
    /// A number of literals, and how many lemmas have so many.
    pub widths: Vec<(u64, u64)>,
    /// A number of hints, and how many lemmas have come with so many.
    pub hints: Vec<(u64, u64)>,
    /// Like `widths`, for the lemmas of the core.
    pub core_widths: Vec<(u64, u64)>,
    /// Like `hints`, for the lemmas of the core with the hints that they have in the LRAT.
    pub core_hints: Vec<(u64, u64)>,
    /// The number of a clause in the CNF, from 1, and how many hints of the core cite that clause.
    pub original_uses: Vec<(u64, u64)>,
    /// A variable, and in how many originals and lemmas of the core it occurs.
    pub variable_uses: Vec<(u64, u64)>,
}

/// Some consecutive lemmas of a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretch {
    /// How many lemmas the stretch has.
    pub lemmas: u64,
    /// How many of those lemmas the refutation uses.
    pub core_lemmas: u64,
    /// How many clauses are live once the last lemma of the stretch has been added.
    pub live: u64,
}

/// Counts how often each small number is seen.
#[derive(Default)]
pub(crate) struct Histogram(Buf<u64>);

impl Histogram {
    #[inline]
    pub fn count(&mut self, value: usize) {
        self.0.pad(value + 1, 0);
        self.0[value] += 1;
    }

    pub fn pairs(&self) -> Vec<(u64, u64)> {
        (0..).zip(self.0.iter().copied()).filter(|&(_, count)| count > 0).collect()
    }
}

/// Cuts a proof into stretches while it is read, without knowing how long the proof will be.
#[derive(Default)]
pub(crate) struct Timeline {
    stretches: Vec<Stretch>,
    /// A stretch is full when it has 2 to the power of this many lemmas.
    doublings: u32,
}

impl Timeline {
    const MOST_STRETCHES: usize = 256;

    /// Takes the next lemma. `live` counts the live clauses with that lemma.
    #[inline]
    pub fn add_lemma(&mut self, live: u64) {
        if self.stretches.last().is_none_or(|last| last.lemmas == 1 << self.doublings) {
            if self.stretches.len() == Self::MOST_STRETCHES {
                let join = |pair: &[Stretch]| Stretch { lemmas: pair[0].lemmas + pair[1].lemmas, ..pair[1] };
                (self.stretches, self.doublings) = (self.stretches.chunks(2).map(join).collect(), self.doublings + 1);
            }
            self.stretches.push(Stretch::default());
        }
        let last = self.stretches.last_mut().expect("a stretch has just been opened if there was none");
        (last.lemmas, last.live) = (last.lemmas + 1, live);
    }

    /// Counts the lemma at this position, from 0, as a part of the core. DRAT may leave out its empty clause, which
    /// then has a position after the last lemma and is not counted.
    pub fn add_to_core(&mut self, position: u64) {
        let offset = position % (1 << self.doublings);
        let stretch = self.stretches.get_mut((position >> self.doublings) as usize);
        stretch.filter(|stretch| offset < stretch.lemmas).into_iter().for_each(|stretch| stretch.core_lemmas += 1);
    }

    pub fn finish(self) -> Vec<Stretch> {
        self.stretches
    }
}
