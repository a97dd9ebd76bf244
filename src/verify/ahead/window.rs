//! Which lemmas of a window are searched for.
//!
//! Nobody knows yet which lemmas the conclusion will need. But a later step can cite only a lemma that is still live at
//! the end of the window. So the walk proves those lemmas, and the lemmas that their chains cite in turn. A lemma that
//! is deleted within the window, and that no such chain cites, is never needed.
//!
//! Only RUP and RAT lemmas are searched for. PR, SR and XOR steps are left to the backward pass.

use super::chains::ChainWriter;
use super::pace::Pace;
use super::shared::Shared;
use crate::base::{Buf, Result, has_tiny_windows};
use crate::engine::{Candidates, ClauseRef, Engine, Policy, Proof, Rule};
use crate::proof::{Batch, ClauseId, Justification, Lemma, Step};
use crate::verify::trimmed::Slot;
use crate::verify::walker::{Visitor, Walker};

/// A searcher gives its clauses no slots. Instead it uses that field to tag the clauses that the window deletes.
const DELETED_IN_WINDOW: Slot = Slot(1);

/// How many hints [`WindowSearch::keep_chain`] may add to the first chains, before any chain has earned an allowance.
const FIRST_SPARE_HINTS: i64 = 10_000;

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
    /// How many lemmas have held by the solver's hints since the last one that has not.
    right_hints: u64,
    /// How many more hints [`Self::keep_chain`] may add to the chains.
    spare_hints: i64,
    policy: Policy,
    proof: Proof,
    hints: Buf<i64>,
}

impl<'a> WindowSearch<'a> {
    pub fn new(shared: &'a Shared) -> Result<Self> {
        let chains = ChainWriter::new(&shared.settings.resources.temporary)?;
        // Which candidates the pass will have marked is not known, so a RAT step gets a group for each.
        let policy = Policy::new(shared.settings.rules, Candidates::All, shared.settings.assumptions.is_empty());
        Ok(Self {
            shared,
            policy,
            pace: Pace::new(),
            chains,
            right_hints: 0,
            spare_hints: FIRST_SPARE_HINTS,
            proof: Proof::default(),
            hints: Buf::new(),
        })
    }

    /// Whether the solver's hints have been right for so long that checking them would be a waste.
    pub fn trusts_hints(&self) -> bool {
        self.right_hints >= if has_tiny_windows() { 3 } else { 1000 }
    }

    /// Must be called often. It fails if the searcher has to end.
    #[inline]
    pub fn go_on(&mut self) -> Result<()> {
        self.pace.keep();
        self.shared.check()
    }

    /// Keeps the chain in `self.proof`.
    ///
    /// If the chain cites derived units, the backward pass would need a search to derive them again. So the clauses
    /// that imply those units are cited instead, for as long as that makes the chains no more than an eighth longer in
    /// all.
    fn keep_chain(&mut self, engine: &mut Engine<Slot>, lemma: &Lemma) {
        let len = self.proof.chain().len() as i64;
        self.spare_hints += len / 8;
        if self.spare_hints > 0 {
            engine.expand_derived_units(lemma, self.policy, &mut self.proof);
            self.spare_hints -= self.proof.chain().len() as i64 - len;
        }
        let mut sign = 1;
        self.hints.clear();
        self.hints.extend(self.proof.chain().iter().map(|&clause| {
            let next_sign = if clause == ClauseRef::GROUP { -1 } else { 1 };
            std::mem::replace(&mut sign, next_sign) * engine.db().id(clause).hint()
        }));
        // Neither the start of a group nor a derived unit has an id.
        self.hints.retain(|&hint| hint != 0);
        if self.proof.rule() == Rule::Rat {
            // The pass tries a chain as a RAT step only if the chain has a negative hint, which opens a group. A lemma
            // without candidates has no such hint. So each RAT chain ends in a group for the lemma's own id, which
            // names no candidate and is therefore ignored.
            self.hints.push(-lemma.id.hint());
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
        let is_rup_or_rat = lemma.justification == Justification::None;
        if !(is_rup_or_rat && (may_be_needed || self.shared.settings.checks_unused_lemmas)) {
            return Ok(());
        }
        let work_before = walker.engine.work();
        if walker.prove(lemma, &[], self.policy, &mut self.proof).is_ok() {
            self.right_hints = if self.proof.is_by_own_hints() { self.right_hints + 1 } else { 0 };
            // A lemma that is found to be blocked without a search may also be RUP. Its chain is not kept, because a
            // needless RAT step could rule out XLRUP as the output.
            let may_be_needless = self.proof.rule() == Rule::Rat && walker.engine.work() == work_before;
            if !(self.proof.is_by_own_hints() || may_be_needless) {
                self.keep_chain(&mut walker.engine, lemma);
            }
            let db = walker.engine.db_mut();
            for &cited in self.proof.chain() {
                if db.id(cited) != ClauseId::NONE {
                    db.mark_unless_marked(cited);
                }
            }
        }
        self.go_on()
    }

    fn original(&mut self, engine: &mut Engine<Slot>, _numbers: &[i32], clause: ClauseRef) -> Result<()> {
        engine.discard(clause);
        Ok(())
    }
}
