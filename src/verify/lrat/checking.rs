//! The second pass over an LRAT: checking the lemmas that the first pass has marked.
//!
//! The engine holds exactly the clauses that the output will hold: each from its addition to its last use. So a RAT step
//! that holds here holds in the output.
//!
//! A hint may be needless, as now and then in CaDiCaL's proofs, and is then left out of the output. If that hint was the
//! last use of a clause, the first pass has kept the clause for too long, or for nothing. The caller is told of that.

use std::sync::Arc;

use crate::base::{Buf, Monitor, Result, trace};
use crate::convert::StepFile;
use crate::engine::{Candidates, ClauseRef, Engine, Lit, LitSet, Policy, Proof, Rule};
use crate::io::Thread;
use crate::options::Settings;
use crate::proof::{ClauseId, Report};
use crate::verify::trimmed::{CorrectionWriter, Entry, LemmaKind, RuleCounts, Slot, StackedLemma, TrimmedProof};
use crate::verify::verdict::Verified;

/// Lemmas in a row cite the same clauses, so the share of one thread is made of runs of this many lemmas.
const RUN: u64 = 1024;
/// Each thread keeps all the clauses. That pays only if a lemma has this many hints on average.
const HINTS_WORTH_SHARING: u64 = 8;

/// What one thread has found, if all the lemmas of its share hold.
#[derive(Default)]
struct Share {
    rules: RuleCounts,
    hints: u64,
    lemmas_without_hints: u64,
    has_dropped_last_use: bool,
    corrections: Option<StepFile>,
}

/// Returns the proof, and whether a needless hint was the last use of a clause. Returns nothing if a lemma does not hold
/// by its hints. `counts` are those of the first pass, and this pass completes them.
pub(super) fn check(
    proof: TrimmedProof,
    settings: &Settings,
    monitor: &Monitor,
    counts: &mut Report,
) -> Result<Option<(Verified<TrimmedProof>, bool)>> {
    let is_worth_sharing = counts.core_lemmas > RUN && counts.core_hints > HINTS_WORTH_SHARING * counts.core_lemmas;
    let threads = if settings.resources.overlaps_io() && is_worth_sharing { settings.resources.threads } else { 1 };
    let (proof, shares) = (Arc::new(proof), threads.min(4) as u64);
    let spawn = |share| {
        let (proof, settings, cancel) = (Arc::clone(&proof), settings.clone(), monitor.cancel.clone());
        Thread::spawn("frat-check", move || check_share(&proof, (share, shares), &settings, |_, _| cancel.check()))
    };
    let threads: Vec<_> = (1..shares).map(spawn).collect::<Result<_>>()?;
    let tick = |done, total| monitor.tick("checking", done, total);
    let mut outcomes = vec![check_share(&proof, (0, shares), settings, tick)?];
    for mut thread in threads {
        outcomes.push(thread.join()?);
    }
    let Some(shares) = outcomes.into_iter().collect::<Option<Vec<Share>>>() else { return Ok(None) };
    let mut proof = Arc::into_inner(proof).expect("the threads have ended");
    proof.rules.rat = shares.iter().map(|share| share.rules.rat).sum();
    proof.rules.least_pivot = shares.iter().filter_map(|share| share.rules.least_pivot).min();
    counts.core_hints = shares.iter().map(|share| share.hints).sum();
    counts.hints_missing = shares.iter().map(|share| share.lemmas_without_hints).sum();
    (counts.hints_used, counts.rat_lemmas) = (counts.core_lemmas - counts.hints_missing, proof.rules.rat);
    let has_dropped_last_use = shares.iter().any(|share| share.has_dropped_last_use);
    proof.corrections = shares.into_iter().filter_map(|share| share.corrections).collect();
    Ok(Some((Verified::vouch_for(proof), has_dropped_last_use)))
}

/// Checks one of so many `shares` of the lemmas. It returns nothing if one of them does not hold.
fn check_share(
    proof: &TrimmedProof,
    (share, shares): (u64, u64),
    settings: &Settings,
    tick: impl Fn(u64, u64) -> Result<()>,
) -> Result<Option<Share>> {
    let mut checker = SlotChecker::new(proof, settings)?;
    let (mut number, mut all_hold, mut has_conclusion) = (0, true, false);
    proof.stack.read(tick, |entry| {
        if let (Entry::Lemma(lemma), true, false) = (entry, all_hold, has_conclusion) {
            all_hold = number / RUN % shares != share || checker.holds(number + 1, &lemma)?;
            (number, has_conclusion) = (number + 1, checker.engine.is_conclusion(lemma.lits));
            checker.add(lemma.slot, lemma.lits);
            lemma.last_uses.iter().for_each(|&slot| checker.remove(slot));
        }
        Ok(())
    })?;
    let SlotChecker { found, corrections, .. } = checker;
    if all_hold && has_conclusion { Ok(Some(Share { corrections: corrections.finish()?, ..found })) } else { Ok(None) }
}

struct SlotChecker {
    /// The id of a clause is its slot.
    engine: Engine<Slot>,
    /// By slot. The entry for [`Slot::NONE`] opens a group.
    clauses: Buf<ClauseRef>,
    policy: Policy,
    proof: Proof,
    corrections: CorrectionWriter,
    found: Share,
}

impl SlotChecker {
    fn new(trimmed: &TrimmedProof, settings: &Settings) -> Result<Self> {
        let problem = &trimmed.problem;
        let cnf_in_output = problem.cnf.clone().filter(|_| problem.keeps_originals());
        let mut checker = Self {
            engine: Engine::with_variables(trimmed.variables.clone(), &problem.assumptions, cnf_in_output),
            clauses: [ClauseRef::GROUP].into_iter().collect(),
            policy: Policy::new(settings.rules, Candidates::All, false),
            proof: Proof::default(),
            corrections: CorrectionWriter::new(&settings.resources)?,
            found: Share::default(),
        };
        checker.clauses.pad(trimmed.highest_slot.index() + 1, ClauseRef::STALE);
        let mut lits = LitSet::default();
        for used in trimmed.used_originals.iter() {
            checker.engine.db_mut().load(trimmed.cnf.clause(used.cnf_index as usize), &mut lits);
            checker.add(used.slot, &lits);
        }
        Ok(checker)
    }

    /// The conclusion has no slot, and need not be added.
    #[inline]
    fn add(&mut self, slot: Slot, lits: &[Lit]) {
        if slot != Slot::NONE {
            let clause = self.engine.add(ClauseId(slot.0.into()), lits).ok().expect("no two clauses share a slot");
            self.engine.db_mut().set_data(clause, slot);
            self.clauses[slot.index()] = clause;
        }
    }

    #[inline]
    fn remove(&mut self, slot: Slot) {
        self.engine.remove(std::mem::replace(&mut self.clauses[slot.index()], ClauseRef::STALE));
    }

    /// Checks the lemma of this `number`, and stores a correction if its hints are not just what the output needs.
    #[inline]
    fn holds(&mut self, number: u64, lemma: &StackedLemma) -> Result<bool> {
        let hints = lemma.hints.iter().map(|slot| self.clauses[slot.index()]);
        let may_be_rat = lemma.kind == LemmaKind::Redundant;
        if !self.engine.follow_hints(lemma.lits, hints, may_be_rat, self.policy, &mut self.proof) {
            trace!("lemma {number} of the core does not hold by its hints");
            return Ok(false);
        }
        let (chain, db) = (self.proof.chain(), self.engine.db());
        if self.proof.rule() == Rule::Rup && chain.len() == lemma.hints.len() && !chain.is_empty() {
            self.found.hints += chain.len() as u64;
            return Ok(true);
        }
        // A clause of the CNF that stays in the output only because of the assumptions has no slot to be named by.
        let has_slots = chain.iter().all(|&clause| clause == ClauseRef::GROUP || db.index_in_cnf(clause).is_none());
        let mut slots: Buf<Slot> = chain.iter().map(|&clause| db.data(clause)).collect();
        self.corrections.push(number, &slots)?;
        self.found.rules.count(&self.proof, db.variables());
        self.found.hints += slots.iter().filter(|&&slot| slot != Slot::NONE).count() as u64;
        self.found.lemmas_without_hints += u64::from(lemma.hints.is_empty());
        slots.sort_unstable();
        self.found.has_dropped_last_use |= lemma.last_uses.iter().any(|slot| slots.binary_search(slot).is_err());
        trace!("lemma {number} of the core is corrected");
        Ok(has_slots)
    }
}
