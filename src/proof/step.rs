//! Steps: the one interface between readers, converters, checkers and writers.
//!
//! Every match on a [`Step`] or a [`Justification`] names all the variants, which the lint
//! `wildcard_enum_match_arm` enforces. So when a variant is added, the compiler lists each place
//! that must decide about it. Only the accessors in this file that hand out the data of a single
//! variant use `if let`, since no new variant can change their result.
//!
//! Invariants: literals are DIMACS numbers, never 0 or `i32::MIN`. Hints are ids, never 0, and are
//! negated where they open the group of a RAT or PR candidate.

use super::clause_id::ClauseId;
use super::place::Place;
use crate::base::Result;

/// What a proof says, besides hints, of why a lemma may be added.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Justification<'a> {
    /// The lemma is RUP, or RAT on one of its literals.
    None,
    /// The lemma is PR by these literals, the first of which is its own first.
    Witness(&'a [i32]),
    /// The lemma is SR.
    Substitution(Substitution<'a>),
    /// The lemma follows from a sum of XORs, and its hints are their ids.
    Xors,
}

impl<'a> Justification<'a> {
    /// From the literals that files write after those of the lemma. There may be none.
    #[inline]
    pub fn of_written(written: &'a [i32]) -> Self {
        let Some((pivot, rest)) = written.split_first() else { return Self::None };
        match rest.iter().position(|lit| lit == pivot).map(|separator| rest.len() - separator - 1) {
            Some(mapped @ 2..) if mapped.is_multiple_of(2) => Self::Substitution(Substitution(written)),
            Some(_) | None => Self::Witness(written),
        }
    }

    /// The literals that FRAT, DPR and LPR write after those of the lemma.
    #[inline]
    pub fn written_lits(self) -> &'a [i32] {
        match self {
            Self::None | Self::Xors => &[],
            Self::Witness(written) | Self::Substitution(Substitution(written)) => written,
        }
    }
}

/// A substitution as DSR writes it: the pivot, the other literals that it makes true, the pivot again, and at least one
/// pair of a literal and its image. A pair may map the pivot too, which is then not made true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Substitution<'a>(&'a [i32]);

impl<'a> Substitution<'a> {
    /// The pivot is first.
    pub fn true_lits(self) -> &'a [i32] {
        &self.0[..1 + self.0[1..].iter().take_while(|&&lit| lit != self.0[0]).count()]
    }

    pub fn pairs(self) -> &'a [[i32; 2]] {
        self.0[self.true_lits().len() + 1..].as_chunks().0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum XorKind {
    Original,
    /// Its hints are the XORs that it is the sum of. Negated ids after them name unit clauses, which are added too.
    Sum,
    /// Its hints are clauses that rule out each assignment which falsifies it.
    FromClauses,
    Delete,
    Finalize,
    /// XLRUP's deletion, which has only its hints.
    DeleteIds,
}

/// A step about an XOR, which says that an odd number of its literals are true. A variable may repeat, and then
/// cancels. XORs have ids of their own, apart from those of clauses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct XorStep<'a> {
    pub kind: XorKind,
    pub id: ClauseId,
    pub lits: &'a [i32],
    pub hints: &'a [i64],
}

impl<'a> XorStep<'a> {
    pub fn new(kind: XorKind, id: ClauseId, lits: &'a [i32]) -> Self {
        Self { kind, id, lits, hints: &[] }
    }

    pub fn deleting(ids: &'a [i64]) -> Self {
        Self { kind: XorKind::DeleteIds, id: ClauseId::NONE, lits: &[], hints: ids }
    }

    /// The hints of a sum: its XORs, and then its negated unit clauses.
    pub fn split_hints(&self) -> (&'a [i64], &'a [i64]) {
        self.hints.split_at(self.hints.iter().take_while(|&&hint| hint > 0).count())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lemma<'a> {
    pub id: ClauseId,
    pub lits: &'a [i32],
    pub justification: Justification<'a>,
    /// They may be absent or wrong, except in LRAT.
    pub hints: &'a [i64],
}

impl<'a> Lemma<'a> {
    /// A RUP or RAT lemma.
    pub fn new(id: ClauseId, lits: &'a [i32], hints: &'a [i64]) -> Self {
        Self { id, lits, justification: Justification::None, hints }
    }
}

/// What a solver says of its open query.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer<'a> {
    Satisfiable {
        model: &'a [i32],
    },
    /// These of the assumptions propagate to a conflict, by these hints if there are any.
    Unsatisfiable {
        failed: &'a [i32],
        hints: &'a [i64],
    },
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step<'a> {
    /// A clause of the formula.
    Original(ClauseId, &'a [i32]),
    Add(Lemma<'a>),
    Delete(ClauseId, &'a [i32]),
    /// Says that a clause is live at the end of the proof.
    Finalize(ClauseId, &'a [i32]),
    /// Pairs of ids, from and to, that move at once.
    Relocate(&'a [[i64; 2]]),
    Comment(&'a [u8]),
    /// FRAT's `t` step, which labels the next lemma.
    Tag(u64),
    /// Deletion by id alone, as in LRAT. FRAT has no such step, and tracking turns it into `Delete`.
    DeleteIds(&'a [i64]),
    /// A lemma that takes over the id of the live clause it replaces. FRAT has no such step either.
    Replace(Lemma<'a>),
    /// Opens a query under these assumptions. It is about all originals that come before its answer.
    Query(&'a [i32]),
    Answer(Answer<'a>),
    /// LIDRUP's steps that set clauses aside, so that no hint may name them, and bring them back.
    Weaken(&'a [i64]),
    Restore(&'a [i64]),
    Xor(XorStep<'a>),
}

impl<'a> Step<'a> {
    /// The id of the one clause that the step is about, if there is one.
    #[inline]
    pub fn clause_id(&self) -> Option<ClauseId> {
        match *self {
            Self::Original(id, _) | Self::Delete(id, _) | Self::Finalize(id, _) => Some(id),
            Self::Add(lemma) | Self::Replace(lemma) => Some(lemma.id),
            Self::Relocate(_)
            | Self::Comment(_)
            | Self::Tag(_)
            | Self::DeleteIds(_)
            | Self::Query(_)
            | Self::Answer(_)
            | Self::Weaken(_)
            | Self::Restore(_)
            | Self::Xor(_) => None,
        }
    }

    /// The literals that the step adds to the formula, if it does.
    #[inline]
    pub fn original(&self) -> Option<&'a [i32]> {
        match *self {
            Self::Original(_, lits) => Some(lits),
            Self::Add(_)
            | Self::Replace(_)
            | Self::Delete(..)
            | Self::Finalize(..)
            | Self::Relocate(_)
            | Self::Comment(_)
            | Self::Tag(_)
            | Self::DeleteIds(_)
            | Self::Query(_)
            | Self::Answer(_)
            | Self::Weaken(_)
            | Self::Restore(_)
            | Self::Xor(_) => None,
        }
    }

    #[inline]
    pub fn answer(&self) -> Option<Answer<'a>> {
        if let Self::Answer(answer) = *self { Some(answer) } else { None }
    }

    /// The clauses that the step deletes by their ids alone, if it does.
    #[inline]
    pub fn deleted_ids(&self) -> Option<&'a [i64]> {
        if let Self::DeleteIds(ids) = *self { Some(ids) } else { None }
    }

    /// The lemma that the step adds, if it does.
    #[inline]
    pub fn lemma(&self) -> Option<Lemma<'a>> {
        match *self {
            Self::Add(lemma) | Self::Replace(lemma) => Some(lemma),
            Self::Original(..)
            | Self::DeleteIds(_)
            | Self::Delete(..)
            | Self::Finalize(..)
            | Self::Relocate(_)
            | Self::Comment(_)
            | Self::Tag(_)
            | Self::Query(_)
            | Self::Answer(_)
            | Self::Weaken(_)
            | Self::Restore(_)
            | Self::Xor(_) => None,
        }
    }

    #[inline]
    pub fn xor(&self) -> Option<XorStep<'a>> {
        if let Self::Xor(xor) = *self { Some(xor) } else { None }
    }

    #[inline]
    pub fn comment(&self) -> Option<&'a [u8]> {
        if let Self::Comment(text) = *self { Some(text) } else { None }
    }

    /// Whether it is about an XOR, or derives a clause from some.
    #[inline]
    pub fn involves_xors(&self) -> bool {
        self.xor().is_some() || self.lemma().is_some_and(|lemma| lemma.justification == Justification::Xors)
    }

    /// The XORs and the clauses that the step's hints cite. Some of the ids are negated.
    pub fn cited(&self) -> (&'a [i64], &'a [i64]) {
        match (self.lemma(), self.xor(), self.answer()) {
            (Some(lemma), ..) if lemma.justification == Justification::Xors => (lemma.hints, &[]),
            (Some(lemma), ..) => (&[], lemma.hints),
            (_, Some(xor), _) if xor.kind == XorKind::Sum => xor.split_hints(),
            (_, Some(XorStep { kind: XorKind::FromClauses, hints, .. }), _)
            | (.., Some(Answer::Unsatisfiable { hints, .. })) => (&[], hints),
            _ => (&[], &[]),
        }
    }

    /// The unit clauses of a sum stay, since no search finds them.
    pub fn without_hints(self) -> Self {
        if let Some(xor) = self.xor().filter(|xor| xor.kind != XorKind::DeleteIds) {
            return Self::Xor(XorStep { hints: xor.split_hints().1, ..xor });
        }
        if let Some(Answer::Unsatisfiable { failed, .. }) = self.answer() {
            return Self::Answer(Answer::Unsatisfiable { failed, hints: &[] });
        }
        self.map_lemma(|lemma| Lemma { hints: &[], ..lemma })
    }

    /// The same step, with its lemma changed if it has one.
    #[inline]
    pub fn map_lemma(self, change: impl FnOnce(Lemma<'a>) -> Lemma<'a>) -> Self {
        match self {
            Self::Add(lemma) => Self::Add(change(lemma)),
            Self::Replace(lemma) => Self::Replace(change(lemma)),
            Self::Original(..)
            | Self::Delete(..)
            | Self::Finalize(..)
            | Self::Relocate(_)
            | Self::Comment(_)
            | Self::Tag(_)
            | Self::DeleteIds(_)
            | Self::Query(_)
            | Self::Answer(_)
            | Self::Weaken(_)
            | Self::Restore(_)
            | Self::Xor(_) => self,
        }
    }
}

/// The comment `original ID is forgotten` says that later models need not satisfy that original, which must be live. A
/// solver writes it for a clause that it was allowed to drop, such as a forgettable clause of CaDiCaL's propagator.
///
/// It is a comment and no step of its own, so that other tools can still read the proof.
pub(crate) fn forgotten_original(comment: &[u8]) -> Option<ClauseId> {
    let id = comment.trim_ascii().strip_prefix(b"original ")?.strip_suffix(b" is forgotten")?;
    std::str::from_utf8(id).ok()?.parse().ok().map(ClauseId)
}

/// Whatever takes steps in the solver's order of time.
pub(crate) trait Sink {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()>;

    /// Whoever reads a file asks this between two batches of steps, and may stop reading if the answer is no.
    fn wants_more(&self) -> bool {
        true
    }
}

impl<F: FnMut(Step<'_>, Place) -> Result<()>> Sink for F {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()> {
        self(step, place)
    }
}
