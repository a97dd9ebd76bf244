//! The second pass: checking the lemmas that the first pass has marked, in the solver's order.
//!
//! The lemmas are taken in *runs*. A run is one lemma that may be a RAT step, or else the RUP lemmas up to the next
//! such lemma or to the end of a block of the stack. Between two runs, the engine holds exactly the clauses that the
//! output will hold: each from its addition to its last use. So a RAT step that holds here holds in the output. A RUP
//! step does not depend on clauses that it does not cite, and so the lemmas of one run are checked side by side.
//!
//! A hint may be needless, as now and then in CaDiCaL's proofs, and is then left out of the output. If that hint was
//! the last use of a clause, the first pass has kept the clause for too long, or for nothing. The caller is told of
//! that.

use std::ops::Range;
use std::sync::Arc;

use super::following::{Clauses, Occupant, Share, ShareChecker};
use crate::base::{Buf, Monitor, Result, trace};
use crate::engine::{Candidates, ClauseRef, Engine, Lit, LitSet, Policy, Proof, Rule};
use crate::io::Pool;
use crate::io::os::prefetch_item;
use crate::options::Settings;
use crate::proof::{ClauseId, Report};
use crate::verify::trimmed::{CorrectionWriter, LemmaKind, RuleCounts, Slot, StackBlock, StackReader, TrimmedProof};
use crate::verify::verdict::Verified;

/// A run is cut into shares of about this many hints. Handing a share to another thread costs as much as some hundred
/// hints, and the threads end a run at most one share apart.
const HINTS_PER_SHARE: usize = 2048;
/// No thread is started for a core with fewer hints than this.
const HINTS_WORTH_THREADS: u64 = 32 * HINTS_PER_SHARE as u64;
/// How many clauses before its removal a clause is fetched into the cache.
const PREFETCH_DISTANCE: usize = 8;

/// Returns the proof, and whether a needless hint was the last use of a clause. Returns nothing if a lemma does not
/// hold by its hints. `counts` are those of the first pass, and this pass completes them.
pub(super) fn check(
    mut proof: TrimmedProof,
    settings: &Settings,
    monitor: &Monitor,
    counts: &mut Report,
) -> Result<Option<(Verified<TrimmedProof>, bool)>> {
    let has_threads = settings.resources.overlaps_io() && counts.core_hints >= HINTS_WORTH_THREADS;
    let most_threads = if has_threads { settings.resources.threads - 1 } else { 0 };
    let (mut checker, mut stack) = (Checker::new(&mut proof, settings, most_threads)?, proof.stack.reader());
    while !checker.has_conclusion && stack.next_block(&mut checker.clauses_mut().block)? {
        let (done, total) = stack.progress();
        monitor.tick("checking", done, total)?;
        if !checker.check_block(&mut stack)? {
            return Ok(None);
        }
    }
    if !checker.has_conclusion {
        return Ok(None);
    }
    let Checker { clauses, corrections, rules, hints, has_dropped_last_use, .. } = checker;
    proof.variables = Arc::into_inner(clauses).expect("all shares have come back").engine.into_variables();
    (proof.rules, proof.corrections) = (rules, corrections.finish()?);
    counts.core_hints = hints;
    (counts.hints_used, counts.rat_lemmas) = (counts.core_lemmas - counts.hints_missing, rules.rat);
    let axioms = proof.cnf.axioms().len();
    Ok(Some((Verified::vouch_for(proof, axioms), has_dropped_last_use)))
}

struct Checker {
    pool: Pool<ShareChecker>,
    clauses: Arc<Clauses>,
    policy: Policy,
    proof: Proof,
    /// Buffers for the hints of one lemma, and for the clauses that are to be removed.
    cited: Buf<ClauseRef>,
    leaving: Buf<Slot>,
    corrections: CorrectionWriter,
    /// How many lemmas the earlier blocks have.
    earlier_lemmas: u64,
    has_conclusion: bool,
    rules: RuleCounts,
    hints: u64,
    has_dropped_last_use: bool,
}

impl Checker {
    /// Takes the variables out of `trimmed`, and adds the variables of the used originals to them.
    fn new(trimmed: &mut TrimmedProof, settings: &Settings, most_threads: usize) -> Result<Self> {
        let (problem, variables) = (&trimmed.problem, std::mem::take(&mut trimmed.variables));
        let cnf_in_output = problem.cnf.clone().filter(|_| problem.keeps_originals());
        let mut engine = Engine::with_variables(variables, &problem.assumptions, cnf_in_output);
        engine.db_mut().expect_ids_up_to(trimmed.highest_slot.index());
        let mut occupants =
            Buf::filled(trimmed.highest_slot.index() + 1, Occupant { clause: ClauseRef::STALE, position: 0 });
        occupants[Slot::NONE.index()].clause = ClauseRef::GROUP;
        let (mut clauses, mut lits) = (Clauses { engine, occupants, block: StackBlock::default() }, LitSet::default());
        for used in trimmed.used_originals.iter() {
            clauses.engine.db_mut().load(trimmed.cnf.clause(used.cnf_index as usize), &mut lits);
            add(&mut clauses.engine, &mut clauses.occupants, (used.slot, 0), &lits);
        }
        let threads = most_threads.min(clauses.engine.affordable_followers());
        let worker = ShareChecker { follower: clauses.engine.follower(), hints: Buf::new() };
        Ok(Self {
            pool: Pool::new("frat-check", threads, worker),
            clauses: Arc::new(clauses),
            policy: Policy::new(settings.rules, Candidates::All, false),
            proof: Proof::default(),
            cited: Buf::new(),
            leaving: Buf::new(),
            corrections: CorrectionWriter::new(&settings.resources)?,
            earlier_lemmas: 0,
            has_conclusion: false,
            rules: RuleCounts::default(),
            hints: 0,
            has_dropped_last_use: false,
        })
    }

    fn clauses_mut(&mut self) -> &mut Clauses {
        Arc::get_mut(&mut self.clauses).expect("all shares have come back")
    }

    /// Checks the lemmas of the current block up to the conclusion, and returns whether they all hold.
    fn check_block(&mut self, stack: &mut StackReader) -> Result<bool> {
        self.clauses_mut().block.index_lemmas();
        let (mut start, len) = (0, self.clauses.block.lemmas());
        while start < len && !self.has_conclusion {
            let (end, all_hold) = if self.clauses.block.lemma(start).kind == LemmaKind::Rup {
                let end = self.begin_rup_run(start);
                // The other threads have work now, so this is the time to read.
                stack.read_ahead()?;
                (end, self.finish_rup_run()?)
            } else {
                (start + 1, self.check_alone(start)?)
            };
            if !all_hold {
                return Ok(false);
            }
            self.end_run(start..end);
            start = end;
        }
        self.earlier_lemmas += len as u64;
        Ok(true)
    }

    /// Checks the lemma at `index` as a run of its own, and adds it to the engine.
    fn check_alone(&mut self, index: usize) -> Result<bool> {
        self.hints += self.clauses.block.lemma(index).hints.len() as u64;
        let holds = self.check_on_this_thread(index, self.policy)?;
        let Clauses { engine, occupants, block } = Arc::get_mut(&mut self.clauses).expect("no run has begun");
        let lemma = block.lemma(index);
        self.has_conclusion = engine.is_conclusion(lemma.lits);
        add(engine, occupants, (lemma.slot, 0), lemma.lits);
        Ok(holds)
    }

    /// Adds the RUP lemmas from `start` on to the engine, and hands them to the threads. Returns where the run ends.
    fn begin_rup_run(&mut self, start: usize) -> usize {
        let Clauses { engine, occupants, block } = Arc::get_mut(&mut self.clauses).expect("no run has begun");
        let (mut ends_of_shares, mut end, mut hints_in_share) = (Vec::new(), start, 0);
        for lemma in (start..block.lemmas()).map(|index| block.lemma(index)).take_while(|it| it.kind == LemmaKind::Rup)
        {
            end += 1;
            add(engine, occupants, (lemma.slot, end as u32), lemma.lits);
            self.hints += lemma.hints.len() as u64;
            hints_in_share += lemma.hints.len();
            if hints_in_share >= HINTS_PER_SHARE {
                ends_of_shares.push(end);
                hints_in_share = 0;
            }
        }
        ends_of_shares.push(end);
        let mut first = start;
        for end in ends_of_shares {
            let lemmas = std::mem::replace(&mut first, end)..end;
            self.pool.submit(Share { clauses: Arc::clone(&self.clauses), lemmas, doubtful: Vec::new() });
        }
        end
    }

    /// Returns whether all lemmas of the run hold.
    fn finish_rup_run(&mut self) -> Result<bool> {
        let mut doubtful = Vec::new();
        while let Some(share) = self.pool.collect()? {
            doubtful.extend(share.doubtful);
        }
        doubtful.sort_unstable();
        // The engine has the later lemmas of the run too, so no lemma of the run may be taken for a RAT step.
        for index in doubtful {
            if !self.check_on_this_thread(index, Policy { rup_only: true, ..self.policy })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Removes the clauses whose last use is in the run.
    fn end_run(&mut self, run: Range<usize>) {
        let Clauses { engine, occupants, block } = Arc::get_mut(&mut self.clauses).expect("the run has ended");
        // The slots are gathered first, so that each clause can be fetched while earlier clauses are being removed.
        self.leaving.clear();
        for lemma in run.map(|index| block.lemma(index)) {
            occupants[lemma.slot.index()].position = 0;
            self.leaving.extend_from_slice(lemma.last_uses);
        }
        for (index, slot) in self.leaving.iter().enumerate() {
            let [soon, later] = [1, 2].map(|stage| self.leaving.get(index + stage * PREFETCH_DISTANCE).unwrap_or(slot));
            engine.db().prefetch(id_of(*soon), id_of(*later));
            prefetch_item(occupants, later.index());
            engine.remove(std::mem::replace(&mut occupants[slot.index()].clause, ClauseRef::STALE));
        }
    }

    /// Checks the lemma at `index`, and stores a correction if its hints are not just what the output needs. Returns
    /// whether the lemma holds by hints that the stack can name.
    fn check_on_this_thread(&mut self, index: usize, policy: Policy) -> Result<bool> {
        let clauses = Arc::get_mut(&mut self.clauses).expect("all shares have come back");
        let (lemma, number) = (clauses.block.lemma(index), self.earlier_lemmas + index as u64 + 1);
        let (is_in_order, may_be_rat) =
            (clauses.look_up_hints(index, &lemma, &mut self.cited), lemma.kind == LemmaKind::Redundant);
        if !(is_in_order && clauses.engine.follow_hints(lemma.lits, &self.cited, may_be_rat, policy, &mut self.proof)) {
            trace!("lemma {number} of the core does not hold by its hints");
            return Ok(false);
        }
        let (chain, db) = (self.proof.chain(), clauses.engine.db());
        if self.proof.rule() == Rule::Rup && chain.len() == lemma.hints.len() && !chain.is_empty() {
            return Ok(true);
        }
        // A clause of the CNF that stays in the output only because of the assumptions has no slot to be named by.
        if chain.iter().any(|&clause| clause != ClauseRef::GROUP && db.index_in_cnf(clause).is_some()) {
            return Ok(false);
        }
        let mut slots: Buf<Slot> = chain.iter().map(|&clause| db.data(clause)).collect();
        self.corrections.push(number, &slots)?;
        self.rules.count(&self.proof, db.variables());
        // The caller has counted the hints that the lemma has on the stack, and these hints take their place.
        let corrected = slots.iter().filter(|&&slot| slot != Slot::NONE).count();
        self.hints = self.hints + corrected as u64 - lemma.hints.len() as u64;
        slots.sort_unstable();
        self.has_dropped_last_use |= lemma.last_uses.iter().any(|slot| slots.binary_search(slot).is_err());
        trace!("lemma {number} of the core is corrected");
        Ok(true)
    }
}

#[inline]
fn id_of(slot: Slot) -> ClauseId {
    ClauseId(slot.0.into())
}

/// Makes a clause live in this slot and at this position. The conclusion has no slot, and need not be added.
#[inline]
fn add(engine: &mut Engine<Slot>, occupants: &mut [Occupant], (slot, position): (Slot, u32), lits: &[Lit]) {
    if slot != Slot::NONE {
        let clause = engine.add(id_of(slot), lits).ok().expect("no two clauses share a slot");
        engine.db_mut().set_data(clause, slot);
        occupants[slot.index()] = Occupant { clause, position };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Cancel, IdMap};
    use crate::engine::Variables;
    use crate::proof::{Cnf, Problem};
    use crate::verify::trimmed::{LemmaStack, StackedLemma, UsedOriginal};

    /// Whether the originals (1) and (-1), in the slots 1 and 2, are refuted by two copies of (1) in the slots 3 and 4,
    /// each of which has the given slot as its only hint.
    fn accepts(cited: [u32; 2]) -> bool {
        let (settings, mut cnf, mut variables) = (Settings::default(), Cnf::default(), Variables::default());
        [1, -1].into_iter().for_each(|lit| cnf.push(&[lit]));
        let (mut stack, unit) = (LemmaStack::new(&settings.resources.temporary, false).unwrap(), [variables.lit(1)]);
        for (kind, slot, lits, hints) in [
            (LemmaKind::Conclusion, 0, &[][..], &[Slot(3), Slot(2)][..]),
            (LemmaKind::Rup, 4, &unit, &[Slot(cited[1])]),
            (LemmaKind::Rup, 3, &unit, &[Slot(cited[0])]),
        ] {
            stack
                .push_lemma(StackedLemma { kind, slot: Slot(slot), lits, witness: &[], hints, last_uses: &[] })
                .unwrap();
        }
        let trimmed = TrimmedProof {
            problem: Problem::default(),
            cnf: Arc::new(cnf),
            variables,
            stack: stack.finish().unwrap(),
            highest_slot: Slot(4),
            used_originals: (0..2).map(|cnf_index| UsedOriginal { cnf_index, slot: Slot(cnf_index + 1) }).collect(),
            used_xors: Buf::new(),
            used_assumptions: IdMap::default(),
            rules: RuleCounts::default(),
            corrections: None,
            core_lemmas: None,
        };
        let mut counts = Report { core_lemmas: 3, ..Report::default() };
        check(trimmed, &settings, &Monitor::new(Cancel::new(), None), &mut counts).unwrap().is_some()
    }

    #[test]
    fn a_lemma_cannot_cite_itself_or_a_later_lemma_whatever_the_first_pass_has_pushed() {
        assert_eq!([[1, 3], [3, 1], [4, 1], [4, 3]].map(accepts), [true, false, false, false]);
    }
}
