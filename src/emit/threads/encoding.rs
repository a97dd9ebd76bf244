//! Encoding a step on the solver's thread, so that the one thread which merges has only bytes to copy.
//!
//! A step can be encoded so early only if the backend writes each step as it comes, and only if the step adds or
//! removes one short clause by its id, as most steps do. All other steps go through the ring as they are.
//!
//! Invariant: nothing is allocated after [`EarlyEncoder::new`], because a signal handler that calls `exit` would hang
//! if it interrupted the allocator.

use crate::convert::Repeats;
use crate::format::encode_frat;
use crate::io::Bytes;
use crate::options::Encoding;
use crate::proof::{ClauseId, Kind, Parts};

/// The most literals and hints of a step that is encoded here.
const MOST_NUMBERS: usize = 1024;
/// More than the room that the encoder asks for while it writes such a step.
const MOST_BYTES: usize = 32 * MOST_NUMBERS;

pub(super) struct EarlyEncoder {
    encoding: Encoding,
    repeats: Repeats,
    bytes: Bytes,
}

impl EarlyEncoder {
    pub fn new(encoding: Encoding) -> Self {
        let (mut repeats, mut bytes) = (Repeats::default(), Bytes::default());
        // Both calls are made only to have the memory allocated.
        repeats.may_repeat(&[]);
        bytes.room(MOST_BYTES);
        Self { encoding, repeats, bytes }
    }

    /// Returns the step as FRAT, or `None` if the step is not a usual one.
    #[inline]
    pub fn encode(&mut self, step: Parts) -> Option<&[u8]> {
        let is_usual = step.id != ClauseId::NONE.0
            && step.lits.len() + step.numbers.len() <= MOST_NUMBERS
            && (matches!(step.kind, Kind::Original | Kind::Delete | Kind::Finalize)
                || step.kind == Kind::Add && step.witness.is_empty() && !self.repeats.may_repeat(step.lits));
        is_usual.then(|| {
            self.bytes.clear();
            encode_frat(&mut self.bytes, self.encoding, step.step());
            &self.bytes[..]
        })
    }
}
