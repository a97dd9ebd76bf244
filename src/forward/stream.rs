//! LRAT written while the solver runs. It is not trimmed, and ends with the first goal.

use crate::engine::{ClauseRef, Engine, Lit, Proof, Rule};
use crate::error::Result;
use crate::format::LratWriter;
use crate::io::Output;
use crate::memory::Buf;
use crate::step::{ClauseId, Lemma, Lift};

pub(crate) struct LratStream {
    writer: LratWriter,
    lift: Lift,
    complete: bool,
    lits: Buf<i32>,
    witness: Buf<i32>,
    hints: Buf<i64>,
    /// Deletions wait for the next lemma, to share a line.
    deleted: Buf<i64>,
}

impl LratStream {
    pub fn new(writer: LratWriter, assumptions: &[i32]) -> Self {
        let (lits, witness, hints, deleted) = Default::default();
        Self { writer, lift: Lift::new(assumptions), complete: false, lits, witness, hints, deleted }
    }

    pub(super) fn add(&mut self, engine: &Engine, proof: &Proof, id_of: impl FnMut(ClauseRef) -> i64) -> Result<i64> {
        proof.hints(id_of, &mut self.hints);
        self.write(engine, &proof.lits, if proof.rule() == Rule::Pr { &proof.witness } else { &[] })
    }

    /// Derives a clean copy of an original.
    pub(super) fn copy(&mut self, engine: &Engine, lits: &[Lit], original: i64) -> Result<i64> {
        self.hints.assign(&[original]);
        self.write(engine, lits, &[])
    }

    fn write(&mut self, engine: &Engine, lits: &[Lit], witness: &[Lit]) -> Result<i64> {
        if self.complete {
            return Ok(0);
        }
        self.complete = engine.is_goal(lits);
        for (numbers, lits) in [(&mut self.lits, lits), (&mut self.witness, witness)] {
            numbers.clear();
            numbers.extend(engine.formula.variables.numbers(lits));
        }
        self.lift.apply(&mut self.lits);
        self.writer.delete(&self.deleted)?;
        self.deleted.clear();
        let lemma = Lemma { id: ClauseId::NONE, lits: &self.lits, witness: &self.witness, hints: &self.hints };
        self.writer.add(lemma).map(ClauseId::hint)
    }

    pub(super) fn delete(&mut self, id: i64) {
        if id != 0 && !self.complete {
            self.deleted.push(id);
        }
    }

    pub fn finish(self) -> Result<Output> {
        self.writer.finish()
    }
}
