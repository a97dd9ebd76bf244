//! One step as flat arrays, which is how batches and the queues of a solver's threads hold it.

use crate::proof::clause_id::ClauseId;
use crate::proof::step::{Answer, Justification, Lemma, Step, XorKind, XorStep};

/// The variants of [`Step`], without their data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Original,
    Add,
    Delete,
    Finalize,
    Relocate,
    Comment,
    Tag,
    DeleteIds,
    Replace,
    Query,
    Satisfiable,
    Unsatisfiable,
    Unknown,
    Weaken,
    Restore,
    /// A lemma whose witness is a substitution.
    AddSr,
    AddFromXors,
    Xor,
}

impl Kind {
    /// In the order of their numbers.
    pub const ALL: [Self; 18] = {
        use Kind::*;
        [
            Original,
            Add,
            Delete,
            Finalize,
            Relocate,
            Comment,
            Tag,
            DeleteIds,
            Replace,
            Query,
            Satisfiable,
            Unsatisfiable,
            Unknown,
            Weaken,
            Restore,
            AddSr,
            AddFromXors,
            Xor,
        ]
    };
}

#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub kind: Kind,
    /// How many of its literals are the witness; for a comment, its length; for an XOR, its [`XorKind`].
    pub tail: u32,
    pub id: u64,
    pub lits: &'a [i32],
    pub numbers: &'a [i64],
    pub text: &'a [u8],
}

impl<'a> Parts<'a> {
    #[inline(always)]
    pub fn step(self) -> Step<'a> {
        let (Self { kind, tail, lits, numbers, text, .. }, id) = (self, ClauseId(self.id));
        let lemma = || {
            let (lits, witness) = lits.split_at(lits.len() - tail as usize);
            let justification = if witness.is_empty() { Justification::None } else { Justification::Witness(witness) };
            Lemma { id, lits, justification, hints: numbers }
        };
        match kind {
            Kind::Original => Step::Original(id, lits),
            Kind::Add => Step::Add(lemma()),
            Kind::Delete => Step::Delete(id, lits),
            Kind::Finalize => Step::Finalize(id, lits),
            Kind::Relocate => Step::Relocate(numbers.as_chunks().0),
            Kind::Comment => Step::Comment(text),
            Kind::Tag => Step::Tag(id.0),
            Kind::DeleteIds => Step::DeleteIds(numbers),
            Kind::Replace => Step::Replace(lemma()),
            Kind::Query => Step::Query(lits),
            Kind::Satisfiable => Step::Answer(Answer::Satisfiable { model: lits }),
            Kind::Unsatisfiable => Step::Answer(Answer::Unsatisfiable { failed: lits, hints: numbers }),
            Kind::Unknown => Step::Answer(Answer::Unknown),
            Kind::Weaken => Step::Weaken(numbers),
            Kind::Restore => Step::Restore(numbers),
            Kind::AddSr => {
                let justification = Justification::of_written(lemma().justification.written_lits());
                Step::Add(Lemma { justification, ..lemma() })
            }
            Kind::AddFromXors => Step::Add(Lemma { justification: Justification::Xors, ..lemma() }),
            Kind::Xor => Step::Xor(XorStep { kind: XorKind::ALL[tail as usize], id, lits, hints: numbers }),
        }
    }
}
