//! Keeping each note with its axiom while steps are converted.
//!
//! The *note* of an axiom is the comment directly before its `o` step. A conversion that drops a step could bring some
//! other comment directly before an axiom, and a conversion that inserts a step could separate an axiom from its note.
//! So such a conversion writes one more comment before the axiom: the note again, or an empty comment for no note.

use crate::base::Buf;
use crate::proof::Step;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LastComment {
    /// There is no comment yet, or a clause has been added since. No conversion drops a step that adds a clause.
    #[default]
    Distant,
    /// The last step was a comment.
    Adjacent,
    /// The steps since the last comment may all have been dropped.
    Separated,
}

#[derive(Default)]
pub(super) struct Notes {
    last_comment: LastComment,
    text: Buf<u8>,
}

impl Notes {
    /// Must be called for each step that the conversion reads. Returns a comment that must be written directly before
    /// that step. `has_inserted` says that the conversion has just written a step of its own.
    #[inline]
    pub fn comment_before(&mut self, step: &Step, has_inserted: bool) -> Option<Step<'_>> {
        if let Some(text) = step.comment() {
            self.text.assign(text);
            self.last_comment = LastComment::Adjacent;
            return None;
        } else if self.last_comment == LastComment::Distant {
            return None;
        } else if step.original().is_none() && step.lemma().is_none() {
            self.separate();
            return None;
        }
        match std::mem::take(&mut self.last_comment) {
            LastComment::Adjacent if has_inserted && step.original().is_some() => Some(Step::Comment(&self.text)),
            LastComment::Separated if step.original().is_some() => Some(Step::Comment(b"")),
            LastComment::Distant | LastComment::Adjacent | LastComment::Separated => None,
        }
    }

    /// Says that the last comment is not the note of the next step.
    pub fn separate(&mut self) {
        if self.last_comment == LastComment::Adjacent {
            self.last_comment = LastComment::Separated;
        }
    }
}
