//! The live clauses by id, and the translation of their literals.

use super::arena::{Arena, CORE, ClauseRef, LIVE, WATCHED};
use super::lit::{ByLit, Lit, Variables};
use crate::error::{Place, Result};
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::step::{ClauseId, Sink, Step};

#[derive(Clone, Default)]
pub(crate) struct Formula {
    pub variables: Variables,
    pub arena: Arena,
    ids: IdMap<ClauseRef>,
    /// The literals that were loaded last carry the current `stamp`.
    stamps: ByLit<u32>,
    stamp: u32,
    /// Watched clauses that are to move to the core's watch lists.
    pub(super) promoted: Buf<ClauseRef>,
}

/// Why a relocation was refused. Nothing has moved.
pub(crate) enum Misplaced {
    Unknown(ClauseId),
    InUse(ClauseId),
}

impl Formula {
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn get(&self, id: ClauseId) -> Option<ClauseRef> {
        self.ids.get(id.0)
    }

    /// The live clauses, by ascending id.
    pub fn live(&self) -> Buf<ClauseRef> {
        let mut live: Buf<_> = self.ids.iter().map(|entry| entry.1).collect();
        live.sort_unstable_by_key(|&clause| self.arena.id(clause));
        live
    }

    /// Hands `sink` an `f` step for each live clause.
    pub fn finalize(&self, sink: &mut impl Sink) -> Result<()> {
        let mut numbers = Buf::new();
        self.live().iter().try_for_each(|&clause| {
            numbers.clear();
            numbers.extend(self.numbers(clause));
            sink.take(Step::Finalize(self.arena.id(clause), &numbers), Place::NOWHERE)
        })
    }

    #[inline]
    fn next_stamp(&mut self) -> u32 {
        if self.stamp == u32::MAX {
            self.stamps.0.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.stamp
    }

    /// Translates `numbers` into `lits` without repeats, as the set that `is_loaded` tests for.
    #[inline]
    pub fn load(&mut self, numbers: &[i32], lits: &mut Buf<Lit>) {
        let (stamp, mut newest) = (self.next_stamp(), 0);
        let (stamps, known) = (&mut self.stamps.0[..], self.variables.known());
        let Some(constants) = stamps.first_chunk_mut() else { return self.load_slowly(numbers, lits) };
        // So an unknown literal looks like a repeated one.
        *constants = [stamp; 2];
        lits.clear();
        lits.extend(numbers.iter().map(|&number| {
            let lit = known(number);
            newest = std::mem::replace(&mut stamps[lit.0 as usize], stamp).max(newest);
            lit
        }));
        stamps[..2].fill(0);
        if newest == stamp {
            self.load_slowly(numbers, lits);
        }
    }

    /// Like `load`. Numbers that are known to be `distinct` are only translated, and leave the loaded set undefined.
    #[inline]
    pub fn load_or_translate(&mut self, distinct: bool, numbers: &[i32], lits: &mut Buf<Lit>) {
        if !distinct {
            return self.load(numbers, lits);
        }
        let (known, mut least) = (self.variables.known(), u32::MAX);
        lits.clear();
        lits.extend(numbers.iter().map(|&number| {
            let lit = known(number);
            least = least.min(lit.0);
            lit
        }));
        if Lit(least).variable() == 0 {
            self.load_slowly(numbers, lits);
        }
    }

    /// For a clause with a repeated literal, or one that is not in the fast table.
    #[cold]
    fn load_slowly(&mut self, numbers: &[i32], lits: &mut Buf<Lit>) {
        let stamp = self.next_stamp();
        lits.clear();
        lits.extend(numbers.iter().map(|&number| self.variables.lit(number)));
        self.stamps.fit(&self.variables);
        lits.retain(|&lit| std::mem::replace(&mut self.stamps[lit], stamp) != stamp);
    }

    /// Makes `lits` the loaded set.
    pub(super) fn select(&mut self, lits: &[Lit]) {
        let stamp = self.next_stamp();
        lits.iter().for_each(|&lit| self.stamps[lit] = stamp);
    }

    #[inline]
    pub fn is_loaded(&self, lit: Lit) -> bool {
        self.stamps[lit] == self.stamp
    }

    /// Whether `clause` is the set `loaded`, which was loaded last.
    #[inline]
    pub fn matches(&self, clause: ClauseRef, loaded: &[Lit]) -> bool {
        let lits = self.arena.lits(clause);
        lits.len() == loaded.len() && lits.iter().all(|&lit| self.is_loaded(lit))
    }

    /// Returns nothing if the id is in use.
    #[inline]
    pub(super) fn insert(&mut self, id: ClauseId, lits: &[Lit]) -> Option<ClauseRef> {
        let clause = self.arena.allocate(id, lits, LIVE);
        if self.ids.insert(id.0, clause) {
            return Some(clause);
        }
        self.arena.release(clause);
        None
    }

    #[inline]
    pub(super) fn unlist(&mut self, clause: ClauseRef) {
        self.ids.remove(self.arena.id(clause).0);
        self.arena.set(clause, LIVE, false);
    }

    /// Moves all clauses from the first id of their pair to the second, at once.
    pub fn relocate(&mut self, pairs: impl Iterator<Item = [ClauseId; 2]>) -> Result<(), Misplaced> {
        let (mut moving, mut placed) = (Buf::new(), 0);
        let mut pairs = pairs;
        let lifted = pairs.try_for_each(|[from, to]| {
            moving.push((self.ids.remove(from.0).ok_or(Misplaced::Unknown(from))?, to));
            Ok(())
        });
        let outcome = lifted.and_then(|()| {
            placed = moving.iter().take_while(|(clause, to)| self.ids.insert(to.0, *clause)).count();
            moving.get(placed).map_or(Ok(()), |&(_, to)| Err(Misplaced::InUse(to)))
        });
        if outcome.is_ok() {
            moving.iter().for_each(|&(clause, to)| self.arena.set_id(clause, to));
        } else {
            moving[..placed].iter().for_each(|(_, to)| _ = self.ids.remove(to.0));
            moving.iter().for_each(|&(clause, _)| _ = self.ids.insert(self.arena.id(clause).0, clause));
        }
        outcome
    }

    /// Has the search use `clause` before those that are not preferred.
    #[inline]
    pub fn prefer(&mut self, clause: ClauseRef) {
        if !self.arena.is(clause, WATCHED) {
            self.arena.set(clause, CORE, true);
        } else if !self.arena.is(clause, CORE) {
            self.promoted.push(clause);
        }
    }

    /// The clause's literals as DIMACS numbers.
    pub fn numbers(&self, clause: ClauseRef) -> impl ExactSizeIterator<Item = i32> {
        self.variables.numbers(self.arena.lits(clause))
    }
}
