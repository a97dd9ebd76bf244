//! Numbers and letters, read from a window of text or binary input.
//!
//! A list has two fast paths: vector instructions (`vectors/`), and then scalar code that reads eight bytes at once.
//! Both give up on any unusual number, which the plain path then reads byte by byte. So the plain path alone decides
//! which input is accepted, and produces all error messages.
//!
//! In binary input, a *segment* is a run of bytes that ends in a zero byte, such as a list of literals or a comment.

use super::vectors;
use crate::base::{Buf, Error};
use crate::proof::{Batch, ClauseId};

/// Why a step could not be parsed.
pub(super) enum Stop {
    /// The window ends inside the step.
    Short,
    Bad(Error),
}

pub(super) type Parsed<T> = Result<T, Stop>;

#[cold]
pub(super) fn bad<T>(cause: impl Into<String>) -> Parsed<T> {
    Err(Stop::Bad(Error::malformed(cause)))
}

/// A kind of number that comes in zero-terminated lists.
pub(super) trait Number: Copy + Default + From<i32> + Into<i64> {
    const NAME: &str;
    const LIMIT: u64;
    /// The largest allowed length of a list, and the error message for a longer list.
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
    /// A comment may even interrupt a number. Kissat writes its proof in blocks, so if the proof goes to standard
    /// output, Kissat's `c` lines appear wherever a block happens to end.
    Anywhere,
}

/// The state that a parser carries from one step to the next, and from one window to the next.
///
/// A step that does not fit into its window is parsed again in the next window, and the context is not rolled back. So
/// before a step is complete, a parser may only make changes that the second attempt would make too.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// Whether the solver's line `s SATISFIABLE` has been seen.
    pub says_satisfiable: bool,
    /// Whether a binary step began with one of the bytes that dsr-trim has in place of `a` and `d`.
    pub has_sr_letters: bool,
    /// In a log: whether a query has begun and has no answer yet.
    pub is_in_query: bool,
    /// In a log: the line on which the last step ended.
    pub line_of_last_step: u64,
    /// Whether the hints of FRAT and LRAT lemmas are to be left undecoded, see `skimming.rs`.
    pub skips_hints: bool,
}

pub(super) struct Cursor<'a, const TEXT: bool> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub line: u64,
    /// Whether the window ends where a step must end, as at the end of the file. If not, more bytes may follow.
    pub last: bool,
    pub comments: Comments,
    pub context: Context,
}

impl<'a, const TEXT: bool> Cursor<'a, TEXT> {
    /// Skips blanks in text, and returns the next byte without consuming it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.bytes.get(self.at)? {
                byte if !TEXT || (byte > b' ' && byte.is_ascii()) => return Some(byte),
                b'\n' => self.line += 1,
                // 0x1a is the end-of-file mark of DOS.
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c | 0x1a => {}
                // A byte order mark, which `cat` can leave in the middle of a file, and a no-break space.
                0xef if self.bytes[self.at..].starts_with(b"\xef\xbb\xbf") => self.at += 2,
                0xc2 if self.bytes[self.at..].starts_with(b"\xc2\xa0") => self.at += 1,
                // The end of the window may have split one of these two characters.
                0xef | 0xc2 if !self.last && self.bytes.len() - self.at < 3 => return None,
                byte => return Some(byte),
            }
            self.at += 1;
        }
    }

    /// Consumes `letter` if it comes next, and returns whether it did.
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

    /// Consumes and returns the rest of a text line or of a binary segment. Only a line feed ends a line. The line feed
    /// is left for [`Self::peek`] to count, whereas the zero byte of a segment is consumed.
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

    /// Reads a decimal number. Returns whether it has a minus sign, and its absolute value, which must be at most
    /// `limit`. `name` is what error messages call the number.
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
            // The number has overflowed already, so there is no need to wait for its remaining digits.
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
                // The backward reader takes every zero byte for the end of a segment, so a number must not contain one.
                0 if shift > 0 => return bad(format!("{name} ends in a zero byte")),
                2.. if shift == 63 => break,
                ..0x80 => return Ok(value),
                _ => {}
            }
        }
        too_large(name, limit)
    }

    /// Reads a number that the binary encoding writes without a sign bit.
    #[inline]
    pub fn unsigned(&mut self, name: &str, limit: u64) -> Parsed<u64> {
        let word = self.bytes.get(self.at..).and_then(<[u8]>::first_chunk).filter(|_| !TEXT);
        if let Some((code, len)) = word.and_then(|&word| short_code(u64::from_le_bytes(word)))
            && u64::from(code) <= limit
        {
            self.at += len;
            return Ok(code.into());
        }
        self.unsigned_by_plain_path(name, limit)
    }

    #[inline(never)]
    fn unsigned_by_plain_path(&mut self, name: &str, limit: u64) -> Parsed<u64> {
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

    /// Refuses the next list if it is too long, before any of its numbers is stored. `next` reads one number of the
    /// list, and returns false for the closing 0. Each number takes at least one byte, so the list has to be counted
    /// only in a very large window.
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

    /// Appends the numbers up to the next 0 to `into`, and consumes the 0.
    #[inline(always)]
    pub fn list<N: Number>(&mut self, into: &mut Buf<N>) -> Parsed<()> {
        self.begin_list::<N>()?;
        let (known, rest) = (into.len(), &self.bytes[self.at..]);
        let len = vectors::read::<TEXT, N>(rest, into);
        debug_assert!(self.plain_path_reads(len, &into[known..]) && vectors::skip::<TEXT>(rest) == len);
        self.at += len;
        self.rest_of_list(into)
    }

    /// Like [`Self::list`], for the hints of a lemma. If the context says to skip hints, the list is checked all the
    /// same, but only its offset in the window is appended. For an empty list, nothing is appended.
    #[inline]
    pub fn hints(&mut self, into: &mut Buf<i64>) -> Parsed<()> {
        if !self.context.skips_hints {
            return self.list(into);
        }
        self.begin_list::<i64>()?;
        let (known, offset, len) = (into.len(), self.at, vectors::skip::<TEXT>(&self.bytes[self.at..]));
        self.at += len;
        self.rest_of_list(into)?;
        if len > 0 || into.len() > known {
            into.truncate(known);
            into.push(offset as i64);
        }
        Ok(())
    }

    #[inline]
    fn begin_list<N: Number>(&mut self) -> Parsed<()> {
        self.skip_one_space();
        self.expect_short_list::<N>(|cursor| Ok(cursor.signed::<N>()? != 0))
    }

    /// Whether the plain path reads the next `len` bytes as just these numbers, none of which is 0.
    fn plain_path_reads<N: Number>(&self, len: usize, numbers: &[N]) -> bool {
        let mut plain = Self { bytes: &self.bytes[self.at..][..len], at: 0, last: true, ..*self };
        let mut comes_next = |number: i64| number != 0 && plain.signed::<N>().is_ok_and(|read| read == number);
        numbers.iter().all(|&number| comes_next(number.into())) && plain.peek().is_none() && plain.line == self.line
    }

    /// Reads the remaining numbers of a list without vector instructions. Mostly only the closing 0 is left.
    #[inline]
    fn rest_of_list<N: Number>(&mut self, into: &mut Buf<N>) -> Parsed<()> {
        if self.accept_closing_zero() { Ok(()) } else { self.scalar_list(into) }
    }

    /// Consumes the 0 that ends a list if that 0 is written in the usual way, and returns whether it did.
    #[inline]
    fn accept_closing_zero(&mut self) -> bool {
        let is_next = if TEXT {
            matches!(self.bytes.get(self.at..self.at + 2), Some(b"0\n" | b"0 "))
        } else {
            self.bytes.get(self.at) == Some(&0)
        };
        self.at += usize::from(is_next);
        is_next
    }

    /// Reads each number by the scalar fast path, which takes it from one 64-bit word with no branch on its length. A
    /// number that [`short_decimal`] or [`short_varint`] cannot read goes to the plain path.
    #[inline(never)]
    fn scalar_list<N: Number>(&mut self, into: &mut Buf<N>) -> Parsed<()> {
        loop {
            let word = self.bytes.get(self.at..).and_then(<[u8]>::first_chunk).map(|&word| u64::from_le_bytes(word));
            if let Some((value, len)) = word.and_then(if TEXT { short_decimal } else { short_varint }) {
                into.push(N::new(value));
                self.at += len;
            } else if self.accept_closing_zero() {
                return Ok(());
            } else {
                match self.signed::<N>()? {
                    0 => return Ok(()),
                    value => into.push(N::new(value)),
                }
                self.skip_one_space();
            }
        }
    }

    #[inline]
    fn skip_one_space(&mut self) {
        self.at += usize::from(TEXT && self.bytes.get(self.at) == Some(&b' '));
    }
}

/// Reads a nonzero decimal number of up to seven characters, followed by a space, from the start of `word`. Returns the
/// number, and its length in bytes including the space.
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

/// Reads a nonzero binary number of up to four bytes from the start of `word`, without treating its lowest bit as a
/// sign. Returns the number and its length in bytes.
#[inline]
fn short_code(word: u64) -> Option<(u32, usize)> {
    // The first byte whose high bit is clear ends the number. The later bytes are masked off, and the low seven bits of
    // the remaining bytes are joined.
    let ends = !word as u32 & HIGH_BITS as u32;
    let bytes = word as u32 & (ends ^ ends.wrapping_sub(1));
    let pairs = bytes & 0x007f_007f | bytes >> 1 & 0x3f80_3f80;
    let last = ends.trailing_zeros() & !7;
    (ends != 0 && bytes >> last != 0).then(|| (pairs & 0x3fff | pairs >> 2 & 0x0fff_c000, last as usize / 8 + 1))
}

/// Like [`short_code`], for a signed number.
#[inline]
fn short_varint(word: u64) -> Option<(i64, usize)> {
    let (code, len) = short_code(word)?;
    let (value, sign) = (i64::from(code >> 1), -i64::from(code & 1));
    (value != 0).then_some(((value ^ sign) - sign, len))
}
