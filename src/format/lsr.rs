//! The step letters of binary LSR.
//!
//! lsr-check wants binary steps to begin with the bytes 3 and 4, and a deletion to carry the last id, as in text.
//! cake_lpr wants `a` and `d`, and no such id. So a file suits only one of the two, and gets the letters of LSR if it
//! comes from an SR proof. A writer that streams learns that only at the first SR step. It changes its letters there,
//! and if the earlier letters are in the way, `relettering.rs` writes the file once more.

pub(super) const LSR_ADDITION: u8 = 3;
pub(super) const LSR_DELETION: u8 = 4;

/// The letters that a writer of binary LRAT or LSR is using.
#[derive(Default)]
pub(super) struct Letters {
    pub are_lsr: bool,
    /// Whether a deletion has been written as LRAT has it. lsr-check does read an addition that begins with `a`.
    has_lrat_deletion: bool,
}

impl Letters {
    /// The first byte of the next step, which LRAT begins with `letter`.
    #[inline]
    pub fn next(&mut self, letter: u8) -> u8 {
        self.has_lrat_deletion |= !self.are_lsr && letter == b'd';
        match letter {
            _ if !self.are_lsr => letter,
            b'a' => LSR_ADDITION,
            _ => LSR_DELETION,
        }
    }

    /// Whether the steps are for lsr-check, but some of the earlier ones are not.
    pub fn are_mixed(&self) -> bool {
        self.are_lsr && self.has_lrat_deletion
    }
}
