//! A CNF and its LRAT for each unsatisfiable answer of a log, for a verified checker.
//!
//! The steps so far are kept in temporary storage. For an answer they get an ending, which adds the failed
//! assumptions as originals and then the empty clause. That is a proof like any other, and is elaborated.

use std::path::Path;

use super::Job;
use crate::clause_id::ClauseId;
use crate::convert::Tracker;
use crate::elab::{Elaboration, NumberedProof, StepFileWriter};
use crate::error::{Error, Result};
use crate::format::dimacs;
use crate::format::outputs::{self, Holds};
use crate::memory::Buf;
use crate::place::Place;
use crate::problem::Problem;
use crate::report::Report;
use crate::settings::{JobSettings, Rules, Strictness};
use crate::step::{Answer, Lemma, Sink, Step};

pub(super) struct Certificates<'a> {
    job: &'a Job,
    folder: &'a Path,
    /// The job's own inputs, which no certificate may replace.
    inputs: [Option<&'a Path>; 2],
    /// The answers have been checked under the job's rules, so here anything may be repaired.
    settings: JobSettings,
    tracker: Tracker,
    steps: StepFileWriter,
}

impl<'a> Certificates<'a> {
    pub fn new(job: &'a Job, folder: &'a Path, inputs: [Option<&'a Path>; 2]) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| Error::io("create", &folder.display().to_string(), error))?;
        let rules = Rules { strictness: Strictness::Lenient, ..job.settings.rules };
        let settings = JobSettings { rules, checks_unused_lemmas: false, ranks_tags: false, ..job.settings.clone() };
        let steps = StepFileWriter::new(&settings.temporary, false)?;
        Ok(Self { job, folder, inputs, settings, tracker: Tracker::default(), steps })
    }

    /// Takes a step that has been checked. `query` is the number of the last query so far.
    pub fn take(&mut self, step: Step, place: Place, query: u64) -> Result<()> {
        match step {
            Step::Answer(Answer::Unsatisfiable { failed, hints }) => self.write(query, failed, hints),
            Step::Query(_)
            | Step::Answer(Answer::Satisfiable { .. } | Answer::Unknown)
            | Step::Comment(_)
            | Step::Tag(_) => Ok(()),
            Step::Original(..)
            | Step::Add(_)
            | Step::Replace(_)
            | Step::Delete(..)
            | Step::DeleteIds(_)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => self.tracker.take(step, place, &mut self.steps),
        }
    }

    fn write(&mut self, query: u64, failed: &[i32], hints: &[i64]) -> Result<()> {
        let [cnf_path, lrat_path] = ["cnf", "lrat"].map(|extension| self.folder.join(format!("{query}.{extension}")));
        outputs::protect(&self.inputs, &[(Some(&cnf_path), Holds::Cnf), (Some(&lrat_path), Holds::Lrat)])?;
        let (job, settings, mut report) = (self.job, &self.settings, Report::default());
        let trimmed = self.steps.with_ending(
            &format!("the proof of query {query}"),
            |steps| end_proof(&self.tracker, failed, hints, steps),
            |steps| {
                let (proof, problem) = (&NumberedProof::from(steps), &Problem::default());
                Elaboration { proof, problem, settings, monitor: &job.monitor }.run(&mut report)
            },
        )?;
        let trimmed = job.made_plain(trimmed)?.0;
        let cnf = dimacs::write(job.create(&cnf_path, Holds::Cnf)?, trimmed.cnf())?;
        let lrat = job.write_final_lrat(&trimmed, Some(job.create(&lrat_path, Holds::Lrat)?))?;
        cnf.publish()?;
        lrat.map_or(Ok(()), |lrat| lrat.publish())
    }
}

/// Adds a unit clause for each failed assumption, the empty clause, and an `f` step for every live clause.
fn end_proof(tracker: &Tracker, failed: &[i32], hints: &[i64], sink: &mut impl Sink) -> Result<()> {
    let mut spare = tracker.spare_id(ClauseId::MAX);
    let mut all_hints = Buf::new();
    for unit in failed.chunks(1) {
        sink.take(Step::Original(spare, unit), Place::NOWHERE)?;
        all_hints.push(spare.hint());
        spare = tracker.spare_id(ClauseId(spare.0 - 1));
    }
    all_hints.extend_from_slice(hints);
    sink.take(Step::Add(Lemma::new(spare, &[], &all_hints)), Place::NOWHERE)?;
    sink.take(Step::Finalize(spare, &[]), Place::NOWHERE)?;
    for (&id, unit) in all_hints.iter().zip(failed.chunks(1)) {
        sink.take(Step::Finalize(ClauseId::of_hint(id), unit), Place::NOWHERE)?;
    }
    tracker.finish(sink)
}
