//! FRAT's rules for ids (see `engine/db/id_rules.rs`), enforced backward and without storing any clause.
//!
//! For each live clause, only a [`Fingerprint`] of the literals of its `d` or `f` step is kept, which the clause's `a`
//! or `o` step must match. No verdict rests on a fingerprint: the second pass never sees the literals of a `d` or `f`
//! step.

use crate::base::{Buf, IdMap, mix};
use crate::io::os::prefetch;
use crate::proof::{ClauseId, Lemma, Step};

/// A hash of the literals of a clause, which does not depend on their order. It has 64 bits and a random key, so that
/// not even a crafted proof makes two different clauses agree, except by a chance of about 2^-64.
pub(super) type Fingerprint = [u32; 2];

#[inline]
pub(super) fn fingerprint(key: u64, clause: &[i32]) -> Fingerprint {
    bytemuck::cast(clause.iter().fold(0u64, |sum, &lit| sum.wrapping_add(mix(key ^ u64::from(lit as u32)))))
}

#[derive(Default)]
pub(super) struct LiveClauses {
    fingerprints: IdMap<Fingerprint>,
    /// The most clauses that were live at the same time.
    pub peak: u64,
}

impl LiveClauses {
    pub fn is_empty(&self) -> bool {
        self.fingerprints.len() == 0
    }

    #[inline]
    pub fn prefetch(&self, id: ClauseId) {
        prefetch(self.fingerprints.home_of(id.0));
    }

    /// Takes the step that precedes the steps taken so far, and the fingerprint of its clause. Returns false if the
    /// step breaks a rule, or if it adds a clause that lacks its `d` or `f` step.
    #[inline]
    pub fn take(&mut self, step: Step, fingerprint: Fingerprint) -> bool {
        match step {
            Step::Delete(id, _) | Step::Finalize(id, _) => {
                self.peak = self.peak.max(self.fingerprints.len() as u64 + 1);
                self.fingerprints.insert(id.0, fingerprint)
            }
            Step::Original(id, _) | Step::Add(Lemma { id, .. }) => self.fingerprints.remove(id.0) == Some(fingerprint),
            Step::Relocate(pairs) => self.move_back(pairs),
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Answer(_) | Step::Xor(_) => true,
            Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => false,
        }
    }

    /// Moves the clauses from their targets back to their sources, all at once.
    fn move_back(&mut self, pairs: &[[i64; 2]]) -> bool {
        let moving: Buf<_> = pairs.iter().map(|&[_, target]| self.fingerprints.remove(target as u64)).collect();
        let mut moves = pairs.iter().zip(moving.iter());
        moves.all(|(&[source, _], moved)| moved.is_some_and(|it| self.fingerprints.insert(source as u64, it)))
    }
}
