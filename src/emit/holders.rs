//! Which ids are live in a writer's proof, and how many holders each live clause has.
//!
//! A *holder* is a thread that has added or imported a clause, and has not deleted it. Only the deletion by the last
//! holder goes into the proof.
//!
//! A thread may import a clause that was logged while the proof had only one writer. So every proof records its live
//! ids from the start, at the cost of one bit each. Steps are checked against that record only once the proof is
//! shared.
//!
//! Invariant: an id has an entry in `importers` only while it is live, and that entry is not zero.

use crate::base::{Buf, Error, IdMap, Result};
use crate::proof::{ClauseId, Justification, Lemma, Step};

#[derive(Default)]
pub(super) struct Holders {
    /// The set of live ids: `id` is live if the word at the key `id / 64` has the bit `id % 64` set.
    live: IdMap<u64>,
    /// For each clause with more than one holder, by its id: the number of holders minus one.
    importers: IdMap<u64>,
}

impl Holders {
    #[inline]
    fn is_live(&self, id: ClauseId) -> bool {
        self.live.get(id.0 / 64).is_some_and(|bits| bits >> (id.0 % 64) & 1 == 1)
    }

    #[inline]
    fn set_live(&mut self, id: ClauseId, is_live: bool) {
        let (key, bit) = (id.0 / 64, 1 << (id.0 % 64));
        let changed = |bits: u64| if is_live { bits | bit } else { bits & !bit };
        if let Some(bits) = self.live.in_own_cell(key).filter(|bits| changed(**bits) != 0) {
            *bits = changed(*bits);
        } else if let bits @ 1.. = changed(self.live.remove(key).unwrap_or(0)) {
            self.live.insert(key, bits);
        }
    }

    /// The first hint that names no live clause. Candidates, whose ids are negated, are not looked at.
    #[inline]
    fn first_dead_hint(&self, hints: &[i64]) -> Option<i64> {
        let look_up = self.live.fast_lookup();
        let are_all_live =
            hints.iter().fold(1, |all, &hint| all & look_up(hint as u64 / 64) >> (hint as u64 % 64)) == 1;
        let is_dead = |&hint: &i64| hint > 0 && !self.is_live(ClauseId::of_hint(hint));
        if are_all_live { None } else { hints.iter().copied().find(is_dead) }
    }

    /// Updates the live ids for a step that goes into the proof.
    #[inline]
    pub fn record(&mut self, step: Step) {
        match step {
            Step::Original(id, _) | Step::Add(Lemma { id, .. }) => self.set_live(id, true),
            Step::Delete(id, _) | Step::Finalize(id, _) => self.set_live(id, false),
            Step::DeleteIds(ids) => ids.iter().for_each(|&id| self.set_live(ClauseId::of_hint(id), false)),
            Step::Relocate(pairs) => {
                let importers: Buf<_> =
                    pairs.iter().filter_map(|&[from, to]| Some((to, self.importers.remove(from as u64)?))).collect();
                importers.iter().for_each(|&(to, count)| self.importers.set(to as u64, count));
                pairs.iter().for_each(|&[from, _]| self.set_live(ClauseId::of_hint(from), false));
                pairs.iter().for_each(|&[_, to]| self.set_live(ClauseId::of_hint(to), true));
            }
            Step::Replace(_)
            | Step::Comment(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => {}
        }
    }

    pub fn import(&mut self, id: ClauseId) -> Result<()> {
        self.expect_live(id, "imported")?;
        self.importers.set(id.0, self.importers.get(id.0).unwrap_or(0) + 1);
        Ok(())
    }

    /// Checks a step of a shared proof against the live ids, and returns whether the step goes into the proof. A
    /// deletion or finalization does not if the clause still has other holders.
    #[inline]
    pub fn admit(&mut self, step: Step, checks_hints: bool) -> Result<bool> {
        match step {
            _ if step.clause_id() == Some(ClauseId::NONE) => return Ok(true),
            Step::Original(id, _) | Step::Add(Lemma { id, .. }) if self.is_live(id) => {
                let cause =
                    format!("clause {id} is added, but its id is in use; `frat_new_id` keeps the ids of threads apart");
                return Err(Error::malformed(cause).about(id));
            }
            Step::Replace(Lemma { id, .. }) if self.importers.get(id.0).is_some() => {
                return Err(Error::misuse(format!("clause {id} is replaced, but has other holders")).about(id));
            }
            Step::Delete(id, _) => return self.release(id, "deleted"),
            Step::Finalize(id, _) => return self.release(id, "finalized"),
            Step::DeleteIds(&[id]) => return self.release(ClauseId::of_hint(id), "deleted"),
            Step::Original(..)
            | Step::Add(_)
            | Step::Replace(_)
            | Step::DeleteIds(_)
            | Step::Relocate(_)
            | Step::Comment(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => {}
        }
        // With several threads, a hint that is not live points to a missing import. Such a hint is refused and not
        // repaired, because the success of a repair would depend on the timing of the threads.
        if let Some(lemma) = step.lemma().filter(|lemma| checks_hints && lemma.justification != Justification::Xors)
            && let Some(hint) = self.first_dead_hint(lemma.hints)
        {
            let cause = format!(
                "clause {} cites clause {hint}, which is not live: its last holder has deleted it, or it was never added",
                lemma.id
            );
            return Err(Error::invalid(cause).about(lemma.id));
        }
        Ok(true)
    }

    /// Takes one holder away from the clause, and returns whether that holder was the last.
    #[inline]
    fn release(&mut self, id: ClauseId, verb: &str) -> Result<bool> {
        self.expect_live(id, verb)?;
        let importers = self.importers.remove(id.0);
        if let Some(count @ 2..) = importers {
            self.importers.insert(id.0, count - 1);
        }
        Ok(importers.is_none())
    }

    #[inline]
    fn expect_live(&self, id: ClauseId, verb: &str) -> Result<()> {
        let cause =
            || format!("clause {id} is {verb}, but is not live: it was never added, or its last holder has deleted it");
        if self.is_live(id) { Ok(()) } else { Err(Error::malformed(cause()).about(id)) }
    }
}
