//! Checking every answer in the log of an incremental solver.

use std::path::Path;

use super::Job;
use super::certificates::Certificates;
use crate::base::{Error, Result, Status};
use crate::convert::{DratNumbering, PostponedDeletions};
use crate::format::{IcnfReader, ProofFile, Wanted, outputs};
use crate::io::Source;
use crate::options::{Dialect, Options, Strictness};
use crate::proof::{Answer, Place, Problem, Report, Sink, Step};
use crate::verify::forward::{Archive, ForwardChecker, Interactions, Lemmas, WantedHistory};

/// Checks every answer in `log`, which is FRAT with queries, LIDRUP or IDRUP.
///
/// With `icnf`, the log must also have just the clauses and queries of that file. With the option
/// `certificates`, each unsatisfiable answer gets a CNF and an LRAT file. Success does not mean
/// "unsatisfiable", so the count `verified` stays 0.
pub fn check_queries(log: &Path, icnf: Option<&Path>, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        if options.cnf_path().is_some() {
            return Err(Error::misuse("a log of queries is held against an ICNF, and not against the option `cnf`"));
        }
        outputs::protect(&[Some(log), icnf], &[])?;
        let file = job.open(log, Wanted::Log)?;
        let (icnf_source, inputs) = (icnf.map(Source::open).transpose()?, [Some(log), icnf]);
        let (outcome, report) = match file.in_rival_dialect()? {
            Some(rival) => job.check_ambiguous_log([file, rival], icnf_source, inputs)?,
            None => {
                let doubt = file.rival_dialect().map(|rival| reads_as_both([file.dialect(), rival]));
                let (outcome, report) = job.check_log(file, icnf_source, Some(inputs))?;
                let doubted =
                    |error: Error| doubt.filter(|_| error.blames_input()).into_iter().fold(error, Error::note);
                (outcome.map_err(doubted), report)
            }
        };
        job.report = report;
        outcome
    })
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
        match (&self.certificates, self.checker.archive(), step.answer()) {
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
    /// For a log whose start reads as LIDRUP and as IDRUP. The clauses of an ICNF tell which is meant. Without one, the
    /// answers of a short log must be right in both readings, since the wrong reading may lack a literal or have one too
    /// many in each clause. Every long LIDRUP begins like IDRUP, so there the second reading only explains a failure.
    fn check_ambiguous_log(
        &self,
        [log, rival]: [ProofFile; 2],
        icnf: Option<Source>,
        inputs: [Option<&Path>; 2],
    ) -> Result<(Result<()>, Report)> {
        let (name, is_short, dialects) = (log.name(), log.is_short(), [log.dialect(), rival.dialect()]);
        let icnf = icnf.map(|icnf| icnf.rereadable(&self.settings.temporary, &self.monitor.cancel)).transpose()?;
        let first = self.check_log(log, icnf.clone(), Some(inputs))?;
        if first.0.as_ref().map_or_else(|error| !error.blames_input(), |()| icnf.is_some() || !is_short) {
            return Ok(first);
        }
        // The certificates are those of the reading whose verdict is given.
        let second = self.check_log(rival, icnf.clone(), icnf.is_some().then_some(inputs))?;
        Ok(match (&first.0, &second.0) {
            (_, Err(error)) if !error.blames_input() => second,
            (Ok(()), Ok(())) => first,
            (Err(_), Ok(())) if icnf.is_some() => second,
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
        icnf: Option<Source>,
        inputs: Option<[Option<&Path>; 2]>,
    ) -> Result<(Result<()>, Report)> {
        let mut rules = self.settings.rules;
        if log.dialect() == Dialect::Lidrup {
            // Its hints are a part of the format, and its own checker repairs none.
            rules.strictness = rules.strictness.max(Strictness::RightHints);
        }
        let mut checker = ForwardChecker::new(
            &Problem::default(),
            rules,
            Lemmas::All,
            &WantedHistory::default(),
            &self.monitor.cancel,
        );
        checker.expect_queries();
        if icnf.is_some() {
            checker.expect_fixed_formula();
        }
        let folder = self.settings.certificates_path.as_deref().zip(inputs);
        if folder.is_some() {
            checker.record_in(Archive::new(&self.settings.temporary)?);
        }
        let mut sink = AnswerChecker {
            checker,
            certificates: folder.map(|(folder, inputs)| Certificates::new(self, folder, inputs)).transpose()?,
            interactions: icnf
                .map(|source| IcnfReader::new(source, &self.monitor.cancel))
                .transpose()?
                .map(Interactions::new),
            has_failed: false,
        };
        let mut numbering = (log.dialect() == Dialect::Idrup).then(|| DratNumbering::new(rules));
        let mut postponed = rules.ignores_deletions.then(PostponedDeletions::default);

        let name = log.name();
        let read = log.reader().batches(self.settings.overlaps_io, (&self.monitor, "checking"), |batch| {
            match (&mut numbering, &mut postponed) {
                (Some(numbering), _) => numbering.take_all(batch, &mut sink)?,
                (None, Some(postponed)) => postponed.take_all(batch, &mut sink)?,
                (None, None) => batch.feed(&mut sink)?,
            }
            Ok(true)
        });
        let AnswerChecker { checker, interactions, has_failed, .. } = sink;
        let outcome = match read {
            Ok(()) => self.expect_whole_log(&checker, interactions).map_err(|error| error.in_file(&name)),
            Err(error) if has_failed => Err(error),
            Err(error) => Err(checker.locate_among_queries(error)),
        };
        let (mut report, _) = checker.finish();
        if outcome.is_err() {
            report.warnings.clear();
        } else if report.queries == 0 {
            report.warnings.push(format!("{name}: the log has no queries"));
        }
        report.ignored_deletions = postponed.as_ref().map_or(0, PostponedDeletions::len);
        numbering.inspect(|numbering| numbering.report(&mut report));
        Ok((outcome, report))
    }

    /// Under `salvage` a log may stop anywhere.
    fn expect_whole_log(&self, checker: &ForwardChecker, mut interactions: Option<Interactions>) -> Result<()> {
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
        match interactions.filter(|_| checker.report().sat_answers > 0) {
            Some(interactions) => interactions.allow_models(self.settings.rules.is_relaxed),
            None => Ok(()),
        }
    }
}
