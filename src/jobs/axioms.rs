//! What the option `axioms` means to the jobs that check a proof forward, `check` and `lint`, and to any job on LRAT.
//!
//! A forward check must know the axioms in advance. LRAT numbers them before its lemmas, and a RAT step of any proof
//! must hold for the axioms that come after that step. LRAT does not hold its axioms, so they are read from the file
//! of the option. FRAT and DRAT do hold theirs, so these proofs are read once before the check, to list the axioms.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::engine::{Origin, Originals};
use crate::format::ProofFile;
use crate::io::{Source, Target};
use crate::proof::{Cnf, Problem, Step};

impl Job {
    /// The file of the option `axioms`, for a job that reads it.
    pub(super) fn axioms_as_input(&self) -> Option<Source> {
        self.settings.axioms.as_ref().and_then(Target::path).map(Source::from)
    }

    /// Whether the file of the option `axioms` exists, and belongs to this proof. Such a file is never written, since
    /// the proof would be useless without its axioms.
    pub(super) fn has_axioms_beside(&self, proof: &ProofFile) -> bool {
        proof.may_be_lrat() && self.settings.axioms.as_ref().and_then(Target::path).is_some_and(Path::is_file)
    }

    /// For a job that cannot read the file of the option `axioms`: turns the option off if the file belongs to `proof`.
    pub(super) fn spare_axioms_beside(&mut self, proof: &ProofFile) {
        if self.has_axioms_beside(proof) {
            self.settings.axioms = None;
            self.monitor.warn(
                "LRAT holds no axioms, and this job neither reads nor replaces the file of the option `axioms`; \
                `check` and `lint` read that file, and every job takes the formula of the option `cnf-out`",
            );
        }
    }

    /// The problem with the clauses of the file `axioms` after its CNF, if that option is set.
    pub(super) fn with_axioms_of_file(&self, problem: Problem) -> Result<Problem> {
        let Some((cnf, source)) = problem.cnf.as_ref().zip(self.axioms_as_input()) else { return Ok(problem) };
        let (axioms, mut extended) = (self.read_cnf(&source)?, cnf.without_axioms());
        if axioms.xors().len() > 0 {
            return Err(Error::malformed("it has `x` lines, but an axiom is a clause").in_file(&source.name()));
        }
        axioms.clauses().for_each(|axiom| extended.push_axiom(axiom, b""));
        Ok(Problem { cnf: Some(Arc::new(extended)), ..problem })
    }

    /// The problem with all axioms of `proof` after its CNF. A fault of the proof ends the list, and is left for the
    /// check to report.
    pub(super) fn with_axioms_of_proof(&self, problem: &Problem, proof: ProofFile) -> Result<Problem> {
        let Some(mut originals) = Originals::of(problem) else { return Ok(problem.clone()) };
        let mut extended: Cnf = originals.cnf().without_axioms();
        let mut list_axiom = |step: Step, _| {
            if let Step::Original(id, lits) = step
                && originals.find(id, lits)? == Origin::Axiom
            {
                extended.push_axiom(lits, b"");
            }
            Ok(())
        };
        match proof.reader().feed(self.settings.resources.overlaps_io(), &self.monitor, &mut list_axiom) {
            Err(error) if !error.blames_input() => Err(error),
            Ok(()) | Err(_) => Ok(Problem { cnf: Some(Arc::new(extended)), ..problem.clone() }),
        }
    }
}
