//! What the backward pass does at the steps of XOR reasoning.

use super::Trimmer;
use crate::base::{Error, Result};
use crate::engine::{Engine, XorRef};
use crate::proof::{Lemma, XorKind, XorStep};
use crate::verify::trimmed::{LemmaKind, Slot, UsedOriginal};
use crate::verify::walker::Walker;

impl Trimmer<'_> {
    pub(super) fn original_xor(&mut self, engine: &mut Engine<Slot>, step: XorStep, xor: XorRef) -> Result<()> {
        let index = self.formula.take_xor(step.id, step.lits)?;
        // The formula has this XOR from the start, so earlier pivots and witnesses must not change its variables.
        // Therefore the XOR is not discarded if it is needed, or if all lemmas are checked.
        match engine.xors.data(xor) {
            Slot::NONE if self.settings.checks_unused_lemmas => {}
            Slot::NONE => engine.xors.discard(xor),
            slot => self.used_xors.push(UsedOriginal { cnf_index: index as u32, slot }),
        }
        Ok(())
    }

    pub(super) fn derived_xor(&mut self, engine: &mut Engine<Slot>, step: XorStep, xor: XorRef) -> Result<()> {
        let slot = engine.xors.data(xor);
        engine.xors.discard(xor);
        if slot == Slot::NONE && !self.settings.checks_unused_lemmas {
            return Ok(());
        }
        let proved = engine.prove_xor(step, self.policy.strictness, &self.monitor.cancel, &mut self.xor_proof);
        self.count_xor_proof(proved)?;
        if slot == Slot::NONE {
            return Ok(());
        }
        self.rules.xor += 1;
        self.rules.xors_from_clauses += u64::from(!self.xor_proof.clauses.is_empty());
        let kind = if step.kind == XorKind::Sum { LemmaKind::XorSum } else { LemmaKind::XorFromClauses };
        self.marking.push_xor_step(engine, kind, slot, &self.xor_proof)
    }

    /// Proves a clause that follows from XORs, and pushes it if it is needed. `slot` is `None` if the lemma is not
    /// needed, and `Some(Slot::NONE)` if the lemma is the conclusion.
    pub(super) fn clause_from_xors(&mut self, walker: &mut Walker, lemma: &Lemma, slot: Option<Slot>) -> Result<()> {
        let engine = &mut walker.engine;
        let proved = engine.prove_from_xors(lemma, self.policy.strictness, &self.monitor.cancel, &mut self.xor_proof);
        self.count_xor_proof(proved)?;
        let Some(mut slot) = slot else { return Ok(()) };
        // In XLRUP, a clause from XORs has exactly the variables of the sum. A longer clause is derived from that
        // clause by a further RUP step, and so is the conclusion, which must have the kind `Conclusion`.
        if slot == Slot::NONE || self.xor_proof.lits.len() < lemma.lits.len() {
            let kind = if slot == Slot::NONE { LemmaKind::Conclusion } else { LemmaKind::Rup };
            slot = self.marking.push_weakening(kind, slot, &self.xor_proof.clause)?;
        }
        self.rules.xor += 1;
        self.marking.push_xor_step(engine, LemmaKind::ClauseFromXors, slot, &self.xor_proof)
    }

    fn count_xor_proof(&mut self, proved: Result<()>) -> Result<()> {
        self.has_refused_lemma = proved.as_ref().is_err_and(Error::blames_input);
        proved.map(|()| self.xor_proof.count(&mut self.report))
    }
}
