//! Clauses that a LIDRUP log has set aside.
//!
//! Such a clause still follows from the originals, so it stays live, and a candidate of RAT steps. It only
//! moves to a spare id, so that a hint or a deletion which names it is refused.

use super::ForwardChecker;
use crate::clause_id::ClauseId;
use crate::engine::{Departure, Exit};
use crate::error::{Error, Result};
use crate::memory::{Table, mix};
use crate::place::Place;

pub(super) struct Weakened {
    /// The id of each such clause, and the spare id that it has meanwhile.
    spare_ids: Table<(ClauseId, ClauseId)>,
    /// No id above this one is in the table. New ids mostly are above it, and so need no lookup.
    largest: ClauseId,
    /// They count down from the largest, far from those that solvers use.
    next_spare: ClauseId,
}

impl Default for Weakened {
    fn default() -> Self {
        Self { spare_ids: Table::default(), largest: ClauseId::NONE, next_spare: ClauseId::MAX }
    }
}

impl Weakened {
    /// A clause that is set aside keeps its id from being used again.
    #[inline]
    pub fn expect_other_id(&self, id: ClauseId) -> Result<()> {
        if id > self.largest || self.spare_ids.find(mix(id.0), |entry| entry.0 == id).is_none() {
            return Ok(());
        }
        Err(Error::malformed(format!("clause {id} is added, but its id is in use by a weakened clause")).about(id))
    }
}

impl ForwardChecker {
    pub(super) fn weaken(&mut self, id: ClauseId, place: Place) -> Result<()> {
        let clause = self.explained(self.engine.db().expect_live(id, Exit::Weakened))?;
        let spare = self.engine.db().spare_id(self.weakened.next_spare);
        self.weakened.next_spare = ClauseId(spare.0 - 1);
        self.weakened.spare_ids.insert(mix(id.0), (id, spare), |entry| mix(entry.0.0));
        self.weakened.largest = self.weakened.largest.max(id);
        let added = self.records.get(self.engine.db(), clause).added;
        self.records.remember(Departure { id, added, exit: Exit::Weakened, left: place });
        let moved = self.engine.db_mut().relocate([[id, spare]].into_iter());
        self.explained(moved)
    }

    pub(super) fn restore(&mut self, id: ClauseId) -> Result<()> {
        let not_weakened = || Error::malformed(format!("clause {id} is restored, but is not weakened")).about(id);
        let (_, spare) = self.weakened.spare_ids.remove(mix(id.0), |entry| entry.0 == id).ok_or_else(not_weakened)?;
        let moved = self.engine.db_mut().relocate([[spare, id]].into_iter());
        self.explained(moved)
    }
}
