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
    /// The block is full when it has this many bytes. The limit is 0 where no call may return without a look at the
    /// backend or at the writer's failure: under `check=sync`, and after a failure.
    pub block_limit: usize,
    pub backend: WriteBehind<Backend>,
}

impl Sole {
    /// Whether the block can take the step without being sent on, and without allocating.
    #[inline(always)]
    pub fn can_buffer(&self, step: &Parts, keys: &[u32]) -> bool {
        self.block.batch.bytes() < self.block_limit && self.block.batch.has_room(step, keys.len())
    }

    /// `number` is the place of the step, for messages.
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

    /// Closes the route of a sole writer, and hands out its parts. Any other route stays as it is.
    pub fn take_sole(&mut self) -> Option<Sole> {
        match std::mem::take(self) {
            Self::Sole(sole) => return Some(sole),
            other @ (Self::Shared(_) | Self::Closed) => *self = other,
        }
        None
    }

    /// Has the route take no more steps. Returns the first failure of the proof, which another writer may have had.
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
