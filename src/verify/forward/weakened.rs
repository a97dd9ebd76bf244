//! Clauses that a LIDRUP log has *weakened*: the solver has set them aside, and may restore them later.
//!
//! A weakened clause still follows from the originals, so it stays live, and stays a candidate of RAT steps. Soundness
//! does not depend on the checks here. They only enforce a rule of the format: no step may name a weakened clause until
//! the clause is restored.

use super::ForwardChecker;
use crate::base::{Error, Result};
use crate::engine::{ClauseRef, Exit};
use crate::proof::{ClauseId, Lemma};

impl ForwardChecker {
    pub(super) fn weaken(&mut self, id: ClauseId) -> Result<()> {
        let clause = self.explained(self.engine.db().expect_live(id, Exit::Weakened))?;
        self.expect_not_weakened(clause, Exit::Weakened)?;
        self.set_weakened(clause, true);
        self.has_weakened = true;
        Ok(())
    }

    pub(super) fn restore(&mut self, id: ClauseId) -> Result<()> {
        let db = self.engine.db();
        let Some(clause) = db.get(id).filter(|&clause| db.data(clause).is_weakened()) else {
            return Err(Error::malformed(format!("clause {id} is restored, but is not weakened")).about(id));
        };
        self.set_weakened(clause, false);
        Ok(())
    }

    fn set_weakened(&mut self, clause: ClauseRef, is_weakened: bool) {
        let data = self.engine.db().data(clause).with_weakened(is_weakened);
        self.engine.db_mut().set_data(clause, data);
    }

    #[inline]
    pub(super) fn expect_not_weakened(&self, clause: ClauseRef, exit: Exit) -> Result<()> {
        if !self.engine.db().data(clause).is_weakened() {
            return Ok(());
        }
        let id = self.engine.db().id(clause);
        Err(Error::malformed(format!("clause {id} is {}, but is weakened and not restored", exit.verb())).about(id))
    }

    /// Fails if the lemma or answer that has just been proved used a hint that names a weakened clause. A step without
    /// hints may use any clause.
    #[inline]
    pub(super) fn expect_no_weakened_hint(&self, lemma: &Lemma) -> Result<()> {
        if !self.has_weakened || lemma.hints.is_empty() {
            return Ok(());
        }
        let db = self.engine.db();
        let is_cited = |&&hint: &&ClauseRef| db.data(hint).is_weakened() && lemma.hints.contains(&db.id(hint).hint());
        let Some(&hint) = self.proof.chain().iter().find(is_cited) else { return Ok(()) };
        Err(Error::invalid(format!("the hint {} is weakened and not restored", db.id(hint))).about(lemma.id))
    }
}
