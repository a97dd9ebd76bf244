//! The stack of proved lemmas between the two passes, kept in temporary storage.
//!
//! The backward pass pushes the last lemma first, so popping gives them in the solver's order.
//!
//! The stack is an array of 32-bit words. An entry is its four lists and then a trailer with their
//! lengths. A block is whole entries and then its size. So both can be read from the end. A block whose
//! words all fit in 16 bits is stored so.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::base::{Buf, Error, Result};
use crate::engine::Lit;
use crate::io::{Consumer, Scratch, Temporary, WriteBehind};

/// The name that a marked clause has on the stack: a small number, which is its own from its last use
/// back to its addition, and is then given to another clause. So the second pass needs only an array
/// as long as the most clauses that are marked at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Slot(pub u32);

impl Slot {
    /// The slot of a clause that is not marked. Among hints, it comes before each candidate.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Hands out slots. Each from 1 to the highest is in use, or on the free list.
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LemmaKind {
    Rup,
    /// A RAT, PR or SR step, whose hints may have groups.
    Redundant,
    /// The clause that ends the proof.
    Conclusion,
    /// The three steps of XOR reasoning. Their hints and last uses are XORs, then [`Slot::NONE`], and then clauses.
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
    /// The hints that no later lemma uses, which the output deletes after this one.
    pub last_uses: &'a [Slot],
}

pub(crate) enum Entry<'a> {
    Lemma(StackedLemma<'a>),
    Comment(&'a [u8]),
}

const KINDS: [LemmaKind; 6] = [
    LemmaKind::Rup,
    LemmaKind::Redundant,
    LemmaKind::Conclusion,
    LemmaKind::XorSum,
    LemmaKind::XorFromClauses,
    LemmaKind::ClauseFromXors,
];
/// In place of a kind: the first list holds the bytes of a comment, one in each word.
const COMMENT: u32 = KINDS.len() as u32;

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
    /// Hands `take` the entries from the top down, and `tick` the bytes that are done and in all.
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
                match KINDS.get(kind as usize) {
                    Some(&kind) => take(Entry::Lemma(StackedLemma {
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

    /// Reads the block that ends at `end`, and moves that to the block's start.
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
