//! LRAT that is written while the solver runs. It is not trimmed, and ends with the first conclusion.

use crate::base::{Buf, Cancel, Result};
use crate::engine::{ClauseRef, Engine, Lit, LratLemma, Proof, is_tautology};
use crate::format::{LratWriter, with_lsr_letters};
use crate::proof::{ClauseId, Problem};
use crate::verify::verdict::Verified;

pub(crate) struct LratStream {
    writer: LratWriter,
    lemma: LratLemma,
    /// Whether a conclusion has been written. All later steps are dropped, and later lemmas get the id 0.
    is_complete: bool,
    /// Deletions wait for the next lemma, so that they share a line.
    pending_deletions: Buf<i64>,
    /// The ids of the CNF's tautologies, ascending, which are deleted at the start. No hint ever cites a tautology, but
    /// cake_lpr would want a group for it in each RAT step on one of its variables. The list is empty if the problem
    /// keeps its originals.
    tautologies: Buf<i64>,
}

impl LratStream {
    pub fn new(writer: LratWriter, problem: &Problem) -> Self {
        let clauses = problem.cnf.iter().filter(|_| !problem.keeps_originals()).flat_map(|cnf| cnf.clauses());
        let tautologies: Buf<i64> =
            (1..).zip(clauses).filter(|(_, lits)| is_tautology(lits)).map(|(id, _)| id).collect();
        Self {
            writer,
            lemma: LratLemma::new(&problem.assumptions),
            is_complete: false,
            pending_deletions: tautologies.clone(),
            tautologies,
        }
    }

    /// Writes a lemma whose chain has no derived units, and returns its id.
    pub(super) fn add<Data>(
        &mut self,
        engine: &Engine<Data>,
        proof: &Proof,
        id_of: impl Fn(ClauseRef) -> i64,
    ) -> Result<i64> {
        let live_id_of =
            |clause| Some(id_of(clause)).filter(|id| self.tautologies.binary_search(id).is_err()).unwrap_or(0);
        self.lemma.set_hints(proof.chain(), live_id_of, |_| None);
        self.write(engine, proof.lits(), proof.written_witness())
    }

    pub(super) fn next_id(&self) -> i64 {
        self.writer.next_id().hint()
    }

    /// Derives a copy of the original with this id, and returns the id of the copy.
    pub(super) fn copy<Data>(&mut self, engine: &Engine<Data>, lits: &[Lit], original: i64) -> Result<i64> {
        self.lemma.set_only_hint(original);
        self.write(engine, lits, &[])
    }

    fn write<Data>(&mut self, engine: &Engine<Data>, lits: &[Lit], witness: &[Lit]) -> Result<i64> {
        if self.is_complete {
            return Ok(0);
        }
        self.is_complete = engine.is_conclusion(lits);
        self.lemma.set_clause(engine.db().variables(), lits, witness);
        self.writer.delete(&self.pending_deletions)?;
        self.pending_deletions.clear();
        self.writer.add(self.lemma.lemma()).map(ClauseId::hint)
    }

    pub(super) fn delete(&mut self, id: i64) {
        if id != 0 && !self.is_complete {
            self.pending_deletions.push(id);
        }
    }

    pub(super) fn comment(&mut self, text: &[u8]) -> Result<()> {
        if self.is_complete { Ok(()) } else { self.writer.comment(text) }
    }
}

impl Verified<LratStream> {
    pub fn publish(self, cancel: &Cancel) -> Result<()> {
        let writer = self.into_inner().writer;
        with_lsr_letters(writer.letters, writer.finish()?, cancel)?.publish()
    }
}
