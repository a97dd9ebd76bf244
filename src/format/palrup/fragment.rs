//! Reading one fragment, lemma by lemma.
//!
//! The steps are `a ID LITS 0 HINTS 0`, `i ID LITS 0` and `d IDS 0`, with all numbers as in binary LRAT. No number holds
//! a zero byte, so the end of a step is found without decoding its lists. The reader of the merged LRAT checks the
//! lists of the lemmas. The lists of imports and deletions are never used.

use super::folder::Folder;
use crate::base::{Buf, Error, Result};
use crate::format::cursor::{Comments, Cursor, Parsed, Stop, bad};
use crate::format::window::{MAX_STEP_BYTES, Window};
use crate::io::Scratch;
use crate::io::os::prefetch_item;
use crate::proof::Place;

#[derive(Clone, Copy)]
pub(super) struct Lemma<'a> {
    pub id: u64,
    /// The whole step, which is also a step of binary LRAT.
    pub bytes: &'a [u8],
}

impl Lemma<'_> {
    /// A cursor at the first literal.
    fn after_id(&self) -> Cursor<'_, false> {
        let mut cursor = cursor_at_start(&self.bytes[1..], true);
        let _ = cursor.signed::<i64>();
        cursor
    }

    pub fn is_empty_clause(&self) -> bool {
        self.after_id().peek() == Some(0)
    }

    /// The hints up to the first that is malformed.
    pub fn hints(&self) -> Buf<i64> {
        let (mut cursor, mut hints) = (self.after_id(), Buf::new());
        let _ = cursor.rest().and_then(|_| cursor.list(&mut hints));
        hints
    }
}

#[inline]
fn cursor_at_start(bytes: &[u8], is_last: bool) -> Cursor<'_, false> {
    Cursor::new(&Window::at_start(bytes, is_last), Comments::BetweenSteps)
}

/// Moves the cursor past one step. Returns the letter of the step, and its id unless it is a deletion.
#[inline]
fn skip_step(cursor: &mut Cursor<false>) -> Parsed<(u8, u64)> {
    let letter = cursor.peek().ok_or(Stop::Short)?;
    if !matches!(letter, b'a' | b'i' | b'd') {
        return cursor.unexpected("a step of binary PalRUP (a, i or d)");
    }
    cursor.at += 1;
    let id = if letter == b'd' { 0 } else { cursor.signed::<i64>()? };
    if id <= 0 && letter != b'd' {
        return bad(format!("a clause id must be positive, not {id}"));
    }
    cursor.rest()?;
    if letter == b'a' {
        cursor.rest()?;
    }
    Ok((letter, id as u64))
}

/// The id of the lemma that begins at this offset of binary LRAT.
pub(super) fn id_of_lemma_at(lrat: &Scratch, offset: u64) -> Option<u64> {
    const LONGEST_START: usize = 11;
    let mut start = [0; LONGEST_START];
    let len = lrat.len().checked_sub(offset)?.min(LONGEST_START as u64) as usize;
    lrat.read_at(offset, &mut start[..len]).ok()?;
    cursor_at_start(&start[1..], true).signed::<i64>().ok().map(i64::unsigned_abs)
}

pub(super) struct Fragment<'a> {
    folder: &'a Folder,
    index: usize,
    /// How many bytes are read at once, unless a step is longer.
    usual_size: usize,
    /// Some bytes of the fragment, and the offset at which they begin.
    buffer: Buf<u8>,
    offset: u64,
    /// Where the current lemma lies in the buffer. After the last lemma, both are where the whole steps end.
    start: usize,
    end: usize,
    id: Option<u64>,
}

impl<'a> Fragment<'a> {
    /// The reader has no current lemma until [`Self::advance`] is called.
    pub fn new(folder: &'a Folder, index: usize, usual_size: usize) -> Self {
        Self { folder, index, usual_size, buffer: Buf::new(), offset: 0, start: 0, end: 0, id: None }
    }

    #[inline]
    pub fn lemma(&self) -> Option<Lemma<'_>> {
        self.id.map(|id| Lemma { id, bytes: &self.buffer[self.start..self.end] })
    }

    /// Asks the processor to load the bytes that the next call of [`Self::advance`] will scan first.
    #[inline]
    pub fn prefetch(&self) {
        [0, 64].into_iter().for_each(|distance| prefetch_item(&self.buffer, self.end + distance));
    }

    /// Where the current lemma begins. After the last lemma, this is where the whole steps end.
    pub fn place(&self) -> Place {
        Place::Byte(self.offset + self.start as u64)
    }

    /// Whether the fragment ends inside a step or inside compressed data. This is known after the last lemma.
    pub fn is_cut(&self) -> bool {
        self.place().number() < self.folder.len_of(self.index).unwrap_or(0) || self.folder.is_truncated(self.index)
    }

    /// Moves on to the next lemma, and returns its id, or `None` after the last whole lemma. `import` gets the id of
    /// each import on the way.
    #[inline]
    pub fn advance(&mut self, mut import: impl FnMut(u64)) -> Result<Option<u64>> {
        self.id = None;
        while self.id.is_none() {
            self.start = self.end;
            let mut cursor = cursor_at_start(&self.buffer[self.start..], false);
            match skip_step(&mut cursor) {
                Ok((letter, id)) => {
                    self.end += cursor.at;
                    match letter {
                        b'a' => self.id = Some(id),
                        b'i' => import(id),
                        _ => {}
                    }
                }
                Err(Stop::Short) if self.refill()? => {}
                Err(Stop::Short) => break,
                Err(Stop::Bad(error)) => return Err(self.locate(error)),
            }
        }
        Ok(self.id)
    }

    fn locate(&self, error: Error) -> Error {
        error.at(self.place()).in_file(&self.folder.name_of(self.index))
    }

    /// Reads from the start of the unfinished step on. Returns false, and frees the buffer, at the end of the fragment.
    #[inline(never)]
    fn refill(&mut self) -> Result<bool> {
        let unfinished = self.buffer.len() - self.start;
        (self.offset, self.start, self.end) = (self.offset + self.start as u64, 0, 0);
        let left = self.folder.len_of(self.index).unwrap_or(0) - self.offset;
        if left == unfinished as u64 && self.offset == 0 && self.buffer.ends_with(b" 0\n") {
            return Err(self.locate(Error::malformed("this is text, but the fragments of PalRUP are binary")));
        } else if left == unfinished as u64 {
            self.buffer = Buf::new();
            return Ok(false);
        } else if unfinished >= MAX_STEP_BYTES {
            return Err(self.locate(Error::limit("a step is past the limit of 2 GiB")));
        }
        // Doubling keeps the time linear in the length of a long step, although the step is read again each time.
        let size = left.min(self.usual_size.max(2 * unfinished) as u64) as usize;
        if self.buffer.len() > 2 * size {
            self.buffer = Buf::new();
        }
        self.buffer.truncate(size);
        self.buffer.pad(size, 0);
        self.folder.read_at(self.index, self.offset, &mut self.buffer).map(|()| true)
    }
}
