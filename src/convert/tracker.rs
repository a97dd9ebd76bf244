//! The bookkeeping that FRAT asks of a solver: the literals of each deleted and each final clause.

use crate::engine::{Engine, Lit, Misplaced};
use crate::error::{Error, Place, Result};
use crate::memory::Buf;
use crate::step::{ClauseId, Lemma, Sink, Step};

/// Turns `Forget` and `Replace` into FRAT steps.
#[derive(Default)]
pub(crate) struct Tracker {
    engine: Engine,
    lits: Buf<Lit>,
    numbers: Buf<i32>,
}

fn not_live(id: ClauseId) -> Error {
    Error::malformed(format!("clause {id} is not live: it was never added, or is deleted or moved already")).about(id)
}

fn in_use(id: ClauseId) -> Error {
    Error::malformed(format!("the id {id} is in use")).about(id)
}

impl Tracker {
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step {
            Step::Original(id, numbers) | Step::Add(Lemma { id, lits: numbers, .. }) => {
                self.engine.formula.load(numbers, &mut self.lits);
                self.engine.add(id, &self.lits).ok_or_else(|| in_use(id))?;
            }
            Step::Delete(id, _) | Step::Finalize(id, _) => {
                self.engine.remove(self.engine.formula.get(id).ok_or_else(|| not_live(id))?);
            }
            Step::Relocate(pairs) => {
                let pairs = pairs.iter().map(|pair| pair.map(ClauseId::of_hint));
                self.engine.formula.relocate(pairs).map_err(|why| match why {
                    Misplaced::Unknown(id) => not_live(id),
                    Misplaced::InUse(id) => in_use(id),
                })?;
            }
            Step::Forget(ids) => return ids.iter().try_for_each(|&id| self.forget(ClauseId::of_hint(id), place, sink)),
            Step::Replace(lemma) => return self.replace(lemma, place, sink),
            Step::Comment(_) | Step::Tag(_) => {}
        }
        sink.take(step, place)
    }

    fn forget(&mut self, id: ClauseId, place: Place, sink: &mut impl Sink) -> Result<()> {
        let clause = self.engine.formula.get(id).ok_or_else(|| not_live(id))?;
        self.numbers.clear();
        self.numbers.extend(self.engine.formula.numbers(clause));
        self.engine.remove(clause);
        sink.take(Step::Delete(id, &self.numbers), place)
    }

    /// The new clause is added under a spare id, while its hints can still name the old one.
    fn replace(&mut self, lemma: Lemma, place: Place, sink: &mut impl Sink) -> Result<()> {
        self.engine.formula.get(lemma.id).ok_or_else(|| not_live(lemma.id))?;
        let mut spare = ClauseId::MAX;
        while self.engine.formula.get(spare).is_some() {
            spare.0 -= 1;
        }
        self.take(Step::Add(Lemma { id: spare, ..lemma }), place, sink)?;
        self.forget(lemma.id, place, sink)?;
        self.take(Step::Relocate(&[[spare.hint(), lemma.id.hint()]]), place, sink)
    }

    /// Finalizes the live clauses.
    pub fn finish(self, sink: &mut impl Sink) -> Result<()> {
        self.engine.formula.finalize(sink)
    }
}
