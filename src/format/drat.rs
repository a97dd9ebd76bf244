//! DRAT and DPR: additions and deletions, without ids or hints.
//!
//! DRAT is by Wetzler, Heule and Hunt (SAT 2014). DPR adds a witness, which begins where the first literal comes again.

use super::cursor::{Cursor, Parsed, bad};
use super::encoder::Encoder;
use crate::batch::{Batch, Kind};
use crate::settings::Dialect;
use crate::step::Step;

#[inline]
pub(super) fn parse<const TEXT: bool>(
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
    dialect: Dialect,
) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    match letter {
        b'-' | b'0'..=b'9' if TEXT => {}
        b'a' if !TEXT => cursor.at += 1,
        b'd' => cursor.at += 1,
        b'c' if TEXT => {
            batch.push_comment(cursor.rest()?[1..].trim_ascii(), place);
            return Ok(());
        }
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'x' if TEXT => return bad("XOR steps, as in XLRUP, are not supported"),
        _ if TEXT => {}
        _ => return cursor.unexpected("a step (a or d)"),
    }
    cursor.list(&mut batch.lits)?;
    match (letter, dialect) {
        (b'd', _) => batch.end_step(Kind::Delete, 0, 0, place),
        (_, Dialect::Dpr) => end_witnessed_lemma(batch, 0, place)?,
        _ => batch.end_step(Kind::Add, 0, 0, place),
    }
    Ok(())
}

/// Ends a lemma of DPR or LPR. In DSR and LSR, its first literal comes a third time, before pairs of literals.
#[inline]
pub(super) fn end_witnessed_lemma(batch: &mut Batch, id: u64, place: u64) -> Parsed<()> {
    let witness = batch.unfinished_witness();
    if let [pivot, rest @ ..] = witness
        && let Some(third) = rest.iter().position(|lit| lit == pivot)
        && let pairs @ [_, _, ..] = &rest[third + 1..]
        && pairs.len().is_multiple_of(2)
    {
        return bad("this is an SR step, with a substitution; SR proofs (DSR and LSR) are not supported");
    }
    batch.end_step(Kind::Add, id, witness.len(), place);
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
            out.signed(lemma.justification.written_lits());
            out.end();
        }
        Step::Delete(_, lits) => {
            out.letter(b'd');
            out.signed(lits);
            out.end();
        }
        Step::Comment(text) if out.text => out.comment(text, b"\n"),
        Step::Comment(_)
        | Step::Original(..)
        | Step::Finalize(..)
        | Step::Relocate(_)
        | Step::Tag(_)
        | Step::Query(_)
        | Step::Answer(_)
        | Step::Weaken(_)
        | Step::Restore(_) => {}
        Step::DeleteIds(_) | Step::Replace(_) => unreachable!("tracking turns these into additions and deletions"),
    }
}
