//! Where the steps of a writer go once they are validated. A writer has one route at a time.

use std::time::Instant;

use super::backend::{Backend, Block, DELAY_FOR_SEARCHERS};
use super::threads::Lane;
use crate::base::Error;
use crate::io::WriteBehind;
use crate::proof::Parts;

#[derive(Default)]
#[expect(clippy::large_enum_variant, reason = "a box would cost every step of the solver one more load")]
pub(super) enum Route {
    Sole(Sole),
    /// The proof has several writers, or has had an import. Each call is copied into this writer's ring.
    Shared(Lane),
    /// The writer has not started, has been closed, or has lost its backend to a failure.
    #[default]
    Closed,
}

/// The route of a proof's only writer. Its steps gather in a block, which goes to the backend when it is full.
///
/// Invariant: between two calls, the block holds whole steps only.
pub(super) struct Sole {
    pub block: Block,
    /// Once the block has this many bytes, the next call takes the slow path, which asks [`Self::is_due`]. The limit is
    /// 0 under `check=sync` and after a failure, so that every call sends its step at once or returns the failure.
    block_limit: usize,
    /// When the last block was sent, if searchers are waiting for the steps.
    last_sent: Option<Instant>,
    pub backend: WriteBehind<Backend>,
}

impl Sole {
    const FULL_BLOCK: usize = 256 << 10;
    /// A solver with costly lemmas can take seconds to fill a block. So if searchers are waiting, the clock is read
    /// each time the block has grown by this many bytes.
    const BYTES_BETWEEN_LOOKS: usize = 8 << 10;

    pub fn new(backend: WriteBehind<Backend>, sends_each_step: bool, has_searchers: bool) -> Self {
        let block_limit = match (sends_each_step, has_searchers) {
            (true, _) => 0,
            (false, true) => Self::BYTES_BETWEEN_LOOKS,
            (false, false) => Self::FULL_BLOCK,
        };
        Self { block: Block::default(), block_limit, last_sent: has_searchers.then(Instant::now), backend }
    }

    /// Whether the block is to be sent now.
    pub fn is_due(&mut self) -> bool {
        let bytes = self.block.batch.bytes();
        let Some(last_sent) = &mut self.last_sent else { return bytes >= self.block_limit };
        let is_due = bytes >= Self::FULL_BLOCK || last_sent.elapsed() >= DELAY_FOR_SEARCHERS;
        self.block_limit = Self::BYTES_BETWEEN_LOOKS + if is_due { 0 } else { bytes };
        if is_due {
            *last_sent = Instant::now();
        }
        is_due
    }

    /// Whether the block can take the step without being sent on, and without allocating.
    #[inline(always)]
    pub fn can_buffer(&self, step: &Parts, keys: &[u32]) -> bool {
        self.block.batch.bytes() < self.block_limit && self.block.batch.has_room(step, keys.len())
    }

    /// Appends the step to the block. `number` counts the writer's steps from 1, and is the step's place in messages.
    #[inline(always)]
    pub fn buffer(&mut self, step: Parts, keys: &[u32], number: u64) {
        self.block.batch.numbers.extend(keys.iter().map(|&key| key.into()));
        self.block.batch.push_parts(step, number);
    }
}

impl Route {
    #[inline]
    pub fn lane(&self) -> Option<&Lane> {
        if let Self::Shared(lane) = self { Some(lane) } else { None }
    }

    #[inline]
    pub fn lane_mut(&mut self) -> Option<&mut Lane> {
        if let Self::Shared(lane) = self { Some(lane) } else { None }
    }

    /// If the route is `Sole`, returns its contents and leaves the route `Closed`. Any other route stays as it is.
    pub fn take_sole(&mut self) -> Option<Sole> {
        match std::mem::take(self) {
            Self::Sole(sole) => return Some(sole),
            other @ (Self::Shared(_) | Self::Closed) => *self = other,
        }
        None
    }

    /// Makes the route take no more steps. Returns the first failure of the proof: `error`, unless another writer of
    /// the proof has failed earlier.
    pub fn fail(&mut self, error: Error) -> Error {
        match self {
            Self::Sole(sole) => {
                sole.block_limit = 0;
                sole.block.batch.drop_unfinished_step();
                error
            }
            Self::Shared(lane) => lane.hub.fail(error),
            Self::Closed => error,
        }
    }
}
