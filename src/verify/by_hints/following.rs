//! Following the hints of a run of RUP lemmas on several threads, which all read the same clauses.
//!
//! All lemmas of the run are in the engine before any of them is checked. So a hint could name its own lemma or a later
//! lemma, if the first pass were wrong. To rule that out, each clause has a *position*, and a lemma may cite only
//! clauses at earlier positions.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{Buf, Result};
use crate::engine::{ChainFollower, ClauseRef, Engine};
use crate::io::Worker;
use crate::verify::trimmed::{Slot, StackBlock, StackedLemma};

/// What a slot stands for.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    pub clause: ClauseRef,
    /// For a lemma of the current run: its index in the block, plus one. For all earlier clauses it is 0.
    pub position: u32,
}

/// What the threads share. The thread of the pass changes it only between two runs, when no other thread holds it.
pub(super) struct Clauses {
    /// The id of a clause is its slot.
    pub engine: Engine<Slot>,
    /// By slot. The entry for [`Slot::NONE`] opens a group, and the entry of a free slot is [`ClauseRef::STALE`].
    pub occupants: Buf<Occupant>,
    pub block: StackBlock,
}

impl Clauses {
    /// Sets `hints` to the clauses that `lemma` cites, which is at `index` of the block. Returns false if one of those
    /// clauses does not come before the lemma.
    #[inline]
    pub fn look_up_hints(&self, index: usize, lemma: &StackedLemma, hints: &mut Buf<ClauseRef>) -> bool {
        let (occupants, mut latest) = (&self.occupants[..], 0);
        hints.clear();
        hints.extend(lemma.hints.iter().map(|slot| {
            let Occupant { clause, position } = occupants[slot.index()];
            latest = latest.max(position);
            clause
        }));
        let own_position = index + 1;
        (latest as usize) < own_position
    }
}

/// A part of a run.
pub(super) struct Share {
    pub clauses: Arc<Clauses>,
    /// Indices of the block's lemmas.
    pub lemmas: Range<usize>,
    /// The result: those of the `lemmas` whose hints are not just what the output needs.
    pub doubtful: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct ShareChecker {
    pub follower: ChainFollower,
    pub hints: Buf<ClauseRef>,
}

impl Worker for ShareChecker {
    type Task = Share;

    fn run(&mut self, Share { clauses, lemmas, doubtful }: &mut Share) -> Result<()> {
        doubtful.extend(lemmas.clone().filter(|&index| {
            let lemma = clauses.block.lemma(index);
            let is_in_order = clauses.look_up_hints(index, &lemma, &mut self.hints);
            !(is_in_order && self.follower.is_exact_chain(clauses.engine.db(), lemma.lits, &self.hints))
        }));
        Ok(())
    }
}
