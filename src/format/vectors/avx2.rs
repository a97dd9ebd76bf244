//! The vector operations for x86-64. `neon.rs` has the same functions.

use std::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::shuffles::{BYTES_TO_LANES, lanes_to_bytes};

/// The mask of the bytes that are at least `low` and at most `high`, which must be below 128.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn bytes_within(bytes: &[u8; 32], low: u8, high: u8) -> u32 {
    let (bytes, all) = (cast(*bytes), |byte: u8| _mm256_set1_epi8(byte as i8));
    let clamped = if low == high { all(low) } else { _mm256_min_epu8(_mm256_max_epu8(bytes, all(low)), all(high)) };
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, clamped)) as u32
}

/// The binary numbers that begin at the first eight bytes which `starts` has a bit for. Further lanes are arbitrary.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_varints(bytes: &[u8; 16], starts: u8) -> [i32; 8] {
    let one = _mm256_set1_epi32(1);
    let lanes = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(*bytes)), cast(BYTES_TO_LANES[starts as usize]));
    // The first byte whose high bit is clear ends the number. Subtracting 1 sets all bits below that high bit.
    let ends = _mm256_andnot_si256(lanes, _mm256_set1_epi8(i8::MIN));
    let groups = _mm256_and_si256(_mm256_and_si256(lanes, _mm256_sub_epi32(ends, one)), _mm256_set1_epi8(0x7f));
    let pairs = _mm256_maddubs_epi16(_mm256_set1_epi16(i16::from_le_bytes([1, 128])), groups);
    let codes = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 30 | 1));
    // The lowest bit of a code is the sign.
    cast(_mm256_sign_epi32(_mm256_srli_epi32::<1>(codes), _mm256_or_si256(_mm256_slli_epi32::<31>(codes), one)))
}

/// The values of four decimal numbers. Each word has the characters of its number at the top, and zero bytes below.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn read_decimals(words: [u64; 4]) -> [i32; 4] {
    let characters = _mm256_set_epi64x(words[3] as i64, words[2] as i64, words[1] as i64, words[0] as i64);
    // The subtraction saturates, which turns a minus sign into a leading zero.
    let digits = _mm256_subs_epu8(characters, _mm256_set1_epi8(b'0' as i8));
    let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    let quads = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100));
    let values = _mm256_add_epi64(_mm256_mul_epu32(quads, _mm256_set1_epi64x(10_000)), _mm256_srli_epi64::<32>(quads));
    let (signs, zero) = (_mm256_cmpeq_epi8(characters, _mm256_set1_epi8(b'-' as i8)), _mm256_setzero_si256());
    let signed = _mm256_blendv_epi8(_mm256_sub_epi64(zero, values), values, _mm256_cmpeq_epi64(signs, zero));
    cast(_mm256_castsi256_si128(_mm256_permutevar8x32_epi32(signed, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0))))
}

/// Up to eight numbers of 32 or 64 bits, and zeros after them. Returns `None` if an absolute value has more than
/// `bits`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load_group<N: Pod>(numbers: &[N], bits: u32) -> Option<[i32; 8]> {
    let words = bytemuck::cast_slice::<N, i32>(numbers);
    let load = |first: usize| {
        let left = _mm256_set1_epi32(words.len().min(16) as i32 - first as i32);
        let is_inside = _mm256_cmpgt_epi32(left, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        // SAFETY: the instruction touches only the lanes that the mask selects, and those lie inside `words`.
        unsafe { _mm256_maskload_epi32(words.as_ptr().wrapping_add(first), is_inside) }
    };
    let (group, lost_bits) = if size_of::<N>() == size_of::<i32>() {
        (load(0), _mm256_setzero_si256())
    } else {
        // A number fits 32 bits if its upper half only repeats the sign of its lower half.
        let (first, second) = (cast(load(0)), cast(load(8)));
        let lower = cast(_mm256_shuffle_ps::<0b10_00_10_00>(first, second));
        let upper = cast(_mm256_shuffle_ps::<0b11_01_11_01>(first, second));
        (_mm256_permute4x64_epi64::<0b11_01_10_00>(lower), _mm256_xor_si256(upper, _mm256_srai_epi32::<31>(lower)))
    };
    let excess = _mm256_or_si256(lost_bits, _mm256_and_si256(_mm256_abs_epi32(group), _mm256_set1_epi32(-1 << bits)));
    (_mm256_testz_si256(excess, excess) == 1).then_some(cast(group))
}

/// For each four of the numbers, whose absolute values must be below 2^27: their bytes in binary, and how many of those
/// bytes count.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn write_varints(numbers: [i32; 8]) -> [([u8; 16], usize); 2] {
    let (numbers, all) = (cast(numbers), |lane| _mm256_set1_epi32(lane));
    let codes = _mm256_or_si256(_mm256_slli_epi32::<1>(_mm256_abs_epi32(numbers)), _mm256_srli_epi32::<31>(numbers));
    let (mut lanes, mut lengths) = (codes, _mm256_setzero_si256());
    for byte in 0..3 {
        // Adding the higher bits to themselves moves them up by one, which frees the high bit of this byte.
        let high_bit = 0x80 << (8 * byte);
        let goes_on = _mm256_cmpgt_epi32(codes, all((0x80 << (7 * byte)) - 1));
        lanes = _mm256_add_epi32(lanes, _mm256_and_si256(lanes, all(-high_bit)));
        lanes = _mm256_or_si256(lanes, _mm256_and_si256(goes_on, all(high_bit)));
        lengths = _mm256_sub_epi32(lengths, goes_on);
    }
    let lengths: [u32; 8] = cast(_mm256_shuffle_epi8(lengths, all(i32::from_le_bytes([0, 4, 8, 12]))));
    let [low, high]: [__m128i; 2] = cast(lanes);
    let joined = |lanes, (permutation, len)| (cast(_mm_shuffle_epi8(lanes, cast(permutation))), len);
    [joined(low, lanes_to_bytes(lengths[0])), joined(high, lanes_to_bytes(lengths[4]))]
}

/// The eight decimal digits of each absolute value, which must be below 10^8. The first digit is in the lowest byte.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn decimal_digits(numbers: [i32; 4]) -> [u64; 4] {
    // Each round splits every group of digits in two. It divides by multiplying with the rounded-up reciprocal.
    let values = _mm256_cvtepu32_epi64(_mm_abs_epi32(cast(numbers)));
    let high = _mm256_srli_epi64::<40>(_mm256_mul_epu32(values, _mm256_set1_epi64x((1 << 40) / 10_000 + 1)));
    let low = _mm256_sub_epi64(values, _mm256_mul_epu32(high, _mm256_set1_epi64x(10_000)));
    let quads = _mm256_or_si256(high, _mm256_slli_epi64::<32>(low));
    let high = _mm256_srli_epi16::<3>(_mm256_mulhi_epu16(quads, _mm256_set1_epi32((1 << 19) / 100 + 1)));
    let low = _mm256_sub_epi16(quads, _mm256_mullo_epi16(high, _mm256_set1_epi32(100)));
    let pairs = _mm256_or_si256(high, _mm256_slli_epi32::<16>(low));
    let high = _mm256_mulhi_epu16(pairs, _mm256_set1_epi16(((1 << 16) / 10 + 1) as i16));
    let low = _mm256_sub_epi16(pairs, _mm256_mullo_epi16(high, _mm256_set1_epi16(10)));
    cast(_mm256_or_si256(high, _mm256_slli_epi16::<8>(low)))
}
