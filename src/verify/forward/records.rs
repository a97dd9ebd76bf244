//! What the forward checker knows of each clause besides its literals: a record while the clause is live, and a
//! *departure* afterwards, which says where the clause was added and how it left.
//!
//! Memory must not grow with the length of the proof, so only recent departures are remembered. If a message lacks an
//! older departure, a caller that can read the proof again *pins* the clause's id for the second reading. The departure
//! of a pinned id is never forgotten.
//!
//! Invariant: each live clause has a [`RecordIndex`] of its own, which is not on the free list.

use std::cell::RefCell;

use bytemuck::{Pod, Zeroable};

use crate::base::{Buf, Exhausted, IdMap, exhausted};
use crate::engine::{ClauseDb, ClauseRef, Departure, Exit, History};
use crate::proof::{ClauseId, Place};

/// The forward checker's data in each clause: the index of the clause's record, and two flags in the highest bits.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct RecordIndex(u32);

impl RecordIndex {
    const WEAKENED: u32 = 1 << 31;
    const CITED: u32 = 1 << 30;

    #[inline]
    fn without_flags(self) -> Self {
        Self(self.0 & (Self::CITED - 1))
    }

    /// Whether a lemma has cited the clause, so that `cited.rs` need not visit the clause again.
    #[inline]
    pub(super) fn is_cited(self) -> bool {
        self.0 & Self::CITED != 0
    }

    pub(super) fn cited(self) -> Self {
        Self(self.0 | Self::CITED)
    }

    #[inline]
    pub(super) fn is_weakened(self) -> bool {
        self.0 & Self::WEAKENED != 0
    }

    #[inline]
    pub(super) fn with_weakened(self, is_weakened: bool) -> Self {
        Self(self.0 & !Self::WEAKENED | if is_weakened { Self::WEAKENED } else { 0 })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub added: Place,
    /// The clause's id in the streamed LRAT or LIDRUP, or in the archive. It is 0 if the clause was not written there.
    pub streamed_id: i64,
    /// For an original: the index of the CNF's clause that it stands for.
    pub cnf_index: Option<u32>,
    /// For an original that the solver may forget: its number in the `ModelChecker`. For any other clause it is 0.
    pub in_models: u32,
}

impl Record {
    pub fn new(added: Place) -> Self {
        Self { added, streamed_id: 0, cnf_index: None, in_models: 0 }
    }
}

#[derive(Default)]
pub(super) struct ClauseRecords {
    /// One array for each field of [`Record`], by [`RecordIndex`]. To save memory, each of the last three arrays stays
    /// empty until some clause has a value other than the default in that field.
    packed_places: Buf<u64>,
    streamed_ids: Buf<i64>,
    cnf_indices: Buf<Option<u32>>,
    in_models: Buf<u32>,
    free: Buf<RecordIndex>,
    /// By `id % RECENT`: the last departure of a clause with such an id.
    recent_departures: Buf<Option<Departure>>,
    pinned_departures: IdMap<Option<Departure>>,
    /// The ids whose departure a message wanted, and which may have been overwritten.
    missed_ids: RefCell<Vec<ClauseId>>,
}

/// Sets an entry of a table whose missing entries are the default.
#[inline]
fn set_sparse<T: Copy + Default + PartialEq>(table: &mut Buf<T>, RecordIndex(index): RecordIndex, value: T) {
    if (index as usize) < table.len() || value != T::default() {
        table.pad(index as usize + 1, T::default());
        table[index as usize] = value;
    }
}

impl ClauseRecords {
    const RECENT: u64 = 1 << 14;

    /// The departures of the `pinned` ids are never forgotten.
    pub fn new(pinned: &[ClauseId]) -> Self {
        let mut records = Self::default();
        pinned.iter().for_each(|id| _ = records.pinned_departures.insert(id.0, None));
        records
    }

    pub fn take_missed_ids(&self) -> Vec<ClauseId> {
        self.missed_ids.take()
    }

    #[inline]
    pub fn insert(&mut self, db: &mut ClauseDb<RecordIndex>, clause: ClauseRef, record: Record) {
        let index = self.free.pop().unwrap_or(RecordIndex(self.packed_places.len() as u32));
        if index.is_cited() {
            exhausted(Exhausted::Size("2^30 live clauses in a forward check"));
        }
        self.packed_places.pad(index.0 as usize + 1, 0);
        self.packed_places[index.0 as usize] = record.added.pack();
        set_sparse(&mut self.streamed_ids, index, record.streamed_id);
        set_sparse(&mut self.cnf_indices, index, record.cnf_index);
        set_sparse(&mut self.in_models, index, record.in_models);
        db.set_data(clause, index);
        debug_assert_eq!(self.packed_places.len() - self.free.len(), db.len(), "a live clause has no record");
    }

    #[inline]
    pub fn get(&self, db: &ClauseDb<RecordIndex>, clause: ClauseRef) -> Record {
        let index = db.data(clause).without_flags().0 as usize;
        Record {
            added: Place::unpack(self.packed_places[index]),
            streamed_id: self.streamed_ids.get(index).copied().unwrap_or_default(),
            cnf_index: self.cnf_indices.get(index).copied().flatten(),
            in_models: self.in_models.get(index).copied().unwrap_or_default(),
        }
    }

    /// Frees and returns the record of a clause that is about to be removed, and remembers the clause's departure.
    #[inline]
    pub fn remove(&mut self, db: &ClauseDb<RecordIndex>, clause: ClauseRef, exit: Exit, left: Place) -> Record {
        let record = self.get(db, clause);
        self.free.push(db.data(clause).without_flags());
        self.remember(Departure { id: db.id(clause), added: record.added, exit, left });
        record
    }

    #[inline]
    pub fn remember(&mut self, departure: Departure) {
        let index = (departure.id.0 % Self::RECENT) as usize;
        self.recent_departures.pad(index + 1, None);
        self.recent_departures[index] = Some(departure);
        if self.pinned_departures.len() > 0 && self.pinned_departures.get(departure.id.0).is_some() {
            self.pinned_departures.set(departure.id.0, Some(departure));
        }
    }
}

impl History<RecordIndex> for ClauseRecords {
    fn added(&self, db: &ClauseDb<RecordIndex>, clause: ClauseRef) -> Place {
        self.get(db, clause).added
    }

    fn departure(&self, id: ClauseId) -> Result<Departure, &'static str> {
        let recent = self.recent_departures.get((id.0 % Self::RECENT) as usize).copied().flatten();
        match self.pinned_departures.get(id.0).unwrap_or(recent) {
            None => Err("never added"),
            Some(departure) if departure.id == id => Ok(departure),
            Some(_) => {
                self.missed_ids.borrow_mut().push(id);
                Err("never added, or deleted long ago")
            }
        }
    }
}
