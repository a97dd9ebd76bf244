//! Reading a proof from its end for the first pass, on several threads.
//!
//! Only finding where the next block begins has to be done in order. All threads parse blocks at the same time, and so
//! does the thread of the pass whenever its next block is not ready.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use crate::base::{Buf, Result, lock, mix};
use crate::format::{BackwardReader, SkimmedBlock, StoredProof};
use crate::io::{Input, Pool, Worker};
use crate::options::{Dialect, Resources};

/// The pass itself is about a third of the work, so more threads than this would only wait for it.
const MOST_THREADS: usize = 3;

/// A hash of the literals of a clause, which does not depend on their order. It has 64 bits and a random key, so that
/// not even a crafted proof makes two different clauses agree, except by a chance of about 2^-64.
pub(super) type Fingerprint = [u32; 2];

#[derive(Default)]
pub(super) struct ParsedBlock {
    pub skimmed: SkimmedBlock,
    /// In FRAT: the fingerprint of the clause of each step.
    pub fingerprints: Buf<Fingerprint>,
    /// The position of the block in the order of reading, or `None` if the start of the proof had been reached.
    number: Option<u64>,
}

#[derive(Clone)]
struct Parser {
    proof: StoredProof,
    /// The reader, and how many blocks it has delivered.
    reader: Arc<Mutex<(BackwardReader, u64)>>,
    key: u64,
}

impl Worker for Parser {
    type Task = ParsedBlock;

    fn run(&mut self, parsed: &mut ParsedBlock) -> Result<()> {
        parsed.number = {
            let (reader, count) = &mut *lock(&self.reader);
            reader.next_block(&mut parsed.skimmed.block)?.then(|| std::mem::replace(count, *count + 1))
        };
        if parsed.number.is_none() {
            return Ok(());
        }
        parsed.skimmed.skim(&self.proof)?;
        if self.proof.dialect() == Dialect::Frat {
            let add_hash = |sum: u64, &lit: &i32| sum.wrapping_add(mix(self.key ^ u64::from(lit as u32)));
            let fingerprint = |clause: &[i32]| bytemuck::cast(clause.iter().fold(0, add_hash));
            parsed.fingerprints.clear();
            parsed.fingerprints.extend(parsed.skimmed.steps.clauses().map(fingerprint));
        }
        Ok(())
    }
}

/// Hands `take` each block, from the last to the first, for as long as `take` returns true. Returns whether `take` has
/// done so for all blocks.
pub(super) fn read_backward(
    proof: &StoredProof,
    resources: &Resources,
    mut take: impl FnMut(&ParsedBlock) -> Result<bool>,
) -> Result<bool> {
    let is_large = proof.stored.len() > 2 * Input::BLOCK as u64;
    let threads = if resources.overlaps_io() && is_large { (resources.threads - 1).min(MOST_THREADS) } else { 0 };
    let (reader, key) = (Arc::new(Mutex::new((proof.backward(0), 0))), RandomState::new().hash_one(()));
    let mut pool = Pool::new("frat-read", threads, Parser { proof: proof.clone(), reader, key });
    (0..=4 * threads).for_each(|_| pool.submit(ParsedBlock::default()));
    // The blocks that are parsed, and that wait for an earlier block.
    let (mut ready, mut next) = (Vec::new(), 0);
    while let Some(parsed) = pool.collect()? {
        ready.push(parsed);
        while let Some(index) = ready.iter().position(|parsed| parsed.number == Some(next)) {
            if !take(&ready[index])? {
                return Ok(false);
            }
            pool.submit(ready.swap_remove(index));
            next += 1;
        }
    }
    debug_assert!(ready.iter().all(|parsed| parsed.number.is_none()));
    Ok(true)
}
