//! The backward pass: it walks the proof from its end to its start, and proves the lemmas that are marked.
//!
//! A proof may have several clauses that would each refute the problem. The earliest of them is taken as the
//! *conclusion*, because the fewest steps can precede it. The conclusion is always needed, and each needed lemma marks
//! the clauses of its chain, which makes them needed too.
//!
//! For example, take the steps `a 7 0`, `d 7 0`, `a 9 0`, `f 9 0`. The pass meets clause 9 first, and takes it for the
//! conclusion. Then `d 7 0` brings in an earlier empty clause, and all marks that were made for clause 9 are dropped.
//!
//! This pass notices when a rule for ids is broken, but cannot describe the fault in the solver's order. For the
//! message, `attempts.rs` has the proof read forward.

mod marking;
mod xors;

use std::ops::Range;

use crate::base::{Buf, Error, IdMap, Monitor, Result};
use crate::convert::{NumberedProof, Ranking};
use crate::engine::{Candidates, ClauseDb, ClauseRef, Engine, NoHistory, Policy, Proof, Rule, XorProof, XorRef};
use crate::io::ReadAhead;
use crate::options::{Settings, Strictness};
use crate::proof::{Batch, Justification, Lemma, Problem, Report, Step, XorKind, XorStep};
use crate::verify::ahead::{ChainReader, KeptChains};
use crate::verify::formula::Formula;
use crate::verify::search::SearchWorkers;
use crate::verify::trimmed::{CoreLemmas, LemmaKind, LemmaStack, RuleCounts, Slot, TrimmedProof, UsedOriginal};
use crate::verify::verdict::Verified;
use crate::verify::walker::{Visitor, Walker};
use marking::{Marking, NeededLemma};

/// How one backward pass has ended.
pub(super) struct Pass {
    /// An error in this field is always a fault of the input. Other failures are returned by [`BackwardPass::run`]
    /// itself.
    pub outcome: Result<Verified<TrimmedProof>>,
    pub report: Report,
    /// Whether the pass has met a clause that has no `d` or `f` step.
    pub has_met_unfinalized: bool,
    pub has_started_workers: bool,
    /// If the pass has ended at a lemma that it could not prove: how many steps come after that lemma.
    pub steps_after_refused_lemma: Option<u64>,
}

pub(super) struct BackwardPass<'a> {
    walker: Walker,
    trimmer: Trimmer<'a>,
}

/// The visitor of the backward pass.
struct Trimmer<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    monitor: &'a Monitor,
    policy: Policy,
    /// The proof of the current lemma.
    proof: Proof,
    xor_proof: XorProof,

    marking: Marking,
    formula: Formula,
    used_originals: Buf<UsedOriginal>,
    used_xors: Buf<UsedOriginal>,
    used_assumptions: IdMap<i32>,
    rules: RuleCounts,
    /// How many live clauses could serve as the conclusion. When withdrawing such a clause makes this count zero, that
    /// clause is the earliest conclusion so far.
    live_conclusions: u64,
    workers: SearchWorkers,
    kept_chains: ChainReader,

    report: Report,
    ranking: Option<Ranking>,
    core_lemmas: Option<CoreLemmas>,
    /// The value of [`Engine::work`] after the previous step. The ranking charges each step with the increase.
    work_ranked: u64,
    /// The search's work on SR steps in the current batch. Workers cannot help with SR steps, so this work is no reason
    /// to start them.
    work_on_substitutions: u64,
    progress: WalkProgress,
    has_refused_lemma: bool,
    /// Whether all originals but the axioms come before all lemmas, and the pass has not met an original yet.
    awaits_leading_originals: bool,
}

/// How far the walk has come. Bytes and steps are counted from the end of the proof.
#[derive(Default)]
struct WalkProgress {
    total_bytes: u64,
    /// The bytes and the steps of the current batch.
    bytes: Range<u64>,
    steps: Range<u64>,
}

impl WalkProgress {
    /// The searches of one batch can take most of a job's time, so its bytes count as done only step by step.
    fn bytes_after(&self, steps: u64) -> u64 {
        let share = (steps - self.steps.start) as f64 / (self.steps.end - self.steps.start).max(1) as f64;
        self.bytes.start + (share * self.bytes.end.saturating_sub(self.bytes.start) as f64) as u64
    }
}

impl<'a> BackwardPass<'a> {
    /// Runs the backward pass. `missing_steps` are the `f` steps that the proof lacks, which are walked first. A fault
    /// of the input is returned in [`Pass::outcome`]. Only other failures, such as a lack of memory, are returned as
    /// `Err`.
    pub fn run(mut self, proof: &NumberedProof, missing_steps: Option<&Batch>, reads_ahead: bool) -> Result<Pass> {
        if let Some(steps) = missing_steps {
            steps.each(|index| self.walker.step(steps.step(index), &mut std::iter::empty(), &mut self.trimmer))?;
        }
        let walked = self.walk(proof, reads_ahead);
        let (has_met_unfinalized, has_started_workers) =
            (self.walker.has_met_unfinalized(), self.trimmer.workers.have_run);
        let mut report = std::mem::take(&mut self.trimmer.report);
        let steps_after_refused_lemma = self.trimmer.has_refused_lemma.then(|| report.steps - 1);
        let outcome = match walked {
            Ok(()) => Ok(self.finish(&mut report)?),
            Err(error) if error.blames_input() => Err(error),
            Err(error) => return Err(error),
        };
        Ok(Pass { outcome, report, has_met_unfinalized, has_started_workers, steps_after_refused_lemma })
    }

    pub fn new(
        (proof, kept_chains): (&NumberedProof, &KeptChains),
        problem: &'a Problem,
        settings: &'a Settings,
        monitor: &'a Monitor,
        threads: usize,
    ) -> Result<Self> {
        let cnf_in_output = problem.cnf.clone().filter(|_| problem.keeps_originals());
        let engine = Engine::new(&problem.assumptions, cnf_in_output);
        let allows_unfinalized = settings.rules.strictness == Strictness::Lenient;
        let trimmer = Trimmer {
            problem,
            settings,
            monitor,
            // Under assumptions a RAT step may be refused where a RUP step is not, so RAT must not be tried first.
            policy: Policy::new(settings.rules, Candidates::Marked, problem.assumptions.is_empty()),
            proof: Proof::default(),
            xor_proof: XorProof::default(),
            marking: Marking::new(LemmaStack::new(&settings.resources.temporary, threads > 1)?),
            formula: Formula::of(problem),
            used_originals: Buf::new(),
            used_xors: Buf::new(),
            used_assumptions: IdMap::default(),
            rules: RuleCounts::default(),
            live_conclusions: 0,
            workers: SearchWorkers::new((proof, kept_chains), threads - 1, settings.checks_unused_lemmas),
            kept_chains: kept_chains.reader(proof, 0),
            report: Report::default(),
            ranking: settings.ranks_tags.then(Ranking::default),
            core_lemmas: settings.locates_core.then(CoreLemmas::default),
            work_ranked: 0,
            work_on_substitutions: 0,
            progress: WalkProgress { total_bytes: proof.len(), ..WalkProgress::default() },
            has_refused_lemma: false,
            awaits_leading_originals: proof.completed_steps.is_some(),
        };
        Ok(Self { walker: Walker::new(engine, proof.is_numbered_drat(), allows_unfinalized, &monitor.cancel), trimmer })
    }

    fn walk(&mut self, proof: &NumberedProof, reads_ahead: bool) -> Result<()> {
        let (mut batches, mut batch) = (ReadAhead::new(reads_ahead, proof.backward(0))?, Batch::default());
        while batches.next(&mut batch)? {
            self.take_batch(&batch)?;
        }
        self.expect_refutation()
    }

    /// Walks the batch of steps that precedes the steps walked so far, and then starts or stops the search workers.
    fn take_batch(&mut self, batch: &Batch) -> Result<()> {
        let Self { walker, trimmer } = self;
        let (steps, progress) = (trimmer.report.steps, &mut trimmer.progress);
        (progress.bytes, progress.steps) = (progress.bytes.end..batch.progress, steps..steps + batch.len() as u64);
        trimmer.tick()?;
        trimmer.kept_chains.move_to(batch);
        let work_before = walker.engine.work();
        walker.walk(batch, trimmer)?;
        let shareable = walker.engine.work() - work_before - std::mem::take(&mut trimmer.work_on_substitutions);
        trimmer.workers.start_or_stop(walker, shareable, batch, trimmer.kept_chains.has_any());
        trimmer.marking.newly_marked = trimmer.workers.are_running().then(Buf::new);
        Ok(())
    }

    /// Is called when the walk has reached the start of the proof. Fails if a clause or an XOR is still live, since no
    /// step has added it then, or if the proof has no conclusion.
    fn expect_refutation(&self) -> Result<()> {
        let db = self.walker.engine.db();
        match db.live().first().map(|&clause| db.id(clause)) {
            Some(id) => {
                Err(Error::malformed(format!("clause {id} is deleted or finalized, but never added")).about(id))
            }
            None if self.walker.engine.xors.len() > 0 => {
                let id = self.walker.engine.xors.live()[0];
                Err(Error::malformed(format!("XOR {id} is deleted or finalized, but never added")).about(id))
            }
            None if self.trimmer.marking.is_empty() => Err(Error::no_refutation(&self.trimmer.problem.assumptions)),
            None => Ok(()),
        }
    }

    fn finish(self, report: &mut Report) -> Result<Verified<TrimmedProof>> {
        let Trimmer { problem, marking, formula, used_assumptions, rules, ranking, core_lemmas, .. } = self.trimmer;
        let (mut used_originals, mut used_xors) = (self.trimmer.used_originals, self.trimmer.used_xors);
        let engine = self.walker.engine;
        for &clause in engine.marked_clauses().iter() {
            if let Some(index) = engine.db().index_in_cnf(clause) {
                used_originals.push(UsedOriginal { cnf_index: index as u32, slot: engine.db().data(clause) });
            }
        }
        let cnf = formula.finish(&mut used_originals, &mut used_xors);
        let (stack, highest_slot) = marking.finish(report)?;
        let variables = engine.into_variables();
        let trimmed = TrimmedProof {
            problem: problem.clone(),
            cnf,
            variables,
            stack,
            highest_slot,
            used_originals,
            used_xors,
            used_assumptions,
            rules,
            corrections: None,
            core_lemmas,
        };
        report.core_clauses = trimmed.core().count() as u64;
        report.core_xors = trimmed.core_xors().count() as u64;
        report.ranking = ranking.map(Ranking::finish).unwrap_or_default();
        let axioms = trimmed.cnf.axioms().len();
        Ok(Verified::vouch_for(trimmed, axioms))
    }
}

impl Trimmer<'_> {
    fn tick(&self) -> Result<()> {
        self.monitor.tick("elaborating", self.progress.bytes_after(self.report.steps), self.progress.total_bytes)
    }

    /// Must be called for each clause that has been withdrawn. Returns whether the clause is the earliest conclusion so
    /// far.
    #[inline]
    fn withdrew_conclusion(&mut self, engine: &Engine<Slot>, clause: ClauseRef) -> bool {
        if self.live_conclusions == 0 || !engine.is_conclusion(engine.db().lits(clause)) {
            return false;
        }
        self.live_conclusions -= 1;
        self.live_conclusions == 0
    }

    #[inline]
    fn prove(&mut self, walker: &mut Walker, lemma: &Lemma, candidates: Candidates) -> Result<()> {
        let (policy, work_before) = (Policy { candidates, ..self.policy }, walker.engine.work());
        let kept_chain = self.kept_chains.chain_of(lemma.id);
        let is_kept = !kept_chain.is_empty();
        // A worker has a chain only if the kept chain is missing or has failed.
        let found_chain = self.workers.take_chain(walker.lemma_number());
        let advice = if found_chain.is_empty() { kept_chain } else { found_chain };
        if let Err(refusal) = walker.prove(lemma, advice, policy, &mut self.proof) {
            self.has_refused_lemma = true;
            return Err(walker.engine.explain(lemma, refusal, policy, &NoHistory));
        }
        let has_searched = walker.engine.work() != work_before;
        self.report.hints_found_ahead += u64::from(is_kept && !has_searched && !self.proof.is_by_own_hints());
        if self.proof.rule() == Rule::Sr {
            self.work_on_substitutions += walker.engine.work() - work_before;
        }
        // A batch of lemmas that need searches can take long, so progress is also reported after each search.
        if has_searched { self.tick() } else { Ok(()) }
    }
}

impl Visitor for Trimmer<'_> {
    #[inline]
    fn before_step(&mut self, step: &Step) {
        self.report.count(step);
        self.formula.before_step(step);
        // XLRUP has no RAT steps. So once an XOR step has been met, a lemma that is RUP must not be accepted as RAT.
        self.policy.may_try_rat_first &= step.xor().is_none();
    }

    #[inline]
    fn after_step(&mut self, walker: &Walker, step: &Step) {
        if let Some(ranking) = &mut self.ranking {
            let work = walker.engine.work();
            ranking.backward(*step, work - std::mem::replace(&mut self.work_ranked, work));
        }
        self.marking.check_invariants(&walker.engine);
    }

    #[inline]
    fn brought_in(&mut self, engine: &mut Engine<Slot>, clause: ClauseRef) {
        self.report.peak_live = self.report.peak_live.max(engine.db().len() as u64);
        if engine.is_conclusion(engine.db().lits(clause)) {
            self.live_conclusions += 1;
            // This clause is added before the conclusion that the pass has found, so that conclusion is not needed.
            if !self.marking.is_empty() {
                self.marking.restart(engine);
                self.used_originals.clear();
                self.used_xors.clear();
                self.used_assumptions = IdMap::default();
                self.rules = RuleCounts::default();
                self.core_lemmas.iter_mut().for_each(CoreLemmas::restart);
            }
        }
    }

    fn derived_unit(&mut self, db: &mut ClauseDb<Slot>, unit: ClauseRef, chain: &[ClauseRef]) -> Result<()> {
        let (slot, lits) = (db.data(unit), &[db.lits(unit)[0]]);
        self.marking.push_lemma(db, NeededLemma { kind: LemmaKind::Rup, slot, lits, witness: &[], chain })
    }

    #[inline]
    fn lemma(&mut self, walker: &mut Walker, lemma: &Lemma, clause: ClauseRef) -> Result<()> {
        let is_conclusion = self.withdrew_conclusion(&walker.engine, clause);
        let slot = walker.engine.db().data(clause);
        walker.engine.discard(clause);
        let (is_needed, checks_all) = (slot != Slot::NONE || is_conclusion, self.settings.checks_unused_lemmas);
        self.core_lemmas.iter_mut().for_each(|core_lemmas| core_lemmas.push(is_needed));
        match lemma.justification {
            _ if !(is_needed || checks_all) => {}
            Justification::Xors => return self.clause_from_xors(walker, lemma, is_needed.then_some(slot)),
            Justification::Substitution(substitution) => {
                walker
                    .engine
                    .prepare_substitution(substitution, |db, unit, chain| self.derived_unit(db, unit, chain))?;
            }
            Justification::None | Justification::OnlyRup | Justification::Witness(_) => {}
        }
        if is_needed || checks_all {
            self.prove(walker, lemma, if checks_all { Candidates::All } else { Candidates::Marked })?;
            self.proof.count(&mut self.report);
        }
        if is_needed {
            if checks_all && self.proof.rule() != Rule::Rup {
                // The first proof has groups for all candidates. The output holds only the marked clauses, so the lemma
                // is proved again with only those as candidates.
                self.prove(walker, lemma, Candidates::Marked)?;
            }
            self.rules.count(&self.proof, walker.engine.db().variables());
            let kind = match self.proof.rule() {
                Rule::Rup if is_conclusion => LemmaKind::Conclusion,
                Rule::Rup => LemmaKind::Rup,
                Rule::Rat | Rule::Pr | Rule::Sr => LemmaKind::Redundant,
            };
            let (lits, witness, chain) = (self.proof.lits(), self.proof.written_witness(), self.proof.chain());
            self.marking.push_lemma(walker.engine.db_mut(), NeededLemma { kind, slot, lits, witness, chain })?;
        }
        if let Some(newly_marked) = &mut self.marking.newly_marked {
            self.workers.report_progress(walker.lemma_number(), newly_marked);
        }
        Ok(())
    }

    fn original(&mut self, engine: &mut Engine<Slot>, numbers: &[i32], clause: ClauseRef) -> Result<()> {
        if self.withdrew_conclusion(engine, clause) {
            // The conclusion is an original, but LRAT must end in a lemma. So a lemma is pushed whose only hint is the
            // original. It needs no literals, because the output adds the negated assumptions to every lemma.
            let copy = NeededLemma {
                kind: LemmaKind::Conclusion,
                slot: Slot::NONE,
                lits: &[],
                witness: &[],
                chain: &[clause],
            };
            self.marking.push_lemma(engine.db_mut(), copy)?;
        }
        if std::mem::take(&mut self.awaits_leading_originals) {
            engine.expect_no_more_lemmas();
        }
        let (id, slot) = (engine.db().id(clause), engine.db().data(clause));
        if let Some(index) = self.formula.take_clause(id, numbers, slot != Slot::NONE)? {
            self.used_originals.push(UsedOriginal { cnf_index: index as u32, slot });
        } else if slot != Slot::NONE {
            self.used_assumptions.insert(slot.0.into(), numbers[0]);
        }
        // In the output an original is live from the start, so it stays a candidate of the RAT, PR and SR steps that
        // precede its `o` step.
        if slot != Slot::NONE || self.settings.checks_unused_lemmas {
            engine.keep_as_late_original(clause);
        } else {
            engine.discard(clause);
        }
        Ok(())
    }

    fn xor(&mut self, engine: &mut Engine<Slot>, step: XorStep, xor: XorRef) -> Result<()> {
        if step.kind == XorKind::Original {
            self.original_xor(engine, step, xor)
        } else {
            self.derived_xor(engine, step, xor)
        }
    }

    fn comment(&mut self, text: &[u8]) -> Result<()> {
        if self.settings.keeps_comments() { self.marking.push_comment(text) } else { Ok(()) }
    }
}
