//! The chains that searchers have found, kept in temporary files until the backward pass asks for them.
//!
//! The chains for one block of the proof form a *record*, and an index in memory says which bytes of the proof each
//! record is about. Within a record a chain is found by the id of its lemma. If a solver gives one id to two lemmas
//! that are close together, one of them may get the chain of the other. Such a chain just fails, like any wrong advice.
//!
//! A record is a sequence of 32-bit words. Each chain has the two words of its lemma's id, a word with its length, and
//! then its hints. A hint takes one word if all hints of the chain fit into one, and else two.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::base::{Buf, IdMap, Result};
use crate::convert::NumberedProof;
use crate::io::{Scratch, Temporary};
use crate::proof::{Batch, ClauseId};

/// The bit in the word with a chain's length which says that each hint takes two words.
const IS_WIDE: u32 = 1 << 31;

/// Where a record is, and which block it is about.
#[derive(Clone)]
struct IndexEntry {
    block: Range<u64>,
    file: u32,
    words: u32,
    offset: u64,
}

/// The chains of one searcher.
pub(super) struct ChainWriter {
    file: Scratch,
    index: Buf<IndexEntry>,
    record: Buf<u32>,
}

impl ChainWriter {
    pub fn new(temporary: &Temporary) -> Result<Self> {
        Ok(Self { file: Scratch::new(temporary)?, index: Buf::new(), record: Buf::new() })
    }

    /// How many bytes have been written.
    pub fn len(&self) -> u64 {
        self.file.len()
    }

    /// Adds a chain to the record of the current block.
    pub fn push(&mut self, lemma: ClauseId, hints: &[i64]) {
        let is_wide = hints.iter().fold(0, |bits, hint| bits | hint.abs()) > i32::MAX.into();
        let [low, high]: [u32; 2] = cast(lemma.0);
        self.record.extend_from_slice(&[low, high, hints.len() as u32 | if is_wide { IS_WIDE } else { 0 }]);
        if is_wide {
            self.record.extend_from_slice(cast_slice(hints));
        } else {
            self.record.extend(hints.iter().map(|&hint| hint as u32));
        }
    }

    /// Writes the record of the current block, which has these offsets in the proof.
    pub fn end_block(&mut self, block: Range<u64>) -> Result<()> {
        if let Ok(words @ 1..) = u32::try_from(self.record.len()) {
            let offset = self.file.len();
            self.file.append(cast_slice(&self.record))?;
            self.index.push(IndexEntry { block, file: 0, words, offset });
        }
        self.record.clear();
        Ok(())
    }
}

#[derive(Default)]
struct Records {
    files: Vec<Scratch>,
    /// Sorted by the start of the block.
    index: Buf<IndexEntry>,
}

/// The chains of all searchers. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct KeptChains(Arc<Records>);

impl KeptChains {
    pub(super) fn new(writers: Vec<ChainWriter>) -> Self {
        let mut records = Records::default();
        for (file, writer) in (0..).zip(writers) {
            records.index.extend(writer.index.iter().map(|entry| IndexEntry { file, ..entry.clone() }));
            records.files.push(writer.file);
        }
        records.index.sort_unstable_by_key(|entry| entry.block.start);
        Self(Arc::new(records))
    }

    pub(in crate::verify) fn is_empty(&self) -> bool {
        self.0.index.is_empty()
    }

    /// A reader that goes along with `proof.backward(done)`.
    pub(in crate::verify) fn reader(&self, proof: &NumberedProof, done: u64) -> ChainReader {
        let (proof_len, unread) = (proof.len(), self.0.index.len());
        ChainReader {
            chains: self.clone(),
            proof_len,
            unread,
            start: proof_len - done,
            loaded: Vec::new(),
            in_use: 0,
            hints: Buf::new(),
        }
    }
}

#[derive(Default)]
struct LoadedRecord {
    block_start: u64,
    words: Buf<u32>,
    /// By the id of a lemma: the index in `words` of its chain's length.
    chains: IdMap<u32>,
}

/// Holds the records for the batch that is being walked.
pub(in crate::verify) struct ChainReader {
    chains: KeptChains,
    proof_len: u64,
    /// How many entries at the start of the index the walk has not reached yet.
    unread: usize,
    /// The offset in the proof at which the current batch begins.
    start: u64,
    /// The first `in_use` of these records overlap the current batch. The others are kept for their memory.
    loaded: Vec<LoadedRecord>,
    in_use: usize,
    hints: Buf<i64>,
}

impl ChainReader {
    /// Must be called for each batch before it is walked. A record that cannot be read is left out.
    pub fn move_to(&mut self, batch: &Batch) {
        let start = self.proof_len - batch.progress;
        let end = std::mem::replace(&mut self.start, start);
        let passed = self.loaded[..self.in_use].iter().take_while(|record| record.block_start >= end).count();
        self.loaded[..self.in_use].rotate_left(passed);
        self.in_use -= passed;

        let Records { files, index } = &*self.chains.0;
        while let Some(entry) = index[..self.unread].last().filter(|entry| entry.block.end > start) {
            self.unread -= 1;
            if entry.block.start < end {
                self.loaded.resize_with(self.loaded.len().max(self.in_use + 1), LoadedRecord::default);
                self.in_use += usize::from(self.loaded[self.in_use].load(entry, &files[entry.file as usize]));
            }
        }
    }

    /// Whether any chain was kept for the current batch.
    pub fn has_any(&self) -> bool {
        self.in_use > 0
    }

    /// The chain for a lemma of the current batch, or an empty slice if none was kept.
    #[inline]
    pub fn chain_of(&mut self, lemma: ClauseId) -> &[i64] {
        self.hints.clear();
        let find = |record: &'_ LoadedRecord| record.chains.get(lemma.0);
        if let Some((record, at)) = self.loaded[..self.in_use].iter().find_map(|record| Some((record, find(record)?))) {
            let (len, rest) = (record.words[at as usize], &record.words[at as usize + 1..]);
            let words = &rest[..words_of_hints(len)];
            if len & IS_WIDE == 0 {
                self.hints.extend(words.iter().map(|&hint| i64::from(hint as i32)));
            } else {
                self.hints.extend(words.as_chunks::<2>().0.iter().map(|&hint| cast(hint)));
            }
        }
        &self.hints
    }
}

fn words_of_hints(len: u32) -> usize {
    ((len & !IS_WIDE) as usize) << usize::from(len & IS_WIDE != 0)
}

impl LoadedRecord {
    /// Returns whether the record could be read.
    fn load(&mut self, entry: &IndexEntry, file: &Scratch) -> bool {
        self.block_start = entry.block.start;
        self.words.pad(entry.words as usize, 0);
        let words = &mut self.words[..entry.words as usize];
        if file.read_at(entry.offset, cast_slice_mut(words)).is_err() {
            return false;
        }
        self.chains = IdMap::default();
        let mut at = 0;
        while let Some(&[low, high, len]) = words.get(at..at + 3) {
            self.chains.insert(cast([low, high]), at as u32 + 2);
            at += 3 + words_of_hints(len);
        }
        true
    }
}
