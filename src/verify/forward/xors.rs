//! What the forward checker does at the steps of XOR reasoning.

use super::ForwardChecker;
use crate::base::{Error, Result};
use crate::engine::Exit;
use crate::options::Strictness;
use crate::proof::{Lemma, XorKind, XorStep};

impl ForwardChecker {
    pub(super) fn xor(&mut self, step: XorStep) -> Result<()> {
        self.expect_no_stream()?;
        // A RAT step bars later original XORs, so from here on a lemma that is RUP must not be accepted as RAT.
        self.policy.may_try_rat_first = false;
        let outcome = match step.kind {
            XorKind::Original => {
                self.engine.expect_free_xor(step.id)?;
                self.queries.iter_mut().for_each(|queries| queries.models.add_xor(step.lits));
                self.late_originals.admit_xor(step.id, step.lits)
            }
            XorKind::Sum | XorKind::FromClauses => {
                self.engine.expect_free_xor(step.id)?;
                self.prove_xor(step)
            }
            XorKind::Delete => return self.remove_xor(step, Exit::Deleted),
            XorKind::Finalize => return self.remove_xor(step, Exit::Finalized),
            XorKind::DeleteIds => unreachable!("tracking gives deletions their literals"),
        };
        self.engine.add_xor(step.id, step.lits).and(outcome)?;
        let Some(archive) = &mut self.archive else { return Ok(()) };
        archive.xor(&self.engine, step, &self.xor_proof, &self.records)
    }

    fn prove_xor(&mut self, step: XorStep) -> Result<()> {
        if self.must_prove() {
            self.engine.prove_xor(step, self.policy.strictness, &self.cancel, &mut self.xor_proof)?;
            self.xor_proof.count(&mut self.report);
            self.cite_originals(true);
        }
        Ok(())
    }

    /// Proves a clause that follows from XORs. Returns the lemma's id in the archive, or 0 if there is no archive.
    pub(super) fn prove_from_xors(&mut self, lemma: &Lemma) -> Result<i64> {
        self.expect_no_stream()?;
        self.engine.prove_from_xors(lemma, self.policy.strictness, &self.cancel, &mut self.xor_proof)?;
        self.xor_proof.count(&mut self.report);
        self.archive.as_mut().map_or(Ok(0), |archive| archive.clause_from_xors(&self.engine, &self.xor_proof))
    }

    /// Removes an XOR by its id, since CryptoMiniSat often gives no literals, or only the literals that its units have
    /// left unassigned. If the step gives literals that are not equivalent to the XOR, strict mode refuses the step,
    /// but the XOR is removed all the same.
    fn remove_xor(&mut self, step: XorStep, exit: Exit) -> Result<()> {
        let xor = self.engine.expect_live_xor(step.id, exit)?;
        let compared = self.engine.expect_same_xor(xor, step.lits, exit);
        self.engine.xors.remove(xor);
        self.archive.iter_mut().for_each(|archive| archive.remove_xor(step.id));
        self.has_removed_xor_by_id |= compared.is_err();
        let is_refused = self.policy.strictness > Strictness::Lenient && !step.lits.is_empty();
        if is_refused { compared.map_err(|error| error.note("strict mode refuses that")) } else { Ok(()) }
    }

    /// Whether a `d x` or `f x` step so far has lacked the literals of its XOR.
    pub fn has_removed_xor_by_id(&self) -> bool {
        self.has_removed_xor_by_id
    }

    fn expect_no_stream(&self) -> Result<()> {
        match (&self.lrat, &self.lidrup) {
            (None, None) => Ok(()),
            (Some(_), _) => {
                Err(Error::misuse("XOR steps cannot be streamed to the option `lrat`; elaborate at close instead"))
            }
            (None, Some(_)) => Err(Error::misuse("LIDRUP has no XOR steps")),
        }
    }
}
