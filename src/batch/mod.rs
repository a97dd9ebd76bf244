//! A run of steps in flat arrays: what a reader decodes a block into, and what crosses threads.

mod packed;

use crate::error::{Place, Result};
use crate::guard::catch;
use crate::memory::Buf;
use crate::step::{ClauseId, Lemma, Sink, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Original,
    Add,
    Delete,
    Finalize,
    Relocate,
    Comment,
    Tag,
    Forget,
    Replace,
}

/// A step's data begins where that of the step before it ends.
#[derive(Clone, Copy)]
struct Head {
    kind: Kind,
    /// How many of its literals are the witness; for a comment, its length.
    tail: u32,
    /// The clause id or tag; for a comment, its offset in `text`.
    id: u64,
    place: u64,
    lits_end: u32,
    numbers_end: u32,
}

pub(crate) struct Batch {
    heads: Buf<Head>,
    /// Literals and witnesses. Whoever fills the batch appends here and then calls `seal`.
    pub lits: Buf<i32>,
    /// Hints and lists of ids, likewise.
    pub numbers: Buf<i64>,
    text: Buf<u8>,
    /// The unit that places are counted in.
    pub unit: Place,
    /// How many bytes of the input were read when this batch was complete.
    pub progress: u64,
}

impl Default for Batch {
    fn default() -> Self {
        let unit = Place::Step(0);
        Self { heads: Buf::new(), lits: Buf::new(), numbers: Buf::new(), text: Buf::new(), unit, progress: 0 }
    }
}

impl Batch {
    /// The most literals in one step, those of its witness included.
    pub const MAX_LITS: usize = (1 << 25) - 1;
    /// The most hints, relocated ids or bytes of comment in one step.
    pub const MAX_STEP: usize = 1 << 30;

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.heads) + size_of_val(&*self.lits) + size_of_val(&*self.numbers) + self.text.len()
    }

    pub fn clear(&mut self) {
        self.heads.clear();
        self.text.clear();
        self.drop_unsealed();
    }

    /// Whether a step of this size can be appended without allocating.
    #[inline]
    pub fn has_room(&self, lits: usize, numbers: usize) -> bool {
        self.heads.room() > 0 && self.lits.room() >= lits && self.numbers.room() >= numbers
    }

    pub fn has_room_for_comment(&self, text: &[u8]) -> bool {
        self.heads.room() > 0 && self.text.room() >= text.len()
    }

    #[inline]
    fn start_of(&self, index: usize) -> (usize, usize) {
        let before = self.heads.get(index.wrapping_sub(1));
        before.map_or((0, 0), |head| (head.lits_end as usize, head.numbers_end as usize))
    }

    pub fn drop_unsealed(&mut self) {
        let (lits, numbers) = self.start_of(self.len());
        self.lits.truncate(lits);
        self.numbers.truncate(numbers);
    }

    /// Makes a step of what was appended since the last one. Its last `witness` literals are a witness.
    #[inline]
    pub fn seal(&mut self, kind: Kind, id: u64, witness: usize, place: u64) {
        if self.lits.len().max(self.numbers.len()).max(witness) > 2 * Self::MAX_STEP {
            crate::memory::exhausted(crate::memory::Exhausted::Size("2^30 numbers in one step"));
        }
        let (lits_end, numbers_end) = (self.lits.len() as u32, self.numbers.len() as u32);
        self.heads.push(Head { kind, tail: witness as u32, id, place, lits_end, numbers_end });
    }

    /// Of the literals since the last step, those from where the first comes again. Files write a witness so.
    #[inline]
    pub fn unsealed_witness(&self) -> &[i32] {
        match &self.lits[self.start_of(self.len()).0..] {
            [first, rest @ ..] if rest.contains(first) => &rest[rest.iter().take_while(|&lit| lit != first).count()..],
            _ => &[],
        }
    }

    /// Seals a lemma whose witness, if any, begins where its first literal comes again.
    #[inline]
    pub fn seal_lemma(&mut self, id: u64, place: u64) {
        self.seal(Kind::Add, id, self.unsealed_witness().len(), place);
    }

    pub fn has_clauses(&self) -> bool {
        self.heads.iter().any(|head| head.kind != Kind::Comment)
    }

    pub fn push_comment(&mut self, text: &[u8], place: u64) {
        let offset = self.text.len() as u64;
        self.text.extend_from_slice(text);
        self.seal(Kind::Comment, offset, text.len(), place);
    }

    #[inline(always)]
    pub fn push(&mut self, step: Step, place: u64) {
        let of = Lemma::new;
        let (kind, Lemma { id, lits, witness, hints }) = match step {
            Step::Original(id, lits) => (Kind::Original, of(id, lits, &[])),
            Step::Add(lemma) => (Kind::Add, lemma),
            Step::Delete(id, lits) => (Kind::Delete, of(id, lits, &[])),
            Step::Finalize(id, lits) => (Kind::Finalize, of(id, lits, &[])),
            Step::Relocate(pairs) => (Kind::Relocate, of(ClauseId::NONE, &[], pairs.as_flattened())),
            Step::Comment(text) => return self.push_comment(text, place),
            Step::Tag(tag) => (Kind::Tag, of(ClauseId(tag), &[], &[])),
            Step::Forget(ids) => (Kind::Forget, of(ClauseId::NONE, &[], ids)),
            Step::Replace(lemma) => (Kind::Replace, lemma),
        };
        self.lits.extend_from_slice(lits);
        if !witness.is_empty() || !hints.is_empty() {
            self.lits.extend_from_slice(witness);
            self.numbers.extend_from_slice(hints);
        }
        self.seal(kind, id.0, witness.len(), place);
    }

    #[inline(always)]
    pub fn step(&self, index: usize) -> Step<'_> {
        let head = &self.heads[index];
        let start = self.start_of(index);
        let (id, lits) = (ClauseId(head.id), &self.lits[start.0..head.lits_end as usize]);
        let numbers = &self.numbers[start.1..head.numbers_end as usize];
        let lemma = || {
            let (lits, witness) = lits.split_at(lits.len() - head.tail as usize);
            Lemma { id, lits, witness, hints: numbers }
        };
        match head.kind {
            Kind::Original => Step::Original(id, lits),
            Kind::Add => Step::Add(lemma()),
            Kind::Delete => Step::Delete(id, lits),
            Kind::Finalize => Step::Finalize(id, lits),
            Kind::Relocate => Step::Relocate(numbers.as_chunks().0),
            Kind::Comment => Step::Comment(&self.text[head.id as usize..][..head.tail as usize]),
            Kind::Tag => Step::Tag(head.id),
            Kind::Forget => Step::Forget(numbers),
            Kind::Replace => Step::Replace(lemma()),
        }
    }

    /// The literals of a step, without its witness.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        let head = &self.heads[index];
        let witness = if head.kind == Kind::Comment { 0 } else { head.tail };
        &self.lits[self.start_of(index).0..(head.lits_end - witness) as usize]
    }

    pub fn lemma_ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> {
        self.heads.iter().filter(|head| head.kind == Kind::Add).map(|head| ClauseId(head.id))
    }

    #[inline]
    pub fn place(&self, index: usize) -> Place {
        self.unit.with(self.heads[index].place)
    }

    /// Hands each step to `sink`, and names the place of the one that fails.
    #[inline]
    pub fn feed(&self, sink: &mut impl Sink) -> Result<()> {
        self.each(|index| sink.take(self.step(index), self.place(index)))
    }

    /// Has `work` take each index, and names the place of the step at which it fails or runs out of memory.
    #[inline]
    pub fn each(&self, mut work: impl FnMut(usize) -> Result<()>) -> Result<()> {
        let mut index = 0;
        let outcome = catch(|| {
            while index < self.len() {
                work(index)?;
                index += 1;
            }
            Ok(())
        });
        outcome.map_err(|error| error.at(self.place(index)))
    }
}
