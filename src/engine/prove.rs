//! Proving one lemma: which ways are tried, and in which order.
//!
//! From the cheapest to the dearest, they are:
//! 1. the solver's hints as they are, or for a lemma without hints the test for a blocked clause;
//! 2. the chain that another thread has found, or else the solver's hints in another order;
//! 3. two recent clauses whose resolvent the lemma is;
//! 4. the search, for RUP and then for RAT or PR.
//!
//! Each way ends in a chain that either the hint checker has followed or the search has propagated.

use super::Engine;
use super::db::{Arena, ClauseRef, Flag};
use super::hints::{Followed, HintChecker};
use super::lit::Lit;
use super::proof::{Hints, Policy, Proof, Rule};
use super::redundancy::{Group, Witness};
use super::refusal::{HintFault, Obstacle, Refusal};
use super::search::Search;
use crate::base::{Buf, IdMap, trace};
use crate::options::Strictness;
use crate::proof::{ClauseId, Justification, Lemma};

/// After a RAT or PR step, this many lemmas are first tested for being blocked clauses.
const RAT_RUN: u32 = 16;

/// The witness that the proof gives, if any. A new kind of justification gets its rule from here.
fn given_witness<'a>(justification: Justification<'a>) -> Option<Witness<'a>> {
    match justification {
        Justification::None | Justification::OnlyRup | Justification::Xors => None,
        Justification::Witness(numbers) => Some(Witness::Given(numbers)),
        Justification::Substitution(substitution) => Some(Witness::Substitution(substitution)),
    }
}

impl<Data> Engine<Data> {
    /// Proves `lemma`, whose literals are `lits`, from the live clauses. `advice` is a RUP or RAT chain that
    /// may be wrong, which costs only time.
    #[inline]
    pub fn prove(
        &mut self,
        lemma: &Lemma,
        lits: &[Lit],
        advice: &[i64],
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), Refusal> {
        let (has_hints, witness) = (!lemma.hints.is_empty(), given_witness(lemma.justification));
        let policy = Policy { rup_only: policy.rup_only || lemma.justification == Justification::OnlyRup, ..policy };
        proof.lits.assign(lits);
        proof.hints = if has_hints { Hints::Used } else { Hints::Missing };
        proof.has_repaired_witness = false;

        let may_search = match policy.strictness {
            Strictness::Lenient => true,
            Strictness::RightHints => !has_hints,
            Strictness::NoSearch => false,
        };
        // A blocked clause needs no hints, and is far cheaper to recognise than to search for. The test is made
        // if the search is forbidden, or if a RAT step is likely because they come in runs.
        let tries_rat = !may_search || (policy.may_try_rat_first && self.rat_run > 0);
        self.rat_run = self.rat_run.saturating_sub(1);

        let mut hint_fault = None;
        if has_hints || tries_rat {
            self.look_up_hints(lemma.hints, lemma.id);
            match self.prove_by_hints(witness, tries_rat, policy, proof) {
                Ok(()) => {
                    trace!("lemma {} is {:?} by its {} hints", lemma.id, proof.rule(), lemma.hints.len());
                    return Ok(());
                }
                // The solver could not have given the group that is missing, so even strict mode searches for it.
                Err(HintFault::CandidateUnknownToSolver) => {}
                Err(fault) if may_search => hint_fault = has_hints.then_some(fault),
                Err(fault) => {
                    let obstacle = if has_hints { Obstacle::RepairForbidden } else { Obstacle::SearchForbidden };
                    return Err(Refusal { hint_fault: has_hints.then_some(fault), obstacle });
                }
            }
        }
        if hint_fault.is_some() {
            proof.hints = Hints::Repaired;
        }
        self.find_hints(lemma, advice, policy, proof).map_err(|obstacle| Refusal { hint_fault, obstacle })
    }

    /// Whether a lemma holds by these hints as they are, which name live clauses directly. Nothing is repaired or
    /// searched for. A lemma without groups is tried as a RAT step on its first literal only if it `may_be_rat`.
    #[inline]
    pub fn follow_hints(
        &mut self,
        lits: &[Lit],
        hints: &[ClauseRef],
        may_be_rat: bool,
        policy: Policy,
        proof: &mut Proof,
    ) -> bool {
        proof.lits.assign(lits);
        self.hints.assign(hints);
        self.prove_by_hints(None, may_be_rat, policy, proof).is_ok()
    }

    /// The ways for a lemma whose own hints are missing or wrong. Those are still in `self.hints`.
    #[inline]
    fn find_hints(&mut self, lemma: &Lemma, advice: &[i64], policy: Policy, proof: &mut Proof) -> Result<(), Obstacle> {
        if !advice.is_empty() {
            self.look_up_hints(advice, lemma.id);
            let policy = Policy { rup_only: policy.rup_only || !policy.may_try_rat_first, ..policy };
            if self.prove_by_hints(None, false, policy, proof).is_ok() {
                trace!("lemma {} is {:?} by a worker's chain", lemma.id, proof.rule());
                return Ok(());
            }
        } else if lemma.hints.is_empty() {
            self.hints.clear();
        } else if self.prove_by_reordering(proof) {
            trace!("lemma {} is Rup by its hints in another order", lemma.id);
            return Ok(());
        }
        if self.parent_finder.is_worth_trying() && self.prove_as_resolvent(proof) {
            trace!("lemma {} is a resolvent of two recent clauses", lemma.id);
        } else {
            let searched = self.prove_by_search(given_witness(lemma.justification), policy, proof);
            searched.inspect_err(|_| trace!("lemma {} is refused after a search", lemma.id))?;
            trace!("lemma {} is {:?} by a search, with {} hints", lemma.id, proof.rule(), proof.chain.len());
        }
        self.parent_finder.observe(&proof.chain);
        Ok(())
    }

    /// Fills `self.hints` with the clauses that these ids name. A negative id opens a group.
    #[inline]
    fn look_up_hints(&mut self, ids: &[i64], own: ClauseId) {
        let look_up = |id| self.db.get(id).unwrap_or(ClauseRef::STALE);
        self.hints.clear();
        let has_groups = ids.iter().fold(0, |signs, id| signs | id) < 0;
        if !has_groups {
            return self.db.get_all(ids, &mut self.hints);
        }
        for &id in ids {
            if id < 0 {
                self.hints.push(ClauseRef::GROUP);
            }
            let clause = look_up(ClauseId::of_hint(id));
            self.hints.push(if id == -own.hint() && clause == ClauseRef::STALE { ClauseRef::OWN } else { clause });
        }
    }

    /// Checks `self.hints`. If they have no conflict and no groups, the lemma may still be a blocked
    /// clause. That is tested only if it has a `witness`, or with `tries_rat`.
    #[inline]
    fn prove_by_hints(
        &mut self,
        witness: Option<Witness>,
        tries_rat: bool,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), HintFault> {
        proof.restart();
        let mut outcome = Ok(());
        if self.hint_checker.begin(&self.db.variables, &proof.lits) {
            outcome = match self.hint_checker.follow(&self.db.arena, &self.hints, &mut proof.chain) {
                Followed::Conflict(_) => Ok(()),
                Followed::Stuck(index) => Err(fault_of(&self.hint_checker, &self.db.arena, self.hints[index])),
                Followed::NoConflict(groups_start) => {
                    let looks_redundant = tries_rat || witness.is_some() || groups_start < self.hints.len();
                    match proof.lits.first().filter(|_| looks_redundant && !policy.rup_only) {
                        Some(&pivot) => {
                            self.check_groups(witness.unwrap_or(Witness::Pivot(pivot)), groups_start, policy, proof)
                        }
                        None => Err(HintFault::NoConflict),
                    }
                }
            };
        }
        self.hint_checker.end();
        outcome
    }

    /// Checks a RAT or PR step by the groups in `self.hints[start..]`. The shared hints have been followed.
    #[inline(never)]
    fn check_groups(
        &mut self,
        witness: Witness,
        start: usize,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), HintFault> {
        let Self { db, assumptions, hint_checker: checker, search, occurrences, redundancy, hints, xors, .. } = self;
        occurrences.start(db);
        redundancy
            .choose_witness(db, (assumptions, |lit| xors.have_variable(lit, policy.candidates)), (&proof.lits, witness))
            .map_err(|obstacle| {
                let is_contradictory = matches!(obstacle, Obstacle::ContradictoryWitness(_) | Obstacle::MappedTwice(_));
                if is_contradictory { HintFault::ContradictoryWitness } else { HintFault::NoConflict }
            })?;
        checker.fit(&db.variables);
        // Derived units are in no occurrence list, so they are not found among the candidates below.
        if let Some(search) = search
            && redundancy.witness().iter().any(|&lit| search.has_marked_unit_against(&db.arena, lit))
        {
            return Err(HintFault::CandidateUnknownToSolver);
        }

        // Each candidate that the solver names, with the index at which its hints begin.
        let group_markers = (start..hints.len()).filter(|&index| hints[index] == ClauseRef::GROUP);
        let mut given_groups: Buf<_> = group_markers.map(|index| (hints[index + 1], index + 2)).collect();
        given_groups.sort_unstable();
        let hints_for = |candidate| {
            let &(named, begin) = given_groups.get(given_groups.partition_point(|&(named, _)| named < candidate))?;
            (named == candidate).then(|| &hints[begin..])
        };

        let (shared_depth, mut lacks_late_original) = (checker.depth(), false);
        redundancy.cover_candidates(
            db,
            occurrences,
            policy.candidates,
            (&proof.lits, &mut proof.chain),
            |arena, group| {
                checker.backtrack(shared_depth);
                if !checker.falsify(group.rest) {
                    return Ok(());
                }
                match hints_for(group.candidate) {
                    Some(given) => check_group(checker, arena, given, group),
                    None if group.candidate.is_clause() && !arena.is_live(group.candidate) => {
                        lacks_late_original = true;
                        Ok(())
                    }
                    None if given_groups.is_empty() => Err(HintFault::NoConflict),
                    None => Err(HintFault::MissingGroup(group.candidate)),
                }
            },
        )?;
        proof.witness.assign(redundancy.witness());
        proof.substitution.assign(redundancy.substitution());
        self.rat_run = RAT_RUN;
        if lacks_late_original { Err(HintFault::CandidateUnknownToSolver) } else { Ok(()) }
    }

    /// While a solver's hints keep being incomplete, this is tried only now and then.
    fn prove_by_reordering(&mut self, proof: &mut Proof) -> bool {
        if !self.reordering_backoff.allows_try() {
            return false;
        }
        proof.restart();
        let before_groups = self.hints.split(|&hint| hint == ClauseRef::GROUP).next().unwrap_or_default();
        let (checker, clauses) = (&mut self.hint_checker, (&self.db.arena, &self.db.variables));
        let is_proved = checker.begin(&self.db.variables, &proof.lits)
            && self.reordering.find_conflict(checker, clauses, before_groups, &mut proof.chain);
        checker.end();
        if is_proved {
            self.reordering_backoff.succeed();
        }
        is_proved
    }

    #[inline(never)]
    fn prove_as_resolvent(&mut self, proof: &mut Proof) -> bool {
        proof.restart();
        let (checker, arena) = (&mut self.hint_checker, &self.db.arena);
        let mut is_proved = false;
        if checker.begin(&self.db.variables, &proof.lits)
            && let Some(parents) = self.parent_finder.guess(arena, checker, &proof.lits)
        {
            is_proved = matches!(checker.follow(arena, &parents, &mut proof.chain), Followed::Conflict(_));
        }
        checker.end();
        is_proved
    }

    /// Searches, and tries the clauses in `self.hints` before the watches.
    #[inline(never)]
    fn prove_by_search(&mut self, witness: Option<Witness>, policy: Policy, proof: &mut Proof) -> Result<(), Obstacle> {
        let mut search = self.take_search();
        proof.restart();
        let outcome = if search.refute(&mut self.db.arena, &proof.lits, &self.hints, &mut proof.chain) {
            Ok(())
        } else if policy.rup_only {
            Err(Obstacle::NotRup)
        } else {
            self.try_witnesses(&mut search, witness, policy, proof)
        };
        search.reset();
        search.check_invariants(&self.db);
        self.search = Some(search);
        outcome
    }

    /// For a lemma that is not RUP: tries its `given` witness, and then each literal as the pivot.
    ///
    /// If all fail, the obstacle is that of the first attempt, which is what the solver meant. But one that
    /// consists only of clauses of the CNF takes precedence, since the caller may be able to do without those.
    fn try_witnesses(
        &mut self,
        search: &mut Search,
        given: Option<Witness>,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), Obstacle> {
        // A witness that fails is like a wrong hint. The lemma may still be RAT, but strict mode does not look.
        let may_try_pivots = given.is_none() || policy.strictness == Strictness::Lenient;
        let pivots: Buf<Lit> = proof.lits.iter().copied().filter(|_| may_try_pivots).collect();
        let mut obstacle = Obstacle::NotRup;
        for witness in given.into_iter().chain(pivots.iter().copied().map(Witness::Pivot)) {
            match (self.search_groups(search, witness, policy, proof), witness) {
                (Ok(()), Witness::Given(_) | Witness::Substitution(_)) => return Ok(()),
                (Ok(()), Witness::Pivot(pivot)) => {
                    proof.has_repaired_witness = given.is_some();
                    let index = proof.lits.iter().position(|&lit| lit == pivot);
                    proof.lits.swap(0, index.expect("a pivot is a literal of the lemma"));
                    return Ok(());
                }
                (Err(found), _) => obstacle = obstacle.or_later(found),
            }
            // The failed attempt has left shared hints, which the next one must not inherit. So the lemma's
            // negation is propagated again, which as before finds no conflict.
            if !proof.chain.is_empty() || matches!(witness, Witness::Substitution(_)) {
                search.reset();
                proof.restart();
                search.refute(&mut self.db.arena, &proof.lits, &self.hints, &mut proof.chain);
            }
        }
        Err(obstacle)
    }

    /// Searches for the groups of one witness. The negated lemma has been propagated without a conflict.
    fn search_groups(
        &mut self,
        search: &mut Search,
        witness: Witness,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), Obstacle> {
        let Self { db, assumptions, occurrences, redundancy, xors, .. } = self;
        occurrences.start(db);
        redundancy.choose_witness(
            db,
            (assumptions, |lit| xors.have_variable(lit, policy.candidates)),
            (&proof.lits, witness),
        )?;
        search.fit(&db.variables);
        // A witness that falsifies any root literal fails: the other literals in the reason of the earliest such
        // literal stay false, so that reason is a candidate which cannot be refuted. The loop below could miss it,
        // since it passes over unmarked candidates, and over derived units, which are in no occurrence list.
        // A substitution may map one root literal to another, and instead does without the derived units that it
        // changes.
        if redundancy.is_substitution() {
            search.avoid_derived_units(&db.arena, redundancy.witness());
        } else if let Some(&lit) = redundancy.witness().iter().find(|&&lit| search.is_false_at_root(lit)) {
            return Err(Obstacle::AgainstRoot(lit));
        }
        let pivot = if let (&[pivot], false) = (redundancy.witness(), redundancy.is_substitution()) {
            Some(pivot)
        } else {
            None
        };
        let mut failed_cnf_clauses = Buf::new();
        redundancy.cover_candidates(
            db,
            occurrences,
            policy.candidates,
            (&proof.lits, &mut proof.chain),
            |arena, group| {
                if let Some(conflict) = group.conflict.filter(|_| !group.rest.iter().any(|&lit| search.is_true(lit))) {
                    group.hints.push(conflict);
                } else if !search.refute_candidate(arena, group.rest, group.shared_hints, group.hints) {
                    if !arena.has(group.candidate, Flag::FromCnf) {
                        return Err(Obstacle::Candidate { clause: group.candidate, pivot });
                    }
                    failed_cnf_clauses.push(group.candidate);
                }
                Ok(())
            },
        )?;
        if !failed_cnf_clauses.is_empty() {
            return Err(Obstacle::CnfCandidates { clauses: failed_cnf_clauses, pivot });
        }
        proof.witness.assign(redundancy.witness());
        proof.substitution.assign(redundancy.substitution());
        self.rat_run = RAT_RUN;
        Ok(())
    }

    /// Rewrites the `proof` of `lemma` so that it cites no derived unit, but the clauses that imply it.
    /// That is for an output which cannot add lemmas of its own.
    pub fn expand_derived_units(&mut self, lemma: &Lemma, policy: Policy, proof: &mut Proof) {
        let is_derived = |arena: &Arena, hint: ClauseRef| hint.is_clause() && arena.id(hint) == ClauseId::NONE;
        let arena = &mut self.db.arena;
        let Some(search) = &mut self.search else { return };
        if !proof.chain.iter().any(|&hint| is_derived(arena, hint)) {
            return;
        }
        let mut stack: Buf<ClauseRef> = proof.chain.iter().rev().copied().collect();
        let mut expanded = IdMap::default();
        self.hints.clear();
        while let Some(hint) = stack.pop() {
            if !is_derived(arena, hint) {
                self.hints.push(hint);
            } else if expanded.insert(hint.index() as u64, ()) {
                let start = stack.len();
                search.append_derivation(arena, arena.lits(hint)[0], &mut stack);
                stack[start..].reverse();
            }
        }
        // The longer chain holds, since each derived unit has given way to the clauses that imply its literal.
        // Following it drops the hints that the lemma's own literals make needless.
        let witness = given_witness(lemma.justification).filter(|_| matches!(proof.rule(), Rule::Pr | Rule::Sr));
        let outcome = self.prove_by_hints(witness, true, policy, proof);
        assert!(outcome.is_ok(), "an expanded chain must hold");
    }
}

/// Follows the `given` hints of a group, whose candidate's rest is false in `checker`.
fn check_group(checker: &mut HintChecker, arena: &Arena, given: &[ClauseRef], group: Group) -> Result<(), HintFault> {
    match checker.follow(arena, given, group.hints) {
        Followed::Conflict(_) => Ok(()),
        Followed::NoConflict(_) => Err(HintFault::WeakGroup(group.candidate)),
        Followed::Stuck(index) => Err(fault_of(checker, arena, given[index])),
    }
}

/// What is wrong with the hint at which `checker` is stuck.
#[cold]
fn fault_of(checker: &HintChecker, arena: &Arena, hint: ClauseRef) -> HintFault {
    if hint == ClauseRef::STALE {
        return HintFault::Stale;
    }
    let open_lits = arena.lits(hint).iter().copied().filter(|&lit| !checker.is_false(lit)).collect();
    HintFault::NotUnit { hint, open_lits }
}
