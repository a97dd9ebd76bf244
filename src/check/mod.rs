//! The checker of LRAT, LPR, LSR and XLRUP: a second opinion on the engine, with rules and clause storage of its own.
//!
//! It must not import from `engine`. docs/trust.md lists what the two do share.
//!
//! A lemma C is accepted in one of these ways, starting from the assignment that falsifies C.
//!
//! - RUP: each hint in turn has one literal that is not false, which becomes true, until a hint
//!   has none.
//! - PR, with a witness that satisfies C (for RAT, just C's first literal): the positive hints at
//!   the start are propagated likewise. Then every live clause that the witness reduces and does
//!   not satisfy has its remaining literals falsified too, and the hints after its negated id must
//!   reach a conflict. (Heule, Kiesl and Biere, CADE 2017; Tan, Heule and Myreen, TACAS 2021.)
//! - SR: the same with a substitution, and with C itself among the clauses. (Codel, Avigad and Heule, FMCAD 2024.)
//! - From XORs, see `xors.rs`.
#![forbid(unsafe_code)]

mod clauses;
mod witness;
mod xors;

use clauses::{Clauses, Lit};
use witness::Witness;
use xors::Xors;

use crate::base::{Buf, Cancel, Error, IdMap, NEW_VARIABLE, Result, list};
use crate::proof::{ClauseId, Justification, Lemma, Report, XorStep};

#[derive(Default)]
pub(crate) struct Checker {
    clauses: Clauses,
    xors: Xors,
    /// By literal: 0 if it is false, else `OPEN` plus the literal. So the sum over a clause counts
    /// its literals that are not false, and names the literal if there is just one.
    weights: Buf<u64>,
    falsified: Buf<Lit>,
    /// They are sorted. A lemma made of these only is the conclusion.
    negated_assumptions: Buf<i32>,
    lemma: Buf<Lit>,
    rup_only: bool,
    /// The largest variable of the CNF. It serves a message under `rup-only`, and is 0 otherwise.
    last_variable: u32,
}

const OPEN: u64 = 1 << 32;

impl Checker {
    pub fn new<'a>(
        (cnf, xors): (impl Iterator<Item = &'a [i32]>, impl Iterator<Item = &'a [i32]>),
        assumptions: &[i32],
        rup_only: bool,
    ) -> Self {
        let mut checker = Self {
            negated_assumptions: assumptions.iter().map(|lit| -lit).collect(),
            rup_only,
            xors: Xors::new(xors),
            ..Self::default()
        };
        checker.negated_assumptions.sort_unstable();
        for (id, clause) in (1..).zip(cnf) {
            if rup_only {
                checker.last_variable =
                    clause.iter().fold(checker.last_variable, |last, lit| last.max(lit.unsigned_abs()));
            }
            checker.clauses.translate(clause, &mut checker.lemma);
            checker.clauses.insert(ClauseId(id), &checker.lemma);
        }
        checker
    }

    /// Deleting what is not there is harmless, and counted.
    pub fn delete(&mut self, ids: &[i64], report: &mut Report) {
        for &id in ids {
            report.absent_deletions += u64::from(!self.clauses.remove(ClauseId::of_hint(id)));
        }
    }

    /// Checks and adds a lemma. Returns whether it is the conclusion.
    pub fn add(&mut self, lemma: Lemma, report: &mut Report) -> Result<bool> {
        let mut lits = std::mem::take(&mut self.lemma);
        self.clauses.translate(lemma.lits, &mut lits);
        let outcome = self.justify(lemma, &lits, report);
        self.backtrack(0);
        outcome.map_err(|why| {
            Error::invalid(format!("clause {} {}: {why}", lemma.id, list(lemma.lits))).about(lemma.id)
        })?;
        if !self.clauses.insert(lemma.id, &lits) {
            return Err(Error::malformed(format!("the id {} is in use", lemma.id)).about(lemma.id));
        }
        self.lemma = lits;
        report.peak_live = report.peak_live.max(self.clauses.len() as u64);
        Ok(lemma.lits.iter().all(|lit| self.negated_assumptions.binary_search(lit).is_ok()))
    }

    pub fn take_xor(&mut self, step: XorStep, cancel: &Cancel) -> Result<()> {
        self.xors.take(step, &self.clauses, cancel)
    }

    fn justify(&mut self, lemma: Lemma, lits: &[Lit], report: &mut Report) -> Result<(), String> {
        if lemma.justification == Justification::Xors {
            return self.xors.imply(lemma.lits, lemma.hints);
        }
        self.cover_all_literals();
        if !self.falsify(lits.iter().copied()) {
            return Ok(());
        }
        let Some(groups) = self.propagate(lemma.hints)? else { return Ok(()) };
        if lits.is_empty() {
            return Err("its hints reach no conflict".to_owned());
        }
        let (true_lits, pairs) = match lemma.justification {
            Justification::None | Justification::OnlyRup | Justification::Xors => (&lemma.lits[..1], &[][..]),
            Justification::Witness(witness) => (witness, &[][..]),
            Justification::Substitution(substitution) => (substitution.true_lits(), substitution.pairs()),
        };
        let (rule, count) = match (true_lits, pairs) {
            ([_], []) => ("RAT", &mut report.rat_lemmas),
            (_, []) => ("PR", &mut report.pr_lemmas),
            _ => ("SR", &mut report.sr_lemmas),
        };
        let witness = Witness::new(&mut self.clauses, true_lits, pairs);
        let outcome = witness.and_then(|witness| self.check_witness((lemma.id, lits), witness, groups));
        match outcome {
            Ok(()) if self.rup_only => {
                let cause = format!("it is a valid {rule} step, which the option `rup-only` refuses");
                let is_definition = rule == "RAT" && true_lits[0].unsigned_abs() > self.last_variable;
                Err(if is_definition { format!("{cause}; {NEW_VARIABLE}") } else { cause })
            }
            Err(_) if self.rup_only => Err("its hints reach no conflict".to_owned()),
            outcome => outcome.map(|()| *count += 1),
        }
    }

    fn check_witness(
        &mut self,
        (id, lemma): (ClauseId, &[Lit]),
        witness: Witness,
        groups: &[i64],
    ) -> Result<(), String> {
        for variable in witness.changed().map(|lit| self.clauses.number(lit).abs()) {
            if [variable, -variable].iter().any(|lit| self.negated_assumptions.binary_search(lit).is_ok()) {
                return Err(format!(
                    "its hints reach no conflict, and its witness touches the assumed variable {variable}"
                ));
            }
            self.xors.change(variable)?;
        }
        self.cover_all_literals();
        let mut group_of = IdMap::default();
        for (index, &hint) in groups.iter().enumerate().filter(|(_, hint)| **hint < 0) {
            group_of.insert(hint.unsigned_abs(), index + 1);
        }
        let (shared, mut image) = (self.falsified.len(), Buf::new());
        let candidates = self.clauses.holding(witness.changed());
        for candidate in candidates.iter().copied().map(Some).chain([None]) {
            let clause = candidate.map_or(Some(lemma), |candidate| self.clauses.get(candidate)).unwrap_or_default();
            let candidate = candidate.unwrap_or(id);
            if witness.apply(clause, &mut image) && self.falsify(image.iter().copied()) {
                let missing =
                    || format!("its hints reach no conflict, and have no group for the candidate {candidate}");
                if self.propagate(&groups[group_of.get(candidate.0).ok_or_else(missing)?..])?.is_some() {
                    return Err(format!("the hints for the candidate {candidate} reach no conflict"));
                }
            }
            self.backtrack(shared);
        }
        Ok(())
    }

    fn cover_all_literals(&mut self) {
        let known = self.weights.len() as Lit;
        self.weights.extend((known..self.clauses.literals()).map(|lit| OPEN + u64::from(lit)));
    }

    /// Returns false if one of the literals is true already, which is a conflict.
    fn falsify(&mut self, mut lits: impl Iterator<Item = Lit>) -> bool {
        lits.all(|lit| {
            let is_true = self.weights[lit as usize ^ 1] == 0;
            if !is_true && std::mem::take(&mut self.weights[lit as usize]) != 0 {
                self.falsified.push(lit);
            }
            !is_true
        })
    }

    /// Follows the positive hints. Returns nothing at a conflict, else the hints that are left.
    fn propagate<'a>(&mut self, hints: &'a [i64]) -> Result<Option<&'a [i64]>, String> {
        for (index, &hint) in hints.iter().enumerate() {
            if hint < 0 {
                return Ok(Some(&hints[index..]));
            }
            let Some(clause) = self.clauses.get(ClauseId::of_hint(hint)) else {
                return Err(format!("the hint {hint} is not a live clause"));
            };
            let sum: u64 = clause.iter().map(|&lit| self.weights[lit as usize]).sum();
            match sum / OPEN {
                0 => return Ok(None),
                1 => {
                    let negation = sum as Lit ^ 1;
                    if std::mem::take(&mut self.weights[negation as usize]) != 0 {
                        self.falsified.push(negation);
                    }
                }
                _ => {
                    let open = clause.iter().filter(|&&lit| self.weights[lit as usize] != 0);
                    let open = list(open.map(|&lit| self.clauses.number(lit)));
                    return Err(format!("the hint {hint} is not unit: its literals {open} are not false"));
                }
            }
        }
        Ok(Some(&[]))
    }

    fn backtrack(&mut self, len: usize) {
        for &lit in &self.falsified[len..] {
            self.weights[lit as usize] = OPEN + u64::from(lit);
        }
        self.falsified.truncate(len);
    }
}
