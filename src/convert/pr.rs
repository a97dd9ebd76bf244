//! PR steps to RAT steps, with one auxiliary variable (Heule and Biere, TACAS 2018).
//!
//! To add C with the witness w, take a variable x that occurs nowhere. It stands for "apply w".
//!
//! 1. For each clause D that w reduces and does not satisfy, add (¬x ∨ what is left of D).
//! 2. Weaken each clause E that w both reduces and satisfies to (x ∨ E).
//! 3. Add (x ∨ C), which is RAT on x. Only this step is left for the elaborator to search.
//! 4. Add (l ∨ ¬x) for each l in w, RAT on l. These bring each E and C back by RUP.
//! 5. Delete all clauses with x, which is then free again.

use std::iter::once;

use crate::engine::{ClauseRef, Engine, Lit};
use crate::error::{Place, Result};
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::step::{ClauseId, Lemma, Sink, Step};

/// Takes the steps of a [`super::Ledger`], whose ids only grow: those above a lemma's are spare.
#[derive(Default)]
pub(crate) struct PrToRat {
    engine: Engine,
    lits: Buf<Lit>,
    /// The variables up to this one all occur.
    taken: i32,
}

/// The clauses with x of one conversion.
struct Scaffold<'a, S> {
    sink: &'a mut S,
    place: Place,
    first: u64,
    clauses: Buf<Buf<i32>>,
}

impl<S: Sink> Scaffold<'_, S> {
    fn add(&mut self, lits: impl Iterator<Item = i32>, hints: &[i64]) -> Result<i64> {
        let (id, lits) = (ClauseId(self.first + self.clauses.len() as u64), lits.collect::<Buf<_>>());
        self.sink.take(Step::Add(Lemma::new(id, &lits, hints)), self.place)?;
        self.clauses.push(lits);
        Ok(id.hint())
    }

    fn remove_all(self) -> Result<()> {
        let mut clauses = (self.first..).map(ClauseId).zip(self.clauses.iter());
        clauses.try_for_each(|(id, lits)| self.sink.take(Step::Delete(id, lits), self.place))
    }
}

impl PrToRat {
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step {
            Step::Add(lemma) if !lemma.witness.is_empty() => self.convert(lemma, place, sink)?,
            _ => sink.take(step, place)?,
        }
        match step {
            Step::Original(id, numbers) | Step::Add(Lemma { id, lits: numbers, .. }) => {
                self.engine.formula.load(numbers, &mut self.lits);
                self.engine.add(id, &self.lits);
            }
            Step::Delete(id, _) => {
                self.engine.formula.get(id).into_iter().for_each(|clause| self.engine.remove(clause))
            }
            _ => {}
        }
        Ok(())
    }

    fn convert(&mut self, lemma: Lemma, place: Place, sink: &mut impl Sink) -> Result<()> {
        let mut witness = Buf::new();
        self.engine.formula.load(lemma.lits, &mut self.lits);
        self.engine.formula.load(lemma.witness, &mut witness);
        // One literal is RAT already, and a contradictory witness justifies nothing.
        if witness.len() == 1 || witness.iter().any(|&lit| self.engine.formula.is_loaded(!lit)) {
            return sink.take(Step::Add(Lemma { witness: &[], ..lemma }), place);
        }
        while self.engine.formula.variables.contains(self.taken + 1) {
            self.taken += 1;
        }
        let x = self.taken + 1;
        let holders: Buf<Buf<ClauseRef>> =
            witness.iter().map(|&lit| self.engine.holding(!lit).iter().copied().collect()).collect();
        let formula = &self.engine.formula;
        let mut reduced: Buf<_> = holders.iter().flat_map(|clauses| clauses.iter().copied()).collect();
        reduced.sort_and_dedup();
        let satisfier = |clause| formula.arena.lits(clause).iter().copied().find(|&lit| formula.is_loaded(lit));
        let id = |clause| formula.arena.id(clause);
        let mut scaffold = Scaffold { sink, place, first: lemma.id.0 + 1, clauses: Buf::new() };

        let mut remainders = IdMap::default();
        for &clause in reduced.iter().filter(|&&clause| satisfier(clause).is_none()) {
            let rest = formula.arena.lits(clause).iter().filter(|&&lit| !formula.is_loaded(!lit));
            remainders.insert(
                id(clause).0,
                scaffold.add(once(-x).chain(rest.map(|&lit| formula.variables.number(lit))), &[])?,
            );
        }
        let (mut weakened, mut weak_ids) = (Buf::new(), IdMap::default());
        for (clause, lit) in reduced.iter().filter_map(|&clause| Some((clause, satisfier(clause)?))) {
            let numbers: Buf<_> = formula.numbers(clause).collect();
            let weak = scaffold.add(once(x).chain(numbers.iter().copied()), &[id(clause).hint()])?;
            scaffold.sink.take(Step::Delete(id(clause), &numbers), place)?;
            weak_ids.insert(id(clause).0, weak);
            weakened.push((id(clause), numbers, weak, lit));
        }
        let weak = scaffold.add(once(x).chain(lemma.lits.iter().copied()), &[])?;
        weakened.push((lemma.id, lemma.lits.iter().copied().collect(), weak, witness[0]));

        let (mut implications, mut hints) = (IdMap::default(), Buf::new());
        for (&lit, holders) in witness.iter().zip(holders.iter()) {
            hints.clear();
            for id in holders.iter().map(|&clause| id(clause)) {
                match remainders.get(id.0) {
                    Some(remainder) => hints.extend_from_slice(&[-id.hint(), remainder]),
                    None => hints.extend(weak_ids.get(id.0).map(|weak| -weak).into_iter()),
                }
            }
            let implication = scaffold.add([formula.variables.number(lit), -x].into_iter(), &hints)?;
            implications.insert(u64::from(lit.0), implication);
        }
        for (id, numbers, weak, lit) in weakened.iter() {
            let hints = [*weak, implications.get(u64::from(lit.0)).unwrap_or(*weak)];
            scaffold.sink.take(Step::Add(Lemma::new(*id, numbers, &hints)), place)?;
        }
        scaffold.remove_all()
    }
}
