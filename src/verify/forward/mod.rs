//! Checking steps in the solver's order: for lint, for a checking writer, and for the elaborator's messages.
//!
//! Going forward, the checker cannot know which lemmas will be needed, so every candidate of a RAT or PR step needs a
//! group. In return, each fault is found at the step that the solver got wrong.
//!
//! Invariant: even after a step is refused, the live clauses are those that the solver believes it has. For example, a
//! lemma that does not follow becomes live all the same. So each bug is reported once, and checking can go on.

mod archive;
mod cited;
mod deleted;
mod faults;
mod interactions;
mod late_originals;
mod lidrup_stream;
mod logged_formula;
mod lrat_stream;
mod queries;
mod records;
mod weakened;
mod xors;

pub(crate) use archive::Archive;
use deleted::DeletedClauses;
pub(crate) use faults::FaultSearch;
pub(crate) use interactions::Interactions;
use late_originals::LateOriginals;
pub(crate) use lidrup_stream::LidrupStream;
pub(crate) use logged_formula::LoggedFormula;
pub(crate) use lrat_stream::LratStream;
use queries::Queries;
use records::{ClauseRecords, Record, RecordIndex};

use crate::base::{Buf, Cancel, Error, NEW_VARIABLE, Result};
use crate::engine::{
    Candidates, ClauseRef, Departure, Engine, Exit, IdFault, LitSet, Origin, Policy, Proof, XorProof, needs_clean_copy,
};
use crate::options::{Rules, Strictness};
use crate::proof::{Batch, ClauseId, Justification, Lemma, Place, Problem, Report, Sink, Step};
use crate::verify::verdict::{Verdict, Verified};

/// Going forward there is no core that the search could propagate first. It prefers the originals and the lemmas up to
/// this length instead. Those imply most literals, whereas the long lemmas have most of the watches.
const LONGEST_PREFERRED_LEMMA: usize = 5;

/// Which lemmas are proved. The rules for ids and originals are always checked.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Lemmas {
    #[default]
    All,
    None,
    /// Only the lemma at this step. Steps are counted from 1.
    AtStep(u64),
}

/// The history that a message lacked because the checker had forgotten it, and that a second reading should keep.
#[derive(Default)]
struct WantedHistory {
    ids: Vec<ClauseId>,
    more_deleted_clauses: bool,
}

#[derive(Default)]
pub(crate) struct ForwardChecker {
    engine: Engine<RecordIndex>,
    policy: Policy,
    proved_lemmas: Lemmas,
    /// Whether a RAT or PR step may bar clauses of the CNF, see `late_originals.rs`. A barred clause must be deleted
    /// from the output, so no clause may be barred if the output has to keep all originals.
    may_bar_originals: bool,
    cancel: Cancel,

    /// The clause of the current step, and its proof if it is a lemma.
    lits: LitSet,
    proof: Proof,
    xor_proof: XorProof,

    records: ClauseRecords,
    deleted: DeletedClauses,
    late_originals: LateOriginals,
    /// Whether any clause has been weakened, see `weakened.rs`.
    has_weakened: bool,
    /// `None` if answers are not checked. They cannot be checked if some lemmas are not proved, or if the problem has
    /// assumptions of its own, on which any lemma may depend.
    queries: Option<Queries>,
    /// Where the checked steps go. At most one of `lrat`, `lidrup` and `archive` is set.
    lrat: Option<LratStream>,
    pub lidrup: Option<LidrupStream>,
    pub archive: Option<Archive>,
    has_removed_xor_by_id: bool,
    /// The largest variable of the CNF and of the originals so far.
    last_original_variable: u32,
    report: Report,
    has_conclusion: bool,
    /// How many axioms have come before the conclusion. The checker cannot tell which of them the conclusion needs.
    axioms: usize,
    has_refused_step: bool,
    /// By index in the formula: whether a lemma has cited that original. It is `None` unless the core is wanted.
    cited_originals: Option<Buf<bool>>,
    /// Whether queries are expected. If so, even a fault before the first query gets the note "this is before query 1".
    is_incremental: bool,
    has_complete_hints: bool,
    /// How many more lemmas with repaired hints get a warning that says what was wrong with their hints.
    repairs_to_tell: usize,
}

impl ForwardChecker {
    pub fn new(problem: &Problem, rules: Rules, proved_lemmas: Lemmas, cancel: &Cancel) -> Self {
        // A lemma that is RUP must not be accepted as RAT where that has consequences. A RAT step can bar later XORs,
        // later axioms, and without a CNF all later clauses. Under assumptions, a RAT step may be refused.
        let knows_all_originals =
            problem.cnf.as_ref().is_some_and(|cnf| cnf.xors().len() == 0) && !problem.trusts_axioms;
        let may_try_rat_first = knows_all_originals && problem.assumptions.is_empty();
        Self {
            engine: Engine::new(&problem.assumptions, problem.cnf.clone()).preferring_for_speed(),
            policy: Policy::new(rules, Candidates::All, may_try_rat_first),
            proved_lemmas,
            may_bar_originals: !problem.keeps_originals(),
            cancel: cancel.clone(),
            deleted: DeletedClauses::new(false),
            late_originals: LateOriginals::new(problem),
            queries: (proved_lemmas == Lemmas::All && problem.assumptions.is_empty())
                .then(|| Queries::new(problem, rules)),
            last_original_variable: problem.cnf.as_ref().map_or(0, |cnf| cnf.variables),
            ..Self::default()
        }
    }

    pub fn expect_queries(&mut self) {
        self.is_incremental = true;
    }

    /// Declares that the hints of a lemma should name every clause that the lemma needs, as they do in LRAT. Wrong hints
    /// make such a proof useless to other checkers, so the first `most_warnings` lemmas with repaired hints get a warning.
    pub fn expect_complete_hints(&mut self, most_warnings: usize) {
        (self.has_complete_hints, self.repairs_to_tell) = (true, most_warnings);
    }

    /// Declares that the steps will include no query. The originals then need not be kept for checking models.
    pub fn expect_no_queries(&mut self) {
        self.queries = None;
    }

    /// Has every lemma written to `lrat` once it is proved.
    pub fn stream_to(&mut self, lrat: LratStream) {
        self.lrat = Some(lrat);
    }

    /// Has every step written to `lidrup` once it is checked. The rules must allow RUP only.
    pub fn log_to(&mut self, lidrup: LidrupStream) {
        debug_assert!(self.policy.rup_only && self.lrat.is_none());
        self.lidrup = Some(lidrup);
    }

    /// Has every step stored in `archive` once it is checked. The problem must have no CNF and no assumptions.
    pub fn record_in(&mut self, archive: Archive) {
        debug_assert!(self.lrat.is_none() && self.lidrup.is_none());
        self.archive = Some(archive);
    }

    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The steps so far are a refutation if they include a conclusion, all lemmas were proved, and no step was refused.
    pub fn verdict(&self) -> Verdict {
        let is_sound = self.proved_lemmas == Lemmas::All && !self.has_refused_step;
        (self.has_conclusion && is_sound).then(|| Verified::vouch_for((), self.axioms))
    }

    /// Takes the streamed LRAT out of the checker. Returns it only if the steps so far are a refutation.
    pub fn take_lrat(&mut self) -> Option<Verified<LratStream>> {
        self.verdict().and(self.lrat.take()).map(|lrat| Verified::vouch_for(lrat, self.axioms))
    }

    /// The history that the messages so far have lacked, if any.
    fn wanted_history(&self) -> Option<WantedHistory> {
        let wanted =
            WantedHistory { ids: self.records.take_missed_ids(), more_deleted_clauses: self.deleted.wants_more_room() };
        (!wanted.ids.is_empty() || wanted.more_deleted_clauses).then_some(wanted)
    }

    /// An `f` step for each live clause and XOR.
    pub fn missing_final_steps(&self) -> Result<Batch> {
        let mut steps = Batch::default();
        self.engine.finalize(&mut |step: Step, _| {
            steps.push(step, 0);
            Ok(())
        })?;
        Ok(steps)
    }

    /// Is called at the end of the proof, where a clause or an XOR that is still live lacks its `f` step. Strict mode
    /// refuses that, and otherwise it gives a warning.
    pub fn expect_finalized(&mut self) -> Result<()> {
        let db = self.engine.db();
        let count = db.len() + self.engine.xors.len();
        self.report.unfinalized = count as u64;
        let (kind, id, added) = match (db.live().first(), self.engine.xors.live().first()) {
            (Some(&first), _) => ("clause", db.id(first), self.records.get(db, first).added),
            (None, Some(&id)) => ("XOR", id, Place::NOWHERE),
            (None, None) => return Ok(()),
        };
        let cause = match count - 1 {
            0 => format!("{kind} {id} has no `d` or `f` step"),
            more => format!("{kind} {id} and {more} more have no `d` or `f` step"),
        };
        let error = Error::invalid(cause).about(id).at(added);
        if self.policy.strictness > Strictness::Lenient {
            return Err(error.note("strict mode refuses that"));
        }
        self.report.warnings.push(error.to_string());
        Ok(())
    }

    pub fn finish(mut self) -> Report {
        self.report_core();
        self.report.warnings.extend(self.open_query().map(|number| format!("query {number} has no answer")));
        let unlogged = self.warning_of_unlogged_clause();
        self.report.warnings.extend(unlogged);
        self.report
    }

    #[inline]
    fn explained<T>(&self, outcome: Result<T, IdFault>) -> Result<T> {
        outcome.map_err(|fault| fault.explain(self.engine.db(), &self.records))
    }

    fn original(&mut self, id: ClauseId, numbers: &[i32], place: Place) -> Result<()> {
        self.explained(self.engine.db().expect_free(id))?;
        let admitted = self.late_originals.admit(id, numbers);
        self.engine.db_mut().load(numbers, &mut self.lits);
        let mut record = Record::new(place);
        let index_in_formula = if let Ok(Some(Origin::Cnf(index))) = admitted { Some(index) } else { None };
        let mut is_axiom = matches!(admitted, Ok(Some(Origin::Axiom)));
        if let Some((index, cnf)) = index_in_formula.zip(self.late_originals.cnf()) {
            is_axiom = cnf.axioms().contains(&index);
            (record.cnf_index, record.streamed_id) = (Some(index as u32), ClauseId::of_cnf_index(index).hint());
            if let Some(lrat) = &mut self.lrat {
                let without_repeats: Buf<i32> = self.engine.db().variables().numbers(&self.lits).collect();
                let is_unusable =
                    needs_clean_copy(cnf.clause(index), &without_repeats) && !self.engine.is_trivial(&self.lits);
                // LRAT must also end in a lemma, even if the CNF has the conclusion already.
                if is_unusable || self.engine.is_conclusion(&self.lits) {
                    (record.cnf_index, record.streamed_id) =
                        (None, lrat.copy(&self.engine, &self.lits, record.streamed_id)?);
                }
            }
        }
        self.axioms += usize::from(is_axiom && !self.has_conclusion);
        let outcome = admitted.map(drop);
        if let Some(lidrup) = self.lidrup.as_mut().filter(|_| outcome.is_ok()) {
            record.streamed_id = lidrup.original(numbers)?;
        }
        if let Some(archive) = &mut self.archive {
            record.streamed_id = archive.original(numbers);
        }
        if let Some(queries) = &mut self.queries {
            record.in_models = queries.add_original(&self.lits, is_axiom);
        }
        self.last_original_variable =
            numbers.iter().fold(self.last_original_variable, |last, lit| last.max(lit.unsigned_abs()));
        self.note_original(index_in_formula, &mut record);
        self.add(id, record, false)?;
        outcome
    }

    /// Makes the current clause live. If it `was_proved`, its literals are taken from the proof, which has the pivot
    /// first.
    #[inline]
    fn add(&mut self, id: ClauseId, record: Record, was_proved: bool) -> Result<()> {
        let lits = if was_proved { self.proof.lits() } else { &self.lits };
        self.has_conclusion |= self.engine.is_conclusion(lits);
        if let Some(index) = record.cnf_index {
            self.late_originals.change_live_copies(&mut self.engine, index as usize, 1);
        }
        let added = self.engine.add(id, lits);
        let clause = self.explained(added)?;
        self.records.insert(self.engine.db_mut(), clause, record);
        if !was_proved || lits.len() <= LONGEST_PREFERRED_LEMMA {
            self.engine.db_mut().prefer(clause);
        }
        self.report.peak_live = self.report.peak_live.max(self.engine.db().len() as u64);
        Ok(())
    }

    /// Whether the current step is to be proved.
    fn must_prove(&self) -> bool {
        self.proved_lemmas == Lemmas::All || self.proved_lemmas == Lemmas::AtStep(self.report.steps)
    }

    fn lemma(&mut self, lemma: &Lemma, is_replacement: bool, place: Place) -> Result<()> {
        let db = self.engine.db();
        self.explained(if is_replacement {
            db.expect_live(lemma.id, Exit::Replaced).map(drop)
        } else {
            db.expect_free(lemma.id)
        })?;
        self.engine.db_mut().load(lemma.lits, &mut self.lits);
        let (must_prove, is_from_xors) = (self.must_prove(), lemma.justification == Justification::Xors);
        let streamed_id = match (must_prove, is_from_xors) {
            (true, true) => self.prove_from_xors(lemma),
            (true, false) => self.prove(lemma, place),
            (false, _) => Ok(0),
        };
        if is_replacement {
            self.remove(lemma.id, None, Exit::Replaced, place)?;
        }
        let record = Record { streamed_id: *streamed_id.as_ref().unwrap_or(&0), ..Record::new(place) };
        self.add(lemma.id, record, must_prove && !is_from_xors && streamed_id.is_ok())?;
        streamed_id.map(drop)
    }

    /// Proves the current lemma. Returns its id in the streamed output, or 0.
    fn prove(&mut self, lemma: &Lemma, place: Place) -> Result<i64> {
        self.cancel.check()?;
        // If the step fails only on clauses of the CNF that are not live, those clauses are barred, and the step is
        // tried again without them. These are their indices.
        let mut barred = Buf::new();
        while let Err(refusal) = self.engine.prove(lemma, &self.lits, &[], self.policy, &mut self.proof) {
            let in_the_way = refusal.cnf_clauses_in_the_way();
            if self.may_bar_originals && !in_the_way.is_empty() {
                for &clause in in_the_way {
                    let index = self.engine.db().index_in_cnf(clause).expect("it is a copy from the CNF");
                    self.engine.set_cnf_clause_counts(index, false);
                    barred.push(index);
                }
                continue;
            }
            let error = self.engine.explain(lemma, refusal, self.policy, &self.records);
            barred.iter().for_each(|&index| self.engine.set_cnf_clause_counts(index, true));
            let error = if self.lidrup.is_some() { error.note("LIDRUP has RUP lemmas only") } else { error };
            let pivot = self.policy.rup_only.then(|| self.engine.pivot_of_rat_step(lemma, self.policy)).flatten();
            let is_definition = pivot.is_some_and(|pivot| pivot.unsigned_abs() > self.last_original_variable);
            let error = if is_definition { error.note(NEW_VARIABLE) } else { error };
            // Looking for the cause among the deleted clauses takes more time and memory than all else. That is not done
            // if the solver has named all the clauses that it used, and none of them is deleted.
            let is_live = |&hint: &i64| self.engine.db().get(ClauseId::of_hint(hint)).is_some();
            if self.has_complete_hints && !lemma.hints.is_empty() && lemma.hints.iter().all(is_live) {
                return Err(error);
            }
            return Err(self.deleted.explain(&self.engine, lemma).into_iter().fold(error, Error::note));
        }
        if self.repairs_to_tell > 0 && self.proof.has_repaired_hints() {
            self.tell_repair(lemma, place);
        }
        self.expect_no_weakened_hint(lemma)?;
        self.proof.count(&mut self.report);
        self.cite_originals(false);
        self.late_originals.record_step(self.engine.db().variables().numbers(self.proof.witness()), &barred, place);

        let is_kept = self.lrat.is_some() || self.lidrup.is_some() || self.archive.is_some();
        if is_kept { self.stream_lemma(lemma, &barred) } else { Ok(0) }
    }

    #[cold]
    fn tell_repair(&mut self, lemma: &Lemma, place: Place) {
        self.repairs_to_tell -= 1;
        let policy = Policy { strictness: Strictness::RightHints, ..self.policy };
        if let Err(refusal) = self.engine.prove(lemma, &self.lits, &[], policy, &mut Proof::default()) {
            self.report.warnings.push(self.engine.explain(lemma, refusal, policy, &self.records).at(place).to_string());
        }
    }

    /// Writes the lemma that has just been proved, after deleting the clauses of the CNF that it has `barred`. Returns
    /// the lemma's id in the output, or 0 if the output does not need the lemma.
    fn stream_lemma(&mut self, lemma: &Lemma, barred: &[usize]) -> Result<i64> {
        if let Some(lrat) = &mut self.lrat {
            barred.iter().for_each(|&index| lrat.delete(ClauseId::of_cnf_index(index).hint()));
        }
        if self.engine.is_trivial(self.proof.lits()) {
            return Ok(0);
        } else if let Some(archive) = &mut self.archive {
            return archive.lemma(&mut self.engine, &self.proof, &self.records);
        }
        self.engine.expand_derived_units(lemma, self.policy, &mut self.proof);
        let db = self.engine.db();
        let own_id = self.lrat.as_ref().map_or(0, LratStream::next_id);
        let id_of = |clause| match db.index_in_cnf(clause) {
            _ if clause == ClauseRef::OWN => own_id,
            Some(index) => ClauseId::of_cnf_index(index).hint(),
            None => self.records.get(db, clause).streamed_id,
        };
        match (&mut self.lrat, &mut self.lidrup) {
            (Some(lrat), _) => lrat.add(&self.engine, &self.proof, id_of),
            (None, Some(lidrup)) => lidrup.lemma(db.variables(), &self.proof, id_of),
            (None, None) => Ok(0),
        }
    }

    /// Removes a clause. `numbers` are the literals that the step gives, if any. If they differ from the clause's
    /// literals, the step is refused, but the clause is removed all the same.
    fn remove(&mut self, id: ClauseId, numbers: Option<&[i32]>, exit: Exit, place: Place) -> Result<()> {
        let clause = self.explained(self.engine.db().expect_live(id, exit))?;
        self.expect_not_weakened(clause, exit)?;
        let compared =
            numbers.map_or(Ok(()), |numbers| self.engine.db_mut().expect_lits(clause, numbers, &mut self.lits, exit));
        let outcome = self.explained(compared);
        let record = self.records.remove(self.engine.db(), clause, exit, place);
        if exit == Exit::Deleted && self.proved_lemmas != Lemmas::None {
            self.deleted.record(id, self.engine.db().lits(clause), place);
        }
        self.engine.remove(clause);
        match (record.cnf_index, &mut self.lrat) {
            // A clause of the CNF may be introduced again, so it stays in the LRAT.
            (Some(index), _) => self.late_originals.change_live_copies(&mut self.engine, index as usize, -1),
            (None, Some(lrat)) => lrat.delete(record.streamed_id),
            (None, None) => {}
        }
        if let Some(lidrup) = self.lidrup.as_mut().filter(|_| exit != Exit::Finalized) {
            lidrup.delete(record.streamed_id)?;
        }
        outcome
    }

    fn relocate(&mut self, pairs: &[[i64; 2]], place: Place) -> Result<()> {
        let pairs = pairs.iter().map(|pair| pair.map(ClauseId::of_hint));
        let moved = self.engine.db_mut().relocate(pairs.clone());
        self.explained(moved)?;
        let db = self.engine.db();
        for (source, target, clause) in pairs.filter_map(|[source, target]| Some((source, target, db.get(target)?))) {
            let added = self.records.get(db, clause).added;
            self.records.remember(Departure { id: source, added, exit: Exit::Moved(target), left: place });
        }
        Ok(())
    }
}

impl Sink for ForwardChecker {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        self.report.count(&step);
        let outcome = match step {
            // The errors of these two steps name their query already, so they skip `locate_among_queries` below.
            Step::Query(assumptions) => return self.query(assumptions).inspect_err(|_| self.has_refused_step = true),
            Step::Answer(answer) => return self.answer(answer).inspect_err(|_| self.has_refused_step = true),
            Step::Original(id, numbers) => self.original(id, numbers, place),
            Step::Add(lemma) => self.lemma(&lemma, false, place),
            Step::Replace(lemma) => self.lemma(&lemma, true, place),
            Step::Delete(id, numbers) => self.remove(id, Some(numbers), Exit::Deleted, place),
            Step::Finalize(id, numbers) => self.remove(id, Some(numbers), Exit::Finalized, place),
            Step::DeleteIds(ids) => {
                ids.iter().try_for_each(|&id| self.remove(ClauseId::of_hint(id), None, Exit::Deleted, place))
            }
            Step::Relocate(pairs) => self.relocate(pairs, place),
            Step::Weaken(ids) => ids.iter().try_for_each(|&id| self.weaken(ClauseId::of_hint(id))),
            Step::Restore(ids) => ids.iter().try_for_each(|&id| self.restore(ClauseId::of_hint(id))),
            Step::Comment(text) => self.comment(text, place),
            Step::Tag(_) => Ok(()),
            Step::Xor(xor) => self.xor(xor),
        };
        outcome.map_err(|error| {
            self.has_refused_step = true;
            if self.is_incremental || self.report.queries > 0 { self.locate_among_queries(error) } else { error }
        })
    }

    fn wants_more(&self) -> bool {
        self.proved_lemmas != Lemmas::AtStep(self.report.steps)
    }
}
