//! Which lemmas of a window are searched for.
//!
//! Nobody knows yet which lemmas the conclusion will need. But a later step can cite only a lemma that is still live at
//! the end of the window. So the walk proves those lemmas, and the lemmas that their chains cite in turn. A lemma that
//! is deleted within the window, and that no such chain cites, is never needed.
//!
//! Only RUP chains are searched for. RAT, PR, SR and XOR steps are left to the backward pass.

use super::chains::ChainWriter;
use super::pace::Pace;
use super::shared::Shared;
use crate::base::{Buf, Result};
use crate::engine::{ClauseDb, ClauseRef, Engine, Policy, Proof};
use crate::proof::{Batch, ClauseId, Lemma, Step};
use crate::verify::trimmed::Slot;
use crate::verify::walker::{Visitor, Walker};

/// A searcher gives its clauses no slots. Instead it uses that field to tag the clauses that the window deletes.
const DELETED_IN_WINDOW: Slot = Slot(1);

/// Applies the steps to the live clauses, in the solver's order. A step that breaks a rule for ids is passed over.
pub(super) fn replay(walker: &mut Walker, batch: &Batch) {
    for step in (0..batch.len()).map(|index| batch.step(index)) {
        match step {
            Step::Original(id, lits) | Step::Add(Lemma { id, lits, .. }) => _ = walker.add(id, lits),
            Step::Delete(id, _) | Step::Finalize(id, _) => {
                if let Some(clause) = walker.engine.db().get(id) {
                    walker.engine.remove(clause);
                }
            }
            Step::Relocate(pairs) => {
                _ = walker.engine.db_mut().relocate(pairs.iter().map(|pair| pair.map(ClauseId::of_hint)));
            }
            Step::Comment(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Xor(_)
            | Step::DeleteIds(_)
            | Step::Replace(_)
            | Step::Weaken(_)
            | Step::Restore(_) => {}
        }
    }
}

/// The visitor with which a searcher walks a window.
pub(super) struct WindowSearch<'a> {
    shared: &'a Shared,
    pub pace: Pace,
    pub chains: ChainWriter,
    /// How many lemmas so far have not held by the solver's hints.
    pub searches: u64,
    proof: Proof,
    hints: Buf<u64>,
}

impl<'a> WindowSearch<'a> {
    pub fn new(shared: &'a Shared) -> Result<Self> {
        let chains = ChainWriter::new(&shared.settings.resources.temporary)?;
        Ok(Self { shared, pace: Pace::new(), chains, searches: 0, proof: Proof::default(), hints: Buf::new() })
    }

    /// Must be called often. It fails if the searcher has to end.
    #[inline]
    pub fn go_on(&mut self) -> Result<()> {
        self.pace.keep();
        self.shared.check()
    }

    /// Sets `self.hints` to the ids of the chain in `self.proof`. Derived units have no ids, and are left out.
    fn name_hints(&mut self, db: &ClauseDb<Slot>) {
        self.hints.clear();
        self.hints.extend(self.proof.chain().iter().map(|&clause| db.id(clause).0));
        self.hints.retain(|&id| id != ClauseId::NONE.0);
    }

    /// Keeps the chain in `self.proof`.
    ///
    /// If the chain cites derived units, the backward pass would need a search to derive them again. So the clauses that
    /// imply those units are cited instead, unless they are so many that they would bloat the LRAT.
    fn keep_chain(&mut self, engine: &mut Engine<Slot>, lemma: &Lemma) {
        let len = self.proof.chain().len();
        self.name_hints(engine.db());
        if self.hints.len() < len {
            engine.expand_derived_units(lemma, Policy::rup(), &mut self.proof);
            if self.proof.chain().len() <= 2 * len + 32 {
                self.name_hints(engine.db());
            }
        }
        self.chains.push(lemma.id, &self.hints);
    }
}

impl Visitor for WindowSearch<'_> {
    const KEEPS_XORS: bool = false;

    #[inline]
    fn brought_in(&mut self, engine: &mut Engine<Slot>, clause: ClauseRef) {
        engine.db_mut().set_data(clause, DELETED_IN_WINDOW);
    }

    #[inline]
    fn lemma(&mut self, walker: &mut Walker, lemma: &Lemma, clause: ClauseRef) -> Result<()> {
        let db = walker.engine.db();
        let may_be_needed = db.is_marked(clause) || db.data(clause) != DELETED_IN_WINDOW;
        walker.engine.discard(clause);
        if !(lemma.may_be_rup() && (may_be_needed || self.shared.settings.checks_unused_lemmas)) {
            return Ok(());
        }
        if walker.prove(lemma, &[], Policy::rup(), &mut self.proof).is_ok() {
            if !self.proof.is_by_own_hints() {
                self.searches += 1;
                self.keep_chain(&mut walker.engine, lemma);
            }
            self.proof.chain().iter().for_each(|&cited| _ = walker.engine.db_mut().mark_unless_marked(cited));
        }
        self.go_on()
    }

    fn original(&mut self, engine: &mut Engine<Slot>, _numbers: &[i32], clause: ClauseRef) -> Result<()> {
        engine.discard(clause);
        Ok(())
    }
}
