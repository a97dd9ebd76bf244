//! Candidates with the same literals get the same group.
//!
//! Two `o` steps for one clause of the CNF are one clause in the output, with one group. A second,
//! different group would mark clauses that no written step cites.

use super::arena::{Arena, ClauseRef};
use super::content::set_hash;
use crate::memory::{Buf, Table, mix};

/// For the distinct candidates of one step: the hash, and where the candidate stands among the groups.
#[derive(Default)]
pub(super) struct Twins(Table<(u32, usize)>);

impl Twins {
    /// The candidate at `groups[head]` has the last group, which gives way to that of an earlier twin.
    pub fn share(&mut self, arena: &Arena, groups: &mut Buf<ClauseRef>, head: usize) {
        let sorted = |index: usize| {
            let mut lits: Buf<_> = arena.lits(groups[index]).iter().map(|lit| lit.0).collect();
            lits.sort_unstable();
            lits
        };
        let hash = set_hash(arena.lits(groups[head]));
        let Some(&(_, twin)) = self.0.find(mix(hash.into()), |seen| seen.0 == hash && *sorted(seen.1) == *sorted(head))
        else {
            return self.0.insert(mix(hash.into()), (hash, head), |seen| mix(seen.0.into()));
        };
        groups.truncate(head + 1);
        for index in twin + 1.. {
            match groups[index] {
                ClauseRef::GROUP => break,
                hint => groups.push(hint),
            }
        }
    }
}
