//! Skipping what a solver prints besides its proof, when both go to the same stream.
//!
//! The *solver's lines* are its `c`, `s` and `v` lines, which are text even between the steps of a binary proof, and
//! the headers `o proof DRUP` of Glucose and `%RUPD32` of older solvers. No check relies on these lines, so skipping
//! one cannot make a wrong proof pass.

use super::cursor::{Cursor, Parsed, Stop};
use super::frat::starts_step;

/// Whether a line of text, without leading blanks, is the solver's own.
fn is_solver_line(line: &[u8]) -> bool {
    match line {
        [b'c' | b's' | b'v'] | [b'c', ..] | [b's' | b'v', b' ' | b'\t' | b'\r', ..] => true,
        _ => line.starts_with(b"o proof") || line.starts_with(b"%RUP"),
    }
}

/// The lines of a text that are neither blank nor the solver's own.
pub(super) fn significant_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
    let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !is_solver_line(line))
}

/// Whether the bytes have no control characters, apart from blanks, the end-of-file mark of DOS, and the escape
/// character that begins a terminal's colour codes.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |is_text, byte| is_text & matches!(byte, b'\t'..=b'\r' | 0x1a | 0x1b | b' '..))
}

impl<const TEXT: bool> Cursor<'_, TEXT> {
    /// Skips a blank line or one of the solver's lines, and returns whether there was such a line. The cursor must
    /// stand where a step could begin.
    #[cold]
    pub fn skip_solver_line(&mut self) -> Parsed<bool> {
        let rest = &self.bytes[self.at..];
        // Rule out a step by its first eight bytes before searching for the end of the line, since a step may be very
        // long.
        if !b"csvo%\r\n".contains(&rest[0]) || (rest[0] == b'o' && rest.len() >= 8 && !is_solver_line(rest)) {
            return Ok(false);
        }
        // In binary, a zero byte before the line feed shows that these bytes are a step or a comment, and not a line.
        let end = if TEXT { memchr::memchr(b'\n', rest) } else { memchr::memchr2(b'\n', 0, rest) };
        let (line, line_feed) = match end {
            Some(end) if rest[end] == 0 => return Ok(false),
            Some(end) => (&rest[..end], usize::from(!TEXT)),
            None if !self.last => return Err(Stop::Short),
            // The file ends without a line feed or a zero byte. A solver's line has a space after its first letter, so
            // anything else is a truncated binary step or comment.
            None if !TEXT && !matches!(rest, [_] | [_, b' ', ..]) => return Ok(false),
            None => (rest, 0),
        };
        if !is_solver_line(line) && !line.trim_ascii().is_empty() {
            return Ok(false);
        }
        self.context.says_satisfiable |= line.starts_with(b"s SATISFIABLE");
        self.at += line.len() + line_feed;
        Ok(true)
    }

    /// Skips all the solver's lines that come next in a binary proof.
    pub fn skip_solver_lines(&mut self) -> Parsed<()> {
        while self.at < self.bytes.len() && self.skip_solver_line()? {}
        Ok(())
    }

    /// Handles a `c` in binary FRAT, which begins either some of the solver's lines or a comment that ends in a zero
    /// byte. If the bytes between those lines and the next zero byte are surely not the end of a comment, skips the
    /// lines and returns true.
    ///
    /// Otherwise the cursor does not move, and the caller reads the bytes as a comment. `hidden_steps.rs` then decides
    /// whether the end of that comment is a step after all.
    #[cold]
    pub fn skip_solver_lines_unless_comment(&mut self) -> Parsed<bool> {
        let (start, context) = (self.at, self.context);
        self.skip_solver_lines()?;
        if self.at == start {
            return Ok(false);
        }
        let rest = &self.bytes[self.at..];
        let is_comment = match memchr::memchr(0, rest).map(|end| (&rest[..end], rest.get(end + 1))) {
            None | Some((_, None)) if !self.last => return Err(Stop::Short),
            // A comment ends in a zero byte, and is never followed by a list of hints.
            None | Some((_, Some(b'l'))) => false,
            Some((segment @ [first, ..], _)) if starts_step(*first) => {
                is_text(segment) && std::str::from_utf8(segment).is_ok()
            }
            Some((segment, _)) => is_text(segment),
        };
        if is_comment {
            (self.at, self.context) = (start, context);
        }
        Ok(!is_comment)
    }
}
