//! Writing a list in groups of eight numbers.
//!
//! The last group is filled up with zeros. Those zeros are written too, and their bytes are then not counted.

use bytemuck::Pod;

use super::instructions::{decimal_digits, load_group, write_varints};
use crate::io::Bytes;

/// The bytes that writing one group may overwrite: an offset fits seven bits, and no store has more than 16 bytes.
type Room = [u8; 128 + 16];

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn write<const TEXT: bool, N: Pod>(numbers: &[N], out: &mut Bytes) -> usize {
    // The limits are powers of two, which makes the test for usual numbers one instruction. 2^26 has eight digits.
    let (usual_bits, bytes_of_zero) = if TEXT { (26, 2) } else { (27, 1) };
    let mut done = 0;
    while let count @ 1.. = (numbers.len() - done).min(8) {
        let Some(group) = load_group(&numbers[done..][..count], usual_bits) else { break };
        let room = out.room(size_of::<Room>()).first_chunk_mut().expect("so much room was asked for");
        let len = if TEXT { put_decimals(group, room) } else { put_varints(group, room) };
        out.keep(len - (8 - count) * bytes_of_zero);
        done += count;
    }
    done
}

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn put_varints(group: [i32; 8], room: &mut Room) -> usize {
    let mut len = 0;
    for (bytes, used) in write_varints(group) {
        room[len % 128..][..16].copy_from_slice(&bytes);
        len += used;
    }
    len
}

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn put_decimals(group: [i32; 8], room: &mut Room) -> usize {
    let mut len = 0;
    for &four in group.as_chunks::<4>().0 {
        for (number, digits) in four.into_iter().zip(decimal_digits(four)) {
            // The last digit stays even if it is a zero. A number that is not negative overwrites the sign.
            let leading_zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
            let characters = (digits | 0x3030_3030_3030_3030) >> (8 * leading_zeros);
            let (room, start) = (&mut room[len % 128..], usize::from(number < 0));
            room[0] = b'-';
            room[start..][..8].copy_from_slice(&characters.to_le_bytes());
            room[start + 8 - leading_zeros] = b' ';
            len += start + 9 - leading_zeros;
        }
    }
    len
}
