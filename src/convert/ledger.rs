//! DRAT to FRAT: gives ids to clauses that are known only by their literals.
//!
//! MiniSat and its kin delete units and reasons that they still rely on. So, like drat-trim, the
//! ledger propagates at the root and ignores the deletion of a clause that is unit there. The
//! first conflict at the root becomes the empty clause, and ends the proof.
//!
//! No lemma, deletion or finalization that it hands on repeats a literal.

use super::AbsentDeletions;
use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::engine::{ByContent, Engine, Lit, set_hash};
use crate::error::{Error, Place, Result, list};
use crate::memory::Buf;
use crate::options::Options;
use crate::report::Report;
use crate::step::{ClauseId, Lemma, Sink, Step};

/// How many steps ahead a clause is fetched into the cache.
const AHEAD: usize = 6;

#[derive(Default)]
pub(crate) struct Ledger {
    engine: Engine,
    by_content: ByContent,
    lits: Buf<Lit>,
    numbers: Buf<i32>,
    hashes: Buf<u32>,
    last: ClauseId,
    refuted: bool,
    pub absent: AbsentDeletions,
    pub refuses_absent: bool,
    ignores_deletions: bool,
    ignored: u64,
}

impl Ledger {
    pub fn new(options: &Options) -> Self {
        Self { ignores_deletions: options.ignores_deletions, ..Self::default() }
    }

    /// Introduces the clauses of the CNF under their LRAT ids, and a unit for each assumption.
    pub fn begin(&mut self, cnf: &Cnf, assumptions: &[i32], sink: &mut impl Sink) -> Result<()> {
        let originals = cnf.clauses().chain(assumptions.chunks(1));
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

    /// Like `take` for each step, and faster.
    pub fn take_all(&mut self, batch: &Batch, sink: &mut impl Sink) -> Result<()> {
        self.hashes.clear();
        self.hashes.extend((0..batch.len()).map(|index| set_hash(batch.clause(index))));
        self.hashes.pad(batch.len() + 2 * AHEAD, 0);
        batch.each(|index| {
            let (place, [hash, soon, later]) = (batch.place(index), [0, 1, 2].map(|k| self.hashes[index + k * AHEAD]));
            self.by_content.expect(&self.engine.formula, soon, later);
            self.take_hashed(batch.step(index), Some(hash), place, sink)
        })
    }

    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        self.take_hashed(step, None, place, sink)
    }

    #[inline]
    fn take_hashed(&mut self, step: Step, hash: Option<u32>, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step {
            Step::Original(_, numbers) => sink.take(Step::Original(self.enter(numbers, hash), numbers), place),
            Step::Add(_) | Step::Delete(..) if self.settle(place, sink)? => Ok(()),
            Step::Add(lemma) => {
                let id = self.enter(lemma.lits, hash);
                self.refuted = self.lits.is_empty();
                sink.take(Step::Add(Lemma { id, lits: self.distinct(lemma.lits), ..lemma }), place)
            }
            Step::Delete(_, numbers) => match self.delete(numbers, hash, place)? {
                Some(id) => sink.take(Step::Delete(id, self.distinct(numbers)), place),
                None => Ok(()),
            },
            other => sink.take(other, place),
        }
    }

    /// Loads a clause and returns its hash. The one that is given holds unless a literal repeats.
    #[inline]
    fn load(&mut self, numbers: &[i32], hash: Option<u32>) -> u32 {
        self.engine.formula.load(numbers, &mut self.lits);
        if self.lits.len() == numbers.len() {
            return hash.unwrap_or_else(|| set_hash(numbers));
        }
        self.numbers.clear();
        self.numbers.extend(self.engine.formula.variables.numbers(&self.lits));
        set_hash(&self.numbers)
    }

    /// The `numbers` that were loaded last, without repeats.
    #[inline]
    fn distinct<'a>(&'a self, numbers: &'a [i32]) -> &'a [i32] {
        if self.lits.len() == numbers.len() { numbers } else { &self.numbers }
    }

    #[inline]
    fn enter(&mut self, numbers: &[i32], hash: Option<u32>) -> ClauseId {
        self.last.0 += 1;
        let hash = self.load(numbers, hash);
        if let Some(clause) = self.engine.add(self.last, &self.lits) {
            self.by_content.insert(&mut self.engine.formula, clause, &self.lits, hash);
        }
        self.last
    }

    /// Returns whether the formula is refuted.
    #[inline]
    fn settle(&mut self, place: Place, sink: &mut impl Sink) -> Result<bool> {
        if !self.refuted && self.engine.propagate_root() {
            self.refuted = true;
            sink.take(Step::Add(Lemma::new(self.enter(&[], None), &[], &[])), place)?;
        }
        Ok(self.refuted)
    }

    /// Returns the id of the clause, if one goes.
    #[inline]
    fn delete(&mut self, numbers: &[i32], hash: Option<u32>, place: Place) -> Result<Option<ClauseId>> {
        let hash = self.load(numbers, hash);
        if self.ignores_deletions || self.engine.is_root_unit(&self.lits) {
            self.ignored += 1;
        } else if let Some(clause) = self.by_content.remove(&self.engine.formula, &self.lits, hash) {
            let id = self.engine.formula.arena.id(clause);
            self.engine.remove(clause);
            return Ok(Some(id));
        } else if self.refuses_absent {
            let cause = format!("the clause {} is deleted, but no live clause has these literals", list(numbers));
            return Err(Error::malformed(cause).note("strict mode refuses that"));
        } else {
            self.absent.record(numbers, place);
        }
        Ok(None)
    }

    /// Finalizes the live clauses.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Result<()> {
        self.settle(Place::NOWHERE, sink)?;
        self.engine.formula.finalize(sink)
    }

    /// Tells of the deletions so far that were not handed on.
    pub fn report(&self, report: &mut Report) {
        (report.absent_deletions, report.ignored_deletions) = (self.absent.count, self.ignored);
        report.warnings.extend(self.absent.warning());
    }
}
