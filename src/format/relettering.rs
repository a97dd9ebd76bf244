//! Writing a binary LSR once more, because its first steps have the letters of LRAT. See `lsr.rs`.

use super::decoding::Decoding;
use super::form::Form;
use super::lsr::Letters;
use super::reader::Reader;
use super::writer::ProofWriter;
use crate::base::{Cancel, Result, Warnings};
use crate::io::{Input, Output};
use crate::options::{Dialect, Encoding, Format};
use crate::proof::Batch;

/// Takes a finished output, and the `letters` with which its writer has ended. If those are mixed, returns a new output
/// with the same steps, all with the letters that lsr-check can read. Otherwise the output is returned unchanged, and
/// so is an output whose bytes are visible already, such as a pipe, since it cannot be rewritten.
pub(crate) fn with_lsr_letters(letters: Letters, output: Output, cancel: &Cancel) -> Result<Output> {
    if !letters.are_mixed() {
        return Ok(output);
    }
    let Some((written, empty)) = output.restart()? else { return Ok(output) };
    let form = Form::new(Dialect::Lrat, Encoding::Binary);
    let mut reader = Reader::new(Input::new(&written, cancel)?, Decoding::new(form, Warnings::default()));
    let format = Format { dialect: Some(form.dialect), encoding: Some(form.encoding), is_sr: true };
    let (mut writer, mut batch) = (ProofWriter::new(empty, format)?, Batch::default());
    while reader.fill(&mut batch)? {
        batch.feed(&mut writer)?;
    }
    writer.finish()
}
