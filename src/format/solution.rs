//! Reading the models that a solver has printed: the `s` and `v` lines of the SAT Competition, MiniSat's result file,
//! which begins with `SAT`, or bare literals.
//!
//! A solver that enumerates prints several models, each after a status line of its own. A MaxSAT solver prints one
//! word with a digit for each variable, as in `v 01101`.
//!
//! The closing 0 may be missing. So a truncated file is read as a partial model, which is checked like any other model.

use super::cursor::{Comments, Cursor, Parsed, Stop, bad};
use super::recognition::{Content, Recognition};
use super::window::{Fault, Windows};
use crate::base::{Buf, Error, Monitor, Result};
use crate::io::{Input, Source};
use crate::options::{Encoding, Format};
use crate::proof::Batch;

/// What a status line says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StatusLine {
    Satisfiable,
    /// There is no model, or no further model after those that the solver has printed.
    Unsatisfiable,
    Unknown,
    /// The line `s SOLUTIONS`, which PicoSAT prints after its last model.
    Count,
}

pub(super) fn parse_status_line(line: &[u8]) -> Option<StatusLine> {
    let status =
        line.strip_prefix(b"s").filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace)).unwrap_or(line);
    // Splr puts a colon and the file's name after the word.
    let word = status.trim_ascii().split(|byte| byte.is_ascii_whitespace() || *byte == b':').next()?;
    match &word[..word.len().min(16)].to_ascii_uppercase()[..] {
        b"SATISFIABLE" | b"SAT" | b"OPTIMUM" => Some(StatusLine::Satisfiable),
        b"UNSATISFIABLE" | b"UNSAT" => Some(StatusLine::Unsatisfiable),
        b"UNKNOWN" | b"INDET" | b"INDETERMINATE" => Some(StatusLine::Unknown),
        b"SOLUTIONS" => Some(StatusLine::Count),
        _ => None,
    }
}

#[derive(Default)]
struct Parser {
    /// How many variables the formula has.
    variables: u32,
    /// The model that is being read, whether any part of it has been read, and whether its end has been read.
    model: Buf<i32>,
    has_begun: bool,
    has_ended: bool,
    /// Whether a status line has announced a model, and how many models have been passed to `take`.
    is_announced: bool,
    models: u64,
    /// The error that `take` has returned. It is kept here so that it is reported without the number of the current
    /// line, which is not at fault.
    failure: Option<Error>,
}

impl Parser {
    /// Reads one comment, status, `v` or literal. A status ends the model before it, which is passed to `take`.
    fn parse(&mut self, cursor: &mut Cursor<true>, take: impl FnMut(&[i32]) -> Result<()>) -> Parsed<()> {
        let first = cursor.bytes[cursor.at];
        match first {
            // An `o` line has the cost that a MaxSAT solver has reached.
            b'c' | b'o' => _ = cursor.rest()?,
            b'v' => cursor.at += 1,
            b's' | b'S' | b'u' | b'U' | b'I' => self.status(cursor.rest()?.trim_ascii(), take)?,
            b'0' | b'1' if self.digits(cursor)? => {}
            _ => self.literal(cursor.signed::<i32>()? as i32)?,
        }
        Ok(())
    }

    fn status(&mut self, line: &[u8], take: impl FnMut(&[i32]) -> Result<()>) -> Parsed<()> {
        let shown = || line[..line.len().min(24)].escape_ascii();
        match parse_status_line(line) {
            None => return bad(format!("expected a status, found `{}`", shown())),
            Some(StatusLine::Unsatisfiable | StatusLine::Unknown)
                if !(self.is_announced && (self.has_begun || self.models > 0)) =>
            {
                return Err(Stop::Bad(Error::invalid(format!("it says `{}`, and so has no model", shown()))));
            }
            Some(StatusLine::Satisfiable) => self.is_announced = true,
            Some(StatusLine::Unsatisfiable | StatusLine::Unknown | StatusLine::Count) => {}
        }
        self.end_model(take).map_err(|error| Stop::Bad(self.failure.insert(error).clone()))
    }

    fn literal(&mut self, lit: i32) -> Parsed<()> {
        match lit {
            0 => self.has_ended = true,
            _ if self.has_ended => return bad(format!("the literal {lit} comes after the end of the model")),
            _ if self.model.len() == Batch::MAX_LITS => {
                return Err(Stop::Bad(Error::limit("a model is past the limit of 2^25-1 literals")));
            }
            _ => self.model.push(lit),
        }
        self.has_begun = true;
        Ok(())
    }

    /// Reads the next word as a MaxSAT model with one digit for each variable, if the word has only zeros and ones and
    /// cannot be meant as a literal. Returns whether it has read the word.
    fn digits(&mut self, cursor: &mut Cursor<true>) -> Parsed<bool> {
        let rest = &cursor.bytes[cursor.at..];
        let digits =
            &rest[..rest.iter().take(Batch::MAX_LITS + 1).take_while(|digit| matches!(digit, b'0' | b'1')).count()];
        let as_literal = || std::str::from_utf8(digits).ok()?.parse::<u32>().ok();
        // A word with fewer digits than the formula has variables is no whole model. It is more likely a literal, even
        // if the formula has no such variable.
        let can_be_literal = |lit| lit <= self.variables || digits.len() < self.variables as usize;
        let has_leading_zero = digits[0] == b'0' && digits.len() > 1;
        match rest.get(digits.len()) {
            None if !cursor.last => return Err(Stop::Short),
            Some(next) if next.is_ascii_graphic() && digits.len() <= Batch::MAX_LITS => return Ok(false),
            _ if has_leading_zero && self.has_begun => {
                return bad("a word with one digit for each variable must be the whole model");
            }
            _ if has_leading_zero => {}
            _ if self.has_begun || digits.len() == 1 || as_literal().is_some_and(can_be_literal) => {
                return Ok(false);
            }
            _ => {}
        }
        let (start, line) = (cursor.at, cursor.line);
        cursor.at += digits.len();
        // If more words follow on the line, this word is the first of a list of literals, even though the formula has
        // no such variable.
        if !has_leading_zero && digits.len() <= Batch::MAX_LITS && cursor.line_goes_on()? {
            (cursor.at, cursor.line) = (start, line);
            return Ok(false);
        }
        (1..)
            .zip(digits)
            .try_for_each(|(variable, &digit)| self.literal(if digit == b'1' { variable } else { -variable }))?;
        self.has_ended = true;
        Ok(true)
    }

    fn end_model(&mut self, mut take: impl FnMut(&[i32]) -> Result<()>) -> Result<()> {
        if std::mem::take(&mut self.has_begun) {
            self.models += 1;
            let number = self.models;
            take(&self.model).map_err(|error| match number {
                2.. if error.blames_input() => error.note(format!("this is model {number} of the file")),
                _ => error,
            })?;
        }
        self.model.clear();
        self.has_ended = false;
        Ok(())
    }
}

/// A file of models, opened but not yet read.
pub(crate) struct SolutionFile(Input);

impl SolutionFile {
    pub fn new(source: &Source, monitor: &Monitor) -> Result<Self> {
        let mut input = Input::new(source, &monitor.cancel)?;
        let found = Recognition::of(&mut input, Format::default())?;
        let is_binary = matches!(found.content(), Content::Steps(form) if form.encoding == Encoding::Binary);
        if found.has_header() || is_binary {
            return Err(found.content().misplaced("a solution", &input.name));
        }
        Ok(Self(input))
    }

    /// Passes each model in the file to `take`, and returns the number of models. `variables` is the number of
    /// variables in the formula. A file without a model is treated as the empty model, which satisfies a formula
    /// without clauses.
    pub fn read(self, variables: u32, monitor: &Monitor, mut take: impl FnMut(&[i32]) -> Result<()>) -> Result<u64> {
        let (name, mut windows) = (self.0.name.clone(), Windows::new(self.0));
        let mut parser = Parser { variables, ..Parser::default() };
        let mut has_more = true;
        while has_more {
            let read = windows
                .advance(|window| window.steps(Comments::BetweenSteps, |cursor, _| parser.parse(cursor, &mut take)));
            has_more =
                read.map_err(|fault| parser.failure.take().unwrap_or(Fault::into_error(fault)).in_file(&name))?;
            monitor.tick("reading", windows.input.progress(), windows.input.total())?;
        }
        let is_absent = parser.models == 0 && !parser.has_begun;
        parser.has_begun |= is_absent;
        match parser.end_model(take) {
            Err(error) if is_absent && error.blames_input() => {
                Err(Error::invalid("the file has no model; was the solver told not to print it?").in_file(&name))
            }
            outcome => outcome.map(|()| parser.models).map_err(|error| error.in_file(&name)),
        }
    }
}
