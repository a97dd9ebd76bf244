//! The writer's calls for an incremental solver: its queries and its answers.

use super::Writer;
use super::calls::any_zero_or_min;
use crate::base::{Error, Result, lock};
use crate::proof::{Answer, Batch, Parts, Report, Step};

impl Writer {
    /// Opens a query, which asks whether the formula is satisfiable under these assumptions. The formula consists of
    /// all originals that are logged before the query's answer, even if they were deleted. One of the three `conclude_`
    /// calls must answer the query.
    ///
    /// ```
    /// let options = frat::Options::new().with("check", "sync")?.with("proof-format", "none")?;
    /// let mut log = frat::Writer::open(None, &options)?;
    /// log.original_lits(&[1, 2])?;
    /// log.query(&[-1])?;
    /// log.conclude_sat(&[-1, 2])?;
    /// log.query(&[-1, -2, 3])?;
    /// log.conclude_unsat(&[-1, -2], &[])?;
    /// assert_eq!(log.wait()?.queries, 2);
    /// # Ok::<(), frat::Error>(())
    /// ```
    pub fn query(&mut self, assumptions: &[i32]) -> Result<()> {
        self.query_step(Step::Query(assumptions), "the assumptions", assumptions, &[])
    }

    /// Answers that the query is unsatisfiable. `failed` is a subset of the query's assumptions that is enough for a
    /// conflict. `hints` may be empty. Otherwise they are the ids of the clauses that become unit once the failed
    /// assumptions are true, and then the id of the conflicting clause.
    pub fn conclude_unsat(&mut self, failed: &[i32], hints: &[i64]) -> Result<()> {
        self.query_step(Step::Answer(Answer::Unsatisfiable { failed, hints }), "the failed assumptions", failed, hints)
    }

    /// Answers that the query is satisfiable. `model` may leave out variables, but must contain each assumption, and at
    /// least one literal of each original.
    pub fn conclude_sat(&mut self, model: &[i32]) -> Result<()> {
        self.query_step(Step::Answer(Answer::Satisfiable { model }), "the model's literals", model, &[])
    }

    /// Closes the query without an answer.
    pub fn conclude_unknown(&mut self) -> Result<()> {
        self.query_step(Step::Answer(Answer::Unknown), "", &[], &[])
    }

    /// Waits until every step so far has been checked, and returns the counts so far. The writer stays open. Without
    /// the option `check` this call fails as a misuse, but that failure is not sticky.
    pub fn wait(&mut self) -> Result<Report> {
        self.flush()?;
        let report = self.flushed_report.as_ref().map(|report| lock(report).clone());
        report.ok_or_else(|| Error::misuse("waiting for the check needs the option `check`"))
    }

    /// Validates and logs a query or an answer. `lits` and `hints` are the lists inside `step`, and `name` is what an
    /// error message calls `lits`.
    fn query_step(&mut self, step: Step, name: &str, lits: &[i32], hints: &[i64]) -> Result<()> {
        let fault = if lits.len() > Batch::MAX_LITS || hints.len() >= Batch::MAX_STEP {
            Error::limit("a query or answer is past the limit of 2^25-1 literals and 2^30 hints")
        } else if any_zero_or_min!(lits) {
            Error::misuse(format!("{name} hold 0 or -2147483648, which name no variable"))
        } else if hints.iter().any(|&hint| hint <= 0) {
            Error::misuse("the hints of an answer must be ids, from 1 to 2^63-1")
        } else if !hints.is_empty() && self.has_ids() == Some(false) {
            Error::misuse("an answer can have hints only if the clauses have ids")
        } else if !self.opening.settings.assumptions.is_empty() {
            Error::misuse("a writer with the option `assumptions` takes no queries, since its lemmas may rest on those")
        } else {
            // If no clause was logged before the first answer, the backend takes the originals from the option `cnf`,
            // as it does for a solver without ids. So from here on the proof counts as one without ids, unless earlier
            // steps had ids.
            if step.answer().is_some() && self.opening.settings.cnf.is_some() {
                self.agrees_on_ids(false);
            }
            return self.log(Parts::of(step), &[]);
        };
        self.refuse(fault)
    }
}
