//! Guessing the hints of a resolvent: its two parents, among the clauses that were added last.
//!
//! Variable elimination adds resolvents and then deletes their parents. Going backward, a deletion
//! adds a clause, so the parents are among the newest, and no watch has to move to find them.
//!
//! A guess is only a guess. The hint checker follows it like any other hints.

use super::checker::HintChecker;
use super::follow::Evaluation;
use crate::base::Buf;
use crate::engine::backoff::Backoff;
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::Lit;

/// How many of the newest clauses are looked at.
const WINDOW: usize = 256;
/// A longer clause is not taken for a parent, so that the cost of a guess is bounded.
const LONGEST_PARENT: usize = 128;
/// For the same reason, a guess considers at most this many variables as the pivot.
const MOST_PIVOTS: usize = 16;

/// A summary with one bit for each literal. A parent has at most one bit that its resolvent lacks.
#[inline]
fn signature(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.index() % 64))
}

#[derive(Clone, Default)]
pub(in crate::engine) struct ParentFinder {
    /// The newest is last. One may have been removed since, and another clause may have its place.
    recent: Buf<ClauseRef>,
    /// The signatures of the first of those. The rest are computed when they are needed.
    signatures: Buf<u64>,
    /// The literals that the negated lemma makes unit, each with a clause that implies it.
    pivots: Buf<(Lit, ClauseRef)>,
    /// One bit for each of the last eight lemmas without hints, set if it was a resolvent.
    were_resolvents: u8,
    backoff: Backoff,
}

impl ParentFinder {
    #[inline]
    pub fn add(&mut self, clause: ClauseRef) {
        if self.recent.len() == 2 * WINDOW {
            self.recent.copy_within(WINDOW.., 0);
            self.recent.truncate(WINDOW);
            self.signatures.clear();
        }
        self.recent.push(clause);
    }

    /// Takes the chain that was found for a lemma without hints, to tell whether resolvents are common.
    #[inline]
    pub fn observe(&mut self, chain: &[ClauseRef]) {
        self.were_resolvents = self.were_resolvents << 1 | u8::from(chain.len() == 2);
    }

    /// Going forward the parents are mostly old clauses, so guesses keep failing and are soon given up.
    pub fn is_worth_trying(&mut self) -> bool {
        self.were_resolvents.count_ones() > 2 && self.backoff.allows_try()
    }

    /// Two live clauses whose resolvent is a subset of `lemma`, which `checker` has falsified.
    pub fn guess(&mut self, arena: &Arena, checker: &HintChecker, lemma: &[Lit]) -> Option<[ClauseRef; 2]> {
        let may_be_parent = |clause| arena.is_live(clause) && arena.len(clause) <= LONGEST_PARENT;
        let signature_of = |&clause| if may_be_parent(clause) { signature(arena.lits(clause)) } else { u64::MAX };
        self.signatures.extend(self.recent[self.signatures.len()..].iter().map(signature_of));
        self.pivots.clear();
        let outside_lemma = !signature(lemma);
        for (&clause, bits) in self.recent.iter().zip(self.signatures.iter()).rev().take(WINDOW) {
            let extra_bits = bits & outside_lemma;
            let has_at_most_one_extra = extra_bits & extra_bits.wrapping_sub(1) == 0;
            if has_at_most_one_extra
                && may_be_parent(clause)
                && let Evaluation::Unit(lit) = checker.evaluate(arena, clause)
            {
                match self.pivots.iter().find(|(pivot, _)| pivot.variable() == lit.variable()) {
                    Some(&(pivot, other_parent)) if pivot != lit => {
                        self.backoff.succeed();
                        return Some([other_parent, clause]);
                    }
                    None if self.pivots.len() < MOST_PIVOTS => self.pivots.push((lit, clause)),
                    Some(_) | None => {}
                }
            }
        }
        None
    }
}
