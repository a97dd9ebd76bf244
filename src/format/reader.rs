//! Reading any format forward, block by block.

use super::cursor::{Cursor, Parsed, Stop};
use super::{dimacs, drat, frat, lrat};
use crate::batch::Batch;
use crate::error::{Error, Place, Result};
use crate::io::{Ahead, Input};
use crate::monitor::Monitor;
use crate::options::{Dialect, Encoding};
use crate::step::Sink;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Dimacs,
    Lrat,
    Proof(Dialect),
}

/// Bytes to parse, and where they stand in their file.
pub(super) struct Window<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
    pub line: u64,
    /// Whether it ends where a step must end.
    pub last: bool,
}

impl Window<'_> {
    /// Refills `batch` with the whole steps at the start of the window, and moves past them.
    pub fn parse(&mut self, syntax: Syntax, encoding: Encoding, batch: &mut Batch) -> Result<()> {
        match encoding {
            Encoding::Text => self.parse_as::<true>(syntax, batch),
            Encoding::Binary => self.parse_as::<false>(syntax, batch),
        }
    }

    fn parse_as<const TEXT: bool>(&mut self, syntax: Syntax, batch: &mut Batch) -> Result<()> {
        match syntax {
            Syntax::Dimacs => self.steps::<TEXT>(true, batch, dimacs::parse),
            Syntax::Lrat => self.steps::<TEXT>(false, batch, lrat::parse),
            Syntax::Proof(Dialect::Frat) => self.steps::<TEXT>(false, batch, frat::parse),
            Syntax::Proof(dialect) => self.steps::<TEXT>(true, batch, |cursor, batch, place| {
                drat::parse(cursor, batch, place, dialect == Dialect::Dpr)
            }),
        }
    }

    #[inline(never)]
    fn steps<const TEXT: bool>(
        &mut self,
        inner_comments: bool,
        batch: &mut Batch,
        parse: impl Fn(&mut Cursor<TEXT>, &mut Batch, u64) -> Parsed<()>,
    ) -> Result<()> {
        let mut cursor = Cursor { bytes: self.bytes, at: 0, line: self.line, last: self.last, inner_comments };
        batch.clear();
        batch.unit = if TEXT { Place::Line(0) } else { Place::Byte(0) };
        let (done, outcome) = loop {
            let next = cursor.peek();
            let done = (cursor.at, cursor.line);
            if next.is_none() {
                break (done, Ok(()));
            }
            let place = if TEXT { cursor.line } else { self.offset + cursor.at as u64 };
            let error = match parse(&mut cursor, batch, place) {
                Ok(()) => continue,
                Err(Stop::Short) if !self.last => break (done, Ok(())),
                Err(Stop::Short) => {
                    Error::malformed("truncated: the file ends before the 0 that closes what begins here")
                }
                Err(Stop::Bad(error)) if TEXT => error.at(Place::Line(cursor.line)),
                Err(Stop::Bad(error)) => error,
            };
            break (done, Err(error.at(batch.unit.with(place))));
        };
        batch.drop_unsealed();
        (self.bytes, self.offset, self.line) = (&self.bytes[done.0..], self.offset + done.0 as u64, done.1);
        outcome
    }
}

pub(crate) struct Reader {
    input: Input,
    syntax: Syntax,
    encoding: Encoding,
    line: u64,
    /// Held back until the steps before it have been delivered.
    failure: Option<Error>,
    /// Added to a fault of syntax.
    advice: Option<&'static str>,
    pub(super) block: usize,
}

impl Reader {
    pub fn new(input: Input, syntax: Syntax, encoding: Encoding) -> Self {
        Self { input, syntax, encoding, line: 1, failure: None, advice: None, block: Input::BLOCK }
    }

    pub(super) fn advising(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    pub fn name(&self) -> &str {
        &self.input.name
    }

    /// Refills `batch` with the next steps, or returns false at the end.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.clear();
        while batch.is_empty() {
            if let Some(failure) = self.failure.take() {
                return Err(self.advice.into_iter().fold(failure, Error::note));
            }
            // What is left is the start of a step. Doubling keeps a giant one linear.
            self.input.fill(self.block.max(2 * self.input.window().len()))?;
            let input = &self.input;
            if input.window().is_empty() {
                return Ok(false);
            }
            let mut window = Window { bytes: input.window(), offset: input.offset, line: self.line, last: input.ended };
            self.failure =
                window.parse(self.syntax, self.encoding, batch).err().map(|error| error.in_file(&input.name));
            self.line = window.line;
            self.input.consume((window.offset - input.offset) as usize);
        }
        batch.progress = self.input.progress();
        Ok(true)
    }

    /// Hands every batch to `take` until it returns false. Its errors are put down to this file.
    pub fn batches(
        mut self,
        threaded: bool,
        (monitor, phase): (&Monitor, &'static str),
        mut take: impl FnMut(&Batch) -> Result<bool>,
    ) -> Result<()> {
        let (name, total) = (self.input.name.clone(), self.input.total);
        let threaded = threaded && !self.input.ended;
        let (mut ahead, mut batch) = (Ahead::new(threaded, Box::new(move |batch| self.fill(batch)))?, Batch::default());
        while ahead.next(&mut batch)? {
            monitor.tick(phase, batch.progress, total)?;
            if !take(&batch).map_err(|error| error.in_file(&name))? {
                break;
            }
        }
        Ok(())
    }

    /// Hands every step to `sink`.
    pub fn feed(self, threaded: bool, monitor: &Monitor, sink: &mut impl Sink) -> Result<()> {
        self.batches(threaded, (monitor, "reading"), |batch| batch.feed(sink).map(|()| true))
    }
}
