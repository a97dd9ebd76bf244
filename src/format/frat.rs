//! FRAT (Baek, Carneiro and Heule, LMCS 18(2), 2022).
//!
//! In binary, the ids of steps and the numbers of `r` and `t` are unsigned; literals and hints are signed.
//!
//! This library adds four steps for incremental solvers. `g` (given) opens a query. The query is closed by `m` (a
//! model), by `u` (the failed assumptions, with optional hints after an `l`) or by `n` (no answer). Each of these steps
//! is its letter and a list of literals.
//!
//! In text, XOR steps have the syntax of CryptoMiniSat: `o x`, `a x`, `i x`, `d x` and `f x`, and a plain `i` for a
//! clause that follows from XORs. Binary differs in two ways. The `x` comes before the letter, because after the letter
//! it would be read as an id. And the unit clauses of a sum, which text lists after a `u`, are negated ids at the end
//! of the `l` list.

use super::cursor::{Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use super::xlrup;
use crate::options::Encoding;
use crate::proof::{Answer, Batch, ClauseId, Justification, Kind, Step, XorKind, XorStep};

const XOR_LETTERS: [(u8, XorKind); 5] = [
    (b'o', XorKind::Original),
    (b'a', XorKind::Sum),
    (b'i', XorKind::FromClauses),
    (b'd', XorKind::Delete),
    (b'f', XorKind::Finalize),
];

pub(super) fn starts_step(letter: u8) -> bool {
    b"oadfrtcgmunix".contains(&letter)
}

/// Returns the offset of the first step that can be recognised in `bytes`, which may begin in the middle of a step. A
/// step starts after a zero byte in binary or a line feed in text, if the letter of a step follows. An `l` is no such
/// letter, since it begins the hints of the step before.
pub(super) fn first_step(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let is_text = encoding == Encoding::Text;
    let mut starts = memchr::memchr_iter(if is_text { b'\n' } else { 0 }, bytes).map(|end| end + 1);
    starts.find(|&start| {
        let letter = bytes[start..].iter().find(|&&byte| !(is_text && matches!(byte, b' ' | b'\t' | b'\r')));
        letter.is_some_and(|&letter| starts_step(letter) && !(is_text && letter == b'x'))
    })
}

#[inline]
pub(super) fn parse<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    match letter {
        b'c' if !TEXT && cursor.skip_solver_lines_unless_comment()? => return Ok(()),
        b'o' if cursor.bytes[cursor.at..].starts_with(b"o proof") && cursor.skip_solver_line()? => return Ok(()),
        b'x' if TEXT => return bad("in FRAT the `x` of an XOR step comes second, as in `a x`"),
        _ if starts_step(letter) => cursor.at += 1,
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'l' => return bad("a hint list `l` must come right after an `a` or `u` step"),
        _ => return cursor.unexpected("a step (o, a, d, f, r, t, c, i, g, m, u or n)"),
    }
    if letter == b'c' {
        let mut text = cursor.rest()?;
        if TEXT {
            text = text.strip_prefix(b" ").unwrap_or(text).trim_ascii_end();
            text = text.strip_suffix(b".").unwrap_or(text);
        }
        batch.push(Step::Comment(text), place);
        return Ok(());
    }
    if TEXT && let second @ (b'x' | b'b') = cursor.peek().ok_or(Stop::Short)? {
        cursor.at += 1;
        return if second == b'x' { xor_step(letter, cursor, batch, place) } else { bad(xlrup::BNN) };
    }
    match letter {
        b'x' => {
            let second = cursor.peek().ok_or(Stop::Short)?;
            cursor.at += 1;
            xor_step(second, cursor, batch, place)
        }
        b'g' | b'm' | b'u' | b'n' => query_step(letter, cursor, batch, place),
        b'r' => relocation(cursor, batch, place),
        b't' => {
            let tag = cursor.unsigned("a tag", u64::MAX)?;
            if cursor.unsigned("the 0 that ends a `t` step", u64::MAX)? != 0 {
                return bad("a `t` step holds one number");
            }
            batch.end_step(Kind::Tag, tag, place);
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
        b'o' => batch.end_step(Kind::Original, id, place),
        b'd' => batch.end_step(Kind::Delete, id, place),
        b'f' => batch.end_step(Kind::Finalize, id, place),
        b'i' => {
            if TEXT && cursor.accept(b'b')? {
                return bad(xlrup::BNN);
            } else if cursor.accept(b'l')? {
                xlrup::ids(cursor, batch)?;
            }
            batch.end_step(Kind::AddFromXors, id, place);
        }
        _ => {
            if cursor.accept(b'l')? {
                cursor.hints(&mut batch.numbers)?;
            }
            batch.end_lemma(id, place);
        }
    }
    Ok(())
}

fn xor_step<const TEXT: bool>(letter: u8, cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let Some(&(_, kind)) = XOR_LETTERS.iter().find(|known| known.0 == letter) else {
        return bad("an XOR step is one of o, a, i, d and f");
    };
    let is_removal = matches!(kind, XorKind::Delete | XorKind::Finalize);
    let id = if is_removal { cursor.unsigned("an id", ClauseId::MAX.0)? } else { xlrup::id(cursor)? };
    cursor.list(&mut batch.lits)?;
    if id == 0 {
        // CryptoMiniSat writes `f x 0 0` for an XOR that it has removed already. The step names no XOR.
        batch.drop_unfinished_step();
        return Ok(());
    } else if kind == XorKind::FromClauses && cursor.accept(b'l')? {
        xlrup::ids(cursor, batch)?;
    } else if kind == XorKind::Sum {
        summands(cursor, batch)?;
    }
    batch.end_step(kind, id, place);
    Ok(())
}

/// Reads the optional lists of an XOR sum: the XORs after `l`, and in text the unit clauses after `u`. The `u` belongs
/// to the sum only if it continues the same line, because a `u` at the start of a line is the answer to a query.
fn summands<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch) -> Parsed<()> {
    let (start, mut line) = (batch.numbers.len(), cursor.line);
    if cursor.accept(b'l')? {
        if TEXT {
            xlrup::ids(cursor, batch)?
        } else {
            cursor.list(&mut batch.numbers)?
        }
        line = cursor.line;
    }
    if TEXT && cursor.line == line && cursor.line_goes_on()? && cursor.accept(b'u')? {
        xlrup::units(cursor, batch)?;
    }
    if batch.numbers[start..].is_sorted_by_key(|&hint| hint < 0) {
        Ok(())
    } else {
        bad("the unit clauses of a sum must come last")
    }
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
    batch.end_step(kind, 0, place);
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
    batch.end_step(Kind::Relocate, 0, place);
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
            clause(if lemma.justification == Justification::Xors { b'i' } else { b'a' }, lemma.id, lemma.lits);
            out.signed(lemma.justification.written_lits());
            encode_hints(out, lemma.hints);
        }
        Step::Xor(xor) => encode_xor(out, xor),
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

fn encode_xor(out: &mut Encoder, xor: XorStep) {
    let (letter, _) =
        XOR_LETTERS.iter().find(|known| known.1 == xor.kind).expect("the tracker gives deletions their literals");
    let letters = if out.text { [*letter, b'x'] } else { [b'x', *letter] };
    letters.into_iter().for_each(|letter| out.letter(letter));
    out.unsigned(xor.id.0);
    out.signed(xor.lits);
    let (hints, units) = if out.text { xor.split_hints() } else { (xor.hints, &[][..]) };
    encode_hints(out, hints);
    if !units.is_empty() {
        out.zero();
        xlrup::encode_units(out, units);
    }
}

#[inline]
fn encode_hints(out: &mut Encoder, hints: &[i64]) {
    if !hints.is_empty() {
        out.zero();
        out.lettered(b'l', hints);
    }
}
