//! What happens to a solver's steps after they are copied: numbering, tracking, encoding and checking.
//!
//! The backend runs on a thread of its own, if the writer has one. A step passes through these stages. The options
//! decide which of the stages after `Repeats` exist:
//!
//! ```text
//! Repeats -> Numbering, which gives ids -+-> Tracker -> ProofWriter
//!                                        +-> Numbering, for `deletions` -> ForwardChecker -+-> LratStream
//!                                                                                          +-> LidrupStream
//! ```

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::formula::OwnFormula;
use super::holders::Holders;
use crate::base::{Buf, Cancel, Error, Monitor, Result, Status, check_budget, lock};
use crate::convert::{AbsentDeletions, Layout, Numbering, Repeats, Tracker};
use crate::engine::{Origin, Originals};
use crate::format::outputs::{self, Holds};
use crate::format::{Form, LratWriter, ProofWriter};
use crate::io::{Consumer, Output, Target, Written};
use crate::options::{Check, Dialect, Encoding, SearchAhead, Settings, Strictness};
use crate::proof::{Answer, Batch, ClauseId, Place, Report, Sink, Step};
use crate::verify::forward::{ForwardChecker, Lemmas, LidrupStream, LratStream};
use crate::verify::{KeptChains, Searchers, Verdict};

/// For so long a step may wait in a buffer before it is passed on toward the searchers.
pub(super) const DELAY_FOR_SEARCHERS: Duration = Duration::from_millis(25);

#[derive(Default)]
pub(super) struct Block {
    pub batch: Batch,
    /// Whether the backend is to flush the file after the steps of this block.
    pub flush: bool,
}

/// The stages that take steps with ids.
struct Destinations {
    tracker: Option<Tracker>,
    file: Option<ProofWriter>,
    /// Applies the option `deletions` to the steps on their way to the checker. The file gets all deletions unchanged.
    for_checker: Numbering,
    checker: Option<ForwardChecker>,
    /// The ids that the numbering gave to the unit clauses of the option `assumptions`. The steps with these ids are
    /// dropped. If they were written as originals, whoever reads the file without a CNF would take the assumptions for
    /// a part of the formula.
    assumption_ids: Range<u64>,
    /// Only if the file is DRAT and the option `axioms` is set: tells the axioms, which get a step in the file, from
    /// the other originals, which get none.
    originals: Option<Originals>,
}

impl Destinations {
    /// Writes the step if it is an axiom and the file is DRAT.
    #[inline]
    fn write_axiom_to_drat(&mut self, step: Step) -> Result<()> {
        match (&mut self.originals, &mut self.file, step) {
            (Some(originals), Some(file), Step::Original(id, lits)) => {
                if originals.find(id, lits)? == Origin::Axiom {
                    file.write_axiom(id, lits)
                } else {
                    Ok(())
                }
            }
            _ => Ok(()),
        }
    }
}

impl Sink for Destinations {
    /// A step that the checker refuses is still written, so that the user can find that step in the file.
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if step.clause_id().is_some_and(|id| self.assumption_ids.contains(&id.0)) {
            return Ok(());
        }
        self.write_axiom_to_drat(step)?;
        let written = match (&mut self.file, &mut self.tracker) {
            (Some(file), Some(tracker)) => tracker.take(step, place, file),
            (Some(file), None) => file.write(step),
            (None, _) => Ok(()),
        };
        self.checker.as_mut().map_or(Ok(()), |checker| self.for_checker.take(step, place, checker)).and(written)
    }
}

/// What is left of a proof that has ended.
#[derive(Default)]
pub(crate) struct Ended {
    /// The bytes of the proof, if they can be read back.
    pub proof: Option<Written>,
    pub formula: Option<OwnFormula>,
    /// The counts and the verdict of the check, if every step was checked.
    pub checked: Option<(Report, Verdict)>,
    /// The warnings of the writer, and its counts of the deletions that it ignored. Reading the proof back cannot find
    /// these counts, because the ignored deletions are not in the file.
    pub noticed: Report,
    pub absent: AbsentDeletions,
    pub kept_chains: KeptChains,
}

/// The checker's report as of the last flush, for the solver's thread to read.
pub(super) type FlushedReport = Arc<Mutex<Report>>;

pub(super) struct Backend {
    settings: Settings,
    cancel: Cancel,
    formula: Option<OwnFormula>,
    repeats: Repeats,
    pub holders: Holders,
    has_steps_without_ids: bool,
    /// The last step so far, if it is a comment and no clause has come yet. See [`Self::start_numbering`].
    leading_comment: Option<Buf<u8>>,
    /// Gives ids to the steps of a solver without ids. It is made at the first such step, and only if ids are needed.
    numbering: Option<Numbering>,
    /// The error with which every model is refused, if the originals were copied from a CNF that may have lost clauses
    /// (see `Loss`). Whoever checks the log later could not see that loss, so the writer has to refuse the model.
    doubt_of_models: Option<Error>,
    destinations: Destinations,
    searchers: Searchers,
    /// When the file was last flushed, if it has searchers.
    last_flush: Option<Instant>,
    noticed: Report,
    has_steps_with_ids: bool,
    pub flushed_report: FlushedReport,
}

impl Backend {
    /// `open` creates the proof's file. It is called after the checker has read the CNF, so that a bad CNF does not
    /// cost an existing file its content. The file `is_private` if only the close can read it.
    pub fn new(
        settings: &Settings,
        monitor: &Monitor,
        is_private: bool,
        open: impl FnOnce() -> Result<Output>,
    ) -> Result<Self> {
        let mut formula = settings.cnf.as_ref().map(OwnFormula::new);
        let checks = settings.check != Check::Off;
        let mut checker = checks.then(|| start_checker(settings, formula.as_mut(), monitor)).transpose()?;
        let for_drat = formula.as_mut().filter(|_| settings.axioms.is_some() && settings.writes_drat());
        let cnf_for_drat = for_drat.map(|formula| formula.read(true, monitor)).transpose()?.map(|file| file.cnf);
        let originals = Originals::of(&settings.problem(cnf_for_drat));
        // A solver that has asked for no thread gets searchers only if it asks for them by name.
        let searchers = Searchers::new(settings, is_private && settings.has_thread, &monitor.cancel);
        let follower = layout_for_searchers(settings, monitor).and_then(|layout| searchers.follower(layout));
        let last_flush = follower.is_some().then(Instant::now);
        let open = || Ok(open()?.followed_by(follower, &settings.resources.temporary));
        let mut file = settings.writes_proof.then(|| ProofWriter::new(open()?, settings.proof_format)).transpose()?;
        if let Some(checker) = &mut checker
            && let Some(file) = file.take_if(|_| settings.proof_format.is_lidrup())
        {
            checker.log_to(LidrupStream::new(file));
        }
        let destinations = Destinations {
            tracker: (settings.tracks && file.is_some()).then(Tracker::default),
            file,
            for_checker: Numbering::new(Dialect::Frat, settings.rules),
            checker,
            assumption_ids: 0..0,
            originals,
        };
        Ok(Self {
            settings: settings.clone(),
            cancel: monitor.cancel.clone(),
            formula,
            repeats: Repeats::default(),
            holders: Holders::default(),
            has_steps_without_ids: false,
            leading_comment: None,
            has_steps_with_ids: false,
            flushed_report: FlushedReport::default(),
            numbering: None,
            doubt_of_models: None,
            destinations,
            searchers,
            last_flush,
            noticed: Report { warnings: monitor.take_warnings(), ..Report::default() },
        })
    }

    #[inline]
    pub fn take(&mut self, step: Step, place: Place) -> Result<()> {
        #[cfg(test)]
        assert!(step != Step::Comment(super::PLANTED_PANIC.to_bytes()), "planted");
        let lacks_id = step.clause_id() == Some(ClauseId::NONE);
        self.has_steps_with_ids |= (step.clause_id().is_some() && !lacks_id) || step.xor().is_some();
        // A solver that has logged no clause by its first answer has left its formula to the option `cnf`.
        let needs_formula = step.answer().is_some() && self.formula.is_some() && !self.has_steps_with_ids;
        if (lacks_id || needs_formula) && !std::mem::replace(&mut self.has_steps_without_ids, true) {
            self.start_numbering(step)?;
        }
        if !lacks_id {
            if !self.has_steps_with_ids && !self.has_steps_without_ids {
                self.leading_comment = step.comment().map(|text| text.iter().copied().collect());
            }
            if let (Some(doubt), Some(Answer::Satisfiable { .. })) = (&self.doubt_of_models, step.answer()) {
                return Err(doubt.clone());
            }
            self.holders.record(step);
        }
        let step = step.map_lemma(|lemma| self.repeats.clean(lemma));
        match (&mut self.numbering, &mut self.destinations.file) {
            (Some(numbering), _) => {
                let numbered = numbering.take(step, place, &mut self.destinations);
                numbered.map_err(|error| numbering.absent_deletions().explain(error.at(place)))
            }
            (None, Some(drat)) if lacks_id => {
                drat.write(step).and_then(|()| self.destinations.write_axiom_to_drat(step))
            }
            (None, _) => self.destinations.take(step, place),
        }
    }

    /// If the steps that have ids go straight into a FRAT file, and nowhere else: the encoding of that file.
    pub fn direct_encoding(&self) -> Option<Encoding> {
        let Destinations { tracker, file, checker, .. } = &self.destinations;
        file.as_ref()?.frat_encoding().filter(|_| tracker.is_none() && checker.is_none())
    }

    /// Like [`Self::take`], for a step with an id that is `encoded` already in the [`Self::direct_encoding`]. `step`
    /// need not have the literals.
    #[inline]
    pub fn take_encoded(&mut self, step: Step, encoded: &[u8]) -> Result<()> {
        debug_assert!(self.direct_encoding().is_some() && self.numbering.is_none());
        self.has_steps_with_ids = true;
        self.holders.record(step);
        self.destinations.file.as_mut().map_or(Ok(()), |file| file.write_encoded(encoded))
    }

    /// Starts to give ids to a proof without ids, if they are needed: to write FRAT, or to check. A writer of unchecked
    /// DRAT numbers its steps only under the option `strict`, in order to refuse the deletion of an absent clause.
    #[cold]
    fn start_numbering(&mut self, first: Step) -> Result<()> {
        let settings = &self.settings;
        let needs_ids = settings.proof_format.is_frat() || self.destinations.checker.is_some();
        let knows_formula = self.formula.is_some() || first.original().is_some();
        let is_strict = settings.rules.strictness > Strictness::Lenient;
        if needs_ids && !knows_formula {
            let cause = "a proof without ids must begin with its formula: set the option `cnf`, or log the originals";
            return Err(Error::misuse(cause));
        } else if !(needs_ids || (is_strict && knows_formula)) {
            return Ok(());
        }
        // The caller's progress callback must not run on this thread.
        let monitor = Monitor::new(self.cancel.clone(), None);
        let file = self.formula.as_mut().map(|formula| formula.read(false, &monitor)).transpose()?;
        self.noticed.warnings.extend(monitor.take_warnings());
        let cnf = file.map(|file| file.cnf).unwrap_or_default();
        if cnf.xors().len() > 0 {
            return Err(Error::misuse("the CNF has `x` lines, which only a solver with ids can log, as original XORs"));
        }
        self.doubt_of_models = cnf.allow_models(settings.rules.is_relaxed).err();
        let first_assumption = cnf.len() as u64 + 1;
        self.destinations.assumption_ids = first_assumption..first_assumption + settings.assumptions.len() as u64;
        let numbering = self.numbering.insert(Numbering::new(Dialect::Drat, settings.rules));
        if is_strict {
            numbering.refuse_absent_deletions();
        }
        numbering.begin(&cnf, &settings.assumptions, &mut self.destinations)?;
        // In FRAT, the clauses of the CNF now stand between an axiom and its note, so the note is written again.
        let is_separated = first.original().is_some() && cnf.len() > 0 && settings.proof_format.is_frat();
        let note = self.leading_comment.take().filter(|_| is_separated);
        note.map_or(Ok(()), |note| self.destinations.take(Step::Comment(&note), Place::NOWHERE))
    }

    /// Must be called after each block or merging round, with the `outcome` of taking its steps. Flushes the file where
    /// that is due, and returns the first failure.
    pub fn end_run(&mut self, outcome: Result<()>, wants_flush: bool) -> Result<()> {
        // If a step was refused, the steps before it are flushed. After any other failure, such as a panic, the buffer
        // may end in the middle of a step, and is not flushed.
        let is_flush_due = match &outcome {
            Ok(()) => wants_flush || self.last_flush.is_some_and(|last| last.elapsed() >= DELAY_FOR_SEARCHERS),
            Err(error) => error.blames_input() || error.status() == Status::Misuse,
        };
        let flushed = if is_flush_due { self.flush() } else { Ok(()) };
        outcome.and(flushed).and_then(|()| check_budget())
    }

    pub fn honours_deletions(&self) -> bool {
        !self.settings.rules.ignores_deletions
    }

    pub fn has_searchers(&self) -> bool {
        self.last_flush.is_some()
    }

    fn flush(&mut self) -> Result<()> {
        self.last_flush = self.last_flush.map(|_| Instant::now());
        let Destinations { file, checker, .. } = &mut self.destinations;
        if let Some(checker) = checker {
            let mut report = checker.report().clone();
            self.numbering.iter().for_each(|numbering| report.absorb(numbering.report()));
            *lock(&self.flushed_report) = report.with_verdict(&checker.verdict());
        }
        let lidrup = checker.as_mut().and_then(|checker| checker.lidrup.as_mut());
        file.as_mut().or(lidrup.map(|lidrup| &mut lidrup.writer)).map_or(Ok(()), ProofWriter::flush)
    }

    /// Ends the proof. `is_whole` is false if a call was refused. The proof then lacks a step, and gets no verdict.
    pub fn finish(mut self, is_whole: bool) -> Result<Ended> {
        let (mut absent, mut numbered) = (AbsentDeletions::default(), Ok(()));
        if let Some(mut numbering) = self.numbering.take() {
            numbered = numbering.finish(&mut self.destinations);
            self.noticed.absorb(numbering.report());
            absent = numbering.absent_deletions();
        }
        let Destinations { tracker, mut file, for_checker, mut checker, .. } = self.destinations;
        if let (Some(tracker), Some(file)) = (tracker, &mut file) {
            tracker.finish(file)?;
        }
        let proof = file.map(|file| file.finish()?.into_written()).transpose()?.flatten();
        if let Some(lidrup) = checker.as_mut().and_then(|checker| checker.lidrup.take()) {
            lidrup.writer.finish()?;
        }
        numbered?;
        let finish = |checker| finish_checker((for_checker, checker), &self.settings, &self.cancel);
        let checked = checker.filter(|_| is_whole).map(finish).transpose()?;
        Ok(Ended {
            proof,
            formula: self.formula,
            checked,
            noticed: self.noticed,
            absent,
            kept_chains: self.searchers.finish(),
        })
    }
}

/// How searchers can read the writer's proof. Returns `None` if the close could not use what they find.
fn layout_for_searchers(settings: &Settings, monitor: &Monitor) -> Option<Layout> {
    let obstacle = if settings.check != Check::Off {
        "a writer that checks every step"
    } else if !settings.proof_format.is_frat() {
        "a writer of DRAT, which gives its clauses no ids"
    } else if settings.rules.ignores_deletions {
        "a writer that ignores deletions"
    } else {
        let encoding = settings.proof_format.encoding.unwrap_or(Encoding::Binary);
        return Some(Layout::Frat(Form::new(Dialect::Frat, encoding)));
    };
    if settings.resources.search_ahead == SearchAhead::On {
        monitor.warn(format!("the option `search-ahead` has no effect on {obstacle}"));
    }
    None
}

fn start_checker(settings: &Settings, formula: Option<&mut OwnFormula>, monitor: &Monitor) -> Result<ForwardChecker> {
    let cnf = formula.map(|formula| formula.read(true, monitor)).transpose()?.map(|file| file.cnf);
    let problem = settings.problem(cnf);
    let mut checker = ForwardChecker::new(&problem, settings.rules, Lemmas::All, &monitor.cancel);
    checker.collect_core();
    if let (Some(path), Some(cnf)) = (&settings.lrat_path, &problem.cnf) {
        let output = outputs::create(&Target::Path(path.clone()), Holds::Lrat, settings.compression, &monitor.cancel)?;
        let mut writer = LratWriter::new(output, settings.lrat_form, cnf.len(), false)?;
        writer.use_lsr_letters(settings.reading.format.is_sr);
        checker.stream_to(LratStream::new(writer, &problem));
    }
    Ok(checker)
}

/// Finishes a checker that has refused no step. The streamed LRAT gets its file name here, if it is a refutation.
fn finish_checker(
    (mut numbering, mut checker): (Numbering, ForwardChecker),
    settings: &Settings,
    cancel: &Cancel,
) -> Result<(Report, Verdict)> {
    numbering.finish(&mut checker)?;
    if !settings.tracks && !settings.proof_format.is_lidrup() {
        checker.expect_finalized()?;
    }
    checker.take_lrat().map_or(Ok(()), |lrat| lrat.publish(cancel))?;
    let (verdict, mut report) = (checker.verdict(), checker.finish());
    report.absorb(numbering.report());
    Ok((report, verdict))
}

impl Consumer for Backend {
    type Block = Block;

    fn consume(&mut self, block: &mut Block) -> Result<()> {
        let outcome = block.batch.feed(&mut |step: Step, place| self.take(step, place));
        block.batch.clear();
        self.end_run(outcome, std::mem::take(&mut block.flush))
    }
}
