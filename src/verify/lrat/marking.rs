//! The first pass over an LRAT: from its end to its start, marking the ids that the hints of marked lemmas name.
//!
//! Nothing is checked here, so the verdict does not rest on this pass. The second pass checks the lemmas as they are on
//! the stack, with the slots that their hints have got.

use crate::base::{Buf, IdMap, Monitor, Result};
use crate::engine::{LitSet, Variables};
use crate::format::StoredProof;
use crate::io::{Input, ReadAhead};
use crate::options::Settings;
use crate::proof::{Batch, ClauseId, Justification, Lemma, Problem, Report, Step};
use crate::verify::trimmed::{
    LemmaKind, LemmaStack, RuleCounts, Slot, Slots, StackedLemma, TrimmedProof, UsedOriginal,
};

/// Size of the cache, indexed by `id % RECENT_IDS`, that detects an id which is added twice. A collision can hide a
/// duplicate. That is sound: hints then name the later clause, which is checked too.
const RECENT_IDS: usize = 1 << 15;

struct IdMarking {
    stack: LemmaStack,
    /// The ids that are cited, and whose lemma has not been reached.
    marked: IdMap<Slot>,
    slots: Slots,
    /// Ids of lemmas that come later in the proof, and that are not deleted between here and there.
    recent_ids: Buf<ClauseId>,
    cnf_clauses: u64,
    /// They are sorted.
    negated_assumptions: Buf<i32>,
    has_cnf: bool,
    honours_deletions: bool,
    variables: Variables,
    lits: LitSet,
    hints: Buf<Slot>,
    last_uses: Buf<Slot>,
    report: Report,
}

/// Returns the trimmed proof and the counts of its steps. It returns nothing if the proof has no conclusion, a fault of
/// syntax, a fault in its ids, or steps that the second pass does not check.
///
/// Without a CNF there is no second pass. Every id that is cited and never added then passes for an original.
pub(crate) fn trim_unchecked(
    lrat: &StoredProof,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Option<(TrimmedProof, Report)>> {
    let (len, mut marking) = (lrat.stored.len(), IdMarking::new(problem, settings)?);
    let reads_ahead = settings.resources.overlaps_io() && len > Input::BLOCK as u64;
    let (mut batches, mut batch) = (ReadAhead::new(reads_ahead, lrat.backward(0).into_fill())?, Batch::default());
    loop {
        match batches.next(&mut batch) {
            Ok(true) => monitor.tick("elaborating", batch.progress, len)?,
            Ok(false) => return marking.finish(problem),
            Err(error) if error.blames_input() => return Ok(None),
            Err(error) => return Err(error),
        }
        for index in (0..batch.len()).rev() {
            if !marking.take(batch.step(index))? {
                return Ok(None);
            }
        }
    }
}

impl IdMarking {
    fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        let mut negated_assumptions: Buf<i32> = problem.assumptions.iter().map(|lit| -lit).collect();
        negated_assumptions.sort_unstable();
        let mut recent_ids = Buf::new();
        recent_ids.pad(RECENT_IDS, ClauseId::NONE);
        Ok(Self {
            stack: LemmaStack::new(&settings.resources.temporary, false)?,
            marked: IdMap::default(),
            slots: Slots::default(),
            recent_ids,
            cnf_clauses: problem.cnf.as_ref().map_or(0, |cnf| cnf.len() as u64),
            negated_assumptions,
            has_cnf: problem.cnf.is_some(),
            honours_deletions: !settings.rules.ignores_deletions,
            variables: Variables::beginning_with(&problem.assumptions),
            lits: LitSet::default(),
            hints: Buf::new(),
            last_uses: Buf::new(),
            report: Report::default(),
        })
    }

    /// Returns false if the pass cannot go on.
    #[inline]
    fn take(&mut self, step: Step) -> Result<bool> {
        self.report.count(&step);
        if let Some(ids) = step.deleted_ids() {
            return Ok(ids.iter().all(|&id| self.take_deletion(ClauseId::of_hint(id))));
        }
        let Some(lemma) = step.lemma().filter(|_| !step.involves_xors()) else { return Ok(false) };
        let recent = std::mem::replace(&mut self.recent_ids[lemma.id.0 as usize % RECENT_IDS], lemma.id);
        if recent == lemma.id || lemma.id.0 <= self.cnf_clauses {
            return Ok(false);
        }
        if lemma.lits.iter().all(|lit| self.negated_assumptions.binary_search(lit).is_ok()) {
            // The earliest conclusion counts. What is on the stack stays under it, and is never read.
            (self.marked, self.slots) = Default::default();
            (self.report.core_lemmas, self.report.core_hints) = (0, 0);
            return self.push(lemma, Slot::NONE);
        }
        let Some(slot) = self.marked.remove(lemma.id.0) else { return Ok(true) };
        let can_be_checked = self.push(lemma, slot)?;
        // The slot is freed only now, because a hint of this lemma must not get the lemma's own slot.
        self.slots.free.push(slot);
        Ok(can_be_checked)
    }

    /// Returns false if a later lemma cites the clause.
    #[inline]
    fn take_deletion(&mut self, id: ClauseId) -> bool {
        let recent = &mut self.recent_ids[id.0 as usize % RECENT_IDS];
        if *recent == id {
            *recent = ClauseId::NONE;
        }
        !self.honours_deletions || self.marked.get(id.0).is_none()
    }

    /// Pushes a marked lemma, and marks its hints. Returns false if the second pass could not check that lemma.
    #[inline]
    fn push(&mut self, lemma: Lemma, slot: Slot) -> Result<bool> {
        self.hints.clear();
        self.last_uses.clear();
        let has_groups = lemma.hints.iter().fold(0, |signs, hint| signs | hint) < 0;
        if has_groups {
            self.mark_groups(lemma.hints);
        } else {
            // Most hints are marked already. So all slots are looked up in one loop, and the gaps are filled after.
            self.hints.extend(lemma.hints.iter().map(|&hint| self.marked.get(hint as u64).unwrap_or(Slot::NONE)));
            let mut next = 0;
            while let Some(offset) = self.hints[next..].iter().position(|&slot| slot == Slot::NONE) {
                self.hints[next + offset] = self.mark(ClauseId::of_hint(lemma.hints[next + offset]));
                next += offset + 1;
            }
        }
        let kind = match slot {
            Slot::NONE => LemmaKind::Conclusion,
            // A blocked clause is a RAT step that needs no hints.
            _ if has_groups || lemma.hints.is_empty() => LemmaKind::Redundant,
            _ => LemmaKind::Rup,
        };
        self.report.core_lemmas += 1;
        self.report.core_hints += lemma.hints.len() as u64;
        self.lits.load(&mut self.variables, lemma.lits);
        let (lits, hints, last_uses) = (&self.lits, &self.hints, &self.last_uses);
        self.stack.push_lemma(StackedLemma { kind, slot, lits, witness: &[], hints, last_uses })?;
        Ok(lemma.justification == Justification::None || !self.has_cnf)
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

    fn mark(&mut self, id: ClauseId) -> Slot {
        self.marked.get(id.0).unwrap_or_else(|| {
            let slot = self.slots.take();
            self.marked.insert(id.0, slot);
            self.last_uses.push(slot);
            slot
        })
    }

    /// At the start of the proof, the ids that are still marked must be originals.
    fn finish(mut self, problem: &Problem) -> Result<Option<(TrimmedProof, Report)>> {
        let last_original = if problem.cnf.is_some() { self.cnf_clauses } else { i32::MAX as u64 };
        if self.report.core_lemmas == 0 || self.marked.iter().any(|(id, _)| id > last_original) {
            return Ok(None);
        }
        let mut used_originals: Buf<_> =
            self.marked.iter().map(|(id, slot)| UsedOriginal { cnf_index: id as u32 - 1, slot }).collect();
        used_originals.sort_unstable();
        if let Some(cnf) = &problem.cnf {
            for used in used_originals.iter() {
                self.lits.load(&mut self.variables, cnf.clause(used.cnf_index as usize));
            }
        }
        let (core_clauses, peak_live) = (used_originals.len() as u64, self.slots.highest.0.into());
        let report = Report { originals: self.cnf_clauses, core_clauses, peak_live, ..self.report };
        let proof = TrimmedProof {
            problem: problem.clone(),
            cnf: problem.cnf.clone().unwrap_or_default(),
            variables: self.variables,
            stack: self.stack.finish()?,
            highest_slot: self.slots.highest,
            used_originals,
            used_xors: Buf::new(),
            used_assumptions: IdMap::default(),
            rules: RuleCounts::default(),
            corrections: Vec::new(),
        };
        Ok(Some((proof, report)))
    }
}
