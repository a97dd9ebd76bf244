//! The core that a forward check can give: the originals that any lemma up to the conclusion has cited.
//!
//! The conclusion follows from those originals. The backward pass often finds a smaller core, because it knows which
//! lemmas the conclusion needs.

use super::ForwardChecker;
use super::records::Record;
use crate::base::Buf;
use crate::proof::ClauseId;

impl ForwardChecker {
    /// Has [`Self::finish`] report a core. This must come before the first step.
    pub fn collect_core(&mut self) {
        self.cited_originals = Some(Buf::new());
    }

    /// Makes room in the core for the original that is about to be added with this `record`. `index` is the original's
    /// index in the CNF, if it has one.
    pub(super) fn note_original(&mut self, index: Option<usize>, record: &mut Record) {
        let Some(cited) = self.cited_originals.as_mut().filter(|_| !self.has_conclusion) else { return };
        // Without a CNF the originals are the formula, in their order.
        let own_index = self.late_originals.cnf().is_none().then(|| self.report.originals as usize - 1);
        let Some(index) = index.or(own_index) else { return };
        cited.pad(index + 1, false);
        record.cnf_index = record.cnf_index.or(own_index.map(|index| index as u32));
        // Two kinds of original count as cited at once. One is a conclusion. The other has a copy in the streamed LRAT:
        // its record then has no `cnf_index`, so later citations could not be traced to it.
        cited[index] |= record.cnf_index.is_none() || self.engine.is_conclusion(&self.lits);
    }

    /// Notes the originals among the hints of the lemma or XOR that has just been proved. A unit that the search has
    /// derived stands for the clauses that imply it.
    #[inline]
    pub(super) fn cite_originals(&mut self, is_xor: bool) {
        let Some(cited) = self.cited_originals.as_mut().filter(|_| !self.has_conclusion) else { return };
        let hints = if is_xor { &self.xor_proof.clauses[..] } else { self.proof.chain() };
        let (mut pending, mut derivation) = (Buf::new(), Buf::new());
        for &hint in hints {
            let mut next = Some(hint).filter(|&hint| !self.engine.db().data(hint).is_cited());
            while let Some(clause) = next {
                let (data, db) = (self.engine.db().data(clause), self.engine.db_mut());
                if clause.is_clause() && !data.is_cited() && db.index_in_cnf(clause).is_none() {
                    db.set_data(clause, data.cited());
                    if db.id(clause) == ClauseId::NONE {
                        self.engine.derive_unit(clause, &mut derivation);
                        pending.extend_from_slice(&derivation);
                    } else if let Some(index) = self.records.get(db, clause).cnf_index {
                        cited[index as usize] = true;
                    }
                }
                next = pending.pop();
            }
        }
    }

    /// Puts the core into the report, if the steps are a refutation. Citations of XORs are not tracked, so all original
    /// XORs count as part of the core.
    pub(super) fn report_core(&mut self) {
        let Some(cited) = self.cited_originals.take().filter(|_| self.verdict().is_some()) else { return };
        self.report.core_ids = (1..).zip(cited.iter()).filter(|(_, is_cited)| **is_cited).map(|(id, _)| id).collect();
        (self.report.core_clauses, self.report.core_xors) =
            (self.report.core_ids.len() as u64, self.report.xor_originals);
    }
}
