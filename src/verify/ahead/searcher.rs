//! One searcher: it claims a window, goes forward to the end of that window, and walks the window backward.
//!
//! A window is all that has been written since the last window was claimed, so the windows adapt to the solver. While
//! the searcher keeps up they are short, and little is left when the proof ends. If the searcher falls behind they grow.
//! That lets it catch up, because in a long window most lemmas are deleted again, and few of those need a search.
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

/// The shortest window, in bytes. That is about a thousand lemmas.
const LEAST_WINDOW: u64 = 128 << 10;
/// A window is also at least this part of the proof so far. Shorter windows would waste searches, and would save only
/// this part of the final search.
const LEAST_PART: u64 = 128;
/// The rest of a window is skipped once the window has taken this many times as long as the solver took to write it.
const PATIENCE: u32 = 4;
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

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
    number: u64,
    proof: GrowingProof,
    batch: Batch,
    walker: Walker,
    position: u64,
    search: WindowSearch<'a>,
    /// While the solver's hints are all right, the searcher only looks through the steps for a lemma without hints. This
    /// is the offset up to which it has done so. It is `None` if the last window has needed a search.
    hinted_until: Option<u64>,
    started: Instant,
    last_claim: Instant,
}

impl<'a> Searcher<'a> {
    /// Searches until it is stopped or something fails. The chains that were found until then are still of use, unless
    /// the disk is the cause, in which case they are given up to make room.
    pub fn run(shared: &'a Shared, proof: GrowingProof, number: u64) -> Result<Remains> {
        os::yield_to_all_other_threads();
        let engine = Engine::new(&shared.settings.assumptions, None);
        let walker = Walker::new(engine, proof.is_numbered_drat(), true, &shared.cancel).unchecked_copy();
        let (search, batch, started) = (WindowSearch::new(shared)?, Batch::default(), Instant::now());
        let mut searcher = Self {
            shared,
            number,
            proof,
            batch,
            walker,
            position: 0,
            search,
            hinted_until: None,
            started,
            last_claim: started,
        };
        let outcome = catch(|| searcher.search_windows());
        if crate::base::debug::knob("V", 0) > 0 {
            eprint!("searches {} ", searcher.search.searches);
        } // TEMP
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
                self.hinted_until = Some(self.position);
                if self.go_backward(&blocks, &window)? > 0 {
                    self.hinted_until = None;
                }
            }
        }
    }

    /// Waits until enough steps have been written that no searcher has claimed, and claims them.
    fn claim_window(&mut self) -> Result<Window> {
        let mut pause = Duration::from_millis(1);
        loop {
            self.shared.check()?;
            self.expect_room_on_disk()?;
            let is_complete = self.shared.is_complete.load(Acquire);
            let (start, len) = (self.shared.claimed.load(Relaxed), self.proof.len()?);
            let (least, end) = match has_tiny_windows() {
                true => (1, len.min(start + 300)),
                false => (self.number * LEAST_WINDOW.max(len / LEAST_PART), len),
            };
            if end < start + least && is_complete {
                return Err(cancelled());
            } else if end < start + least {
                self.search.pace.rest(pause);
                pause = LONGEST_PAUSE.min(pause * 2);
            } else if self.shared.claimed.compare_exchange(start, end, Relaxed, Relaxed).is_ok() {
                // Solvers write in bursts, so the time since the last claim may be far too short for this many steps.
                let now = Instant::now();
                let at_mean_speed = (now - self.started).mul_f64((end - start) as f64 / len as f64);
                let writing = at_mean_speed.max(now - std::mem::replace(&mut self.last_claim, now));
                if crate::base::debug::knob("W", 0) > 0 {
                    eprintln!(
                        "{:.2?} window {}..{} searches {}",
                        now - self.started,
                        start >> 10,
                        end >> 10,
                        self.search.searches
                    );
                } // TEMP
                trace!("a window from {start} to {end}");
                return Ok(Window { offsets: start..end, deadline: now + PATIENCE * writing });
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

    /// Whether a lemma before the offset `end` is likely to need a search.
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

    /// Walks the blocks between these `bounds` backward. Returns how many of their lemmas have needed a search.
    fn go_backward(&mut self, bounds: &[u64], window: &Window) -> Result<u64> {
        let searches_before = self.search.searches;
        for block in bounds.windows(2).rev().map(|pair| pair[0]..pair[1]) {
            let is_late = Instant::now() > window.deadline && !has_tiny_windows();
            if is_late && self.proof.len()? > self.shared.claimed.load(Relaxed) + LEAST_WINDOW {
                trace!("the window is skipped from {} on", block.end);
                break;
            }
            self.search.go_on()?;
            self.proof.read_block(block.start..window.offsets.end, &mut self.batch)?;
            let walked = self.walker.walk(&self.batch, &mut self.search);
            self.position = block.start;
            self.search.chains.end_block(block).and(walked)?;
        }
        Ok(self.search.searches - searches_before)
    }
}
