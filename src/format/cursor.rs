//! Numbers and letters, read from a window of text or binary input.
//!
//! The fast paths read eight bytes at once. They give up on anything unusual, and the plain path then reads
//! that number. So what is accepted, and each message, comes from the plain path alone.

use crate::base::{Buf, Error};
use crate::proof::{Batch, ClauseId};

/// Why a step could not be parsed.
pub(super) enum Stop {
    /// The window ends inside it.
    Short,
    Bad(Error),
}

pub(super) type Parsed<T> = Result<T, Stop>;

#[cold]
pub(super) fn bad<T>(cause: impl Into<String>) -> Parsed<T> {
    Err(Stop::Bad(Error::malformed(cause)))
}

/// A kind of number that comes in zero-terminated lists.
pub(super) trait Number: Copy + Default {
    const NAME: &str;
    const LIMIT: u64;
    /// The most numbers in one list, and how a message says that.
    const LONGEST_LIST: (usize, &str);
    fn new(value: i64) -> Self;
}

impl Number for i32 {
    const NAME: &str = "a literal";
    const LIMIT: u64 = i32::MAX as u64;
    const LONGEST_LIST: (usize, &str) = (Batch::MAX_LITS, "a clause is past the limit of 2^25-1 literals");

    fn new(value: i64) -> Self {
        value as i32
    }
}

impl Number for i64 {
    const NAME: &str = "a clause id";
    const LIMIT: u64 = ClauseId::MAX.0;
    const LONGEST_LIST: (usize, &str) = (Batch::MAX_STEP, "a step is past the limit of 2^30 numbers");

    fn new(value: i64) -> Self {
        value
    }
}

#[cold]
fn too_large<T>(name: &str, limit: u64) -> Parsed<T> {
    Err(Stop::Bad(Error::limit(format!("{name} is past the limit of {limit}"))))
}

const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

/// Where a text format allows a comment, which runs from a `c` to the line feed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    BetweenSteps,
    BetweenNumbers,
    /// Even inside a number. Kissat writes its proof in blocks, and on standard output its `c` lines
    /// fall wherever a block has ended.
    Anywhere,
}

/// What a parser has met in the steps so far. A step that is left for the next window must not change it, except in a
/// way that reading the step again repeats.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// Whether there was the solver's line `s SATISFIABLE`.
    pub says_satisfiable: bool,
    /// Whether a binary step began with one of the bytes that dsr-trim has in place of `a` and `d`.
    pub has_sr_letters: bool,
    /// In a log: whether a query has begun and has no answer yet.
    pub is_in_query: bool,
    /// In a log: the line on which the last step ended.
    pub line_of_last_step: u64,
}

pub(super) struct Cursor<'a, const TEXT: bool> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub line: u64,
    /// Whether nothing that belongs to these steps follows the window.
    pub last: bool,
    pub comments: Comments,
    pub context: Context,
}

impl<'a, const TEXT: bool> Cursor<'a, TEXT> {
    /// The next byte that is not blank.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.bytes.get(self.at)? {
                byte if !TEXT || (byte > b' ' && byte.is_ascii()) => return Some(byte),
                b'\n' => self.line += 1,
                // 0x1a is the end-of-file mark of DOS.
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c | 0x1a => {}
                // A byte order mark, wherever `cat` has put it, and a space that does not break.
                0xef if self.bytes[self.at..].starts_with(b"\xef\xbb\xbf") => self.at += 2,
                0xc2 if self.bytes[self.at..].starts_with(b"\xc2\xa0") => self.at += 1,
                // Either of those, cut by the end of the window.
                0xef | 0xc2 if !self.last && self.bytes.len() - self.at < 3 => return None,
                byte => return Some(byte),
            }
            self.at += 1;
        }
    }

    /// Takes `letter` if it comes next.
    #[inline]
    pub fn accept(&mut self, letter: u8) -> Parsed<bool> {
        match self.peek() {
            None if !self.last => Err(Stop::Short),
            next => {
                self.at += usize::from(next == Some(letter));
                Ok(next == Some(letter))
            }
        }
    }

    /// In text: whether anything but blanks follows on this line.
    pub fn line_goes_on(&mut self) -> Parsed<bool> {
        let line = self.line;
        match self.peek() {
            None if !self.last && self.line == line => Err(Stop::Short),
            next => Ok(next.is_some() && self.line == line),
        }
    }

    /// The rest of a text line, or of a binary segment. Only a line feed ends a line.
    pub fn rest(&mut self) -> Parsed<&'a [u8]> {
        let rest = &self.bytes[self.at..];
        let len = match memchr::memchr(if TEXT { b'\n' } else { 0 }, rest) {
            Some(len) => len,
            None if TEXT && self.last => rest.len(),
            None => return Err(Stop::Short),
        };
        self.at += len + usize::from(!TEXT);
        Ok(&rest[..len])
    }

    #[cold]
    pub fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        let rest = &self.bytes[self.at..];
        if !TEXT {
            return bad(format!("expected {expected}, found the byte 0x{:02x}", rest[0]));
        }
        let word = rest.split(u8::is_ascii_whitespace).next().unwrap_or(rest);
        if word.len() == rest.len() && word.len() < 24 && !self.last {
            return Err(Stop::Short);
        }
        bad(format!("expected {expected}, found `{}`", word[..word.len().min(24)].escape_ascii()))
    }

    /// A number in text of at most `limit`, and whether it has a minus sign. `name` is for messages.
    fn decimal(&mut self, name: &str, limit: u64) -> Parsed<(bool, u64)> {
        let mut first = self.peek().ok_or(Stop::Short)?;
        while first == b'c' && self.comments != Comments::BetweenSteps {
            self.rest()?;
            first = self.peek().ok_or(Stop::Short)?;
        }
        let mut end = self.at + usize::from(first == b'-' || first == b'+');
        let (mut value, mut has_digits, mut lines_passed) = (Some(0u64), false, 0);
        loop {
            match self.bytes.get(end) {
                Some(digit @ b'0'..=b'9') => {
                    value = value.and_then(|value| value.checked_mul(10)?.checked_add(u64::from(digit - b'0')));
                    has_digits = true;
                    end += 1;
                }
                Some(b'c') if self.comments == Comments::Anywhere => {
                    end += memchr::memchr(b'\n', &self.bytes[end..]).ok_or(Stop::Short)? + 1;
                    lines_passed += 1;
                }
                _ => break,
            }
        }
        match self.bytes.get(end) {
            // The number is too large, however it goes on.
            None if value.is_none() => {}
            None if !self.last || !has_digits => return Err(Stop::Short),
            Some(after) if !has_digits || after.is_ascii_graphic() => return self.unexpected(name),
            _ if first == b'-' && value == Some(0) => return self.unexpected(name),
            _ => (self.at, self.line) = (end, self.line + lines_passed),
        }
        value.filter(|&value| value <= limit).map_or_else(|| too_large(name, limit), |value| Ok((first == b'-', value)))
    }

    #[inline]
    fn varint(&mut self, name: &str, limit: u64) -> Parsed<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.bytes.get(self.at).ok_or(Stop::Short)?;
            self.at += 1;
            value |= u64::from(byte & 0x7f) << shift;
            match byte {
                // A zero byte must end a segment, or reading backward would differ.
                0 if shift > 0 => return bad(format!("{name} ends in a zero byte")),
                2.. if shift == 63 => break,
                ..0x80 => return Ok(value),
                _ => {}
            }
        }
        too_large(name, limit)
    }

    /// A number that the binary form writes without a sign.
    #[inline]
    pub fn unsigned(&mut self, name: &str, limit: u64) -> Parsed<u64> {
        match if TEXT { self.decimal(name, limit)? } else { (false, self.varint(name, limit)?) } {
            (true, value) => bad(format!("expected {name}, found -{value}")),
            (_, value) if value > limit => too_large(name, limit),
            (_, value) => Ok(value),
        }
    }

    pub fn signed<N: Number>(&mut self) -> Parsed<i64> {
        let (negative, value) = if TEXT {
            self.decimal(N::NAME, N::LIMIT)?
        } else {
            let code = self.varint(N::NAME, N::LIMIT)?;
            (code & 1 == 1, code >> 1)
        };
        match value {
            0 if negative => bad(format!("expected {}, found -0", N::NAME)),
            _ if value > N::LIMIT => too_large(N::NAME, N::LIMIT),
            _ => Ok(if negative { -(value as i64) } else { value as i64 }),
        }
    }

    /// Refuses the list that comes next if it is too long, before any of it is stored. `next` reads
    /// one of its numbers, and returns false for the 0. Only a giant window can hold such a list.
    #[inline]
    pub fn expect_short_list<N: Number>(&mut self, next: fn(&mut Self) -> Parsed<bool>) -> Parsed<()> {
        if self.bytes.len() - self.at <= Batch::MAX_LITS { Ok(()) } else { self.count_list(N::LONGEST_LIST, next) }
    }

    #[cold]
    fn count_list(&mut self, (most, cause): (usize, &str), next: fn(&mut Self) -> Parsed<bool>) -> Parsed<()> {
        let start = (self.at, self.line);
        let mut count = 0;
        while count <= most && next(self)? {
            count += 1;
        }
        (self.at, self.line) = start;
        if count > most { Err(Stop::Bad(Error::limit(cause))) } else { Ok(()) }
    }

    /// Appends the numbers up to the next 0, and passes that.
    #[inline]
    pub fn list<N: Number>(&mut self, into: &mut Buf<N>) -> Parsed<()> {
        self.expect_short_list::<N>(|cursor| Ok(cursor.signed::<N>()? != 0))?;
        loop {
            if self.short_numbers(into) {
                return Ok(());
            }
            match self.signed::<N>()? {
                0 => return Ok(()),
                value => into.push(N::new(value)),
            }
        }
    }

    /// The fast path of `list`: it reads tidy numbers of up to seven digits or four bytes as whole
    /// words, with no branch on their length. Returns whether it passed the 0.
    #[inline]
    fn short_numbers<N: Number>(&mut self, into: &mut Buf<N>) -> bool {
        let mut at = self.at;
        if TEXT && self.bytes.get(at) == Some(&b' ') {
            at += 1;
        }
        let ended = loop {
            let Some(&word) = self.bytes.get(at..).and_then(<[u8]>::first_chunk) else { break false };
            let word = u64::from_le_bytes(word);
            if TEXT && matches!(&word.to_le_bytes()[..2], b"0\n" | b"0 ") || !TEXT && word & 0xff == 0 {
                at += 1;
                break true;
            }
            let Some((value, len)) = (if TEXT { short_decimal(word) } else { short_varint(word) }) else { break false };
            into.push(N::new(value));
            at += len;
        };
        self.at = at;
        ended
    }
}

/// A nonzero number and its space at the start of `word`, and their length.
#[inline]
fn short_decimal(word: u64) -> Option<(i64, usize)> {
    // Digits and `-` have bit 5 set, and bit 4 or bit 3. `end` is the bit position of the first other byte.
    let end = (!(word << 2 & word << 3 | word << 2 & word << 4) & HIGH_BITS).trailing_zeros() & 0x38;
    let negative = u64::from(word as u8 == b'-');
    // The sign becomes a leading zero, and the digits move to the top.
    let digits = (word ^ 0x3030_3030_3030_3030 ^ (negative * 0x1d)) << 8 << (56 - end);
    // Adding 0x76 to a byte sets its high bit if it is above 9.
    let tidy = (word >> end) as u8 == b' ' && (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & HIGH_BITS == 0;
    // Each multiplication joins neighbouring groups of digits (Lemire, Software: Practice and Experience 51, 2021).
    let pairs = digits.wrapping_mul(1 + (10 << 8)) >> 8 & 0x00ff_00ff_00ff_00ff;
    let quads = pairs.wrapping_mul(1 + (100 << 16)) >> 16 & 0x0000_ffff_0000_ffff;
    let value = quads.wrapping_mul(1 + (10_000 << 32)) >> 32;
    (tidy && value != 0)
        .then(|| ((value ^ negative.wrapping_neg()).wrapping_add(negative) as i64, end as usize / 8 + 1))
}

/// A nonzero signed number of up to four bytes at the start of `word`, and its length.
#[inline]
fn short_varint(word: u64) -> Option<(i64, usize)> {
    // A byte without its high bit ends the number. The bytes up to the first such are kept, and their low seven
    // bits are pushed together.
    let ends = !word as u32 & HIGH_BITS as u32;
    let bytes = word as u32 & (ends ^ ends.wrapping_sub(1));
    let pairs = bytes & 0x007f_007f | bytes >> 1 & 0x3f80_3f80;
    let code = pairs & 0x3fff | pairs >> 2 & 0x0fff_c000;
    let (value, sign) = (i64::from(code >> 1), -i64::from(code & 1));
    let last = ends.trailing_zeros() & !7;
    (ends != 0 && value != 0 && bytes >> last != 0).then(|| ((value ^ sign) - sign, last as usize / 8 + 1))
}
