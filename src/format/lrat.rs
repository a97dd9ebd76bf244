//! LRAT and LPR. In binary every number is signed, ids too, and a deletion carries no id of its own.
//!
//! LRAT is by Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp (CADE 2017), and LPR by Tan, Heule and
//! Myreen (TACAS 2021).

use super::cursor::{Cursor, Parsed, bad};
use super::drat::end_witnessed_lemma;
use super::encoder::{Encoder, Token};
use crate::batch::{Batch, Kind};
use crate::clause_id::ClauseId;
use crate::error::Result;
use crate::io::{Output, Stream};
use crate::settings::Encoding;
use crate::step::Lemma;

#[inline]
pub(super) fn parse<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    let letter = cursor.bytes[cursor.at];
    match letter {
        b'0'..=b'9' if TEXT => {}
        b'a' | b'd' if !TEXT => cursor.at += 1,
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'o' | b'x' | b'i' if TEXT => return bad("XOR steps, as in XLRUP, are not supported"),
        _ if TEXT => {}
        _ => return cursor.unexpected("a step (a or d)"),
    }
    let id = if letter == b'd' && !TEXT { 0 } else { cursor.signed::<i64>()? };
    if if TEXT { cursor.accept(b'd')? } else { letter == b'd' } {
        let start = batch.numbers.len();
        cursor.list(&mut batch.numbers)?;
        if let Some(id) = batch.numbers[start..].iter().find(|&&id| id < 0) {
            return bad(format!("a deletion names the negative id {id}"));
        }
        batch.end_step(Kind::DeleteIds, 0, 0, place);
    } else if id <= 0 {
        return bad(format!("a clause id must be positive, not {id}"));
    } else {
        cursor.list(&mut batch.lits)?;
        cursor.list(&mut batch.numbers)?;
        end_witnessed_lemma(batch, id as u64, place)?;
    }
    Ok(())
}

/// Writes LRAT with dense ids, which it hands out.
pub(crate) struct LratWriter {
    stream: Stream,
    pub encoding: Encoding,
    last: ClauseId,
    last_token: Token,
}

impl LratWriter {
    pub fn new(output: Output, encoding: Encoding, cnf_clauses: usize, threaded: bool) -> Result<Self> {
        let (last, last_token) = (ClauseId(cnf_clauses as u64), Token::new(encoding, cnf_clauses as i64));
        Ok(Self { stream: Stream::new(output, threaded)?, encoding, last, last_token })
    }

    #[inline]
    fn begin(&mut self, letter: u8) -> Encoder<'_> {
        if letter == b'a' {
            self.last.0 += 1;
            self.last_token = Token::new(self.encoding, self.last.hint());
        }
        let mut out = Encoder::new(&mut self.stream.bytes, self.encoding);
        if !out.text {
            out.letter(letter);
        }
        if out.text || letter == b'a' {
            out.tokens(&[self.last_token], &[0]);
        }
        if out.text && letter == b'd' {
            out.letter(letter);
        }
        out
    }

    /// Writes the lemma under the next id, with its groups in ascending order and each only once.
    pub fn add(&mut self, lemma: Lemma) -> Result<ClauseId> {
        let mut out = self.begin(b'a');
        out.signed(lemma.lits);
        out.signed(lemma.justification.written_lits());
        out.zero();
        let (units, groups) = lemma.hints.split_at(lemma.hints.iter().take_while(|&&hint| hint > 0).count());
        out.signed(units);
        let mut groups: crate::memory::Buf<_> = groups.chunk_by(|_, &next| next > 0).collect();
        groups.sort_unstable_by(|a, b| b.cmp(a));
        groups.chunk_by(|a, b| a[0] == b[0]).for_each(|same_candidate| out.signed(same_candidate[0]));
        out.end();
        self.stream.flush_if_full().map(|()| self.last)
    }

    /// The fast path of `add`, for a RUP lemma whose numbers are indices into tables of tokens.
    #[inline]
    pub fn add_tokens(&mut self, lits: (&[Token], &[u32]), hints: (&[Token], &[u32])) -> Result<ClauseId> {
        let mut out = self.begin(b'a');
        out.tokens(lits.0, lits.1);
        out.zero();
        out.tokens(hints.0, hints.1);
        out.end();
        self.stream.flush_if_full().map(|()| self.last)
    }

    /// The token of the id that was handed out last.
    pub fn last_token(&self) -> Token {
        self.last_token
    }

    pub fn delete(&mut self, ids: &[i64]) -> Result<()> {
        if !ids.is_empty() {
            let mut out = self.begin(b'd');
            out.signed(ids);
            out.end();
        }
        self.stream.flush_if_full()
    }

    #[inline]
    pub fn delete_tokens(&mut self, table: &[Token], indices: &[u32]) {
        if !indices.is_empty() {
            let mut out = self.begin(b'd');
            out.tokens(table, indices);
            out.end();
        }
    }

    /// Binary LRAT has no comments.
    pub fn comment(&mut self, text: &[u8]) -> Result<()> {
        if self.encoding == Encoding::Text {
            Encoder::new(&mut self.stream.bytes, self.encoding).comment(text, b"\n");
        }
        self.stream.flush_if_full()
    }

    pub fn finish(self) -> Result<Output> {
        self.stream.finish()
    }
}
