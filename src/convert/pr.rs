//! Converting PR steps to RAT steps, with one auxiliary variable (Heule and Biere, TACAS 2018).
//!
//! To add the clause C with the witness w, take a variable x that occurs nowhere. It stands for "apply w".
//!
//! 1. For each clause D that w reduces and does not satisfy, add (¬x ∨ R). R is the *rest* of D: the literals of D that
//!    w does not falsify.
//! 2. Replace each clause E that w both reduces and satisfies by (x ∨ E).
//! 3. Add (x ∨ C), which is RAT on x. This step has no hints, so the elaborator has to search for them.
//! 4. For each literal l of w, add (l ∨ ¬x), which is RAT on l. With these clauses, C and each E follow by RUP.
//! 5. Delete all clauses with x, so that the next conversion can use x again.

use std::iter::once;

use crate::base::{Buf, Error, IdMap, Result};
use crate::engine::{ClauseRef, Engine, LitSet, NoHistory};
use crate::proof::{ClauseId, Justification, Lemma, Place, Sink, Step};

/// Converts the steps that a `DratNumbering` produces. Their ids ascend, so the ids above the current lemma's id are
/// free for auxiliary clauses.
#[derive(Default)]
pub(crate) struct PrToRat {
    engine: Engine<()>,
    lits: LitSet,
    witness: LitSet,
    /// All DIMACS variables from 1 up to this number occur in the proof, so none of them can be x.
    variables_taken: i32,
}

/// The clauses with x of one conversion. They get consecutive ids.
struct AuxiliaryClauses<'a, S> {
    sink: &'a mut S,
    place: Place,
    first_id: u64,
    clauses: Buf<Buf<i32>>,
}

impl<S: Sink> AuxiliaryClauses<'_, S> {
    /// Returns the new clause's id, as a hint.
    fn add(&mut self, lits: impl Iterator<Item = i32>, hints: &[i64]) -> Result<i64> {
        let (id, lits) = (ClauseId(self.first_id + self.clauses.len() as u64), lits.collect::<Buf<_>>());
        self.sink.take(Step::Add(Lemma::new(id, &lits, hints)), self.place)?;
        self.clauses.push(lits);
        Ok(id.hint())
    }

    fn delete_all(self) -> Result<()> {
        let mut clauses = (self.first_id..).map(ClauseId).zip(self.clauses.iter());
        clauses.try_for_each(|(id, lits)| self.sink.take(Step::Delete(id, lits), self.place))
    }
}

/// The lemma C or a clause E, for which (x ∨ C) or (x ∨ E) stands in until step 4.
struct Weakened {
    id: ClauseId,
    numbers: Buf<i32>,
    id_with_x: i64,
    /// The position in the witness of a literal that satisfies the clause.
    satisfied_by: usize,
}

impl PrToRat {
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match step {
            Step::Original(id, numbers) => {
                sink.take(step, place)?;
                self.add(id, numbers)
            }
            Step::Add(lemma) => {
                match lemma.justification {
                    Justification::None | Justification::OnlyRup | Justification::Xors => sink.take(step, place)?,
                    Justification::Substitution(_) => {
                        return Err(Error::misuse("this is an SR step, and those cannot be turned into RAT steps"));
                    }
                    Justification::Witness(witness) => self.convert(lemma, witness, place, sink)?,
                }
                self.add(lemma.id, lemma.lits)
            }
            Step::Delete(id, _) => {
                if let Some(clause) = self.engine.db().get(id) {
                    self.engine.remove(clause);
                }
                sink.take(step, place)
            }
            Step::Finalize(..) | Step::Comment(_) | Step::Tag(_) => sink.take(step, place),
            Step::Relocate(_)
            | Step::DeleteIds(_)
            | Step::Replace(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => unreachable!("numbered DRAT has no such step"),
        }
    }

    fn add(&mut self, id: ClauseId, numbers: &[i32]) -> Result<()> {
        self.engine.db_mut().load(numbers, &mut self.lits);
        self.engine.add(id, &self.lits).map(drop).map_err(|fault| fault.explain(self.engine.db(), &NoHistory))
    }

    /// The least DIMACS variable that has not occurred.
    fn fresh_variable(&mut self) -> i32 {
        while self.engine.db().variables().contains(self.variables_taken + 1) {
            self.variables_taken += 1;
        }
        self.variables_taken + 1
    }

    fn convert(&mut self, lemma: Lemma, witness_numbers: &[i32], place: Place, sink: &mut impl Sink) -> Result<()> {
        // The lemma and its witness are loaded before x is chosen, so that x is none of their variables.
        self.engine.db_mut().load(lemma.lits, &mut self.lits);
        self.engine.db_mut().load(witness_numbers, &mut self.witness);
        // A witness of one literal is a RAT step already, and a contradictory witness justifies nothing. In both cases
        // the lemma is handed on without its witness.
        if self.witness.len() == 1 || self.witness.iter().any(|&lit| self.witness.has(!lit)) {
            return sink.take(Step::Add(Lemma { justification: Justification::None, ..lemma }), place);
        }
        let x = self.fresh_variable();
        let witness = &self.witness;
        let reduced_by_lit: Buf<Buf<ClauseRef>> =
            witness.iter().map(|&lit| self.engine.holding(!lit).iter().copied().collect()).collect();
        let mut reduced: Buf<ClauseRef> = reduced_by_lit.iter().flat_map(|clauses| clauses.iter().copied()).collect();
        reduced.sort_and_dedup();
        let db = self.engine.db();
        let mut positions = IdMap::default();
        witness.iter().enumerate().for_each(|(position, lit)| _ = positions.insert(lit.index() as u64, position));
        let satisfied_by = |clause| db.lits(clause).iter().find_map(|lit| positions.get(lit.index() as u64));
        let mut auxiliary = AuxiliaryClauses { sink, place, first_id: lemma.id.0 + 1, clauses: Buf::new() };

        // Step 1.
        let mut rest_ids = IdMap::default();
        for &clause in reduced.iter().filter(|&&clause| satisfied_by(clause).is_none()) {
            let rest = db.lits(clause).iter().filter(|&&lit| !witness.has(!lit)).map(|&lit| db.variables().number(lit));
            rest_ids.insert(db.id(clause).0, auxiliary.add(once(-x).chain(rest), &[])?);
        }

        // Step 2.
        let (mut weakened, mut ids_with_x) = (Buf::new(), IdMap::default());
        for (clause, satisfied_by) in reduced.iter().filter_map(|&clause| Some((clause, satisfied_by(clause)?))) {
            let (id, numbers) = (db.id(clause), db.numbers(clause).collect::<Buf<_>>());
            let id_with_x = auxiliary.add(once(x).chain(numbers.iter().copied()), &[id.hint()])?;
            auxiliary.sink.take(Step::Delete(id, &numbers), place)?;
            ids_with_x.insert(id.0, id_with_x);
            weakened.push(Weakened { id, numbers, id_with_x, satisfied_by });
        }

        // Step 3.
        let id_with_x = auxiliary.add(once(x).chain(lemma.lits.iter().copied()), &[])?;
        weakened.push(Weakened {
            id: lemma.id,
            numbers: lemma.lits.iter().copied().collect(),
            id_with_x,
            satisfied_by: 0,
        });

        // Step 4. The hint for a candidate D is its clause from step 1. A candidate (x ∨ E) needs no hints, since its
        // resolvent with (l ∨ ¬x) is a tautology.
        let (mut implication_ids, mut hints) = (Buf::new(), Buf::new());
        for (&lit, candidates) in witness.iter().zip(reduced_by_lit.iter()) {
            hints.clear();
            for id in candidates.iter().map(|&clause| db.id(clause)) {
                match rest_ids.get(id.0) {
                    Some(rest_id) => hints.extend_from_slice(&[-id.hint(), rest_id]),
                    None => hints.extend(ids_with_x.get(id.0).map(|id_with_x| -id_with_x).into_iter()),
                }
            }
            implication_ids.push(auxiliary.add([db.variables().number(lit), -x].into_iter(), &hints)?);
        }
        for Weakened { id, numbers, id_with_x, satisfied_by } in weakened.iter() {
            let hints = [*id_with_x, implication_ids[*satisfied_by]];
            auxiliary.sink.take(Step::Add(Lemma::new(*id, numbers, &hints)), place)?;
        }

        // Step 5.
        auxiliary.delete_all()
    }
}
