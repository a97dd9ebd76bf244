//! One search worker: it walks a little ahead of the backward pass, and searches for the chains of marked lemmas.
//!
//! What a worker does depends on its distance from the pass. If the worker is too close, the pass reaches a lemma
//! before the worker has its chain, and both do the same search. If the worker is too far ahead, it passes lemmas that
//! are not marked yet but will be. The constants here are distances in lemmas, and each is multiplied by the number of
//! workers.

use std::sync::Arc;
use std::time::Duration;

use super::exchange::Exchange;
use crate::base::{Buf, Result, cancelled};
use crate::engine::{ClauseRef, Engine, Policy, Proof};
use crate::io::Fill;
use crate::proof::{Batch, ClauseId, Justification, Lemma};
use crate::verify::ahead::ChainReader;
use crate::verify::trimmed::Slot;
use crate::verify::walker::{Visitor, Walker};

/// A worker that is closer to the pass than this stops searching.
const LEAST_AHEAD: u64 = 12;
/// A worker that has come too close leaves this many lemmas to the pass. Consecutive lemmas use many of the same
/// clauses, so the pass and the workers are all fastest on long runs of lemmas.
const SKIPPED: u64 = 48;
/// A worker waits when it is this far ahead.
pub(super) const MOST_AHEAD: u64 = 500;

pub(super) struct Worker {
    exchange: Arc<Exchange>,
    kept_chains: ChainReader,
    checks_unused_lemmas: bool,
    /// How far the current lemma is ahead of the pass.
    ahead: u64,
    /// The number of the lemma at which this worker searches again. Lemmas with lower numbers are left to the pass.
    resume_at: u64,
    proof: Proof,
    chain: Buf<ClauseRef>,
    /// A buffer for the ids of the clauses that a search has newly marked, which are then sent to the other workers.
    marks: Buf<ClauseId>,
    marks_received: u64,
}

impl Worker {
    pub fn new(exchange: Arc<Exchange>, kept_chains: ChainReader, checks_unused_lemmas: bool) -> Self {
        Self {
            exchange,
            kept_chains,
            checks_unused_lemmas,
            ahead: 0,
            resume_at: 0,
            proof: Proof::default(),
            chain: Buf::new(),
            marks: Buf::new(),
            marks_received: 0,
        }
    }

    /// Walks until the start of the proof is reached, the workers are stopped, the job is cancelled or memory runs out.
    pub fn run(mut self, snapshot: Arc<Walker>, mut fill: Fill<Batch>) -> Result<()> {
        let mut walker = Arc::unwrap_or_clone(snapshot);
        let mut batch = Batch::default();
        while self.exchange.pass_position().is_some() && fill(&mut batch)? {
            self.kept_chains.move_to(&batch);
            walker.walk(&batch, &mut self)?;
        }
        Ok(())
    }

    fn search(&mut self, walker: &mut Walker, lemma: &Lemma) {
        let work_before = walker.engine.work();
        let kept_chain = self.kept_chains.chain_of(lemma.id);
        let is_rat = kept_chain.last().is_some_and(|&hint| hint < 0);
        if is_rat || walker.prove(lemma, kept_chain, Policy::rup(), &mut self.proof).is_err() {
            return;
        }
        let has_searched = walker.engine.work() != work_before;
        let number = walker.lemma_number();
        let db = walker.engine.db_mut();
        // Derived units have no ids, so they are left out of the chain. The pass derives its own units.
        let chain = &mut self.chain;
        chain.assign(self.proof.chain());
        chain.retain(|&clause| db.id(clause) != ClauseId::NONE);
        if has_searched {
            self.exchange.put_chain(number, chain.iter().map(|&clause| db.id(clause).hint()));
        }
        for &clause in chain.iter() {
            if db.mark_unless_marked(clause) {
                self.marks.push(db.id(clause));
            }
        }
        self.exchange.send_marks(&mut self.marks);
    }
}

impl Visitor for Worker {
    /// Waits until the pass is near enough, and then marks the clauses that the pass and the other workers have marked.
    fn before_lemma(&mut self, walker: &mut Walker) -> Result<()> {
        loop {
            let pass_position = self.exchange.pass_position().ok_or_else(cancelled)?;
            self.ahead = walker.lemma_number().saturating_sub(pass_position);
            if self.ahead <= MOST_AHEAD * self.exchange.workers() {
                break;
            }
            std::thread::sleep(Duration::from_micros(20));
        }
        let db = walker.engine.db_mut();
        for id in self.exchange.receive_marks(&mut self.marks_received) {
            if let Some(clause) = db.get(id) {
                db.mark_unless_marked(clause);
            }
        }
        Ok(())
    }

    fn lemma(&mut self, walker: &mut Walker, lemma: &Lemma, clause: ClauseRef) -> Result<()> {
        let is_marked = walker.engine.db().is_marked(clause);
        walker.engine.discard(clause);
        let (number, workers) = (walker.lemma_number(), self.exchange.workers());
        if self.ahead < LEAST_AHEAD * workers {
            self.resume_at = number + SKIPPED * workers;
        }
        // A worker that is far ahead has time to spare, so it also searches for unmarked lemmas, which may yet be
        // marked.
        let is_wanted = is_marked || self.checks_unused_lemmas || self.ahead > MOST_AHEAD * workers / 2;
        // Only RUP chains are searched for, and a lemma with a substitution or from XORs is seldom RUP.
        let may_be_rup =
            matches!(lemma.justification, Justification::None | Justification::OnlyRup | Justification::Witness(_));
        if number >= self.resume_at && is_wanted && may_be_rup && self.exchange.claim(number) {
            self.search(walker, lemma);
        }
        Ok(())
    }

    fn original(&mut self, engine: &mut Engine<Slot>, _numbers: &[i32], clause: ClauseRef) -> Result<()> {
        engine.discard(clause);
        Ok(())
    }
}
