//! Search workers: threads that look for RUP chains ahead of the backward pass, on other cores.
//!
//! Each has a copy of the pass's walker and a reader of its own. The pass trusts nothing that they find.
//! It checks a worker's chain like a solver's hints, and if that fails tries its clauses first in a search
//! of its own. It never waits for a worker either.
//!
//! Workers share the job's memory limit and its cancel flag. One that fails just ends.

mod exchange;
mod worker;

use std::sync::Arc;

use exchange::Exchange;
use worker::{MOST_AHEAD, Worker};

use crate::base::{Buf, trace};
use crate::convert::NumberedProof;
use crate::io::Thread;
use crate::proof::{Batch, ClauseId};
use crate::verify::walker::Walker;

/// Searching is worth sharing when it propagates more literals than this for each step.
const WORK_PER_STEP: u64 = 4;
/// And one more for so many hints, which each worker must read and follow too.
const HINTS_PER_WORK: usize = 2;
/// The pass reports its position and its marks once in this many lemmas, since each report moves cache
/// lines between cores.
const REPORT_INTERVAL: u64 = 4;

/// Dropping this stops the threads, and waits for them.
struct Running {
    exchange: Arc<Exchange>,
    threads: Vec<Thread<()>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.exchange.stop();
    }
}

pub(super) struct SearchWorkers {
    proof: NumberedProof,
    count: usize,
    checks_unused_lemmas: bool,
    /// The recent work of the search beyond the cost of the walk, in propagated literals.
    shareable_work: u64,
    running: Option<Running>,
    /// Whether workers have been started at any time.
    pub have_run: bool,
    chain: Buf<i64>,
}

impl SearchWorkers {
    /// No thread starts until it is needed.
    pub fn new(proof: &NumberedProof, count: usize, checks_unused_lemmas: bool) -> Self {
        let (proof, chain) = (proof.clone(), Buf::new());
        Self { proof, count, checks_unused_lemmas, shareable_work: 0, running: None, have_run: false, chain }
    }

    pub fn are_running(&self) -> bool {
        self.running.is_some()
    }

    /// After a batch whose searches cost `work`: starts the workers once the recent work would have paid
    /// for copying the clauses, and stops them when the searching has ceased.
    pub fn start_or_stop(&mut self, walker: &Walker, work: u64, batch: &Batch) {
        let cost_of_copy = walker.engine().db().len() as u64 + 1000;
        let cost_of_walk = WORK_PER_STEP * batch.len() as u64 + (batch.numbers.len() / HINTS_PER_WORK) as u64;
        let beyond_usual = (self.shareable_work + work).saturating_sub(cost_of_walk);
        self.shareable_work = beyond_usual.min(16 * cost_of_copy + (1 << 20));
        let could_start = self.running.is_none() && self.count > 0 && batch.progress < self.proof.len();
        if self.shareable_work == 0 {
            self.running = None;
        } else if could_start && self.shareable_work > cost_of_copy {
            self.start(walker, batch.progress);
        }
    }

    fn start(&mut self, walker: &Walker, progress: u64) {
        trace!("{} workers start, {} lemmas from the end", self.count, walker.lemma_number());
        self.have_run = true;
        let most_ahead = MOST_AHEAD * self.count as u64 + REPORT_INTERVAL;
        let exchange = Arc::new(Exchange::new(self.count, most_ahead, walker.lemma_number()));
        let running = self.running.insert(Running { exchange, threads: Vec::new() });
        // The pass makes one copy, from which each worker makes its own.
        for snapshot in std::iter::repeat_n(Arc::new(walker.unchecked_copy()), self.count) {
            let worker = Worker::new(Arc::clone(&running.exchange), self.checks_unused_lemmas);
            let reader = self.proof.backward(progress);
            // The pass does without a worker whose thread cannot start.
            running.threads.extend(Thread::spawn("frat-search", move || worker.run(snapshot, reader)));
        }
    }

    /// The chain that a worker has found for this lemma. It is empty if there is none.
    #[inline]
    pub fn take_chain(&mut self, lemma: u64) -> &[i64] {
        self.chain.clear();
        if let Some(running) = &self.running {
            running.exchange.take_chain(lemma, &mut self.chain);
        }
        &self.chain
    }

    /// Now and then tells the workers that the pass is done with this lemma, and moves `newly_marked` to them.
    pub fn report_progress(&self, lemma: u64, newly_marked: &mut Buf<ClauseId>) {
        if let Some(Running { exchange, .. }) = &self.running
            && lemma.is_multiple_of(REPORT_INTERVAL)
        {
            (1..=REPORT_INTERVAL).for_each(|ahead| exchange.prefetch_claim(lemma + ahead));
            exchange.set_pass_position(lemma);
            exchange.send_marks(newly_marked);
        }
    }
}
