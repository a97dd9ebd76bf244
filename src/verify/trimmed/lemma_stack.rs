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
    const BLOCK_WORDS: usize = 64 << 10;

    pub fn new(temporary: &Temporary, has_thread: bool) -> Result<Self> {
        let writer = BlockWriter { scratch: Scratch::new(temporary)?, halves: Buf::new() };
        Ok(Self { block: Buf::new(), writer: WriteBehind::new("frat-stack", if has_thread { 3 } else { 0 }, writer)? })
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
        let (mut end, mut words, mut halves) = (self.0.len(), Buf::new(), Buf::new());
        while end > 0 {
            tick(self.0.len() - end, self.0.len())?;
            let mut block = self.read_block(&mut end, &mut words, &mut halves)?;
            while let Some((before_trailer, &[lits, witness, hints, last_uses, slot, kind])) = block.split_last_chunk()
            {
                block = before_trailer;
                let [last_uses, hints, witness, lits] = [last_uses, hints, witness, lits].map(|len| {
                    let list;
                    (block, list) = block.split_at(block.len() - len as usize);
                    list
                });
                match LemmaKind::from_integer(kind) {
                    Some(kind) => take(Entry::Lemma(StackedLemma {
                        kind,
                        slot: Slot(slot),
                        lits: cast_slice(lits),
                        witness: cast_slice(witness),
                        hints: cast_slice(hints),
                        last_uses: cast_slice(last_uses),
                    }))?,
                    None => take(Entry::Comment(&lits.iter().map(|&word| word as u8).collect::<Buf<u8>>()))?,
                }
            }
        }
        Ok(())
    }

    /// Reads the block that ends at the offset `end`, and sets `end` to the start of that block.
    fn read_block<'a>(&self, end: &mut u64, words: &'a mut Buf<u32>, halves: &mut Buf<u16>) -> Result<&'a [u32]> {
        let mut read_before_end = |into: &mut [u8]| {
            *end -= into.len() as u64;
            self.0.read_at(*end, into).map_err(|error| Error::io("read", &self.0.name, error))
        };
        let mut size = [0; 8];
        read_before_end(&mut size)?;
        let size = u64::from_ne_bytes(size);
        let (len, is_narrow) = ((size >> 1) as usize, size & 1 == 1);
        words.pad(len, 0);
        if is_narrow {
            halves.pad(len, 0);
            read_before_end(cast_slice_mut(&mut halves[..len]))?;
            words.iter_mut().zip(&halves[..len]).for_each(|(word, &half)| *word = half.into());
        } else {
            read_before_end(cast_slice_mut(&mut words[..len]))?;
        }
        Ok(&words[..len])
    }
}
