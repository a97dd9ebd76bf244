//! Matching a proof's `o` steps with the clauses of the CNF.
//!
//! A solver may give an original any id, and its literals in any order and without their repeats. Most
//! number the originals as the file does, so the id is tried as the clause's number first.

use std::sync::Arc;

use super::lit::{Lit, Variables};
use super::lit_set::{LitSet, set_hash};
use crate::base::{Buf, Error, HashIndex, Result, WRONG_CNF, list};
use crate::proof::{ClauseId, Cnf, Parity, Problem, sorted_set};

/// What an `o` step stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The clause at this index of the CNF.
    Cnf(usize),
    /// The unit clause of an assumption.
    Assumption,
    /// A clause that the CNF lacks, and that the problem takes on trust.
    Axiom,
}

pub(crate) struct Originals {
    cnf: Arc<Cnf>,
    sorted_assumptions: Buf<i32>,
    trusts_axioms: bool,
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
    /// Returns `None` if the problem has no CNF.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (cnf, trusts_axioms) = (problem.cnf.clone()?, problem.trusts_axioms);
        let sorted_assumptions = sorted_set(&problem.assumptions);
        let (wanted, compared, variables) = Default::default();
        Some(Self { cnf, sorted_assumptions, trusts_axioms, by_content: None, xors: None, wanted, compared, variables })
    }

    pub fn cnf(&self) -> &Arc<Cnf> {
        &self.cnf
    }

    /// What the original with this id and these literals stands for. The id may be [`ClauseId::NONE`]. A clause that
    /// the problem does not allow is refused.
    #[inline]
    pub fn find(&mut self, id: ClauseId, numbers: &[i32]) -> Result<Origin> {
        let guess = usize::try_from(id.0.wrapping_sub(1)).ok().filter(|&guess| guess < self.cnf.len());
        if let Some(index) = guess.filter(|&guess| self.cnf.clause(guess) == numbers) {
            return Ok(Origin::Cnf(index));
        }
        self.want(numbers);
        if let Some(index) = guess.filter(|&guess| self.is_wanted(guess)) {
            return Ok(Origin::Cnf(index));
        }
        if self.wanted.len() == 1 && self.sorted_assumptions.binary_search(&numbers[0]).is_ok() {
            return Ok(Origin::Assumption);
        }
        match self.first_with_same_lits(numbers) {
            Some(index) => Ok(Origin::Cnf(index)),
            None if self.trusts_axioms => Ok(Origin::Axiom),
            None => Err(not_in_cnf(id, numbers)),
        }
    }

    /// The index of the first clause of the CNF that has the same set of literals.
    pub fn first_with_same_lits(&mut self, numbers: &[i32]) -> Option<usize> {
        let by_content = self.by_content.take().unwrap_or_else(|| self.index_by_content());
        self.want(numbers);
        let found = self.look_up(&by_content);
        self.by_content = Some(by_content);
        found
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

    #[cold]
    fn index_by_content(&mut self) -> HashIndex<u32> {
        let (mut by_content, cnf) = (HashIndex::default(), Arc::clone(&self.cnf));
        for (index, clause) in (0..).zip(cnf.clauses()) {
            self.want(clause);
            if self.look_up(&by_content).is_none() {
                by_content.insert(set_hash(&self.wanted), index);
            }
        }
        by_content
    }
}

#[cold]
fn not_in_cnf(id: ClauseId, numbers: &[i32]) -> Error {
    let way_out = "If it is, the option `axioms` takes such clauses on trust";
    Error::invalid(format!("the original clause {id} {} is not in the CNF; {WRONG_CNF} {way_out}", list(numbers)))
        .about(id)
}
