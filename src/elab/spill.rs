//! The stack of records between the two passes, kept in temporary storage.
//!
//! A record is its four lists and then a trailer with their lengths; a block is whole records and
//! then a word with its size. So both can be read from the end. A block whose words are all small
//! is stored in half words.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::error::{Error, Result};
use crate::io::{Behind, Consumer, Scratch};
use crate::memory::Buf;
use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Rup,
    /// Its hints hold groups, each opened by a 0.
    Grouped,
    Goal,
    /// Its `lits` are the bytes of the text.
    Comment,
}

/// Literals are the engine's, and clauses are named by their slots.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: Kind,
    pub slot: u32,
    pub lits: &'a [u32],
    pub witness: &'a [u32],
    pub hints: &'a [u32],
    /// The clauses that no later record uses.
    pub spent: &'a [u32],
}

struct Store {
    scratch: Scratch,
    halves: Buf<u16>,
}

impl Consumer for Store {
    type Block = Buf<u32>;

    fn consume(&mut self, words: &mut Buf<u32>) -> Result<()> {
        let narrow = words.iter().fold(0, |bits, word| bits | word) <= u32::from(u16::MAX);
        if narrow {
            self.halves.clear();
            self.halves.extend(words.iter().map(|&word| word as u16));
        }
        self.scratch.append(if narrow { cast_slice(&self.halves) } else { cast_slice(words) })?;
        self.scratch.append(&((words.len() as u64) << 1 | u64::from(narrow)).to_ne_bytes())?;
        words.clear();
        Ok(())
    }
}

pub(super) struct Spill {
    words: Buf<u32>,
    store: Behind<Store>,
}

impl Spill {
    const BLOCK: usize = 64 << 10;

    pub fn new(options: &Options, threaded: bool) -> Result<Self> {
        let store = Store { scratch: Scratch::new(options)?, halves: Buf::new() };
        Ok(Self { words: Buf::new(), store: Behind::new("frat-spill", if threaded { 3 } else { 0 }, store)? })
    }

    #[inline]
    pub fn push(&mut self, record: Record) -> Result<()> {
        let lists = [record.lits, record.witness, record.hints, record.spent];
        lists.iter().for_each(|list| self.words.extend_from_slice(list));
        self.words.extend_from_slice(&lists.map(|list| list.len() as u32));
        self.words.extend_from_slice(&[record.slot, record.kind as u32]);
        if self.words.len() >= Self::BLOCK { self.store.send(&mut self.words) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Records> {
        self.store.send(&mut self.words)?;
        Ok(Records(self.store.finish()?.scratch))
    }
}

pub(super) struct Records(Scratch);

impl Records {
    /// Hands `take` the records, the last pushed first, and `tick` the bytes done and in all.
    #[inline]
    pub fn replay(
        &self,
        tick: impl Fn(u64, u64) -> Result<()>,
        mut take: impl FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        let (mut end, mut words, mut halves) = (self.0.len(), Buf::new(), Buf::<u16>::new());
        let read = |end: &mut u64, into: &mut [u8]| {
            *end -= into.len() as u64;
            self.0.read_at(*end, into).map_err(|error| Error::io("read", &self.0.name, error))
        };
        while end > 0 {
            tick(self.0.len() - end, self.0.len())?;
            let mut size = [0; 8];
            read(&mut end, &mut size)?;
            let (len, narrow) = ((u64::from_ne_bytes(size) >> 1) as usize, u64::from_ne_bytes(size) & 1 == 1);
            words.pad(len, 0);
            if narrow {
                halves.pad(len, 0);
                read(&mut end, cast_slice_mut(&mut halves[..len]))?;
                words.iter_mut().zip(&halves[..len]).for_each(|(word, &half)| *word = half.into());
            } else {
                read(&mut end, cast_slice_mut(&mut words[..len]))?;
            }
            let mut block = &words[..len];
            while let Some((before, &[lits, witness, hints, spent, slot, kind])) = block.split_last_chunk() {
                block = before;
                let [spent, hints, witness, lits] = [spent, hints, witness, lits].map(|len| {
                    let list;
                    (block, list) = block.split_at(block.len() - len as usize);
                    list
                });
                let kind = [Kind::Rup, Kind::Grouped, Kind::Goal, Kind::Comment][kind as usize];
                take(Record { kind, slot, lits, witness, hints, spent })?;
            }
        }
        Ok(())
    }
}
