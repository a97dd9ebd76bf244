//! A proof that is cut down to the steps which its conclusion depends on.
//!
//! A [`TrimmedProof`] by itself may be unchecked, so it only offers facts about itself, such as its core and its depth.
//! The functions in `replay.rs` that write the proof need a `Verified<TrimmedProof>`.

mod corrections;
mod lemma_stack;
mod measure;
mod replay;

use std::sync::Arc;

pub(super) use corrections::CorrectionWriter;
use corrections::Corrections;
pub(super) use lemma_stack::{
    Entry, FinishedStack, LemmaKind, LemmaStack, Slot, Slots, StackBlock, StackReader, StackedLemma,
};
pub(super) use measure::CoreLemmas;

use crate::base::{Buf, IdMap, Monitor, Result};
use crate::convert::StepFile;
use crate::engine::{Proof, Rule, Variables};
use crate::proof::{Cnf, Problem};

/// An `o` step that the trimmed proof cites. Several `o` steps may stand for the same clause of the CNF.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UsedOriginal {
    pub cnf_index: u32,
    pub slot: Slot,
}

/// How many of the needed steps use each rule other than RUP.
#[derive(Clone, Copy, Default)]
pub(crate) struct RuleCounts {
    pub rat: u64,
    pub pr: u64,
    pub sr: u64,
    /// All steps of XOR reasoning.
    pub xor: u64,
    /// The steps that derive an XOR and cite a clause. They include the sums that cite a unit clause.
    pub xors_from_clauses: u64,
    /// The least variable that a RAT, PR or SR step changes.
    pub least_pivot: Option<u32>,
}

impl RuleCounts {
    /// Counts a needed lemma that has this proof.
    #[inline]
    pub(super) fn count(&mut self, proof: &Proof, variables: &Variables) {
        match proof.rule() {
            Rule::Rup => return,
            Rule::Rat => self.rat += 1,
            Rule::Pr => self.pr += 1,
            Rule::Sr => self.sr += 1,
        }
        let changed = variables.numbers(&proof.lits()[..1]).chain(variables.numbers(proof.written_witness()));
        self.least_pivot = changed.map(i32::unsigned_abs).chain(self.least_pivot).min();
    }

    /// Whether the proof has a RAT, PR or SR step. Unlike a RUP step, such a step may fail if more clauses are live.
    pub fn has_redundancy(self) -> bool {
        self.rat + self.pr + self.sr > 0
    }
}

pub(crate) struct TrimmedProof {
    pub(super) problem: Problem,
    /// The problem's CNF followed by the axioms that are used, or else the proof's originals.
    pub(super) cnf: Arc<Cnf>,
    pub(super) variables: Variables,
    pub(super) stack: FinishedStack,
    pub(super) highest_slot: Slot,
    /// The `o` steps that are cited, sorted by their index in `cnf`.
    pub(super) used_originals: Buf<UsedOriginal>,
    /// The original XORs that are cited, sorted by their index among the XORs of `cnf`.
    pub(super) used_xors: Buf<UsedOriginal>,
    /// By slot: the literal of each cited `o` step that states an assumption, and not a clause of the CNF. Only XOR
    /// steps cite such a unit clause.
    pub(super) used_assumptions: IdMap<i32>,
    pub rules: RuleCounts,
    /// Corrected hints for some of the lemmas on the stack, see `corrections.rs`.
    pub(super) corrections: Option<StepFile>,
    /// Where in the whole proof the lemmas of the core are. Only `stat` has the pass record that.
    pub(super) core_lemmas: Option<CoreLemmas>,
}

impl TrimmedProof {
    pub fn cnf(&self) -> &Arc<Cnf> {
        &self.cnf
    }

    /// The problem that this proof refutes. Its CNF is always there, and has no axioms.
    pub fn problem(&self) -> Problem {
        Problem {
            cnf: Some(Arc::clone(self.problem.cnf.as_ref().unwrap_or(&self.cnf))),
            may_delete_originals: !self.problem.keeps_originals(),
            ..self.problem.clone()
        }
    }

    /// Hands `take` all comments, and the lemmas up to and including the conclusion, in the solver's order.
    #[inline]
    pub(super) fn read(
        &self,
        (monitor, phase): (&Monitor, &'static str),
        mut take: impl FnMut(Entry) -> Result<()>,
    ) -> Result<()> {
        let (mut number, mut has_conclusion) = (0, false);
        let mut corrections = Corrections::new(self.corrections.as_ref());
        let tick = |done, total| monitor.tick(phase, done, total);
        self.stack.read(tick, |entry| match entry {
            Entry::Comment(_) => take(entry),
            // These lemmas were pushed for a later conclusion, before the backward pass found an earlier conclusion.
            Entry::Lemma(_) if has_conclusion => Ok(()),
            Entry::Lemma(lemma) => {
                (number, has_conclusion) = (number + 1, lemma.kind == LemmaKind::Conclusion);
                take(Entry::Lemma(corrections.apply(number, lemma)?))
            }
        })?;
        debug_assert!(has_conclusion);
        Ok(())
    }

    pub fn assumptions(&self) -> &[i32] {
        &self.problem.assumptions
    }

    /// The indices of the CNF's clauses that are used, ascending. The axioms are not among them.
    pub fn core(&self) -> impl Iterator<Item = usize> + Clone {
        let axioms = self.cnf.axioms();
        self.core_with_axioms().filter(move |index| !axioms.contains(index))
    }

    pub(super) fn core_with_axioms(&self) -> impl Iterator<Item = usize> + Clone {
        self.originals_by_clause().map(|same_clause| same_clause[0].cnf_index as usize)
    }

    /// The indices of the CNF's XORs that are used, ascending.
    pub fn core_xors(&self) -> impl Iterator<Item = usize> {
        self.used_xors.chunk_by(|one, other| one.cnf_index == other.cnf_index).map(|same| same[0].cnf_index as usize)
    }

    pub fn has_variable(&self, variable: i32) -> bool {
        self.variables.contains(variable)
    }

    /// The indices of the CNF's clauses that are not in the core, ascending.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let mut core = self.core_with_axioms().peekable();
        (0..self.cnf.len()).filter(move |index| core.next_if_eq(index).is_none())
    }

    /// For each clause of the core, the `o` steps that stand for it.
    pub(super) fn originals_by_clause(&self) -> impl Iterator<Item = &[UsedOriginal]> + Clone {
        self.used_originals.chunk_by(|one, other| one.cnf_index == other.cnf_index)
    }
}
