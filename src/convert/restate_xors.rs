//! Giving each `d x` and `f x` step the literals of its XOR.
//!
//! The backward pass gets the literals of an XOR from the step that removes the XOR. But CryptoMiniSat removes many
//! XORs by their id alone.

use crate::base::Result;
use crate::engine::{Engine, Exit};
use crate::proof::{Place, Sink, Step, XorKind};

/// The engine holds the live XORs, and no clauses.
#[derive(Default)]
pub(super) struct RestatedXors(Engine<()>);

impl RestatedXors {
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        let (Self(engine), Some(xor)) = (self, step.xor()) else { return sink.take(step, place) };
        match xor.kind {
            XorKind::Original | XorKind::Sum | XorKind::FromClauses => {
                engine.add_xor(xor.id, xor.lits)?;
                sink.take(step, place)
            }
            XorKind::Delete | XorKind::Finalize => {
                engine.restate_xor(xor.kind, xor.id, place, sink)?;
                engine.expect_live_xor(xor.id, Exit::Deleted).map(|live| engine.xors.remove(live))
            }
            XorKind::DeleteIds => unreachable!("tracking gives deletions their literals"),
        }
    }
}
