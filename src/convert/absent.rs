//! Deletions by literals that name no live clause.
//!
//! DRAT allows them. But most often they mean that the proof is of another formula. Otherwise the solver mostly deletes
//! the wrong literals throughout, and now and then hits a clause that it still needs. So a lemma that fails later points
//! back to them.

use crate::base::{Error, Status, WRONG_CNF, list};
use crate::proof::Place;

#[derive(Clone, Default)]
pub(crate) struct AbsentDeletions {
    pub count: u64,
    /// The place of the first, and its literals as a message shows them.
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

    /// Adds the first of them to the refusal of a later lemma.
    pub fn explain(&self, error: Error) -> Error {
        let Some((place, lits)) = self.first.as_ref().filter(|_| error.status() == Status::InvalidProof) else {
            return error;
        };
        // When a writer's file is read back, one place is a call and the other a byte, and they are not compared.
        if error.place().is_some_and(|fault| fault == place.with(fault.number()) && fault.number() <= place.number()) {
            return error;
        }
        error.note(format!(
            "{WRONG_CNF} If it is, the solver's deletions may be wrong: already at {place} it deletes {lits}, which is no live clause"
        ))
    }
}
