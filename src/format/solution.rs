//! A solver's model, as people have it: the `s` and `v` lines of the SAT Competition, MiniSat's result
//! file, which begins with `SAT`, or bare literals.
//!
//! The closing 0 may be missing. A file that is cut then reads as a partial model, which is checked like any.

use super::cursor::{Comments, Cursor, Parsed, Stop, bad};
use super::files::misplaced;
use super::sniff::{Content, sniff};
use super::window::{Fault, Windows};
use crate::error::{Error, Result};
use crate::io::{Input, Source};
use crate::memory::Buf;
use crate::monitor::Monitor;
use crate::settings::Encoding;

#[derive(Default)]
struct Parser {
    model: Buf<i32>,
    has_ended: bool,
}

impl Parser {
    /// Reads one comment, status, `v` or literal.
    fn parse(&mut self, cursor: &mut Cursor<true>) -> Parsed<()> {
        match cursor.bytes[cursor.at] {
            b'c' => _ = cursor.rest()?,
            b'v' => cursor.at += 1,
            b's' | b'S' | b'U' | b'I' => {
                let line = cursor.rest()?.trim_ascii();
                match line.strip_prefix(b"s").unwrap_or(line).trim_ascii() {
                    b"SATISFIABLE" | b"SAT" => {}
                    b"UNSATISFIABLE" | b"UNSAT" | b"UNKNOWN" | b"INDET" | b"INDETERMINATE" => {
                        return Err(Stop::Bad(Error::invalid(format!(
                            "it says `{}`, and so has no model",
                            line.escape_ascii()
                        ))));
                    }
                    _ => {
                        return bad(format!(
                            "expected a status, found `{}`",
                            line[..line.len().min(24)].escape_ascii()
                        ));
                    }
                }
            }
            _ => match cursor.signed::<i32>()? {
                0 => self.has_ended = true,
                lit if self.has_ended => {
                    return bad(format!("the literal {lit} comes after the 0 that ends the model"));
                }
                lit => self.model.push(lit as i32),
            },
        }
        Ok(())
    }
}

/// Returns the literals, and the file's name for messages.
pub(crate) fn read(source: Source, monitor: &Monitor) -> Result<(Buf<i32>, String)> {
    let mut input = Input::new(source, &monitor.cancel)?;
    let (content, encoding) = sniff(&mut input, None)?;
    if encoding == Encoding::Binary || matches!(content, Content::Cnf | Content::Log(_) | Content::Foreign(_)) {
        return Err(misplaced(content, "a solution", &input.name));
    }
    let (mut windows, mut parser) = (Windows::new(input), Parser::default());
    while windows
        .advance(|window| window.steps(Comments::BetweenSteps, |cursor, _| parser.parse(cursor)))
        .map_err(Fault::into_error)?
    {
        monitor.tick("reading", windows.input.progress(), windows.input.total())?;
    }
    Ok((parser.model, windows.input.name))
}
