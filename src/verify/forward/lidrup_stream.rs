//! LIDRUP that is written while the solver runs, from the steps as they were checked.
//!
//! A LIDRUP checker wants right hints for every lemma, and does not let a clause change its id. So clauses get new ids,
//! which count up from 1, and the hints are taken from the engine's proof and not from the solver.

use crate::base::Result;
use crate::engine::{ClauseRef, LratLemma, Proof, Variables};
use crate::format::ProofWriter;
use crate::proof::{Answer, ClauseId, Lemma, Place, Sink, Step};

pub(crate) struct LidrupStream {
    pub writer: ProofWriter,
    last_id: ClauseId,
    /// The first empty clause. It is never deleted, since it answers every later query.
    empty_clause: Option<i64>,
    lemma: LratLemma,
}

impl LidrupStream {
    pub fn new(writer: ProofWriter) -> Self {
        Self { writer, last_id: ClauseId::NONE, empty_clause: None, lemma: LratLemma::new(&[]) }
    }

    fn next_id(&mut self, is_empty_clause: bool) -> ClauseId {
        self.last_id.0 += 1;
        if is_empty_clause {
            self.empty_clause.get_or_insert(self.last_id.hint());
        }
        self.last_id
    }

    /// Writes a step that names no clause.
    pub(super) fn write(&mut self, step: Step) -> Result<()> {
        self.writer.take(step, Place::NOWHERE)
    }

    pub(super) fn original(&mut self, numbers: &[i32]) -> Result<i64> {
        let id = self.next_id(numbers.is_empty());
        self.write(Step::Original(id, numbers)).map(|()| id.hint())
    }

    /// Writes a RUP lemma whose chain has no derived units, and returns its id.
    pub(super) fn lemma(
        &mut self,
        variables: &Variables,
        proof: &Proof,
        id_of: impl Fn(ClauseRef) -> i64,
    ) -> Result<i64> {
        let id = self.next_id(proof.lits().is_empty());
        self.lemma.set_clause(variables, proof.lits(), &[]);
        self.lemma.set_hints(proof.chain(), id_of, |_| None);
        self.writer.write(Step::Add(Lemma { id, ..self.lemma.lemma() })).map(|()| id.hint())
    }

    /// Writes an unsatisfiable answer. `chain` must have no derived units. Once there is an empty clause, that clause
    /// replaces the chain.
    pub(super) fn unsatisfiable(
        &mut self,
        failed: &[i32],
        chain: &[ClauseRef],
        id_of: impl Fn(ClauseRef) -> i64,
    ) -> Result<()> {
        match self.empty_clause {
            Some(id) => self.lemma.set_only_hint(id),
            None => self.lemma.set_hints(chain, id_of, |_| None),
        }
        self.writer.write(Step::Answer(Answer::Unsatisfiable { failed, hints: self.lemma.lemma().hints }))
    }

    pub(super) fn delete(&mut self, id: i64) -> Result<()> {
        if id == 0 || self.empty_clause == Some(id) { Ok(()) } else { self.write(Step::DeleteIds(&[id])) }
    }
}
