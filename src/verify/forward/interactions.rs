//! Comparing a solver's log with an ICNF file, which lists the clauses and queries that the user gave the solver.
//!
//! Without this comparison, a log proves its answers only for the originals and assumptions that the log itself states.
//! The two files must have the same clauses and queries in the same order, each compared as a set of literals. Whatever
//! the ICNF says of an answer must agree with the log.
//!
//! If the ICNF is a file of cubes, the log may differ from it in three ways:
//!
//! - The solver may stop at the first model, or at a refutation without assumptions.
//! - If the file lists no cube at all, the solver makes one query without assumptions.
//! - The negation of a refuted cube may be added as an original, as CaDiCaL does.

use crate::base::{Buf, Error, Result, list};
use crate::format::{IcnfKind, IcnfReader};
use crate::proof::{Answer, Step, sorted_set};
use crate::verify::forward::ForwardChecker;

pub(crate) struct Interactions {
    icnf: IcnfReader,
    /// The failed assumptions of the last answer, if it was "unsatisfiable".
    last_refuted: Option<Buf<i32>>,
    /// Whether the last answer was a model, or a refutation without assumptions.
    is_decided: bool,
    /// Whether the log has had an original since its last query began.
    has_grown: bool,
}

fn is_same_set(one: &[i32], other: &[i32]) -> bool {
    one == other || *sorted_set(one) == *sorted_set(other)
}

/// Whether the clause has the negation of each of these failed assumptions. Such a clause follows from the originals,
/// so adding it as an original changes nothing.
pub(super) fn negates_all(clause: &[i32], failed: &[i32]) -> bool {
    let clause = sorted_set(clause);
    failed.iter().all(|lit| clause.binary_search(&-lit).is_ok())
}

/// A literal of `one` whose negation is in `other`.
fn clash(one: &[i32], other: &[i32]) -> Option<i32> {
    let other = sorted_set(other);
    one.iter().copied().find(|lit| other.binary_search(&-lit).is_ok())
}

fn describe(kind: IcnfKind, lits: &[i32]) -> String {
    match kind {
        IcnfKind::Clause => format!("the clause {}", list(lits)),
        IcnfKind::Query => format!("the query {}", list(lits)),
        IcnfKind::Satisfiable => "the answer SATISFIABLE".to_owned(),
        IcnfKind::Unsatisfiable => "the answer UNSATISFIABLE".to_owned(),
        IcnfKind::Unknown => "the answer UNKNOWN".to_owned(),
        IcnfKind::Model | IcnfKind::Values => format!("the values {}", list(lits)),
        IcnfKind::Core | IcnfKind::Failed => format!("the failed assumptions {}", list(lits)),
    }
}

impl Interactions {
    pub fn new(icnf: IcnfReader) -> Self {
        Self { icnf, last_refuted: None, is_decided: false, has_grown: false }
    }

    /// Takes a step of the log that `checker` has accepted. `query` is the number of the last query so far.
    pub fn take(&mut self, step: Step, query: u64, checker: &mut ForwardChecker) -> Result<()> {
        match step {
            Step::Original(_, lits) => self.original(lits).map_err(|error| checker.locate_among_queries(error)),
            Step::Query(assumptions) => {
                self.has_grown = false;
                let is_only_solve =
                    query == 1 && assumptions.is_empty() && self.icnf.peek()?.is_none() && self.icnf.has_cubes();
                if is_only_solve {
                    Ok(())
                } else {
                    self.expect(IcnfKind::Query, assumptions).map_err(|error| error.in_query(query))
                }
            }
            Step::Answer(answer) => self.answer(answer, checker).map_err(|error| error.in_query(query)),
            Step::Xor(_) => {
                Err(Error::misuse("an ICNF has no XORs, so a log with XOR steps cannot be held against one"))
            }
            Step::Add(_)
            | Step::Replace(_)
            | Step::Delete(..)
            | Step::DeleteIds(_)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Comment(_)
            | Step::Tag(_) => Ok(()),
        }
    }

    /// Fails unless the log has got to the end of the ICNF, or may stop short of it.
    pub fn finish(&mut self, queries: u64) -> Result<()> {
        while let Some(kind) = self.icnf.peek()?.map(|line| line.kind) {
            if !(self.is_decided && self.icnf.has_cubes() && kind == IcnfKind::Query) {
                return Err(self.mismatch(&format!("the log ends after {queries} queries"))?);
            }
            self.icnf.advance();
        }
        Ok(())
    }

    /// Reads the rest of the ICNF, and fails if that file may have lost clauses.
    pub fn allow_models(mut self, is_relaxed: bool) -> Result<()> {
        while self.icnf.peek()?.is_some() {
            self.icnf.advance();
        }
        self.icnf.loss().map_or(Ok(()), |loss| loss.allow_models(is_relaxed))
    }

    /// The error for a mismatch between the log and the next line of the ICNF. `in_log` describes what the log has.
    fn mismatch(&mut self, in_log: &str) -> Result<Error> {
        let name = self.icnf.name().to_owned();
        let in_icnf = match self.icnf.peek()? {
            Some(line) => format!("has {}{}", describe(line.kind, line.lits), line.place.at()),
            None => "has ended".to_owned(),
        };
        Ok(Error::invalid(format!("{in_log}, but {name} {in_icnf}")))
    }

    fn expect(&mut self, kind: IcnfKind, lits: &[i32]) -> Result<()> {
        if !self.icnf.peek()?.is_some_and(|line| line.kind == kind && is_same_set(line.lits, lits)) {
            return Err(self.mismatch(&format!("the log has {}", describe(kind, lits)))?);
        }
        self.icnf.advance();
        Ok(())
    }

    fn original(&mut self, lits: &[i32]) -> Result<()> {
        self.has_grown = true;
        let refuted = self.last_refuted.take();
        self.expect(IcnfKind::Clause, lits).or_else(|error| {
            let follows = refuted.is_some_and(|refuted| negates_all(lits, &refuted));
            // Only a mismatch is excused, and not a syntax error in the ICNF. A syntax error names its file already,
            // and a mismatch does not.
            if follows && self.icnf.has_cubes() && error.file().is_none() { Ok(()) } else { Err(error) }
        })
    }

    fn answer(&mut self, answer: Answer, checker: &mut ForwardChecker) -> Result<()> {
        let (status, lits) = match answer {
            Answer::Satisfiable { model } => (IcnfKind::Satisfiable, model),
            Answer::Unsatisfiable { failed, .. } => (IcnfKind::Unsatisfiable, failed),
            Answer::Unknown => (IcnfKind::Unknown, &[][..]),
        };
        self.last_refuted = (status == IcnfKind::Unsatisfiable).then(|| sorted_set(lits));
        self.is_decided = status == IcnfKind::Satisfiable || (status == IcnfKind::Unsatisfiable && lits.is_empty());
        if self.icnf.peek()?.is_none_or(|line| matches!(line.kind, IcnfKind::Clause | IcnfKind::Query)) {
            // The log has an original after the start of this query. Only an `s` line in the ICNF could show that the
            // user gave that clause during the query, and not after the answer.
            if self.has_grown && status == IcnfKind::Unsatisfiable {
                let name = self.icnf.name();
                return Err(Error::invalid(format!(
                    "the answer may rest on a clause that {name} has after this query"
                )));
            }
            return Ok(());
        }
        self.expect(status, &[])?;

        let name = self.icnf.name().to_owned();
        let Some(line) = self.icnf.peek()? else { return Ok(()) };
        let agrees = match (status, line.kind) {
            (IcnfKind::Satisfiable, IcnfKind::Model) => {
                checker
                    .check_model(line.lits)
                    .map_err(|error| error.note(format!("that is the model of {name}{}", line.place.at())))?;
                clash(line.lits, lits).is_none()
            }
            (IcnfKind::Satisfiable, IcnfKind::Values) => {
                clash(line.lits, lits).or_else(|| clash(line.lits, line.lits)).is_none()
            }
            (IcnfKind::Unsatisfiable, IcnfKind::Core) => is_same_set(line.lits, lits),
            (IcnfKind::Unsatisfiable, IcnfKind::Failed) => clash(line.lits, lits).is_none(),
            _ => return Ok(()),
        };
        if !agrees {
            let in_log = describe(line.kind, lits);
            return Err(self.mismatch(&format!("the log has {in_log}"))?);
        }
        self.icnf.advance();
        Ok(())
    }
}
