//! One searcher: it claims a window, goes forward to the end of that window, and walks the window backward.
//!
//! A window is all that has been written since the last window was claimed, so the windows adapt to the solver. While
//! the searcher keeps up they are short, and little is left when the proof ends. If the searcher falls behind they
//! grow. That lets it catch up, because in a long window most lemmas are deleted again, and few of those need a search.
//! What it has not reached when the proof ends is left to the backward pass.
//!
//! Each searcher has its own live clauses, and goes forward through the windows of the others without searching.
//!
//! Invariant: outside a walk, the live clauses of `walker` are those that the solver had at the offset `position`.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::time::{Duration, Instant};

use super::chains::ChainWriter;
use super::shared::Shared;
use super::window::{WindowSearch, replay};
use crate::base::{Buf, Error, Result, Status, cancelled, catch, has_tiny_windows, trace};
use crate::convert::GrowingProof;
use crate::engine::Engine;
use crate::io::os;
use crate::proof::Batch;
use crate::verify::walker::Walker;

/// A window has the steps of at least this much of the solver's time.
const SHORTEST_WINDOW: Duration = Duration::from_millis(30);
/// A window also spans at least the solver's time so far, divided by this number. Shorter windows would waste searches,
/// and could save less than one percent of the final search.
const TIME_DIVISOR: u32 = 128;
/// The rest of a window is skipped once the window has taken as long as the solver had run before, so that one costly
/// window cannot hold up all later ones. But each window gets at least this time, because a solver's preprocessing may
/// write in a moment what takes long to prove.
const LEAST_PATIENCE: Duration = Duration::from_secs(60);
/// How often a searcher without work looks at the file and at the free memory and disk space.
const PAUSE: Duration = Duration::from_millis(10);
/// The bytes of a window under [`has_tiny_windows`], which hold a few lemmas.
const TINY_WINDOW: u64 = 200;

/// What is left of a searcher whose thread has ended.
pub(super) struct Remains {
    pub chains: ChainWriter,
    /// Freeing the live clauses takes a while, so that is left to a thread which does not have the lowest priority.
    _walker: Option<Walker>,
}

struct Window {
    offsets: Range<u64>,
    deadline: Instant,
}

pub(super) struct Searcher<'a> {
    shared: &'a Shared,
    /// Counted from 1. A searcher with a higher number waits for a longer window, so it works only if it is needed.
    number: u32,
    proof: GrowingProof,
    batch: Batch,
    walker: Walker,
    position: u64,
    search: WindowSearch<'a>,
    /// While the solver's hints are all right, the searcher only looks through the steps for a lemma without hints.
    /// The field is the offset up to which the searcher has looked, or `None` while it checks the hints itself.
    hinted_until: Option<u64>,
}

impl<'a> Searcher<'a> {
    /// Searches until it is stopped or something fails. The chains that were found until then are still of use, unless
    /// the disk is the cause, in which case they are given up to make room.
    pub fn run(shared: &'a Shared, proof: GrowingProof, number: u32) -> Result<Remains> {
        // The tests wait for their searchers, and would take very long on a busy machine.
        if !has_tiny_windows() {
            os::yield_to_all_other_threads();
        }
        let engine = Engine::new(&shared.settings.assumptions, None);
        let walker = Walker::new(engine, false, true, &shared.cancel).unchecked_copy();
        let (search, batch) = (WindowSearch::new(shared)?, Batch::default());
        let mut searcher = Self { shared, number, proof, batch, walker, position: 0, search, hinted_until: None };
        let outcome = catch(|| searcher.search_windows());
        trace!("a searcher ends: {outcome:?}");
        match outcome {
            Err(error) if matches!(error.status(), Status::Io | Status::Internal) => Err(error),
            Ok(()) | Err(_) => {
                let walker = shared.is_stopped.load(Relaxed).then_some(searcher.walker);
                Ok(Remains { chains: searcher.search.chains, _walker: walker })
            }
        }
    }

    fn search_windows(&mut self) -> Result<()> {
        loop {
            let window = self.claim_window()?;
            if self.may_lack_hints(window.offsets.end)? {
                self.go_forward(window.offsets.start)?;
                let blocks = self.go_forward(window.offsets.end)?;
                let end = self.position;
                self.go_backward(&blocks, &window)?;
                self.hinted_until = self.search.trusts_hints().then_some(end);
            }
        }
    }

    /// Waits until the steps that no searcher has claimed make a window, and claims them.
    fn claim_window(&mut self) -> Result<Window> {
        let Shared { claimed, last_claim_in_micros, is_complete, .. } = self.shared;
        loop {
            self.shared.check()?;
            self.expect_room_on_disk()?;
            let (is_complete, now) = (is_complete.load(Acquire), self.shared.started.elapsed());
            let (start, len) = (claimed.load(Relaxed), self.proof.len()?);
            let since_claim = now.saturating_sub(Duration::from_micros(last_claim_in_micros.load(Relaxed)));
            let is_due = has_tiny_windows() || since_claim >= self.number * SHORTEST_WINDOW.max(now / TIME_DIVISOR);
            let end = if has_tiny_windows() { len.min(start + TINY_WINDOW) } else { len };
            if end <= start && is_complete {
                return Err(cancelled());
            } else if end <= start || !is_due {
                self.search.pace.rest(PAUSE);
            } else if claimed.compare_exchange(start, end, Relaxed, Relaxed).is_ok() {
                last_claim_in_micros.store(now.as_micros() as u64, Relaxed);
                trace!("a window from {start} to {end}");
                // The tests see a skipped window now and then.
                let is_skipped = has_tiny_windows() && start / TINY_WINDOW % 7 == 6;
                let patience = if is_skipped { Duration::ZERO } else { LEAST_PATIENCE.max(now) };
                return Ok(Window { offsets: start..end, deadline: Instant::now() + patience });
            }
        }
    }

    /// The backward pass and its output will need about twice the room of the chains.
    fn expect_room_on_disk(&self) -> Result<()> {
        match os::free_space(self.proof.file()) {
            Some(free) if free / 2 < self.search.chains.len() => Err(Error::new(Status::Io, "the disk is nearly full")),
            Some(_) | None => Ok(()),
        }
    }

    /// Whether the window that ends at the offset `end` is worth searching. That is so unless the solver's hints are
    /// being trusted, and every lemma up to `end` has hints.
    fn may_lack_hints(&mut self, end: u64) -> Result<bool> {
        while let Some(start) = self.hinted_until {
            self.search.go_on()?;
            let Some(next) = self.proof.read_block(start..end, &mut self.batch)? else { return Ok(false) };
            let mut lemmas = (0..self.batch.len()).filter_map(|index| self.batch.step(index).lemma());
            self.hinted_until = lemmas.all(|lemma| !lemma.hints.is_empty()).then_some(next);
        }
        Ok(true)
    }

    /// Applies the blocks that lie before the offset `end` to the live clauses, and returns the start of each. There is
    /// one more entry for the end of the last block.
    fn go_forward(&mut self, end: u64) -> Result<Buf<u64>> {
        let mut bounds = Buf::filled(1, self.position);
        while let Some(next) = self.proof.read_block(self.position..end, &mut self.batch)? {
            self.search.go_on()?;
            replay(&mut self.walker, &self.batch);
            self.position = next;
            bounds.push(next);
        }
        Ok(bounds)
    }

    /// Walks the blocks between these `bounds` backward.
    fn go_backward(&mut self, bounds: &[u64], window: &Window) -> Result<()> {
        for block in bounds.windows(2).rev().map(|pair| pair[0]..pair[1]) {
            if Instant::now() >= window.deadline {
                trace!("the window is skipped from {} on", block.end);
                break;
            }
            self.search.go_on()?;
            self.expect_room_on_disk()?;
            self.proof.read_block(block.start..window.offsets.end, &mut self.batch)?;
            let walked = self.walker.walk(&self.batch, &mut self.search);
            self.position = block.start;
            self.search.chains.end_block(block).and(walked)?;
        }
        Ok(())
    }
}
