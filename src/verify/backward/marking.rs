//! Marking the clauses that the conclusion depends on, and pushing the marked lemmas on the lemma stack.
//!
//! The pass goes backward, so the first chain in which it meets a clause is the last use of that clause in the solver's
//! order. At that chain the clause is marked, and gets a [`Slot`].
//!
//! Invariant: a clause or an XOR is marked if and only if it has a slot, and no two of them have the same slot.

use crate::base::{Buf, CheckSchedule, Result};
use crate::engine::{ClauseDb, ClauseRef, Engine, Lit, XorProof};
use crate::proof::{ClauseId, Report};
use crate::verify::trimmed::{FinishedStack, LemmaKind, LemmaStack, Slot, Slots, StackedLemma};

/// A lemma that the trimmed proof needs.
pub(super) struct NeededLemma<'a> {
    pub kind: LemmaKind,
    /// The lemma's own slot. It is [`Slot::NONE`] for the conclusion, which no lemma cites.
    pub slot: Slot,
    pub lits: &'a [Lit],
    pub witness: &'a [Lit],
    pub chain: &'a [ClauseRef],
}

pub(super) struct Marking {
    stack: LemmaStack,
    slots: Slots,
    lemma_count: u64,
    hint_count: u64,
    /// The ids of the clauses that were marked since the last report to the search workers. It is `None` while no
    /// workers are running.
    pub newly_marked: Option<Buf<ClauseId>>,
    /// Buffers for the fields of the same names in the [`StackedLemma`] that is being pushed.
    hints: Buf<Slot>,
    last_uses: Buf<Slot>,
    checks: CheckSchedule,
}

impl Marking {
    pub fn new(stack: LemmaStack) -> Self {
        Self {
            stack,
            slots: Slots::default(),
            lemma_count: 0,
            hint_count: 0,
            newly_marked: None,
            hints: Buf::new(),
            last_uses: Buf::new(),
            checks: CheckSchedule::default(),
        }
    }

    /// Whether no lemma has been pushed since the start or the last restart. The first lemma to be pushed is a
    /// conclusion.
    pub fn is_empty(&self) -> bool {
        self.lemma_count == 0
    }

    /// Forgets all marks, because the pass has found an earlier conclusion. The lemmas on the stack stay there. They
    /// will lie below the new conclusion, and `TrimmedProof::read` skips all lemmas below the topmost conclusion.
    pub fn restart(&mut self, engine: &mut Engine<Slot>) {
        for &clause in engine.marked_clauses().iter() {
            engine.db_mut().unmark(clause);
            engine.db_mut().set_data(clause, Slot::NONE);
        }
        for &xor in engine.xors.marked().collect::<Buf<_>>().iter() {
            engine.xors.set_marked(xor, false);
            engine.xors.set_data(xor, Slot::NONE);
        }
        (self.slots, self.lemma_count, self.hint_count) = (Slots::default(), 0, 0);
    }

    /// Pushes a lemma, marks the clauses of its chain, and frees the lemma's slot for use by earlier clauses.
    #[inline]
    pub fn push_lemma(&mut self, db: &mut ClauseDb<Slot>, lemma: NeededLemma) -> Result<()> {
        let NeededLemma { kind, slot, lits, witness, chain } = lemma;
        self.last_uses.clear();
        self.hints.clear();
        // Most clauses of a chain are marked already. So one fast loop copies all slots, and a second loop visits only
        // the hints that have no slot.
        self.hints.extend(chain.iter().map(|&clause| db.data(clause)));
        let (mut next, mut groups) = (0, 0);
        while let Some(offset) = self.hints[next..].iter().position(|&slot| slot == Slot::NONE) {
            let index = next + offset;
            if chain[index] == ClauseRef::GROUP {
                groups += 1;
            } else if chain[index] == ClauseRef::OWN {
                self.hints[index] = slot;
            } else {
                self.hints[index] = self.mark(db, chain[index]);
            }
            next = index + 1;
        }
        if slot != Slot::NONE {
            self.slots.free.push(slot);
        }
        self.lemma_count += 1;
        self.hint_count += (chain.len() - groups) as u64;
        self.stack.push_lemma(StackedLemma {
            kind,
            slot,
            lits,
            witness,
            hints: &self.hints,
            last_uses: &self.last_uses,
        })
    }

    /// Like [`Self::push_lemma`], for a step of XOR reasoning.
    pub fn push_xor_step(
        &mut self,
        engine: &mut Engine<Slot>,
        kind: LemmaKind,
        slot: Slot,
        proof: &XorProof,
    ) -> Result<()> {
        self.last_uses.clear();
        self.hints.clear();
        let xors = &mut engine.xors;
        for &xor in proof.xors.iter() {
            if !xors.is_marked(xor) {
                xors.set_data(xor, self.slots.take());
                xors.set_marked(xor, true);
                self.last_uses.push(xors.data(xor));
            }
            self.hints.push(xors.data(xor));
        }
        self.last_uses.push(Slot::NONE);
        self.hints.push(Slot::NONE);
        for &clause in proof.clauses.iter() {
            let cited = self.mark(engine.db_mut(), clause);
            self.hints.push(cited);
        }
        self.slots.free.push(slot);
        self.lemma_count += 1;
        self.hint_count += self.hints.len() as u64 - 1;
        let (lits, hints, last_uses) = (&proof.lits, &self.hints, &self.last_uses);
        self.stack.push_lemma(StackedLemma { kind, slot, lits, witness: &[], hints, last_uses })
    }

    /// Pushes a lemma that is subsumed by a shorter or equal clause, which is its only hint. Returns a slot for that
    /// clause, which the caller must push next.
    pub fn push_weakening(&mut self, kind: LemmaKind, slot: Slot, lits: &[Lit]) -> Result<Slot> {
        let stronger = [self.slots.take()];
        self.slots.free.extend((slot != Slot::NONE).then_some(slot).into_iter());
        (self.lemma_count, self.hint_count) = (self.lemma_count + 1, self.hint_count + 1);
        self.stack.push_lemma(StackedLemma {
            kind,
            slot,
            lits,
            witness: &[],
            hints: &stronger,
            last_uses: &stronger,
        })?;
        Ok(stronger[0])
    }

    /// Marks the clause unless it is marked already, and returns its slot.
    #[inline(never)]
    fn mark(&mut self, db: &mut ClauseDb<Slot>, clause: ClauseRef) -> Slot {
        if !db.is_marked(clause) {
            let slot = self.slots.take();
            db.set_data(clause, slot);
            db.mark(clause);
            self.last_uses.push(slot);
            if let Some(newly_marked) = &mut self.newly_marked {
                newly_marked.push(db.id(clause));
            }
        }
        db.data(clause)
    }

    pub fn push_comment(&mut self, text: &[u8]) -> Result<()> {
        self.stack.push_comment(text)
    }

    /// In a debug build, checks the module's invariant now and then. The invariant holds only between two steps.
    #[inline]
    pub fn check_invariants(&mut self, engine: &Engine<Slot>) {
        let db = engine.db();
        if self.checks.is_due(db.len() + db.variables().len() / 4 + self.slots.highest.index()) {
            let mut slots: Vec<Slot> = engine.marked_clauses().iter().map(|&clause| db.data(clause)).collect();
            slots.extend(engine.xors.marked().map(|xor| engine.xors.data(xor)));
            slots.extend_from_slice(&self.slots.free);
            slots.sort_unstable();
            assert!(slots.into_iter().eq((1..=self.slots.highest.0).map(Slot)), "a slot is lost or shared");
            assert!(db.live_in_any_order().all(|clause| db.is_marked(clause) == (db.data(clause) != Slot::NONE)));
        }
    }

    /// Returns the stack and its highest slot, and puts the size of the core into `report`.
    pub fn finish(self, report: &mut Report) -> Result<(FinishedStack, Slot)> {
        (report.core_lemmas, report.core_hints) = (self.lemma_count, self.hint_count);
        Ok((self.stack.finish()?, self.slots.highest))
    }
}
