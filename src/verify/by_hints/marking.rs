//! The first pass: from the end of a proof to its start, marking the ids that the hints of marked lemmas name.
//!
//! No lemma is checked here, so the verdict does not rest on this pass. The second pass checks the lemmas as they are
//! on the stack, with the slots that their hints have got, against the clauses of the formula that the slots stand for.
//!
//! Invariant: within one block of the stack, a slot names only one clause. That lets the second pass add all lemmas of
//! a block before it follows their hints.

use std::sync::Arc;

use super::blocks::{is_worth_threads, read_backward};
use crate::base::{Buf, IdMap, Monitor, Result};
use crate::engine::{LitSet, Variables};
use crate::format::{SkimmedBlock, StoredProof};
use crate::options::Settings;
use crate::proof::{ClauseId, Cnf, Justification, Lemma, Problem, Report, Step};
use crate::verify::trimmed::{
    CoreLemmas, LemmaKind, LemmaStack, RuleCounts, Slot, Slots, StackedLemma, TrimmedProof, UsedOriginal,
};

/// What the pass does with the steps of one format.
pub(super) trait StepRules {
    /// Takes a step of `block`. Returns false if the pass cannot go on.
    fn take(&mut self, marking: &mut IdMarking, step: Step, block: &SkimmedBlock) -> Result<bool>;

    /// Is called at the start of the proof. Returns the formula and its used clauses, sorted by their index. Returns
    /// nothing if a marked id names no clause of the formula.
    fn finish(self, marking: &mut IdMarking) -> Option<(Arc<Cnf>, Buf<UsedOriginal>)>;
}

pub(super) struct IdMarking {
    stack: LemmaStack,
    /// The ids that are cited, and whose clause has not been added yet.
    pub marked: IdMap<Slot>,
    slots: Slots,
    /// The slots of the lemmas in the current block of the stack. They become free when the next block begins.
    retired: Buf<Slot>,
    /// The most clauses that were marked at the same time.
    pub peak_marked: u64,
    /// The literals that the conclusion may have. The list is sorted, so that a lemma's literals can be searched in it.
    negated_assumptions: Buf<i32>,
    variables: Variables,
    /// Buffers for the lemma that is being pushed.
    lits: LitSet,
    cited: Buf<i64>,
    hints: Buf<Slot>,
    last_uses: Buf<Slot>,
    /// The counts of the core.
    pub report: Report,
    core_lemmas: Option<CoreLemmas>,
}

/// See [`super::trim_unchecked`].
pub(super) fn run(
    proof: &StoredProof,
    mut rules: impl StepRules,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<(TrimmedProof, Report)>> {
    let stack = LemmaStack::new(&settings.resources.temporary, is_worth_threads(proof, &settings.resources))?;
    let mut marking = IdMarking::new(problem, stack, settings.locates_core);
    let counts = read_backward(proof, &settings.resources, |block| {
        monitor.tick("elaborating", block.steps.progress, proof.stored.len())?;
        for index in (0..block.steps.len()).rev() {
            if !rules.take(&mut marking, block.steps.step(index), block)? {
                return Ok(false);
            }
        }
        Ok(true)
    })?;
    let Some(mut report) = counts.filter(|_| marking.report.core_lemmas > 0) else { return Ok(None) };
    let Some((cnf, used_originals)) = rules.finish(&mut marking) else { return Ok(None) };
    let trimmed = TrimmedProof {
        problem: problem.clone(),
        cnf,
        variables: marking.variables,
        stack: marking.stack.finish()?,
        highest_slot: marking.slots.highest,
        used_originals,
        used_xors: Buf::new(),
        used_assumptions: IdMap::default(),
        rules: RuleCounts::default(),
        corrections: None,
        core_lemmas: marking.core_lemmas,
    };
    report.absorb(Report { core_clauses: trimmed.core().count() as u64, ..marking.report });
    Ok(Some((trimmed, report)))
}

impl IdMarking {
    fn new(problem: &Problem, stack: LemmaStack, locates_core: bool) -> Self {
        let mut negated_assumptions: Buf<i32> = problem.assumptions.iter().map(|lit| -lit).collect();
        negated_assumptions.sort_unstable();
        Self {
            stack,
            marked: IdMap::default(),
            slots: Slots::default(),
            retired: Buf::new(),
            peak_marked: 0,
            negated_assumptions,
            variables: Variables::beginning_with(&problem.assumptions),
            lits: LitSet::default(),
            cited: Buf::new(),
            hints: Buf::new(),
            last_uses: Buf::new(),
            report: Report::default(),
            core_lemmas: locates_core.then(CoreLemmas::default),
        }
    }

    #[inline]
    pub fn is_conclusion(&self, lits: &[i32]) -> bool {
        lits.iter().all(|lit| self.negated_assumptions.binary_search(lit).is_ok())
    }

    /// Must be called at each lemma. Returns `None` if the lemma is not needed. Otherwise returns the slot with which
    /// the lemma must be pushed, which is [`Slot::NONE`] for a conclusion.
    #[inline]
    pub fn slot_of(&mut self, lemma: &Lemma) -> Option<Slot> {
        let slot = if self.is_conclusion(lemma.lits) {
            // The earliest conclusion counts. What is on the stack stays under it, and is never read.
            (self.marked, self.slots, self.retired, self.peak_marked) = Default::default();
            self.report = Report::default();
            self.core_lemmas.iter_mut().for_each(CoreLemmas::restart);
            Some(Slot::NONE)
        } else {
            self.marked.remove(lemma.id.0)
        };
        self.core_lemmas.iter_mut().for_each(|core_lemmas| core_lemmas.push(slot.is_some()));
        slot
    }

    pub fn push_comment(&mut self, text: &[u8]) -> Result<()> {
        self.stack.push_comment(text)
    }

    /// Pushes a needed lemma of `block`, and marks its hints. Returns false if the second pass cannot check that lemma.
    #[inline]
    pub fn push(&mut self, lemma: &Lemma, slot: Slot, block: &SkimmedBlock) -> Result<bool> {
        if self.stack.is_between_blocks() {
            self.slots.free.extend_from_slice(&self.retired);
            self.retired.clear();
        }
        let mut cited = std::mem::take(&mut self.cited);
        block.hints(lemma, &mut cited);
        self.hints.clear();
        self.last_uses.clear();
        let has_groups = cited.iter().fold(0, |signs, hint| signs | hint) < 0;
        if has_groups {
            self.mark_groups(&cited);
        } else {
            self.mark_chain(&cited);
        }
        let kind = match slot {
            Slot::NONE => LemmaKind::Conclusion,
            // A blocked clause is a RAT step that needs no hints.
            _ if has_groups || cited.is_empty() => LemmaKind::Redundant,
            _ => LemmaKind::Rup,
        };
        self.report.core_lemmas += 1;
        self.report.core_hints += cited.len() as u64;
        self.report.hints_missing += u64::from(cited.is_empty());
        self.cited = cited;
        self.peak_marked = self.peak_marked.max(self.marked.len() as u64 + u64::from(slot != Slot::NONE));
        if slot != Slot::NONE {
            self.retired.push(slot);
        }
        self.lits.load(&mut self.variables, lemma.lits);
        let (lits, hints, last_uses) = (&self.lits, &self.hints, &self.last_uses);
        self.stack.push_lemma(StackedLemma { kind, slot, lits, witness: &[], hints, last_uses })?;
        Ok(lemma.justification == Justification::None)
    }

    /// Most hints are marked already. So all slots are looked up in one loop, and the gaps are filled after.
    #[inline]
    fn mark_chain(&mut self, cited: &[i64]) {
        let look_up = self.marked.fast_lookup();
        self.hints.extend(cited.iter().map(move |&hint| look_up(hint as u64)));
        let mut next = 0;
        while let Some(offset) = self.hints[next..].iter().position(|&slot| slot == Slot::NONE) {
            self.hints[next + offset] = self.mark(ClauseId::of_hint(cited[next + offset]));
            next += offset + 1;
        }
    }

    /// The output holds only marked clauses, so the group of an unmarked candidate is left out. But the hints of one
    /// group may mark the candidate of another, so such a group waits until all the others have been marked.
    #[inline(never)]
    fn mark_groups(&mut self, hints: &[i64]) {
        let (shared, groups) = hints.split_at(hints.iter().take_while(|&&hint| hint > 0).count());
        let (mut due, mut waiting) = (Buf::new(), IdMap::default());
        for group in groups.chunk_by(|_, &next| next > 0).rev() {
            match self.marked.get(group[0].unsigned_abs()) {
                Some(_) => due.push(group),
                None => waiting.set(group[0].unsigned_abs(), group),
            }
        }
        due.push(shared);
        while let Some(group) = due.pop() {
            for &hint in group {
                due.extend(waiting.remove(hint.unsigned_abs()).into_iter());
                let slot = self.mark(ClauseId::of_hint(hint));
                if hint < 0 {
                    // On the stack, this entry stands before the candidate that opens a group.
                    self.hints.push(Slot::NONE);
                }
                self.hints.push(slot);
            }
        }
    }

    #[inline]
    fn mark(&mut self, id: ClauseId) -> Slot {
        self.marked.get(id.0).unwrap_or_else(|| {
            let slot = self.slots.take();
            self.marked.insert(id.0, slot);
            self.last_uses.push(slot);
            slot
        })
    }
}
