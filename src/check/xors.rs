//! The XOR steps of XLRUP (Tan, Yang, Soos, Myreen and Meel, CAV 2024).
//!
//! - An original is one of the formula's XORs.
//! - A sum, its hints and its unit clauses add up to 0 = 0.
//! - For an XOR from clauses, each assignment that falsifies it falsifies one of its hints.
//! - A clause from XORs holds all the variables of their sum, which is false where the clause is.
//!
//! XLRUP itself has no RAT step. Here one is allowed unless it changes a variable of an XOR that is live, or that is
//! introduced later.

use super::clauses::Clauses;
use crate::base::{Buf, Cancel, Error, IdMap, Result, list};
use crate::proof::{ClauseId, XorKind, XorStep};

/// Terms that add up to zero, ascending and without repeats: variables, and [`ONE`].
type Terms = Buf<i32>;
const ONE: i32 = 0;

/// Sorts the terms, and drops those that cancel.
fn reduced(mut terms: Terms) -> Terms {
    terms.sort_unstable();
    terms.chunk_by(|one, other| one == other).filter(|run| run.len() % 2 == 1).map(|run| run[0]).collect()
}

/// An XOR says that its literals add up to one, and a negative literal is its variable plus one.
fn terms_of(lits: &[i32]) -> Terms {
    let ones = lits.iter().filter(|&&lit| lit < 0).map(|_| ONE).chain([ONE]);
    reduced(lits.iter().map(|lit| lit.abs()).chain(ones).collect())
}

#[derive(Default)]
pub(super) struct Xors {
    /// They are sorted.
    originals: Buf<Terms>,
    /// By id: the index in `terms`.
    live: IdMap<usize>,
    terms: Buf<Terms>,
    free: Buf<usize>,
    /// By variable: how many live XORs have it.
    uses: IdMap<u32>,
    /// The variables that a witness has changed.
    changed: IdMap<()>,
}

impl Xors {
    pub fn new<'a>(originals: impl Iterator<Item = &'a [i32]>) -> Self {
        let mut originals: Buf<_> = originals.map(terms_of).collect();
        originals.sort_unstable_by(|one, other| one[..].cmp(other));
        Self { originals, ..Self::default() }
    }

    /// Takes note that a witness changes this variable.
    pub fn change(&mut self, variable: i32) -> Result<(), String> {
        if self.uses.get(variable as u64).is_some_and(|count| count > 0) {
            return Err(format!(
                "its hints reach no conflict, and its witness touches the variable {variable} of an XOR"
            ));
        } else if !self.originals.is_empty() {
            self.changed.insert(variable as u64, ());
        }
        Ok(())
    }

    pub fn take(&mut self, step: XorStep, clauses: &Clauses, cancel: &Cancel) -> Result<()> {
        let terms = terms_of(step.lits);
        let outcome = match step.kind {
            XorKind::Original => self.check_original(&terms),
            XorKind::Sum => self.check_sum(&terms, step, clauses),
            XorKind::FromClauses => check_cover(&terms, step.hints, clauses, cancel),
            XorKind::DeleteIds => {
                step.hints.iter().for_each(|&id| self.remove(id as u64));
                return Ok(());
            }
            XorKind::Delete | XorKind::Finalize => unreachable!("XLRUP has no such step"),
        };
        cancel.check()?;
        outcome.map_err(|why| Error::invalid(format!("XOR {} {}: {why}", step.id, list(step.lits))).about(step.id))?;
        let index = self.free.pop().unwrap_or(self.terms.len());
        if !self.live.insert(step.id.0, index) {
            return Err(Error::malformed(format!("the id {} of an XOR is in use", step.id)).about(step.id));
        }
        self.terms.pad_with(index + 1, Buf::new);
        self.terms[index] = terms;
        self.count_uses(index, 1);
        Ok(())
    }

    /// Deleting what is not there is harmless.
    fn remove(&mut self, id: u64) {
        if let Some(index) = self.live.remove(id) {
            self.count_uses(index, -1);
            self.free.push(index);
        }
    }

    fn count_uses(&mut self, index: usize, change: i32) {
        for variable in self.terms[index].iter().map(|&term| term as u64) {
            self.uses.set(variable, self.uses.get(variable).unwrap_or(0).wrapping_add_signed(change));
        }
    }

    fn check_original(&self, terms: &[i32]) -> Result<(), String> {
        if self.originals.binary_search_by(|original| original[..].cmp(terms)).is_err() {
            return Err("the CNF does not have it".to_owned());
        }
        let changed = terms.iter().find(|&&term| self.changed.get(term as u64).is_some());
        changed.map_or(Ok(()), |variable| Err(format!("an earlier witness touches its variable {variable}")))
    }

    fn sum(&self, start: &[i32], hints: &[i64]) -> Result<Terms, String> {
        let mut sum: Terms = start.iter().copied().collect();
        for &hint in hints {
            let index = self.live.get(hint as u64).ok_or_else(|| format!("the hint {hint} is not a live XOR"))?;
            sum.extend_from_slice(&self.terms[index]);
        }
        Ok(reduced(sum))
    }

    fn check_sum(&self, terms: &[i32], step: XorStep, clauses: &Clauses) -> Result<(), String> {
        let (xors, units) = step.split_hints();
        let unit = |&hint: &i64| match clauses.get(ClauseId::of_hint(hint)) {
            Some(&[lit]) => Ok(clauses.number(lit)),
            _ => Err(format!("the hint {} is not a live unit clause", -hint)),
        };
        let units: Buf<i32> = units.iter().map(unit).collect::<Result<_, _>>()?;
        match evaluate(&self.sum(terms, xors)?, units.iter().copied()) {
            Some(false) => Ok(()),
            _ => Err("it is not the sum of its hints".to_owned()),
        }
    }

    pub fn imply(&self, clause: &[i32], hints: &[i64]) -> Result<(), String> {
        match evaluate(&self.sum(&[], hints)?, clause.iter().map(|lit| -lit)) {
            Some(true) => Ok(()),
            _ => Err("the sum of its XORs does not imply it".to_owned()),
        }
    }
}

/// Whether the terms add up to one where these literals are true. It is unknown if they leave a variable open.
fn evaluate(terms: &[i32], true_lits: impl Iterator<Item = i32>) -> Option<bool> {
    let mut true_lits: Buf<i32> = true_lits.collect();
    true_lits.sort_unstable();
    let is_true = |lit: i32| true_lits.binary_search(&lit).is_ok();
    terms.iter().try_fold(false, |sum, &term| match term {
        _ if term == ONE || is_true(term) => Some(!sum),
        _ => is_true(-term).then_some(sum),
    })
}

fn check_cover(terms: &[i32], hints: &[i64], clauses: &Clauses, cancel: &Cancel) -> Result<(), String> {
    let numbers = |&hint: &i64| match clauses.get(ClauseId::of_hint(hint)) {
        Some(lits) => Ok(lits.iter().map(|&lit| clauses.number(lit)).collect()),
        None => Err(format!("the hint {hint} is not a live clause")),
    };
    let hints: Buf<Buf<i32>> = hints.iter().map(numbers).collect::<Result<_, _>>()?;
    let variables = terms.strip_prefix(&[ONE]).unwrap_or(terms);
    if variables.len() > 64 {
        return Err("it is past the limit of 64 variables".to_owned());
    }
    // A hint with any other variable is no subset of a clause over these variables.
    let is_usable = |hint: &&[i32]| hint.iter().all(|lit| variables.binary_search(&lit.abs()).is_ok());
    let usable: Buf<&[i32]> = hints.iter().map(|hint| &hint[..]).filter(is_usable).collect();
    Extensions { terms, variables, clause: Vec::new(), cancel }.check(&usable).map(drop)
}

/// The clauses over all the variables of an XOR that begin with the literals of `clause`.
struct Extensions<'a> {
    terms: &'a [i32],
    variables: &'a [i32],
    clause: Vec<i32>,
    cancel: &'a Cancel,
}

impl Extensions<'_> {
    /// Checks that each of them that the XOR implies has one of the `hints` as a subset. Returns the literals of `clause`
    /// that this rests on, as a bit for each position. The same then holds for any clause with those literals.
    fn check(&mut self, hints: &[&[i32]]) -> Result<u64, String> {
        self.cancel.check().map_err(|error| error.to_string())?;
        let clause = &self.clause;
        let is_missing = |lit: &&i32| !clause.contains(lit);
        let is_free = |variable: &&i32| !clause.iter().any(|lit| lit.abs() == **variable);
        let closest = hints.iter().min_by_key(|hint| hint.iter().filter(is_missing).count());
        if let Some(subset) = closest.filter(|hint| hint.iter().all(|lit| clause.contains(lit))) {
            return Ok((0..)
                .zip(clause)
                .filter(|(_, lit)| subset.contains(lit))
                .map(|(position, _)| 1 << position)
                .sum());
        }
        let Some(&next) = closest.and_then(|hint| hint.iter().find(is_missing)).or(self.variables.iter().find(is_free))
        else {
            return match evaluate(self.terms, clause.iter().map(|lit| -lit)) {
                Some(false) => Ok(u64::MAX),
                _ => Err(format!("none of its hints is or subsumes {}", list(clause))),
            };
        };
        let (position, mut rests_on) = (1 << clause.len(), 0);
        for lit in [-next, next] {
            self.clause.push(lit);
            let of_half =
                self.check(&hints.iter().copied().filter(|hint| !hint.contains(&-lit)).collect::<Buf<_>>())?;
            self.clause.pop();
            if of_half & position == 0 {
                return Ok(of_half);
            }
            rests_on |= of_half;
        }
        Ok(rests_on & (position - 1))
    }
}
