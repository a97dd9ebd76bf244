//! The clauses that were deleted last, to tell when a lemma fails only for lack of one.
//!
//! Memory must not follow the length of the proof, so the oldest are dropped. Whoever can read the
//! proof again does so with more room, if a refusal was not explained by the ones that are kept.

use bytemuck::cast_slice;

use crate::base::{Budget, IdMap, catch};
use crate::engine::{Candidates, Engine, Lit, Policy};
use crate::proof::{Batch, ClauseId, Kind, Lemma, Place};

#[derive(Default)]
pub(super) struct DeletedClauses {
    /// The newer deletions, and those before them. When the first is full it replaces the second. The
    /// literals are the engine's and not DIMACS numbers, which saves translating each deletion.
    generations: [Batch; 2],
    generation_bytes: usize,
    has_dropped_some: bool,
    /// Each attempt to explain a refusal copies the formula, so only the first few refusals get one.
    attempts_left: u32,
    /// Whether an attempt has failed that might succeed with more room.
    wants_more_room: bool,
}

impl DeletedClauses {
    pub fn new(has_more_room: bool) -> Self {
        let usual = if has_more_room { 128 << 20 } else { 256 << 10 };
        let affordable = Budget::current().limit().map_or(u64::MAX, |limit| limit / 64);
        Self { generation_bytes: affordable.min(usual) as usize, attempts_left: 20, ..Self::default() }
    }

    pub fn wants_more_room(&self) -> bool {
        self.wants_more_room
    }

    #[inline]
    pub fn record(&mut self, id: ClauseId, lits: &[Lit], place: Place) {
        if self.generations[0].bytes() >= self.generation_bytes {
            self.has_dropped_some |= !self.generations[1].is_empty();
            self.generations.swap(0, 1);
            self.generations[0].clear();
        }
        let newer = &mut self.generations[0];
        newer.place_kind = place;
        newer.lits.extend_from_slice(cast_slice(lits));
        newer.end_step(Kind::Delete, id.0, place.number());
    }

    /// For a refused lemma: if it follows with the deleted clauses and not without, words that name one of them.
    pub fn explain<Data: Clone>(&mut self, engine: &Engine<Data>, lemma: &Lemma) -> Option<String> {
        if self.generations[0].is_empty() || self.attempts_left == 0 {
            return None;
        }
        self.attempts_left -= 1;
        // The refusal stands without these words if there is no memory for them.
        catch(|| Ok(self.explain_in_copy(engine.clone(), lemma))).ok().flatten()
    }

    fn explain_in_copy<Data>(&mut self, mut engine: Engine<Data>, lemma: &Lemma) -> Option<String> {
        // The clause of an unsatisfiable answer, which has no id, must be RUP.
        let rup_only = lemma.id == ClauseId::NONE;
        if engine.prove_afresh(lemma, Policy { candidates: Candidates::All, rup_only, ..Policy::default() }).is_ok() {
            return None;
        }
        // The chain should use as few deleted clauses as it can.
        engine.db().live().iter().for_each(|&clause| engine.db_mut().prefer(clause));
        let restored = self.restore_all(&mut engine);
        let Ok(mut proof) = engine.prove_afresh(lemma, Policy::rup()) else {
            self.wants_more_room |= self.has_dropped_some;
            return None;
        };
        engine.expand_derived_units(lemma, Policy::rup(), &mut proof);
        let mut needed = proof.chain().iter().filter_map(|&clause| restored.get(engine.db().id(clause).0));
        let (generation, index) = needed.next()?;
        let batch = &self.generations[generation];
        let (id, place) = (batch.step(index).clause_id()?, batch.place(index).at());
        let lits = engine.db().show(cast_slice(batch.clause(index)));
        let others = match needed.count() {
            0 => String::new(),
            more => format!(", and from {more} more deleted clauses"),
        };
        Some(format!(
            "it follows from clause {id} {lits}, which was deleted{place}{others}; the option `deletions=ignore` keeps such clauses"
        ))
    }

    /// Adds the deleted clauses under spare ids. Returns the generation and the index for each of those.
    fn restore_all<Data>(&self, engine: &mut Engine<Data>) -> IdMap<(usize, usize)> {
        let (mut restored, mut spare) = (IdMap::default(), ClauseId::MAX);
        for (generation, batch) in self.generations.iter().enumerate() {
            for index in 0..batch.len() {
                spare = engine.db().spare_id(spare);
                if engine.add(spare, cast_slice(batch.clause(index))).is_ok() {
                    restored.insert(spare.0, (generation, index));
                }
            }
        }
        restored
    }
}
