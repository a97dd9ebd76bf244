//! DRAT and DPR: additions and deletions, without ids or hints.

use super::cursor::{Cursor, Parsed};
use super::encoder::Encoder;
use crate::batch::{Batch, Kind};
use crate::step::Step;

#[inline]
pub(super) fn parse<const TEXT: bool>(
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
    witnesses: bool,
) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    match letter {
        // A solver that prints its proof may print its answer there too.
        b'c' | b's' if TEXT => {
            let line = cursor.rest()?;
            if letter == b'c' {
                batch.push_comment(line[1..].trim_ascii(), place);
            }
            return Ok(());
        }
        b'd' => cursor.at += 1,
        _ if TEXT => {}
        b'a' => cursor.at += 1,
        _ => return cursor.unexpected("a step (a or d)"),
    }
    cursor.list(&mut batch.lits)?;
    match letter {
        b'd' => batch.seal(Kind::Delete, 0, 0, place),
        _ if witnesses => batch.seal_lemma(0, place),
        _ => batch.seal(Kind::Add, 0, 0, place),
    }
    Ok(())
}

/// Leaves out the steps that DRAT has no form for.
#[inline]
pub(super) fn encode(out: &mut Encoder, step: Step) {
    match step {
        Step::Add(lemma) => {
            if !out.text {
                out.letter(b'a');
            }
            out.signed(lemma.lits);
            out.signed(lemma.witness);
            out.end();
        }
        Step::Delete(_, lits) => {
            out.letter(b'd');
            out.signed(lits);
            out.end();
        }
        Step::Comment(text) if out.text => out.comment(text, b"\n"),
        _ => {}
    }
}
