//! Joining the proofs of several *stages*, such as a preprocessor's and a solver's, into one stream of numbered steps.
//!
//! Each stage has a CNF and a proof that starts from that CNF. Only the first CNF is the formula. So between two stages,
//! each clause of the later CNF is *handed over*, and gets a spare id:
//!
//! 1. If a live clause has the same literals, that clause is moved to the spare id.
//! 2. Otherwise the clause is added under the spare id, as a lemma that must be RUP.
//! 3. All other live clauses are finalized. So the later stage may reuse a variable that its CNF lacks.
//!
//! An `o` step of the later stage then becomes a move from the spare id to the id of that step. Every other step keeps
//! its ids and its hints. If several `o` steps stand for one clause, all but the last become lemmas that copy it.
//!
//! Nothing here is trusted. The joined steps are verified like any other proof of the first CNF, so a clause that is
//! handed over by a lemma is checked only if the refutation uses that clause.

use std::ops::Range;
use std::sync::Arc;

use super::absent::AbsentDeletions;
use super::notes::Notes;
use super::numbering::{Steps, number};
use super::step_file::StepFileWriter;
use super::tracker::Tracker;
use crate::base::{Buf, Error, Monitor, Result, list};
use crate::engine::Originals;
use crate::format::ProofFile;
use crate::options::{Dialect, Settings, Strictness};
use crate::proof::{ClauseId, Cnf, Justification, Lemma, Place, Problem, Report, Sink, Step, XorKind, XorStep};

/// Spare ids count up from here. That is far from the ids that solvers use, and from the spare ids of `postpone.rs` and
/// of `Tracker`. If a stage does use such an id, the joined steps break a rule for ids, and are refused.
const FIRST_SPARE_ID: u64 = 0x6666_6666_0000_0001;

pub(crate) struct Stage {
    pub proof: ProofFile,
    /// The stage's own CNF, under the assumptions of the job. Only the first stage may lack a CNF.
    pub problem: Problem,
    /// What messages call the CNF.
    pub cnf_name: String,
}

/// What a message needs to know of a stage whose steps have been joined.
struct JoinedStage {
    proof_name: String,
    cnf_name: String,
    cnf: Option<Arc<Cnf>>,
    /// The numbers of the joined steps that hand over this stage's CNF. The steps of its proof follow them.
    handover: Range<u64>,
    /// The spare id of the first clause of the CNF. The other clauses have the ids after it.
    first_spare_id: u64,
    absent_deletions: AbsentDeletions,
    add_doubts: Box<dyn Fn(Error) -> Error + Send + Sync>,
}

/// Tells which stage a joined step comes from.
pub(super) struct JoinedStages {
    stages: Vec<JoinedStage>,
    strictness: Strictness,
}

impl JoinedStages {
    /// Restates a fault of the joined step with this number, counted from 1, in terms of the user's files.
    pub fn blame(&self, error: Error, step: u64) -> Error {
        let index = self.stages.partition_point(|stage| stage.handover.start <= step).saturating_sub(1);
        let (stage, place) = (&self.stages[index], error.place().unwrap_or(Place::NOWHERE));
        let position = error.clause().and_then(|id| id.checked_sub(stage.first_spare_id));
        let handed_over = position.zip(stage.cnf.as_ref()).filter(|(position, cnf)| *position < cnf.len() as u64);
        let Some((position, cnf)) = handed_over.filter(|_| stage.handover.contains(&step)) else {
            let error = error.unplaced().at(place).in_file(&stage.proof_name);
            return in_stage((stage.add_doubts)(stage.absent_deletions.explain(error)), index);
        };
        let (clause, earlier_proof) = (list(cnf.clause(position as usize)), &self.stages[index - 1].proof_name);
        let fault = match self.strictness {
            Strictness::NoSearch => "strict mode refuses to search for its derivation",
            Strictness::Lenient | Strictness::RightHints => "does not follow from the live clauses by unit propagation",
        };
        let cause = format!(
            "stage {} uses its clause {} {clause}, but that clause is not live at the end of {earlier_proof}, and {fault}",
            index + 1,
            position + 1
        );
        Error::invalid(cause).about(position + 1).in_file(&stage.cnf_name)
    }
}

fn in_stage(error: Error, index: usize) -> Error {
    if error.blames_input() { error.note(format!("this is in stage {}", index + 1)) } else { error }
}

/// Writes the steps of all stages to `output`. `report` gets the counts of the files, also on failure.
pub(super) fn join(
    stages: Vec<Stage>,
    output: &mut StepFileWriter,
    (settings, monitor): (&Settings, &Monitor),
    report: &mut Report,
) -> Result<JoinedStages> {
    let (count, mut joined) = (stages.len(), Vec::new());
    let mut joiner = StageJoiner {
        output,
        live: Some(Tracker::default()),
        first_cnf: Originals::of(&stages[0].problem),
        stage_cnf: None,
        is_first: true,
        first_spare_id: FIRST_SPARE_ID,
        next_spare_id: FIRST_SPARE_ID,
        originals_left: Buf::new(),
        notes: Notes::default(),
        ignores_deletions: settings.rules.ignores_deletions,
    };
    for (index, Stage { proof, problem, cnf_name }) in stages.into_iter().enumerate() {
        let (proof_name, add_doubts, is_last) = (proof.name(), proof.doubts(), index + 1 == count);
        let explain = |error| in_stage(add_doubts(error), index);
        let proof = joiner.begin_stage(proof, &problem, settings, monitor).map_err(explain)?;
        let first_step = joiner.output.steps + 1;
        if index > 0 {
            joiner.hand_over(is_last).map_err(explain)?;
        }
        let (handover, first_spare_id) = (first_step..joiner.output.steps + 1, joiner.first_spare_id);

        let numbered = number(Steps::File(proof.reader(), "reading"), &problem, settings, monitor, &mut joiner);
        // The originals of a later stage are no clauses of the formula.
        report.add_counts(&Report { originals: 0, xor_originals: 0, ..numbered.file_counts });
        report.add_counts(&numbered.skipped_deletions);
        numbered.skipped_deletions.warnings.iter().for_each(|warning| monitor.warn(format!("{proof_name}: {warning}")));
        numbered.outcome.and_then(|()| joiner.end_stage()).map_err(|error| explain(error.in_file(&proof_name)))?;
        joined.push(JoinedStage {
            proof_name,
            cnf_name,
            cnf: problem.cnf,
            handover,
            first_spare_id,
            absent_deletions: numbered.absent,
            add_doubts: Box::new(add_doubts),
        });
    }
    Ok(JoinedStages { stages: joined, strictness: settings.rules.strictness })
}

/// The sink that takes the numbered steps of one stage after another.
struct StageJoiner<'a> {
    output: &'a mut StepFileWriter,
    /// The live clauses of the joined steps. It is `None` in the last stage, which hands nothing over.
    live: Option<Tracker>,
    first_cnf: Option<Originals>,
    stage_cnf: Option<Originals>,
    is_first: bool,
    /// The clause at index i of the stage's CNF has the spare id `first_spare_id + i`.
    first_spare_id: u64,
    next_spare_id: u64,
    /// By index in the stage's CNF: how many `o` steps for that clause are still to come. Equal clauses are all counted
    /// at the index of the first of them.
    originals_left: Buf<u32>,
    notes: Notes,
    ignores_deletions: bool,
}

impl StageJoiner<'_> {
    #[inline]
    fn write(&mut self, step: Step, place: Place) -> Result<()> {
        match &mut self.live {
            Some(live) => live.take(step, place, self.output),
            None => self.output.take(step, place),
        }
    }

    fn spare_id_of(&self, index: usize) -> ClauseId {
        ClauseId(self.first_spare_id + index as u64)
    }

    fn write_move(&mut self, from: ClauseId, to: ClauseId, place: Place) -> Result<()> {
        self.write(Step::Relocate(&[[from.hint(), to.hint()]]), place)
    }

    /// Counts the `o` steps that the stage will have for each clause of its CNF, so that the last of them can take the
    /// clause from its spare id. DRAT and LRAT get one such step for each clause when they are numbered. The `o` steps
    /// of FRAT and the `t` steps of DRAT are counted in a copy of `proof`, which is returned unread.
    fn begin_stage(
        &mut self,
        proof: ProofFile,
        problem: &Problem,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<ProofFile> {
        self.notes.separate();
        self.stage_cnf = Originals::of(problem);
        let (Some(originals), Some(cnf)) = (&mut self.stage_cnf, &problem.cnf) else { return Ok(proof) };
        (self.first_spare_id, self.originals_left) = (self.next_spare_id, Buf::filled(cnf.len(), 0));
        self.next_spare_id += cnf.len() as u64;
        let mut count =
            |lits: &[i32]| originals.first_with_same_lits(lits).map(|index| self.originals_left[index] += 1);
        if !proof.is_frat() {
            cnf.clauses().try_for_each(|lits| monitor.cancel.check().map(|()| _ = count(lits)))?;
            if !problem.trusts_axioms || proof.dialect() == Dialect::Lrat {
                return Ok(proof);
            }
        }
        let [counted, proof] = proof.twice(&settings.resources.temporary, monitor)?;
        let mut count_original = |step: Step, _| {
            step.original().map(&mut count);
            Ok(())
        };
        counted.reader().feed(settings.resources.overlaps_io(), monitor, &mut count_original).map(|()| proof)
    }

    /// Leaves just the clauses of the stage's CNF live, under their spare ids.
    fn hand_over(&mut self, is_last: bool) -> Result<()> {
        let (Some(originals), Some(live)) = (&mut self.stage_cnf, &mut self.live) else {
            unreachable!("a later stage has a CNF, and the stage before it is tracked")
        };
        let (cnf, first_spare_id) = (Arc::clone(originals.cnf()), self.first_spare_id);
        let mut write = |live: &mut Tracker, step: Step| live.take(step, Place::NOWHERE, self.output);
        // By index: whether the clause is still to be handed over. FRAT need not introduce all clauses of its CNF, and
        // the clauses that it leaves out can matter only to a further stage.
        let mut is_due: Buf<bool> = (0..cnf.len())
            .map(|index| match self.originals_left[index] {
                0 => !is_last && originals.first_with_same_lits(cnf.clause(index)) == Some(index),
                _ => true,
            })
            .collect();
        let mut left_behind = Buf::new();
        for &id in live.live_ids().iter() {
            let lits: Buf<i32> = live.lits(id).into_iter().flatten().collect();
            match originals.first_with_same_lits(&lits).filter(|&index| std::mem::take(&mut is_due[index])) {
                Some(index) => write(live, Step::Relocate(&[[id.hint(), (first_spare_id + index as u64) as i64]]))?,
                None => left_behind.push(id),
            }
        }
        for index in (0..cnf.len()).filter(|&index| is_due[index]) {
            let lemma = Lemma::new(ClauseId(first_spare_id + index as u64), cnf.clause(index), &[]);
            write(live, Step::Add(Lemma { justification: Justification::OnlyRup, ..lemma }))?;
        }
        for &id in left_behind.iter() {
            let lits: Buf<i32> = live.lits(id).into_iter().flatten().collect();
            write(live, Step::Finalize(id, &lits))?;
        }
        let xors = live.live_xor_ids();
        write(live, Step::Xor(XorStep::deleting(&xors)))?;
        self.live.take_if(|_| is_last);
        Ok(())
    }

    fn take_original(&mut self, id: ClauseId, lits: &[i32], place: Place) -> Result<()> {
        let Some(originals) = self.stage_cnf.as_mut().filter(|_| !self.is_first) else {
            return self.write(Step::Original(id, lits), place);
        };
        let Some(index) = originals.first_with_same_lits(lits) else {
            // Unless it is refused here, the clause is an assumption or an axiom, and so stays an original.
            return originals.find(id, lits).and_then(|_| self.write(Step::Original(id, lits), place));
        };
        let (spare, left) = (self.spare_id_of(index), self.originals_left[index]);
        self.originals_left[index] = left.saturating_sub(1);
        let copy = |hints| Lemma { justification: Justification::OnlyRup, ..Lemma::new(id, lits, hints) };
        match left {
            // This step was not counted, as the unit clause of an assumption is not. The clause has left its spare id
            // already, and has to be derived again.
            0 => self.write(Step::Add(copy(&[])), place),
            // This is the last `o` step for the clause, and so takes the clause itself.
            1 => self.write_move(spare, id, place),
            // The clause must stay under its spare id for a later `o` step.
            _ => self.write(Step::Add(copy(&[spare.hint()])), place),
        }
    }

    /// XORs are not handed over. An `x` line of a later CNF must be one of the first CNF, which the verification checks.
    fn take_original_xor(&mut self, id: ClauseId, lits: &[i32]) -> Result<()> {
        let (Some(own), false) = (&mut self.stage_cnf, self.is_first) else { return Ok(()) };
        own.find_xor(id, lits)?;
        let is_in_first_cnf = self.first_cnf.as_mut().is_some_and(|first| first.find_xor(id, lits).is_ok());
        let cause = || format!("the original XOR {id} {} must also be an `x` line of the first CNF", list(lits));
        if is_in_first_cnf { Ok(()) } else { Err(Error::invalid(cause()).about(id)) }
    }

    /// The clauses of the first CNF that a FRAT proof has never introduced are live at its end too.
    fn end_stage(&mut self) -> Result<()> {
        let was_first = std::mem::take(&mut self.is_first);
        let Some(mut originals) = self.stage_cnf.take().filter(|_| was_first) else { return Ok(()) };
        let cnf = Arc::clone(originals.cnf());
        for (index, lits) in cnf.clauses().enumerate() {
            if self.originals_left[index] == 0 && originals.first_with_same_lits(lits) == Some(index) {
                self.write(Step::Original(self.spare_id_of(index), lits), Place::NOWHERE)?;
            }
        }
        Ok(())
    }

    /// Keeps a clause live although its stage is done with it, since the next stage may need the clause.
    fn keep_for_next_stage(&mut self, id: ClauseId, lits: &[i32], place: Place) -> Result<()> {
        if !self.live.as_ref().is_some_and(|live| live.is_live(id)) {
            // The tracker refuses this step, and says why.
            return self.write(Step::Finalize(id, lits), place);
        }
        self.next_spare_id += 1;
        self.write_move(id, ClauseId(self.next_spare_id - 1), place)
    }
}

impl Sink for StageJoiner<'_> {
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if let Some(comment) = self.notes.comment_before(&step, false) {
            self.output.take(comment, place)?;
        }
        let is_kept = self.live.is_some();
        match step {
            Step::Original(id, lits) => self.take_original(id, lits, place),
            Step::Finalize(id, lits) if is_kept => self.keep_for_next_stage(id, lits, place),
            Step::Delete(id, lits) if is_kept && self.ignores_deletions => self.keep_for_next_stage(id, lits, place),
            Step::Xor(xor) if xor.kind == XorKind::Original => {
                self.take_original_xor(xor.id, xor.lits).and_then(|()| self.write(step, place))
            }
            Step::Add(_)
            | Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Comment(_)
            | Step::Tag(_)
            | Step::Xor(_) => self.write(step, place),
            // A refutation does not depend on the queries and answers of an incremental solver.
            Step::Query(_) | Step::Answer(_) => Ok(()),
            Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => {
                unreachable!("numbered steps are those of FRAT")
            }
        }
    }

    fn end_batch(&mut self) -> Result<()> {
        self.output.end_batch()
    }
}
