//! The step letters of binary LSR.
//!
//! The two checkers of binary proofs disagree. lsr-check wants an addition to begin with the byte 3, and a deletion to
//! begin with the byte 4 and the last id, as in text. cake_lpr wants `a` and `d`, and no id in a deletion. So a file
//! suits only one of the two checkers, and it gets the letters of LSR if it comes from an SR proof.
//!
//! A writer that streams its output may learn only at the first SR step that the proof is SR. The writer switches to
//! the letters of LSR at that step. If it has already written a deletion with `d`, which lsr-check cannot read,
//! `relettering.rs` writes the file once more.

pub(super) const LSR_ADDITION: u8 = 3;
pub(super) const LSR_DELETION: u8 = 4;

/// The letters that a writer of binary LRAT or LSR is using.
#[derive(Clone, Copy, Default)]
pub(crate) struct Letters {
    pub are_lsr: bool,
    /// Whether a deletion has been written with `d`. Additions need no such flag, since lsr-check accepts an `a`.
    has_lrat_deletion: bool,
}

impl Letters {
    /// Returns the first byte of the next step. `letter` is the byte that LRAT would use, `a` or `d`.
    #[inline]
    pub fn next(&mut self, letter: u8) -> u8 {
        self.has_lrat_deletion |= !self.are_lsr && letter == b'd';
        match letter {
            _ if !self.are_lsr => letter,
            b'a' => LSR_ADDITION,
            _ => LSR_DELETION,
        }
    }

    /// Whether the file is meant for lsr-check, but has an earlier deletion that lsr-check cannot read.
    pub fn are_mixed(&self) -> bool {
        self.are_lsr && self.has_lrat_deletion
    }
}
