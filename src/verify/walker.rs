//! Walking a proof from its end to its start, with the clauses that are live at each step.
//!
//! Read backward, a `d` or `f` step brings a clause in, and the clause's `a` or `o` step takes it out. So memory is
//! proportional to the live clauses, and not to the length of the proof. The backward pass and the search workers all
//! walk in this way, each with its own [`Visitor`].
//!
//! The messages for a broken rule for ids are worded for a forward reading, so here a message may say "added" of a `d`
//! step. The user sees such a message only if the forward reading that follows finds no fault to report instead.
//!
//! Invariant: when a lemma is visited, the live clauses are those that the solver had just before it added that lemma,
//! except for any clauses that have no `d` or `f` step.

use crate::base::{Cancel, Result};
use crate::engine::{ClauseDb, ClauseRef, Engine, Exit, IdFault, LitSet, Policy, Proof, Refusal, XorRef};
use crate::proof::{Batch, ClauseId, Lemma, Step, XorKind, XorStep};
use crate::verify::trimmed::Slot;

/// How many lemmas ahead the walker looks. The solver learned those lemmas just before the current lemma, so they are
/// likely hints, and are suggested to the search as neighbours.
const LOOKAHEAD: usize = 8;
/// How many steps before its turn a clause is fetched into the cache. Its id is looked up twice as many steps ahead.
const PREFETCH_DISTANCE: usize = 6;

/// The hooks that a [`Walker`] calls. An error from a hook ends the walk.
pub(super) trait Visitor {
    /// Whether the walker keeps the live XORs. If not, it passes over the steps that add or remove an XOR.
    const KEEPS_XORS: bool = true;

    fn before_step(&mut self, _step: &Step) {}

    fn after_step(&mut self, _walker: &Walker, _step: &Step) {}

    fn brought_in(&mut self, _engine: &mut Engine<Slot>, _clause: ClauseRef) {}

    /// Is called at an `a` step, while its lemma is still live. [`Walker::lemma_number`] is already the number of that
    /// lemma.
    fn before_lemma(&mut self, _walker: &mut Walker) -> Result<()> {
        Ok(())
    }

    /// Is called for a marked derived unit when a clause that it depends on is withdrawn. The output must derive the
    /// unit at this point of the proof, by this `chain`.
    fn derived_unit(&mut self, _db: &mut ClauseDb<Slot>, _unit: ClauseRef, _chain: &[ClauseRef]) -> Result<()> {
        Ok(())
    }

    /// Is called at an `a` step. `clause` has been withdrawn, and the visitor must discard it.
    fn lemma(&mut self, walker: &mut Walker, lemma: &Lemma, clause: ClauseRef) -> Result<()>;

    /// Is called at an `o` step. `clause` has been withdrawn, and the visitor must discard it or keep it as a late
    /// original.
    fn original(&mut self, engine: &mut Engine<Slot>, numbers: &[i32], clause: ClauseRef) -> Result<()>;

    /// Is called at the step that adds `xor`. The XOR has been withdrawn, and the visitor must discard it, unless it is
    /// an original that earlier steps have to respect.
    fn xor(&mut self, engine: &mut Engine<Slot>, _step: XorStep, xor: XorRef) -> Result<()> {
        engine.xors.discard(xor);
        Ok(())
    }

    fn comment(&mut self, _text: &[u8]) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Walker {
    pub engine: Engine<Slot>,
    /// The literals of the current step. They are loaded only when they are needed.
    lits: LitSet,
    /// Whether the literals of a lemma or a deletion may repeat.
    may_have_repeats: bool,
    /// Whether the literals of a clause's `a` or `o` step are compared with the literals of its `d` or `f` step.
    compares_lits: bool,
    /// Whether a clause may lack its `d` or `f` step.
    allows_unfinalized: bool,
    /// Whether the walk has met a clause or an XOR that lacks its `d` or `f` step.
    has_met_unfinalized: bool,
    lemma_number: u64,
    cancel: Cancel,
}

impl Walker {
    pub fn new(engine: Engine<Slot>, is_numbered_drat: bool, allows_unfinalized: bool, cancel: &Cancel) -> Self {
        Self {
            engine,
            lits: LitSet::default(),
            may_have_repeats: !is_numbered_drat,
            compares_lits: !is_numbered_drat,
            allows_unfinalized,
            has_met_unfinalized: false,
            lemma_number: 0,
            cancel: cancel.clone(),
        }
    }

    /// A copy for a search worker. No verdict depends on a worker, so the copy does not compare the literals of
    /// clauses, and allows missing `f` steps.
    pub fn unchecked_copy(&self) -> Self {
        Self { compares_lits: false, allows_unfinalized: true, ..self.clone() }
    }

    /// The number of the current lemma, counted from 1 at the end of the proof.
    #[inline]
    pub fn lemma_number(&self) -> u64 {
        self.lemma_number
    }

    pub fn has_met_unfinalized(&self) -> bool {
        self.has_met_unfinalized
    }

    /// Walks a batch from its last step to its first. The batch must directly precede the steps walked so far.
    #[inline]
    pub fn walk(&mut self, batch: &Batch, visitor: &mut impl Visitor) -> Result<()> {
        let is_searching = self.engine.work() > 0;
        let mut upcoming = batch.lemma_ids().rev().skip(LOOKAHEAD).take(if is_searching { usize::MAX } else { 0 });
        for index in (0..batch.len()).rev() {
            let [soon, later] = [1, 2].map(|stage| batch.id_if_any(index.wrapping_sub(stage * PREFETCH_DISTANCE)));
            self.engine.db().prefetch(soon, later);
            let step = batch.step(index);
            visitor.before_step(&step);
            self.step(step, &mut upcoming, visitor)?;
            visitor.after_step(self, &step);
        }
        Ok(())
    }

    /// Walks one step. At each lemma, `upcoming` gives the id of the lemma that the walk will reach [`LOOKAHEAD`]
    /// lemmas later, if that is known.
    #[inline]
    pub fn step<V: Visitor>(
        &mut self,
        step: Step,
        upcoming: &mut impl Iterator<Item = ClauseId>,
        visitor: &mut V,
    ) -> Result<()> {
        match step {
            Step::Delete(id, numbers) | Step::Finalize(id, numbers) => self.bring_in(id, numbers, visitor).map(drop),
            Step::Add(lemma) => {
                self.cancel.check()?;
                self.lemma_number += 1;
                if let Some(id) = upcoming.next() {
                    self.engine.suggest(id);
                }
                visitor.before_lemma(self)?;
                let clause = self.take_out(lemma.id, lemma.lits, visitor)?;
                visitor.lemma(self, &lemma, clause)
            }
            Step::Original(id, numbers) => {
                let clause = self.take_out(id, numbers, visitor)?;
                visitor.original(&mut self.engine, numbers, clause)
            }
            Step::Relocate(pairs) => {
                let reversed = pairs.iter().map(|&[source, target]| [target, source].map(ClauseId::of_hint));
                let moved = self.engine.db_mut().relocate(reversed);
                self.engine.db().explained(moved)
            }
            Step::Comment(text) => visitor.comment(text),
            Step::Xor(xor) if V::KEEPS_XORS => self.xor(xor, visitor),
            Step::Xor(_) => Ok(()),
            // A refutation does not depend on tags, or on the queries and answers of an incremental solver.
            Step::Tag(_) | Step::Query(_) | Step::Answer(_) => Ok(()),
            Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => {
                unreachable!("tracking turns these into FRAT steps")
            }
        }
    }

    #[inline(never)]
    fn xor(&mut self, step: XorStep, visitor: &mut impl Visitor) -> Result<()> {
        match step.kind {
            XorKind::Delete | XorKind::Finalize => return self.engine.add_xor(step.id, step.lits).map(drop),
            XorKind::Original | XorKind::Sum | XorKind::FromClauses => {}
            XorKind::DeleteIds => unreachable!("tracking gives deletions their literals"),
        }
        let xor = match self.engine.expect_live_xor(step.id, Exit::Finalized) {
            Ok(xor) => self.engine.expect_same_xor(xor, step.lits, Exit::Deleted).map(|()| xor)?,
            Err(_) if self.allows_unfinalized => {
                self.has_met_unfinalized = true;
                self.engine.add_xor(step.id, step.lits)?
            }
            Err(error) => return Err(error),
        };
        self.engine.xors.withdraw(xor);
        visitor.xor(&mut self.engine, step, xor)
    }

    #[inline]
    fn load(&mut self, numbers: &[i32]) {
        if self.may_have_repeats {
            self.engine.db_mut().load(numbers, &mut self.lits);
        } else {
            self.engine.db_mut().load_distinct(numbers, &mut self.lits);
        }
    }

    /// Makes a clause live.
    #[inline]
    pub fn add(&mut self, id: ClauseId, numbers: &[i32]) -> Result<ClauseRef, IdFault> {
        self.load(numbers);
        self.engine.add(id, &self.lits)
    }

    #[inline]
    fn bring_in(&mut self, id: ClauseId, numbers: &[i32], visitor: &mut impl Visitor) -> Result<ClauseRef> {
        let added = self.add(id, numbers);
        let clause = self.engine.db().explained(added)?;
        visitor.brought_in(&mut self.engine, clause);
        Ok(clause)
    }

    #[inline]
    fn take_out(&mut self, id: ClauseId, numbers: &[i32], visitor: &mut impl Visitor) -> Result<ClauseRef> {
        let clause = match self.engine.db().expect_live(id, Exit::Finalized) {
            Ok(clause) if self.compares_lits => {
                let compared = self.engine.db_mut().expect_lits(clause, numbers, &mut self.lits, Exit::Deleted);
                self.engine.db().explained(compared).map(|()| clause)?
            }
            Err(_) if self.allows_unfinalized => {
                self.has_met_unfinalized = true;
                self.bring_in(id, numbers, visitor)?
            }
            found => self.engine.db().explained(found)?,
        };
        self.engine.withdraw(clause, |db, unit, chain| visitor.derived_unit(db, unit, chain))?;
        Ok(clause)
    }

    /// Proves the lemma that is being visited, see [`Engine::prove`].
    #[inline]
    pub fn prove(&mut self, lemma: &Lemma, advice: &[i64], policy: Policy, proof: &mut Proof) -> Result<(), Refusal> {
        // If `take_out` has compared the lemma's literals, they are in `self.lits` already.
        if !self.compares_lits {
            self.load(lemma.lits);
        }
        self.engine.prove(lemma, &self.lits, advice, policy, proof)
    }
}
