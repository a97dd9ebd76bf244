//! Finding the two parents of a resolvent without propagation.
//!
//! Variable elimination adds resolvents and then deletes their parents. So going backward the
//! parents are among the clauses that came in last, and no watch has to move to find them.

use super::arena::{Arena, ClauseRef, LIVE};
use super::backoff::Backoff;
use super::chain::Chain;
use super::lit::Lit;
use crate::memory::Buf;

const WINDOW: usize = 256;
/// A longer clause is not taken for a parent, so that the cost of a look is bounded.
const LONGEST: usize = 128;
/// Likewise for the literals that a look considers as the pivot.
const PIVOTS: usize = 16;

/// One bit for each literal. A clause that has two bits more than a lemma is not its parent.
#[inline]
fn signature(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.0 % 64))
}

#[derive(Clone, Default)]
pub(super) struct Parents {
    /// The newest last. One may be gone, or another clause in its place.
    recent: Buf<ClauseRef>,
    /// Of the first of those.
    signatures: Buf<u64>,
    /// Literals that the lemma in hand makes unit, each with a clause that shows it.
    units: Buf<(Lit, ClauseRef)>,
    /// A bit for each of the last lemmas, set for a resolvent.
    history: u8,
    backoff: Backoff,
}

impl Parents {
    #[inline]
    pub fn add(&mut self, clause: ClauseRef) {
        if self.recent.len() == 2 * WINDOW {
            self.recent.copy_within(WINDOW.., 0);
            self.recent.truncate(WINDOW);
            self.signatures.clear();
        }
        self.recent.push(clause);
    }

    /// Takes note of how a lemma without hints was proved.
    #[inline]
    pub fn learn(&mut self, chain: &[ClauseRef]) {
        self.history = self.history << 1 | u8::from(chain.len() == 2);
    }

    /// Whether to look. Going forward the parents are mostly old, and looks keep failing.
    pub fn are_likely(&mut self) -> bool {
        self.history.count_ones() > 2 && self.backoff.allows_try()
    }

    /// Two live clauses whose resolvent is within `lits`, which `chain` has falsified.
    pub fn find(&mut self, arena: &Arena, chain: &Chain, lits: &[Lit]) -> Option<[ClauseRef; 2]> {
        let is_fit = |clause| arena.is(clause, LIVE) && arena.len(clause) <= LONGEST;
        let sign = |&clause: &ClauseRef| if is_fit(clause) { signature(arena.lits(clause)) } else { u64::MAX };
        self.signatures.extend(self.recent[self.signatures.len()..].iter().map(sign));
        self.units.clear();
        let outside = !signature(lits);
        for (&clause, bits) in self.recent.iter().zip(self.signatures.iter()).rev().take(WINDOW) {
            if (bits & outside) & (bits & outside).wrapping_sub(1) == 0
                && is_fit(clause)
                && let Some(unit) = chain.unit(arena, clause)
            {
                match self.units.iter().find(|other| other.0.variable() == unit.variable()) {
                    Some(other) if other.0 != unit => {
                        self.backoff.succeed();
                        return Some([other.1, clause]);
                    }
                    None if self.units.len() < PIVOTS => self.units.push((unit, clause)),
                    _ => {}
                }
            }
        }
        None
    }
}
