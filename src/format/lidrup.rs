//! LIDRUP and IDRUP, the logs of incremental solvers (Fazekas, Pollitt, Fleury and Biere, LPAR 2024).
//!
//! | LIDRUP | Meaning |
//! |---|---|
//! | `i ID LITS 0`, `l ID LITS 0 HINTS 0` | an original; a lemma |
//! | `d IDS 0`, `w IDS 0`, `r IDS 0` | delete; set aside; restore |
//! | `q LITS 0` | a query |
//! | `s SATISFIABLE` and `m LITS 0` | its model |
//! | `s UNSATISFIABLE` and `u LITS 0 HINTS 0` | its failed assumptions |
//! | `s UNKNOWN`, and perhaps `e LITS 0` | no answer, and literals that the solver takes for implied |
//!
//! IDRUP has no ids and no hints, so its `d`, `w` and `r` steps list literals. In binary every number is signed, and
//! the status word follows its `s` without a space. CaDiCaL 2 differs in that it writes binary ids without a sign bit.

use super::cursor::{Cursor, Number, Parsed, Stop, bad};
use super::encoder::Encoder;
use crate::proof::{Answer, Batch, ClauseId, Kind, Step};

pub(super) const HEADER: &[u8] = b"p lidrup\n";

/// How a log names its clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ids {
    /// The log is IDRUP, which has no ids.
    None,
    Signed,
    Unsigned,
}

#[inline]
pub(super) fn parse<const TEXT: bool>(
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
    ids: Ids,
) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    let is_bare = TEXT && (letter.is_ascii_digit() || (letter == b'-' && ids == Ids::None));
    match letter {
        // When a LIDRUP lemma is parsed as IDRUP, its hints look like a second step on the same line. Refusing that
        // step tells the two dialects apart.
        _ if is_bare && ids == Ids::None && cursor.line == cursor.context.line_of_last_step => {
            return cursor.unexpected("the end of the line");
        }
        _ if is_bare => {}
        b'i' | b'l' | b'd' | b'w' | b'r' | b'q' | b'a' | b's' | b'e' => cursor.at += 1,
        b'c' | b'p' | b'v' if TEXT => return cursor.rest().map(drop),
        b'm' | b'u' => return bad(format!("an `{}` line must come right after its `s` line", char::from(letter))),
        _ => return cursor.unexpected("a step (i, l, d, w, r, q or s)"),
    }
    match letter {
        b'q' | b'a' => {
            cursor.list(&mut batch.lits)?;
            batch.end_step(Kind::Query, 0, place);
            cursor.context.is_in_query = true;
        }
        b's' => {
            answer(cursor, batch, place, ids)?;
            cursor.context.is_in_query = false;
        }
        b'e' => skip_list(cursor, batch)?,
        b'd' | b'w' | b'r' if ids == Ids::None => clause_by_lits(letter, cursor, batch, place)?,
        b'd' | b'w' | b'r' => {
            let start = batch.numbers.len();
            id_list(cursor, batch, ids)?;
            if let Some(id) = batch.numbers[start..].iter().find(|&&id| id < 0) {
                return bad(format!("a clause id must be positive, not {id}"));
            }
            let kind = match letter {
                b'd' => Kind::DeleteIds,
                b'w' => Kind::Weaken,
                _ => Kind::Restore,
            };
            batch.end_step(kind, 0, place);
        }
        _ => {
            let id = clause_id(cursor, ids)?;
            cursor.list(&mut batch.lits)?;
            // A text line may lack its letter. In LIDRUP such a line is a lemma if hints follow the literals. In IDRUP
            // it is a lemma if a query is open. Otherwise the line is an original.
            let is_lemma = match ids {
                _ if !is_bare => letter == b'l',
                Ids::None => cursor.context.is_in_query,
                Ids::Signed | Ids::Unsigned => cursor.line_goes_on()?,
            };
            if is_lemma {
                id_list(cursor, batch, ids)?;
            }
            batch.end_step(if is_lemma { Kind::Add } else { Kind::Original }, id, place);
        }
    }
    cursor.context.line_of_last_step = cursor.line;
    Ok(())
}

#[inline]
fn clause_id<const TEXT: bool>(cursor: &mut Cursor<TEXT>, ids: Ids) -> Parsed<u64> {
    let id = match ids {
        Ids::None => return Ok(ClauseId::NONE.0),
        Ids::Signed => cursor.signed::<i64>()?,
        Ids::Unsigned => cursor.unsigned(i64::NAME, i64::LIMIT)? as i64,
    };
    if id > 0 { Ok(id as u64) } else { bad(format!("a clause id must be positive, not {id}")) }
}

#[inline]
fn id_list<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, ids: Ids) -> Parsed<()> {
    match ids {
        Ids::None => Ok(()),
        Ids::Signed => cursor.list(&mut batch.numbers),
        Ids::Unsigned => {
            cursor.expect_short_list::<i64>(|cursor| Ok(cursor.unsigned(i64::NAME, i64::LIMIT)? != 0))?;
            while let id @ 1.. = cursor.unsigned(i64::NAME, i64::LIMIT)? {
                batch.numbers.push(id as i64);
            }
            Ok(())
        }
    }
}

fn skip_list<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch) -> Parsed<()> {
    cursor.list(&mut batch.lits).map(|()| batch.drop_unfinished_step())
}

/// Reads a `d`, `w` or `r` step of IDRUP. A `w` step is ignored, so its clause stays live. An `r` step becomes a lemma
/// that is deleted at once, which checks that the restored clause is live or follows from the live clauses.
fn clause_by_lits<const TEXT: bool>(
    letter: u8,
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
) -> Parsed<()> {
    if letter == b'w' {
        return skip_list(cursor, batch);
    }
    let start = (cursor.at, cursor.line);
    if letter == b'r' {
        cursor.list(&mut batch.lits)?;
        batch.end_step(Kind::Add, 0, place);
        (cursor.at, cursor.line) = start;
    }
    cursor.list(&mut batch.lits)?;
    batch.end_step(Kind::Delete, 0, place);
    Ok(())
}

/// Reads the word after an `s`, and returns the one of `kinds` that it announces. They stand for SATISFIABLE,
/// UNSATISFIABLE and UNKNOWN, in this order.
pub(super) fn status<const TEXT: bool, K>(cursor: &mut Cursor<TEXT>, kinds: [K; 3]) -> Parsed<K> {
    cursor.peek().ok_or(Stop::Short)?;
    let rest = &cursor.bytes[cursor.at..];
    for (word, kind) in ["SATISFIABLE", "UNSATISFIABLE", "UNKNOWN"].into_iter().zip(kinds) {
        if rest.starts_with(word.as_bytes()) {
            cursor.at += word.len();
            return Ok(kind);
        } else if word.as_bytes().starts_with(rest) {
            return Err(Stop::Short);
        }
    }
    cursor.unexpected("SATISFIABLE, UNSATISFIABLE or UNKNOWN")
}

/// Reads an `s` line together with the `m` or `u` line after it, as one step.
fn answer<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64, ids: Ids) -> Parsed<()> {
    let kind = status(cursor, [Kind::Satisfiable, Kind::Unsatisfiable, Kind::Unknown])?;
    if kind != Kind::Unknown {
        while cursor.peek().ok_or(Stop::Short)? == b'c' && TEXT {
            cursor.rest()?;
        }
        match (kind == Kind::Satisfiable, cursor.bytes[cursor.at]) {
            (true, b'm') | (false, b'u') => cursor.at += 1,
            (false, b'U') => {
                return bad("an answer under CaDiCaL's `constrain` is not supported, as the log lacks that clause");
            }
            (true, _) => return cursor.unexpected("the `m` line with the model"),
            (false, _) => return cursor.unexpected("the `u` line with the failed assumptions"),
        }
        cursor.list(&mut batch.lits)?;
    }
    if kind == Kind::Unsatisfiable {
        id_list(cursor, batch, ids)?;
    }
    batch.end_step(kind, 0, place);
    Ok(())
}

/// Writes one step of text LIDRUP. A lemma must be RUP with correct hints, and a clause must keep its id while it is
/// live.
pub(super) fn encode(out: &mut Encoder, step: Step) {
    match step {
        Step::Original(id, lits) => {
            out.lettered(b'i', &[id.hint()]);
            out.signed(lits);
        }
        Step::Add(lemma) => {
            debug_assert!(lemma.justification.written_lits().is_empty());
            out.lettered(b'l', &[lemma.id.hint()]);
            out.signed(lemma.lits);
            out.zero();
            out.signed(lemma.hints);
        }
        Step::Delete(id, _) => out.lettered(b'd', &[id.hint()]),
        Step::DeleteIds(ids) => out.lettered(b'd', ids),
        Step::Weaken(ids) => out.lettered(b'w', ids),
        Step::Restore(ids) => out.lettered(b'r', ids),
        Step::Query(assumptions) => out.lettered(b'q', assumptions),
        Step::Answer(Answer::Satisfiable { model }) => {
            out.bytes.put(b"s SATISFIABLE\n");
            out.lettered(b'm', model);
        }
        Step::Answer(Answer::Unsatisfiable { failed, hints }) => {
            out.bytes.put(b"s UNSATISFIABLE\n");
            out.lettered(b'u', failed);
            out.zero();
            out.signed(hints);
        }
        Step::Answer(Answer::Unknown) => return out.bytes.put(b"s UNKNOWN\n"),
        Step::Comment(text) => return out.comment(text, b"\n"),
        Step::Finalize(..) | Step::Tag(_) => return,
        Step::Xor(_) => unreachable!("the proof's writer refuses XOR steps"),
        Step::Relocate(_) | Step::Replace(_) => unreachable!("the checker gives the clauses ids that stay"),
    }
    out.end();
}
