//! LRAT, LPR and LSR. In binary LRAT every number is signed, including the ids, and a deletion does not begin with an
//! id as it does in text. `lsr.rs` says how binary LSR differs.
//!
//! LRAT is by Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp (CADE 2017), and LPR by Tan, Heule and
//! Myreen (TACAS 2021).

use super::cursor::{Cursor, Number, Parsed, bad};
use super::encoder::{Encoder, Token};
use super::lsr::{LSR_ADDITION, LSR_DELETION, Letters};
use super::xlrup;
use crate::base::{Buf, Result};
use crate::io::{Output, Stream};
use crate::options::{Encoding, LratForm};
use crate::proof::{Batch, ClauseId, Justification, Kind, Lemma, Step, XorStep};

#[inline]
pub(super) fn parse<const TEXT: bool, const SIGNED_IDS: bool>(
    cursor: &mut Cursor<TEXT>,
    batch: &mut Batch,
    place: u64,
) -> Parsed<()> {
    let mut letter = cursor.bytes[cursor.at];
    cursor.context.has_sr_letters |= !TEXT && matches!(letter, LSR_ADDITION | LSR_DELETION);
    match letter {
        b'0'..=b'9' if TEXT => {}
        b'a' | b'd' | LSR_ADDITION if !TEXT => cursor.at += 1,
        LSR_DELETION if !TEXT => {
            (letter, cursor.at) = (b'd', cursor.at + 1);
            cursor.signed::<i64>()?;
        }
        _ if cursor.skip_solver_line()? => return Ok(()),
        b'o' | b'x' | b'i' | b'b' if TEXT => return xlrup::parse(cursor, batch, place),
        _ if TEXT => {}
        _ => return cursor.unexpected("a step (a or d)"),
    }
    let id = match letter {
        b'd' if !TEXT => 0,
        _ if SIGNED_IDS => cursor.signed::<i64>()?,
        _ => cursor.unsigned(i64::NAME, i64::LIMIT)? as i64,
    };
    if if TEXT { cursor.accept(b'd')? } else { letter == b'd' } {
        let start = batch.numbers.len();
        cursor.list(&mut batch.numbers)?;
        if let Some(id) = batch.numbers[start..].iter().find(|&&id| id < 0) {
            return bad(format!("a deletion names the negative id {id}"));
        }
        batch.end_step(Kind::DeleteIds, 0, place);
    } else if id <= 0 {
        return bad(format!("a clause id must be positive, not {id}"));
    } else {
        cursor.list(&mut batch.lits)?;
        cursor.hints(&mut batch.numbers)?;
        batch.end_lemma(id as u64, place);
    }
    Ok(())
}

fn is_sr(lemma: &Lemma) -> bool {
    match lemma.justification {
        Justification::Substitution(_) => true,
        Justification::None | Justification::OnlyRup | Justification::Witness(_) | Justification::Xors => false,
    }
}

/// Writes a step with the ids that it has, unlike [`LratWriter`], which numbers the lemmas itself. `last_id` is the
/// largest id so far. A deletion begins with that id in text and in binary LSR.
pub(super) fn encode(out: &mut Encoder, step: Step, last_id: &mut i64, letters: &mut Letters) {
    match step {
        Step::Add(lemma) => {
            *last_id = lemma.id.hint().max(*last_id);
            if !out.text {
                letters.are_lsr |= is_sr(&lemma);
                out.letter(letters.next(b'a'));
            }
            xlrup::encode_start_of_lemma(out, &lemma);
            out.signed(&[lemma.id.hint()]);
            out.signed(lemma.lits);
            out.signed(lemma.justification.written_lits());
            out.zero();
            out.signed(lemma.hints);
        }
        Step::DeleteIds(ids) => {
            *last_id = ids.iter().fold(*last_id, |last, &id| last.max(id));
            if out.text {
                out.signed(&[*last_id]);
                out.letter(b'd');
            } else {
                out.lettered(letters.next(b'd'), &[*last_id][..usize::from(letters.are_lsr)]);
            }
            out.signed(ids);
        }
        Step::Original(..)
        | Step::Delete(..)
        | Step::Finalize(..)
        | Step::Relocate(_)
        | Step::Replace(_)
        | Step::Comment(_)
        | Step::Tag(_)
        | Step::Query(_)
        | Step::Answer(_)
        | Step::Weaken(_)
        | Step::Restore(_) => unreachable!("LRAT has no such step"),
        Step::Xor(xor) => xlrup::encode(out, xor),
    }
    out.end();
}

/// Returns the offset of the first step that can be recognised in `bytes`, which may begin in the middle of a step.
///
/// Text is assumed to have one step on each line. In binary, an addition has two segments, of which only the first
/// begins with the step's letter or with a line of the solver's output. So a segment that begins in any other way holds
/// hints or a deletion, and a new step starts right after that segment.
pub(super) fn first_step(bytes: &[u8], encoding: Encoding) -> Option<usize> {
    let mut starts = memchr::memchr_iter(if encoding == Encoding::Text { b'\n' } else { 0 }, bytes).map(|end| end + 1);
    if encoding == Encoding::Text {
        return starts.find(|&start| bytes[start..].trim_ascii_start().first().is_some_and(u8::is_ascii_digit));
    }
    starts
        .find(|&start| bytes.get(start).is_some_and(|first| *first != LSR_ADDITION && !b"acsv\r\n".contains(first)))?;
    starts.next().filter(|&start| start < bytes.len())
}

/// Writes LRAT, and gives the lemmas consecutive ids that follow the ids of the CNF.
pub(crate) struct LratWriter {
    stream: Stream,
    pub encoding: Encoding,
    has_comments: bool,
    last: ClauseId,
    last_token: Token,
    pub letters: Letters,
}

impl LratWriter {
    pub fn new(output: Output, form: LratForm, cnf_clauses: usize, threaded: bool) -> Result<Self> {
        let (LratForm { encoding, has_comments }, stream) = (form, Stream::new(output, threaded)?);
        let (last, last_token) = (ClauseId(cnf_clauses as u64), Token::new(encoding, cnf_clauses as i64));
        Ok(Self { stream, encoding, has_comments, last, last_token, letters: Letters::default() })
    }

    /// If `is_sr_proof`, switches to the step letters that lsr-check wants in binary. The first SR lemma also makes
    /// this switch. See `lsr.rs`.
    pub fn use_lsr_letters(&mut self, is_sr_proof: bool) {
        self.letters.are_lsr |= is_sr_proof;
    }

    /// Writes the start of an addition (`a`) or a deletion (`d`). An addition takes the next id.
    #[inline(always)]
    fn begin(&mut self, letter: u8) -> Encoder<'_> {
        if letter == b'a' {
            self.last.0 += 1;
            self.last_token = Token::new(self.encoding, self.last.hint());
        }
        let mut out = Encoder::new(&mut self.stream.bytes, self.encoding);
        if !out.text {
            out.letter(self.letters.next(letter));
        }
        if out.text || letter == b'a' || self.letters.are_lsr {
            out.token(self.last_token);
        }
        if out.text && letter == b'd' {
            out.letter(letter);
        }
        out
    }

    /// Writes the lemma under the next id, and returns that id. The groups of hints are sorted by the id of their
    /// candidate, and only one group is written for each candidate.
    pub fn add(&mut self, lemma: Lemma) -> Result<ClauseId> {
        xlrup::encode_start_of_lemma(&mut Encoder::new(&mut self.stream.bytes, self.encoding), &lemma);
        self.use_lsr_letters(is_sr(&lemma));
        let mut out = self.begin(b'a');
        out.signed(lemma.lits);
        out.signed(lemma.justification.written_lits());
        out.zero();
        let (units, groups) = lemma.hints.split_at(lemma.hints.iter().take_while(|&&hint| hint > 0).count());
        out.signed(units);
        let mut groups: Buf<_> = groups.chunk_by(|_, &next| next > 0).map(|group| (-group[0], group)).collect();
        groups.sort_unstable_by_key(|&(candidate, _)| candidate);
        for same_candidate in groups.chunk_by(|one, other| one.0 == other.0) {
            out.signed(same_candidate.iter().map(|&(_, group)| group).max().unwrap_or_default());
        }
        out.end();
        self.stream.flush_if_full().map(|()| self.last)
    }

    /// The fast path of `add`, for a RUP lemma. The literals and the hints are each given as a table of tokens and a
    /// list of indices into that table.
    #[inline]
    pub fn add_tokens(&mut self, lits: (&[Token], &[u32]), hints: (&[Token], &[u32])) -> Result<ClauseId> {
        let mut out = self.begin(b'a');
        out.tokens(lits.0, lits.1);
        out.zero();
        out.tokens(hints.0, hints.1);
        out.end();
        self.stream.flush_if_full().map(|()| self.last)
    }

    /// Writes an XOR step of XLRUP. The encoding must be text, since XLRUP has no binary form.
    pub fn xor(&mut self, step: XorStep) -> Result<()> {
        let mut out = Encoder::new(&mut self.stream.bytes, self.encoding);
        xlrup::encode(&mut out, step);
        out.end();
        self.stream.flush_if_full()
    }

    pub fn next_id(&self) -> ClauseId {
        ClauseId(self.last.0 + 1)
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

    /// Writes a comment, if the [`LratForm`] asks for comments and the encoding is text. Binary LRAT has no comments.
    pub fn comment(&mut self, text: &[u8]) -> Result<()> {
        if self.has_comments && self.encoding == Encoding::Text {
            Encoder::new(&mut self.stream.bytes, self.encoding).comment(text, b"\n");
        }
        self.stream.flush_if_full()
    }

    pub fn finish(self) -> Result<Output> {
        self.stream.finish()
    }
}
