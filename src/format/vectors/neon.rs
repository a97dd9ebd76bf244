//! The vector operations for Arm. `avx2.rs` has the same functions, and says what each of them returns.

use std::arch::aarch64::*;

use bytemuck::{Pod, cast};

use super::shuffles::{BYTES_TO_LANES, lanes_to_bytes};

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn bytes_within(bytes: &[u8; 32], low: u8, high: u8) -> u32 {
    // NEON has no instruction that makes a mask. So each byte keeps its own bit, and three additions join eight bytes.
    let own_bits = cast([1u8, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let bits = |half| vandq_u8(vcleq_u8(vsubq_u8(half, vdupq_n_u8(low)), vdupq_n_u8(high - low)), own_bits);
    let [first, second]: [uint8x16_t; 2] = cast(*bytes);
    let pairs = vpaddq_u8(bits(first), bits(second));
    let quads = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(cast(vpaddq_u8(quads, quads)))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn read_varints(bytes: &[u8; 16], starts: u8) -> [i32; 8] {
    let read_four = |permutation: uint8x16_t| {
        let (lanes, one): (uint32x4_t, _) = (cast(vqtbl1q_u8(cast(*bytes), permutation)), vdupq_n_u32(1));
        // The first byte whose high bit is clear ends the number. Subtracting 1 sets all bits below that high bit.
        let ends = vbicq_u32(vdupq_n_u32(0x8080_8080), lanes);
        let groups: uint16x8_t = cast(vandq_u32(vandq_u32(lanes, vsubq_u32(ends, one)), vdupq_n_u32(0x7f7f_7f7f)));
        let pairs: uint32x4_t = cast(vsliq_n_u16::<7>(groups, vshrq_n_u16::<8>(groups)));
        let codes = vsliq_n_u32::<14>(pairs, vshrq_n_u32::<16>(pairs));
        // The lowest bit of a code is the sign.
        let values = cast(vshrq_n_u32::<1>(codes));
        vbslq_s32(vtstq_u32(codes, one), vnegq_s32(values), values)
    };
    let [first, second] = cast(BYTES_TO_LANES[starts as usize]);
    cast([read_four(first), read_four(second)])
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn read_decimals(words: [u64; 4]) -> [i32; 4] {
    let [first, second]: [uint8x16_t; 2] = cast(words);
    // The subtraction saturates, which turns a minus sign into a leading zero.
    let digits = |characters| vqsubq_u8(characters, vdupq_n_u8(b'0'));
    let pairs = |characters| vpaddlq_u8(vmulq_u8(digits(characters), cast([[10u8, 1]; 8])));
    let quads = |characters| vpaddlq_u16(vmulq_u16(pairs(characters), cast([[100u16, 1]; 4])));
    let weighted = |characters| vmulq_u32(quads(characters), cast([[10_000u32, 1]; 2]));
    let values = cast(vpaddq_u32(weighted(first), weighted(second)));
    let signs_in = |characters| cast(vceqq_u8(characters, vdupq_n_u8(b'-')));
    let signs = vpmaxq_u32(signs_in(first), signs_in(second));
    cast(vbslq_s32(vtstq_u32(signs, signs), vnegq_s32(values), values))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn load_group<N: Pod>(numbers: &[N], bits: u32) -> Option<[i32; 8]> {
    // NEON has no load with a mask.
    let padded: [N; 8] = numbers
        .try_into()
        .unwrap_or_else(|_| std::array::from_fn(|index| numbers.get(index).copied().unwrap_or(N::zeroed())));
    let [first, second] = if size_of::<N>() == size_of::<i32>() {
        cast(padded)
    } else {
        // The narrowing saturates, so a number that does not fit stays too large.
        let [a, b, c, d] = cast(padded);
        [vqmovn_high_s64(vqmovn_s64(a), b), vqmovn_high_s64(vqmovn_s64(c), d)]
    };
    (vmaxvq_s32(vmaxq_s32(vqabsq_s32(first), vqabsq_s32(second))) >> bits == 0).then_some(cast([first, second]))
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn write_varints(numbers: [i32; 8]) -> [([u8; 16], usize); 2] {
    let write_four = |numbers: int32x4_t| {
        let codes = vsliq_n_u32::<1>(vshrq_n_u32::<31>(cast(numbers)), cast(vabsq_s32(numbers)));
        let (mut lanes, mut lengths) = (codes, vdupq_n_u32(0));
        for byte in 0..3 {
            // Adding the higher bits to themselves moves them up by one, which frees the high bit of this byte.
            let high_bit: u32 = 0x80 << (8 * byte);
            let goes_on = vcgeq_u32(codes, vdupq_n_u32(0x80 << (7 * byte)));
            lanes = vaddq_u32(lanes, vandq_u32(lanes, vdupq_n_u32(high_bit.wrapping_neg())));
            lanes = vorrq_u32(lanes, vandq_u32(goes_on, vdupq_n_u32(high_bit)));
            lengths = vsubq_u32(lengths, goes_on);
        }
        let (permutation, len) = lanes_to_bytes(vaddvq_u32(vshlq_u32(lengths, cast([0, 8, 16, 24]))));
        (cast(vqtbl1q_u8(cast(lanes), cast(permutation))), len)
    };
    let [first, second] = cast(numbers);
    [write_four(first), write_four(second)]
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn decimal_digits(numbers: [i32; 4]) -> [u64; 4] {
    // Each round splits every group of digits in two. It divides by multiplying with the rounded-up reciprocal. The
    // multiplication `vqdmulh` doubles its product, and keeps the upper half.
    let values = vabsq_s32(cast(numbers));
    let high = vshrq_n_s32::<9>(vqdmulhq_n_s32(values, ((1i64 << 40) / 10_000 + 1) as i32));
    let quads: int16x8_t = cast(vsliq_n_s32::<16>(high, vmlsq_n_s32(values, high, 10_000)));
    let high = vshrq_n_s16::<4>(vqdmulhq_n_s16(quads, ((1 << 19) / 100 + 1) as i16));
    let low = vmlsq_n_s16(quads, high, 100);
    let split_pairs = |pairs| {
        let high = vqdmulhq_n_s16(pairs, ((1 << 15) / 10 + 1) as i16);
        vsliq_n_s16::<8>(high, vmlsq_n_s16(pairs, high, 10))
    };
    cast([split_pairs(vzip1q_s16(high, low)), split_pairs(vzip2q_s16(high, low))])
}
