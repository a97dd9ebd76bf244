//! Checking models against all originals so far, deleted or not.
//!
//! An incremental solver gives one model after another, and most literals keep their value. So each
//! clause *watches* the literal that satisfied it last, and only the watchers of a literal that is no
//! longer true are looked at again. Every watched literal was in the last model, so a short model is checked in a short
//! time, however many variables the formula has.
//!
//! Invariant: each clause that is not exempt is in exactly one list: that of one of its literals, or `unwatched`.
//! `watched` holds each literal whose list is not empty, once.

use bytemuck::cast_slice;

use super::db::ClauseDb;
use super::lit::{ByLit, Lit, Variables};
use super::lit_set::LitSet;
use super::lrat_lemma::is_tautology;
use crate::base::{Buf, Cancel, Error, Exhausted, IdMap, Result, exhausted, list};
use crate::proof::{ClauseId, Cnf, Parity};

/// A clause is these two words and then its literals. It is named by the index after them, which is never 0.
const NEXT_IN_LIST: usize = 2;
const LENGTH: usize = 1;
const NO_CLAUSE: u32 = 0;
/// A clause with more literals than this is kept sorted. If it is also this many times as long as a model, the model's
/// literals are looked up in the clause, and not the other way round.
const LONG_CLAUSE: usize = 64;

#[derive(Default)]
pub(crate) struct ModelChecker {
    words: Buf<u32>,
    /// The first clause of each linked list.
    watchers: ByLit<u32>,
    unwatched: u32,
    watched: Buf<Lit>,
    forgotten: IdMap<()>,
    model: LitSet,
    /// The watched literals that the current model does not hold.
    lost: Buf<Lit>,
    /// The original XORs, all of which are looked at for each model.
    xors: Buf<Parity>,
}

impl ModelChecker {
    /// For models of all clauses and XORs of a CNF.
    pub fn of_cnf<Data>(cnf: &Cnf, db: &mut ClauseDb<Data>, cancel: &Cancel) -> Result<Self> {
        let (mut checker, mut lits) = (Self::default(), LitSet::default());
        for clause in cnf.clauses() {
            cancel.check()?;
            db.load(clause, &mut lits);
            checker.add(&lits);
        }
        cnf.xors().try_for_each(|xor| cancel.check().map(|()| checker.add_xor(xor)))?;
        Ok(checker)
    }

    /// Adds an original, whose literals must not repeat. Returns a name for [`Self::forget`], which is never 0.
    #[inline]
    pub fn add(&mut self, lits: &[Lit]) -> u32 {
        if self.words.len() + NEXT_IN_LIST + lits.len() > u32::MAX as usize {
            exhausted(Exhausted::Size("2^32 literals in the originals that models are checked against"));
        }
        self.words.extend_from_slice(&[self.unwatched, lits.len() as u32]);
        self.unwatched = self.words.len() as u32;
        self.words.extend_from_slice(cast_slice(lits));
        if lits.len() > LONG_CLAUSE {
            self.words[self.unwatched as usize..].sort_unstable();
        }
        self.unwatched
    }

    /// Later models need not satisfy this original. The name 0 stands for none.
    pub fn forget(&mut self, clause: u32) {
        if clause != NO_CLAUSE {
            self.forgotten.insert(clause.into(), ());
        }
    }

    /// Whether a model may lack a true literal of this clause: it is a tautology, or has been forgotten.
    #[cold]
    fn is_exempt(&self, variables: &Variables, clause: u32) -> bool {
        self.forgotten.get(clause.into()).is_some()
            || is_tautology(&variables.numbers(self.lits(clause)).collect::<Buf<_>>())
    }

    pub fn add_xor(&mut self, numbers: &[i32]) {
        self.xors.push(Parity::of_xor(numbers));
    }

    fn check_xors(&self, variables: &mut Variables) -> Result<()> {
        for (number, xor) in (1..).zip(self.xors.iter()) {
            let name = || format!("XOR {number} of the formula, over {}", list(xor.variables.iter()));
            let mut is_odd = false;
            for &variable in xor.variables.iter() {
                let lit = variables.lit(variable);
                if !self.model.has(lit) && !self.model.has(!lit) {
                    return Err(Error::invalid(format!(
                        "the model has no value for {variable}, and so leaves open {}",
                        name()
                    )));
                }
                is_odd ^= self.model.has(lit);
            }
            if is_odd != xor.is_odd {
                return Err(Error::invalid(format!("the model falsifies {}", name())));
            }
        }
        Ok(())
    }

    fn lits(&self, clause: u32) -> &[Lit] {
        let start = clause as usize;
        cast_slice(&self.words[start..][..self.words[start - LENGTH] as usize])
    }

    /// Checks that the model, which may be partial, makes each assumption and a literal of each original true.
    pub fn check<Data>(&mut self, db: &mut ClauseDb<Data>, model: &[i32], assumptions: &[i32]) -> Result<()> {
        db.load(model, &mut self.model);
        if let Some(&lit) = self.model.iter().find(|&&lit| self.model.has(!lit)) {
            let number = db.variables.number(lit);
            return Err(Error::invalid(format!("the model holds both {number} and {}", -number)));
        }
        if let Some(number) = assumptions.iter().find(|&&number| !self.model.has(db.variables.lit(number))) {
            return Err(Error::invalid(format!("the model does not make the assumption {number} true")));
        }
        self.watchers.fit(&db.variables);
        let new_clauses = std::mem::take(&mut self.unwatched);
        self.rewatch(&db.variables, new_clauses);
        // Which literals have changed cannot be predicted, so they are collected without a branch.
        let mut lost = std::mem::take(&mut self.lost);
        lost.assign(&self.watched);
        lost.retain_without_branch(|lit| !self.model.has(lit));
        for &lit in lost.iter() {
            let watchers = std::mem::take(&mut self.watchers[lit]);
            self.rewatch(&db.variables, watchers);
        }
        self.lost = lost;
        self.watched.assign(&self.model);
        self.watched.retain_without_branch(|lit| self.watchers[lit] != NO_CLAUSE);
        if self.unwatched == NO_CLAUSE { self.check_xors(&mut db.variables) } else { Err(self.first_fault(db)) }
    }

    /// Moves each clause of a list to that of a true literal, or else to `unwatched`.
    fn rewatch(&mut self, variables: &Variables, mut clause: u32) {
        while clause != NO_CLAUSE {
            let link = clause as usize - NEXT_IN_LIST;
            let (next, lits) = (self.words[link], self.lits(clause));
            let found = if lits.len() > LONG_CLAUSE * self.model.len().max(1) {
                self.model.iter().copied().find(|lit| lits.binary_search_by_key(&lit.0, |other| other.0).is_ok())
            } else {
                lits.chunks(4).find_map(|few| self.true_lit(few))
            };
            match found {
                Some(lit) => self.words[link] = std::mem::replace(&mut self.watchers[lit], clause),
                // It leaves the lists for good.
                None if self.is_exempt(variables, clause) => {}
                None => self.words[link] = std::mem::replace(&mut self.unwatched, clause),
            }
            clause = next;
        }
    }

    /// The first of a few literals that is true, found without a branch on each.
    #[inline]
    fn true_lit(&self, lits: &[Lit]) -> Option<Lit> {
        let choose = |found, &lit| std::hint::select_unpredictable(self.model.has(lit), lit, found);
        Some(lits.iter().rev().fold(Lit::FALSE, choose)).filter(|&lit| lit != Lit::FALSE)
    }

    /// Names the first clause that the model falsifies, or if there is none, the first that it leaves open.
    #[cold]
    fn first_fault<Data>(&self, db: &ClauseDb<Data>) -> Error {
        let next_clause = |&clause: &u32| {
            Some(clause + (self.lits(clause).len() + NEXT_IN_LIST) as u32)
                .filter(|&next| next as usize <= self.words.len())
        };
        let all = || (1..).zip(std::iter::successors(Some(NEXT_IN_LIST as u32), next_clause));
        let is_unsatisfied = |clause| {
            !self.lits(clause).iter().any(|&lit| self.model.has(lit)) && !self.is_exempt(&db.variables, clause)
        };
        let unsatisfied =
            || all().filter(|&(_, clause)| is_unsatisfied(clause)).map(|(number, clause)| (number, self.lits(clause)));
        let found = unsatisfied()
            .find(|(_, lits)| lits.iter().all(|&lit| self.model.has(!lit)))
            .or_else(|| unsatisfied().next());
        let (number, lits) = found.expect("a clause has no true literal");
        let clause = format!("clause {number} {} of the formula", list(db.variables.numbers(lits)));
        let cause = match lits.iter().find(|&&lit| !self.model.has(!lit)) {
            None => format!("the model falsifies {clause}"),
            Some(&lit) => {
                format!("the model leaves {clause} open: it has no value for {}", db.variables.number(lit).abs())
            }
        };
        Error::invalid(cause).about(ClauseId(number))
    }
}
