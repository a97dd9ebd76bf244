//! Where the steps of a writer go once they are validated. A writer has one route at a time.

use super::backend::{Backend, Block};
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
    /// The block is full when it has this many bytes. The limit is 0 under `check=sync` and after a failure. Every call
    /// then takes the slow path, which sends the step to the backend at once or returns the failure.
    pub block_limit: usize,
    pub backend: WriteBehind<Backend>,
}

impl Sole {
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
