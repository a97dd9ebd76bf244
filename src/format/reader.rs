//! Reading a proof forward, into batches of steps.
//!
//! Invariant: if the file has a syntax error, all steps before the error are delivered before the error is returned.

use std::sync::{Arc, OnceLock};

use super::decoding::Decoding;
use super::drat::{DSR_ADDITION, DSR_DELETION};
use super::form::Form;
use super::window::{Fault, Window, Windows};
use crate::base::{Error, Monitor, Result};
use crate::io::{Input, ReadAhead, Source};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Sink};

/// Handles the error that a proof is truncated: returns the error, or under `salvage` turns it into a warning.
pub(super) fn accept_cut(cut: Error, salvage: bool, monitor: &Monitor) -> Result<()> {
    if !salvage {
        return Err(cut.note("the option `salvage` reads the proof up to its last whole step"));
    }
    monitor.warn(cut.note("the steps before that are used"));
    Ok(())
}

pub(crate) struct Reader {
    pub(super) windows: Windows,
    decoding: Decoding,
    /// A source from which the file can be read a second time, if there is one.
    again: Option<Source>,
    /// A fault that is held back until the steps before it have been delivered.
    fault: Option<Fault>,
    /// Set when the file has ended inside a step. The cell is shared because [`Self::batches`] may move the reader to
    /// another thread, and needs the error afterwards.
    cut: Arc<OnceLock<Error>>,
}

impl Reader {
    /// No byte of `input` may have been consumed.
    pub fn new(input: Input, decoding: Decoding) -> Self {
        Self { again: input.again(), windows: Windows::new(input), decoding, fault: None, cut: Arc::default() }
    }

    pub fn name(&self) -> &str {
        &self.windows.input.name
    }

    pub fn dialect(&self) -> Dialect {
        self.decoding.form.dialect
    }

    /// Whether the file is read as the log of an incremental solver.
    pub fn is_log(&self) -> bool {
        self.decoding.is_log
    }

    /// The error that says where the file is truncated, if it is. This is known once `fill` has returned false.
    pub(super) fn cut(&self) -> Option<&Error> {
        self.cut.get()
    }

    /// Refills `batch` with the next steps, or returns false after the last whole one.
    pub(super) fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.clear();
        while batch.is_empty() {
            match self.fault.take() {
                Some(Fault::Other(error)) => return Err(error),
                Some(Fault::Cut(error)) => {
                    let _ = self.cut.set(error);
                    return Ok(false);
                }
                None => {}
            }
            match self.parse_next_window(batch) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(Fault::Other(error)) if !error.blames_input() => return Err(error),
                Err(fault) => self.fault = Some(fault),
            }
        }
        let input = &self.windows.input;
        let reopen = || self.again.as_ref().map(|source| Input::new(source, input.cancel())).transpose();
        self.decoding.reveal_hidden_steps(batch, &input.name, reopen)?;
        batch.progress = input.progress();
        Ok(true)
    }

    /// Returns false at the end of the file.
    fn parse_next_window(&mut self, batch: &mut Batch) -> Result<bool, Fault> {
        let decoding = &mut self.decoding;
        self.windows.advance(|window| {
            let outcome = decoding.parse(window, batch);
            if outcome.is_ok() || !decoding.may_turn_binary {
                return outcome;
            }
            match goes_on_in_binary(window) {
                Some(false) => return outcome,
                Some(true) => (decoding.form.encoding, decoding.may_turn_binary) = (Encoding::Binary, false),
                // The same step is tried again, with more bytes after it.
                None => {}
            }
            Ok(())
        })
    }

    /// Hands each batch to `take`, until the file ends or `take` returns false. An error from `take` gets the name of
    /// this file, unless it names a file already.
    pub fn batches(
        mut self,
        threaded: bool,
        (monitor, phase): (&Monitor, &'static str),
        mut take: impl FnMut(&Batch) -> Result<bool>,
    ) -> Result<()> {
        let input = &self.windows.input;
        let (name, total, threaded) = (input.name.clone(), input.total(), threaded && !input.ended);
        let (cut, salvage) = (Arc::clone(&self.cut), self.decoding.salvage);
        let mut ahead = ReadAhead::new(threaded, Box::new(move |batch| self.fill(batch)))?;
        let (mut batch, mut done) = (Batch::default(), 0);
        while ahead.next(&mut batch)? {
            // Checking a batch can take long, so its bytes count as done only when the next batch comes.
            monitor.tick(phase, std::mem::replace(&mut done, batch.progress), total)?;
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

/// Whether a text proof continues in binary at the start of `text`, where the text parser has failed. Returns `None` if
/// more bytes are needed to tell.
fn goes_on_in_binary(text: &Window) -> Option<bool> {
    if !matches!(text.bytes.first(), Some(&(b'a' | b'd' | b't' | DSR_ADDITION | DSR_DELETION))) {
        return Some(false);
    }
    let mut batch = Batch::default();
    let parsed =
        Form::new(Dialect::Drat, Encoding::Binary).parse(&mut Window::at_start(text.bytes, text.last), &mut batch);
    match (batch.len(), parsed) {
        (0, Ok(())) if text.bytes.len() < Input::BLOCK && !text.last => None,
        // A crash can leave text padded with zero bytes. Such text parses as one binary step and then fails.
        (0, _) | (1, Err(Fault::Other(_))) => Some(false),
        _ => Some(true),
    }
}
