//! The option `deletions=ignore` for proofs with ids: every deletion is moved to the end.
//!
//! A solver may give the id of a deleted clause to a new clause. Since the deleted clause is kept here, it is first
//! moved to a spare id. A postponed deletion keeps its literals and its place in the file, so a deletion with wrong
//! literals is still refused.

use super::notes::Notes;
use crate::base::{Buf, IdMap, Result};
use crate::proof::{ClauseId, Lemma, Place, Sink, Step};

/// Spare ids count up from here. That is far above the ids that solvers use, and far below the spare ids of `Tracker`,
/// which count down from the largest id.
const FIRST_SPARE_ID: u64 = 0x5555_5555_0000_0001;

struct Deletion {
    /// The id that the clause has now.
    id: ClauseId,
    /// The literals of the deletion, or `None` if the clause was deleted by its id alone.
    lits: Option<Buf<i32>>,
    place: Place,
}

#[derive(Default)]
pub(super) struct PostponedDeletions {
    deletions: Buf<Deletion>,
    /// By the current id of a clause whose deletion is postponed: the index of that deletion in `deletions`.
    kept: IdMap<usize>,
    spare_ids_used: u64,
    notes: Notes,
}

impl PostponedDeletions {
    pub fn len(&self) -> u64 {
        self.deletions.len() as u64
    }

    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        let earlier_moves = self.spare_ids_used;
        match step {
            Step::Delete(id, lits) => self.postpone(id, Some(lits.iter().copied().collect()), place),
            Step::DeleteIds(ids) => ids.iter().for_each(|&id| self.postpone(ClauseId::of_hint(id), None, place)),
            Step::Original(id, _)
            | Step::Finalize(id, _)
            | Step::Add(Lemma { id, .. })
            | Step::Replace(Lemma { id, .. }) => {
                self.free(id, place, sink)?;
            }
            Step::Relocate(pairs) => {
                pairs.as_flattened().iter().try_for_each(|&id| self.free(ClauseId::of_hint(id), place, sink))?;
            }
            Step::Comment(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => {}
        }
        let comment = self.notes.comment_before(&step, self.spare_ids_used > earlier_moves);
        comment.map_or(Ok(()), |comment| sink.take(comment, place))?;
        if matches!(step, Step::Delete(..) | Step::DeleteIds(_)) { Ok(()) } else { sink.take(step, place) }
    }

    /// A second deletion of a clause is dropped.
    fn postpone(&mut self, id: ClauseId, lits: Option<Buf<i32>>, place: Place) {
        if self.kept.insert(id.0, self.deletions.len()) {
            self.deletions.push(Deletion { id, lits, place });
        }
    }

    /// If `id` belongs to a clause that the solver has deleted and that is kept here, moves that clause to a spare id.
    fn free(&mut self, id: ClauseId, place: Place, sink: &mut impl Sink) -> Result<()> {
        let Some(index) = self.kept.remove(id.0) else { return Ok(()) };
        let spare = ClauseId(FIRST_SPARE_ID + self.spare_ids_used);
        self.spare_ids_used += 1;
        self.deletions[index].id = spare;
        self.kept.insert(spare.0, index);
        sink.take(Step::Relocate(&[[id.hint(), spare.hint()]]), place)
    }

    pub fn finish(&self, sink: &mut impl Sink) -> Result<()> {
        self.deletions.iter().try_for_each(|&Deletion { id, ref lits, place }| {
            let ids = [id.hint()];
            let step = lits.as_ref().map_or(Step::DeleteIds(&ids), |lits| Step::Delete(id, lits));
            sink.take(step, place).map_err(|error| error.at(place))
        })
    }
}
