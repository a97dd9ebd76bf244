//! The checked steps of an incremental log, kept with their hints, so that the proof of any one answer can be
//! extracted.
//!
//! Each lemma and each XOR is an entry in temporary storage, and the id of an entry encodes its offset. So the steps
//! that an answer depends on are found by following hints, in time that does not depend on the length of the log. Only
//! the originals are held in memory. The id of an original clause is its number in the certificate's CNF.
//!
//! Invariant: an entry cites only originals and earlier entries, except that an SR step may cite itself.
//!
//! Nothing here is trusted. An extracted proof is elaborated like any other proof.

use super::records::{ClauseRecords, RecordIndex};
use crate::base::{Buf, Cancel, Error, IdMap, Result};
use crate::engine::{ClauseRef, Engine, LratLemma, Proof, XorProof};
use crate::io::{Scratch, Temporary};
use crate::proof::{Batch, ClauseId, Cnf, Justification, Lemma, Place, Sink, Step, XorKind, XorStep};

/// The id of the entry at offset 0. No CNF has this many clauses, so the lower ids are free for the originals.
const FIRST_ENTRY: i64 = 1 << 32;
const SIZE_BYTES: usize = size_of::<u64>();
const BUFFER_BYTES: usize = 256 << 10;

/// The entries, each of which holds one step. They are appended at the end, and can be read in any order.
struct Entries {
    stored: Scratch,
    /// The newest entries, which have not been moved to `stored` yet. An entry is its size, followed by a packed batch.
    buffer: Buf<u8>,
    batch: Batch,
    bytes: Buf<u8>,
}

impl Entries {
    fn next_id(&self) -> ClauseId {
        ClauseId(FIRST_ENTRY as u64 + self.stored.len() + self.buffer.len() as u64)
    }

    /// Appends a step, which must have the id [`Self::next_id`], and returns that id.
    fn append(&mut self, step: Step) -> Result<i64> {
        let id = self.next_id();
        self.batch.clear();
        self.batch.push(step, 0);
        self.bytes.clear();
        self.batch.pack(&mut self.bytes);
        self.buffer.extend_from_slice(&(self.bytes.len() as u64).to_ne_bytes());
        self.buffer.extend_from_slice(&self.bytes);
        if self.buffer.len() >= BUFFER_BYTES {
            self.stored.append(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(id.hint())
    }

    fn get(&mut self, id: i64) -> Result<Step<'_>> {
        let read_at = |offset: u64, into: &mut [u8]| match offset.checked_sub(self.stored.len()) {
            Some(start) => {
                into.copy_from_slice(&self.buffer[start as usize..][..into.len()]);
                Ok(())
            }
            None => self.stored.read_at(offset, into).map_err(|error| Error::io("read", &self.stored.name, error)),
        };
        let (offset, mut size) = ((id - FIRST_ENTRY) as u64, [0; SIZE_BYTES]);
        read_at(offset, &mut size)?;
        self.bytes.clear();
        self.bytes.pad(u64::from_ne_bytes(size) as usize, 0);
        read_at(offset + SIZE_BYTES as u64, &mut self.bytes)?;
        self.batch.unpack(&self.bytes);
        Ok(self.batch.step(0))
    }
}

pub(crate) struct Archive {
    originals: Cnf,
    entries: Entries,
    /// By the solver's id of a live XOR: the id of its entry.
    xors: IdMap<i64>,
    /// By variable: the literal of the derived unit on that variable, and the id of the unit's entry.
    derived_units: IdMap<(i32, i64)>,
    /// The first empty clause, which answers every later query.
    empty_clause: Option<i64>,
    /// The hints of the last unsatisfiable answer.
    answer: Buf<i64>,
    lemma: LratLemma,
}

impl Archive {
    pub fn new(temporary: &Temporary) -> Result<Self> {
        let entries = Entries {
            stored: Scratch::new(temporary)?,
            buffer: Buf::new(),
            batch: Batch::default(),
            bytes: Buf::new(),
        };
        Ok(Self {
            originals: Cnf::default(),
            entries,
            xors: IdMap::default(),
            derived_units: IdMap::default(),
            empty_clause: None,
            answer: Buf::new(),
            lemma: LratLemma::new(&[]),
        })
    }

    /// Stores an original clause, and returns its id.
    pub(super) fn original(&mut self, numbers: &[i32]) -> i64 {
        self.originals.push(numbers);
        let id = self.originals.len() as i64;
        self.empty_clause = self.empty_clause.or(numbers.is_empty().then_some(id));
        id
    }

    /// Stores a lemma that has just been proved, and returns its id.
    pub(super) fn lemma(
        &mut self,
        engine: &mut Engine<RecordIndex>,
        proof: &Proof,
        records: &ClauseRecords,
    ) -> Result<i64> {
        self.set_hints(engine, proof.chain(), records)?;
        let variables = engine.db().variables();
        self.lemma.set_clause(variables, proof.lits(), proof.written_witness());
        // A derived unit need not hold any more after a RAT, PR or SR step that changes its variable.
        variables.numbers(proof.witness()).for_each(|lit| _ = self.derived_units.remove(lit.unsigned_abs().into()));
        self.append_lemma()
    }

    pub(super) fn clause_from_xors(&mut self, engine: &Engine<RecordIndex>, proof: &XorProof) -> Result<i64> {
        let (lits, hints): (Buf<_>, Buf<_>) =
            (engine.db().variables().numbers(&proof.clause).collect(), self.summands(engine, proof));
        let lemma = Lemma { justification: Justification::Xors, ..Lemma::new(self.entries.next_id(), &lits, &hints) };
        let id = self.entries.append(Step::Add(lemma))?;
        self.empty_clause = self.empty_clause.or(lits.is_empty().then_some(id));
        Ok(id)
    }

    /// Stores an XOR that has just been added. `proof` is the proof of that XOR, and is ignored for an original.
    pub(super) fn xor(
        &mut self,
        engine: &Engine<RecordIndex>,
        step: XorStep,
        proof: &XorProof,
        records: &ClauseRecords,
    ) -> Result<()> {
        let mut hints = Buf::new();
        if step.kind == XorKind::Original {
            self.originals.push_xor(step.lits);
        } else {
            let sign = if step.kind == XorKind::Sum { -1 } else { 1 };
            hints = self.summands(engine, proof);
            hints.extend(proof.clauses.iter().map(|&clause| sign * records.get(engine.db(), clause).streamed_id));
        }
        let id = self.entries.append(Step::Xor(XorStep { id: self.entries.next_id(), hints: &hints, ..step }))?;
        self.xors.set(step.id.0, id);
        Ok(())
    }

    pub(super) fn remove_xor(&mut self, id: ClauseId) {
        self.xors.remove(id.0);
    }

    /// Remembers the chain of an unsatisfiable answer. Once there is an empty clause, that clause replaces the chain.
    pub(super) fn answer(
        &mut self,
        engine: &mut Engine<RecordIndex>,
        chain: &[ClauseRef],
        records: &ClauseRecords,
    ) -> Result<()> {
        match self.empty_clause {
            Some(id) => self.lemma.set_only_hint(id),
            None => self.set_hints(engine, chain, records)?,
        }
        self.answer.assign(self.lemma.lemma().hints);
        Ok(())
    }

    fn summands(&self, engine: &Engine<RecordIndex>, proof: &XorProof) -> Buf<i64> {
        proof.xors.iter().filter_map(|&xor| self.xors.get(engine.xors.id(xor).0)).collect()
    }

    fn append_lemma(&mut self) -> Result<i64> {
        let lemma = Lemma { id: self.entries.next_id(), ..self.lemma.lemma() };
        let id = self.entries.append(Step::Add(lemma))?;
        self.empty_clause = self.empty_clause.or(lemma.lits.is_empty().then_some(id));
        Ok(id)
    }

    /// Gives `self.lemma` the hints of this chain. Each derived unit that the chain depends on and that has no entry
    /// yet is stored first.
    fn set_hints(
        &mut self,
        engine: &mut Engine<RecordIndex>,
        chain: &[ClauseRef],
        records: &ClauseRecords,
    ) -> Result<()> {
        let (mut pending, mut derivation): (Buf<_>, _) = (chain.iter().copied().collect(), Buf::new());
        while let Some(&clause) = pending.last() {
            if self.id_of(engine, clause, records).is_some() {
                pending.pop();
                continue;
            }
            engine.derive_unit(clause, &mut derivation);
            let waiting = pending.len();
            derivation
                .iter()
                .filter(|&&premise| self.id_of(engine, premise, records).is_none())
                .for_each(|&premise| pending.push(premise));
            if pending.len() == waiting {
                let (variables, unit) = (engine.db().variables(), engine.db().lits(clause));
                self.set_known_hints(engine, &derivation, records);
                self.lemma.set_clause(variables, unit, &[]);
                let (lit, id) = (variables.number(unit[0]), self.append_lemma()?);
                self.derived_units.set(lit.unsigned_abs().into(), (lit, id));
            }
        }
        self.set_known_hints(engine, chain, records);
        Ok(())
    }

    fn set_known_hints(&mut self, engine: &Engine<RecordIndex>, chain: &[ClauseRef], records: &ClauseRecords) {
        let mut lemma = std::mem::take(&mut self.lemma);
        lemma.set_hints(chain, |clause| self.id_of(engine, clause, records).unwrap_or(0), |_| None);
        self.lemma = lemma;
    }

    /// The id of a clause in the archive, or `None` for a derived unit that has no entry yet.
    fn id_of(&self, engine: &Engine<RecordIndex>, clause: ClauseRef, records: &ClauseRecords) -> Option<i64> {
        let db = engine.db();
        match clause {
            ClauseRef::GROUP => Some(0),
            ClauseRef::OWN => Some(self.entries.next_id().hint()),
            _ if db.id(clause) != ClauseId::NONE => Some(records.get(db, clause).streamed_id),
            _ => {
                let lit = db.variables().number(db.lits(clause)[0]);
                self.derived_units.get(lit.unsigned_abs().into()).filter(|unit| unit.0 == lit).map(|unit| unit.1)
            }
        }
    }

    /// The originals so far, and then a unit clause for each failed assumption.
    pub fn formula(&self, failed: &[i32]) -> Cnf {
        let mut cnf = self.originals.part(0..self.originals.len(), 0..self.originals.xors().len());
        failed.chunks(1).for_each(|unit| cnf.push(unit));
        cnf
    }

    /// Hands `sink` a refutation of [`Self::formula`] for the last answer, which had these failed assumptions. The
    /// refutation deletes each clause and XOR by its id after its last use.
    pub fn refute(&mut self, failed: &[i32], cancel: &Cancel, sink: &mut dyn Sink) -> Result<()> {
        let first_unit = self.originals.len() as i64 + 1;
        let mut hints: Buf<i64> = (first_unit..).take(failed.len()).collect();
        hints.extend_from_slice(&self.answer);
        let needed = self.needed_by(&hints, cancel)?;
        let mut ids: Buf<i64> = needed.iter().map(|(id, _)| id as i64).collect();
        ids.sort_unstable();
        for &id in ids.iter() {
            cancel.check()?;
            if id < FIRST_ENTRY {
                let unit =
                    id.checked_sub(first_unit).and_then(|index| failed.chunks(1).nth(usize::try_from(index).ok()?));
                let lits = unit.unwrap_or_else(|| self.originals.clause(id as usize - 1));
                sink.take(Step::Original(ClauseId::of_hint(id), lits), Place::NOWHERE)?;
                continue;
            }
            let step = self.entries.get(id)?;
            sink.take(step, Place::NOWHERE)?;
            let (xors, clauses) = step.cited();
            let last_uses = |cited: &[i64]| {
                let mut ids: Buf<i64> = cited.iter().map(|hint| hint.abs()).collect();
                ids.retain(|&cited| needed.get(cited as u64) == Some(id));
                ids.sort_and_dedup();
                ids
            };
            sink.take(Step::Xor(XorStep::deleting(&last_uses(xors))), Place::NOWHERE)?;
            sink.take(Step::DeleteIds(&last_uses(clauses)), Place::NOWHERE)?;
        }
        sink.take(Step::Add(Lemma::new(self.entries.next_id(), &[], &hints)), Place::NOWHERE)
    }

    /// Maps the id of each clause and XOR that these hints depend on to the id of the last step that cites it.
    fn needed_by(&mut self, hints: &[i64], cancel: &Cancel) -> Result<IdMap<i64>> {
        let (mut needed, mut pending) = (IdMap::<i64>::default(), Buf::new());
        let mut cite = |cited: &[i64], user: i64, pending: &mut Buf<i64>| {
            for id in cited.iter().map(|hint| hint.abs()) {
                let earlier_user = needed.get(id as u64);
                needed.set(id as u64, earlier_user.unwrap_or(0).max(user));
                if earlier_user.is_none() && id >= FIRST_ENTRY {
                    pending.push(id);
                }
            }
        };
        cite(hints, i64::MAX, &mut pending);
        while let Some(id) = pending.pop() {
            cancel.check()?;
            let (xors, clauses) = self.entries.get(id)?.cited();
            cite(xors, id, &mut pending);
            cite(clauses, id, &mut pending);
        }
        Ok(needed)
    }
}
