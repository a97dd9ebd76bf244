//! The step letters of binary LSR.
//!
//! lsr-check wants binary steps to begin with the bytes 3 and 4, and a deletion to carry the last id, as in text.
//! cake_lpr wants `a` and `d`, and no such id. So a file suits only one of the two, and gets the letters of LSR if it
//! comes from an SR proof. A writer that streams learns that only at the first SR step. It changes its letters there,
//! and at its end writes the file once more if the earlier letters are in the way.

use super::decoding::Decoding;
use super::form::Form;
use super::reader::Reader;
use super::writer::ProofWriter;
use crate::batch::Batch;
use crate::error::Result;
use crate::io::{Input, Output};
use crate::monitor::{Cancel, Warnings};
use crate::settings::{Dialect, Encoding, Format};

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

    /// Takes the writer's finished output, and returns one that lsr-check can read, if the steps are for lsr-check. What
    /// has gone into a pipe stays as it is.
    pub fn unify(&self, output: Output, cancel: &Cancel) -> Result<Output> {
        let restarted = if self.are_lsr && self.has_lrat_deletion { output.restart()? } else { None };
        let Some((written, empty)) = restarted else { return Ok(output) };
        let form = Form::new(Dialect::Lrat, Encoding::Binary);
        let mut reader = Reader::new(Input::new(written, cancel)?, Decoding::new(form, Warnings::default()));
        let format = Format { dialect: Some(form.dialect), encoding: Some(form.encoding), is_sr: true };
        let (mut writer, mut batch) = (ProofWriter::new(empty, format, false)?, Batch::default());
        while reader.fill(&mut batch)? {
            batch.feed(&mut writer)?;
        }
        writer.finish()
    }
}
