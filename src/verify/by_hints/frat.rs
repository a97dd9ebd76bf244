//! The steps of FRAT in the first pass.
//!
//! The pass enforces FRAT's rules for ids (see `engine/db/id_rules.rs`), but does not store the live clauses. It keeps
//! only a [`Fingerprint`] of the literals of each `d` or `f` step, which the clause's `a` or `o` step must match. No
//! verdict rests on a fingerprint: the second pass never looks at the literals of a `d` or `f` step.

use std::sync::Arc;

use super::blocks::{Fingerprint, ParsedBlock};
use super::marking::{IdMarking, StepRules};
use crate::base::{Buf, IdMap, Result};
use crate::options::Settings;
use crate::proof::{ClauseId, Cnf, Lemma, Problem, Step};
use crate::verify::formula::Formula;
use crate::verify::trimmed::{Slot, UsedOriginal};

pub(super) struct FratRules {
    /// The clauses that are live at the current step.
    live: IdMap<Fingerprint>,
    formula: Formula,
    used_originals: Buf<UsedOriginal>,
    /// The largest variable of the CNF. Without a CNF, it is the largest variable that there can be.
    last_original_variable: u32,
    keeps_comments: bool,
}

impl FratRules {
    pub fn new(problem: &Problem, settings: &Settings) -> Self {
        Self {
            live: IdMap::default(),
            formula: Formula::of(problem),
            used_originals: Buf::new(),
            last_original_variable: problem.cnf.as_ref().map_or(u32::MAX, |cnf| cnf.variables),
            keeps_comments: settings.keeps_comments(),
        }
    }

    #[inline]
    fn lemma(&mut self, marking: &mut IdMarking, lemma: &Lemma, block: &ParsedBlock) -> Result<bool> {
        let Some(slot) = marking.slot_of(lemma) else { return Ok(true) };
        if slot == Slot::NONE {
            self.used_originals.clear();
        }
        // In FRAT, a lemma without hints mostly needs a search, and the sooner this pass gives up then, the better. The
        // exception is a clause that defines a new variable, which is blocked and needs no hints.
        let is_definition =
            || lemma.lits.first().is_some_and(|pivot| pivot.unsigned_abs() > self.last_original_variable);
        Ok((!lemma.hints.is_empty() || is_definition()) && marking.push(lemma, slot, block)?)
    }

    #[inline]
    fn original(&mut self, marking: &mut IdMarking, id: ClauseId, lits: &[i32]) -> Result<bool> {
        match (self.formula.take_clause(id, lits)?, marking.marked.remove(id.0)) {
            (Some(index), Some(slot)) => self.used_originals.push(UsedOriginal { cnf_index: index as u32, slot }),
            // A hint names the unit clause of an assumption, which the output does not have.
            (None, Some(_)) => return Ok(false),
            (_, None) => {}
        }
        Ok(!marking.is_conclusion(lits))
    }

    /// Moves the clauses back from their targets to their sources, all at once. Returns false if a target is not live,
    /// or if a source is live or cited after the step.
    fn relocation(&mut self, marking: &mut IdMarking, pairs: &[[i64; 2]]) -> bool {
        let mut moving = Buf::new();
        for &[source, target] in pairs {
            let Some(fingerprint) = self.live.remove(target as u64) else { return false };
            moving.push((source as u64, fingerprint, marking.marked.remove(target as u64)));
        }
        moving.iter().all(|&(source, fingerprint, slot)| {
            let is_free = marking.marked.get(source).is_none() && self.live.insert(source, fingerprint);
            is_free && slot.is_none_or(|slot| marking.marked.insert(source, slot))
        })
    }
}

impl StepRules for FratRules {
    #[inline]
    fn take(&mut self, marking: &mut IdMarking, step: Step, block: &ParsedBlock, index: usize) -> Result<bool> {
        let fingerprint = block.fingerprints[index];
        Ok(match step {
            Step::Delete(id, _) | Step::Finalize(id, _) => {
                marking.report.peak_live = marking.report.peak_live.max(self.live.len() as u64 + 1);
                self.live.insert(id.0, fingerprint) && marking.marked.get(id.0).is_none()
            }
            Step::Add(lemma) => {
                let is_matched = self.live.remove(lemma.id.0) == Some(fingerprint);
                is_matched && !step.involves_xors() && self.lemma(marking, &lemma, block)?
            }
            Step::Original(id, lits) => {
                self.live.remove(id.0) == Some(fingerprint) && self.original(marking, id, lits)?
            }
            Step::Relocate(pairs) => self.relocation(marking, pairs),
            Step::Comment(text) if self.keeps_comments => marking.push_comment(text).map(|()| true)?,
            // A refutation does not depend on tags, or on the queries and answers of an incremental solver.
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Answer(_) => true,
            Step::Xor(_) | Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => false,
        })
    }

    fn finish(mut self, marking: &mut IdMarking) -> Option<(Arc<Cnf>, Buf<UsedOriginal>)> {
        let are_all_added = self.live.len() == 0 && marking.marked.len() == 0;
        are_all_added.then(|| (self.formula.finish(&mut self.used_originals, &mut []), self.used_originals))
    }
}
