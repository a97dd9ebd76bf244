//! Writing a trimmed proof: the lemmas of the stack are replayed in the solver's order, and get consecutive ids.
//!
//! Nothing is checked here. Each clause is deleted right after its last use, unless it is an original that the problem
//! keeps. The conclusion is the last lemma.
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
    /// `units` are the unit clauses that the formula of the LRAT has after its clauses and axioms: either all
    /// assumptions, or none. The next id of `writer` must follow the ids of all those clauses.
    pub fn write_lrat(&self, writer: &mut LratWriter, units: &[i32], monitor: &Monitor) -> Result<()> {
        debug_assert!(units == self.assumptions() || (units.is_empty() && !self.problem.has_assumptions_as_units));
        if !self.problem.keeps_originals() {
            let mut unused = self.unused().map(|index| ClauseId::of_cnf_index(index).hint()).peekable();
            while unused.peek().is_some() {
                writer.delete(&unused.by_ref().take(1024).collect::<Buf<_>>())?;
            }
        }
        Replay { units: units.len(), ..Replay::new(self, self.lrat_output(writer)) }.run(monitor)
    }

    /// Writes the LRAT for one piece of a merged proof. At the end of the piece, all its lemmas except the conclusion
    /// have been deleted, and so have the originals whose ids are in `deleted`.
    pub fn write_piece(&self, writer: &mut LratWriter, deleted: &[u64], monitor: &Monitor) -> Result<()> {
        let (mut is_deleted, mut unused) = (IdMap::default(), Buf::new());
        let is_used =
            |id: u64| self.used_originals.binary_search_by_key(&id, |used| u64::from(used.cnf_index) + 1).is_ok();
        deleted.iter().filter(|&&id| is_deleted.insert(id, ()) && !is_used(id)).for_each(|&id| unused.push(id as i64));
        unused.chunks(1024).try_for_each(|ids| writer.delete(ids))?;
        Replay { deleted_by_piece: Some(is_deleted), ..Replay::new(self, self.lrat_output(writer)) }.run(monitor)
    }

    /// How many originals of the core repeat a literal. The output derives a *clean copy* of each, without the repeats,
    /// so it has this many lemmas more than the core.
    pub fn clean_copies(&self) -> u64 {
        let mut repeats = Repeats::default();
        let mut needs_copy = |lits| needs_clean_copy(lits, repeats.clean(Lemma::new(ClauseId::NONE, lits, &[])).lits);
        self.core_with_axioms().filter(|&index| needs_copy(self.cnf.clause(index))).count() as u64
    }

    fn lrat_output<'a>(&self, writer: &'a mut LratWriter) -> ReplayOutput<'a> {
        // The stack takes two bytes or more for each literal. If the proof writes far fewer literals than the formula
        // has, a token for each literal would cost more than it saves, and the table stays empty.
        let is_worth_tokens = self.stack.len() >= self.variables.len() as u64;
        let token_of = |lit| Token::new(writer.encoding, self.variables.number(lit).into());
        let lit_tokens = if is_worth_tokens { self.variables.lits().map(token_of).collect() } else { Buf::new() };
        let id_tokens = Buf::filled(self.highest_slot.index() + 1, Token::default());
        ReplayOutput::Lrat { writer, lit_tokens, id_tokens }
    }

    /// Hands `sink` the used originals, the lemmas with their hints, and deletions by id. An axiom follows its note.
    pub fn feed(&self, sink: &mut dyn Sink, monitor: &Monitor) -> Result<()> {
        for index in self.core_with_axioms() {
            self.cnf.note(index).map_or(Ok(()), |note| sink.take(Step::Comment(note), Place::NOWHERE))?;
            sink.take(Step::Original(ClauseId::of_cnf_index(index), self.cnf.clause(index)), Place::NOWHERE)?;
        }
        Replay::new(self, ReplayOutput::Steps { sink, last_id: ClauseId(self.cnf.len() as u64) }).run(monitor)
    }
}

enum ReplayOutput<'a> {
    /// LRAT is written directly. Each literal and each id is encoded only once, as a token in a table by literal or by
    /// slot. Writing a lemma then only copies tokens.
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

impl ReplayOutput<'_> {
    /// Writes the lemma under the next id, and returns that id.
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
    output: ReplayOutput<'b>,
    /// By slot: the id that the clause or XOR has in the output.
    ids: Buf<i64>,
    /// By the output's id of an original that has several slots, one for each of its `o` steps: how many of those slots
    /// have not had their last use. The original is deleted after the last of them.
    slots_left: IdMap<u32>,
    /// By the id of a clean copy: the id of its original, if that original stays live. Whenever the copy is a candidate
    /// of a RAT step, the original is a candidate too, and needs the same group.
    originals_of_copies: IdMap<i64>,
    lemma: LratLemma,
    deletions: Buf<i64>,
    /// By slot: the index in the CNF of an original XOR that no step has cited yet. The output introduces the XOR just
    /// before the first step that cites it.
    uncited_xors: IdMap<u32>,
    last_xor_id: ClauseId,
    /// Only for a piece of a merged proof: the ids of the originals that the piece deletes, although its problem keeps
    /// all originals.
    deleted_by_piece: Option<IdMap<()>>,
    /// How many unit clauses the formula of the output has for the assumptions.
    units: usize,
}

impl<'a, 'b> Replay<'a, 'b> {
    fn new(trimmed: &'a TrimmedProof, output: ReplayOutput<'b>) -> Self {
        let mut uncited_xors = IdMap::default();
        trimmed.used_xors.iter().for_each(|used| _ = uncited_xors.insert(used.slot.0.into(), used.cnf_index));
        Self {
            trimmed,
            output,
            ids: Buf::filled(trimmed.highest_slot.index() + 1, 0),
            slots_left: IdMap::default(),
            originals_of_copies: IdMap::default(),
            lemma: LratLemma::new(trimmed.assumptions()),
            deletions: Buf::new(),
            uncited_xors,
            last_xor_id: ClauseId::NONE,
            deleted_by_piece: None,
            units: 0,
        }
    }

    fn set_id(&mut self, slot: Slot, id: i64) {
        self.ids[slot.index()] = id;
        if let ReplayOutput::Lrat { writer, id_tokens, .. } = &mut self.output {
            id_tokens[slot.index()] = Token::new(writer.encoding, id);
        }
    }

    /// Gives the slots of the originals their ids, and derives a clean copy of each original that repeats a literal.
    fn introduce_originals(&mut self) -> Result<()> {
        let mut repeats = Repeats::default();
        for same_clause in self.trimmed.originals_by_clause() {
            let index = same_clause[0].cnf_index as usize;
            let (original, lits) = ([ClauseId::of_cnf_index(index).hint()], self.trimmed.cnf.clause(index));
            let copy = repeats.clean(Lemma::new(ClauseId::NONE, lits, &original));
            let mut id = original[0];
            if needs_clean_copy(lits, copy.lits) {
                id = self.output.add(copy)?.hint();
                if self.stays_live(original[0]) {
                    self.originals_of_copies.insert(id as u64, original[0]);
                } else {
                    self.output.delete(&original)?;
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
            Entry::Comment(text) => self.output.comment(text),

            Entry::Lemma(lemma) => match (lemma.kind, &mut self.output) {
                (LemmaKind::Rup, ReplayOutput::Lrat { writer, lit_tokens, id_tokens, .. })
                    if can_copy_tokens && !lit_tokens.is_empty() =>
                {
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
                // The conclusion is written after the remaining comments, so that it is the last line.
                (LemmaKind::Conclusion, _) => {
                    self.prepare(lemma);
                    last_uses_of_conclusion.assign(lemma.last_uses);

                    Ok(())
                }
            },
        })?;

        self.write_conclusion()?;
        if self.deleted_by_piece.is_some() { self.delete_clauses(&last_uses_of_conclusion) } else { Ok(()) }
    }

    /// Writes the prepared conclusion. If the formula of the LRAT has the assumptions as unit clauses, those clauses
    /// falsify the conclusion's literals. So they are cited first, and the conclusion becomes the empty clause.
    fn write_conclusion(&mut self) -> Result<()> {
        let conclusion = self.lemma.lemma();
        if self.units == 0 {
            return self.output.add(conclusion).map(drop);
        }
        let unit_ids = (self.trimmed.cnf.len() as i64 + 1..).take(self.units);
        let hints: Buf<i64> = unit_ids.chain(conclusion.hints.iter().copied()).collect();
        self.output.add(Lemma::new(ClauseId::NONE, &[], &hints)).map(drop)
    }

    /// An axiom never stays live, since the steps after its last use have not been checked with it as a candidate.
    fn stays_live(&self, id: i64) -> bool {
        let is_deleted = self.deleted_by_piece.as_ref().is_some_and(|deleted| deleted.get(id as u64).is_some());
        self.trimmed.problem.keeps_originals() && id as usize <= self.trimmed.cnf.axioms().start && !is_deleted
    }

    fn prepare(&mut self, lemma: StackedLemma) {
        self.lemma.set_clause(&self.trimmed.variables, lemma.lits, lemma.witness);
        self.lemma.set_hints(lemma.hints, |slot| self.ids[slot.index()], |id| self.originals_of_copies.get(id as u64));
    }

    fn write_lemma(&mut self, lemma: StackedLemma) -> Result<()> {
        // An SR step may cite itself, so its id must be known before its hints are translated.
        self.set_id(lemma.slot, self.output.next_id().hint());
        self.prepare(lemma);
        self.output.add(self.lemma.lemma())?;
        self.delete_clauses(lemma.last_uses)
    }

    /// Writes a step of XOR reasoning. Unlike other lemmas, such a step is not extended by the negated assumptions.
    fn write_xor_step(&mut self, step: StackedLemma) -> Result<()> {
        let split = |slots: &[Slot]| slots.iter().take_while(|&&slot| slot != Slot::NONE).count();
        let (xors, clauses) = step.hints.split_at(split(step.hints));
        for &slot in xors {
            if let Some(index) = self.uncited_xors.remove(slot.0.into()) {
                let id = self.name_xor(slot);
                self.output.xor(XorStep::new(XorKind::Original, id, self.trimmed.cnf.xor(index as usize)))?;
            }
        }
        // The output has no clause for an assumption. So the assumption's unit clause is added as a lemma, just before
        // the first step that cites it.
        for &slot in &clauses[1..] {
            if let (0, Some(lit)) = (self.ids[slot.index()], self.trimmed.used_assumptions.get(slot.0.into())) {
                let id = self.output.add(Lemma::new(ClauseId::NONE, &[lit], &[]))?;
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
            let lemma = Lemma { justification: Justification::Xors, ..Lemma::new(ClauseId::NONE, &lits, &hints) };
            let id = self.output.add(lemma)?;
            self.set_id(step.slot, id.hint());
        } else {
            let kind = if step.kind == LemmaKind::XorSum { XorKind::Sum } else { XorKind::FromClauses };
            let id = self.name_xor(step.slot);
            self.output.xor(XorStep { kind, id, lits: &lits, hints: &hints })?;
        }
        let (xors, clauses) = step.last_uses.split_at(split(step.last_uses));
        if !xors.is_empty() {
            self.output.xor(XorStep::deleting(&xors.iter().map(|slot| self.ids[slot.index()]).collect::<Buf<_>>()))?;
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
        self.output.delete(&self.deletions)
    }
}
