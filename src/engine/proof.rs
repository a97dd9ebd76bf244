//! What the engine may do to prove a lemma, and the proof that it finds.

use super::db::ClauseRef;
use super::lit::Lit;
use super::redundancy::Candidates;
use crate::base::Buf;
use crate::options::{Rules, Strictness};
use crate::proof::Report;

#[derive(Clone, Copy, Default)]
pub(crate) struct Policy {
    pub strictness: Strictness,
    pub rup_only: bool,
    pub candidates: Candidates,
    /// Whether a lemma may be accepted as RAT before RUP has been ruled out. That is faster in a run of
    /// RAT steps, but wrong for a caller to whom a RAT step has consequences.
    pub may_try_rat_first: bool,
}

impl Policy {
    pub fn new(rules: Rules, candidates: Candidates, may_try_rat_first: bool) -> Self {
        Self { strictness: rules.strictness, rup_only: rules.rup_only, candidates, may_try_rat_first }
    }

    /// Any repair and any search, but no RAT or PR.
    pub fn rup() -> Self {
        Self { rup_only: true, ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Rup,
    Rat,
    Pr,
    Sr,
}

/// What became of the solver's hints.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Hints {
    #[default]
    Missing,
    Used,
    Repaired,
}

impl Hints {
    #[inline]
    pub fn count(self, report: &mut Report) {
        report.hints_missing += u64::from(self == Self::Missing);
        report.hints_used += u64::from(self == Self::Used);
        report.hints_repaired += u64::from(self == Self::Repaired);
    }
}

/// The proof of one lemma, in the form that LRAT needs. Its buffers serve one lemma after another.
#[derive(Clone, Default)]
pub(crate) struct Proof {
    pub(super) lits: Buf<Lit>,
    /// Empty for a RUP step, and the pivot alone for a RAT step.
    pub(super) witness: Buf<Lit>,
    /// Empty unless it is an SR step. It is in the form that LSR writes.
    pub(super) substitution: Buf<Lit>,
    pub(super) chain: Buf<ClauseRef>,
    pub(super) hints: Hints,
    /// Whether the lemma's own witness failed, and a pivot was found instead.
    pub(super) has_repaired_witness: bool,
}

impl Proof {
    /// The lemma without repeats. The pivot of a RAT or PR step is first.
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    pub fn rule(&self) -> Rule {
        match self.witness.len() {
            _ if !self.substitution.is_empty() => Rule::Sr,
            0 => Rule::Rup,
            1 => Rule::Rat,
            _ => Rule::Pr,
        }
    }

    /// The literals that the step may have to make true in a model: none, the pivot, the PR witness, or
    /// those that a substitution changes.
    pub fn witness(&self) -> &[Lit] {
        &self.witness
    }

    /// The witness as LPR writes it, which for RAT is not at all.
    pub fn written_witness(&self) -> &[Lit] {
        match self.rule() {
            Rule::Rup | Rule::Rat => &[],
            Rule::Pr => &self.witness,
            Rule::Sr => &self.substitution,
        }
    }

    /// The hints, with [`ClauseRef::GROUP`] before each candidate. A tautology has none.
    pub fn chain(&self) -> &[ClauseRef] {
        &self.chain
    }

    /// Whether the lemma has held by the hints that the solver gave.
    pub fn is_by_own_hints(&self) -> bool {
        self.hints == Hints::Used
    }

    pub fn has_repaired_hints(&self) -> bool {
        self.hints == Hints::Repaired
    }

    /// Adds this lemma to the counts of checked lemmas.
    #[inline]
    pub fn count(&self, report: &mut Report) {
        report.hints_missing += u64::from(self.hints == Hints::Missing && self.has_repaired_witness);
        if self.has_repaired_witness { Hints::Repaired } else { self.hints }.count(report);
        report.rat_lemmas += u64::from(self.rule() == Rule::Rat);
        report.pr_lemmas += u64::from(self.rule() == Rule::Pr);
        report.sr_lemmas += u64::from(self.rule() == Rule::Sr);
    }

    /// Drops what a failed attempt has left.
    #[inline]
    pub(super) fn restart(&mut self) {
        self.witness.clear();
        self.substitution.clear();
        self.chain.clear();
    }
}
