//! What a solver prints besides its proof, when both go to one stream.
//!
//! These are its `c`, `s` and `v` lines, which are text also between the steps of a binary proof,
//! and the headers `o proof DRUP` of Glucose and `%RUPD32` of older solvers. None of them is
//! evidence, so passing over one can never make a wrong proof right.

use super::cursor::{Cursor, Parsed, Stop};

/// Whether a line of text, without leading blanks, is the solver's own.
pub(super) fn is_solver_line(line: &[u8]) -> bool {
    match line {
        [b'c' | b's' | b'v'] | [b'c', ..] | [b's' | b'v', b' ' | b'\t' | b'\r', ..] => true,
        _ => line.starts_with(b"o proof") || line.starts_with(b"%RUP"),
    }
}

/// What stands at the start of some binary bytes.
pub(super) enum Start {
    /// A line of the solver's, of this length with its line feed.
    SolverLine(usize),
    Step,
    /// It cannot be told from so few bytes.
    Undecided,
}

/// A comment of binary FRAT begins with `c` too, but ends in a zero byte. So a `c` line must reach
/// its line feed first, and a step or another line must follow it.
pub(super) fn binary_start(bytes: &[u8], is_last: bool) -> Start {
    match bytes {
        [b'\n', ..] => return Start::SolverLine(1),
        [b'c' | b's' | b'v'] if !is_last => return Start::Undecided,
        [b'c' | b's' | b'v', b' ' | b'\n' | b'\r', ..] => {}
        _ => return Start::Step,
    }
    match memchr::memchr2(b'\n', 0, bytes).map(|end| (end, &bytes[end..])) {
        None | Some((_, b"\n")) if !is_last => Start::Undecided,
        None => Start::SolverLine(bytes.len()),
        Some((end, [b'\n', next @ ..]))
            if next.first().is_none_or(|next| b"oadfrtcgmunixsv\n\x01\x02\x03\x04".contains(next)) =>
        {
            Start::SolverLine(end + 1)
        }
        Some(_) => Start::Step,
    }
}

impl<const TEXT: bool> Cursor<'_, TEXT> {
    /// At a `c` in binary FRAT: passes a run of the solver's lines, and returns whether there was one. If
    /// all up to the next zero byte is text, it is one comment with line feeds in it, and is left.
    #[cold]
    pub fn skip_solver_lines_unless_comment(&mut self) -> Parsed<bool> {
        let start = self.at;
        while self.at < self.bytes.len() && self.skip_solver_line()? {}
        let rest = &self.bytes[self.at..];
        let is_text = |text: &str| text.chars().all(|character| !character.is_control() || character.is_whitespace());
        match memchr::memchr(0, rest) {
            None if !self.last => return Err(Stop::Short),
            Some(end) if std::str::from_utf8(&rest[..end]).is_ok_and(is_text) => self.at = start,
            None | Some(_) => {}
        }
        Ok(self.at > start)
    }

    /// Where a step should begin: passes a line of the solver's, and returns whether there was one.
    #[cold]
    pub fn skip_solver_line(&mut self) -> Parsed<bool> {
        let start = self.at;
        if TEXT {
            let is_solvers =
                matches!(self.bytes[start], b'c' | b's' | b'v' | b'o' | b'%') && is_solver_line(self.rest()?);
            if !is_solvers {
                self.at = start;
            }
            return Ok(is_solvers);
        }
        match binary_start(&self.bytes[start..], self.last) {
            Start::SolverLine(len) => self.at += len,
            Start::Step => {}
            Start::Undecided => return Err(Stop::Short),
        }
        Ok(self.at > start)
    }
}
