//! Merging the rings of all threads into the one backend, in the order of their stamps.
//!
//! Merging goes in *rounds*. A round takes a stamp of its own, the *horizon*, then looks at each ring once, and merges
//! the calls that are stamped before the horizon. A round never waits for a thread, so it may miss a call that has an
//! earlier stamp but is not in its ring yet. That is harmless: the missed call was still in progress at the horizon, so
//! the solver cannot have ordered it before any call of this round.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use crossbeam_channel::Sender;

use super::record::{Call, stamp_of};
use crate::base::Result;
use crate::emit::backend::Backend;
use crate::io::RingReader;
use crate::proof::Place;

/// After every so many calls, the merger frees the space of the merged calls in the current ring, so that a long round
/// does not keep the ring full.
const CALLS_PER_HAND_BACK: u64 = 256;

/// The reading end of one writer's lane.
pub(super) struct LaneReader {
    pub number: u64,
    pub ring: RingReader,
    /// Wakes the writer if it is waiting for room in the ring. Dropping the sender wakes the writer too.
    pub has_room: Sender<()>,
}

// Merging writes to these fields for every call, so they share no cache line with what the solver's threads read.
#[repr(align(128))]
pub(super) struct Merger {
    pub backend: Backend,
    pub lanes: Vec<LaneReader>,
    /// How many calls the proof has so far, over all writers. An error names a call by this count.
    pub calls: u64,
}

impl Merger {
    pub fn round(&mut self, horizon: u64) -> Result<()> {
        let mut lanes = std::mem::take(&mut self.lanes);
        lanes.retain_mut(|lane| lane.ring.exchange() || lane.ring.peek().is_some());
        let next_of = |index: usize, lane: &LaneReader| {
            lane.ring.peek().map(stamp_of).filter(|&stamp| stamp < horizon).map(|stamp| Reverse((stamp, index)))
        };
        let mut due: BinaryHeap<_> =
            lanes.iter().enumerate().filter_map(|(index, lane)| next_of(index, lane)).collect();
        while let Some(mut first) = due.peek_mut() {
            let Reverse((_, index)) = *first;
            let lane = &mut lanes[index];
            lane.ring.peek().map_or(Ok(()), |record| self.take(Call::read(record), lane.number))?;
            lane.ring.pop();
            if self.calls.is_multiple_of(CALLS_PER_HAND_BACK) {
                lane.ring.hand_back();
            }
            match next_of(index, lane) {
                Some(next) => *first = next,
                None => _ = PeekMut::pop(first),
            }
        }
        for lane in &mut lanes {
            lane.ring.hand_back();
            let _ = lane.has_room.try_send(());
        }
        self.lanes = lanes;
        Ok(())
    }

    #[inline]
    pub fn take(&mut self, call: Call, writer: u64) -> Result<()> {
        self.calls += 1;
        let place = Place::Step(self.calls);
        self.apply(call, place).map_err(|error| match error.blames_input() {
            true => error.at(place).note(format!("writer {writer} of the proof logged this")),
            false => error,
        })
    }

    #[inline]
    fn apply(&mut self, call: Call, place: Place) -> Result<()> {
        let (step, encoded) = match call {
            Call::Step(parts, _) => (parts.step(), None),
            Call::Encoded(parts) => (parts.step(), Some(parts.text)),
            Call::Import(id) => return self.backend.holders.import(id),
        };
        let checks_hints = self.backend.honours_deletions();
        match (self.backend.holders.admit(step, checks_hints)?, encoded) {
            (true, Some(encoded)) => self.backend.take_encoded(step, encoded),
            (true, None) => self.backend.take(step, place),
            (false, _) => Ok(()),
        }
    }
}
