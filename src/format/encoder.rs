//! Numbers and letters, written as text or binary.

use bytemuck::Pod;

use super::vectors;
use crate::io::Bytes;
use crate::options::Encoding;

/// The most bytes of the buffer that writing one number may overwrite.
const WIDEST: usize = 24;

#[inline]
fn code(value: i64) -> u64 {
    value.unsigned_abs() << 1 | u64::from(value < 0)
}

/// The bytes of a binary number below 2^28, and how many of them count.
#[inline]
fn short_varint(value: u32) -> (u32, usize) {
    let pairs = value & 0x3fff | (value & 0x0fff_c000) << 2;
    let bytes = pairs & 0x007f_007f | (pairs & 0x3f80_3f80) << 1;
    let last = (bytes | 1).ilog2() & !7;
    (bytes | 0x8080_8080 & ((1 << last) - 1), last as usize / 8 + 1)
}

#[inline]
fn varint(room: &mut [u8], mut value: u64) -> usize {
    if value < 1 << 28 {
        let (bytes, len) = short_varint(value as u32);
        room[..4].copy_from_slice(&bytes.to_le_bytes());
        return len;
    }
    let mut len = 0;
    while value >= 0x80 {
        room[len] = value as u8 | 0x80;
        value >>= 7;
        len += 1;
    }
    room[len] = value as u8;
    len + 1
}

#[inline]
fn decimal(room: &mut [u8], value: impl itoa::Integer) -> usize {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value).as_bytes();
    room[..digits.len()].copy_from_slice(digits);
    room[digits.len()] = b' ';
    digits.len() + 1
}

/// A signed number of up to 13 digits, encoded once so that it can be copied to the output many times. The last byte of
/// the array holds the length of the encoding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Token([u8; 16]);

impl Token {
    #[inline(always)]
    pub fn new(encoding: Encoding, value: i64) -> Self {
        // A token that is put together in memory cannot be read at once, so the usual token is made in a register.
        if encoding == Encoding::Binary && code(value) < 1 << 28 {
            let (bytes, len) = short_varint(code(value) as u32);
            return Self((u128::from(bytes) | (len as u128) << 120).to_le_bytes());
        }
        Self::of_any_number(encoding, value)
    }

    fn of_any_number(encoding: Encoding, value: i64) -> Self {
        let mut token = [0; 16];
        token[15] = match encoding {
            Encoding::Text => decimal(&mut token[..15], value),
            Encoding::Binary => varint(&mut token[..15], code(value)),
        } as u8;
        Self(token)
    }
}

/// Appends the parts of a step to a buffer. In text, each letter and number is followed by a space, except for the
/// closing 0 that [`Self::end`] writes, which is followed by a line feed.
pub(super) struct Encoder<'a> {
    pub bytes: &'a mut Bytes,
    pub text: bool,
}

impl<'a> Encoder<'a> {
    #[inline]
    pub fn new(bytes: &'a mut Bytes, encoding: Encoding) -> Self {
        Self { bytes, text: encoding == Encoding::Text }
    }

    #[inline(always)]
    pub fn letter(&mut self, letter: u8) {
        self.bytes.room(2)[..2].copy_from_slice(&[letter, b' ']);
        self.bytes.keep(1 + usize::from(self.text));
    }

    #[inline]
    pub fn zero(&mut self) {
        self.letter(if self.text { b'0' } else { 0 });
    }

    #[inline]
    pub fn unsigned(&mut self, value: u64) {
        let room = self.bytes.room(WIDEST);
        let len = if self.text { decimal(room, value) } else { varint(room, value) };
        self.bytes.keep(len);
    }

    #[inline]
    pub fn signed<N: Pod + Into<i64>>(&mut self, values: &[N]) {
        if values.is_empty() {
            return;
        }
        let start = self.bytes.len();
        let count = if self.text {
            vectors::write::<true, N>(values, self.bytes)
        } else {
            vectors::write::<false, N>(values, self.bytes)
        };
        let (written, rest) = values.split_at(count);
        debug_assert!(self.scalar_code_writes(written, &self.bytes[start..]));
        if !rest.is_empty() {
            self.signed_by_scalar_code(rest);
        }
    }

    /// Whether the scalar code writes just these bytes for these values.
    fn scalar_code_writes<N: Pod + Into<i64>>(&self, values: &[N], bytes: &[u8]) -> bool {
        let rest = values.iter().try_fold(bytes, |rest, &value| {
            let (value, mut room) = (value.into(), [0; WIDEST]);
            let len = if self.text { decimal(&mut room, value) } else { varint(&mut room, code(value)) };
            rest.strip_prefix(&room[..len])
        });
        rest.is_some_and(<[u8]>::is_empty)
    }

    #[inline(never)]
    fn signed_by_scalar_code<N: Pod + Into<i64>>(&mut self, values: &[N]) {
        for chunk in values.chunks(1024) {
            let (room, values) = (self.bytes.room(chunk.len() * WIDEST), chunk.iter().map(|&value| value.into()));
            let len = if self.text {
                values.fold(0, |len, value| len + decimal(&mut room[len..], value))
            } else {
                values.fold(0, |len, value| len + varint(&mut room[len..], code(value)))
            };
            self.bytes.keep(len);
        }
    }

    #[inline]
    pub fn lettered<N: Pod + Into<i64>>(&mut self, letter: u8, values: &[N]) {
        self.letter(letter);
        self.signed(values);
    }

    #[inline(always)]
    pub fn token(&mut self, Token(token): Token) {
        self.bytes.room(token.len())[..token.len()].copy_from_slice(&token);
        self.bytes.keep(token[15].into());
    }

    /// Writes `table[index]` for each index.
    #[inline]
    pub fn tokens(&mut self, table: &[Token], indices: &[u32]) {
        const MOST_BYTES: usize = 1024;
        for chunk in indices.chunks(MOST_BYTES / size_of::<Token>()) {
            let room = &mut self.bytes.room(MOST_BYTES + size_of::<Token>())[..MOST_BYTES + size_of::<Token>()];
            let len = chunk.iter().fold(0, |len, &index| {
                let token = &table[index as usize].0;
                // `len` is below the modulus. Taking the remainder only shows the compiler that the token fits.
                room[len % MOST_BYTES..][..16].copy_from_slice(token);
                len + usize::from(token[15])
            });
            self.bytes.keep(len);
        }
    }

    /// Writes the closing 0 of a step.
    #[inline(always)]
    pub fn end(&mut self) {
        if self.text { self.bytes.put(b"0\n") } else { self.bytes.put(b"\0") }
    }

    /// Writes `c`, the text and then `end`. Line breaks and zero bytes in the text become spaces, since they would end
    /// the comment early.
    pub fn comment(&mut self, text: &[u8], end: &[u8]) {
        self.letter(b'c');
        for &byte in text {
            self.bytes.put(&[if matches!(byte, 0 | b'\n' | b'\r') { b' ' } else { byte }]);
        }
        self.bytes.put(end);
    }
}
