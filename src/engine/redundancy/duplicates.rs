//! Giving candidates with the same literals the same group.
//!
//! Two `o` steps for one clause of the CNF are one clause in the output, which can have one group. A
//! second, different group would mark clauses that no written step cites.

use crate::base::{Buf, HashIndex};
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit_set::set_hash;

/// The distinct candidates of one step, each as its position among the groups.
#[derive(Default)]
pub(super) struct DuplicateCandidates(HashIndex<usize>);

impl DuplicateCandidates {
    /// Takes the candidate at `groups[position]`, whose hints end `groups`. If an earlier candidate has
    /// the same literals, they are replaced by that one's hints.
    pub fn share_group(&mut self, arena: &Arena, groups: &mut Buf<ClauseRef>, position: usize) {
        let sorted_lits = |position: usize| {
            let mut lits: Buf<_> = arena.lits(groups[position]).iter().map(|lit| lit.index()).collect();
            lits.sort_unstable();
            lits
        };
        let hash = set_hash(arena.lits(groups[position]));
        let Some(earlier) = self.0.find(hash, |earlier| *sorted_lits(earlier) == *sorted_lits(position)) else {
            return self.0.insert(hash, position);
        };
        groups.truncate(position + 1);
        let mut next = earlier + 1;
        while groups[next] != ClauseRef::GROUP {
            let hint = groups[next];
            groups.push(hint);
            next += 1;
        }
    }
}
