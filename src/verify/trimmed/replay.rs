//! The second pass: the lemmas of the stack in the solver's order, under dense ids.
//!
//! It checks nothing. Each clause is deleted right after its last use, and the conclusion comes last.
//!
//! Invariant: `ids` has the output's id for every slot whose clause has been added and not yet deleted.

use bytemuck::cast_slice;

use super::{Entry, LemmaKind, Slot, StackedLemma, TrimmedProof};
use crate::base::{Buf, IdMap, Monitor, Result};
use crate::convert::Repeats;
use crate::engine::{LratLemma, needs_clean_copy};
use crate::format::{LratWriter, Token};
use crate::proof::{ClauseId, Justification, Lemma, Place, Sink, Step, XorKind, XorStep};
use crate::verify::verdict::Verified;

impl Verified<TrimmedProof> {
    pub fn write_lrat(&self, writer: &mut LratWriter, monitor: &Monitor) -> Result<()> {
        if !self.problem.keeps_originals() {
            let mut unused = self.unused().map(|index| ClauseId::of_cnf_index(index).hint()).peekable();
            while unused.peek().is_some() {
                writer.delete(&unused.by_ref().take(1024).collect::<Buf<_>>())?;
            }
        }
        Replay::new(self, self.lrat_destination(writer)).run(monitor)
    }

    /// Writes LRAT after which only the conclusion stays of the lemmas, and none of the originals that are `deleted`.
    pub fn write_piece(&self, writer: &mut LratWriter, deleted: &[u64], monitor: &Monitor) -> Result<()> {
        let (mut is_deleted, mut unused) = (IdMap::default(), Buf::new());
        let is_used =
            |id: u64| self.used_originals.binary_search_by_key(&id, |used| u64::from(used.cnf_index) + 1).is_ok();
        deleted.iter().filter(|&&id| is_deleted.insert(id, ()) && !is_used(id)).for_each(|&id| unused.push(id as i64));
        unused.chunks(1024).try_for_each(|ids| writer.delete(ids))?;
        Replay { deleted_by_piece: Some(is_deleted), ..Replay::new(self, self.lrat_destination(writer)) }.run(monitor)
    }

    /// How many lemmas the output adds to those of the core.
    pub fn clean_copies(&self) -> u64 {
        let mut repeats = Repeats::default();
        let mut needs_copy = |lits| needs_clean_copy(lits, repeats.clean(Lemma::new(ClauseId::NONE, lits, &[])).lits);
        self.core().filter(|&index| needs_copy(self.cnf.clause(index))).count() as u64
    }

    fn lrat_destination<'a>(&self, writer: &'a mut LratWriter) -> Destination<'a> {
        let lit_tokens =
            self.variables.lits().map(|lit| Token::new(writer.encoding, self.variables.number(lit).into())).collect();
        let mut id_tokens = Buf::new();
        id_tokens.pad(self.highest_slot.index() + 1, Token::default());
        Destination::Lrat { writer, lit_tokens, id_tokens }
    }

    /// Hands `sink` the used originals, the lemmas with their hints, and deletions by id.
    pub fn feed(&self, sink: &mut dyn Sink, monitor: &Monitor) -> Result<()> {
        for index in self.core() {
            sink.take(Step::Original(ClauseId::of_cnf_index(index), self.cnf.clause(index)), Place::NOWHERE)?;
        }
        Replay::new(self, Destination::Steps { sink, last_id: ClauseId(self.cnf.len() as u64) }).run(monitor)
    }
}

enum Destination<'a> {
    /// Each literal and each id is encoded once, into a table by literal or by slot, and then only copied.
    Lrat {
        writer: &'a mut LratWriter,
        lit_tokens: Buf<Token>,
        id_tokens: Buf<Token>,
    },
    Steps {
        sink: &'a mut dyn Sink,
        last_id: ClauseId,
    },
}

impl Destination<'_> {
    /// Writes the lemma under the next id, and returns that.
    fn add(&mut self, lemma: Lemma) -> Result<ClauseId> {
        match self {
            Self::Lrat { writer, .. } => writer.add(lemma),
            Self::Steps { sink, last_id } => {
                last_id.0 += 1;
                sink.take(Step::Add(Lemma { id: *last_id, ..lemma }), Place::NOWHERE).map(|()| *last_id)
            }
        }
    }

    fn delete(&mut self, ids: &[i64]) -> Result<()> {
        match self {
            Self::Lrat { writer, .. } => writer.delete(ids),
            Self::Steps { sink, .. } => sink.take(Step::DeleteIds(ids), Place::NOWHERE),
        }
    }

    fn next_id(&self) -> ClauseId {
        match self {
            Self::Lrat { writer, .. } => writer.next_id(),
            Self::Steps { last_id, .. } => ClauseId(last_id.0 + 1),
        }
    }

    fn xor(&mut self, step: XorStep) -> Result<()> {
        match self {
            Self::Lrat { writer, .. } => writer.xor(step),
            Self::Steps { sink, .. } => sink.take(Step::Xor(step), Place::NOWHERE),
        }
    }

    fn comment(&mut self, text: &[u8]) -> Result<()> {
        match self {
            Self::Lrat { writer, .. } => writer.comment(text),
            Self::Steps { sink, .. } => sink.take(Step::Comment(text), Place::NOWHERE),
        }
    }
}

struct Replay<'a, 'b> {
    trimmed: &'a TrimmedProof,
    destination: Destination<'b>,
    /// By slot.
    ids: Buf<i64>,
    /// For an original that has several slots: how many of them have not had their last use.
    slots_left: IdMap<u32>,
    /// For the clean copy of an original that stays live: that original, which is a candidate whenever the copy is.
    originals_of_copies: IdMap<i64>,
    lemma: LratLemma,
    deletions: Buf<i64>,
    /// By slot: the index in the CNF of an XOR that has not been cited yet. It is introduced when it is.
    uncited_xors: IdMap<u32>,
    last_xor_id: ClauseId,
    /// For a piece of a merged proof: the originals that it deletes, though the problem keeps them.
    deleted_by_piece: Option<IdMap<()>>,
}

impl<'a, 'b> Replay<'a, 'b> {
    fn new(trimmed: &'a TrimmedProof, destination: Destination<'b>) -> Self {
        let mut ids = Buf::new();
        ids.pad(trimmed.highest_slot.index() + 1, 0);
        let mut uncited_xors = IdMap::default();
        trimmed.used_xors.iter().for_each(|used| _ = uncited_xors.insert(used.slot.0.into(), used.cnf_index));
        Self {
            trimmed,
            destination,
            ids,
            slots_left: IdMap::default(),
            originals_of_copies: IdMap::default(),
            lemma: LratLemma::new(trimmed.assumptions()),
            deletions: Buf::new(),
            uncited_xors,
            last_xor_id: ClauseId::NONE,
            deleted_by_piece: None,
        }
    }

    fn set_id(&mut self, slot: Slot, id: i64) {
        self.ids[slot.index()] = id;
        if let Destination::Lrat { writer, id_tokens, .. } = &mut self.destination {
            id_tokens[slot.index()] = Token::new(writer.encoding, id);
        }
    }

    /// Gives the slots of the originals their ids.
    fn introduce_originals(&mut self) -> Result<()> {
        let mut repeats = Repeats::default();
        for same_clause in self.trimmed.originals_by_clause() {
            let index = same_clause[0].cnf_index as usize;
            let (original, lits) = ([ClauseId::of_cnf_index(index).hint()], self.trimmed.cnf.clause(index));
            let copy = repeats.clean(Lemma::new(ClauseId::NONE, lits, &original));
            let mut id = original[0];
            if needs_clean_copy(lits, copy.lits) {
                id = self.destination.add(copy)?.hint();
                if self.stays_live(original[0]) {
                    self.originals_of_copies.insert(id as u64, original[0]);
                } else {
                    self.destination.delete(&original)?;
                }
            }
            if same_clause.len() > 1 {
                self.slots_left.insert(id as u64, same_clause.len() as u32);
            }
            same_clause.iter().for_each(|used| self.set_id(used.slot, id));
        }
        Ok(())
    }

    fn run(mut self, monitor: &Monitor) -> Result<()> {
        self.introduce_originals()?;
        let can_copy_tokens = self.trimmed.assumptions().is_empty() && self.slots_left.len() == 0;
        let mut last_uses_of_conclusion = Buf::new();
        self.trimmed.read((monitor, "writing"), |entry| match entry {
            Entry::Comment(text) => self.destination.comment(text),

            Entry::Lemma(lemma) => match (lemma.kind, &mut self.destination) {
                (LemmaKind::Rup, Destination::Lrat { writer, lit_tokens, id_tokens, .. }) if can_copy_tokens => {
                    let id = writer
                        .add_tokens((lit_tokens, cast_slice(lemma.lits)), (id_tokens, cast_slice(lemma.hints)))?;
                    writer.delete_tokens(id_tokens, cast_slice(lemma.last_uses));
                    (self.ids[lemma.slot.index()], id_tokens[lemma.slot.index()]) = (id.hint(), writer.last_token());
                    Ok(())
                }
                (LemmaKind::Rup | LemmaKind::Redundant, _) => self.write_lemma(lemma),
                (LemmaKind::XorSum | LemmaKind::XorFromClauses | LemmaKind::ClauseFromXors, _) => {
                    self.write_xor_step(lemma)
                }
                // It is written after the comments that are left, so that it is the last line.
                (LemmaKind::Conclusion, _) => {
                    self.prepare(lemma);
                    last_uses_of_conclusion.assign(lemma.last_uses);

                    Ok(())
                }
            },
        })?;

        self.destination.add(self.lemma.lemma())?;
        if self.deleted_by_piece.is_some() { self.delete_clauses(&last_uses_of_conclusion) } else { Ok(()) }
    }

    fn stays_live(&self, id: i64) -> bool {
        let is_deleted = self.deleted_by_piece.as_ref().is_some_and(|deleted| deleted.get(id as u64).is_some());
        self.trimmed.problem.keeps_originals() && id as usize <= self.trimmed.cnf.len() && !is_deleted
    }

    fn prepare(&mut self, lemma: StackedLemma) {
        self.lemma.set_clause(&self.trimmed.variables, lemma.lits, lemma.witness);
        self.lemma.set_hints(lemma.hints, |slot| self.ids[slot.index()], |id| self.originals_of_copies.get(id as u64));
    }

    fn write_lemma(&mut self, lemma: StackedLemma) -> Result<()> {
        // An SR step may name itself.
        self.set_id(lemma.slot, self.destination.next_id().hint());
        self.prepare(lemma);
        self.destination.add(self.lemma.lemma())?;
        self.delete_clauses(lemma.last_uses)
    }

    /// None of these steps gets the negated assumptions.
    fn write_xor_step(&mut self, step: StackedLemma) -> Result<()> {
        let split = |slots: &[Slot]| slots.iter().take_while(|&&slot| slot != Slot::NONE).count();
        let (xors, clauses) = step.hints.split_at(split(step.hints));
        for &slot in xors {
            if let Some(index) = self.uncited_xors.remove(slot.0.into()) {
                let id = self.name_xor(slot);
                self.destination.xor(XorStep::new(XorKind::Original, id, self.trimmed.cnf.xor(index as usize)))?;
            }
        }
        // An assumption is no clause of the output, so it becomes a lemma for the first step that cites it.
        for &slot in &clauses[1..] {
            if let (0, Some(lit)) = (self.ids[slot.index()], self.trimmed.used_assumptions.get(slot.0.into())) {
                let id = self.destination.add(Lemma::new(ClauseId::NONE, &[lit], &[]))?;
                self.set_id(slot, id.hint());
            }
        }
        let sign = if step.kind == LemmaKind::XorSum { -1 } else { 1 };
        let hints: Buf<_> = xors
            .iter()
            .map(|slot| self.ids[slot.index()])
            .chain(clauses[1..].iter().map(|slot| sign * self.ids[slot.index()]))
            .collect();
        let lits: Buf<_> = self.trimmed.variables.numbers(step.lits).collect();
        if step.kind == LemmaKind::ClauseFromXors {
            let id = self.destination.add(Lemma {
                id: ClauseId::NONE,
                lits: &lits,
                justification: Justification::Xors,
                hints: &hints,
            })?;
            self.set_id(step.slot, id.hint());
        } else {
            let kind = if step.kind == LemmaKind::XorSum { XorKind::Sum } else { XorKind::FromClauses };
            let id = self.name_xor(step.slot);
            self.destination.xor(XorStep { kind, id, lits: &lits, hints: &hints })?;
        }
        let (xors, clauses) = step.last_uses.split_at(split(step.last_uses));
        if !xors.is_empty() {
            self.destination
                .xor(XorStep::deleting(&xors.iter().map(|slot| self.ids[slot.index()]).collect::<Buf<_>>()))?;
        }
        self.delete_clauses(&clauses[1..])
    }

    fn name_xor(&mut self, slot: Slot) -> ClauseId {
        self.last_xor_id.0 += 1;
        self.ids[slot.index()] = self.last_xor_id.hint();
        self.last_xor_id
    }

    fn delete_clauses(&mut self, last_uses: &[Slot]) -> Result<()> {
        self.deletions.clear();
        for used_id in last_uses.iter().map(|slot| self.ids[slot.index()]) {
            match self.slots_left.remove(used_id as u64) {
                Some(left @ 2..) => _ = self.slots_left.insert(used_id as u64, left - 1),
                _ if self.stays_live(used_id) => {}
                _ => self.deletions.push(used_id),
            }
        }
        self.destination.delete(&self.deletions)
    }
}
