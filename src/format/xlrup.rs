//! The steps that XLRUP adds to text LRAT (Tan, Yang, Soos, Myreen and Meel, CAV 2024).
//!
//! | Line | Meaning |
//! |---|---|
//! | `o x ID LITS 0` | an XOR of the formula |
//! | `x ID LITS 0 XORS 0`, or `… XORS u UNITS 0` | a sum of XORs, and of unit clauses |
//! | `i x ID LITS 0 CLAUSES 0` | an XOR from clauses |
//! | `i cx ID LITS 0 XORS 0` | a clause from a sum |
//! | `x d IDS 0` | a deletion |

use super::cursor::{Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use crate::proof::{Batch, ClauseId, Justification, Kind, Lemma, XorKind, XorStep};

pub(super) const BNN: &str = "BNN steps are not supported";

/// Reads an id that is not 0.
pub(super) fn id<const TEXT: bool>(cursor: &mut Cursor<TEXT>) -> Parsed<u64> {
    match cursor.unsigned("an id", ClauseId::MAX.0)? {
        0 => bad("an id must not be 0"),
        id => Ok(id),
    }
}

/// Appends a list of ids to the batch, and refuses a negative id.
pub(super) fn ids<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch) -> Parsed<()> {
    let start = batch.numbers.len();
    cursor.list(&mut batch.numbers)?;
    batch.numbers[start..].iter().find(|&&id| id < 0).map_or(Ok(()), |id| bad(format!("expected an id, found {id}")))
}

/// Appends the ids of a sum's unit clauses to the batch. They are stored negated, to tell them from the ids of XORs.
pub(super) fn units<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch) -> Parsed<()> {
    let start = batch.numbers.len();
    ids(cursor, batch).map(|()| batch.numbers[start..].iter_mut().for_each(|id| *id = -*id))
}

pub(super) fn parse<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    cursor.at += 1;
    let is_clause = letter == b'i' && cursor.accept(b'c')?;
    if letter == b'b' || cursor.peek().ok_or(Stop::Short)? == b'b' {
        return bad(BNN);
    } else if letter != b'x' && !cursor.accept(b'x')? {
        return cursor.unexpected("the `x` of an XOR step");
    } else if letter == b'x' && cursor.accept(b'd')? {
        return ids(cursor, batch).map(|()| batch.end_step(XorKind::DeleteIds, 0, place));
    }
    let id = id(cursor)?;
    cursor.list(&mut batch.lits)?;
    match letter {
        b'o' => batch.end_step(XorKind::Original, id, place),
        b'x' => summands(cursor, batch).map(|()| batch.end_step(XorKind::Sum, id, place))?,
        _ if is_clause => ids(cursor, batch).map(|()| batch.end_step(Kind::AddFromXors, id, place))?,
        _ => ids(cursor, batch).map(|()| batch.end_step(XorKind::FromClauses, id, place))?,
    }
    Ok(())
}

fn summands<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch) -> Parsed<()> {
    while !cursor.accept(b'u')? {
        match cursor.unsigned("an id", ClauseId::MAX.0)? {
            0 => return Ok(()),
            id => batch.numbers.push(id as i64),
        }
    }
    units(cursor, batch)
}

/// Writes the `i cx` that precedes the id of a lemma which follows from XORs. Other lemmas have no prefix.
#[inline]
pub(super) fn encode_start_of_lemma(out: &mut Encoder, lemma: &Lemma) {
    if lemma.justification == Justification::Xors {
        out.bytes.put(b"i cx ");
    }
}

/// Writes an XOR step, except for its closing 0.
pub(super) fn encode(out: &mut Encoder, step: XorStep) {
    debug_assert!(out.text);
    out.bytes.put(match step.kind {
        XorKind::Original => b"o x ",
        XorKind::Sum => b"x ",
        XorKind::FromClauses => b"i x ",
        XorKind::DeleteIds => b"x d ",
        XorKind::Delete | XorKind::Finalize => unreachable!("XLRUP has no such step"),
    });
    if step.kind != XorKind::DeleteIds {
        out.unsigned(step.id.0);
        out.signed(step.lits);
    }
    if matches!(step.kind, XorKind::Sum | XorKind::FromClauses) {
        out.zero();
    }
    let (hints, units) = step.split_hints();
    out.signed(hints);
    encode_units(out, units);
}

pub(super) fn encode_units(out: &mut Encoder, negated_ids: &[i64]) {
    if !negated_ids.is_empty() {
        out.letter(b'u');
        negated_ids.iter().for_each(|id| out.unsigned(id.unsigned_abs()));
    }
}
