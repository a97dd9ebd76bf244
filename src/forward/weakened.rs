//! Clauses that a LIDRUP log has set aside.
//!
//! Such a clause still follows from the originals, so it stays live, and a candidate of RAT steps. It only
//! moves to a spare id, so that a hint or a deletion which names it is refused.

use super::ForwardChecker;
use crate::clause_id::ClauseId;
use crate::engine::{Departure, Exit};
use crate::error::{Error, Result};
use crate::id_map::IdMap;
use crate::place::Place;

pub(super) struct Weakened {
    /// For the id of each such clause: the spare id that it has meanwhile.
    spare_ids: IdMap<ClauseId>,
    /// They count down from the largest, far from those that solvers use.
    next_spare: ClauseId,
}

impl Default for Weakened {
    fn default() -> Self {
        Self { spare_ids: IdMap::default(), next_spare: ClauseId::MAX }
    }
}

impl Weakened {
    /// A clause that is set aside keeps its id from being used again.
    #[inline]
    pub fn expect_other_id(&self, id: ClauseId) -> Result<()> {
        if self.spare_ids.len() == 0 || self.spare_ids.get(id.0).is_none() {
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
        self.weakened.spare_ids.insert(id.0, spare);
        let added = self.records.get(self.engine.db(), clause).added;
        self.records.remember(Departure { id, added, exit: Exit::Weakened, left: place });
        let moved = self.engine.db_mut().relocate([[id, spare]].into_iter());
        self.explained(moved)
    }

    pub(super) fn restore(&mut self, id: ClauseId) -> Result<()> {
        let not_weakened = || Error::malformed(format!("clause {id} is restored, but is not weakened")).about(id);
        let spare = self.weakened.spare_ids.remove(id.0).ok_or_else(not_weakened)?;
        let moved = self.engine.db_mut().relocate([[spare, id]].into_iter());
        self.explained(moved)
    }
}
