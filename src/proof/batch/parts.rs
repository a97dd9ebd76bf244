//! One step as flat arrays, which is how batches and the rings of a solver's threads hold it.

use bytemuck::Contiguous;

use crate::proof::clause_id::ClauseId;
use crate::proof::step::{Answer, Justification, Lemma, Step, XorKind, XorStep};

/// The variants of [`Step`], without their data.
#[derive(Clone, Copy, PartialEq, Eq, Contiguous)]
#[repr(u8)]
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
    XorOriginal,
    XorSum,
    XorFromClauses,
    XorDelete,
    XorFinalize,
    XorDeleteIds,
    AddOnlyRup,
}

impl Kind {
    #[inline]
    pub(super) fn of_lemma(justification: Justification) -> Self {
        match justification {
            Justification::None | Justification::Witness(_) => Self::Add,
            Justification::OnlyRup => Self::AddOnlyRup,
            Justification::Substitution(_) => Self::AddSr,
            Justification::Xors => Self::AddFromXors,
        }
    }
}

impl From<XorKind> for Kind {
    #[inline]
    fn from(kind: XorKind) -> Self {
        match kind {
            XorKind::Original => Self::XorOriginal,
            XorKind::Sum => Self::XorSum,
            XorKind::FromClauses => Self::XorFromClauses,
            XorKind::Delete => Self::XorDelete,
            XorKind::Finalize => Self::XorFinalize,
            XorKind::DeleteIds => Self::XorDeleteIds,
        }
    }
}

/// One step of any kind, as a fixed set of lists. The lists that a kind of step does not have are empty.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    pub kind: Kind,
    /// The id of the clause or XOR, or the number of a `t` step. It is 0 if the step has neither.
    pub id: u64,
    pub lits: &'a [i32],
    /// The witness or substitution of a lemma, as files write it.
    pub witness: &'a [i32],
    /// Hints, or the ids that are deleted, relocated, weakened or restored.
    pub numbers: &'a [i64],
    /// The text of a comment.
    pub text: &'a [u8],
}

impl<'a> Parts<'a> {
    #[inline(always)]
    pub fn new(kind: Kind, id: u64, lits: &'a [i32], numbers: &'a [i64]) -> Self {
        Self { kind, id, lits, witness: &[], numbers, text: &[] }
    }

    #[inline(always)]
    pub fn of(step: Step<'a>) -> Self {
        let of_lemma = |kind, Lemma { id, lits, justification, hints }| Self {
            witness: justification.written_lits(),
            ..Self::new(kind, id.0, lits, hints)
        };
        match step {
            Step::Original(id, lits) => Self::new(Kind::Original, id.0, lits, &[]),
            Step::Add(lemma) => of_lemma(Kind::of_lemma(lemma.justification), lemma),
            Step::Delete(id, lits) => Self::new(Kind::Delete, id.0, lits, &[]),
            Step::Finalize(id, lits) => Self::new(Kind::Finalize, id.0, lits, &[]),
            Step::Relocate(pairs) => Self::new(Kind::Relocate, 0, &[], pairs.as_flattened()),
            Step::Comment(text) => Self { text, ..Self::new(Kind::Comment, 0, &[], &[]) },
            Step::Tag(tag) => Self::new(Kind::Tag, tag, &[], &[]),
            Step::DeleteIds(ids) => Self::new(Kind::DeleteIds, 0, &[], ids),
            Step::Replace(lemma) => of_lemma(Kind::Replace, lemma),
            Step::Query(assumptions) => Self::new(Kind::Query, 0, assumptions, &[]),
            Step::Answer(Answer::Satisfiable { model }) => Self::new(Kind::Satisfiable, 0, model, &[]),
            Step::Answer(Answer::Unsatisfiable { failed, hints }) => Self::new(Kind::Unsatisfiable, 0, failed, hints),
            Step::Answer(Answer::Unknown) => Self::new(Kind::Unknown, 0, &[], &[]),
            Step::Weaken(ids) => Self::new(Kind::Weaken, 0, &[], ids),
            Step::Restore(ids) => Self::new(Kind::Restore, 0, &[], ids),
            Step::Xor(xor) => Self::new(xor.kind.into(), xor.id.0, xor.lits, xor.hints),
        }
    }

    #[inline(always)]
    pub fn step(self) -> Step<'a> {
        let (Self { kind, lits, witness, numbers, text, .. }, id) = (self, ClauseId(self.id));
        let lemma = |justification| Lemma { id, lits, justification, hints: numbers };
        let plain_or_pr =
            || lemma(if witness.is_empty() { Justification::None } else { Justification::Witness(witness) });
        let xor = |kind| Step::Xor(XorStep { kind, id, lits, hints: numbers });
        match kind {
            Kind::Original => Step::Original(id, lits),
            Kind::Add => Step::Add(plain_or_pr()),
            Kind::Delete => Step::Delete(id, lits),
            Kind::Finalize => Step::Finalize(id, lits),
            Kind::Relocate => Step::Relocate(numbers.as_chunks().0),
            Kind::Comment => Step::Comment(text),
            Kind::Tag => Step::Tag(id.0),
            Kind::DeleteIds => Step::DeleteIds(numbers),
            Kind::Replace => Step::Replace(plain_or_pr()),
            Kind::Query => Step::Query(lits),
            Kind::Satisfiable => Step::Answer(Answer::Satisfiable { model: lits }),
            Kind::Unsatisfiable => Step::Answer(Answer::Unsatisfiable { failed: lits, hints: numbers }),
            Kind::Unknown => Step::Answer(Answer::Unknown),
            Kind::Weaken => Step::Weaken(numbers),
            Kind::Restore => Step::Restore(numbers),
            Kind::AddSr => Step::Add(lemma(Justification::of_written(witness))),
            Kind::AddOnlyRup => Step::Add(lemma(Justification::OnlyRup)),
            Kind::AddFromXors => Step::Add(lemma(Justification::Xors)),
            Kind::XorOriginal => xor(XorKind::Original),
            Kind::XorSum => xor(XorKind::Sum),
            Kind::XorFromClauses => xor(XorKind::FromClauses),
            Kind::XorDelete => xor(XorKind::Delete),
            Kind::XorFinalize => xor(XorKind::Finalize),
            Kind::XorDeleteIds => xor(XorKind::DeleteIds),
        }
    }
}
