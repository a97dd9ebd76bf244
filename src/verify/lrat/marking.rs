//! Trimming LRAT by its hints alone.
//!
//! LRAT names a deleted clause by its id only, and may never delete it at all. So going backward the literals of a
//! cited clause are not known yet, and no lemma can be proved. But its hints tell which clauses it needs. The first
//! pass therefore only marks ids, and pushes the marked lemmas on the stack. The second, in `confirm.rs`, checks them
//! in the solver's order. Memory follows the clauses of the core from their addition to their last use.
//!
//! Nothing is repaired or put into words here. If anything is amiss, the caller elaborates the proof as FRAT.

use crate::base::{Buf, IdMap, Monitor, Result};
use crate::engine::{LitSet, Variables};
use crate::format::StoredProof;
use crate::io::ReadAhead;
use crate::options::JobSettings;
use crate::proof::{Batch, ClauseId, Justification, Lemma, Problem, Report, Step};
use crate::verify::trimmed::{
    LemmaKind, LemmaStack, RuleCounts, Slot, Slots, StackedLemma, TrimmedProof, UsedOriginal,
};

/// An id that is added twice is noticed unless another with the same remainder by this comes in between. The later
/// clause then just replaces the earlier one, which is sound.
const RECENT_IDS: usize = 1 << 15;

/// The first pass.
struct IdMarking {
    stack: LemmaStack,
    /// The ids that are cited, and whose lemma has not been reached.
    marked: IdMap<Slot>,
    slots: Slots,
    /// By their remainder: ids of lemmas that have been passed, and that no deletion since has freed.
    recent_ids: Buf<ClauseId>,
    cnf_clauses: u64,
    /// They are sorted.
    negated_assumptions: Buf<i32>,
    is_lifted: bool,
    honours_deletions: bool,
    variables: Variables,
    lits: LitSet,
    hints: Buf<Slot>,
    last_uses: Buf<Slot>,
    rules: RuleCounts,
    report: Report,
}

/// A proof that is trimmed but not checked, and what was counted on the way.
pub(crate) struct Unchecked {
    pub proof: TrimmedProof,
    pub report: Report,
    /// Whether each lemma holds all the negated assumptions, as it will in the output.
    pub(super) is_lifted: bool,
}

impl Unchecked {
    /// Returns nothing if the proof has no conclusion, a fault of syntax, or a fault in its ids. Without a CNF,
    /// every id that is cited and never added passes for an original.
    pub fn trim(
        lrat: &StoredProof,
        problem: &Problem,
        settings: &JobSettings,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let (len, mut marking) = (lrat.stored.len(), IdMarking::new(problem, settings)?);
        let mut batches = ReadAhead::new(settings.overlaps_io && len > 1 << 17, lrat.backward(0).into_fill())?;
        let mut batch = Batch::default();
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
}

impl IdMarking {
    fn new(problem: &Problem, settings: &JobSettings) -> Result<Self> {
        let mut negated_assumptions: Buf<i32> = problem.assumptions.iter().map(|lit| -lit).collect();
        negated_assumptions.sort_unstable();
        let mut recent_ids = Buf::new();
        recent_ids.pad(RECENT_IDS, ClauseId::NONE);
        Ok(Self {
            stack: LemmaStack::new(&settings.temporary, false)?,
            marked: IdMap::default(),
            slots: Slots::default(),
            recent_ids,
            cnf_clauses: problem.cnf.as_ref().map_or(0, |cnf| cnf.len() as u64),
            negated_assumptions,
            is_lifted: true,
            honours_deletions: !settings.rules.ignores_deletions,
            variables: Variables::default(),
            lits: LitSet::default(),
            hints: Buf::new(),
            last_uses: Buf::new(),
            rules: RuleCounts::default(),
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
            (self.marked, self.slots, self.rules) = Default::default();
            (self.report.core_lemmas, self.report.core_hints) = (0, 0);
            self.push(lemma, Slot::NONE)?;
        } else if let Some(slot) = self.marked.remove(lemma.id.0) {
            self.push(lemma, slot)?;
            self.slots.free.push(slot);
        }
        Ok(true)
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

    #[inline]
    fn push(&mut self, lemma: Lemma, slot: Slot) -> Result<()> {
        self.hints.clear();
        self.last_uses.clear();
        let has_groups = lemma.hints.iter().fold(0, |signs, hint| signs | hint) < 0;
        if has_groups {
            for &hint in lemma.hints {
                let cited = self.mark(ClauseId::of_hint(hint));
                self.hints.extend_from_slice(&[Slot::NONE, cited][usize::from(hint > 0)..]);
            }
        } else {
            // Most hints are marked already. So all slots are looked up in one loop, and the gaps are filled after.
            self.hints.extend(lemma.hints.iter().map(|&hint| self.marked.get(hint as u64).unwrap_or(Slot::NONE)));
            let mut next = 0;
            while let Some(offset) = self.hints[next..].iter().position(|&slot| slot == Slot::NONE) {
                self.hints[next + offset] = self.mark(ClauseId::of_hint(lemma.hints[next + offset]));
                next += offset + 1;
            }
        }
        let witness: Buf<_> = lemma.justification.written_lits().iter().map(|&lit| self.variables.lit(lit)).collect();
        let is_rup = !has_groups && lemma.justification == Justification::None;
        let kind = match slot {
            Slot::NONE => LemmaKind::Conclusion,
            _ if is_rup => LemmaKind::Rup,
            _ => LemmaKind::Redundant,
        };
        self.rules.rat += u64::from(!is_rup);
        self.report.core_lemmas += 1;
        self.report.core_hints += lemma.hints.len() as u64;
        self.lits.load(&mut self.variables, lemma.lits);
        self.is_lifted &= self.negated_assumptions.iter().all(|&number| self.lits.has(self.variables.lit(number)));
        let (lits, hints, last_uses) = (&self.lits, &self.hints, &self.last_uses);
        self.stack.push_lemma(StackedLemma { kind, slot, lits, witness: &witness, hints, last_uses })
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
    fn finish(mut self, problem: &Problem) -> Result<Option<Unchecked>> {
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
            rules: self.rules,
            needless_hints: Buf::new(),
        };
        Ok(Some(Unchecked { proof, report, is_lifted: self.is_lifted }))
    }
}
