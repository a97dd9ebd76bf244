//! DRAT to FRAT: giving ids to clauses that are known only by their literals.
//!
//! MiniSat and its kin delete units and reasons that they still rely on. So, as in drat-trim (Wetzler, Heule and Hunt,
//! SAT 2014), the clauses are propagated at the root, and the deletion of a clause that is unit at the root is ignored.
//! The first conflict at the root becomes the empty clause, and ends the proof.
//!
//! A lemma may come with hints that are keys, which name clauses by the hash of their literals. The keys are replaced
//! by ids.
//!
//! Invariants of the steps that are handed on: ids count up from 1 and are never used again. No lemma,
//! deletion or finalization repeats a literal. Each clause is deleted or finalized once, with its own literals.

use super::absent::AbsentDeletions;
use super::notes::Notes;
use crate::base::{Buf, Error, Result, list};
use crate::engine::{ByContent, ClauseDb, GrowingRoot, LitSet, NoHistory, OlderCopy, set_hash};
use crate::options::Rules;
use crate::proof::{Batch, ClauseId, Cnf, Lemma, Place, Sink, Step};

/// How many steps before its use a clause is fetched into the cache. The clause's entry in the hash table is fetched
/// twice as many steps ahead.
const PREFETCH_DISTANCE: usize = 6;

#[derive(Default)]
pub(super) struct DratNumbering {
    db: ClauseDb<OlderCopy>,
    root: GrowingRoot,
    by_content: ByContent,
    last_id: ClauseId,
    is_refuted: bool,
    notes: Notes,

    /// The clause of the current step. If the step repeats a literal, `distinct_numbers` has its DIMACS literals
    /// without the repeats.
    lits: LitSet,
    distinct_numbers: Buf<i32>,
    /// The hints of the current lemma, as ids.
    hints: Buf<i64>,
    /// For each step of the current batch, the hash of its numbers.
    hashes: Buf<u32>,

    ignores_deletions: bool,
    pub refuses_absent_deletions: bool,
    pub absent: AbsentDeletions,
    pub ignored_deletions: u64,
}

impl DratNumbering {
    pub fn new(rules: Rules) -> Self {
        Self { ignores_deletions: rules.ignores_deletions, ..Self::default() }
    }

    /// Introduces the clauses of the CNF under their LRAT ids, and then a unit clause for each assumption. The axioms
    /// of `cnf` are left out, because DRAT introduces each axiom by a step of its own.
    pub fn begin(&mut self, cnf: &Cnf, assumptions: &[i32], sink: &mut impl Sink) -> Result<()> {
        self.by_content.reserve(cnf.len());
        let originals = cnf.clauses().take(cnf.axioms().start).chain(assumptions.chunks(1));
        let mut steps = originals.map(|lits| Step::Original(ClauseId::NONE, lits));
        let mut batch = Batch::default();
        loop {
            batch.clear();
            steps.by_ref().take(256).for_each(|step| batch.push(step, 0));
            if batch.is_empty() {
                return Ok(());
            }
            self.take_all(&batch, sink)?;
        }
    }

    /// The same as `take` for each step, but faster, since it can prefetch.
    pub fn take_all(&mut self, batch: &Batch, sink: &mut impl Sink) -> Result<()> {
        self.hashes.clear();
        self.hashes.extend((0..batch.len()).map(|index| set_hash(batch.clause(index))));
        self.hashes.pad(batch.len() + 2 * PREFETCH_DISTANCE, 0);
        batch.each(|index| {
            let [hash, soon, later] = [0, 1, 2].map(|stage| self.hashes[index + stage * PREFETCH_DISTANCE]);
            self.by_content.prefetch(&self.db, soon, later);
            self.take_hashed(batch.step(index), Some(hash), batch.place(index), sink)
        })
    }

    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        self.take_hashed(step, None, place, sink)
    }

    #[inline]
    fn take_hashed(&mut self, step: Step, hash: Option<u32>, place: Place, sink: &mut impl Sink) -> Result<()> {
        self.notes.comment_before(&step, false).map_or(Ok(()), |comment| sink.take(comment, place))?;
        match step {
            Step::Original(_, numbers) => sink.take(Step::Original(self.add(numbers, hash)?, numbers), place),
            Step::Add(_) | Step::Delete(..) if self.end_if_refuted(place, sink)? => Ok(()),
            Step::Add(lemma) => {
                self.hints.clear();
                if !lemma.hints.is_empty() {
                    self.by_content.append_ids(&self.db, lemma.hints, &mut self.hints);
                }
                let id = self.add(lemma.lits, hash)?;
                self.is_refuted = self.lits.is_empty();
                sink.take(
                    Step::Add(Lemma { id, lits: self.without_repeats(lemma.lits), hints: &self.hints, ..lemma }),
                    place,
                )
            }
            Step::Delete(_, numbers) => match self.delete(numbers, hash, place)? {
                Some(id) => sink.take(Step::Delete(id, self.without_repeats(numbers)), place),
                None => Ok(()),
            },
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Answer(_) => sink.take(step, place),
            Step::Finalize(..)
            | Step::Relocate(_)
            | Step::DeleteIds(_)
            | Step::Replace(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => {
                unreachable!("a proof without ids has no such step")
            }
        }
    }

    /// Loads a clause into `self.lits`, and returns the hash of its distinct literals. `hash` is the hash of `numbers`,
    /// if the caller has computed it. It can be used only if no literal repeats.
    #[inline]
    fn load(&mut self, numbers: &[i32], hash: Option<u32>) -> u32 {
        self.db.load(numbers, &mut self.lits);
        if self.lits.len() == numbers.len() {
            return hash.unwrap_or_else(|| set_hash(numbers));
        }
        self.distinct_numbers.clear();
        self.distinct_numbers.extend(self.db.variables().numbers(&self.lits));
        set_hash(&self.distinct_numbers)
    }

    /// Returns `numbers` without repeats. They must be the literals of the last call of [`Self::load`].
    #[inline]
    fn without_repeats<'a>(&'a self, numbers: &'a [i32]) -> &'a [i32] {
        if self.lits.len() == numbers.len() { numbers } else { &self.distinct_numbers }
    }

    /// Makes a clause live under the next id, and returns that id.
    #[inline]
    fn add(&mut self, numbers: &[i32], hash: Option<u32>) -> Result<ClauseId> {
        self.last_id.0 += 1;
        let hash = self.load(numbers, hash);
        let added = self.db.insert(self.last_id, &self.lits);
        let clause = added.map_err(|fault| fault.explain(&self.db, &NoHistory))?;
        self.by_content.insert(&mut self.db, clause, &self.lits, hash);
        self.root.add(&self.db, clause);
        Ok(self.last_id)
    }

    /// Hands on the empty clause when the root first has a conflict. Returns whether the proof has ended.
    #[inline]
    fn end_if_refuted(&mut self, place: Place, sink: &mut impl Sink) -> Result<bool> {
        if !self.is_refuted && self.root.propagate(&mut self.db) {
            self.is_refuted = true;
            sink.take(Step::Add(Lemma::new(self.add(&[], None)?, &[], &[])), place)?;
        }
        Ok(self.is_refuted)
    }

    /// Removes a live clause that has these literals, and returns its id. Returns `None` if the deletion is ignored, or
    /// if no live clause has the literals.
    #[inline]
    fn delete(&mut self, numbers: &[i32], hash: Option<u32>, place: Place) -> Result<Option<ClauseId>> {
        let hash = self.load(numbers, hash);
        if self.ignores_deletions || self.root.is_unit(&self.lits) {
            self.ignored_deletions += 1;
        } else if let Some(clause) = self.by_content.remove(&self.db, &self.lits, hash) {
            let id = self.db.id(clause);
            self.db.remove(clause);
            return Ok(Some(id));
        } else if self.refuses_absent_deletions {
            let cause = format!("the clause {} is deleted, but no live clause has these literals", list(numbers));
            return Err(Error::malformed(cause).note("strict mode refuses that"));
        } else {
            self.absent.record(numbers, place);
        }
        Ok(None)
    }

    /// Adds the empty clause if the proof has left it out, and finalizes the live clauses.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Result<()> {
        self.end_if_refuted(Place::NOWHERE, sink)?;
        self.db.finalize(sink)
    }
}
