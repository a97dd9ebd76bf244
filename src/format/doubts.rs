//! Improving the error message of a failed job with what is known about the format of its input.
//!
//! An error about a single step misleads the user if the file was read in the wrong format, or if the file holds no
//! proof at all. So `ProofFile` records its doubts when it opens a file. They are shown only if the job then fails.

use std::sync::Arc;

use super::decoding::Findings;
use super::form::Form;
use super::palrup::Merged;
use super::window::Window;
use crate::base::{Error, Status};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Cnf, sorted_set};

#[derive(Clone, Default)]
pub(super) struct Doubts {
    /// Set if the file is most likely in a format that the job does not take. This error replaces the job's error.
    pub instead: Option<Error>,
    /// Set if the file is at least as likely in another format. The job's error keeps its status and its file name, but
    /// this text replaces its cause.
    pub doubt: Option<String>,
    /// A note that is appended to the job's error.
    pub note: Option<String>,
    /// Set if the file is the merged LRAT of a PalRUP proof, which the user has never seen.
    pub fragments: Option<Arc<Merged>>,
}

impl Doubts {
    /// Gives a fault the file and the place that the user knows it by.
    pub fn locate(&self, error: Error) -> Error {
        match &self.fragments {
            Some(fragments) if error.blames_input() => fragments.blame(error),
            Some(_) | None => error,
        }
    }

    pub fn add_to(&self, error: Error, findings: &Findings) -> Error {
        if !error.blames_input() {
            return error;
        }
        let error = self.locate(error);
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

/// Whether a text that parses as LRAT is really TraceCheck, whose lines have the same syntax. Two signs tell them
/// apart. TraceCheck restates the clauses of the CNF, each under its own id and without hints. And some tools write
/// TraceCheck backward, so that the first line is the empty clause and cites later lines.
pub(super) fn is_trace_check(sample: &[u8], cnf: Option<&Cnf>) -> bool {
    let mut batch = Batch::default();
    // A syntax error is ignored here: the lines before the error are enough to look at.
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
