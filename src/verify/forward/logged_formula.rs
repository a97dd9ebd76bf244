//! Comparing the originals of an incremental solver's log with the user's CNF.
//!
//! A CNF does not say at which query the solver got each clause, so the log is believed on that. Two rules remain:
//!
//! - Every original must be a clause or an XOR of the CNF. So each refutation holds for the CNF too. The one exception
//!   is the negation of the assumptions that the last answer has refuted, which CaDiCaL adds after a cube.
//! - A log that has a model must state every clause and XOR of the CNF, before or after that model. Otherwise a solver
//!   that has lost a clause could give models of a smaller formula, and nobody would notice.

use std::sync::Arc;

use super::interactions::negates_all;
use crate::base::{Buf, Error, Result, WRONG_CNF, list};
use crate::engine::{Originals, is_tautology};
use crate::proof::{Answer, ClauseId, Cnf, Problem, Step, XorKind, sorted_set};

pub(crate) struct LoggedFormula {
    originals: Originals,
    cnf_name: String,
    /// By index in the CNF: whether the log has stated that clause or XOR. Of several equal clauses or XORs, only the
    /// one that `originals` finds by its content is marked.
    is_clause_logged: Buf<bool>,
    is_xor_logged: Buf<bool>,
    /// If the last answer was a model: how many clauses and XORs the log has first stated after that model.
    stated_after_model: Option<u64>,
    /// The failed assumptions of the last answer, if it was "unsatisfiable".
    last_refuted: Option<Buf<i32>>,
}

impl LoggedFormula {
    pub fn new(cnf: &Arc<Cnf>, cnf_name: &str) -> Self {
        Self {
            originals: Originals::of(&Problem::new(Some(Arc::clone(cnf)), &[])).expect("the problem has a CNF"),
            cnf_name: cnf_name.to_owned(),
            is_clause_logged: Buf::filled(cnf.len(), false),
            is_xor_logged: Buf::filled(cnf.xors().len(), false),
            stated_after_model: None,
            last_refuted: None,
        }
    }

    /// Takes a step of the log that the checker has accepted.
    pub fn take(&mut self, step: Step) -> Result<()> {
        let is_logged = if let Step::Original(id, lits) = step {
            let missing = || format!("the original clause {} is not in {}; {WRONG_CNF}", list(lits), self.cnf_name);
            match self.originals.first_with_same_lits(lits) {
                Some(index) => &mut self.is_clause_logged[index],
                None if self.last_refuted.take().is_some_and(|failed| negates_all(lits, &failed)) => return Ok(()),
                None => return Err(Error::invalid(missing()).about(id)),
            }
        } else if let Some(xor) = step.xor().filter(|xor| xor.kind == XorKind::Original) {
            &mut self.is_xor_logged[self.originals.find_xor(xor.id, xor.lits)?]
        } else {
            if let Some(answer) = step.answer() {
                self.stated_after_model = matches!(answer, Answer::Satisfiable { .. }).then_some(0);
                self.last_refuted = match answer {
                    Answer::Unsatisfiable { failed, .. } => Some(sorted_set(failed)),
                    Answer::Satisfiable { .. } | Answer::Unknown => None,
                };
            }
            return Ok(());
        };
        let is_new = !std::mem::replace(is_logged, true);
        self.stated_after_model.iter_mut().for_each(|count| *count += u64::from(is_new));
        Ok(())
    }

    /// For the end of the log. Whoever sees that the last answer is a model would take the whole CNF for satisfiable.
    pub fn warning_of_late_clauses(&self) -> Option<String> {
        let (count, name) = (self.stated_after_model.filter(|&count| count > 0)?, &self.cnf_name);
        Some(format!("the last model comes before {count} of the clauses of {name}, and so need not satisfy that file"))
    }

    /// For the end of a log that has a model. Fails if the log lacks a part of the CNF, or if the CNF itself may have
    /// lost clauses.
    pub fn allow_models(mut self, is_relaxed: bool) -> Result<()> {
        let cnf = Arc::clone(self.originals.cnf());
        cnf.allow_models(is_relaxed)?;
        let lacks = |kind: &str, number: u64, lits: &[i32]| {
            let cause = format!("the log never states {kind} {number} {} of {}", list(lits), self.cnf_name);
            Err(Error::invalid(cause).note("so its models are about another formula"))
        };
        for (number, clause) in (1..).zip(cnf.clauses()) {
            let is_logged =
                self.originals.first_with_same_lits(clause).is_some_and(|index| self.is_clause_logged[index]);
            if !is_logged && !is_tautology(&sorted_set(clause)) {
                return lacks("clause", number, clause);
            }
        }
        for (number, xor) in (1..).zip(cnf.xors()) {
            if !self.is_xor_logged[self.originals.find_xor(ClauseId::NONE, xor)?] {
                return lacks("XOR", number, xor);
            }
        }
        Ok(())
    }
}
