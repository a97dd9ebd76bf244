//! Matching a proof's `o` steps with the clauses of the CNF.

use std::sync::Arc;

use super::content::set_hash;
use super::formula::Formula;
use super::lit::Lit;
use crate::cnf::Cnf;
use crate::error::{Error, Result, list};
use crate::memory::{Buf, Table, mix};
use crate::step::ClauseId;

pub(crate) struct Originals {
    pub cnf: Arc<Cnf>,
    assumptions: Buf<i32>,
    /// The hash and index of each distinct clause. Most solvers number their originals as the
    /// file does, and then this is never built.
    index: Option<Table<(u32, u32)>>,
    lits: Buf<Lit>,
    other: Buf<Lit>,
}

impl Originals {
    pub fn new(cnf: Arc<Cnf>, assumptions: &[i32]) -> Self {
        let mut assumptions: Buf<_> = assumptions.iter().copied().collect();
        assumptions.sort_unstable();
        Self { cnf, assumptions, index: None, lits: Buf::new(), other: Buf::new() }
    }

    /// The index of the clause in the CNF, or nothing for the unit clause of an assumption.
    /// This may change the loaded set.
    #[inline]
    pub fn find(&mut self, formula: &mut Formula, id: ClauseId, numbers: &[i32]) -> Result<Option<usize>> {
        let guess = usize::try_from(id.0 - 1).ok().filter(|&guess| guess < self.cnf.len());
        if guess.is_some_and(|guess| self.cnf.clause(guess) == numbers) {
            return Ok(guess);
        }
        formula.load(numbers, &mut self.lits);
        if guess.is_some_and(|guess| self.is_at(formula, guess)) {
            return Ok(guess);
        }
        if self.lits.len() == 1 && self.assumptions.binary_search(&numbers[0]).is_ok() {
            return Ok(None);
        }
        let index = self.index.take().unwrap_or_else(|| self.build(formula));
        formula.load(numbers, &mut self.lits);
        let found = self.look_up(formula, &index);
        self.index = Some(index);
        found.map(Some).ok_or_else(|| {
            Error::invalid(format!("the original clause {id} {} is not in the CNF", list(numbers))).about(id)
        })
    }

    /// Whether the clause at `index` is the set `self.lits`.
    fn is_at(&mut self, formula: &mut Formula, index: usize) -> bool {
        formula.load(self.cnf.clause(index), &mut self.other);
        self.other.len() == self.lits.len() && self.lits.iter().all(|&lit| formula.is_loaded(lit))
    }

    fn look_up(&mut self, formula: &mut Formula, index: &Table<(u32, u32)>) -> Option<usize> {
        let hash = set_hash(&self.lits);
        let entry = index.find(mix(hash.into()), |entry| entry.0 == hash && self.is_at(formula, entry.1 as usize))?;
        Some(entry.1 as usize)
    }

    #[cold]
    fn build(&mut self, formula: &mut Formula) -> Table<(u32, u32)> {
        let mut index = Table::default();
        for number in 0..self.cnf.len() {
            formula.load(self.cnf.clause(number), &mut self.lits);
            if self.look_up(formula, &index).is_none() {
                let hash = set_hash(&self.lits);
                index.insert(mix(hash.into()), (hash, number as u32), |entry| mix(entry.0.into()));
            }
        }
        index
    }
}
