//! The first pass: from the end of the proof to its start, proving the lemmas that are marked.
//!
//! Backward, a `d` or `f` step brings a clause into the formula and an `a` or `o` step takes it
//! out. A fault in the bookkeeping is only noticed here; a forward scan then puts it into words.

use std::sync::Arc;

use super::crew::Crew;
use super::marks::Marks;
use super::replay::Trimmed;
use super::spill::{Kind, Spill};
use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::convert::Ranking;
use crate::engine::{ClauseRef, Engine, Originals, Policy, Proof, Rule};
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::monitor::Monitor;
use crate::options::{Options, Strictness};
use crate::report::Report;
use crate::step::{ClauseId, Lemma, Step};

enum Source {
    Given(Originals),
    /// The `o` steps are the formula. These are those seen so far, the last first.
    Collected(Cnf),
}

pub(super) struct Pass<'a> {
    options: &'a Options,
    monitor: &'a Monitor,
    engine: Engine,
    proof: Proof,
    policy: Policy,
    /// See `Prepared::is_balanced`.
    is_balanced: bool,
    marks: Marks,
    source: Source,
    /// The slot and the index of each marked original.
    origins: Buf<[u32; 2]>,
    /// Live clauses that would end the proof. The earliest of all is the goal.
    live_goals: u64,
    crew: Crew,
    ranking: Option<Ranking>,
    progress: (u64, u64),
    pub report: Report,
    /// Whether a clause turned up that had no `d` or `f` step.
    pub doubtful: bool,
    /// Whether the last step was a lemma that could not be proved.
    pub refused: bool,
}

#[cold]
fn unbalanced(id: ClauseId) -> Error {
    Error::malformed(format!("the steps of clause {id} do not match")).about(id)
}

impl<'a> Pass<'a> {
    pub fn new(cnf: Option<&Arc<Cnf>>, crew: Crew, spill: Spill, options: &'a Options, monitor: &'a Monitor) -> Self {
        let originals = cnf.map(|cnf| Originals::new(Arc::clone(cnf), &options.assumptions));
        Self {
            options,
            monitor,
            engine: Engine::new(&options.assumptions, cnf.filter(|_| !options.assumptions.is_empty()).cloned()),
            proof: Proof::default(),
            policy: Policy::new(options, false),
            is_balanced: crew.proof.is_balanced,
            marks: Marks::new(spill),
            source: originals.map_or_else(|| Source::Collected(Cnf::default()), Source::Given),
            origins: Buf::new(),
            live_goals: 0,
            crew,
            ranking: options.rank.then(Ranking::default),
            progress: (0, 0),
            report: Report::default(),
            doubtful: false,
            refused: false,
        }
    }

    /// Takes the steps before those taken so far. The proof has `total` bytes.
    pub fn batch(&mut self, batch: &Batch, total: u64) -> Result<()> {
        self.progress = (batch.progress, total);
        self.tick()?;
        let work = self.engine.work();
        let mut upcoming = batch.lemma_ids().rev().skip(Engine::FORESIGHT);
        for index in (0..batch.len()).rev() {
            let (step, before) = (batch.step(index), self.engine.work());
            if work > 0
                && let Step::Add(_) = step
                && let Some(id) = upcoming.next()
            {
                self.engine.expect(id);
            }
            self.report.count(&step);
            self.step(step)?;
            if let Some(ranking) = &mut self.ranking {
                ranking.backward(step, self.engine.work() - before);
            }
        }
        self.crew.review(&self.engine, self.engine.work() - work, batch, self.report.lemmas);
        self.marks.news = self.crew.is_working().then(Buf::new);
        Ok(())
    }

    fn tick(&self) -> Result<()> {
        self.monitor.tick("elaborating", self.progress.0, self.progress.1)
    }

    #[inline]
    pub fn step(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Delete(id, numbers) | Step::Finalize(id, numbers) => {
                self.engine.formula.load_or_translate(self.is_balanced, numbers, &mut self.proof.lits);
                self.bring_in(id).map(drop)
            }
            Step::Add(lemma) => self.lemma(&lemma),
            Step::Original(id, numbers) => self.original(id, numbers),
            Step::Relocate(pairs) => {
                let back = pairs.iter().map(|&[from, to]| [to, from].map(ClauseId::of_hint));
                self.engine.formula.relocate(back).map_err(|_| unbalanced(ClauseId::of_hint(pairs[0][0])))
            }
            Step::Comment(text) if self.options.comments || self.options.lemmas.is_some() => self.marks.comment(text),
            _ => Ok(()),
        }
    }

    /// Adds the clause in `proof.lits`.
    #[inline]
    fn bring_in(&mut self, id: ClauseId) -> Result<ClauseRef> {
        if self.engine.is_goal(&self.proof.lits) {
            self.live_goals += 1;
            if self.marks.lemmas > 0 {
                self.engine.unmark_all();
                self.marks.restart();
                self.origins.clear();
            }
        }
        let clause = self.engine.add(id, &self.proof.lits).ok_or_else(|| unbalanced(id))?;
        self.report.peak_live = self.report.peak_live.max(self.engine.formula.len() as u64);
        Ok(clause)
    }

    /// Loads the clause into `proof.lits` and withdraws it. Also returns whether it is the goal.
    #[inline]
    fn take_out(&mut self, id: ClauseId, numbers: &[i32], is_balanced: bool) -> Result<(ClauseRef, bool)> {
        self.engine.formula.load_or_translate(is_balanced, numbers, &mut self.proof.lits);
        let clause = match self.engine.formula.get(id) {
            Some(clause) if is_balanced || self.engine.formula.matches(clause, &self.proof.lits) => clause,
            None if self.options.strict == Strictness::Lenient => {
                self.doubtful = true;
                self.bring_in(id)?
            }
            _ => return Err(unbalanced(id)),
        };
        self.engine.withdraw(clause, |formula, unit, chain| {
            let (slot, lits) = (formula.arena.note(unit), [formula.arena.lits(unit)[0]]);
            self.marks.record(formula, (Kind::Rup, slot), [&lits, &[]], chain)
        })?;
        let is_goal = self.live_goals > 0 && self.engine.is_goal(&self.proof.lits);
        self.live_goals -= u64::from(is_goal);
        Ok((clause, is_goal && self.live_goals == 0))
    }

    #[inline]
    fn lemma(&mut self, lemma: &Lemma) -> Result<()> {
        let (clause, is_goal) = self.take_out(lemma.id, lemma.lits, self.is_balanced)?;
        let slot = self.engine.formula.arena.note(clause);
        self.engine.discard(clause);
        let (needed, full) = (slot != 0 || is_goal, self.options.full);
        if needed || full {
            self.prove(lemma, Policy { every_candidate: full, ..self.policy })?;
            self.proof.tally(lemma, &mut self.report);
        }
        if needed {
            if full && self.proof.rule() != Rule::Rup {
                self.engine.formula.load(lemma.lits, &mut self.proof.lits);
                self.prove(lemma, self.policy)?;
            }
            let (kind, witness) = match self.proof.rule() {
                Rule::Rup => (if is_goal { Kind::Goal } else { Kind::Rup }, &[][..]),
                Rule::Rat => (Kind::Grouped, &[][..]),
                Rule::Pr => (Kind::Grouped, &self.proof.witness[..]),
            };
            self.marks.record(
                &mut self.engine.formula,
                (kind, slot),
                [&self.proof.lits, witness],
                &self.proof.chain,
            )?;
        }
        if let Some(news) = &mut self.marks.news {
            self.crew.announce(self.report.lemmas, news);
        }
        Ok(())
    }

    #[inline]
    fn prove(&mut self, lemma: &Lemma, policy: Policy) -> Result<()> {
        let work = self.engine.work();
        if let Err(refusal) = self.engine.prove(lemma, self.crew.advice(self.report.lemmas), policy, &mut self.proof) {
            self.refused = true;
            return Err(self.engine.explain(lemma, refusal, policy, |_, _| String::new()));
        }
        if self.engine.work() == work { Ok(()) } else { self.tick() }
    }

    fn original(&mut self, id: ClauseId, numbers: &[i32]) -> Result<()> {
        let (clause, is_goal) = self.take_out(id, numbers, false)?;
        if is_goal {
            self.marks.record(&mut self.engine.formula, (Kind::Goal, 0), [&self.proof.lits, &[]], &[clause])?;
        }
        let index = match &mut self.source {
            Source::Given(originals) => originals.find(&mut self.engine.formula, id, numbers)?,
            Source::Collected(reversed) => {
                reversed.push(numbers);
                Some(reversed.len() - 1)
            }
        };
        let slot = self.engine.formula.arena.note(clause);
        if let Some(index) = index.filter(|_| slot != 0) {
            self.origins.push([slot, index as u32]);
        }
        // In the output it is live from the start, and so a candidate of the steps before this one.
        if slot != 0 || self.options.full {
            self.engine.retire(clause);
        } else {
            self.engine.discard(clause);
        }
        Ok(())
    }

    /// At the start of the proof: whether it was whole and had a goal.
    pub fn conclude(&self) -> Result<()> {
        match self.engine.formula.live().first() {
            Some(&clause) => Err(unbalanced(self.engine.formula.arena.id(clause))),
            None if self.marks.lemmas == 0 => Err(Error::no_refutation(&self.options.assumptions)),
            None => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<(Trimmed, Report)> {
        self.engine.marked_bystanders().for_each(|(index, slot)| self.origins.push([slot, index as u32]));
        let keeps_originals = matches!(self.source, Source::Given(_)) && !self.options.assumptions.is_empty();
        let cnf = match self.source {
            Source::Given(originals) => originals.cnf,
            Source::Collected(reversed) => {
                self.origins.iter_mut().for_each(|[_, index]| *index = reversed.len() as u32 - 1 - *index);
                Arc::new(reversed.reversed())
            }
        };
        self.origins.sort_unstable_by_key(|&[slot, index]| (index, slot));
        let (records, variables) = (self.marks.spill.finish()?, self.engine.formula.variables);
        let trimmed =
            Trimmed { cnf, variables, records, slots: self.marks.slots, origins: self.origins, keeps_originals };
        (self.report.core_clauses, self.report.core_lemmas) = (trimmed.core().count() as u64, self.marks.lemmas);
        self.report.core_hints = self.marks.cited;
        self.report.ranking = self.ranking.map(Ranking::finish).unwrap_or_default();
        Ok((trimmed, self.report))
    }
}
