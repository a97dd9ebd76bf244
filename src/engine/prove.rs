//! Proving one lemma: by its hints if they are right, else by reordering them, else by search.

use super::Engine;
use super::arena::{Arena, ClauseRef, LIVE};
use super::chain::Followed;
use super::lit::Lit;
use super::refusal::{Gap, HintFault, Refusal};
use super::twins::Twins;
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::options::{Options, Strictness};
use crate::report::Report;
use crate::step::{ClauseId, Lemma};

#[derive(Clone, Copy, Default)]
pub(crate) struct Policy {
    pub strict: Strictness,
    pub rup_only: bool,
    /// Whether unmarked candidates need a group too.
    pub every_candidate: bool,
    /// Whether a lemma may be taken for RAT before RUP has been ruled out.
    pub eager_rat: bool,
}

impl Policy {
    pub fn new(options: &Options, every_candidate: bool) -> Self {
        Self {
            strict: options.strict,
            rup_only: options.rup_only,
            every_candidate,
            eager_rat: options.assumptions.is_empty(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    Rup,
    Rat,
    Pr,
}

#[derive(Clone, Default)]
pub(crate) struct Proof {
    /// The lemma, which the caller loads. A RAT step's pivot is moved to the front.
    pub lits: Buf<Lit>,
    /// Empty for a RUP step; the pivot alone for a RAT step.
    pub witness: Buf<Lit>,
    /// The hints, with [`ClauseRef::GROUP`] before each candidate. Empty for a tautology.
    pub chain: Buf<ClauseRef>,
    repaired: bool,
    groups: Buf<ClauseRef>,
    rest: Buf<Lit>,
}

impl Proof {
    pub fn rule(&self) -> Rule {
        match self.witness.len() {
            0 => Rule::Rup,
            1 => Rule::Rat,
            _ => Rule::Pr,
        }
    }

    #[inline]
    pub fn tally(&self, lemma: &Lemma, report: &mut Report) {
        report.hints_missing += u64::from(lemma.hints.is_empty());
        report.hints_repaired += u64::from(self.repaired);
        report.hints_used += u64::from(!lemma.hints.is_empty() && !self.repaired);
        report.rat_lemmas += u64::from(self.rule() == Rule::Rat);
        report.pr_lemmas += u64::from(self.rule() == Rule::Pr);
    }

    fn restart(&mut self) {
        self.witness.clear();
        self.chain.clear();
    }
}

impl Engine {
    /// Proves `lemma`, whose literals are in `proof.lits`. A search tries the clauses of `advice`
    /// first; wrong advice costs only time.
    #[inline]
    pub fn prove(&mut self, lemma: &Lemma, advice: &[i64], policy: Policy, proof: &mut Proof) -> Result<(), Refusal> {
        let hinted = !lemma.hints.is_empty();
        // RAT steps come in runs, and a blocked clause is far cheaper to see than to search for.
        let rat_is_likely = policy.eager_rat && self.rat_run > 0;
        self.rat_run = self.rat_run.saturating_sub(1);
        let try_rat =
            policy.strict > if hinted { Strictness::Lenient } else { Strictness::RightHints } || rat_is_likely;
        proof.repaired = false;
        let mut hints = None;
        if hinted || try_rat {
            self.resolve(lemma.hints);
            match self.by_hints(lemma.witness, try_rat, policy, proof) {
                Ok(()) => return Ok(()),
                Err(HintFault::Unnameable) => {}
                Err(fault) if !hinted && policy.strict == Strictness::NoSearch => {
                    return Err(Refusal::new(fault, Gap::NeedsSearch));
                }
                Err(fault) if hinted && policy.strict > Strictness::Lenient => {
                    return Err(Refusal::new(fault.naming(lemma, &self.formula), Gap::BadHints));
                }
                Err(fault) => hints = hinted.then(|| fault.naming(lemma, &self.formula)),
            }
        }
        proof.repaired = hints.is_some();
        if !hinted || !advice.is_empty() {
            self.resolve(advice);
            if !advice.is_empty() && self.by_hints(&[], false, Policy { rup_only: true, ..policy }, proof).is_ok() {
                return Ok(());
            }
        } else if self.by_reordering(proof) {
            return Ok(());
        }
        if !(self.parents.are_likely() && self.by_parents(proof)) {
            self.by_search(lemma.witness, policy, proof).map_err(|gap| Refusal { hints, gap })?;
        }
        self.parents.learn(&proof.chain);
        Ok(())
    }

    /// Takes the lemma for a resolvent of two recent clauses.
    #[inline(never)]
    fn by_parents(&mut self, proof: &mut Proof) -> bool {
        proof.restart();
        self.chain.fit(&self.formula.variables);
        let arena = &self.formula.arena;
        let found = self.chain.falsify(proof.lits.iter().copied())
            && self.parents.find(arena, &self.chain, &proof.lits).is_some_and(|parents| {
                matches!(self.chain.follow(arena, &parents, &mut proof.chain), Followed::Conflict)
            });
        self.chain.backtrack(0);
        found
    }

    /// Checks the hints in `self.given`.
    #[inline]
    fn by_hints(&mut self, witness: &[i32], try_rat: bool, policy: Policy, proof: &mut Proof) -> Result<(), HintFault> {
        proof.restart();
        self.chain.fit(&self.formula.variables);
        let outcome = if self.chain.falsify(proof.lits.iter().copied()) {
            match self.chain.follow(&self.formula.arena, &self.given, &mut proof.chain) {
                Followed::Conflict => Ok(()),
                Followed::Stuck(hint) => Err(self.stuck(hint)),
                Followed::Until(end)
                    if policy.rup_only || !(try_rat || end < self.given.len() || !witness.is_empty()) =>
                {
                    Err(HintFault::NoConflict)
                }
                Followed::Until(end) => self.groups_by_hints(witness, end, policy, proof),
            }
        } else {
            Ok(())
        };
        self.chain.backtrack(0);
        outcome
    }

    #[cold]
    fn stuck(&self, hint: ClauseRef) -> HintFault {
        if hint == ClauseRef::STALE {
            return HintFault::Stale(ClauseId::NONE);
        }
        let open = self.formula.arena.lits(hint).iter().copied().filter(|&lit| !self.chain.is_false(lit));
        HintFault::NotUnit(hint, open.collect())
    }

    /// While a solver's hints keep being incomplete, it tries only now and then.
    fn by_reordering(&mut self, proof: &mut Proof) -> bool {
        if !self.reordering.allows_try() {
            return false;
        }
        proof.restart();
        let units = self.given.split(|&hint| hint == ClauseRef::GROUP).next().unwrap_or_default();
        let found = self.chain.falsify(proof.lits.iter().copied())
            && self.chain.reorder(&self.formula.arena, units, &mut proof.chain);
        self.chain.backtrack(0);
        if found {
            self.reordering.succeed();
        }
        found
    }

    /// Makes `numbers`, or else the pivot, the witness and the loaded set.
    fn choose_witness(&mut self, numbers: &[i32], pivot: usize, proof: &mut Proof) -> Result<(), Gap> {
        self.start_candidates();
        if numbers.is_empty() {
            proof.witness.assign(&proof.lits[pivot..=pivot]);
            self.formula.select(&proof.witness);
        } else {
            self.formula.load(numbers, &mut proof.witness);
        }
        self.chain.fit(&self.formula.variables);
        for &lit in proof.witness.iter() {
            if self.formula.is_loaded(!lit) {
                return Err(Gap::ContradictoryWitness(lit));
            } else if self.is_assumed(lit) {
                return Err(Gap::TouchesAssumption(lit));
            }
        }
        Ok(())
    }

    /// Has `prove_group` refute the rest of each candidate, and appends the groups to the chain.
    fn cover_candidates<E>(
        &mut self,
        policy: Policy,
        proof: &mut Proof,
        mut prove_group: impl FnMut(&mut Self, ClauseRef, &mut Proof) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut candidates = self.candidates.take().unwrap_or_default();
        candidates.begin(&mut self.formula, &proof.witness, policy.every_candidate);
        proof.groups.clear();
        let (mut outcome, mut noted, mut twins) = (Ok(()), (0, 0), Twins::default());
        while outcome.is_ok() {
            let fresh = [&proof.chain[noted.0..], &proof.groups[noted.1..]];
            let Some(candidate) = candidates.next(&mut self.formula.arena, fresh) else { break };
            noted = (proof.chain.len(), proof.groups.len());
            proof.rest.assign(self.formula.arena.lits(candidate));
            proof.rest.retain(|&lit| !self.formula.is_loaded(!lit));
            proof.groups.extend_from_slice(&[ClauseRef::GROUP, candidate]);
            outcome = prove_group(self, candidate, proof);
            twins.share(&self.formula.arena, &mut proof.groups, noted.1 + 1);
        }
        candidates.end(&mut self.formula.arena);
        self.candidates = Some(candidates);
        outcome?;
        proof.chain.extend_from_slice(&proof.groups);
        self.rat_run = 16;
        Ok(())
    }

    /// Checks the groups in `self.given[start..]`.
    #[inline(never)]
    fn groups_by_hints(
        &mut self,
        witness: &[i32],
        start: usize,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), HintFault> {
        if proof.lits.is_empty() {
            return Err(HintFault::NoConflict);
        }
        self.choose_witness(witness, 0, proof).map_err(|gap| HintFault::Witness(Box::new(gap)))?;
        if let Some(search) = &self.search
            && proof.witness.iter().any(|&lit| search.has_marked_unit_against(&self.formula.arena, lit))
        {
            return Err(HintFault::Unnameable);
        }
        let heads = (start..self.given.len()).filter(|&index| self.given[index] == ClauseRef::GROUP);
        let mut starts: Buf<_> = heads.map(|index| (self.given[index + 1], index + 2)).collect();
        starts.sort_unstable();
        let (depth, mut complete) = (self.chain.depth(), true);
        self.cover_candidates(policy, proof, |engine, candidate, proof| {
            let outcome = if engine.chain.falsify(proof.rest.iter().copied()) {
                match starts
                    .get(starts.partition_point(|start| start.0 < candidate))
                    .filter(|start| start.0 == candidate)
                {
                    None if !engine.formula.arena.is(candidate, LIVE) => {
                        complete = false;
                        Ok(())
                    }
                    None => Err(HintFault::MissingGroup(candidate, starts.is_empty())),
                    Some(start) => {
                        match engine.chain.follow(&engine.formula.arena, &engine.given[start.1..], &mut proof.groups) {
                            Followed::Conflict => Ok(()),
                            Followed::Until(_) => Err(HintFault::WeakGroup(candidate)),
                            Followed::Stuck(hint) => Err(engine.stuck(hint)),
                        }
                    }
                }
            } else {
                Ok(())
            };
            engine.chain.backtrack(depth);
            outcome
        })?;
        if complete { Ok(()) } else { Err(HintFault::Unnameable) }
    }

    /// Searches, guided by the clauses in `self.given`.
    #[inline(never)]
    fn by_search(&mut self, witness: &[i32], policy: Policy, proof: &mut Proof) -> Result<(), Gap> {
        self.start_search();
        proof.restart();
        let mut outcome = Ok(());
        if !self.refute(proof) {
            outcome = Err(Gap::NotRup);
            // A witness that fails is like a wrong hint: the lemma may still be RAT.
            let given = (!witness.is_empty()).then_some((witness, 0));
            let pivots = if given.is_none() || policy.strict == Strictness::Lenient { proof.lits.len() } else { 0 };
            let attempts = given.into_iter().chain((0..pivots).map(|pivot| (&[][..], pivot)));
            for (attempt, (witness, pivot)) in attempts.filter(|_| !policy.rup_only).enumerate() {
                match self.groups_by_search(witness, pivot, policy, proof) {
                    Ok(()) => {
                        proof.repaired |= given.is_some() && attempt > 0;
                        proof.lits.swap(0, pivot);
                        outcome = Ok(());
                        break;
                    }
                    Err(gap) if attempt == 0 => outcome = Err(gap),
                    Err(_) => {}
                }
                // The failed attempt left hints that the next one must not inherit.
                if !proof.chain.is_empty() {
                    self.search.iter_mut().for_each(|search| search.reset());
                    proof.restart();
                    self.refute(proof);
                }
            }
        }
        self.search.iter_mut().for_each(|search| search.reset());
        outcome
    }

    fn refute(&mut self, proof: &mut Proof) -> bool {
        self.search
            .as_mut()
            .is_some_and(|search| search.refute(&mut self.formula, &proof.lits, &self.given, &mut proof.chain))
    }

    fn groups_by_search(
        &mut self,
        witness: &[i32],
        pivot: usize,
        policy: Policy,
        proof: &mut Proof,
    ) -> Result<(), Gap> {
        self.choose_witness(witness, pivot, proof)?;
        let Some(mut search) = self.search.take() else { return Err(Gap::NotRup) };
        search.fit(&self.formula);
        // The first reason that such a witness reduces has only false literals left, so the step fails.
        let outcome = match proof.witness.iter().find(|&&lit| search.is_root_false(lit)) {
            Some(&lit) => Err(Gap::AgainstRoot(lit)),
            None => self.cover_candidates(policy, proof, |engine, candidate, proof| {
                let Proof { rest, chain, groups, witness, .. } = proof;
                let refuted = search.refute_candidate(&mut engine.formula.arena, rest, chain, groups);
                if refuted { Ok(()) } else { Err(Gap::Candidate(candidate, (witness.len() == 1).then(|| witness[0]))) }
            }),
        };
        self.search = Some(search);
        outcome
    }

    /// Rewrites a proof so that it cites no derived unit, but the clauses that imply it.
    pub fn expand_units(&mut self, lemma: &Lemma, policy: Policy, proof: &mut Proof) {
        let arena = &mut self.formula.arena;
        let is_derived = |arena: &Arena, hint: ClauseRef| hint.is_clause() && arena.id(hint) == ClauseId::NONE;
        let Some(search) = self.search.as_mut().filter(|_| proof.chain.iter().any(|&hint| is_derived(arena, hint)))
        else {
            return;
        };
        let (mut stack, mut done) = (Buf::new(), IdMap::default());
        stack.extend(proof.chain.iter().rev().copied());
        self.given.clear();
        while let Some(hint) = stack.pop() {
            if !is_derived(arena, hint) {
                self.given.push(hint);
            } else if done.insert(u64::from(hint.0), ()) {
                let (start, lit) = (stack.len(), arena.lits(hint)[0]);
                search.derive(arena, lit, &mut stack);
                stack[start..].reverse();
            }
        }
        // Following the longer chain drops the hints that the lemma's own literals make needless.
        let witness = if proof.rule() == Rule::Pr { lemma.witness } else { &[] };
        let outcome = self.by_hints(witness, true, policy, proof);
        assert!(outcome.is_ok(), "an expanded chain must hold");
    }
}
