//! Reading and writing lists of numbers with vector instructions: AVX2 on x86-64, and NEON on Arm.
//!
//! Only *usual* numbers are handled here. In binary those are the numbers of up to four bytes. In text they are the
//! numbers of up to eight characters that are followed by a single space. Each function stops at the first number that
//! is not usual, and the scalar code of `cursor.rs` or `encoder.rs` goes on from there. So the scalar code alone
//! decides which input is refused, and with which message. In a debug build, it also repeats all work that was done
//! here, and the two results must be equal.
//!
//! `reading.rs` and `writing.rs` have the algorithms. They are built on the few operations of `avx2.rs` or `neon.rs`.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod instructions;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod reading;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod writing;

use bytemuck::Pod;

use crate::base::Buf;
use crate::io::Bytes;
use crate::io::os::has_vector_instructions;

/// Calls a function that needs the vector instructions. If the processor lacks them, no number is handled.
macro_rules! if_supported {
    ($call:expr) => {
        match has_vector_instructions() {
            #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
            // SAFETY: the processor has all the features that the function is compiled for.
            true => unsafe { $call },
            _ => 0,
        }
    };
}

/// Appends the usual numbers at the start of `bytes` to `into`, and returns how many bytes those numbers take. The 0
/// that ends a list is not usual. The last numbers before the end of `bytes` are left unread.
#[inline]
pub(super) fn read<const TEXT: bool, N: Copy + From<i32>>(bytes: &[u8], into: &mut Buf<N>) -> usize {
    if_supported!(reading::read::<TEXT, N>(bytes, into))
}

/// Returns the same as [`read`], but does not compute the values of the numbers.
#[inline]
pub(super) fn skip<const TEXT: bool>(bytes: &[u8]) -> usize {
    if_supported!(reading::skip::<TEXT>(bytes))
}

/// Writes some of the first `numbers`, and returns how many. All are written if all are usual. `N` is `i32` or `i64`.
#[inline]
pub(super) fn write<const TEXT: bool, N: Pod>(numbers: &[N], out: &mut Bytes) -> usize {
    if_supported!(writing::write::<TEXT, N>(numbers, out))
}
