//! A verified proof, cut down to what its conclusion depends on: the result of the first pass.

mod lemma_stack;
mod replay;

use std::sync::Arc;

pub(super) use lemma_stack::{Entry, FinishedStack, LemmaKind, LemmaStack, Slot, Slots, StackedLemma};

use crate::base::{Buf, IdMap, Monitor, Result};
use crate::engine::Variables;
use crate::proof::{Cnf, Problem, Report};

/// An `o` step that the trimmed proof cites. Several may stand for one clause of the CNF.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UsedOriginal {
    pub cnf_index: u32,
    pub slot: Slot,
}

/// How many of the needed steps have each rule besides RUP.
#[derive(Clone, Copy, Default)]
pub(crate) struct RuleCounts {
    pub rat: u64,
    pub pr: u64,
    pub sr: u64,
    /// The steps of XOR reasoning, and those of them that derive an XOR and cite a clause.
    pub xor: u64,
    pub xors_from_clauses: u64,
}

impl RuleCounts {
    /// Whether a step holds only for the clauses that are live, and might not for more.
    pub fn has_redundancy(self) -> bool {
        self.rat + self.pr + self.sr > 0
    }
}

/// A hint, by the number of its lemma from the top of the stack and its index there. Both count from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HintPosition {
    pub lemma: u64,
    pub index: usize,
}

pub(crate) struct TrimmedProof {
    pub(super) problem: Problem,
    /// The problem's CNF, or else the proof's originals.
    pub(super) cnf: Arc<Cnf>,
    pub(super) variables: Variables,
    pub(super) stack: FinishedStack,
    pub(super) highest_slot: Slot,
    /// They are sorted.
    pub(super) used_originals: Buf<UsedOriginal>,
    /// The same for XORs.
    pub(super) used_xors: Buf<UsedOriginal>,
    /// By slot: the originals that are no clauses of the CNF, but assumed literals. Only XOR steps cite them.
    pub(super) used_assumptions: IdMap<i32>,
    pub rules: RuleCounts,
    /// Hints on the stack that are no part of the proof. They are sorted.
    pub(super) needless_hints: Buf<HintPosition>,
}

impl TrimmedProof {
    pub fn cnf(&self) -> &Cnf {
        &self.cnf
    }

    /// What this proof refutes, with the formula that it is numbered by.
    pub fn problem(&self) -> Problem {
        Problem {
            cnf: Some(Arc::clone(&self.cnf)),
            may_delete_originals: !self.problem.keeps_originals(),
            ..self.problem.clone()
        }
    }

    /// Hands `take` the comments, and the lemmas up to the conclusion, in the solver's order.
    #[inline]
    pub(super) fn read(
        &self,
        (monitor, phase): (&Monitor, &'static str),
        mut take: impl FnMut(Entry) -> Result<()>,
    ) -> Result<()> {
        let (mut number, mut has_conclusion) = (0, false);
        let (mut needless, mut hints) = (self.needless_hints.iter().peekable(), Buf::new());
        self.stack.read(
            |done, total| monitor.tick(phase, done, total),
            |entry| match entry {
                Entry::Comment(_) => take(entry),
                // These were pushed for a later conclusion, before the first pass found an earlier one.
                Entry::Lemma(_) if has_conclusion => Ok(()),
                Entry::Lemma(lemma) => {
                    has_conclusion = lemma.kind == LemmaKind::Conclusion;
                    let mut lemma: StackedLemma = lemma;
                    if needless.peek().is_some_and(|next| next.lemma == number) {
                        let kept = (0..lemma.hints.len())
                            .filter(|&index| needless.next_if_eq(&&HintPosition { lemma: number, index }).is_none());
                        hints = kept.map(|index| lemma.hints[index]).collect();
                        lemma.hints = &hints;
                    }
                    number += 1;
                    take(Entry::Lemma(lemma))
                }
            },
        )?;
        debug_assert!(has_conclusion);
        Ok(())
    }

    /// Sets the counts `core_width` and `core_depth`.
    pub fn measure(&self, report: &mut Report, monitor: &Monitor) -> Result<()> {
        let mut depths = Buf::new();
        depths.pad(self.highest_slot.index() + 1, 0);
        self.read((monitor, "reading"), |entry| {
            if let Entry::Lemma(lemma) = entry {
                // An SR step may name itself.
                depths[lemma.slot.index()] = 0;
                report.core_depth = 1 + lemma.hints.iter().map(|hint| depths[hint.index()]).max().unwrap_or(0);
                report.core_width = report.core_width.max(lemma.lits.len() as u64);
                depths[lemma.slot.index()] = report.core_depth;
            }
            Ok(())
        })
    }

    pub fn assumptions(&self) -> &[i32] {
        &self.problem.assumptions
    }

    /// The indices of the CNF's clauses that are used, ascending.
    pub fn core(&self) -> impl Iterator<Item = usize> + Clone {
        self.originals_by_clause().map(|same_clause| same_clause[0].cnf_index as usize)
    }

    /// The same for the CNF's XORs.
    pub fn core_xors(&self) -> impl Iterator<Item = usize> {
        self.used_xors.chunk_by(|one, other| one.cnf_index == other.cnf_index).map(|same| same[0].cnf_index as usize)
    }

    /// The least variable that a RAT, PR or SR step changes, or 0.
    pub fn least_pivot(&self, monitor: &Monitor) -> Result<u64> {
        let mut least = None;
        if self.rules.has_redundancy() {
            self.read((monitor, "reading"), |entry| {
                if let Entry::Lemma(lemma @ StackedLemma { kind: LemmaKind::Redundant, .. }) = entry {
                    let changed = self.variables.numbers(&lemma.lits[..1]).chain(self.variables.numbers(lemma.witness));
                    least = changed.map(i32::unsigned_abs).chain(least).min();
                }
                Ok(())
            })?;
        }
        Ok(least.map_or(0, u64::from))
    }

    pub fn has_variable(&self, variable: i32) -> bool {
        self.variables.contains(variable)
    }

    /// The indices of the other clauses, ascending.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let mut core = self.core().peekable();
        (0..self.cnf.len()).filter(move |index| core.next_if_eq(index).is_none())
    }

    /// For each clause of the core, the `o` steps that stand for it.
    pub(super) fn originals_by_clause(&self) -> impl Iterator<Item = &[UsedOriginal]> + Clone {
        self.used_originals.chunk_by(|one, other| one.cnf_index == other.cnf_index)
    }
}
