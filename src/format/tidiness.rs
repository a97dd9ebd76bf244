//! Noticing the first thing in a CNF that cake_lpr refuses.
//!
//! cake_lpr splits each line into words at spaces, tabs and carriage returns. Each line must be a comment whose first
//! word is `c`, the header, or exactly one clause. The header must come before the clauses, count them rightly, and
//! cover all variables. We read far more than that, so a user could not otherwise know that cake_lpr will refuse a CNF
//! which we have verified.

use crate::base::Error;
use crate::proof::Place;

#[derive(Default)]
pub(super) struct Tidiness {
    first_fault: Option<Error>,
    /// The line on which the last comment, header or clause has ended.
    last_line: u64,
    ends_in_line_feed: bool,
}

fn is_usual_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// Whether we may take the byte for a blank or a part of one, whereas cake_lpr does not.
fn is_unusual_blank(byte: u8) -> bool {
    matches!(byte, 0x0b | 0x0c | 0x1a | 0x80..)
}

impl Tidiness {
    #[cold]
    pub fn note(&mut self, cause: &str, place: Place) {
        self.first_fault.get_or_insert_with(|| Error::malformed(cause).at(place));
    }

    /// Takes the bytes of one comment, header or clause, and the lines on which it begins and ends.
    #[inline]
    pub fn take_item(&mut self, bytes: &[u8], first_line: u64, last_line: u64) {
        let expected_line = std::mem::replace(&mut self.last_line, last_line) + 1;
        let begins_with = |words: &[&[u8]]| {
            bytes.split(is_usual_blank).filter(|it| !it.is_empty()).zip(words).all(|(found, word)| found == *word)
        };
        let cause = match bytes[0] {
            _ if first_line > expected_line => "the line is blank",
            _ if first_line < expected_line => "more follows on the line of a clause or of the header",
            _ if last_line > first_line => "a clause or the header goes on in the next line",
            b'%' => "the formula ends in a `%` line",
            b'c' if !begins_with(&[b"c"]) => "no blank follows the `c` of a comment",
            b'p' if !begins_with(&[b"p", b"cnf"]) => "no blanks separate the words of the header",
            _ => return,
        };
        self.note(cause, Place::Line(first_line.min(expected_line)));
    }

    /// Takes all bytes that the parser has moved past in one window, which begin on `first_line`.
    pub fn take_bytes(&mut self, bytes: &[u8], first_line: u64) {
        self.ends_in_line_feed = bytes.last().map_or(self.ends_in_line_feed, |&last| last == b'\n');
        let has_unusual_blank = |text: &[u8]| text.iter().fold(false, |any, &byte| any | is_unusual_blank(byte));
        if self.first_fault.is_some() || !has_unusual_blank(bytes) {
            return;
        }
        let mut lines = (first_line..).zip(bytes.split(|&byte| byte == b'\n'));
        let is_comment = |line: &[u8]| line.iter().find(|byte| !is_usual_blank(byte)) == Some(&b'c');
        if let Some((number, _)) = lines.find(|(_, line)| !is_comment(line) && has_unusual_blank(line)) {
            self.note("the line has a byte order mark, or a blank that is no space or tab", Place::Line(number));
        }
    }

    /// Returns the first fault of a file that ends on this line.
    pub fn finish(mut self, line: u64) -> Option<Error> {
        if line > self.last_line + u64::from(self.ends_in_line_feed) {
            self.note("the line is blank", Place::Line(self.last_line + 1));
        }
        self.first_fault
    }
}
