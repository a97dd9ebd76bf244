//! Tables for the instruction that permutes 16 bytes. Byte `i` of an entry is the index of the byte that goes to `i`.

/// By a mask of the bytes, among eight, at which a number starts. The entry gives each of those numbers a 32-bit lane,
/// which holds its first byte and the three bytes after that.
pub(super) static BYTES_TO_LANES: [[u8; 32]; 256] = {
    let (mut table, mut starts) = ([[0; 32]; 256], 0usize);
    while starts < 256 {
        let (mut left, mut index) = (starts, 0);
        while left != 0 {
            table[starts][index] = left.trailing_zeros() as u8 + index as u8 % 4;
            index += 1;
            if index % 4 == 0 {
                left &= left - 1;
            }
        }
        starts += 1;
    }
    table
};

/// By the lengths of four numbers, each less one and in two bits, with the first number lowest. The entry takes so many
/// bytes from each 32-bit lane, and joins them.
static LANES_TO_BYTES: [[u8; 16]; 256] = {
    let (mut table, mut lengths) = ([[0; 16]; 256], 0);
    while lengths < 256 {
        let (mut source, mut target) = (0, 0);
        while source < 16 {
            if source % 4 <= lengths >> (source / 4 * 2) & 3 {
                table[lengths][target] = source as u8;
                target += 1;
            }
            source += 1;
        }
        lengths += 1;
    }
    table
};

/// Each byte of `lengths` is the length of the number in one lane, less one. Returns the permutation that joins the
/// four numbers, and the sum of their lengths.
#[inline]
pub(super) fn lanes_to_bytes(lengths: u32) -> ([u8; 16], usize) {
    // Each multiplication gathers the four bytes in the top byte: first side by side, and then as their sum.
    let [index, sum] = [0x0104_1040, 0x0101_0101].map(|factor| (lengths.wrapping_mul(factor) >> 24) as usize);
    (LANES_TO_BYTES[index], sum + 4)
}
