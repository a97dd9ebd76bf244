//! Where clauses were added and deleted, for messages.
//!
//! Memory must not follow the length of the proof, so only recent departures are remembered. Whoever
//! can read the proof again pins the ids that a message missed, and gets the whole story then.

use std::cell::RefCell;

use crate::error::Place;
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::step::ClauseId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Deleted,
    Finalized,
    Replaced,
    Moved(ClauseId),
}

impl Exit {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Deleted => "deleted",
            Self::Finalized => "finalized",
            Self::Replaced => "replaced",
            Self::Moved(_) => "moved",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Departure {
    pub id: ClauseId,
    pub added: Place,
    pub exit: Exit,
    pub left: Place,
}

/// ` at line 3`, or nothing.
pub(super) fn at(place: Place) -> String {
    if place == Place::NOWHERE { String::new() } else { format!(" at {place}") }
}

impl Departure {
    pub fn story(&self) -> String {
        let target = if let Exit::Moved(to) = self.exit { format!(" to {to}") } else { String::new() };
        format!("added{} and {}{target}{}", at(self.added), self.exit.verb(), at(self.left))
    }
}

#[derive(Default)]
pub(super) struct History {
    /// By the low bits of the id.
    recent: Buf<Option<Departure>>,
    pinned: IdMap<Option<Departure>>,
    pub missed: RefCell<Vec<ClauseId>>,
}

impl History {
    const REMEMBERED: u64 = 1 << 14;

    pub fn pin(&mut self, id: ClauseId) {
        self.pinned.insert(id.0, None);
    }

    #[inline]
    pub fn record(&mut self, departure: Departure) {
        let index = (departure.id.0 % Self::REMEMBERED) as usize;
        self.recent.pad(index + 1, None);
        self.recent[index] = Some(departure);
        if self.pinned.len() > 0 && self.pinned.get(departure.id.0).is_some() {
            self.pinned.set(departure.id.0, Some(departure));
        }
    }

    /// The last departure of `id`, or why there is none.
    pub fn find(&self, id: ClauseId) -> Result<Departure, &'static str> {
        let recent = self.recent.get((id.0 % Self::REMEMBERED) as usize).copied().flatten();
        match self.pinned.get(id.0).unwrap_or(recent) {
            None => Err("never added"),
            Some(departure) if departure.id == id => Ok(departure),
            Some(_) => {
                self.missed.borrow_mut().push(id);
                Err("never added, or deleted long ago")
            }
        }
    }
}
