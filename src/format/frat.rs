//! FRAT (Baek, Carneiro and Heule, LMCS 18(2), 2022).
//!
//! In binary, the ids of steps and the numbers of `r` and `t` are unsigned; literals and hints are signed.
//!
//! Four steps are ours, for incremental solvers: `g` (given) opens a query, and `m` (a model), `u` (failed assumptions,
//! with an optional `l`) or `n` (no answer) closes it. Each is its letter and a list of literals.

use super::cursor::{Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use crate::batch::{Batch, Kind};
use crate::clause_id::ClauseId;
use crate::settings::Encoding;
use crate::step::{Answer, Step};

const XOR: &str = "XOR steps, as CryptoMiniSat writes them, are unsupported; turn its XOR reasoning off";

pub(super) fn starts_step(letter: u8) -> bool {
    b"oadfrtcgmun".contains(&letter)
}

/// A step starts after a zero byte or a line feed, where a letter other than `l` follows.
pub(super) fn first_step(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let is_text = encoding == Encoding::Text;
    let mut starts = memchr::memchr_iter(if is_text { b'\n' } else { 0 }, bytes).map(|end| end + 1);
    starts.find(|&start| {
        let letter = bytes[start..].iter().find(|&&byte| !(is_text && matches!(byte, b' ' | b'\t' | b'\r')));
        letter.is_some_and(|&letter| starts_step(letter))
    })
}

#[inline]
pub(super) fn parse<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    match letter {
        b'c' if !TEXT && cursor.skip_solver_lines_unless_comment()? => return Ok(()),
        b'o' if TEXT && cursor.bytes[cursor.at..].starts_with(b"o p") && cursor.skip_solver_line()? => return Ok(()),
        _ if starts_step(letter) => cursor.at += 1,
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'l' => return bad("a hint list `l` must come right after an `a` or `u` step"),
        b'i' | b'x' if TEXT => return bad(XOR),
        _ => return cursor.unexpected("a step (o, a, d, f, r, t, c, g, m, u or n)"),
    }
    if letter == b'c' {
        let mut text = cursor.rest()?;
        if TEXT {
            text = text.strip_prefix(b" ").unwrap_or(text).trim_ascii_end();
            text = text.strip_suffix(b".").unwrap_or(text);
        }
        batch.push_comment(text, place);
        return Ok(());
    }
    if TEXT && cursor.peek().ok_or(Stop::Short)? == b'x' {
        return bad(XOR);
    }
    match letter {
        b'g' | b'm' | b'u' | b'n' => query_step(letter, cursor, batch, place),
        b'r' => relocation(cursor, batch, place),
        b't' => {
            let tag = cursor.unsigned("a tag", u64::MAX)?;
            if cursor.unsigned("the 0 that ends a `t` step", u64::MAX)? != 0 {
                return bad("a `t` step holds one number");
            }
            batch.end_step(Kind::Tag, tag, 0, place);
            Ok(())
        }
        _ => clause(letter, cursor, batch, place),
    }
}

#[inline]
fn clause<const TEXT: bool>(letter: u8, cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let id = cursor.unsigned("a clause id", ClauseId::MAX.0)?;
    if id == 0 {
        return bad("a clause id must not be 0");
    }
    cursor.list(&mut batch.lits)?;
    match letter {
        b'o' => batch.end_step(Kind::Original, id, 0, place),
        b'd' => batch.end_step(Kind::Delete, id, 0, place),
        b'f' => batch.end_step(Kind::Finalize, id, 0, place),
        _ => {
            if cursor.accept(b'l')? {
                cursor.list(&mut batch.numbers)?;
            }
            batch.end_lemma(id, place);
        }
    }
    Ok(())
}

fn query_step<const TEXT: bool>(letter: u8, cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let lits_before = batch.lits.len();
    cursor.list(&mut batch.lits)?;
    let kind = match letter {
        b'g' => Kind::Query,
        b'm' => Kind::Satisfiable,
        b'u' => Kind::Unsatisfiable,
        _ if batch.lits.len() > lits_before => return bad("an `n` step holds no literals"),
        _ => Kind::Unknown,
    };
    if kind == Kind::Unsatisfiable && cursor.accept(b'l')? {
        cursor.list(&mut batch.numbers)?;
    }
    batch.end_step(kind, 0, 0, place);
    Ok(())
}

fn relocation<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    cursor.expect_short_list::<i64>(|cursor| Ok(cursor.unsigned("a clause id", ClauseId::MAX.0)? != 0))?;
    while let from @ 1.. = cursor.unsigned("a clause id", ClauseId::MAX.0)? {
        match cursor.unsigned("a clause id", ClauseId::MAX.0)? {
            0 => return bad(format!("an `r` step holds pairs of ids, but {from} has no partner")),
            to => batch.numbers.extend_from_slice(&[from as i64, to as i64]),
        }
    }
    batch.end_step(Kind::Relocate, 0, 0, place);
    Ok(())
}

#[inline]
pub(super) fn encode(out: &mut Encoder, step: Step) {
    let mut clause = |letter, id: ClauseId, lits| {
        out.letter(letter);
        out.unsigned(id.0);
        out.signed::<i32>(lits);
    };
    match step {
        Step::Original(id, lits) => clause(b'o', id, lits),
        Step::Delete(id, lits) => clause(b'd', id, lits),
        Step::Finalize(id, lits) => clause(b'f', id, lits),
        Step::Tag(tag) => clause(b't', ClauseId(tag), &[]),
        Step::Add(lemma) => {
            clause(b'a', lemma.id, lemma.lits);
            out.signed(lemma.justification.written_lits());
            encode_hints(out, lemma.hints);
        }
        Step::Query(assumptions) => out.lettered(b'g', assumptions),
        Step::Answer(Answer::Satisfiable { model }) => out.lettered(b'm', model),
        Step::Answer(Answer::Unsatisfiable { failed, hints }) => {
            out.lettered(b'u', failed);
            encode_hints(out, hints);
        }
        Step::Answer(Answer::Unknown) => out.letter(b'n'),
        Step::Weaken(_) | Step::Restore(_) => unreachable!("no job converts LIDRUP"),
        Step::Relocate(pairs) => {
            out.letter(b'r');
            pairs.as_flattened().iter().for_each(|&id| out.unsigned(id as u64));
        }
        Step::Comment(text) => return out.comment(text, if out.text { b".\n" } else { b"\0" }),
        Step::DeleteIds(_) | Step::Replace(_) => unreachable!("the tracker turns these into FRAT steps"),
    }
    out.end();
}

#[inline]
fn encode_hints(out: &mut Encoder, hints: &[i64]) {
    if !hints.is_empty() {
        out.zero();
        out.lettered(b'l', hints);
    }
}
