//! A run of steps in flat arrays. Readers decode files into batches, and steps pass between threads in batches.
//!
//! A step is appended by pushing its literals and numbers, and then calling [`Batch::end_step`]. Until that call the
//! step is *unfinished*, and can be dropped again.
//!
//! Invariant: in `lits` and in `numbers`, the data of a step begins where the data of the previous step ends.

mod packed;
mod parts;

pub(crate) use parts::{Kind, Parts};

use crate::base::{Buf, Result, catch};
use crate::proof::clause_id::ClauseId;
use crate::proof::place::Place;
use crate::proof::step::{Justification, Sink, Step};

/// The fields of a step that have a fixed size, and the offsets at which the step's lists end.
#[derive(Clone, Copy)]
struct Head {
    kind: Kind,
    /// How many of the step's last literals are its witness.
    witness_len: u32,
    /// See [`Parts::id`]. For a comment, this is its index in `comment_ends`.
    id: u64,
    place: u64,
    lits_end: u32,
    numbers_end: u32,
}

pub(crate) struct Batch {
    heads: Buf<Head>,
    /// Literals and witnesses. Whoever fills the batch appends here and then calls `end_step`.
    pub lits: Buf<i32>,
    /// Hints and lists of ids. They are appended in the same way as `lits`.
    pub numbers: Buf<i64>,
    /// The text of all comments, and where each of them ends in that text.
    text: Buf<u8>,
    comment_ends: Buf<i64>,
    /// Says whether the places of the steps are lines, bytes or calls. Only the variant matters, and not its number.
    pub place_kind: Place,
    /// How many bytes of the input were read when this batch was complete.
    pub progress: u64,
}

impl Default for Batch {
    fn default() -> Self {
        let (heads, lits, numbers, text, comment_ends) = Default::default();
        Self { heads, lits, numbers, text, comment_ends, place_kind: Place::NOWHERE, progress: 0 }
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
        self.comment_ends.clear();
        self.drop_unfinished_step();
    }

    /// Whether `step` and `more_numbers` further entries of `numbers` can be appended without allocating.
    #[inline(always)]
    pub fn has_room(&self, step: &Parts, more_numbers: usize) -> bool {
        self.heads.room() > 0
            && self.lits.room() >= step.lits.len() + step.witness.len()
            && self.numbers.room() >= step.numbers.len() + more_numbers
            && (step.kind != Kind::Comment || (self.text.room() >= step.text.len() && self.comment_ends.room() > 0))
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

    /// Finishes a step without a witness. The step's lists are whatever was appended since the previous step.
    #[inline]
    pub fn end_step(&mut self, kind: impl Into<Kind>, id: u64, place: u64) {
        self.end(kind.into(), id, 0, place);
    }

    #[inline]
    fn end(&mut self, kind: Kind, id: u64, witness_len: usize, place: u64) {
        if self.lits.len().max(self.numbers.len()) > 2 * Self::MAX_STEP {
            crate::base::exhausted(crate::base::Exhausted::Size("2^30 numbers in one step"));
        }
        let (lits_end, numbers_end) = (self.lits.len() as u32, self.numbers.len() as u32);
        self.heads.push(Head { kind, witness_len: witness_len as u32, id, place, lits_end, numbers_end });
    }

    /// The witness of the unfinished step. Files mark the start of a witness by repeating the lemma's first literal, so
    /// in `1 2 1 -3` the witness is `1 -3`. It is empty if the first literal does not repeat.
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
        self.end(Kind::of_lemma(Justification::of_written(witness)), id, witness.len(), place);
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

    #[inline(always)]
    pub fn push(&mut self, step: Step, place: u64) {
        self.push_parts(Parts::of(step), place);
    }

    #[inline(always)]
    pub fn push_parts(&mut self, Parts { kind, mut id, lits, witness, numbers, text }: Parts, place: u64) {
        self.lits.extend_from_slice(lits);
        if !witness.is_empty() || !numbers.is_empty() {
            self.lits.extend_from_slice(witness);
            self.numbers.extend_from_slice(numbers);
        }
        if kind == Kind::Comment {
            id = self.comment_ends.len() as u64;
            self.text.extend_from_slice(text);
            self.comment_ends.push(self.text.len() as i64);
        }
        self.end(kind, id, witness.len(), place);
    }

    #[inline(always)]
    pub fn step(&self, index: usize) -> Step<'_> {
        let (&Head { kind, witness_len, id, lits_end, numbers_end, .. }, start) =
            (&self.heads[index], self.start_of(index));
        let lits = &self.lits[start.0..lits_end as usize];
        let (lits, witness) = lits.split_at(lits.len() - witness_len as usize);
        let text = if kind == Kind::Comment { self.comment(id as usize) } else { &[] };
        Parts { kind, id, lits, witness, numbers: &self.numbers[start.1..numbers_end as usize], text }.step()
    }

    fn comment(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.comment_ends[before]);
        &self.text[start as usize..self.comment_ends[index] as usize]
    }

    /// The literals of a step, without its witness.
    #[inline]
    pub fn clause(&self, index: usize) -> &[i32] {
        let head = &self.heads[index];
        &self.lits[self.start_of(index).0..(head.lits_end - head.witness_len) as usize]
    }

    /// The literals of each step, without its witness.
    #[inline]
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[i32]> {
        (0..self.len()).map(|index| self.clause(index))
    }

    /// The id of the step at `index`. It is meaningless if that step has no id, or if there is no such step.
    #[inline]
    pub fn id_if_any(&self, index: usize) -> ClauseId {
        ClauseId(self.heads.get(index).map_or(0, |head| head.id))
    }

    pub fn lemma_ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> {
        self.heads
            .iter()
            .filter(|head| matches!(head.kind, Kind::Add | Kind::AddOnlyRup | Kind::AddSr | Kind::AddFromXors))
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

    /// Calls `work` with the index of each step. If `work` fails or runs out of memory, the error gets that step's
    /// place.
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
