//! A run of steps in flat arrays: what a reader decodes a block into, and what crosses threads.
//!
//! A step is appended by pushing its numbers and then calling [`Batch::end_step`]. Until then it is
//! *unfinished*, and can be dropped again.
//!
//! Invariant: the data of a step begins where that of the step before it ends.

mod packed;
mod parts;

pub(crate) use parts::{Kind, Parts};

use crate::base::{Buf, Result, catch};
use crate::proof::clause_id::ClauseId;
use crate::proof::place::Place;
use crate::proof::step::{Answer, Justification, Sink, Step, XorKind};

/// All of a step but its lists.
#[derive(Clone, Copy)]
struct Head {
    kind: Kind,
    /// See [`Parts::tail`].
    tail: u32,
    /// The clause id or tag; for a comment, its offset in `text`.
    id: u64,
    place: u64,
    lits_end: u32,
    numbers_end: u32,
}

pub(crate) struct Batch {
    heads: Buf<Head>,
    /// Literals and witnesses. Whoever fills the batch appends here and then calls `end_step`.
    pub lits: Buf<i32>,
    /// Hints and lists of ids, likewise.
    pub numbers: Buf<i64>,
    text: Buf<u8>,
    /// Whether the places of its steps are lines, bytes or calls. The number in it is not used.
    pub place_kind: Place,
    /// How many bytes of the input were read when this batch was complete.
    pub progress: u64,
}

/// A batch keeps a witness or substitution as the last of a lemma's literals.
#[inline]
fn kind_of(justification: Justification) -> Kind {
    match justification {
        Justification::None | Justification::Witness(_) => Kind::Add,
        Justification::Substitution(_) => Kind::AddSr,
        Justification::Xors => Kind::AddFromXors,
    }
}

impl Default for Batch {
    fn default() -> Self {
        let place_kind = Place::NOWHERE;
        Self { heads: Buf::new(), lits: Buf::new(), numbers: Buf::new(), text: Buf::new(), place_kind, progress: 0 }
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
        self.drop_unfinished_step();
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

    pub fn drop_unfinished_step(&mut self) {
        let (lits, numbers) = self.start_of(self.len());
        self.lits.truncate(lits);
        self.numbers.truncate(numbers);
    }

    /// Makes a step of what was appended since the last one. Its last `witness` literals are a witness.
    #[inline]
    pub fn end_step(&mut self, kind: Kind, id: u64, witness: usize, place: u64) {
        if self.lits.len().max(self.numbers.len()).max(witness) > 2 * Self::MAX_STEP {
            crate::base::exhausted(crate::base::Exhausted::Size("2^30 numbers in one step"));
        }
        let (lits_end, numbers_end) = (self.lits.len() as u32, self.numbers.len() as u32);
        self.heads.push(Head { kind, tail: witness as u32, id, place, lits_end, numbers_end });
    }

    /// Of the literals since the last step, those from where the first comes again. Files write a witness so.
    #[inline]
    fn unfinished_witness(&self) -> &[i32] {
        match &self.lits[self.start_of(self.len()).0..] {
            [first, rest @ ..] if rest.contains(first) => &rest[rest.iter().take_while(|&lit| lit != first).count()..],
            _ => &[],
        }
    }

    /// Ends a lemma whose witness, if any, begins where its first literal comes again.
    #[inline]
    pub fn end_lemma(&mut self, id: u64, place: u64) {
        let witness = self.unfinished_witness();
        self.end_step(kind_of(Justification::of_written(witness)), id, witness.len(), place);
    }

    pub fn end_xor(&mut self, kind: XorKind, id: u64, place: u64) {
        self.end_step(Kind::Xor, id, kind as usize, place);
    }

    pub fn steps_without_comments(&self) -> impl Iterator<Item = (Step<'_>, Place)> {
        let indices = (0..self.len()).filter(|&index| self.heads[index].kind != Kind::Comment);
        indices.map(|index| (self.step(index), self.place(index)))
    }

    pub fn has_line_feed_in_comment(&self) -> bool {
        self.text.contains(&b'\n')
    }

    /// Whether any lemma is an SR step.
    pub fn has_substitution(&self) -> bool {
        self.heads.iter().fold(false, |any, head| any | (head.kind == Kind::AddSr))
    }

    pub fn push_comment(&mut self, text: &[u8], place: u64) {
        let offset = self.text.len() as u64;
        self.text.extend_from_slice(text);
        self.end_step(Kind::Comment, offset, text.len(), place);
    }

    #[inline(always)]
    pub fn push(&mut self, step: Step, place: u64) {
        const NO_LITS: &[i32] = &[];
        const NO_NUMBERS: &[i64] = &[];
        let (kind, id, lits, witness, numbers) = match step {
            Step::Original(id, lits) => (Kind::Original, id.0, lits, NO_LITS, NO_NUMBERS),
            Step::Add(lemma) => {
                (kind_of(lemma.justification), lemma.id.0, lemma.lits, lemma.justification.written_lits(), lemma.hints)
            }
            Step::Delete(id, lits) => (Kind::Delete, id.0, lits, NO_LITS, NO_NUMBERS),
            Step::Finalize(id, lits) => (Kind::Finalize, id.0, lits, NO_LITS, NO_NUMBERS),
            Step::Relocate(pairs) => (Kind::Relocate, 0, NO_LITS, NO_LITS, pairs.as_flattened()),
            Step::Comment(text) => return self.push_comment(text, place),
            Step::Tag(tag) => (Kind::Tag, tag, NO_LITS, NO_LITS, NO_NUMBERS),
            Step::DeleteIds(ids) => (Kind::DeleteIds, 0, NO_LITS, NO_LITS, ids),
            Step::Replace(lemma) => {
                (Kind::Replace, lemma.id.0, lemma.lits, lemma.justification.written_lits(), lemma.hints)
            }
            Step::Query(assumptions) => (Kind::Query, 0, assumptions, NO_LITS, NO_NUMBERS),
            Step::Answer(Answer::Satisfiable { model }) => (Kind::Satisfiable, 0, model, NO_LITS, NO_NUMBERS),
            Step::Answer(Answer::Unsatisfiable { failed, hints }) => (Kind::Unsatisfiable, 0, failed, NO_LITS, hints),
            Step::Answer(Answer::Unknown) => (Kind::Unknown, 0, NO_LITS, NO_LITS, NO_NUMBERS),
            Step::Weaken(ids) => (Kind::Weaken, 0, NO_LITS, NO_LITS, ids),
            Step::Restore(ids) => (Kind::Restore, 0, NO_LITS, NO_LITS, ids),
            Step::Xor(xor) => {
                self.lits.extend_from_slice(xor.lits);
                self.numbers.extend_from_slice(xor.hints);
                return self.end_xor(xor.kind, xor.id.0, place);
            }
        };
        self.lits.extend_from_slice(lits);
        if !witness.is_empty() || !numbers.is_empty() {
            self.lits.extend_from_slice(witness);
            self.numbers.extend_from_slice(numbers);
        }
        self.end_step(kind, id, witness.len(), place);
    }

    #[inline(always)]
    pub fn step(&self, index: usize) -> Step<'_> {
        self.parts(index).step()
    }

    #[inline(always)]
    pub fn parts(&self, index: usize) -> Parts<'_> {
        let (&Head { kind, tail, id, lits_end, numbers_end, .. }, start) = (&self.heads[index], self.start_of(index));
        let text = if kind == Kind::Comment { &self.text[id as usize..][..tail as usize] } else { &[] };
        Parts {
            kind,
            tail,
            id,
            lits: &self.lits[start.0..lits_end as usize],
            numbers: &self.numbers[start.1..numbers_end as usize],
            text,
        }
    }

    /// The literals of a step, without its witness.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        let head = &self.heads[index];
        let witness = if matches!(head.kind, Kind::Comment | Kind::Xor) { 0 } else { head.tail };
        &self.lits[self.start_of(index).0..(head.lits_end - witness) as usize]
    }

    pub fn lemma_ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> {
        self.heads
            .iter()
            .filter(|head| matches!(head.kind, Kind::Add | Kind::AddSr | Kind::AddFromXors))
            .map(|head| ClauseId(head.id))
    }

    #[inline]
    pub fn place(&self, index: usize) -> Place {
        self.place_kind.with(self.heads[index].place)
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
