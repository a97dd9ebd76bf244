//! From the engine's literals and chains to a lemma as LRAT has it.
//!
//! Both the trimmed LRAT of elaboration and the LRAT that a checking writer streams are prepared here.

use super::lit::{Lit, Variables};
use crate::base::Buf;
use crate::proof::{ClauseId, Justification, Lemma, sorted_set};

/// A lemma in DIMACS literals and in the ids of the output. Its buffers serve one lemma after another.
#[derive(Clone, Default)]
pub(crate) struct LratLemma {
    lits: Buf<i32>,
    witness: Buf<i32>,
    hints: Buf<i64>,
    negated_assumptions: Buf<i32>,
    sorted_negated_assumptions: Buf<i32>,
}

impl LratLemma {
    pub fn new(assumptions: &[i32]) -> Self {
        let negated_assumptions: Buf<i32> = assumptions.iter().map(|lit| -lit).collect();
        Self { sorted_negated_assumptions: sorted_set(&negated_assumptions), negated_assumptions, ..Self::default() }
    }

    /// Sets the clause and its witness. The clause gets all the negated assumptions at its end, so that
    /// it holds without them. A pivot is never one of them, and so stays first.
    pub fn set_clause(&mut self, variables: &Variables, lits: &[Lit], witness: &[Lit]) {
        self.lits.clear();
        self.lits.extend(variables.numbers(lits));
        self.lits.retain(|lit| self.sorted_negated_assumptions.binary_search(lit).is_err());
        self.lits.extend_from_slice(&self.negated_assumptions);
        self.witness.clear();
        self.witness.extend(variables.numbers(witness));
    }

    /// Sets the hints from a chain, in which the default value comes before each candidate.
    ///
    /// `id_of` gives a clause's id in the output, or 0 for a candidate that the output lacks, whose
    /// group is left out. `other_id_of` gives the id of a second clause of the output with the same
    /// literals as a candidate, which gets the same group.
    pub fn set_hints<Clause: Copy + Default + PartialEq>(
        &mut self,
        chain: &[Clause],
        id_of: impl Fn(Clause) -> i64,
        other_id_of: impl Fn(i64) -> Option<i64>,
    ) {
        let mut parts = chain.split(|&clause| clause == Clause::default());
        self.hints.clear();
        self.hints.extend(parts.next().unwrap_or_default().iter().map(|&clause| id_of(clause)));
        for (&candidate, group) in parts.filter_map(<[Clause]>::split_first) {
            let id = id_of(candidate);
            for id in [id].into_iter().chain(other_id_of(id)).filter(|&id| id != 0) {
                self.hints.push(-id);
                self.hints.extend(group.iter().map(|&clause| id_of(clause)));
            }
        }
    }

    /// Makes this the lemma that copies a clause, whose id is its only hint.
    pub fn set_only_hint(&mut self, id: i64) {
        self.hints.assign(&[id]);
    }

    /// It has no id, since the LRAT writer hands those out.
    pub fn lemma(&self) -> Lemma<'_> {
        let justification = Justification::of_written(&self.witness);
        Lemma { id: ClauseId::NONE, lits: &self.lits, justification, hints: &self.hints }
    }
}

/// Whether the output must copy a clause of the CNF before it cites it. cake_lpr does not propagate a
/// clause that repeats a literal. A tautology is never cited, and could not be derived as a lemma.
pub(crate) fn needs_clean_copy(original: &[i32], without_repeats: &[i32]) -> bool {
    without_repeats.len() < original.len() && !is_tautology(without_repeats)
}

pub(crate) fn is_tautology(numbers: &[i32]) -> bool {
    let sorted = sorted_set(numbers);
    sorted.iter().take_while(|&&number| number < 0).any(|number| sorted.binary_search(&-number).is_ok())
}
