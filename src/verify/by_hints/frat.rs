//! The steps of FRAT in the first pass. `live.rs` has checked their ids before they get here.

use std::sync::Arc;

use super::marking::{IdMarking, StepRules};
use crate::base::{Buf, Result};
use crate::format::SkimmedBlock;
use crate::options::Settings;
use crate::proof::{ClauseId, Cnf, Lemma, Problem, Step};
use crate::verify::formula::Formula;
use crate::verify::trimmed::{Slot, UsedOriginal};

pub(super) struct FratRules {
    formula: Formula,
    used_originals: Buf<UsedOriginal>,
    keeps_comments: bool,
}

impl FratRules {
    pub fn new(problem: &Problem, settings: &Settings) -> Self {
        Self { formula: Formula::of(problem), used_originals: Buf::new(), keeps_comments: settings.keeps_comments() }
    }

    #[inline]
    fn lemma(&mut self, marking: &mut IdMarking, lemma: &Lemma, block: &SkimmedBlock) -> Result<bool> {
        let Some(slot) = marking.slot_of(lemma) else { return Ok(true) };
        if slot == Slot::NONE {
            self.used_originals.clear();
        }
        // In FRAT, a lemma without hints needs a search, or at least the backward pass's choice between RUP and RAT.
        Ok(!lemma.hints.is_empty() && marking.push(lemma, slot, block)?)
    }

    #[inline]
    fn original(&mut self, marking: &mut IdMarking, id: ClauseId, lits: &[i32]) -> Result<bool> {
        let slot = marking.marked.remove(id.0);
        match (self.formula.take_clause(id, lits, slot.is_some())?, slot) {
            (Some(index), Some(slot)) => self.used_originals.push(UsedOriginal { cnf_index: index as u32, slot }),
            // A hint names the unit clause of an assumption, which the output does not have.
            (None, Some(_)) => return Ok(false),
            (_, None) => {}
        }
        // An original that is a conclusion needs a lemma that copies it, which only the backward pass adds.
        Ok(!marking.is_conclusion(lits))
    }
}

/// Moves the marks from the targets back to the sources, all at once. Returns false if a later lemma cites a source
/// that is no target, since that id is not live after the step.
fn move_marks_back(marking: &mut IdMarking, pairs: &[[i64; 2]]) -> bool {
    let slots: Buf<_> = pairs.iter().map(|&[_, target]| marking.marked.remove(target as u64)).collect();
    pairs.iter().zip(slots.iter()).all(|(&[source, _], &slot)| match slot {
        Some(slot) => marking.marked.insert(source as u64, slot),
        None => marking.marked.get(source as u64).is_none(),
    })
}

impl StepRules for FratRules {
    #[inline]
    fn take(&mut self, marking: &mut IdMarking, step: Step, block: &SkimmedBlock) -> Result<bool> {
        self.formula.before_step(&step);
        Ok(match step {
            Step::Delete(id, _) | Step::Finalize(id, _) => marking.marked.get(id.0).is_none(),
            Step::Add(lemma) => !step.involves_xors() && self.lemma(marking, &lemma, block)?,
            Step::Original(id, lits) => self.original(marking, id, lits)?,
            Step::Relocate(pairs) => move_marks_back(marking, pairs),
            Step::Comment(text) if self.keeps_comments => marking.push_comment(text).map(|()| true)?,
            // A refutation does not depend on tags, or on the queries and answers of an incremental solver.
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Answer(_) => true,
            Step::Xor(_) | Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => false,
        })
    }

    fn finish(mut self, marking: &mut IdMarking) -> Option<(Arc<Cnf>, Buf<UsedOriginal>)> {
        let are_all_added = marking.marked.len() == 0;
        are_all_added.then(|| (self.formula.finish(&mut self.used_originals, &mut []), self.used_originals))
    }
}
