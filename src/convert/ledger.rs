//! DRAT to FRAT: gives ids to clauses that are known only by their literals.
//!
//! MiniSat and its kin delete units and reasons that they still rely on. So, like drat-trim, the
//! ledger propagates at the root and ignores the deletion of a clause that is unit there. The
//! first conflict at the root becomes the empty clause, and ends the proof.

use crate::cnf::Cnf;
use crate::engine::{ByContent, Engine, Lit};
use crate::error::{Place, Result};
use crate::memory::Buf;
use crate::report::Report;
use crate::step::{ClauseId, Lemma, Sink, Step};

#[derive(Default)]
pub(crate) struct Ledger {
    engine: Engine,
    by_content: ByContent,
    lits: Buf<Lit>,
    numbers: Buf<i32>,
    last: ClauseId,
    refuted: bool,
    absent: u64,
    first_absent: Option<Place>,
    ignored: u64,
}

impl Ledger {
    /// Introduces the clauses of the CNF under their LRAT ids, and a unit for each assumption.
    pub fn begin(&mut self, cnf: &Cnf, assumptions: &[i32], sink: &mut impl Sink) -> Result<()> {
        let mut originals = cnf.clauses().chain(assumptions.chunks(1));
        originals.try_for_each(|lits| self.take(Step::Original(ClauseId::NONE, lits), Place::NOWHERE, sink))
    }

    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step {
            Step::Original(_, numbers) => sink.take(Step::Original(self.enter(numbers), numbers), place),
            Step::Add(_) | Step::Delete(..) if self.settle(place, sink)? => Ok(()),
            Step::Add(lemma) => {
                let id = self.enter(lemma.lits);
                self.refuted = self.lits.is_empty();
                if self.lits.len() == lemma.lits.len() {
                    return sink.take(Step::Add(Lemma { id, ..lemma }), place);
                }
                self.numbers.clear();
                self.numbers.extend(self.engine.formula.variables.numbers(&self.lits));
                sink.take(Step::Add(Lemma { id, lits: &self.numbers, ..lemma }), place)
            }
            Step::Delete(_, numbers) => self.delete(numbers, place, sink),
            other => sink.take(other, place),
        }
    }

    fn enter(&mut self, numbers: &[i32]) -> ClauseId {
        self.last.0 += 1;
        self.engine.formula.load(numbers, &mut self.lits);
        if let Some(clause) = self.engine.add(self.last, &self.lits) {
            self.by_content.insert(&mut self.engine.formula, clause, &self.lits);
        }
        self.last
    }

    /// Returns whether the formula is refuted.
    fn settle(&mut self, place: Place, sink: &mut impl Sink) -> Result<bool> {
        if !self.refuted && self.engine.propagate_root() {
            self.refuted = true;
            sink.take(Step::Add(Lemma::new(self.enter(&[]), &[], &[])), place)?;
        }
        Ok(self.refuted)
    }

    fn delete(&mut self, numbers: &[i32], place: Place, sink: &mut impl Sink) -> Result<()> {
        self.engine.formula.load(numbers, &mut self.lits);
        if self.engine.is_root_unit(&self.lits) {
            self.ignored += 1;
        } else if let Some(clause) = self.by_content.remove(&self.engine.formula, &self.lits) {
            let id = self.engine.formula.arena.id(clause);
            self.engine.remove(clause);
            return sink.take(Step::Delete(id, numbers), place);
        } else {
            self.absent += 1;
            self.first_absent.get_or_insert(place);
        }
        Ok(())
    }

    /// Finalizes the live clauses.
    pub fn finish(mut self, report: &mut Report, sink: &mut impl Sink) -> Result<()> {
        self.settle(Place::NOWHERE, sink)?;
        (report.absent_deletions, report.ignored_deletions) = (self.absent, self.ignored);
        if let Some(place) = self.first_absent {
            report
                .warnings
                .push(format!("deletions of a clause that is not there: {}, the first at {place}", self.absent));
        }
        self.engine.formula.finalize(sink)
    }
}
