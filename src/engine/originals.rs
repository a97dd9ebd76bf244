//! Matching a proof's `o` steps with the clauses of the CNF.
//!
//! A solver may give an original any id, and its literals in any order and without their repeats. Most
//! number the originals as the file does, so the id is tried as the clause's number first.

use std::sync::Arc;

use super::lit::{Lit, Variables};
use super::lit_set::{LitSet, set_hash};
use crate::base::{Buf, Error, HashIndex, Result, WRONG_CNF, list};
use crate::proof::{ClauseId, Cnf, Parity, sorted_set};

pub(crate) struct Originals {
    cnf: Arc<Cnf>,
    sorted_assumptions: Buf<i32>,
    /// The index of the first clause with each set of literals. It is built when an id first misleads.
    by_content: Option<HashIndex<u32>>,
    /// The index of each XOR of the CNF, by its variables. It is built for the first `o x` step.
    xors: Option<HashIndex<u32>>,
    /// The clause that is looked for, and a clause of the CNF to compare it with.
    wanted: Buf<Lit>,
    compared: LitSet,
    /// The variables of those clauses. They have nothing to do with the variables of an engine.
    variables: Variables,
}

impl Originals {
    pub fn new(cnf: Arc<Cnf>, assumptions: &[i32]) -> Self {
        let sorted_assumptions = sorted_set(assumptions);
        let (wanted, compared, variables) = Default::default();
        Self { cnf, sorted_assumptions, by_content: None, xors: None, wanted, compared, variables }
    }

    pub fn cnf(&self) -> &Arc<Cnf> {
        &self.cnf
    }

    /// The index in the CNF of the original with this id and these literals. The unit clause of an
    /// assumption is allowed too, and has none. Any other clause is refused.
    #[inline]
    pub fn find(&mut self, id: ClauseId, numbers: &[i32]) -> Result<Option<usize>> {
        let guess = usize::try_from(id.0 - 1).ok().filter(|&guess| guess < self.cnf.len());
        if guess.is_some_and(|guess| self.cnf.clause(guess) == numbers) {
            return Ok(guess);
        }
        self.want(numbers);
        if guess.is_some_and(|guess| self.is_wanted(guess)) {
            return Ok(guess);
        }
        if self.wanted.len() == 1 && self.sorted_assumptions.binary_search(&numbers[0]).is_ok() {
            return Ok(None);
        }
        let by_content = self.by_content.take().unwrap_or_else(|| self.index_by_content(numbers));
        let found = self.look_up(&by_content);
        self.by_content = Some(by_content);
        let missing =
            || Error::invalid(format!("the original clause {id} {} is not in the CNF; {WRONG_CNF}", list(numbers)));
        found.map(Some).ok_or_else(|| missing().about(id))
    }

    /// The index among the CNF's XORs of one that says the same as this original.
    pub fn find_xor(&mut self, id: ClauseId, numbers: &[i32]) -> Result<usize> {
        let cnf = &self.cnf;
        let by_variables = self.xors.get_or_insert_with(|| {
            let mut by_variables = HashIndex::default();
            (0..)
                .zip(cnf.xors())
                .for_each(|(index, xor)| by_variables.insert(set_hash(&Parity::of_xor(xor).variables), index));
            by_variables
        });
        let wanted = Parity::of_xor(numbers);
        let found =
            by_variables.find(set_hash(&wanted.variables), |index| Parity::of_xor(cnf.xor(index as usize)) == wanted);
        let missing = || {
            Error::invalid(format!("the original XOR {id} {} is not in the CNF; {WRONG_CNF}", list(numbers))).about(id)
        };
        found.map(|index| index as usize).ok_or_else(missing)
    }

    fn want(&mut self, numbers: &[i32]) {
        self.compared.load(&mut self.variables, numbers);
        self.wanted.assign(&self.compared);
    }

    fn is_wanted(&mut self, index: usize) -> bool {
        self.compared.load(&mut self.variables, self.cnf.clause(index));
        self.compared.equals(&self.wanted)
    }

    fn look_up(&mut self, by_content: &HashIndex<u32>) -> Option<usize> {
        by_content.find(set_hash(&self.wanted), |index| self.is_wanted(index as usize)).map(|index| index as usize)
    }

    /// Afterwards `numbers` are the clause that is looked for again.
    #[cold]
    fn index_by_content(&mut self, numbers: &[i32]) -> HashIndex<u32> {
        let (mut by_content, cnf) = (HashIndex::default(), Arc::clone(&self.cnf));
        for (index, clause) in (0..).zip(cnf.clauses()) {
            self.want(clause);
            if self.look_up(&by_content).is_none() {
                by_content.insert(set_hash(&self.wanted), index);
            }
        }
        self.want(numbers);
        by_content
    }
}
