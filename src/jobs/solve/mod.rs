//! Running a solver, and checking whichever answer it gives.
//!
//! The solver writes its proof to a file, which is elaborated like a pipe: it is read and searched while it grows, and
//! the backward pass begins when the solver has ended. If the solver then claims anything but a refutation, the reading
//! fails at once, and that failure is of no interest.

mod claim;
mod solver;

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use claim::Claim;
use solver::Solver;

use super::Job;
use crate::base::{Error, Result, Status};
use crate::format::bundle::README;
use crate::format::solution::SolutionFile;
use crate::io::{Scratch, Source, Target, paths};
use crate::options::{OptionInfo, Options};
use crate::proof::{Cnf, Report};
use crate::verify::{TrimmedProof, Verified};

/// What [`solve`](crate::solve) has found out about a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// These literals satisfy the formula and the assumptions. They may leave out variables that do not matter.
    Satisfiable(Vec<i32>),
    /// The solver's proof has been verified.
    Unsatisfiable,
    /// The solver has ended without an answer.
    GaveUp,
    /// The solver has used up its time.
    TimedOut,
}

pub(crate) struct Solved {
    pub answer: Answer,
    pub report: Report,
    /// The formula, whose source may not be readable a second time.
    pub cnf: Arc<Cnf>,
}

pub(crate) fn solve(
    cnf: &Source,
    command: &[OsString],
    lrat: Option<&Target>,
    timeout: Option<Duration>,
    options: &Options,
) -> Result<Solved> {
    let (mut answer, mut formula) = (Answer::GaveUp, Arc::default());
    let is_refused_instead = |option: &OptionInfo| option.name == "axioms";
    let report = Job::run_excusing("solve", options, is_refused_instead, |job| {
        if command.is_empty() {
            return Err(Error::misuse("the solver's command is empty"));
        } else if options.resolve(|_| true).axioms.is_some() {
            let cause = "solve answers only for the formula itself, and so refuses the option `axioms`; use `elab`";
            return Err(Error::misuse(cause));
        }
        job.protect_outputs(&[Some(cnf)], lrat.as_slice())?;
        formula = job.read_cnf(cnf)?;
        let outputs = job.create_outputs(lrat.as_slice())?;
        job.plan_assumptions(lrat.is_some());
        job.settings.reading.numbers_assumptions = true;
        let (assumptions, temporary) = (&job.settings.assumptions, &job.settings.resources.temporary);
        let mut solver = Solver::start(command, (&formula, assumptions), timeout, temporary, &job.monitor.cancel)?;
        let refutation;
        (answer, refutation) = job.check_answer(&mut solver, &formula)?;
        // The solver's proof makes room for the outputs.
        drop(solver);
        if let Some(refutation) = refutation {
            if lrat.is_some() {
                job.warn_if_untidy(&refutation.problem());
            }
            return job.publish(refutation, outputs);
        }
        job.warn_of_older_outputs(lrat);
        match (outputs.bundle, &answer) {
            (Some(bundle), Answer::Satisfiable(model)) => {
                job.publish_model(bundle, &formula, &job.settings.assumptions, model)?;
            }
            (Some(_), _) => job.warn_of_older_bundle(),
            (None, _) => {}
        }
        Ok(None)
    })?;
    Ok(Solved { answer, report, cnf: formula })
}

type Refutation = Verified<TrimmedProof>;

impl Job {
    fn check_answer(&mut self, solver: &mut Solver, cnf: &Arc<Cnf>) -> Result<(Answer, Option<Refutation>)> {
        let problem = self.problem(Some(Arc::clone(cnf)))?;
        let earlier_warnings = self.monitor.warnings.len();
        // Only a cancellation ends the job early. After any other failure, the solver may still give a model.
        let verified = match self.verify_source(&Source::Growing(Arc::clone(&solver.proof)), problem.clone()) {
            Err(error) if error.status() == Status::Cancelled => return Err(error),
            outcome => outcome,
        };
        let claim = solver.claim(&self.monitor);
        if !matches!(claim, Ok(Claim::Refutation { .. })) {
            self.forget_reading(earlier_warnings);
        }
        match claim.map_err(|failure| solver.explain_failure(failure, verified.as_ref().err()))? {
            Claim::Model(models) => Ok((Answer::Satisfiable(self.check_printed_models(cnf, models)?), None)),
            Claim::GaveUp => Ok((Answer::GaveUp, None)),
            Claim::TimedOut => Ok((Answer::TimedOut, None)),
            Claim::Refutation { is_silent } => {
                let verified = match verified {
                    Err(_) if !solver.proof.exists() => Err(no_proof(&solver.proof.path)),
                    Err(error) if error.blames_input() && solver.proof.has_changed()? => {
                        self.forget_reading(earlier_warnings);
                        self.verify_source(&solver.proof.finished()?.into(), problem)
                    }
                    outcome => outcome,
                };
                match verified.map_err(|error| solver.explain_failure(error, None)) {
                    Ok(refutation) => Ok((Answer::Unsatisfiable, Some(refutation))),
                    Err(error) if is_silent && error.blames_input() => {
                        // A proof that just has no conclusion is what a solver leaves when it gives up.
                        if error.status() != Status::NoRefutation || !solver.proof.exists() {
                            self.monitor.warn(format!("the solver has printed no answer; {error}"));
                        }
                        Ok((Answer::GaveUp, None))
                    }
                    Err(error) => Err(error),
                }
            }
        }
    }

    /// Drops the counts and the warnings of a reading of the proof that has turned out not to matter.
    fn forget_reading(&mut self, earlier_warnings: usize) {
        self.monitor.warnings.truncate(earlier_warnings);
        self.report = Report::default();
    }

    /// Checks each model that the solver has printed, and returns the last.
    fn check_printed_models(&mut self, cnf: &Cnf, models: Option<Scratch>) -> Result<Vec<i32>> {
        let no_model = || Error::invalid("the solver says satisfiable, but prints no model as `v` lines");
        let source = Source::from(models.ok_or_else(no_model)?);
        // The lines of that text are not those of the solver's output, so their numbers would mislead.
        let name = source.name();
        let reword = |error: Error| match (error.file() == Some(&name), error.status()) {
            (true, Status::InvalidProof) => {
                Error::invalid(format!("{name} does not satisfy the formula")).note(error.unplaced())
            }
            (true, _) => error.unplaced().in_file(&name),
            (false, _) => error,
        };
        let solution = SolutionFile::new(&source, &self.monitor)?;
        self.check_models(cnf, solution).map(|last| last.to_vec()).map_err(reword)
    }

    /// Without a refutation no output is written, so a file from an earlier run could be taken for this run's.
    fn warn_of_older_outputs(&self, lrat: Option<&Target>) {
        let targets = self.other_targets().map(|(target, _)| target).into_iter().chain([lrat]).flatten();
        for path in targets.filter_map(Target::path).filter(|path| paths::replaces_file(path)) {
            self.monitor
                .warn(format!("{}: there is no refutation, so this older file is left as it is", path.display()));
        }
    }

    fn warn_of_older_bundle(&self) {
        if let Some(folder) = self.settings.bundle.as_ref().filter(|folder| folder.join(README).exists()) {
            self.monitor
                .warn(format!("{}: there is no answer, so this older bundle is left as it is", folder.display()));
        }
    }
}

fn no_proof(path: &Path) -> Error {
    let advice = "does its command put {proof} where the solver expects that file?";
    Claim::failure(format!("the solver has written no proof to {}; {advice}", path.display()))
}
