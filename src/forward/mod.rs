//! Checking steps as they come, for lint, the writer, and the elaborator's messages.
//!
//! After a step is refused the formula is what the solver believes it to be, so that one bug is
//! reported once and checking can go on.

mod books;
mod deleted;
mod history;
mod latecomers;
mod stream;

use std::sync::Arc;

use books::{Books, Entry};
use deleted::DeletedClauses;
use history::Exit;
use latecomers::Latecomers;
pub(crate) use stream::LratStream;

use crate::cnf::Cnf;
use crate::engine::{Engine, Formula, Policy, Proof};
use crate::error::{Error, Place, Result};
use crate::memory::Buf;
use crate::monitor::Cancel;
use crate::options::{Options, Strictness};
use crate::report::Report;
use crate::step::{ClauseId, Lemma, Sink, Step};

/// Which lemmas are checked. The bookkeeping always is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Every,
    Nothing,
    /// The lemma that is this step, counted from 1.
    Only(u64),
}

/// What a message lacked because it lay too far back, and a second reading should keep.
#[derive(Default)]
pub(crate) struct Recall {
    /// The ids whose whole history is wanted.
    ids: Vec<ClauseId>,
    more_deleted_clauses: bool,
}

pub(crate) struct Forward {
    engine: Engine,
    proof: Proof,
    policy: Policy,
    scope: Scope,
    /// Under assumptions the originals stay, for the sake of merging.
    may_bar: bool,
    books: Books,
    deleted: DeletedClauses,
    latecomers: Latecomers,
    cancel: Cancel,
    pub lrat: Option<LratStream>,
    pub report: Report,
    /// Whether a goal has been added. It is verified if no step has been refused.
    pub refuted: bool,
}

impl Forward {
    pub fn new(cnf: Option<Arc<Cnf>>, scope: Scope, recall: &Recall, options: &Options) -> Self {
        let mut books = Books::default();
        recall.ids.iter().for_each(|&id| books.history.pin(id));
        let policy = Policy::new(options, true);
        Self {
            // Without the CNF, a needless RAT step would bar originals.
            policy: Policy { eager_rat: policy.eager_rat && cnf.is_some(), ..policy },
            engine: Engine::new(&options.assumptions, cnf.clone()),
            latecomers: Latecomers::new(cnf, &options.assumptions),
            proof: Proof::default(),
            scope,
            may_bar: options.assumptions.is_empty(),
            books,
            deleted: DeletedClauses::new(recall.more_deleted_clauses),
            cancel: options.cancel.clone(),
            lrat: None,
            report: Report::default(),
            refuted: false,
        }
    }

    /// What the messages so far lacked, if anything.
    pub fn missed(&self) -> Option<Recall> {
        let recall =
            Recall { ids: self.books.history.missed.take(), more_deleted_clauses: self.deleted.wants_more_room };
        (!recall.ids.is_empty() || recall.more_deleted_clauses).then_some(recall)
    }

    pub fn formula(&self) -> &Formula {
        &self.engine.formula
    }

    fn original(&mut self, id: ClauseId, numbers: &[i32], place: Place) -> Result<()> {
        self.books.expect_free(&self.engine.formula, id)?;
        let admitted = self.latecomers.admit(&mut self.engine, id, numbers);
        self.engine.formula.load(numbers, &mut self.proof.lits);
        let mut entry = Entry::new(place);
        if let Ok(&Some((index, in_cnf))) = admitted.as_ref() {
            (entry.origin, entry.lrat) = (Some(index as u32), index as i64 + 1);
            let repeats = in_cnf.len() > self.proof.lits.len() && !self.engine.is_trivial(&self.proof.lits);
            if let Some(lrat) = self.lrat.as_mut().filter(|_| repeats || self.engine.is_goal(&self.proof.lits)) {
                (entry.origin, entry.lrat) = (None, lrat.copy(&self.engine, &self.proof.lits, entry.lrat)?);
            }
        }
        let outcome = admitted.map(drop);
        self.enter(id, entry);
        outcome
    }

    /// Adds the clause in `proof.lits`, under an id that is free.
    fn enter(&mut self, id: ClauseId, entry: Entry) {
        self.refuted |= self.engine.is_goal(&self.proof.lits);
        if let Some(index) = entry.origin {
            self.latecomers.hold(&mut self.engine, index as usize, true);
        }
        if let Some(clause) = self.engine.add(id, &self.proof.lits) {
            self.books.open(&mut self.engine.formula, clause, entry);
        }
        self.report.peak_live = self.report.peak_live.max(self.engine.formula.len() as u64);
    }

    fn lemma(&mut self, lemma: Lemma, replaces: bool, place: Place) -> Result<()> {
        if replaces {
            self.books.expect_live(&self.engine.formula, lemma.id, Exit::Replaced)?;
        } else {
            self.books.expect_free(&self.engine.formula, lemma.id)?;
        }
        self.engine.formula.load(lemma.lits, &mut self.proof.lits);
        let due = self.scope == Scope::Every || self.scope == Scope::Only(self.report.steps);
        let outcome = if due { self.justify(&lemma, place) } else { Ok(0) };
        if replaces {
            self.remove(lemma.id, None, Exit::Replaced, place)?;
        }
        self.enter(lemma.id, Entry { lrat: *outcome.as_ref().unwrap_or(&0), ..Entry::new(place) });
        outcome.map(drop)
    }

    /// Proves the lemma, and returns its id in the streamed LRAT, or 0.
    fn justify(&mut self, lemma: &Lemma, place: Place) -> Result<i64> {
        self.cancel.check()?;
        let mut barred = Buf::new();
        while let Err(refusal) = self.engine.prove(lemma, &[], self.policy, &mut self.proof) {
            let bystander = refusal.candidate().and_then(|clause| self.engine.formula.arena.bystander(clause));
            if let Some(index) = bystander.filter(|_| self.may_bar) {
                self.engine.set_bystander(index, false);
                barred.push(index);
                continue;
            }
            let error = self.engine.explain(lemma, refusal, self.policy, |formula, id| self.books.story(formula, id));
            barred.iter().for_each(|&index| self.engine.set_bystander(index, true));
            return Err(self.deleted.blame(&self.engine, lemma).into_iter().fold(error, Error::note));
        }
        self.proof.tally(lemma, &mut self.report);
        barred.iter().for_each(|&index| self.latecomers.bar(index, place));
        self.latecomers.witnessed(self.engine.formula.variables.numbers(&self.proof.witness), place);
        let Some(lrat) = &mut self.lrat else { return Ok(0) };
        barred.iter().for_each(|&index| lrat.delete(index as i64 + 1));
        if self.engine.is_trivial(&self.proof.lits) {
            return Ok(0);
        }
        self.engine.expand_units(lemma, self.policy, &mut self.proof);
        lrat.add(&self.engine, &self.proof, |clause| self.books.lrat_id(&self.engine.formula, clause))
    }

    fn remove(&mut self, id: ClauseId, numbers: Option<&[i32]>, exit: Exit, place: Place) -> Result<()> {
        let formula = &mut self.engine.formula;
        let clause = self.books.expect_live(formula, id, exit)?;
        let outcome = numbers.map_or(Ok(()), |numbers| self.books.expect_same(formula, clause, numbers, exit));
        let entry = self.books.close(formula, clause, exit, place);
        if exit == Exit::Deleted && self.scope != Scope::Nothing {
            self.deleted.record(id, formula.numbers(clause), place);
        }
        self.engine.remove(clause);
        match (entry.origin, &mut self.lrat) {
            // It may be introduced again, so it stays in the LRAT.
            (Some(index), _) => self.latecomers.hold(&mut self.engine, index as usize, false),
            (None, Some(lrat)) => lrat.delete(entry.lrat),
            (None, None) => {}
        }
        outcome
    }

    /// Ends the proof. Clauses that are still live lack their `f` step.
    pub fn finish(&mut self) -> Result<()> {
        self.report.unfinalized = self.engine.formula.len() as u64;
        let Some(&first) = self.engine.formula.live().first() else { return Ok(()) };
        let (id, added) = (self.engine.formula.arena.id(first), self.books.entry(&self.engine.formula, first).added);
        let cause = match self.report.unfinalized - 1 {
            0 => format!("clause {id} has no `d` or `f` step"),
            more => format!("clause {id} and {more} more have no `d` or `f` step"),
        };
        let error = Error::invalid(cause).about(id).at(added);
        if self.policy.strict > Strictness::Lenient {
            return Err(error.note("strict mode refuses that"));
        }
        self.report.warnings.push(error.to_string());
        Ok(())
    }
}

impl Sink for Forward {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        self.report.count(&step);
        match step {
            Step::Original(id, numbers) => self.original(id, numbers, place),
            Step::Add(lemma) => self.lemma(lemma, false, place),
            Step::Replace(lemma) => self.lemma(lemma, true, place),
            Step::Delete(id, numbers) => self.remove(id, Some(numbers), Exit::Deleted, place),
            Step::Finalize(id, numbers) => self.remove(id, Some(numbers), Exit::Finalized, place),
            Step::Forget(ids) => {
                ids.iter().try_for_each(|&id| self.remove(ClauseId::of_hint(id), None, Exit::Deleted, place))
            }
            Step::Relocate(pairs) => self.books.relocate(&mut self.engine.formula, pairs, place),
            Step::Comment(_) | Step::Tag(_) => Ok(()),
        }
    }
}
