//! Converting XOR reasoning to RUP and RAT steps (Philipp and Rebola-Pardo, JELIA 2016).
//!
//! An XOR over the ascending variables v1 … vn is encoded in clauses as a *ladder* with one *rung* for each variable.
//! Rung i has a variable ti that stands for v1 ⊕ … ⊕ vi. The first rung needs no clauses, since t1 is v1 itself. In
//! each further rung ti is a new variable, and four blocked clauses define it as t(i-1) ⊕ vi. Finally, a unit clause on
//! tn states the *value* of the XOR. For example, a ⊕ b ⊕ c = 1 becomes t2 = a ⊕ b, t3 = t2 ⊕ c, and the unit (t3).
//!
//! To add two XORs, the rungs of their sum are defined first. Then the three ladders are climbed together, in the order
//! of their variables. After each variable, at most four clauses are derived which say that the XOR of the three
//! current rung variables is 0. At the top, those clauses and the values of the two summands give the value of the sum.
//! The number of steps is linear in the lengths of the ladders. More than two XORs are added in a balanced tree, so a
//! sum of k XORs with n literals in all takes about n log k steps.

mod cases;

use std::rc::Rc;

use cases::{Clause, Deriver};

use crate::base::{Buf, Cancel, IdMap, Result};
use crate::engine::{ClauseDb, LitSet, NoHistory};
use crate::proof::{ClauseId, Justification, Lemma, Parity, Place, Sink, Step, XorKind, XorStep};

struct Ladder {
    parity: Parity,
    /// One rung for each variable of `parity`: the variable that stands for the XOR of the variables up to there, and
    /// the clauses that define it.
    rungs: Buf<(i32, Buf<Clause>)>,
    /// The unit clause on the variable of the last rung. A ladder without rungs has the empty clause here if its XOR is
    /// false, and no clause if its XOR is true.
    value: Buf<Clause>,
}

/// A sink that replaces the XOR steps of a trimmed proof by clauses. The proof must have right hints and no original
/// XORs. All lemmas get new ids, in ascending order.
pub(crate) struct XorToClauses<'a, F> {
    deriver: Deriver<'a>,
    /// The live clauses of the input, and their ids in the output. Both are looked up by the ids of the input.
    clauses: ClauseDb<()>,
    new_ids: IdMap<i64>,
    lits: LitSet,
    /// By the id of an XOR: its index in `ladders`.
    xors: IdMap<usize>,
    ladders: Buf<Option<Rc<Ladder>>>,
    free_ladders: Buf<usize>,
    is_in_proof: F,
    last_variable: i32,
    free_variables: Buf<i32>,
}

impl<'a, F: Fn(i32) -> bool> XorToClauses<'a, F> {
    /// `is_in_proof` says whether the input uses a variable. Such a variable cannot serve as the new variable of a
    /// rung.
    pub fn new(
        cnf_clauses: usize,
        assumptions: &[i32],
        is_in_proof: F,
        sink: &'a mut dyn Sink,
        cancel: &'a Cancel,
    ) -> Self {
        Self {
            deriver: Deriver::new(ClauseId(cnf_clauses as u64), assumptions, sink, cancel),
            clauses: ClauseDb::default(),
            new_ids: IdMap::default(),
            lits: LitSet::default(),
            xors: IdMap::default(),
            ladders: Buf::new(),
            free_ladders: Buf::new(),
            is_in_proof,
            last_variable: 0,
            free_variables: Buf::new(),
        }
    }

    fn remember(&mut self, id: ClauseId, numbers: &[i32], new_id: i64) -> Result<()> {
        self.new_ids.insert(id.0, new_id);
        self.clauses.load(numbers, &mut self.lits);
        self.clauses.insert(id, &self.lits).map(drop).map_err(|fault| fault.explain(&self.clauses, &NoHistory))
    }

    fn new_id(&self, hint: i64) -> i64 {
        self.new_ids.get(hint.unsigned_abs()).expect("a checked hint is live") * hint.signum()
    }

    fn clause(&self, hint: i64) -> Clause {
        let clause = self.clauses.get(ClauseId::of_hint(hint)).expect("a checked hint is live");
        Clause { id: self.new_id(hint.abs()), lits: self.clauses.numbers(clause).collect() }
    }

    fn ladder(&self, id: i64) -> Rc<Ladder> {
        self.xors.get(id as u64).and_then(|index| self.ladders[index].clone()).expect("a checked hint is live")
    }

    fn lemma(&mut self, lemma: Lemma) -> Result<()> {
        let new_id = if lemma.justification == Justification::Xors {
            let sum = self.add_all(&lemma.hints.iter().map(|&id| self.ladder(id)).collect::<Buf<_>>())?;
            let derived = self.deriver.derive(lemma.lits, &sum.clauses().collect::<Buf<_>>(), &[])?;
            self.release(sum).map(|()| derived.id)?
        } else {
            let hints: Buf<_> = lemma.hints.iter().map(|&hint| self.new_id(hint)).collect();
            self.deriver.add(Lemma { hints: &hints, ..lemma })?.id
        };
        self.remember(lemma.id, lemma.lits, new_id)
    }

    fn xor(&mut self, step: XorStep) -> Result<()> {
        let ladder = match step.kind {
            XorKind::FromClauses => {
                let clauses: Buf<_> = step.hints.iter().map(|&hint| self.clause(hint)).collect();
                self.ladder_from_clauses(Parity::of_xor(step.lits), &clauses)?
            }
            XorKind::Sum => {
                let (xors, units) = step.split_hints();
                let mut summands: Buf<_> = xors.iter().map(|&id| self.ladder(id)).collect();
                for unit in units.iter().map(|&hint| self.clause(hint)).collect::<Buf<_>>().chunks(1) {
                    let parity = Parity::new(self.deriver.not_false(&unit[0].lits), true);
                    summands.push(self.ladder_from_clauses(parity, unit)?);
                }
                let sum = self.add_all(&summands)?;
                while let Some(summand) = summands.pop() {
                    self.release(summand)?;
                }
                sum
            }
            XorKind::DeleteIds => {
                return step.hints.iter().try_for_each(|&id| {
                    let index = self.xors.remove(id as u64).expect("a trimmed proof deletes live XORs");
                    self.free_ladders.push(index);
                    self.ladders[index].take().map_or(Ok(()), |ladder| self.release(ladder))
                });
            }
            XorKind::Original | XorKind::Delete | XorKind::Finalize => unreachable!("the proof has no such step"),
        };
        let index = self.free_ladders.pop().unwrap_or(self.ladders.len());
        self.ladders.pad_with(index + 1, || None);
        self.ladders[index] = Some(ladder);
        self.xors.insert(step.id.0, index);
        Ok(())
    }

    fn new_variable(&mut self) -> i32 {
        self.free_variables.pop().unwrap_or_else(|| {
            self.last_variable =
                (self.last_variable + 1..).find(|&variable| !(self.is_in_proof)(variable)).unwrap_or(0);
            self.last_variable
        })
    }

    /// Defines the rungs of a ladder for `parity`. The ladder has no value until [`Self::conclude`] derives it.
    fn define(&mut self, parity: Parity) -> Result<Ladder> {
        let mut rungs: Buf<(i32, Buf<Clause>)> = Buf::new();
        for &variable in parity.variables.iter() {
            let rung = match rungs.last() {
                None => (variable, Buf::new()),
                Some(&(before, _)) => {
                    let new = self.new_variable();
                    (new, self.deriver.define(new, [before, variable])?)
                }
            };
            rungs.push(rung);
        }
        Ok(Ladder { parity, rungs, value: Buf::new() })
    }

    /// Derives the value of a ladder from its rungs and the `premises`, with case splits on the variables `splits`.
    fn conclude(&mut self, mut ladder: Ladder, premises: &[&Clause], splits: &[i32]) -> Result<Rc<Ladder>> {
        let value = Parity::new(ladder.rungs.last().map(|rung| rung.0), ladder.parity.is_odd);
        let premises: Buf<_> = premises.iter().copied().chain(ladder.clauses()).collect();
        let derived = self.deriver.derive_parity(&value, &premises, splits)?;
        drop(premises);
        ladder.value = derived;
        Ok(Rc::new(ladder))
    }

    fn ladder_from_clauses(&mut self, parity: Parity, clauses: &[Clause]) -> Result<Rc<Ladder>> {
        // The variables of the shortest clauses are split on first, since a short clause closes the most cases.
        let shortest_with = |variable: i32| {
            let with_variable = clauses.iter().filter(|clause| clause.lits.iter().any(|lit| lit.abs() == variable));
            with_variable.map(|clause| clause.lits.len()).min().unwrap_or(usize::MAX)
        };
        let mut splits = parity.variables.clone();
        splits.sort_by_cached_key(|&variable| shortest_with(variable));
        let ladder = self.define(parity)?;
        self.conclude(ladder, &clauses.iter().collect::<Buf<_>>(), &splits)
    }

    fn add_all(&mut self, ladders: &[Rc<Ladder>]) -> Result<Rc<Ladder>> {
        match ladders {
            [] => self.define(Parity::default()).map(Rc::new),
            [ladder] => Ok(Rc::clone(ladder)),
            _ => {
                let (left, right) = ladders.split_at(ladders.len() / 2);
                let (left, right) = (self.add_all(left)?, self.add_all(right)?);
                let sum = self.add_two(&left, &right)?;
                self.release(left).and_then(|()| self.release(right)).map(|()| sum)
            }
        }
    }

    fn add_two(&mut self, left: &Ladder, right: &Ladder) -> Result<Rc<Ladder>> {
        let sum = self.define(left.parity.plus(&right.parity))?;
        let ladders = [left, right, &sum];
        // `passed` counts the rungs that have been climbed on each ladder. The clauses in `relation` say that the XOR
        // of the variables of the three current rungs is 0.
        let (mut passed, mut relation) = ([0; 3], Buf::new());
        let parities = |passed: [usize; 3]| {
            (0..3).filter_map(move |each| Some(ladders[each].rungs[passed[each].checked_sub(1)?].0))
        };
        while let Some(&variable) = (0..2).filter_map(|each| ladders[each].parity.variables.get(passed[each])).min() {
            let splits: Buf<_> = [variable].into_iter().chain(parities(passed)).collect();
            let mut premises: Buf<&Clause> = Buf::new();
            for (ladder, passed) in ladders.iter().zip(&mut passed) {
                if ladder.parity.variables.get(*passed) == Some(&variable) {
                    premises.extend(ladder.rungs[*passed].1.iter());
                    *passed += 1;
                }
            }
            premises.extend(relation.iter());
            let next = self.deriver.derive_parity(&Parity::new(parities(passed), false), &premises, &splits)?;
            drop(premises);
            self.deriver.delete(std::mem::replace(&mut relation, next).iter())?;
        }
        let premises: Buf<_> = left.value.iter().chain(right.value.iter()).chain(relation.iter()).collect();
        let sum = self.conclude(sum, &premises, &[])?;
        self.deriver.delete(relation.iter()).map(|()| sum)
    }

    /// Drops a reference to a ladder. If it was the last reference, deletes the ladder's clauses and frees its new
    /// variables.
    fn release(&mut self, ladder: Rc<Ladder>) -> Result<()> {
        let Some(ladder) = Rc::into_inner(ladder) else { return Ok(()) };
        self.free_variables.extend(ladder.rungs.iter().skip(1).map(|rung| rung.0));
        self.deriver.delete(ladder.clauses())
    }
}

impl Ladder {
    fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.rungs.iter().flat_map(|rung| rung.1.iter()).chain(self.value.iter())
    }
}

impl<F: Fn(i32) -> bool> Sink for XorToClauses<'_, F> {
    fn take(&mut self, step: Step, place: Place) -> Result<()> {
        match step {
            Step::Original(id, numbers) => {
                self.remember(id, numbers, id.hint()).and_then(|()| self.deriver.sink.take(step, place))
            }
            Step::Add(lemma) => self.lemma(lemma),
            Step::Xor(xor) => self.xor(xor),
            Step::DeleteIds(ids) => ids.iter().try_for_each(|&id| {
                let clause = self.clauses.get(ClauseId::of_hint(id)).expect("a trimmed proof deletes live clauses");
                self.clauses.remove(clause);
                self.deriver.sink.take(Step::DeleteIds(self.new_ids.remove(id as u64).as_slice()), place)
            }),
            Step::Comment(_) => self.deriver.sink.take(step, place),
            Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Replace(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_) => unreachable!("a trimmed proof has no such step"),
        }
    }
}
