//! Reading a proof from its end for the first pass, on several threads.
//!
//! A block goes through four stages. It is read, parsed, *audited*, and then handed to the pass. Auditing counts the
//! steps, and in FRAT enforces the rules for ids. Parsing takes the most time, and is the only stage that need not
//! keep the order of the blocks. The first three stages run on whichever thread is free, and that includes the thread
//! of the pass whenever its next block is not ready.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Sender, unbounded};

use super::live::{Fingerprint, LiveClauses, fingerprint};
use crate::base::{Buf, Error, Result, lock};
use crate::format::{BackwardReader, SkimmedBlock, StoredProof};
use crate::io::{Input, Pool, Worker};
use crate::options::{Dialect, Resources};
use crate::proof::{Batch, Report};

/// The pass itself is at least a quarter of the work, so more threads than this would only wait for the pass.
const MOST_THREADS: usize = 3;
/// How many steps before its turn the entry of a live clause is fetched into the cache.
const PREFETCH_DISTANCE: usize = 12;

#[derive(Default)]
struct ParsedBlock {
    skimmed: SkimmedBlock,
    /// In FRAT: the fingerprint of the clause of each step. In LRAT this is empty.
    fingerprints: Buf<Fingerprint>,
    /// The position of the block in the order of reading.
    number: u64,
}

struct Auditor {
    /// The blocks that are parsed, and that wait for an earlier block.
    waiting: Vec<ParsedBlock>,
    next_number: u64,
    live: LiveClauses,
    counts: Report,
    audited: Sender<ParsedBlock>,
}

impl Auditor {
    fn take(&mut self, parsed: ParsedBlock) -> Result<()> {
        self.waiting.push(parsed);
        while let Some(index) = self.waiting.iter().position(|block| block.number == self.next_number) {
            let block = self.waiting.swap_remove(index);
            self.audit(&block.skimmed.steps, &block.fingerprints)?;
            self.next_number += 1;
            let _ = self.audited.send(block);
        }
        Ok(())
    }

    fn audit(&mut self, steps: &Batch, fingerprints: &[Fingerprint]) -> Result<()> {
        for index in (0..steps.len()).rev() {
            let step = steps.step(index);
            self.counts.count(&step);
            // Only the steps of FRAT have fingerprints, and only FRAT has rules for ids that are enforced here.
            if let Some(&fingerprint) = fingerprints.get(index) {
                self.live.prefetch(steps.id_if_any(index.wrapping_sub(PREFETCH_DISTANCE)));
                if !self.live.take(step, fingerprint) {
                    return Err(Error::malformed("a rule for ids is broken"));
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
struct BlockParser {
    proof: StoredProof,
    /// The reader, and how many blocks it has delivered.
    reader: Arc<Mutex<(BackwardReader, u64)>>,
    key: u64,
    auditor: Arc<Mutex<Auditor>>,
}

impl Worker for BlockParser {
    /// The memory for one more block. The worker takes it, and passes it on to the auditor.
    type Task = ParsedBlock;

    fn run(&mut self, memory: &mut ParsedBlock) -> Result<()> {
        let mut block = std::mem::take(memory);
        {
            let (reader, count) = &mut *lock(&self.reader);
            if !reader.next_block(&mut block.skimmed.source)? {
                return Ok(());
            }
            block.number = std::mem::replace(count, *count + 1);
        }
        block.skimmed.skim(&self.proof)?;
        if self.proof.dialect() == Dialect::Frat {
            block.fingerprints.clear();
            block.fingerprints.extend(block.skimmed.steps.clauses().map(|clause| fingerprint(self.key, clause)));
        }
        lock(&self.auditor).take(block)
    }
}

/// Whether the first pass over this proof should start any thread.
pub(super) fn is_worth_threads(proof: &StoredProof, resources: &Resources) -> bool {
    resources.overlaps_io() && proof.stored.len() > 2 * Input::BLOCK as u64
}

/// Hands `take` each block, from the last to the first, and returns the counts of all steps. Returns nothing once
/// `take` has returned false, or if the proof has a fault of syntax or breaks one of FRAT's rules for ids.
pub(super) fn read_backward(
    proof: &StoredProof,
    resources: &Resources,
    mut take: impl FnMut(&SkimmedBlock) -> Result<bool>,
) -> Result<Option<Report>> {
    let threads = if is_worth_threads(proof, resources) { (resources.threads - 1).min(MOST_THREADS) } else { 0 };
    let ((audited, blocks), (waiting, live, counts)) = (unbounded(), Default::default());
    let auditor = Arc::new(Mutex::new(Auditor { waiting, next_number: 0, live, counts, audited }));
    let (reader, key) = (Arc::new(Mutex::new((proof.backward(0), 0))), RandomState::new().hash_one(()));
    let worker = BlockParser { proof: proof.clone(), reader, key, auditor: Arc::clone(&auditor) };
    let mut pool = Pool::new("frat-read", threads, worker);
    (0..if threads > 0 { 2 * threads + 3 } else { 1 }).for_each(|_| pool.submit(ParsedBlock::default()));
    let mut take_all = || {
        while pool.collect()?.is_some() {
            for block in blocks.try_iter() {
                if !take(&block.skimmed)? {
                    return Ok(false);
                }
                pool.submit(block);
            }
        }
        Ok::<_, Error>(true)
    };
    match take_all() {
        Ok(true) => {
            let Auditor { live, counts, waiting, .. } = &mut *lock(&auditor);
            debug_assert!(waiting.is_empty());
            Ok(live.is_empty().then(|| Report { peak_live: live.peak, ..std::mem::take(counts) }))
        }
        Err(error) if !error.blames_input() => Err(error),
        Ok(false) | Err(_) => Ok(None),
    }
}
