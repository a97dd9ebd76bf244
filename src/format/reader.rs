//! Reading a proof forward, into batches of steps.
//!
//! Invariant: every step before a fault is delivered before the fault is.

use std::sync::{Arc, OnceLock};

use super::cursor::{Comments, Cursor, Parsed};
use super::window::{Fault, Window, Windows};
use super::{drat, frat, lidrup, lrat};
use crate::batch::Batch;
use crate::error::{Error, Result};
use crate::io::{Input, ReadAhead};
use crate::monitor::Monitor;
use crate::place::Place;
use crate::settings::{Dialect, Encoding};
use crate::step::Sink;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Proof(Dialect),
    /// Binary LRAT as CaDiCaL wrote it before 1.9, with no sign on the id of a lemma.
    LratWithUnsignedIds,
    /// Binary LIDRUP as CaDiCaL 2 writes it.
    LidrupWithUnsignedIds,
}

impl Syntax {
    /// Refills `batch` with the whole steps at the start of the window, and moves past them.
    pub(super) fn parse(self, encoding: Encoding, window: &mut Window, batch: &mut Batch) -> Result<(), Fault> {
        match encoding {
            Encoding::Text => self.parse_as::<true>(window, batch),
            Encoding::Binary => self.parse_as::<false>(window, batch),
        }
    }

    fn parse_as<const TEXT: bool>(self, window: &mut Window, batch: &mut Batch) -> Result<(), Fault> {
        match self {
            Self::Proof(Dialect::Lrat) => {
                fill::<TEXT>(window, Comments::BetweenSteps, batch, lrat::parse::<TEXT, true>)
            }
            Self::LratWithUnsignedIds => {
                fill::<TEXT>(window, Comments::BetweenSteps, batch, lrat::parse::<TEXT, false>)
            }
            Self::Proof(Dialect::Frat) => fill::<TEXT>(window, Comments::BetweenSteps, batch, frat::parse),
            Self::Proof(Dialect::Lidrup) => fill_log::<TEXT>(window, batch, lidrup::Ids::Signed),
            Self::Proof(Dialect::Idrup) => fill_log::<TEXT>(window, batch, lidrup::Ids::None),
            Self::LidrupWithUnsignedIds => fill_log::<TEXT>(window, batch, lidrup::Ids::Unsigned),
            Self::Proof(dialect @ (Dialect::Drat | Dialect::Dpr)) => {
                fill::<TEXT>(window, Comments::Anywhere, batch, |cursor, batch, place| {
                    drat::parse(cursor, batch, place, dialect)
                })
            }
        }
    }
}

fn fill_log<const TEXT: bool>(window: &mut Window, batch: &mut Batch, ids: lidrup::Ids) -> Result<(), Fault> {
    fill::<TEXT>(window, Comments::BetweenSteps, batch, |cursor, batch, place| lidrup::parse(cursor, batch, place, ids))
}

#[inline(never)]
fn fill<const TEXT: bool>(
    window: &mut Window,
    comments: Comments,
    batch: &mut Batch,
    parse: impl Fn(&mut Cursor<TEXT>, &mut Batch, u64) -> Parsed<()>,
) -> Result<(), Fault> {
    batch.clear();
    batch.place_kind = if TEXT { Place::Line(0) } else { Place::Byte(0) };
    let outcome = window.steps(comments, |cursor, place| parse(cursor, batch, place));
    batch.drop_unfinished_step();
    outcome
}

/// Takes the error that a proof is cut. Under `salvage` it is only a warning.
pub(super) fn accept_cut(cut: Error, salvage: bool, monitor: &Monitor) -> Result<()> {
    if !salvage {
        return Err(cut.note("the option `salvage` reads the proof up to its last whole step"));
    }
    monitor.warn(cut.note("the steps before that are used"));
    Ok(())
}

pub(crate) struct Reader {
    pub(super) windows: Windows,
    syntax: Syntax,
    encoding: Encoding,
    salvage: bool,
    /// Held back until the steps before it have been delivered.
    fault: Option<Fault>,
    /// Set when the file has ended inside a step. It is shared, since a thread may own the reader.
    cut: Arc<OnceLock<Error>>,
    /// Added to a fault of syntax.
    advice: Option<&'static str>,
}

impl Reader {
    pub fn new(input: Input, syntax: Syntax, encoding: Encoding, salvage: bool) -> Self {
        Self { windows: Windows::new(input), syntax, encoding, salvage, fault: None, cut: Arc::default(), advice: None }
    }

    pub(super) fn advising(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    pub fn name(&self) -> &str {
        &self.windows.input.name
    }

    /// Where the file was cut, once `fill` has returned false.
    pub(super) fn cut(&self) -> Option<&Error> {
        self.cut.get()
    }

    /// Refills `batch` with the next steps, or returns false after the last whole one.
    pub(super) fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.clear();
        while batch.is_empty() {
            match self.fault.take() {
                Some(Fault::Other(error)) => return Err(advised(error, self.advice)),
                Some(Fault::Cut(error)) => {
                    let _ = self.cut.set(advised(error, self.advice));
                    return Ok(false);
                }
                None => {}
            }
            match self.windows.advance(|window| self.syntax.parse(self.encoding, window, batch)) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(Fault::Other(error)) if !error.blames_input() => return Err(error),
                Err(fault) => self.fault = Some(fault),
            }
        }
        batch.progress = self.windows.input.progress();
        Ok(true)
    }

    /// Hands every batch to `take` until it returns false. Its errors are put down to this file.
    pub fn batches(
        mut self,
        threaded: bool,
        (monitor, phase): (&Monitor, &'static str),
        mut take: impl FnMut(&Batch) -> Result<bool>,
    ) -> Result<()> {
        let input = &self.windows.input;
        let (name, total, threaded) = (input.name.clone(), input.total(), threaded && !input.ended);
        let (cut, salvage) = (Arc::clone(&self.cut), self.salvage);
        let mut ahead = ReadAhead::new(threaded, Box::new(move |batch| self.fill(batch)))?;
        let mut batch = Batch::default();
        while ahead.next(&mut batch)? {
            monitor.tick(phase, batch.progress, total)?;
            if !take(&batch).map_err(|error| error.in_file(&name))? {
                return Ok(());
            }
        }
        cut.get().map_or(Ok(()), |cut| accept_cut(cut.clone(), salvage, monitor))
    }

    /// Hands every step to `sink`.
    pub fn feed(self, threaded: bool, monitor: &Monitor, sink: &mut impl Sink) -> Result<()> {
        self.batches(threaded, (monitor, "reading"), |batch| batch.feed(sink).map(|()| true))
    }
}

fn advised(error: Error, advice: Option<&str>) -> Error {
    advice.into_iter().fold(error, Error::note)
}
