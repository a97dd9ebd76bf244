//! Checking every answer in the log of an incremental solver.

use std::sync::Arc;

use super::Job;
use super::certificates::Certificates;
use crate::base::{Error, Result, Status};
use crate::convert::{Steps, number};
use crate::format::{IcnfReader, ProofFile, Wanted, outputs};
use crate::io::Source;
use crate::options::{Dialect, Options, Strictness};
use crate::proof::{Answer, Cnf, Place, Problem, Report, Sink, Step};
use crate::verify::forward::{Archive, ForwardChecker, Interactions, Lemmas, LoggedFormula};

pub(crate) fn check_queries(log: &Source, icnf: Option<&Source>, options: &Options) -> Result<Report> {
    Job::run("queries", options, |job| {
        let cnf = job.settings.cnf.clone();
        let inputs = [Some(log), icnf, cnf.as_ref()];
        outputs::protect(&inputs, &[])?;
        if job.settings.certificates_path.is_none() && !job.settings.certified_queries.is_empty() {
            job.monitor.warn("the option `query` has no effect without the option `certificates`");
        }
        let file = job.open(log, Wanted::Log)?;
        let cnf = cnf.as_ref().map(|source| job.read_cnf(source).map(|cnf| (cnf, source.name()))).transpose()?;
        let given = Given { icnf, cnf: cnf.as_ref() };
        let (outcome, report) = match file.in_rival_dialect()? {
            Some(rival) => job.check_ambiguous_log([file, rival], given, inputs)?,
            None => {
                let doubt = file.rival_dialect().map(|rival| reads_as_both([file.dialect(), rival]));
                let (outcome, report) = job.check_log(file, given, Some(inputs))?;
                let doubted =
                    |error: Error| doubt.filter(|_| error.blames_input()).into_iter().fold(error, Error::note);
                (outcome.map_err(doubted), report)
            }
        };
        job.report = report;
        outcome.map(|()| None)
    })
}

/// The user's own record of what the solver was given, against which the log is held.
#[derive(Clone, Copy)]
struct Given<'a> {
    icnf: Option<&'a Source>,
    /// The formula, and the name of its file.
    cnf: Option<&'a (Arc<Cnf>, String)>,
}

impl Given<'_> {
    fn has_clauses(self) -> bool {
        self.icnf.is_some() || self.cnf.is_some()
    }
}

fn reads_as_both(dialects: [Dialect; 2]) -> String {
    let [one, other] = dialects.map(Dialect::name);
    format!("the log has no header, and reads both as {one} and as {other}; set the option `input-format`")
}

/// The checker, and what follows it with the steps that it has accepted.
struct AnswerChecker<'a> {
    checker: ForwardChecker,
    certificates: Option<Certificates<'a>>,
    interactions: Option<Interactions>,
    logged_formula: Option<LoggedFormula>,
    /// Whether an error has come from here, and so says already which query it is about.
    has_failed: bool,
}

impl AnswerChecker<'_> {
    #[inline]
    fn check(&mut self, step: Step, place: Place) -> Result<()> {
        self.checker.take(step, place)?;
        let query = self.checker.report().queries;
        if let Some(interactions) = &mut self.interactions {
            interactions.take(step, query, &mut self.checker)?;
        }
        if let Some(formula) = &mut self.logged_formula {
            formula.take(step).map_err(|error| self.checker.locate_among_queries(error))?;
        }
        match (&mut self.certificates, &mut self.checker.archive, step.answer()) {
            (Some(certificates), Some(archive), Some(Answer::Unsatisfiable { failed, .. })) => {
                certificates.write(query, failed, archive)
            }
            _ => Ok(()),
        }
    }
}

impl Sink for AnswerChecker<'_> {
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        self.check(step, place).inspect_err(|_| self.has_failed = true)
    }
}

impl Job {
    /// For a log whose start reads as LIDRUP and as IDRUP. The clauses of an ICNF or a CNF tell which is meant. Without
    /// those, the answers of a short log must be right in both readings, since the wrong reading may lack a literal or
    /// have one too many in each clause. Every long LIDRUP begins like IDRUP, so there the second reading only explains
    /// a failure.
    fn check_ambiguous_log(
        &self,
        [log, rival]: [ProofFile; 2],
        given: Given,
        inputs: [Option<&Source>; 3],
    ) -> Result<(Result<()>, Report)> {
        let (name, is_short, dialects) = (log.name(), log.is_short(), [log.dialect(), rival.dialect()]);
        let icnf = given
            .icnf
            .map(|icnf| icnf.rereadable(&self.settings.resources.temporary, &self.monitor.cancel))
            .transpose()?;
        let given = Given { icnf: icnf.as_ref(), ..given };
        let first = self.check_log(log, given, Some(inputs))?;
        if first.0.as_ref().map_or_else(|error| !error.blames_input(), |()| given.has_clauses() || !is_short) {
            return Ok(first);
        }
        // The certificates are those of the reading whose verdict is given.
        let second = self.check_log(rival, given, given.has_clauses().then_some(inputs))?;
        Ok(match (&first.0, &second.0) {
            (_, Err(error)) if !error.blames_input() => second,
            (Ok(()), Ok(())) => first,
            (Err(_), Ok(())) if given.has_clauses() => second,
            (Err(error), Err(_)) => {
                let error = error.clone().note(format!("as {} it is wrong too", dialects[1].name()));
                (Err(error.note(reads_as_both(dialects))), first.1)
            }
            _ => (Err(Error::misuse(reads_as_both(dialects)).in_file(&name)), Report::default()),
        })
    }

    /// Returns the verdict and the counts. Its own error is one that came before any step. Certificates must not replace
    /// the job's `inputs`, and none are written if those are not given.
    fn check_log(
        &self,
        log: ProofFile,
        given: Given,
        inputs: Option<[Option<&Source>; 3]>,
    ) -> Result<(Result<()>, Report)> {
        let (mut rules, problem) = (self.settings.rules, Problem::default());
        if log.dialect() == Dialect::Lidrup {
            // Its hints are a part of the format, and its own checker repairs none.
            rules.strictness = rules.strictness.max(Strictness::RightHints);
        }
        let mut checker = ForwardChecker::new(&problem, rules, Lemmas::All, &self.monitor.cancel);
        checker.expect_queries();
        if given.has_clauses() {
            checker.expect_fixed_formula();
        }
        let folder = self.settings.certificates_path.as_deref().zip(inputs);
        if folder.is_some() {
            checker.record_in(Archive::new(&self.settings.resources.temporary)?);
        }
        let mut sink = AnswerChecker {
            checker,
            certificates: folder.map(|(folder, inputs)| Certificates::new(self, folder, inputs)).transpose()?,
            interactions: given
                .icnf
                .map(|source| IcnfReader::new(source, &self.monitor.cancel))
                .transpose()?
                .map(Interactions::new),
            logged_formula: given.cnf.map(|(cnf, name)| LoggedFormula::new(cnf, name)),
            has_failed: false,
        };
        let name = log.name();
        let numbered =
            number(Steps::File(log.reader(), "checking"), &problem, &self.settings, &self.monitor, &mut sink);
        let AnswerChecker { checker, certificates, interactions, logged_formula, has_failed } = sink;
        let outcome = match numbered.outcome {
            Ok(()) => {
                self.expect_whole_log(&checker, interactions, logged_formula).map_err(|error| error.in_file(&name))
            }
            Err(error) if has_failed => Err(error),
            Err(error) => Err(checker.locate_among_queries(error)),
        };
        let mut report = checker.finish();
        if outcome.is_err() {
            report.warnings.clear();
        } else if report.queries == 0 {
            report.warnings.push(format!("{name}: the log has no queries"));
        }
        report.warnings.extend(certificates.filter(|_| outcome.is_ok()).and_then(|it| it.warning_of_missing()));
        report.absorb(numbered.skipped_deletions);
        Ok((outcome, report))
    }

    /// Under `salvage` a log may stop anywhere.
    fn expect_whole_log(
        &self,
        checker: &ForwardChecker,
        mut interactions: Option<Interactions>,
        logged_formula: Option<LoggedFormula>,
    ) -> Result<()> {
        let outcome = match checker.open_query() {
            Some(number) => {
                Err(Error::invalid(format!("query {number} has no answer: the log is cut, or the solver was stopped"))
                    .note("the option `salvage` checks the answers before it"))
            }
            None => interactions.as_mut().map_or(Ok(()), |interactions| interactions.finish(checker.report().queries)),
        };
        match outcome {
            Err(error) if self.settings.reading.salvage && error.status() == Status::InvalidProof => {
                // The checker warns of an open query itself.
                if checker.open_query().is_none() {
                    self.monitor.warn(error);
                }
            }
            outcome => outcome?,
        }
        if checker.report().sat_answers == 0 {
            return Ok(());
        }
        logged_formula.iter().filter_map(LoggedFormula::warning_of_late_clauses).for_each(|it| self.monitor.warn(it));
        let is_relaxed = self.settings.rules.is_relaxed;
        interactions.map_or(Ok(()), |interactions| interactions.allow_models(is_relaxed))?;
        logged_formula.map_or(Ok(()), |formula| formula.allow_models(is_relaxed))
    }
}
