//! The option `track`, which does for a solver the bookkeeping that FRAT asks of it.
//!
//! FRAT wants the literals of each clause that is deleted or is still live at the end. The tracker keeps the live
//! clauses, so it can turn `DeleteIds` and `Replace` into FRAT steps, and can finalize the clauses that are left.

use crate::base::{Buf, Result};
use crate::engine::{Engine, Exit, IdFault, LitSet};
use crate::proof::{ClauseId, Lemma, Place, Sink, Step, XorKind, XorStep};

#[derive(Default)]
pub(crate) struct Tracker {
    engine: Engine<()>,
    lits: LitSet,
    numbers: Buf<i32>,
}

impl Tracker {
    /// Refuses a step that breaks a rule for ids. The literals of a deletion are not compared.
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        let applied = match step {
            Step::Original(id, numbers) | Step::Add(Lemma { id, lits: numbers, .. }) => {
                self.engine.db_mut().load(numbers, &mut self.lits);
                self.engine.add(id, &self.lits).map(drop)
            }
            Step::Delete(id, _) => self.remove(id, Exit::Deleted),
            Step::Finalize(id, _) => self.remove(id, Exit::Finalized),
            Step::Relocate(pairs) => {
                self.engine.db_mut().relocate(pairs.iter().map(|pair| pair.map(ClauseId::of_hint)))
            }
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Answer(_) => Ok(()),
            // FRAT has no such steps. A weakened clause just stays live.
            Step::Weaken(_) | Step::Restore(_) => return Ok(()),
            Step::DeleteIds(ids) => {
                return ids.iter().try_for_each(|&id| self.delete_by_id(ClauseId::of_hint(id), place, sink));
            }
            Step::Replace(lemma) => return self.replace(lemma, place, sink),
            Step::Xor(xor) => return self.take_xor(xor, place, sink),
        };
        self.engine.db().explained(applied)?;
        sink.take(step, place)
    }

    #[inline]
    fn remove(&mut self, id: ClauseId, exit: Exit) -> Result<(), IdFault> {
        self.engine.db().expect_live(id, exit).map(|clause| self.engine.remove(clause))
    }

    fn delete_by_id(&mut self, id: ClauseId, place: Place, sink: &mut impl Sink) -> Result<()> {
        let clause = self.engine.db().explained(self.engine.db().expect_live(id, Exit::Deleted))?;
        self.numbers.clear();
        self.numbers.extend(self.engine.db().numbers(clause));
        self.engine.remove(clause);
        sink.take(Step::Delete(id, &self.numbers), place)
    }

    fn take_xor(&mut self, step: XorStep, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step.kind {
            XorKind::Original | XorKind::Sum | XorKind::FromClauses => _ = self.engine.add_xor(step.id, step.lits)?,
            XorKind::Delete => self.remove_xor(step.id, Exit::Deleted)?,
            XorKind::Finalize => self.remove_xor(step.id, Exit::Finalized)?,
            XorKind::DeleteIds => {
                return step.hints.iter().map(|&id| ClauseId::of_hint(id)).try_for_each(|id| {
                    self.engine.restate_xor(XorKind::Delete, id, place, sink)?;
                    self.remove_xor(id, Exit::Deleted)
                });
            }
        }
        sink.take(Step::Xor(step), place)
    }

    fn remove_xor(&mut self, id: ClauseId, exit: Exit) -> Result<()> {
        self.engine.expect_live_xor(id, exit).map(|xor| self.engine.xors.remove(xor))
    }

    /// Turns a replacement into three FRAT steps. The new clause is added under a spare id, so that its hints can still
    /// name the old clause. Then the old clause is deleted, and the new clause is moved to the old clause's id.
    fn replace(&mut self, lemma: Lemma, place: Place, sink: &mut impl Sink) -> Result<()> {
        self.engine.db().explained(self.engine.db().expect_live(lemma.id, Exit::Replaced))?;
        let spare = self.engine.db().spare_id(ClauseId::MAX);
        self.take(Step::Add(Lemma { id: spare, ..lemma }), place, sink)?;
        self.delete_by_id(lemma.id, place, sink)?;
        self.take(Step::Relocate(&[[spare.hint(), lemma.id.hint()]]), place, sink)
    }

    pub fn is_live(&self, id: ClauseId) -> bool {
        self.engine.db().get(id).is_some()
    }

    /// The literals of a clause, if it is live.
    pub fn lits(&self, id: ClauseId) -> Option<impl Iterator<Item = i32>> {
        self.engine.db().get(id).map(|clause| self.engine.db().numbers(clause))
    }

    /// The ids of the live clauses, ascending.
    pub fn live_ids(&self) -> Buf<ClauseId> {
        self.engine.db().live().iter().map(|&clause| self.engine.db().id(clause)).collect()
    }

    pub fn live_xor_ids(&self) -> Buf<i64> {
        self.engine.xors.live().iter().map(|id| id.hint()).collect()
    }

    /// Finalizes the live clauses and XORs.
    pub fn finish(&self, sink: &mut impl Sink) -> Result<()> {
        self.engine.finalize(sink)
    }
}

/// Hands `frat` the steps that `write` gives, with the literals of each deletion and with the final steps.
pub(crate) fn track(frat: &mut impl Sink, write: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
    let mut tracker = Tracker::default();
    write(&mut |step: Step, place| tracker.take(step, place, frat))?;
    tracker.finish(frat)
}
