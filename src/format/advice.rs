//! What the look of a file adds to the message when a job fails on it.
//!
//! A fault of a step means nothing to the user if the file was read in the wrong format, or if it holds no proof at all.

use super::decoding::Findings;
use super::form::Form;
use super::window::Window;
use crate::base::{Error, Status};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Cnf, sorted_set};

#[derive(Clone, Default)]
pub(super) struct Advice {
    /// The file is most likely in a format that the job does not take. This error replaces the fault.
    pub instead: Option<Error>,
    /// The file is at least as likely in another format. The fault keeps its status, but these words replace its cause.
    pub doubt: Option<String>,
    /// These words follow the fault.
    pub note: Option<String>,
}

impl Advice {
    pub fn add_to(&self, error: Error, findings: &Findings) -> Error {
        if !error.blames_input() {
            return error;
        }
        if let Some(instead) = &self.instead {
            return instead.clone();
        }
        if let Some(doubt) = &self.doubt {
            let unexplained = Error::new(error.status(), doubt);
            return error.file().into_iter().fold(unexplained, Error::in_file);
        }
        let is_satisfiable = findings.says_satisfiable() && error.status() == Status::NoRefutation;
        let answer = is_satisfiable
            .then_some("the solver says in this file that the formula is satisfiable, which `frat model` checks");
        answer.into_iter().chain(self.note.as_deref()).fold(error, Error::note)
    }
}

/// Whether text that reads as LRAT is TraceCheck, whose lines have the same syntax. TraceCheck restates the originals
/// without antecedents, and some tools write its lines from the empty clause backward.
pub(super) fn is_trace_check(sample: &[u8], cnf: Option<&Cnf>) -> bool {
    let mut batch = Batch::default();
    // A fault only ends the lines that are looked at.
    let _ = Form::new(Dialect::Lrat, Encoding::Text)
        .parse(&mut Window::at_start(&sample[..sample.len().min(4096)], false), &mut batch);
    let lemmas = || (0..batch.len()).map_while(|index| batch.step(index).lemma());
    let restates_original = lemmas().filter(|lemma| lemma.hints.is_empty()).any(|lemma| {
        let cnf = cnf.filter(|cnf| lemma.id.0 <= cnf.len() as u64);
        cnf.is_some_and(|cnf| *sorted_set(cnf.clause(lemma.id.0 as usize - 1)) == *sorted_set(lemma.lits))
    });
    let runs_backward = lemmas().next().is_some_and(|first| {
        first.lits.is_empty() && lemmas().skip(1).any(|later| first.hints.contains(&later.id.hint()))
    });
    restates_original || runs_backward
}
