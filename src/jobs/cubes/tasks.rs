//! A merge in which the tasks of a scheduler do all the work but the cover and the copying.
//!
//! The LRAT is the parts that the cover uses, one after another, and then the cover. Checking the parts tells how many
//! ids each needs, and which part is the last to use each clause of the CNF. With that plan, each part can be lifted to
//! its place by itself. The scheduler, which is `frat.cubes` in Python, only decides where and when a task runs.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use crate::base::{Buf, Error, Result};
use crate::format::outputs::Holds;
use crate::format::{LratWriter, dimacs, icnf};
use crate::io::{Output, Source, Target};
use crate::jobs::Job;
use crate::options::{Options, Strictness, parse_assumptions};
use crate::proof::{ClauseId, Lemma, Problem, Report, Step};
use crate::verify::{CheckedParts, Receipts, TrimmedProof, Verified};

/// What the library asks of Python. python/frat/_abi.py has the same numbers.
#[derive(Clone, Copy)]
pub(crate) enum Request {
    /// Keep these numbers, which are the result of a job.
    TakeNumbers,
    /// Have [`check_parts`] run on the parts of these numbers, from 1. Each result is the receipts of one task.
    CheckParts,
    /// Have those parts lifted as this [plan](Verified::plan) says. The results are the paths of the pieces, in order.
    LiftParts,
    /// The reply is the next result of the last of those two requests, or empty if none is left.
    NextResult,
}

type Scheduler<'a> = &'a dyn Fn(Request, &[i64]) -> Result<Vec<u8>>;

fn results<'a>(
    scheduler: Scheduler<'a>,
    request: Request,
    numbers: &[i64],
) -> Result<impl Iterator<Item = Result<Vec<u8>>> + use<'a>> {
    scheduler(request, numbers)?;
    let next = move || scheduler(Request::NextResult, &[]);
    Ok(std::iter::repeat_with(next).take_while(|reply| !reply.as_ref().is_ok_and(Vec::is_empty)))
}

/// Returns `None`, and writes nothing, if this merge needs the whole proof on one machine. The scheduler then calls the
/// ordinary `merge`, which does all the work in one process.
pub(crate) fn merge_by_tasks(
    cnf: &Source,
    (cover_cnf, cover_lrat): (&Source, &Source),
    lrat: Option<&Target>,
    scheduler: Scheduler,
    options: &Options,
) -> Result<Option<Report>> {
    // The scheduler reports the progress, in tasks.
    let report = Job::run("merge", &options.without_progress(), |job| {
        job.settings.rules.strictness = Strictness::NoSearch;
        if job.is_about_whole_proof() {
            return Ok(None);
        }
        job.protect_outputs(&[Some(cnf), Some(cover_cnf), Some(cover_lrat)], lrat.as_slice())?;
        let (file, problem) = job.open_with_problem(cover_lrat, Some(cover_cnf))?;
        // A part whose cube is empty is a whole refutation, and cannot be a piece.
        if problem.cnf.iter().any(|negated_cubes| negated_cubes.clauses().any(<[i32]>::is_empty)) {
            return Ok(None);
        }
        let cover = job.verify((file, problem))?;
        if cover.rules.xor > 0 {
            return Ok(None);
        }
        let formula = job.read_cnf(cnf)?;
        let mut parts = CheckedParts::new(&cover, &job.report, &formula, cnf.name());
        // The formula is written now, so that it need not stay in memory while the tasks run.
        let write_formula = |target| dimacs::write_clauses(job.create(target, Holds::Cnf)?, &formula, &[]);
        let cnf_out = job.settings.cnf_out.as_ref().map(write_formula).transpose()?;
        drop(formula);
        let numbers: Buf<i64> = cover.core().map(|index| ClauseId::of_cnf_index(index).hint()).collect();
        results(scheduler, Request::CheckParts, &numbers)?.try_for_each(|receipts| parts.take(&receipts?))?;
        let parts = parts.complete()?;
        if let Some(lrat) = lrat {
            if !parts.can_be_lifted() {
                return Ok(None);
            }
            job.join(&parts, &cover, lrat, scheduler)?;
        }
        cnf_out.map_or(Ok(()), Output::publish)?;
        job.report = parts.report();
        Ok(parts.verdict())
    })?;
    Ok(Some(report).filter(|report| report.verified > 0))
}

impl Job {
    /// Whether an option asks for something that no single part can give.
    fn is_about_whole_proof(&self) -> bool {
        let settings = &self.settings;
        self.other_targets().iter().any(|&(target, _)| target.is_some() && target != settings.cnf_out.as_ref())
            || settings.writes_plain_lrat
            || settings.shrinks_core
            || settings.checks_own_lrat
            || settings.checks_unused_lemmas
    }

    /// Has the parts lifted, and writes their pieces and then the cover to `lrat`.
    fn join(
        &self,
        parts: &Verified<CheckedParts>,
        cover: &Verified<TrimmedProof>,
        lrat: &Target,
        scheduler: Scheduler,
    ) -> Result<()> {
        // lsr-check wants its own letters on every binary step, also in the pieces that have no SR step.
        let is_lsr = self.settings.reading.format.is_sr || parts.report().sr_lemmas + cover.rules.sr > 0;
        let (mut output, mut waiting) = (self.create(lrat, Holds::Lrat)?, Vec::new());
        let mut pieces = results(scheduler, Request::LiftParts, &parts.plan(is_lsr))?;
        // A file is written while the pieces come, since it appears only whole. A stream gets nothing until all are there.
        if !output.appears_whole() {
            waiting = pieces.by_ref().collect::<Result<_>>()?;
        }
        for piece in waiting.into_iter().map(Ok).chain(pieces) {
            output.append_file(Path::new(OsStr::from_bytes(&piece?)), &self.monitor.cancel)?;
        }

        let (conclusions, cubes, last_id) = (parts.conclusions(), cover.cnf().len() as i64, parts.last_id());
        let moved = |id: &i64| match id.abs() {
            cube if cube <= cubes => id.signum() * conclusions[cube as usize - 1],
            lemma => id.signum() * (lemma - cubes + last_id),
        };
        let mut writer = LratWriter::new(output, self.settings.lrat_form, last_id as usize, false)?;
        writer.use_lsr_letters(is_lsr);
        let mut write = |step: Step, _| {
            if let Some(lemma) = step.lemma() {
                writer.add(Lemma { hints: &lemma.hints.iter().map(moved).collect::<Buf<_>>(), ..lemma })?;
            } else if let Some(ids) = step.deleted_ids() {
                writer.delete(&ids.iter().map(moved).collect::<Buf<_>>())?;
            }
            Ok(())
        };
        cover.feed(&mut write, &self.monitor)?;
        writer.finish()?.publish()
    }
}

/// Verifies each part under its cube, without repairs, and delivers the part's receipt. `first` is the position of the
/// first of these parts among all that the cover uses.
pub(crate) fn check_parts(
    cnf: &Source,
    first: usize,
    (parts, cubes): (&[Source], &[&OsStr]),
    deliver: impl Fn(&[i64]) -> Result<()>,
    options: &Options,
) -> Result<Report> {
    Job::run("lift", options, |job| {
        job.settings.rules.strictness = Strictness::NoSearch;
        let cnf = job.read_cnf(cnf)?;
        let mut receipts = Receipts::new(&cnf);
        for (index, (part, cube)) in parts.iter().zip(cubes).enumerate().rev() {
            let cube = parse_assumptions(cube).ok_or_else(|| Error::misuse("a cube contradicts itself"))?;
            let problem = Problem::new(Some(Arc::clone(&cnf)), &cube);
            job.report = Report::default();
            let verified = job.verify_source(part, problem)?;
            deliver(&receipts.issue(first + index, &verified, &job.report))?;
        }
        Ok(None)
    })
}

/// Delivers the cubes of an ICNF file, each of which ends in 0.
pub(crate) fn read_cubes(source: &Source, deliver: impl Fn(&[i64]) -> Result<()>, options: &Options) -> Result<Report> {
    Job::run("merge", options, |job| deliver(&icnf::read_cubes(source, &job.monitor.cancel)?).map(|()| None))
}
