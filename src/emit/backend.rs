//! What happens to a solver's steps after they are copied: bookkeeping, encoding and checking.

use std::sync::Arc;

use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::convert::{Ledger, Repeats, Tracker};
use crate::error::{Error, Place, Result};
use crate::format::{LratWriter, ProofWriter, files};
use crate::forward::{Forward, LratStream, Scope};
use crate::io::{Consumer, Output, Scratch};
use crate::options::{Check, Options};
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
    checker: Option<Forward>,
}

impl Sink for Outlet {
    /// A step that is refused is still written, for whoever looks into it.
    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        let written = match (&mut self.file, &mut self.tracker) {
            (Some(file), Some(tracker)) => tracker.take(step, place, file),
            (Some(file), None) => file.write(step),
            (None, _) => Ok(()),
        };
        self.checker.as_mut().map_or(Ok(()), |checker| checker.take(step, place)).and(written)
    }
}

pub(super) struct Backend {
    options: Options,
    cnf: Option<Arc<Cnf>>,
    repeats: Repeats,
    /// Made at the first step without an id, if anything needs ids.
    ledger: Option<Ledger>,
    outlet: Outlet,
    report: Report,
}

impl Backend {
    /// `open` makes the proof's file, once nothing else can fail.
    pub fn new(options: &Options, open: impl FnOnce() -> Result<Output>) -> Result<Self> {
        let (mut report, checks) = (Report::default(), options.check != Check::Off);
        if options.lrat.is_some() && !(checks && options.cnf.is_some()) {
            return Err(Error::misuse("the option `lrat` needs the options `check` and `cnf`"));
        } else if options.no_proof && !checks {
            return Err(Error::misuse("the proof-format `none` needs the option `check`"));
        }
        let cnf = options.cnf.as_deref().filter(|_| checks);
        let cnf = cnf.map(|path| files::read_cnf(path, false, &options.monitor(), &mut report)).transpose()?;
        let mut checker = checks.then(|| Forward::new(cnf.clone(), Scope::Every, options));
        if let (Some(path), Some(checker), Some(cnf)) = (&options.lrat, &mut checker, &cnf) {
            let writer = LratWriter::new(files::create(path, options)?, options.lrat_encoding(), cnf.len(), false)?;
            checker.lrat = Some(LratStream::new(writer, &options.assumptions));
        }
        let file = (!options.no_proof).then(|| ProofWriter::new(open()?, options.proof_format, false)).transpose()?;
        let outlet = Outlet { tracker: (options.track && file.is_some()).then(Tracker::default), file, checker };
        Ok(Self { options: options.clone(), cnf, repeats: Repeats::default(), ledger: None, outlet, report })
    }

    #[inline]
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        #[cfg(test)]
        assert!(step != Step::Comment(super::PLANTED_PANIC.to_bytes()), "planted");
        let nameless = matches!(step, Step::Original(id, _) | Step::Delete(id, _) | Step::Add(Lemma { id, .. }) if id == ClauseId::NONE);
        if nameless && self.ledger.is_none() && (self.options.proof_format.is_frat() || self.outlet.checker.is_some()) {
            self.start_ledger(step)?;
        }
        let step = match step {
            Step::Add(lemma) => Step::Add(self.repeats.clean(lemma)),
            Step::Replace(lemma) => Step::Replace(self.repeats.clean(lemma)),
            other => other,
        };
        match (&mut self.ledger, &mut self.outlet.file) {
            (Some(ledger), _) => ledger.take(step, place, &mut self.outlet),
            (None, Some(file)) if nameless => file.write(step),
            (None, _) => self.outlet.take(step, place),
        }
    }

    #[cold]
    fn start_ledger(&mut self, first: Step) -> Result<()> {
        if self.options.cnf.is_none() && !matches!(first, Step::Original(..)) {
            let cause = "a proof without ids must begin with its formula: set the option `cnf`, or log the originals";
            return Err(Error::misuse(cause));
        }
        if let (None, Some(path)) = (&self.cnf, &self.options.cnf) {
            let quiet = crate::monitor::Monitor::new(self.options.cancel.clone(), None);
            self.cnf = Some(files::read_cnf(path, false, &quiet, &mut self.report)?);
        }
        let (ledger, cnf) = (self.ledger.insert(Ledger::default()), self.cnf.take().unwrap_or_default());
        ledger.begin(&cnf, &self.options.assumptions, &mut self.outlet)
    }

    /// Ends the proof. Returns it if it can be read back and, if it is `whole`, the report of its check.
    pub fn finish(mut self, whole: bool) -> Result<(Option<Scratch>, Option<Report>)> {
        let ended = self.ledger.take().map_or(Ok(()), |ledger| ledger.finish(&mut self.report, &mut self.outlet));
        let Outlet { tracker, mut file, checker } = self.outlet;
        if let (Some(tracker), Some(file)) = (tracker, &mut file) {
            tracker.finish(file)?;
        }
        let proof = file.map(|file| file.finish()?.into_written()).transpose()?.flatten();
        let Some(mut checker) = ended.map(|()| checker.filter(|_| whole))? else { return Ok((proof, None)) };
        if !self.options.track {
            checker.finish()?;
        }
        if let Some(lrat) = checker.lrat.take().filter(|_| checker.refuted) {
            lrat.finish()?.publish()?;
        }
        self.report.absorb(checker.report, true);
        self.report.verified = u64::from(checker.refuted);
        Ok((proof, Some(self.report)))
    }
}

impl Consumer for Backend {
    type Block = Block;

    fn consume(&mut self, block: &mut Block) -> Result<()> {
        let outcome = block.batch.feed(&mut |step: Step, place| self.take(step, place));
        block.batch.clear();
        let flush = std::mem::take(&mut block.flush) || outcome.is_err();
        outcome.and(self.outlet.file.as_mut().filter(|_| flush).map_or(Ok(()), ProofWriter::flush))
    }
}
