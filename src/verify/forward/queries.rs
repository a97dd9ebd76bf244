//! Checking the answers of an incremental solver.
//!
//! - A model must satisfy the query's assumptions, and every original so far, deleted or not.
//!   The one exception is an original that the log declares forgotten, see [`forgotten_original`].
//! - The failed assumptions must be among the query's, and the clause of their negations must be RUP.
//!
//! The second rule proves the answer only if the live clauses and the failed assumptions are satisfiable together
//! whenever the originals and the failed assumptions are. Deletions and RUP lemmas preserve that property. A RAT or PR
//! lemma preserves satisfiability by making its witness true in the model, which could falsify an assumption. So no
//! failed assumption may be a literal that a witness has falsified.

use std::sync::Arc;

use super::ForwardChecker;
use crate::base::{Buf, Error, Result};
use crate::engine::{Lit, ModelChecker, Policy};
use crate::format::possible_originals;
use crate::options::Rules;
use crate::proof::{Answer, ClauseId, Cnf, Lemma, Place, Problem, Step, forgotten_original};

#[derive(Default)]
pub(super) struct Queries {
    is_open: bool,
    /// The assumptions of the last query, sorted.
    assumptions: Buf<i32>,
    pub models: ModelChecker,
    /// The error that every model gets if clauses may have been lost in reading the CNF.
    doubt: Option<Error>,
    /// The originals that comments may hide, and the place of the first such comment.
    possible_originals: Option<(ModelChecker, Place)>,
    cnf: Option<Arc<Cnf>>,
    /// The last model, which is checked against all clauses of `cnf` when the log ends. Without a CNF no model is kept.
    last_model: Option<Buf<i32>>,
    /// Whether the originals are compared with a CNF or an ICNF from the user. If so, the log cannot declare any
    /// original forgotten, except for an axiom.
    has_fixed_formula: bool,
}

impl Queries {
    pub fn new(problem: &Problem, rules: Rules) -> Self {
        let doubt = problem.cnf.as_ref().and_then(|cnf| cnf.allow_models(rules.is_relaxed).err());
        Self { doubt, cnf: problem.cnf.clone(), has_fixed_formula: problem.cnf.is_some(), ..Self::default() }
    }

    /// Adds an original that models must satisfy. Returns the number by which the [`ModelChecker`] can be told to
    /// forget the original, or 0 if the original may not be forgotten.
    pub fn add_original(&mut self, lits: &[Lit], is_axiom: bool) -> u32 {
        let name = self.models.add(lits);
        if self.has_fixed_formula && !is_axiom { 0 } else { name }
    }
}

impl ForwardChecker {
    /// Declares that the log's originals are compared with an ICNF or a CNF. This must be called before the first step.
    pub fn expect_fixed_formula(&mut self) {
        self.queries.iter_mut().for_each(|queries| queries.has_fixed_formula = true);
    }

    /// The number of the query that has no answer yet, if there is one.
    pub fn open_query(&self) -> Option<u64> {
        self.queries.as_ref().filter(|queries| queries.is_open).map(|_| self.report.queries)
    }

    /// Adds a note to a fault that says in or before which query the step lies. This is for steps other than queries
    /// and answers, whose errors name their query already.
    pub fn locate_among_queries(&self, error: Error) -> Error {
        match &self.queries {
            Some(queries) if error.blames_input() && queries.is_open => {
                error.note(format!("this is in query {}", self.report.queries))
            }
            Some(_) if error.blames_input() => error.note(format!("this is before query {}", self.report.queries + 1)),
            Some(_) | None => error,
        }
    }

    pub(super) fn query(&mut self, assumptions: &[i32]) -> Result<()> {
        let Some(queries) = &mut self.queries else { return Ok(()) };
        // If a lemma that is RUP were accepted as RAT, its pivot could make the checker refuse a right answer. With a
        // CNF, that may have happened before the first query. It can only cause a refusal, and so is sound.
        self.policy.may_try_rat_first = false;
        let lacks_answer = std::mem::replace(&mut queries.is_open, true);
        queries.assumptions.assign(assumptions);
        queries.assumptions.sort_unstable();
        if lacks_answer {
            return Err(Error::invalid(format!(
                "query {} has no answer, but the next begins",
                self.report.queries - 1
            )));
        }
        self.lidrup.as_mut().map_or(Ok(()), |lidrup| lidrup.write(Step::Query(assumptions)))
    }

    pub(super) fn answer(&mut self, answer: Answer) -> Result<()> {
        let Some(queries) = &mut self.queries else { return Ok(()) };
        // Checking even a short answer may take a pass over the whole formula.
        self.cancel.check()?;
        let number = self.report.queries;
        if !std::mem::take(&mut queries.is_open) {
            return Err(Error::invalid(format!("an answer without a query: query {} has not begun", number + 1)));
        }
        let outcome = match answer {
            Answer::Unsatisfiable { failed, hints } => {
                return self.check_failed(failed, hints).map_err(|error| error.in_query(number));
            }
            Answer::Satisfiable { model } => self.check_model(model),
            Answer::Unknown => Ok(()),
        };
        outcome.map_err(|error| error.in_query(number))?;
        self.lidrup.as_mut().map_or(Ok(()), |lidrup| lidrup.write(Step::Answer(answer)))
    }

    /// Checks a model for the last query.
    pub fn check_model(&mut self, model: &[i32]) -> Result<()> {
        let Some(queries) = &mut self.queries else { return Ok(()) };
        queries.models.check(self.engine.db_mut(), model, &queries.assumptions)?;
        if let Some((originals, place)) = &mut queries.possible_originals
            && originals.check(self.engine.db_mut(), model, &[]).is_err()
        {
            return Err(Error::malformed(format!(
                "the model cannot be checked: some bytes, first{}, read both as a comment and as a solver's line followed by an original, which the model does not satisfy; give the log a file of its own",
                place.at()
            )));
        }
        if queries.cnf.is_some() {
            queries.last_model.get_or_insert_default().assign(model);
        }
        queries.doubt.clone().map_or(Ok(()), Err)
    }

    /// A warning if the last model does not satisfy the whole CNF. That is not a fault, because an incremental solver
    /// may have been given only some of the clauses. But a solver that has lost a clause shows the same symptom.
    pub(super) fn warning_of_unlogged_clause(&mut self) -> Option<String> {
        let (model, cnf) = self.queries.as_mut().and_then(|it| it.last_model.take().zip(it.cnf.take()))?;
        let cnf = if cnf.axioms().is_empty() { cnf } else { Arc::new(cnf.without_axioms()) };
        let checked = ModelChecker::of_cnf(&cnf, self.engine.db_mut(), &self.cancel);
        let error = checked.ok()?.check(self.engine.db_mut(), &model, &[]).err()?;
        Some(format!("the last model satisfies the logged originals, but the CNF has further clauses: {error}"))
    }

    /// Handles a comment, which can matter for models in two ways. In binary FRAT it may hide an original, see
    /// `format/hidden_steps.rs`. It may also declare an original forgotten.
    pub(super) fn comment(&mut self, text: &[u8], place: Place) -> Result<()> {
        for hidden in possible_originals(text) {
            let Some(queries) = &mut self.queries else { break };
            let (originals, _) = queries.possible_originals.get_or_insert_with(|| (ModelChecker::default(), place));
            if let Some(xor) = hidden.step(0).xor() {
                originals.add_xor(xor.lits);
            } else if let Some(numbers) = hidden.step(0).original() {
                self.engine.db_mut().load(numbers, &mut self.lits);
                originals.add(&self.lits);
            }
        }
        let forgotten = forgotten_original(text).and_then(|id| self.engine.db().get(id));
        if let (Some(queries), Some(clause)) = (&mut self.queries, forgotten) {
            queries.models.forget(self.records.get(self.engine.db(), clause).in_models);
        }
        self.lrat.as_mut().map_or(Ok(()), |lrat| lrat.comment(text))?;
        self.lidrup.as_mut().map_or(Ok(()), |lidrup| lidrup.write(Step::Comment(text)))
    }

    fn check_failed(&mut self, failed: &[i32], hints: &[i64]) -> Result<()> {
        let assumptions = self.queries.as_ref().map_or(&[][..], |queries| &queries.assumptions);
        if let Some(lit) = failed.iter().find(|lit| assumptions.binary_search(lit).is_err()) {
            return Err(Error::invalid(format!("the failed literal {lit} was never assumed")));
        }
        // With an empty clause the originals are unsatisfiable on their own.
        if !self.has_conclusion {
            if let Some((lit, step)) = self.late_originals.first_falsified(failed) {
                let cause = format!(
                    "the failed assumption {lit} cannot be refuted, since the RAT or PR step{} falsifies it",
                    step.at()
                );
                return Err(Error::invalid(cause));
            }
            let negated: Buf<i32> = failed.iter().map(|lit| -lit).collect();
            let (lemma, policy) =
                (Lemma::new(ClauseId::NONE, &negated, hints), Policy { rup_only: true, ..self.policy });
            self.engine.db_mut().load(&negated, &mut self.lits);
            if let Err(refusal) = self.engine.prove(&lemma, &self.lits, &[], policy, &mut self.proof) {
                let error = self.engine.explain(&lemma, refusal, policy, &self.records);
                return Err(self.deleted.explain(&self.engine, &lemma).into_iter().fold(error, Error::note));
            }
            self.expect_no_weakened_hint(&lemma)?;
            if self.lidrup.is_some() {
                self.engine.expand_derived_units(&lemma, policy, &mut self.proof);
            }
        }
        if let Some(archive) = &mut self.archive {
            return archive.answer(&mut self.engine, self.proof.chain(), &self.records);
        }
        let id_of = |clause| self.records.get(self.engine.db(), clause).streamed_id;
        self.lidrup.as_mut().map_or(Ok(()), |lidrup| lidrup.unsatisfiable(failed, self.proof.chain(), id_of))
    }
}
