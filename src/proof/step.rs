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

/// The rule by which a lemma may be added, with the data that the rule needs besides hints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Justification<'a> {
    /// The lemma is RUP, or RAT on one of its literals.
    None,
    /// The lemma must be RUP. No file has such a lemma. `convert/stages.rs` derives the CNF of a stage by them.
    OnlyRup,
    /// The lemma is PR with this witness. The witness begins with the lemma's first literal.
    Witness(&'a [i32]),
    /// The lemma is SR.
    Substitution(Substitution<'a>),
    /// The lemma follows from a sum of XORs, and its hints are their ids.
    Xors,
}

impl<'a> Justification<'a> {
    /// Parses the literals that files write after the literals of the lemma. No literals mean RUP or RAT. If the first
    /// literal comes again and is followed by one or more pairs, the literals are a [`Substitution`]. Otherwise they
    /// are a witness.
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
            Self::None | Self::OnlyRup | Self::Xors => &[],
            Self::Witness(written) | Self::Substitution(Substitution(written)) => written,
        }
    }
}

/// A substitution as DSR writes it: the pivot, the other literals that are made true, the pivot again, and then at
/// least one pair of a literal and its image. For example, `1 -2 1 3 4` makes 1 and -2 true, and maps 3 to 4. If a pair
/// maps the pivot, the pivot is not made true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Substitution<'a>(&'a [i32]);

impl<'a> Substitution<'a> {
    /// The literals before the second occurrence of the pivot. The pivot is the first of them, even if a pair maps it.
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
    /// An XOR that is the sum of the XORs that its hints name. The hints may end with the negated ids of unit clauses,
    /// which are added to the sum too.
    Sum,
    /// An XOR that follows from the clauses that its hints name: they rule out each assignment that falsifies the XOR.
    FromClauses,
    Delete,
    Finalize,
    /// XLRUP's deletion of XORs by id. The ids are in `hints`, and the step has no id or literals of its own.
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

    /// Splits the hints of a sum into the ids of its XORs and the negated ids of its unit clauses.
    pub fn split_hints(&self) -> (&'a [i64], &'a [i64]) {
        self.hints.split_at(self.hints.iter().take_while(|&&hint| hint > 0).count())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lemma<'a> {
    pub id: ClauseId,
    pub lits: &'a [i32],
    pub justification: Justification<'a>,
    /// The hints may be absent or wrong, except in LRAT.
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
    /// The `failed` assumptions propagate to a conflict. The `hints` for that propagation may be empty.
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
    /// Gives clauses new ids. Each pair is an old id and a new id, and all clauses move at once.
    Relocate(&'a [[i64; 2]]),
    Comment(&'a [u8]),
    /// FRAT's `t` step, which labels the next lemma.
    Tag(u64),
    /// Deletion by id alone, as in LRAT. FRAT has no such step, and tracking turns it into `Delete`.
    DeleteIds(&'a [i64]),
    /// A lemma that takes over the id of the live clause it replaces. FRAT has no such step either.
    Replace(Lemma<'a>),
    /// Opens a query under these assumptions. The query is about all originals that come before its answer.
    Query(&'a [i32]),
    Answer(Answer<'a>),
    /// LIDRUP's step that sets these clauses aside. No hint may name them until a `Restore` step brings them back.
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

    /// Whether the step is about an XOR, or derives a clause from XORs.
    #[inline]
    pub fn involves_xors(&self) -> bool {
        self.xor().is_some() || self.lemma().is_some_and(|lemma| lemma.justification == Justification::Xors)
    }

    /// The hints of the step, split into those that name XORs and those that name clauses. Some of the ids may be
    /// negated.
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

    /// The same step without its hints. A sum of XORs keeps the hints that name unit clauses, since no search would
    /// find those clauses again.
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

/// Parses the comment `original ID is forgotten`, and returns the id. The comment says that later models need not
/// satisfy that original, which must be live. A solver writes the comment for a clause that it was allowed to drop,
/// such as a forgettable clause of CaDiCaL's propagator.
///
/// This is a comment and not a step of its own, so that other tools can still read the proof.
pub(crate) fn forgotten_original(comment: &[u8]) -> Option<ClauseId> {
    let id = comment.trim_ascii().strip_prefix(b"original ")?.strip_suffix(b" is forgotten")?;
    std::str::from_utf8(id).ok()?.parse().ok().map(ClauseId)
}

/// A consumer of steps, which gets them in the order in which the solver logged them.
pub(crate) trait Sink {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()>;

    /// Is called between two batches of a file that is being numbered. The next step may be long in coming.
    fn end_batch(&mut self) -> Result<()> {
        Ok(())
    }

    /// Whether the sink needs further steps. The reader of a file asks between two batches, and may stop if the answer
    /// is no.
    fn wants_more(&self) -> bool {
        true
    }
}

impl<F: FnMut(Step<'_>, Place) -> Result<()>> Sink for F {
    fn take(&mut self, step: Step<'_>, place: Place) -> Result<()> {
        self(step, place)
    }
}
