//! A merge in which the tasks of a scheduler do all the work but the cover and the copying.
//!
//! The LRAT is the parts that the cover uses, one after another, and then the cover. Checking the parts tells how many
//! ids each needs, and which part is the last to use each clause of the CNF. With that plan, each part can be lifted to
//! its place by itself. The scheduler, which is `frat.cubes` in Python, only decides where and when a task runs.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{Buf, Error, Result};
use crate::format::bundle::{Claim, Evidence};
use crate::format::outputs::Holds;
use crate::format::{LratWriter, dimacs, icnf};
use crate::io::{Input, Output, Source, Target};
use crate::jobs::Job;
use crate::jobs::bundle::Bundle;
use crate::options::{Encoding, Options, Strictness, parse_assumptions};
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
        let mut bundle = job.create_bundle()?;
        if let Some(bundle) = &mut bundle {
            bundle.add_formula(&formula, &[], Evidence::Lrat)?;
        }
        let claim = job.claim(Evidence::Lrat, &formula, formula.file.as_ref(), &[]);
        drop(formula);
        let numbers: Buf<i64> = cover.core().map(|index| ClauseId::of_cnf_index(index).hint()).collect();
        results(scheduler, Request::CheckParts, &numbers)?.try_for_each(|receipts| parts.take(&receipts?))?;
        let parts = parts.complete()?;
        if lrat.is_some() || bundle.is_some() {
            if !parts.can_be_lifted() {
                return Ok(None);
            }
            job.join(&parts, &cover, (lrat, bundle.map(|bundle| (bundle, claim))), scheduler)?;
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

    /// Has the parts lifted, and writes their pieces and then the cover to `lrat` and to the bundle.
    fn join(
        &self,
        parts: &Verified<CheckedParts>,
        cover: &Verified<TrimmedProof>,
        (lrat, bundle): (Option<&Target>, Option<(Bundle, Claim)>),
        scheduler: Scheduler,
    ) -> Result<()> {
        // lsr-check wants its own letters on every binary step, also in the pieces that have no SR step.
        let has_sr_steps = parts.report().sr_lemmas + cover.rules.sr > 0;
        let is_lsr = self.settings.reading.format.is_sr || has_sr_steps;
        let needs_lsr_check = has_sr_steps || (is_lsr && self.settings.lrat_form.encoding == Encoding::Binary);
        let evidence = if needs_lsr_check { Evidence::Lsr } else { Evidence::Lrat };
        let mut lrat = lrat.map(|target| self.create(target, Holds::Lrat)).transpose()?;
        let mut in_bundle = bundle.as_ref().map(|(bundle, _)| bundle.create(evidence)).transpose()?;
        let (mut pieces, mut waiting) = (results(scheduler, Request::LiftParts, &parts.plan(is_lsr))?, Vec::new());
        // A file is written while the pieces come, since it appears only whole. A stream gets nothing until all are there.
        if lrat.as_ref().is_some_and(|output| !output.appears_whole()) {
            waiting = pieces.by_ref().collect::<Result<_>>()?;
        }
        for piece in waiting.into_iter().map(Ok).chain(pieces) {
            let (piece, cancel) = (PathBuf::from(OsString::from_vec(piece?)), &self.monitor.cancel);
            if let Some(output) = &mut lrat {
                output.append_file(&piece, cancel)?;
            }
            // The pieces are compressed if `lrat` is, but a bundle never is.
            if let Some(output) = &mut in_bundle {
                Input::new(&Source::Path(piece), cancel)?.copy_rest(|block| output.write(block))?;
            }
        }
        let with_cover = |output| self.append_cover(output, parts, cover, is_lsr);
        let (lrat, in_bundle) = (lrat.map(with_cover).transpose()?, in_bundle.map(with_cover).transpose()?);
        if let Some(((mut bundle, claim), proof)) = bundle.zip(in_bundle) {
            bundle.complete(&Claim { evidence, ..claim }, proof)?;
            bundle.publish()?;
        }
        lrat.map_or(Ok(()), Output::publish)
    }

    /// Writes the cover after the pieces, with the ids that the conclusions of the parts have there.
    fn append_cover(
        &self,
        output: Output,
        parts: &Verified<CheckedParts>,
        cover: &Verified<TrimmedProof>,
        is_lsr: bool,
    ) -> Result<Output> {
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
        writer.finish()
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
