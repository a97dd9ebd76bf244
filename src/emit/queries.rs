//! The writer's calls for an incremental solver: its queries and its answers.

use super::Writer;
use super::calls::any_zero_or_min;
use crate::base::{Error, Result};
use crate::proof::{Answer, Batch, Parts, Report, Step};

impl Writer {
    /// Opens a query: are the originals satisfiable under these assumptions? It is about all originals that
    /// are logged before its conclusion, deleted or not. One of the three concluding calls must follow.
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

    /// Answers that the query is unsatisfiable, already under these of its assumptions. `hints` are the
    /// clauses that become unit once those are true, and then the conflict. They may be empty.
    pub fn conclude_unsat(&mut self, failed: &[i32], hints: &[i64]) -> Result<()> {
        self.query_step(Step::Answer(Answer::Unsatisfiable { failed, hints }), "the failed assumptions", failed, hints)
    }

    /// Answers with a model. It may leave out variables, if every original has a true literal without them.
    pub fn conclude_sat(&mut self, model: &[i32]) -> Result<()> {
        self.query_step(Step::Answer(Answer::Satisfiable { model }), "the model's literals", model, &[])
    }

    /// Closes the query without an answer.
    pub fn conclude_unknown(&mut self) -> Result<()> {
        self.query_step(Step::Answer(Answer::Unknown), "", &[], &[])
    }

    /// Waits until all that was logged is checked, and returns the counts so far. The writer stays open.
    /// Without the option `check` this is a misuse, though not a sticky one.
    pub fn wait(&mut self) -> Result<Report> {
        self.flush()?;
        let report = self.flushed_report.as_ref().map(|report| report.get());
        report.ok_or_else(|| Error::misuse("waiting for the check needs the option `check`"))
    }

    /// `lits` and `hints` are those of the step, and `name` is what a message calls the former.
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
            // The backend then takes the originals from the CNF, as it does for a solver without ids.
            if step.answer().is_some() && self.opening.settings.cnf.is_some() {
                self.agrees_on_ids(false);
            }
            return self.log(Parts::of(step), &[]);
        };
        self.refuse(fault)
    }
}
