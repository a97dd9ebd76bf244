//! Reading a list in chunks of 32 bytes.
//!
//! Each chunk begins where a number begins. Its bytes are first classified, which gives *masks*: 32-bit words in which
//! bit `i` stands for byte `i`. Arithmetic on the masks finds where the numbers end, and where the first number that is
//! not usual lies. Only then are the values computed, several at a time and without a branch on their lengths. The idea
//! is that of Plaisance, Kurz and Lemire, *Vectorized VByte Decoding* (2015).

use super::instructions::{bytes_within, read_decimals, read_varints};
use crate::base::Buf;

/// A chunk, and the eight bytes after it. Loads may reach into those bytes, but no result depends on them.
type Chunk = [u8; 40];

/// Returns the mask of the last bytes of the usual numbers at the start of `chunk`. In text, the last byte of a number
/// is its space. Also returns whether a number that is not usual follows. If none follows, the mask is not empty.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn usual_numbers<const TEXT: bool>(chunk: &Chunk) -> (u32, bool) {
    let within = |low, high| bytes_within(chunk.first_chunk().expect("a chunk is longer"), low, high);
    let ends = if TEXT { within(b' ', b' ') } else { within(0, 0x7f) };
    let starts = ends << 1 | 1;
    // The bytes at which a run of two or of four bytes begins, none of which ends a number.
    let runs_of_two = !ends & !ends >> 1;
    let runs_of_four = runs_of_two & runs_of_two >> 2;
    let unusual = if TEXT {
        let (zeros, other_digits, signs) = (within(b'0', b'0'), within(b'1', b'9'), within(b'-', b'-'));
        let runs_of_nine = runs_of_four & runs_of_four >> 4 & !ends >> 8;
        let first_digits = starts & !signs | signs << 1;
        !(zeros | other_digits | signs | ends) | signs & !starts | first_digits & !other_digits | runs_of_nine
    } else {
        // A zero byte ends the list, or is a fault. The byte 1 on its own would be the number -0.
        within(0, 0) | within(1, 1) & starts | runs_of_four
    };
    let before_unusual = unusual.wrapping_sub(1) & !unusual;
    (ends & before_unusual, unusual != 0)
}

/// Calls `take` with each chunk of the list, and the mask of the last bytes of its usual numbers. Returns how many
/// bytes those numbers take in all.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn each_chunk<const TEXT: bool>(bytes: &[u8], mut take: impl FnMut(&Chunk, u32)) -> usize {
    let mut rest = bytes;
    while let Some(chunk) = rest.first_chunk() {
        let (ends, is_last) = usual_numbers::<TEXT>(chunk);
        take(chunk, ends);
        rest = &rest[(u32::BITS - ends.leading_zeros()) as usize..];
        if is_last {
            break;
        }
    }
    bytes.len() - rest.len()
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn skip<const TEXT: bool>(bytes: &[u8]) -> usize {
    each_chunk::<TEXT>(bytes, |_, _| {})
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn read<const TEXT: bool, N: Copy + From<i32>>(bytes: &[u8], into: &mut Buf<N>) -> usize {
    each_chunk::<TEXT>(
        bytes,
        |chunk, ends| {
            if TEXT { push_decimals(chunk, ends, into) } else { push_varints(chunk, ends, into) }
        },
    )
}

/// The chunk is taken in parts of eight bytes, and all numbers that begin in one part are converted at once.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn push_varints<N: Copy + From<i32>>(chunk: &Chunk, ends: u32, into: &mut Buf<N>) {
    let (starts, count) = ((ends << 1 | 1).to_le_bytes(), into.len() + ends.count_ones() as usize);
    let numbers_of = |part: usize| {
        let bytes = chunk[8 * part..].first_chunk().expect("a chunk has bytes to spare");
        (read_varints(bytes, starts[part]).map(N::from), starts[part].count_ones() as usize)
    };
    into.extend_by_prefixes::<8, 2>(numbers_of);
    // Most clauses end in the first half of their chunk.
    if ends >> 16 != 0 {
        into.extend_by_prefixes::<8, 2>(|part| numbers_of(2 + part));
    }
    // The last start may be that of a number which is not usual, or which ends in the next chunk.
    into.truncate(count);
}

/// Converts four numbers at once. The characters of each are first moved to the top of a 64-bit word.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn push_decimals<N: Copy + From<i32>>(chunk: &Chunk, mut ends: u32, into: &mut Buf<N>) {
    let mut start = 0u32;
    while ends != 0 {
        let (count, mut words) = (ends.count_ones().min(4) as usize, [0; 4]);
        for word in &mut words {
            // Once no end is left, the word is arbitrary, and its value is dropped.
            let end = ends.trailing_zeros();
            let characters = chunk[start as usize % 32..].first_chunk().expect("a chunk has bytes to spare");
            *word = u64::from_le_bytes(*characters).wrapping_shl(start.wrapping_sub(end).wrapping_mul(8));
            (start, ends) = (end + 1, ends & ends.wrapping_sub(1));
        }
        into.extend_by_prefixes::<4, 1>(|_| (read_decimals(words).map(N::from), count));
    }
}
