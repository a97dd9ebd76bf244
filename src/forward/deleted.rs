//! The clauses that were deleted last, to tell when a lemma fails only for lack of one.
//!
//! Memory must not follow the length of the proof, so the oldest are dropped. Whoever can read the
//! proof again does so with more room if a refusal found no culprit among these.

use super::history::at;
use crate::batch::{Batch, Kind};
use crate::engine::{Engine, Policy, Proof};
use crate::error::{Place, list};
use crate::guard::catch;
use crate::id_map::IdMap;
use crate::memory::{Budget, Buf};
use crate::step::{ClauseId, Lemma, Step};

pub(super) struct DeletedClauses {
    /// The newer deletions, and those before them. When the first is full it replaces the second.
    generations: [Batch; 2],
    generation_bytes: usize,
    has_dropped_some: bool,
    /// Each look copies the formula, so only the first few refusals get one.
    looks_left: u32,
    /// Whether a look has failed that might succeed with more room.
    pub wants_more_room: bool,
}

impl DeletedClauses {
    pub fn new(is_roomy: bool) -> Self {
        let usual = if is_roomy { 128 << 20 } else { 256 << 10 };
        let affordable = Budget::current().limit().map_or(u64::MAX, |limit| limit / 64);
        Self {
            generations: Default::default(),
            generation_bytes: affordable.min(usual) as usize,
            has_dropped_some: false,
            looks_left: 20,
            wants_more_room: false,
        }
    }

    #[inline]
    pub fn record(&mut self, id: ClauseId, lits: impl ExactSizeIterator<Item = i32>, place: Place) {
        if self.generations[0].bytes() >= self.generation_bytes {
            self.has_dropped_some |= !self.generations[1].is_empty();
            self.generations.swap(0, 1);
            self.generations[0].clear();
        }
        let newer = &mut self.generations[0];
        newer.unit = place;
        newer.lits.extend(lits);
        newer.seal(Kind::Delete, id.0, 0, place.number());
    }

    /// For a refused lemma: if it follows with the deleted clauses and not without, words that name one.
    pub fn blame(&mut self, engine: &Engine, lemma: &Lemma) -> Option<String> {
        if self.generations[0].is_empty() || self.looks_left == 0 {
            return None;
        }
        self.looks_left -= 1;
        // The refusal stands without these words if there is no memory for them.
        catch(|| Ok(self.look(engine.clone(), lemma))).ok().flatten()
    }

    fn look(&mut self, mut engine: Engine, lemma: &Lemma) -> Option<String> {
        let lemma = Lemma { hints: &[], ..*lemma };
        let rup = Policy { rup_only: true, ..Policy::default() };
        let mut proof = Proof::default();
        let prove = |engine: &mut Engine, policy, proof: &mut Proof| {
            engine.formula.load(lemma.lits, &mut proof.lits);
            engine.prove(&lemma, &[], policy, proof).is_ok()
        };
        if prove(&mut engine, Policy { every_candidate: true, ..Policy::default() }, &mut proof) {
            return None;
        }
        engine.formula.live().iter().for_each(|&clause| engine.formula.prefer(clause));
        let revived = self.revive(&mut engine);
        if !prove(&mut engine, rup, &mut proof) {
            self.wants_more_room |= self.has_dropped_some;
            return None;
        }
        engine.expand_units(&lemma, rup, &mut proof);
        let mut culprits = proof.chain.iter().filter_map(|&clause| revived.get(engine.formula.arena.id(clause).0));
        let (generation, index) = culprits.next()?;
        let batch = &self.generations[generation];
        let Step::Delete(id, lits) = batch.step(index) else { return None };
        let others = match culprits.count() {
            0 => String::new(),
            more => format!(", and from {more} more deleted clauses"),
        };
        Some(format!(
            "it follows from clause {id} {}, which was deleted{}{others}; the option `deletions=ignore` keeps such clauses",
            list(lits),
            at(batch.place(index)),
        ))
    }

    /// Adds the deleted clauses under spare ids. Returns the generation and index for each of those.
    fn revive(&self, engine: &mut Engine) -> IdMap<(usize, usize)> {
        let (mut revived, mut lits, mut spare) = (IdMap::default(), Buf::new(), ClauseId::MAX);
        for (generation, batch) in self.generations.iter().enumerate() {
            for index in 0..batch.len() {
                engine.formula.load(batch.clause(index), &mut lits);
                while engine.add(spare, &lits).is_none() {
                    spare.0 -= 1;
                }
                revived.insert(spare.0, (generation, index));
            }
        }
        revived
    }
}
