//! Helpers that search for hints ahead of the backward pass, on other cores.
//!
//! Each helper has a copy of the engine and a reader of its own, and walks a little ahead of the
//! pass, which leads. It claims marked lemmas and posts the chains it finds as advice. The pass
//! trusts none of it: advice is checked like a solver's hints, or tells its own search where to look first. It never waits either,
//! and searches itself where there is none. Lemmas are numbered from the end of the proof.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Prepared;
use crate::batch::Batch;
use crate::engine::{ClauseRef, Engine, Formula, Lit, Policy, Proof};
use crate::error::Result;
use crate::io::{Fill, Thread};
use crate::memory::{Buf, prefetch};
use crate::options::Options;
use crate::step::{ClauseId, Lemma, Step};

/// For each helper: lemmas this close to the pass are left to it, lest both search the same one.
const GAP: u64 = 12;
/// For each helper: it leaves this many more to the pass when it has come that close. Lemmas in a
/// row have much in common, so both do best on long runs.
const LEAP: u64 = 48;
/// For each helper: it goes no further ahead, since it would pass lemmas that are not marked yet.
const LEAD: u64 = 500;
/// Searching is worth sharing when it propagates more literals than this for each step.
const WORK_PER_STEP: u64 = 4;
/// The pass tells its news once in so many lemmas, since each telling moves cache lines between cores.
const BEAT: u64 = 4;
/// The most hints that an empty post keeps room for.
const POST: usize = 256;
const STOPPED: u64 = u64::MAX;

/// On a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Shared<T>(T);

impl<T> Shared<Mutex<T>> {
    fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
struct Post {
    lemma: u64,
    /// Empty while the helper that claimed the lemma is searching.
    chain: Buf<i64>,
}

struct Board {
    /// The lemma that the pass has reached, or `STOPPED`.
    leader: Shared<AtomicU64>,
    /// A power of two of them.
    posts: Buf<Shared<Mutex<Post>>>,
    /// For each helper, the ids that others have marked.
    inboxes: Buf<Shared<Mutex<Buf<ClauseId>>>>,
}

impl Board {
    fn index(&self, lemma: u64) -> usize {
        lemma as usize & (self.posts.len() - 1)
    }

    fn post(&self, lemma: u64) -> MutexGuard<'_, Post> {
        self.posts[self.index(lemma)].lock()
    }

    fn broadcast(&self, sender: Option<usize>, marked: &mut Buf<ClauseId>) {
        let others = self.inboxes.iter().enumerate().filter(|inbox| Some(inbox.0) != sender && !marked.is_empty());
        others.for_each(|(_, inbox)| inbox.lock().extend_from_slice(marked));
        marked.clear();
    }
}

struct Shift {
    board: Arc<Board>,
    _helpers: Vec<Thread<()>>,
}

impl Drop for Shift {
    fn drop(&mut self) {
        self.board.leader.0.store(STOPPED, Relaxed);
    }
}

pub(super) struct Crew {
    pub proof: Prepared,
    size: usize,
    full: bool,
    /// The search work of late that a helper could have shared.
    credit: u64,
    shift: Option<Shift>,
    advice: Buf<i64>,
}

impl Crew {
    pub fn new(proof: &Prepared, size: usize, options: &Options) -> Self {
        Self { proof: proof.clone(), size, full: options.full, credit: 0, shift: None, advice: Buf::new() }
    }

    pub fn is_working(&self) -> bool {
        self.shift.is_some()
    }

    /// After a batch that cost `work`: starts the helpers once that would repay their copies of the
    /// engine, and stops them when the searching has ceased.
    pub fn review(&mut self, engine: &Engine, work: u64, batch: &Batch, lemmas: u64) {
        let cost = engine.formula.len() as u64 + 1000;
        self.credit =
            (self.credit + work).saturating_sub(WORK_PER_STEP * batch.len() as u64).min(16 * cost + (1 << 20));
        if self.credit == 0 {
            self.shift = None;
        } else if self.credit > cost
            && self.shift.is_none()
            && self.size > 0
            && batch.progress < self.proof.stored.len()
        {
            let posts = (0..(LEAD * self.size as u64 + BEAT).next_power_of_two()).map(|_| Shared::default()).collect();
            let inboxes = (0..self.size).map(|_| Shared::default()).collect();
            let board = Arc::new(Board { leader: Shared(AtomicU64::new(lemmas)), posts, inboxes });
            let mut shift = Shift { board, _helpers: Vec::new() };
            for index in 0..self.size {
                let (board, engine, reader) =
                    (Arc::clone(&shift.board), engine.clone(), self.proof.backward(batch.progress));
                let (proof, marked) = Default::default();
                let (full, is_balanced) = (self.full, self.proof.is_balanced);
                let helper = Helper { board, index, full, is_balanced, engine, proof, lemmas, resume: 0, marked };
                // The pass does without a helper that cannot start, or that fails.
                shift._helpers.extend(Thread::spawn("frat-search", move || helper.run(reader)));
            }
            self.shift = Some(shift);
        }
    }

    /// The chain that a helper found for this lemma, if any.
    #[inline]
    pub fn advice(&mut self, lemma: u64) -> &[i64] {
        self.advice.clear();
        if let Some(mut post) =
            self.shift.as_ref().map(|shift| shift.board.post(lemma)).filter(|post| post.lemma == lemma)
        {
            self.advice.extend_from_slice(&post.chain);
            post.chain.clear();
            if post.chain.room() > POST {
                post.chain = Buf::new();
            }
        }
        &self.advice
    }

    /// Tells the helpers that the pass is done with this lemma, and what it has marked.
    pub fn announce(&self, lemma: u64, marked: &mut Buf<ClauseId>) {
        if let Some(shift) = &self.shift
            && lemma.is_multiple_of(BEAT)
        {
            (1..=BEAT).for_each(|ahead| prefetch(&shift.board.posts[shift.board.index(lemma + ahead)..]));
            shift.board.leader.0.store(lemma, Relaxed);
            shift.board.broadcast(None, marked);
        }
    }
}

/// Marks a clause in a helper's formula, and returns whether that is news.
fn mark(formula: &mut Formula, clause: ClauseRef) -> bool {
    let is_news = formula.arena.note(clause) == 0;
    if is_news {
        formula.arena.set_note(clause, 1);
        formula.prefer(clause);
    }
    is_news
}

struct Helper {
    board: Arc<Board>,
    index: usize,
    full: bool,
    is_balanced: bool,
    engine: Engine,
    proof: Proof,
    lemmas: u64,
    /// The lemmas before this one are left to the pass.
    resume: u64,
    marked: Buf<ClauseId>,
}

impl Helper {
    fn run(mut self, mut fill: Fill<Batch>) -> Result<()> {
        let (mut batch, mut lits) = (Batch::default(), Buf::<Lit>::new());
        while fill(&mut batch)? && self.board.leader.0.load(Relaxed) != STOPPED {
            let mut upcoming = batch.lemma_ids().rev().skip(Engine::FORESIGHT);
            for index in (0..batch.len()).rev() {
                match batch.step(index) {
                    Step::Delete(id, numbers) | Step::Finalize(id, numbers) => {
                        self.engine.formula.load_or_translate(self.is_balanced, numbers, &mut lits);
                        self.engine.add(id, &lits);
                    }
                    Step::Add(lemma) => {
                        upcoming.next().into_iter().for_each(|id| self.engine.expect(id));
                        self.lemma(&lemma);
                    }
                    Step::Original(id, _) => _ = self.remove(id),
                    Step::Relocate(pairs) => {
                        _ = self
                            .engine
                            .formula
                            .relocate(pairs.iter().map(|&[from, to]| [to, from].map(ClauseId::of_hint)));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Returns whether the clause was marked.
    fn remove(&mut self, id: ClauseId) -> bool {
        let Some(clause) = self.engine.formula.get(id) else { return false };
        let marked = self.engine.formula.arena.note(clause) != 0;
        self.engine.remove(clause);
        marked
    }

    /// Waits until the lemma in hand is within reach of the pass, and returns how far ahead it is.
    fn pace(&self, helpers: u64) -> u64 {
        loop {
            match self.lemmas.saturating_sub(self.board.leader.0.load(Relaxed)) {
                ahead if ahead <= LEAD * helpers => return ahead,
                _ => std::thread::sleep(Duration::from_micros(20)),
            }
        }
    }

    fn lemma(&mut self, lemma: &Lemma) {
        self.lemmas += 1;
        let helpers = self.board.inboxes.len() as u64;
        let ahead = self.pace(helpers);
        std::mem::swap(&mut *self.board.inboxes[self.index].lock(), &mut self.marked);
        while let Some(id) = self.marked.pop() {
            _ = self.engine.formula.get(id).map(|clause| mark(&mut self.engine.formula, clause));
        }
        let marked = self.remove(lemma.id);
        if ahead < GAP * helpers {
            self.resume = self.lemmas + LEAP * helpers;
        }
        // Far ahead there is time for a lemma that may yet be marked.
        if self.lemmas < self.resume || !(marked || self.full || ahead > LEAD * helpers / 2) || !self.claim() {
            return;
        }
        self.engine.formula.load_or_translate(self.is_balanced, lemma.lits, &mut self.proof.lits);
        let work = self.engine.work();
        if self.engine.prove(lemma, &[], Policy { rup_only: true, ..Policy::default() }, &mut self.proof).is_err() {
            return;
        }
        let searched = self.engine.work() != work;
        let (formula, chain) = (&mut self.engine.formula, &mut self.proof.chain);
        chain.retain(|&clause| formula.arena.id(clause) != ClauseId::NONE);
        if searched {
            let mut post = self.board.post(self.lemmas);
            if post.lemma == self.lemmas {
                post.chain.extend(chain.iter().map(|&clause| formula.arena.id(clause).hint()));
            }
        }
        for &clause in chain.iter() {
            if mark(formula, clause) {
                self.marked.push(formula.arena.id(clause));
            }
        }
        self.board.broadcast(Some(self.index), &mut self.marked);
    }

    fn claim(&self) -> bool {
        let mut post = self.board.post(self.lemmas);
        let free = post.lemma < self.lemmas;
        if free {
            post.lemma = self.lemmas;
            post.chain.clear();
        }
        free
    }
}
