//! DRAT, DPR and DSR: additions and deletions, without ids or hints.
//!
//! DRAT is by Wetzler, Heule and Hunt (SAT 2014). DPR adds a witness, which begins where the first literal of the lemma
//! occurs for the second time. DSR (Codel, Avigad and Heule, FMCAD 2024) adds a substitution, as pairs of literals
//! after the third occurrence of that literal.
//!
//! MathCheck's solvers add the step `t` for an axiom, which is read as an original.

use super::cursor::{Cursor, Parsed, bad};
use super::encoder::Encoder;
use crate::options::Dialect;
use crate::proof::{Batch, Kind, Step};

/// The bytes that dsr-trim writes in place of `a` and `d`.
pub(super) const DSR_ADDITION: u8 = 1;
pub(super) const DSR_DELETION: u8 = 2;

#[inline]
pub(super) fn parse<const TEXT: bool>(
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
    dialect: Dialect,
) -> Parsed<()> {
    let letter = match cursor.bytes[cursor.at] {
        letter @ (DSR_ADDITION | DSR_DELETION) if !TEXT => {
            cursor.context.has_sr_letters = true;
            if letter == DSR_ADDITION { b'a' } else { b'd' }
        }
        letter => letter,
    };
    match letter {
        b'-' | b'0'..=b'9' if TEXT => {}
        b'a' if !TEXT => cursor.at += 1,
        // The bytes `d0` also begin a binary deletion whose first literal is 24. Unless a blank follows, they must not
        // be accepted as a text step that deletes the empty clause.
        b'd' if TEXT && matches!(cursor.bytes[cursor.at..], [_, b'0', next, ..] if !next.is_ascii_whitespace()) => {
            return cursor.unexpected("a deletion");
        }
        // In text, a blank must follow. Otherwise the `t` begins a word, or a binary step.
        b't' if TEXT && cursor.bytes.get(cursor.at + 1).is_some_and(|next| !next.is_ascii_whitespace()) => {}
        b'd' | b't' => cursor.at += 1,
        b'c' if TEXT => {
            batch.push(Step::Comment(cursor.rest()?[1..].trim_ascii()), place);
            return Ok(());
        }
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'x' if TEXT => return bad("DRAT has no XOR steps; they need FRAT or XLRUP"),
        _ if TEXT => {}
        _ => return cursor.unexpected("a step (a, d or t)"),
    }
    cursor.list(&mut batch.lits)?;
    match (letter, dialect) {
        (b'd', _) => batch.end_step(Kind::Delete, 0, place),
        (b't', _) => batch.end_step(Kind::Original, 0, place),
        (_, Dialect::Dpr) => batch.end_lemma(0, place),
        _ => batch.end_step(Kind::Add, 0, place),
    }
    Ok(())
}

pub(super) fn encode_axiom(out: &mut Encoder, lits: &[i32]) {
    out.lettered(b't', lits);
    out.end();
}

/// Writes one step. A step that DRAT cannot express is left out. So is an original, since a checker of DRAT has the
/// CNF, and only the caller can know whether the original is an axiom.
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
        | Step::Restore(_)
        | Step::Xor(_) => {}
        Step::DeleteIds(_) | Step::Replace(_) => unreachable!("tracking turns these into additions and deletions"),
    }
}
