//! The steps of LRAT in the first pass.
//!
//! LRAT names a deleted clause by its id only, and may never delete a clause at all. So the pass keeps no list of the
//! live clauses. The ids that are still marked at the start of the proof must be the clauses of the CNF.

use std::sync::Arc;

use super::marking::{IdMarking, StepRules};
use crate::base::{Buf, Result};
use crate::format::SkimmedBlock;
use crate::options::Settings;
use crate::proof::{ClauseId, Cnf, Problem, Step};
use crate::verify::trimmed::UsedOriginal;

/// Size of the cache, indexed by `id % RECENT_IDS`, that detects an id which is added twice. A collision can hide a
/// duplicate. That is sound: hints then name the later clause, which is checked too.
const RECENT_IDS: usize = 1 << 15;

pub(super) struct LratRules {
    /// Without a CNF there is no second pass. Every id that is cited and never added then passes for an original.
    cnf: Option<Arc<Cnf>>,
    cnf_clauses: u64,
    /// Ids of lemmas that come later in the proof, and that are not deleted between here and there.
    recent_ids: Buf<ClauseId>,
    honours_deletions: bool,
}

impl LratRules {
    pub fn new(problem: &Problem, settings: &Settings) -> Self {
        Self {
            cnf: problem.cnf.clone(),
            cnf_clauses: problem.cnf.as_ref().map_or(0, |cnf| cnf.len() as u64),
            recent_ids: Buf::filled(RECENT_IDS, ClauseId::NONE),
            honours_deletions: !settings.rules.ignores_deletions,
        }
    }

    /// Returns false if a later lemma cites the clause.
    #[inline]
    fn take_deletion(&mut self, marking: &IdMarking, id: ClauseId) -> bool {
        let recent = &mut self.recent_ids[id.0 as usize % RECENT_IDS];
        if *recent == id {
            *recent = ClauseId::NONE;
        }
        !self.honours_deletions || marking.marked.get(id.0).is_none()
    }
}

impl StepRules for LratRules {
    #[inline]
    fn take(&mut self, marking: &mut IdMarking, step: Step, block: &SkimmedBlock) -> Result<bool> {
        if let Some(ids) = step.deleted_ids() {
            return Ok(ids.iter().all(|&id| self.take_deletion(marking, ClauseId::of_hint(id))));
        }
        let Some(lemma) = step.lemma().filter(|_| !step.involves_xors()) else { return Ok(false) };
        let recent = std::mem::replace(&mut self.recent_ids[lemma.id.0 as usize % RECENT_IDS], lemma.id);
        if recent == lemma.id || lemma.id.0 <= self.cnf_clauses {
            return Ok(false);
        }
        let Some(slot) = marking.slot_of(&lemma) else { return Ok(true) };
        let can_be_checked = marking.push(&lemma, slot, block)?;
        // Without a CNF the proof is only trimmed, so its PR and SR steps need no check.
        Ok(can_be_checked || self.cnf.is_none())
    }

    fn finish(self, marking: &mut IdMarking) -> Option<(Arc<Cnf>, Buf<UsedOriginal>)> {
        let last_original = if self.cnf.is_some() { self.cnf_clauses } else { i32::MAX as u64 };
        let mut used_originals = Buf::new();
        used_originals.reserve(marking.marked.len());
        for (id, slot) in marking.marked.iter() {
            used_originals.push((id <= last_original).then(|| UsedOriginal { cnf_index: id as u32 - 1, slot })?);
        }
        used_originals.sort_unstable();
        (marking.report.originals, marking.report.peak_live) = (self.cnf_clauses, marking.peak_marked);
        Some((self.cnf.unwrap_or_default(), used_originals))
    }
}
