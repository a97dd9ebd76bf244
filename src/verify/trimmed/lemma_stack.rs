//! The lemma stack, which holds the needed lemmas in temporary storage from the backward pass until they are written.
//!
//! The backward pass pushes the last lemma first, so reading from the top gives the lemmas in the solver's order.
//!
//! The stack is a sequence of blocks, and is laid out so that it can be read from its end:
//!
//! - An entry consists of 32-bit words. It has the four lists of a [`StackedLemma`], and then a trailer of six words:
//!   the lengths of the four lists, the slot and the kind.
//! - A block has whole entries, and then 64 bits with its number of words and a flag. The flag says that all words of
//!   the block fit in 16 bits, and are stored in 16 bits each.

use bytemuck::{Contiguous, Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::base::{Buf, Error, Result};
use crate::engine::Lit;
use crate::io::{Consumer, Scratch, Temporary, WriteBehind};

/// The small number by which the stack names a marked clause or XOR. A clause owns its slot from its last use back to
/// its addition, and then the slot is given to another clause. So a reader of the stack needs only an array that is as
/// long as the greatest number of clauses and XORs that are marked at the same time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Slot(pub u32);

impl Slot {
    /// The slot of a clause that is not marked. In a list of hints it is a separator: it comes before each candidate,
    /// and between the XORs and the clauses of an XOR step.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Hands out slots. Each slot from 1 to `highest` is either in use or in the list `free`.
#[derive(Default)]
pub(crate) struct Slots {
    pub highest: Slot,
    pub free: Buf<Slot>,
}

impl Slots {
    #[inline]
    pub fn take(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| {
            self.highest.0 += 1;
            self.highest
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Contiguous)]
#[repr(u32)]
pub(crate) enum LemmaKind {
    Rup,
    /// A RAT, PR or SR step, whose hints may have groups.
    Redundant,
    /// The clause that ends the proof.
    Conclusion,
    /// This kind and the next two are the steps of XOR reasoning. Their `hints` and `last_uses` each list the XORs,
    /// then [`Slot::NONE`], and then the clauses.
    XorSum,
    XorFromClauses,
    ClauseFromXors,
}

#[derive(Clone, Copy)]
pub(crate) struct StackedLemma<'a> {
    pub kind: LemmaKind,
    pub slot: Slot,
    pub lits: &'a [Lit],
    pub witness: &'a [Lit],
    pub hints: &'a [Slot],
    /// The hints that no later lemma uses. The output deletes those clauses right after this lemma.
    pub last_uses: &'a [Slot],
}

pub(crate) enum Entry<'a> {
    Lemma(StackedLemma<'a>),
    Comment(&'a [u8]),
}

/// The kind in the trailer of a comment. The first list of such an entry holds the text, with one byte in each word.
const COMMENT: u32 = LemmaKind::MAX_VALUE + 1;

struct BlockWriter {
    scratch: Scratch,
    halves: Buf<u16>,
}

impl Consumer for BlockWriter {
    type Block = Buf<u32>;

    fn consume(&mut self, words: &mut Buf<u32>) -> Result<()> {
        let is_narrow = words.iter().fold(0, |bits, word| bits | word) <= u32::from(u16::MAX);
        if is_narrow {
            self.halves.clear();
            self.halves.extend(words.iter().map(|&word| word as u16));
        }
        self.scratch.append(if is_narrow { cast_slice(&self.halves) } else { cast_slice(words) })?;
        let size = (words.len() as u64) << 1 | u64::from(is_narrow);
        self.scratch.append(&size.to_ne_bytes())?;
        words.clear();
        Ok(())
    }
}

pub(crate) struct LemmaStack {
    block: Buf<u32>,
    writer: WriteBehind<BlockWriter>,
}

impl LemmaStack {
    const BLOCK_WORDS: usize = 32 << 10;

    pub fn new(temporary: &Temporary, has_thread: bool) -> Result<Self> {
        let writer = BlockWriter { scratch: Scratch::new(temporary)?, halves: Buf::new() };
        Ok(Self { block: Buf::new(), writer: WriteBehind::new("frat-stack", if has_thread { 2 } else { 0 }, writer)? })
    }

    #[inline]
    pub fn push_lemma(&mut self, lemma: StackedLemma) -> Result<()> {
        let lists =
            [cast_slice(lemma.lits), cast_slice(lemma.witness), cast_slice(lemma.hints), cast_slice(lemma.last_uses)];
        self.push(lists, lemma.slot, lemma.kind as u32)
    }

    pub fn push_comment(&mut self, text: &[u8]) -> Result<()> {
        let words: Buf<u32> = text.iter().map(|&byte| byte.into()).collect();
        self.push([&words, &[], &[], &[]], Slot::NONE, COMMENT)
    }

    #[inline]
    fn push(&mut self, lists: [&[u32]; 4], slot: Slot, kind: u32) -> Result<()> {
        lists.iter().for_each(|list| self.block.extend_from_slice(list));
        self.block.extend_from_slice(&lists.map(|list| list.len() as u32));
        self.block.extend_from_slice(&[slot.0, kind]);
        if self.block.len() >= Self::BLOCK_WORDS { self.writer.send(&mut self.block) } else { Ok(()) }
    }

    /// Whether the next entry will be the first of a block.
    #[inline]
    pub fn is_between_blocks(&self) -> bool {
        self.block.is_empty()
    }

    pub fn finish(mut self) -> Result<FinishedStack> {
        self.writer.send(&mut self.block)?;
        Ok(FinishedStack(self.writer.finish()?.scratch))
    }
}

/// A stack that is complete. It can be read more than once.
pub(crate) struct FinishedStack(Scratch);

impl FinishedStack {
    /// Hands `take` the entries from the top down. Before each block, `tick` gets the number of bytes that have been
    /// read and the size of the stack.
    #[inline]
    pub fn read(&self, tick: impl Fn(u64, u64) -> Result<()>, mut take: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let (mut reader, mut block) = (self.reader(), StackBlock::default());
        while reader.next_block(&mut block)? {
            tick(reader.progress().0, self.0.len())?;
            let mut words = block.words();
            while !words.is_empty() {
                match pop_entry(&mut words) {
                    StoredEntry::Lemma(lemma) => take(Entry::Lemma(lemma))?,
                    StoredEntry::Comment(text) => {
                        take(Entry::Comment(&text.iter().map(|&word| word as u8).collect::<Buf<u8>>()))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The size in bytes.
    pub fn len(&self) -> u64 {
        self.0.len()
    }

    pub fn reader(&self) -> StackReader<'_> {
        StackReader {
            stack: &self.0,
            end: self.0.len(),
            halves: Buf::new(),
            ahead: StackBlock::default(),
            is_ahead: false,
        }
    }
}

enum StoredEntry<'a> {
    Lemma(StackedLemma<'a>),
    /// The text, with one byte in each word.
    Comment(&'a [u32]),
}

/// Takes the last entry off `words`.
#[inline(always)]
fn pop_entry<'a>(words: &mut &'a [u32]) -> StoredEntry<'a> {
    let (before_trailer, &[lits, witness, hints, last_uses, slot, kind]) =
        words.split_last_chunk().expect("an entry ends in its trailer");
    *words = before_trailer;
    let mut pop_list = |len: u32| {
        let list;
        (*words, list) = words.split_at(words.len() - len as usize);
        list
    };
    let (last_uses, hints, witness, lits) = (pop_list(last_uses), pop_list(hints), pop_list(witness), pop_list(lits));
    let Some(kind) = LemmaKind::from_integer(kind) else { return StoredEntry::Comment(lits) };
    StoredEntry::Lemma(StackedLemma {
        kind,
        slot: Slot(slot),
        lits: cast_slice(lits),
        witness: cast_slice(witness),
        hints: cast_slice(hints),
        last_uses: cast_slice(last_uses),
    })
}

/// One block of a finished stack.
#[derive(Default)]
pub(crate) struct StackBlock {
    /// The first `len` words of the buffer are the block.
    buffer: Buf<u32>,
    len: usize,
    /// Where the entry of each lemma ends, from the top of the block down. See [`Self::index_lemmas`].
    lemma_ends: Buf<usize>,
}

impl StackBlock {
    #[inline]
    fn words(&self) -> &[u32] {
        &self.buffer[..self.len]
    }

    /// Makes the lemmas available by their index, counted from the top of the block.
    pub fn index_lemmas(&mut self) {
        let mut words = &self.buffer[..self.len];
        self.lemma_ends.clear();
        while let end @ 1.. = words.len() {
            if let StoredEntry::Lemma(_) = pop_entry(&mut words) {
                self.lemma_ends.push(end);
            }
        }
    }

    #[inline(always)]
    pub fn lemma(&self, index: usize) -> StackedLemma<'_> {
        match pop_entry(&mut &self.buffer[..self.lemma_ends[index]]) {
            StoredEntry::Lemma(lemma) => lemma,
            StoredEntry::Comment(_) => unreachable!("only lemmas are indexed"),
        }
    }

    /// How many lemmas [`Self::index_lemmas`] has found.
    pub fn lemmas(&self) -> usize {
        self.lemma_ends.len()
    }
}

/// Reads the blocks of a stack from the top down.
pub(crate) struct StackReader<'a> {
    stack: &'a Scratch,
    /// The blocks from this offset on have been read.
    end: u64,
    halves: Buf<u16>,
    /// If `is_ahead`, this is the next block. Otherwise only its memory is of use.
    ahead: StackBlock,
    is_ahead: bool,
}

impl StackReader<'_> {
    /// How many bytes have been read, and how many the stack has.
    pub fn progress(&self) -> (u64, u64) {
        (self.stack.len() - self.end, self.stack.len())
    }

    /// Replaces `block` by the next block, or returns false at the bottom of the stack.
    pub fn next_block(&mut self, block: &mut StackBlock) -> Result<bool> {
        self.read_ahead()?;
        std::mem::swap(block, &mut self.ahead);
        Ok(std::mem::take(&mut self.is_ahead))
    }

    /// Reads the next block now, unless that has been done already.
    pub fn read_ahead(&mut self) -> Result<()> {
        if self.is_ahead || self.end == 0 {
            return Ok(());
        }
        let block = &mut self.ahead;
        let mut read_before_end = |into: &mut [u8]| {
            self.end -= into.len() as u64;
            self.stack.read_at(self.end, into).map_err(|error| Error::io("read", &self.stack.name, error))
        };
        let mut size = [0; 8];
        read_before_end(&mut size)?;
        let size = u64::from_ne_bytes(size);
        let (len, is_narrow) = ((size >> 1) as usize, size & 1 == 1);
        block.buffer.pad(len, 0);
        block.len = len;
        if is_narrow {
            self.halves.pad(len, 0);
            read_before_end(cast_slice_mut(&mut self.halves[..len]))?;
            block.buffer.iter_mut().zip(&self.halves[..len]).for_each(|(word, &half)| *word = half.into());
        } else {
            read_before_end(cast_slice_mut(&mut block.buffer[..len]))?;
        }
        self.is_ahead = true;
        Ok(())
    }
}
