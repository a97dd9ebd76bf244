//! What happens to a solver's steps after they are copied: bookkeeping, encoding and checking.

use std::ops::Range;

use super::formula::OwnFormula;
use crate::batch::Batch;
use crate::convert::{AbsentDeletions, Ledger, PostponedDeletions, Repeats, Tracker};
use crate::error::{Error, Place, Result};
use crate::format::outputs::{self, Holds};
use crate::format::{LratWriter, ProofWriter};
use crate::forward::{Forward, LratStream, Recall, Scope};
use crate::io::{Consumer, Output, Written};
use crate::monitor::Monitor;
use crate::options::{Check, Options, Strictness};
use crate::report::Report;
use crate::step::{ClauseId, Lemma, Sink, Step};

#[derive(Default)]
pub(super) struct Block {
    pub batch: Batch,
    /// Whether all that is buffered is to be written after it.
    pub flush: bool,
}

/// Takes steps that have ids.
struct Outlet {
    tracker: Option<Tracker>,
    file: Option<ProofWriter>,
    /// The ids that the numbering gave to the units of the assumptions. These steps are left out:
    /// as originals they would be a part of the formula for whoever reads the file without a CNF.
    assumption_ids: Range<u64>,
    postponed: Option<PostponedDeletions>,
    checker: Option<Forward>,
}

impl Sink for Outlet {
    /// A step that is refused is still written, for whoever looks into it.
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        if matches!(step, Step::Original(id, _) | Step::Finalize(id, _) if self.assumption_ids.contains(&id.0)) {
            return Ok(());
        }
        let written = match (&mut self.file, &mut self.tracker) {
            (Some(file), Some(tracker)) => tracker.take(step, place, file),
            (Some(file), None) => file.write(step),
            (None, _) => Ok(()),
        };
        let checked = match (&mut self.checker, &mut self.postponed) {
            (Some(checker), Some(postponed)) => postponed.take(step, place, checker),
            (Some(checker), None) => checker.take(step, place),
            (None, _) => Ok(()),
        };
        checked.and(written)
    }
}

/// What is left of a proof that has ended.
#[derive(Default)]
pub(crate) struct Ended {
    /// Its bytes, if they can be read back.
    pub proof: Option<Written>,
    pub formula: Option<OwnFormula>,
    /// The report of the check, if every step was checked.
    pub checked: Option<Report>,
    /// What only the writer knows, since the deletions that it counts are not in the file.
    pub noticed: Report,
    pub absent: AbsentDeletions,
}

pub(super) struct Backend {
    options: Options,
    formula: Option<OwnFormula>,
    repeats: Repeats,
    has_steps_without_ids: bool,
    /// Made at the first step without an id, if anything needs ids.
    ledger: Option<Ledger>,
    outlet: Outlet,
    noticed: Report,
}

impl Backend {
    /// `open` makes the proof's file, once nothing else can fail.
    pub fn new(options: &Options, open: impl FnOnce() -> Result<Output>) -> Result<Self> {
        let checks = options.check != Check::Off;
        if options.lrat.is_some() && !(checks && options.cnf.is_some()) {
            return Err(Error::misuse("the option `lrat` needs the options `check` and `cnf`"));
        } else if options.no_proof && !checks {
            return Err(Error::misuse("the proof-format `none` needs the option `check`"));
        }
        let (mut formula, monitor) = (options.cnf.as_deref().map(OwnFormula::new), options.monitor());
        let cnf = match &mut formula {
            Some(formula) if checks => Some(formula.read(true, &monitor)?.cnf),
            _ => None,
        };
        let mut checker = checks.then(|| Forward::new(cnf.clone(), Scope::Every, &Recall::default(), options));
        if let (Some(path), Some(checker), Some(cnf)) = (&options.lrat, &mut checker, &cnf) {
            let output = outputs::create(path, Holds::Lrat, options)?;
            let writer = LratWriter::new(output, options.lrat_encoding(), cnf.len(), false)?;
            checker.lrat = Some(LratStream::new(writer, &options.assumptions));
        }
        let file = (!options.no_proof).then(|| ProofWriter::new(open()?, options.proof_format, false)).transpose()?;
        let outlet = Outlet {
            tracker: (options.track && file.is_some()).then(Tracker::default),
            file,
            assumption_ids: 0..0,
            postponed: options.ignores_deletions.then(PostponedDeletions::default),
            checker,
        };
        Ok(Self {
            options: options.clone(),
            formula,
            repeats: Repeats::default(),
            has_steps_without_ids: false,
            ledger: None,
            outlet,
            noticed: Report { warnings: monitor.take_warnings(), ..Report::default() },
        })
    }

    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        #[cfg(test)]
        assert!(step != Step::Comment(super::PLANTED_PANIC.to_bytes()), "planted");
        let lacks_id = matches!(step, Step::Original(id, _) | Step::Delete(id, _) | Step::Add(Lemma { id, .. }) if id == ClauseId::NONE);
        if lacks_id && !std::mem::replace(&mut self.has_steps_without_ids, true) {
            self.start_ledger(step)?;
        }
        let step = match step {
            Step::Add(lemma) => Step::Add(self.repeats.clean(lemma)),
            Step::Replace(lemma) => Step::Replace(self.repeats.clean(lemma)),
            other => other,
        };
        match (&mut self.ledger, &mut self.outlet.file) {
            (Some(ledger), _) => {
                ledger.take(step, place, &mut self.outlet).map_err(|error| ledger.absent.explain(error.at(place)))
            }
            (None, Some(file)) if lacks_id => file.write(step),
            (None, _) => self.outlet.take(step, place),
        }
    }

    /// FRAT and checking need ids. DRAT is numbered only so that `strict` can refuse a wrong deletion.
    #[cold]
    fn start_ledger(&mut self, first: Step) -> Result<()> {
        let needs_ids = self.options.proof_format.is_frat() || self.outlet.checker.is_some();
        let knows_formula = self.formula.is_some() || matches!(first, Step::Original(..));
        let is_strict = self.options.strict > Strictness::Lenient;
        if needs_ids && !knows_formula {
            let cause = "a proof without ids must begin with its formula: set the option `cnf`, or log the originals";
            return Err(Error::misuse(cause));
        } else if !(needs_ids || (is_strict && knows_formula)) {
            return Ok(());
        }
        // The caller's progress callback must not run on this thread.
        let monitor = Monitor::new(self.options.cancel.clone(), None);
        let file = self.formula.as_mut().map(|formula| formula.read(false, &monitor)).transpose()?;
        self.noticed.warnings.extend(monitor.take_warnings());
        let cnf = file.map(|file| file.cnf).unwrap_or_default();
        let first_assumption = cnf.len() as u64 + 1;
        self.outlet.assumption_ids = first_assumption..first_assumption + self.options.assumptions.len() as u64;
        let ledger = self.ledger.insert(Ledger::new(&self.options));
        ledger.refuses_absent = is_strict;
        ledger.begin(&cnf, &self.options.assumptions, &mut self.outlet)
    }

    /// Ends the proof. It has a verdict only if it is `whole`, which it is not after a refused call.
    pub fn finish(mut self, whole: bool) -> Result<Ended> {
        let (mut absent, mut numbered) = (AbsentDeletions::default(), Ok(()));
        if let Some(mut ledger) = self.ledger.take() {
            numbered = ledger.finish(&mut self.outlet);
            ledger.report(&mut self.noticed);
            absent = ledger.absent;
        }
        let Outlet { tracker, mut file, postponed, checker, .. } = self.outlet;
        if let (Some(tracker), Some(file)) = (tracker, &mut file) {
            tracker.finish(file)?;
        }
        let proof = file.map(|file| file.finish()?.into_written()).transpose()?.flatten();
        numbered?;
        let mut checked = None;
        if let Some(mut checker) = checker.filter(|_| whole) {
            if let Some(postponed) = postponed {
                checker.report.ignored_deletions = postponed.len();
                postponed.finish(&mut checker)?;
            }
            if !self.options.track {
                checker.finish()?;
            }
            if let Some(lrat) = checker.lrat.take().filter(|_| checker.refuted) {
                lrat.finish()?.publish()?;
            }
            checked = Some(Report { verified: u64::from(checker.refuted), ..checker.report });
        }
        Ok(Ended { proof, formula: self.formula, checked, noticed: self.noticed, absent })
    }
}

impl Consumer for Backend {
    type Block = Block;

    fn consume(&mut self, block: &mut Block) -> Result<()> {
        let outcome = block.batch.feed(&mut |step: Step, place| self.take(step, place));
        block.batch.clear();
        // The steps before a refused one reach the file. After unwinding, the buffer may end inside a step.
        let is_due = match &outcome {
            Ok(()) => std::mem::take(&mut block.flush),
            Err(error) => error.blames_input() || error.status() == crate::Status::Misuse,
        };
        let flushed = self.outlet.file.as_mut().filter(|_| is_due).map_or(Ok(()), ProofWriter::flush);
        outcome.and(flushed).and_then(|()| crate::memory::check_budget())
    }
}
