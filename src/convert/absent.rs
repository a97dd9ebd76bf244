//! Deletions by literals that name no live clause.
//!
//! DRAT allows such deletions, but they are a warning sign. Most often the proof belongs to another formula. Otherwise
//! the solver probably logs wrong literals in its deletions, and now and then deletes a clause that it still needs. So
//! when a later lemma fails, its message points to the first such deletion.

use crate::base::{Error, Status, WRONG_CNF, list};
use crate::proof::Place;

#[derive(Clone, Default)]
pub(crate) struct AbsentDeletions {
    pub count: u64,
    /// The place of the first such deletion, and its literals as a message shows them.
    first: Option<(Place, String)>,
}

impl AbsentDeletions {
    #[cold]
    pub fn record(&mut self, lits: &[i32], place: Place) {
        self.count += 1;
        self.first.get_or_insert_with(|| (place, list(lits)));
    }

    pub fn warning(&self) -> Option<String> {
        let (place, lits) = self.first.as_ref()?;
        Some(format!("deletions of a clause that is not there: {}, the first at {place}, of {lits}", self.count))
    }

    /// If `error` refuses a step that comes after the first such deletion, adds a note about that deletion.
    pub fn explain(&self, error: Error) -> Error {
        let Some((place, lits)) = self.first.as_ref().filter(|_| error.status() == Status::InvalidProof) else {
            return error;
        };
        // There is no note if the fault does not come after the deletion. Places of different kinds cannot be compared,
        // so they get the note: when a writer's file is read back, one place is a call and the other a byte offset.
        if error.place().is_some_and(|fault| fault == place.with(fault.number()) && fault.number() <= place.number()) {
            return error;
        }
        error.note(format!(
            "{WRONG_CNF} If it is, the solver's deletions may be wrong: already at {place} it deletes {lits}, which is no live clause"
        ))
    }
}
