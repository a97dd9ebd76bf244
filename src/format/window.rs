//! Splitting a stream of bytes into whole steps, whatever their syntax.
//!
//! A parser is given a *window*, which is the part of the input that is in memory, and reads one step at a time. If the
//! window ends inside a step, that step is parsed again from its start in the next window, which is twice as large if
//! necessary. So parsers keep no state except a small `Context`, and the result does not depend on where the windows
//! end.

use super::cursor::{Comments, Context, Cursor, Parsed, Stop};
use crate::base::{Error, Result, catch};
use crate::io::Input;
use crate::proof::Place;

/// No step, comment or run of blanks inside a step may take more bytes than this.
pub(super) const MAX_STEP_BYTES: usize = 1 << 31;

/// Bytes to parse, and where they stand in their file.
pub(super) struct Window<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
    pub line: u64,
    /// Whether the window ends where a step must end, as at the end of the file. If not, more bytes may follow.
    pub last: bool,
    pub context: Context,
    /// The offset at which the parser stopped, which may be inside a step.
    pub reach: u64,
}

/// Why the steps of a window did not all parse.
pub(super) enum Fault {
    /// The file ends inside a step.
    Cut(Error),
    Other(Error),
}

impl<'a, const TEXT: bool> Cursor<'a, TEXT> {
    /// A cursor at the start of the window.
    pub fn new(window: &Window<'a>, comments: Comments) -> Self {
        Self { bytes: window.bytes, at: 0, line: window.line, last: window.last, comments, context: window.context }
    }
}

impl Fault {
    pub fn into_error(self) -> Error {
        let (Self::Cut(error) | Self::Other(error)) = self;
        error
    }
}

impl<'a> Window<'a> {
    /// A window whose first byte is at `offset` in its file. Line numbers count from 1 at the start of the window.
    pub fn new(bytes: &'a [u8], offset: u64, last: bool) -> Self {
        Self { bytes, offset, line: 1, last, context: Context::default(), reach: offset }
    }

    pub fn at_start(bytes: &'a [u8], last: bool) -> Self {
        Self::new(bytes, 0, last)
    }

    /// Calls `parse` for each step of the window, and moves the start of the window past the whole steps. `parse` also
    /// gets the place of the step: its line number in text, or its offset in binary. If the last step is unfinished or
    /// wrong, `parse` may have stored a part of that step, which the caller has to drop.
    #[inline(always)]
    pub fn steps<const TEXT: bool>(
        &mut self,
        comments: Comments,
        mut parse: impl FnMut(&mut Cursor<TEXT>, u64) -> Parsed<()>,
    ) -> Result<(), Fault> {
        let mut cursor = Cursor::new(self, comments);
        // Where the current step begins: its index in the window, and its line.
        let mut start = (0, self.line);
        let stopped = catch(|| {
            loop {
                let next = cursor.peek();
                start = (cursor.at, cursor.line);
                if next.is_none() {
                    return Ok(None);
                }
                let place = if TEXT { cursor.line } else { self.offset + cursor.at as u64 };
                if let Err(stop) = parse(&mut cursor, place) {
                    return Ok(Some(stop));
                }
            }
        });
        (self.context, self.reach) = (cursor.context, self.offset + cursor.at as u64);
        (self.bytes, self.offset, self.line) = (&self.bytes[start.0..], self.offset + start.0 as u64, start.1);
        let place = if TEXT { Place::Line(self.line) } else { Place::Byte(self.offset) };
        match stopped.map_err(|error| Fault::Other(error.at(place)))? {
            None => Ok(()),
            Some(Stop::Short) if self.last => {
                let cause = "truncated: the file ends before the 0 that closes what begins here";
                Err(Fault::Cut(Error::malformed(cause).at(place)))
            }
            Some(Stop::Short) if self.bytes.len() >= MAX_STEP_BYTES => {
                Err(Fault::Other(Error::limit("a step or comment is past the limit of 2 GiB").at(place)))
            }
            Some(Stop::Short) => Ok(()),
            Some(Stop::Bad(error)) => Err(Fault::Other(error.at(if TEXT { Place::Line(cursor.line) } else { place }))),
        }
    }
}

/// The windows of an input, from its start to its end.
pub(super) struct Windows {
    pub input: Input,
    pub line: u64,
    context: Context,
    pub block: usize,
    /// Whether the window still holds the sample from which the format was recognised. The sample is parsed before more
    /// bytes are requested, since a pipe may take long to deliver them.
    has_sample: bool,
}

impl Windows {
    pub fn new(input: Input) -> Self {
        let has_sample = !input.window().is_empty();
        Self { has_sample, input, line: 1, context: Context::default(), block: Input::BLOCK }
    }

    /// Passes the next window to `parse`, and consumes the bytes that `parse` has moved past. Returns false at the end
    /// of the input.
    pub fn advance(&mut self, parse: impl FnOnce(&mut Window) -> Result<(), Fault>) -> Result<bool, Fault> {
        // The bytes left in the window are the start of an unfinished step. Doubling the window keeps the total time
        // linear in the size of that step, although the step is parsed again each time.
        let wanted = (2 * self.input.window().len()).clamp(self.block, MAX_STEP_BYTES);
        let wanted = if std::mem::take(&mut self.has_sample) { 0 } else { wanted };
        let place = Place::Byte(self.input.offset);
        catch(|| self.input.fill(wanted)).map_err(|error| Fault::Other(error.at(place).in_file(&self.input.name)))?;
        let input = &mut self.input;
        if input.window().is_empty() {
            return input.truncation.take().map_or(Ok(false), |error| Err(Fault::Cut(error)));
        }
        let mut window = Window::new(input.window(), input.offset, input.ended);
        (window.line, window.context) = (self.line, self.context);
        let outcome = parse(&mut window);
        (self.line, self.context) = (window.line, window.context);
        input.consume((window.offset - input.offset) as usize);
        match outcome {
            Ok(()) => Ok(true),
            Err(Fault::Cut(error)) => Err(Fault::Cut(input.truncation.take().unwrap_or(error).in_file(&input.name))),
            Err(Fault::Other(error)) => Err(Fault::Other(error.in_file(&input.name))),
        }
    }
}
