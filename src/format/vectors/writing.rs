//! Writing a list in groups of eight numbers.
//!
//! The last group is filled up with zeros. Those zeros are written too, and their bytes are then not counted.

use super::instructions::{decimal_digits, write_varints};
use crate::io::Bytes;

/// The bytes that writing one group may overwrite: an offset fits seven bits, and no store has more than 16 bytes.
type Room = [u8; 128 + 16];

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn write<const TEXT: bool, N: Copy + Into<i64>>(numbers: &[N], out: &mut Bytes) -> usize {
    // These powers of two make the test for usual numbers a few instructions. 2^26 has eight digits.
    let (limit, bytes_of_zero) = if TEXT { (1 << 26, 2) } else { (1 << 27, 1) };
    let mut done = 0;
    for chunk in numbers.chunks(256) {
        if chunk.iter().fold(0, |bits, &number| bits | number.into().unsigned_abs()) >= limit {
            break;
        }
        let (room, mut len) = (out.room(10 * chunk.len() + size_of::<Room>()), 0);
        let mut put = |group: [i32; 8]| {
            let room = room[len..].first_chunk_mut().expect("a number takes at most ten bytes");
            len += if TEXT { put_decimals(group, room) } else { put_varints(group, room) };
        };
        let (groups, rest) = chunk.as_chunks::<8>();
        for group in groups {
            put(group.map(|number| number.into() as i32));
        }
        if let Some(last) = rest.len().checked_sub(1) {
            // No branch depends on the length of the rest.
            put(std::array::from_fn(|index| rest[index.min(last)].into() as i32 & -i32::from(index <= last)));
            len -= (8 - rest.len()) * bytes_of_zero;
        }
        out.keep(len);
        done += chunk.len();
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
