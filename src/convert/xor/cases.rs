//! Deriving a clause from a handful of premises, by unit propagation and by case splits.

use crate::base::{Buf, Cancel, IdMap, Result};
use crate::proof::{ClauseId, Lemma, Parity, Place, Sink, Step};

pub(super) struct Clause {
    pub id: i64,
    pub lits: Buf<i32>,
}

pub(super) struct Deriver<'a> {
    pub sink: &'a mut dyn Sink,
    cancel: &'a Cancel,
    last_id: ClauseId,
    /// By variable: the literal that is true, if the variable is assigned. Between two propagations only the
    /// assumptions are assigned.
    true_lits: IdMap<i32>,
    /// By variable: the id of the last lemma whose conflict depended on the variable.
    needed_for: IdMap<ClauseId>,
}

fn key(lit: i32) -> u64 {
    lit.unsigned_abs().into()
}

/// The direct encoding of "the number of true `variables` is odd", or of "is even". Each clause has its literals in the
/// order of `variables`, so the first variable can be the pivot of a RAT step.
fn encoding(variables: &[i32], is_odd: bool) -> impl Iterator<Item = Buf<i32>> {
    let forbidden = (0u32..1 << variables.len()).filter(move |values| (values.count_ones() % 2 == 1) != is_odd);
    forbidden.map(move |values| {
        (0..).zip(variables).map(|(bit, &variable)| if values >> bit & 1 == 1 { -variable } else { variable }).collect()
    })
}

impl<'a> Deriver<'a> {
    pub fn new(last_id: ClauseId, assumptions: &[i32], sink: &'a mut dyn Sink, cancel: &'a Cancel) -> Self {
        let mut true_lits = IdMap::default();
        assumptions.iter().for_each(|&lit| _ = true_lits.insert(key(lit), lit));
        Self { sink, cancel, last_id, true_lits, needed_for: IdMap::default() }
    }

    /// The literals that are not false.
    pub fn not_false(&self, lits: &[i32]) -> impl Iterator<Item = i32> {
        lits.iter().copied().filter(|&lit| self.true_lits.get(key(lit)) != Some(-lit))
    }

    /// Hands on a lemma under the next id.
    pub fn add(&mut self, lemma: Lemma) -> Result<Clause> {
        // One XOR step may become millions of lemmas.
        self.cancel.check()?;
        self.last_id.0 += 1;
        self.sink.take(Step::Add(Lemma { id: self.last_id, ..lemma }), Place::NOWHERE)?;
        Ok(Clause { id: self.last_id.hint(), lits: lemma.lits.iter().copied().collect() })
    }

    pub fn delete<'b>(&mut self, clauses: impl Iterator<Item = &'b Clause>) -> Result<()> {
        self.sink.take(Step::DeleteIds(&clauses.map(|clause| clause.id).collect::<Buf<_>>()), Place::NOWHERE)
    }

    /// Adds the four clauses that define `new` as the XOR of two other variables. Each clause is blocked on its literal
    /// of `new`, and so needs no hints.
    pub fn define(&mut self, new: i32, [one, other]: [i32; 2]) -> Result<Buf<Clause>> {
        encoding(&[new, one, other], false).map(|lits| self.add(Lemma::new(ClauseId::NONE, &lits, &[]))).collect()
    }

    /// Derives the direct encoding of `parity`. That takes 2^(n-1) clauses for n variables, so n must be small.
    pub fn derive_parity(&mut self, parity: &Parity, premises: &[&Clause], splits: &[i32]) -> Result<Buf<Clause>> {
        encoding(&parity.variables, parity.is_odd).map(|lits| self.derive(&lits, premises, splits)).collect()
    }

    /// Derives a clause that the premises imply. If unit propagation finds no conflict, the clause is first derived
    /// with a variable from `splits` added to it, and that case then serves as a further premise. Propagation must find
    /// a conflict at the latest when all variables in `splits` are assigned.
    pub fn derive(&mut self, lits: &[i32], premises: &[&Clause], splits: &[i32]) -> Result<Clause> {
        let mut cases: Buf<Clause> = Buf::new();
        loop {
            let all: Buf<_> = cases.iter().chain(premises.iter().copied()).collect();
            match self.propagate(lits, &all, splits) {
                Ok(hints) => {
                    let derived = self.add(Lemma::new(ClauseId::NONE, lits, &hints))?;
                    return self.delete(cases.iter()).map(|()| derived);
                }
                Err(variable) => {
                    drop(all);
                    let longer: Buf<_> = lits.iter().copied().chain([variable]).collect();
                    let unsatisfied: Buf<_> =
                        premises.iter().copied().filter(|premise| !premise.lits.contains(&-variable)).collect();
                    cases.push(self.derive(&longer, &unsatisfied, splits)?);
                }
            }
        }
    }

    /// Falsifies `lits` and propagates. Returns the hints for a conflict, or else a variable to split on.
    fn propagate(&mut self, lits: &[i32], premises: &[&Clause], splits: &[i32]) -> Result<Buf<i64>, i32> {
        // A lemma that has an assumed literal is true already, and needs no hints.
        if lits.iter().any(|&lit| self.true_lits.get(key(lit)) == Some(lit)) {
            return Ok(Buf::new());
        }
        let negated: Buf<_> = lits.iter().copied().filter(|&lit| self.true_lits.insert(key(lit), -lit)).collect();
        let (mut implied, mut conflict, mut has_progress) = (Buf::new(), None, true);
        while conflict.is_none() && std::mem::take(&mut has_progress) {
            for &premise in premises {
                let mut open = self.not_false(&premise.lits);
                let first_two = (open.next(), open.next());
                drop(open);
                match first_two {
                    (None, _) => {
                        conflict = Some(premise);
                        break;
                    }
                    (Some(lit), None) if self.true_lits.insert(key(lit), lit) => {
                        implied.push((lit, premise));
                        has_progress = true;
                    }
                    _ => {}
                }
            }
        }
        let split = splits.iter().copied().find(|&variable| self.true_lits.get(key(variable)).is_none());
        negated.iter().chain(implied.iter().map(|(lit, _)| lit)).for_each(|&lit| _ = self.true_lits.remove(key(lit)));
        match conflict {
            Some(conflict) => Ok(self.needed_hints(conflict, &implied)),
            None => Err(split.expect("a checked XOR step follows from its premises")),
        }
    }

    /// The ids of the reasons that the conflict depends on, in the order of propagation, and then the id of the
    /// conflict.
    fn needed_hints(&mut self, conflict: &Clause, implied: &[(i32, &Clause)]) -> Buf<i64> {
        let (lemma, mut hints) = (ClauseId(self.last_id.0 + 1), Buf::new());
        for (lit, clause) in
            [(None, conflict)].into_iter().chain(implied.iter().rev().map(|&(lit, reason)| (Some(lit), reason)))
        {
            if lit.is_none_or(|lit| self.needed_for.get(key(lit)) == Some(lemma)) {
                hints.push(clause.id);
                clause.lits.iter().for_each(|&lit| self.needed_for.set(key(lit), lemma));
            }
        }
        hints.reverse();
        hints
    }
}
