//! Search workers: threads that look for RUP chains ahead of the backward pass, on other cores.
//!
//! Each worker has a copy of the pass's walker, and its own reader of the proof. The pass trusts nothing that a worker
//! finds: it checks a worker's chain like a solver's hints. If the chain fails, the pass searches for itself, and
//! visits the clauses of the failed chain first. The pass never waits for a worker's chain.
//!
//! Workers share the job's memory limit and its cancel flag. A worker that fails just ends, and the pass goes on.

mod exchange;
mod worker;

use std::sync::Arc;

use exchange::Exchange;
use worker::{MOST_AHEAD, Worker};

use crate::base::{Buf, trace};
use crate::convert::NumberedProof;
use crate::io::Thread;
use crate::proof::{Batch, ClauseId};
use crate::verify::ahead::KeptChains;
use crate::verify::walker::Walker;

/// The cost of walking one step, in the unit of the search's work, which is one propagated literal. Every worker has to
/// walk every step, so workers pay off only if searching costs more than walking.
const WORK_PER_STEP: u64 = 4;
/// Walking also costs one unit of work for this many hints, which every worker has to read and follow as well.
const HINTS_PER_WORK: usize = 2;
/// The pass reports its position and its marks once in this many lemmas, since each report moves cache
/// lines between cores.
const REPORT_INTERVAL: u64 = 4;

/// Dropping this value stops the workers, and waits for their threads to end.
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
    kept_chains: KeptChains,
    count: usize,
    checks_unused_lemmas: bool,
    /// By how much the recent work of the search has exceeded the cost of walking, in propagated literals. The value is
    /// capped, so that the workers stop soon after the searching does.
    shareable_work: u64,
    running: Option<Running>,
    /// Whether workers have been started at any time.
    pub have_run: bool,
    chain: Buf<i64>,
}

impl SearchWorkers {
    /// Prepares for `count` workers. Their threads are started later, by [`Self::start_or_stop`].
    pub fn new((proof, kept_chains): (&NumberedProof, &KeptChains), count: usize, checks_unused_lemmas: bool) -> Self {
        let (proof, kept_chains, chain) = (proof.clone(), kept_chains.clone(), Buf::new());
        Self {
            proof,
            kept_chains,
            count,
            checks_unused_lemmas,
            shareable_work: 0,
            running: None,
            have_run: false,
            chain,
        }
    }

    pub fn are_running(&self) -> bool {
        self.running.is_some()
    }

    /// Is called after each batch, with the `work` that its searches cost. Starts the workers once the recent work
    /// exceeds the cost of copying the live clauses for them, and stops them when little searching is left.
    pub fn start_or_stop(&mut self, walker: &Walker, work: u64, batch: &Batch, has_kept_chains: bool) {
        let cost_of_copy = walker.engine.db().len() as u64 + 1000;
        let cost_of_walk = WORK_PER_STEP * batch.len() as u64 + (batch.numbers.len() / HINTS_PER_WORK) as u64;
        // Kept chains come in long runs, so the workers stop soon after the pass has reached one.
        let cost_of_walk = if has_kept_chains && work < cost_of_walk { 32 * cost_of_walk } else { cost_of_walk };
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
        // The pass copies its walker only once. Each worker clones that snapshot on its own thread.
        for snapshot in std::iter::repeat_n(Arc::new(walker.unchecked_copy()), self.count) {
            let kept_chains = self.kept_chains.reader(&self.proof, progress);
            let worker = Worker::new(Arc::clone(&running.exchange), kept_chains, self.checks_unused_lemmas);
            let reader = self.proof.backward(progress);
            // The pass does without a worker whose thread cannot start.
            running.threads.extend(Thread::spawn("frat-search", move || worker.run(snapshot, reader)));
        }
    }

    /// The chain that a worker has found for this lemma, or an empty slice if no worker has found a chain yet.
    #[inline]
    pub fn take_chain(&mut self, lemma: u64) -> &[i64] {
        self.chain.clear();
        if let Some(running) = &self.running {
            running.exchange.take_chain(lemma, &mut self.chain);
        }
        &self.chain
    }

    /// Once in [`REPORT_INTERVAL`] lemmas, tells the workers that the pass is done with this lemma, and sends them the
    /// ids in `newly_marked`, which is then empty.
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
