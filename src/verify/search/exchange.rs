//! What the backward pass and the search workers share.
//!
//! A lemma is identified by its number, counted from the end of the proof. Nothing here affects soundness. If a chain
//! is late, lost or wrong, the pass searches for the lemma itself. If a mark is late or lost, a worker may skip a lemma
//! that is needed, with the same result. So the atomics can all be relaxed.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::{Buf, lock};
use crate::io::os::prefetch;
use crate::proof::ClauseId;

/// A value on a cache line of its own, so that cores which use adjacent values do not slow each other down.
#[derive(Default)]
#[repr(align(64))]
struct Padded<T>(T);

/// Says that a worker has taken on a lemma, so that no other worker searches for the same lemma.
#[derive(Default)]
struct Claim {
    lemma: u64,
    /// The ids of the lemma's hints. It is empty until the worker that made the claim has found them.
    chain: Buf<i64>,
}

const STOPPED: u64 = u64::MAX;
const MARKS: usize = 1 << 15;

pub(super) struct Exchange {
    /// The number of the last lemma that the pass has reported as done, or `STOPPED`.
    pass_position: Padded<AtomicU64>,
    /// A ring that is indexed by the number of a lemma. Its length is a power of two, and exceeds the greatest distance
    /// that a worker can be ahead of the pass.
    claims: Buf<Padded<Mutex<Claim>>>,
    /// A ring with the ids of the last `MARKS` clauses that the pass or a worker has marked. All workers read this one
    /// ring, so the cost of sending a mark does not depend on their number.
    marks: Buf<AtomicU64>,
    marks_sent: Padded<AtomicU64>,
    workers: u64,
}

impl Exchange {
    pub fn new(workers: usize, most_ahead: u64, pass_position: u64) -> Self {
        Self {
            pass_position: Padded(AtomicU64::new(pass_position)),
            claims: (0..most_ahead.next_power_of_two()).map(|_| Padded::default()).collect(),
            marks: (0..MARKS).map(|_| AtomicU64::default()).collect(),
            marks_sent: Padded::default(),
            workers: workers as u64,
        }
    }

    pub fn workers(&self) -> u64 {
        self.workers
    }

    /// The number of the last lemma that the pass has reported, or `None` once the workers are to stop.
    pub fn pass_position(&self) -> Option<u64> {
        Some(self.pass_position.0.load(Relaxed)).filter(|&position| position != STOPPED)
    }

    pub fn set_pass_position(&self, lemma: u64) {
        self.pass_position.0.store(lemma, Relaxed);
    }

    pub fn stop(&self) {
        self.set_pass_position(STOPPED);
    }

    fn ring_index(&self, lemma: u64) -> usize {
        lemma as usize & (self.claims.len() - 1)
    }

    /// Returns whether the caller is the first worker to ask for this lemma.
    pub fn claim(&self, lemma: u64) -> bool {
        let mut claim = lock(&self.claims[self.ring_index(lemma)].0);
        let is_free = claim.lemma < lemma;
        if is_free {
            claim.lemma = lemma;
            claim.chain.clear();
        }
        is_free
    }

    pub fn put_chain(&self, lemma: u64, chain: impl ExactSizeIterator<Item = i64>) {
        let mut claim = lock(&self.claims[self.ring_index(lemma)].0);
        if claim.lemma == lemma {
            claim.chain.extend(chain);
        }
    }

    /// Appends the chain for this lemma to `into`, if a worker has found one.
    pub fn take_chain(&self, lemma: u64, into: &mut Buf<i64>) {
        /// A claim keeps room for this many hints, so that a few long chains do not make the whole ring large.
        const KEPT_ROOM: usize = 256;
        let mut claim = lock(&self.claims[self.ring_index(lemma)].0);
        if claim.lemma == lemma {
            into.extend_from_slice(&claim.chain);
            claim.chain.clear();
            if claim.chain.room() > KEPT_ROOM {
                claim.chain = Buf::new();
            }
        }
    }

    pub fn prefetch_claim(&self, lemma: u64) {
        prefetch(&self.claims[self.ring_index(lemma)..]);
    }

    /// Moves the ids in `marked` to the ring.
    pub fn send_marks(&self, marked: &mut Buf<ClauseId>) {
        if marked.is_empty() {
            return;
        }
        let start = self.marks_sent.0.fetch_add(marked.len() as u64, Relaxed);
        for (position, id) in (start..).zip(marked.iter()) {
            self.marks[position as usize % MARKS].store(id.0, Relaxed);
        }
        marked.clear();
    }

    /// The ids that were sent since the caller's last call. `received` is the caller's count of the ids so far, and is
    /// updated. An id is lost if it has been overwritten, or if its sender has not stored it yet.
    pub fn receive_marks(&self, received: &mut u64) -> impl Iterator<Item = ClauseId> {
        let sent = self.marks_sent.0.load(Relaxed);
        let first = std::mem::replace(received, sent).max(sent.saturating_sub(MARKS as u64));
        (first..sent).map(|position| ClauseId(self.marks[position as usize % MARKS].load(Relaxed)))
    }
}
