//! The RAT, PR and SR rules (Järvisalo, Heule and Biere, IJCAR 2012; Heule, Kiesl and Biere, CADE 2017).
//!
//! A lemma that is not implied may still be added if a *witness* can repair every model that falsifies
//! it. The witness is a set of literals that satisfies the lemma. For RAT it is one literal of the
//! lemma, the *pivot*. A *candidate* is a clause that holds the negation of a witness literal, and no
//! witness literal. The rule holds if for each candidate, unit propagation refutes the negated lemma
//! together with the negation of the candidate's other literals. Those hints are the candidate's *group*.
//!
//! `substitution.rs` says what differs for SR.
//!
//! This module chooses the candidates. How a group is refuted, by hints or by search, is the caller's.
//!
//! Trimmed output holds only marked clauses, so only they need a group. But a step's own hints get
//! marked too. So an unmarked candidate is deferred, and gets its group once a hint of the step uses it.

mod duplicates;
mod occurrences;
mod substitution;

use duplicates::DuplicateCandidates;
pub(super) use occurrences::Occurrences;
use substitution::{ImageIndex, Images};

use super::assumptions::Assumptions;
use super::db::{Arena, ClauseDb, ClauseRef, Flag};
use super::lit::Lit;
use super::lit_set::LitSet;
use super::refusal::Obstacle;

use crate::base::Buf;
use crate::proof::Substitution;

/// Which candidates need a group.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Candidates {
    /// Those that the trimmed output holds.
    #[default]
    Marked,
    All,
}

/// A witness to try.
#[derive(Clone, Copy)]
pub(super) enum Witness<'a> {
    /// As the proof gives it. Its first literal is the lemma's.
    Given(&'a [i32]),
    Pivot(Lit),
    Substitution(Substitution<'a>),
}

/// What the caller must refute for one candidate, and where the hints go.
pub(super) struct Group<'a> {
    pub candidate: ClauseRef,
    /// The candidate's literals that the witness does not falsify, or their images.
    pub rest: &'a [Lit],
    /// A live clause that is a conflict once the lemma and `rest` are false, if one is known.
    pub conflict: Option<ClauseRef>,
    /// The hints that hold for all groups, and so come before the first.
    pub shared_hints: &'a mut Buf<ClauseRef>,
    pub hints: &'a mut Buf<ClauseRef>,
}

#[derive(Clone, Default)]
pub(super) struct Redundancy {
    /// The literals that the step may turn from false to true.
    witness: LitSet,
    /// Whether the current witness is a substitution. Only then do `images` and `index` count.
    is_substitution: bool,
    images: Images,
    index: ImageIndex,
    /// All candidates of the current step.
    candidates: Buf<ClauseRef>,
    /// Those that need a group and have none yet.
    due: Buf<ClauseRef>,
    /// The groups so far, in the form of a chain.
    groups: Buf<ClauseRef>,
    rest: Buf<Lit>,
}

impl Redundancy {
    /// The witness that was chosen last.
    pub fn witness(&self) -> &[Lit] {
        &self.witness
    }

    /// The current substitution as LSR writes it. It is empty if the step is RAT or PR.
    pub fn substitution(&self) -> &[Lit] {
        if self.is_substitution { self.images.written() } else { &[] }
    }

    pub fn is_substitution(&self) -> bool {
        self.is_substitution
    }

    /// Makes `witness` the current one, unless no step can hold by it.
    ///
    /// It repairs only models that falsify `lemma`, so its literals that negate one of the lemma change nothing.
    /// They are left out, which saves the groups of all the clauses that only they would reduce.
    pub fn choose_witness<Data>(
        &mut self,
        db: &mut ClauseDb<Data>,
        (assumptions, is_in_xor): (&Assumptions, impl Fn(Lit) -> bool),
        (lemma, witness): (&[Lit], Witness),
    ) -> Result<(), Obstacle> {
        self.is_substitution = matches!(witness, Witness::Substitution(_));
        match witness {
            Witness::Given(numbers) => db.load(numbers, &mut self.witness),
            Witness::Pivot(pivot) => self.witness.set(&db.variables, [pivot].into_iter()),
            Witness::Substitution(substitution) => {
                self.images.set(&mut db.variables, substitution)?;
                self.witness.set(&db.variables, self.images.raised());
            }
        }
        for &lit in self.witness.iter() {
            if self.witness.has(!lit) && !self.is_substitution {
                return Err(Obstacle::ContradictoryWitness(lit));
            }
            // The repaired model must still satisfy the assumptions.
            if assumptions.touch(lit) {
                return Err(Obstacle::TouchesAssumption(lit));
            }
            // It must also satisfy the XORs, which are not checked as candidates.
            if is_in_xor(lit) {
                return Err(Obstacle::TouchesXor(lit));
            }
        }
        // The pivot stays. So does a second literal, so that a PR step is still counted and written as one.
        if let (&[pivot, second, _, ..], false) = (self.witness(), self.is_substitution) {
            let needless = || lemma.iter().map(|&lit| !lit).filter(|&lit| lit != pivot);
            let leaves_only_pivot = needless().filter(|&lit| self.witness.has(lit)).count() + 1 == self.witness.len();
            self.witness.remove_all(needless().filter(|&lit| !(leaves_only_pivot && lit == second)));
        }
        Ok(())
    }

    /// Has `refute` find the group of each candidate that needs one. `chain` holds the shared hints so
    /// far, and on success gets all the groups appended.
    pub fn cover_candidates<Data, E>(
        &mut self,
        db: &mut ClauseDb<Data>,
        occurrences: &mut Occurrences,
        which: Candidates,
        (lemma, chain): (&[Lit], &mut Buf<ClauseRef>),
        mut refute: impl FnMut(&mut Arena, Group) -> Result<(), E>,
    ) -> Result<(), E> {
        self.collect_candidates(db, occurrences, which);
        if self.is_substitution {
            self.index_changed_clauses(db, occurrences, lemma);
            if !self.satisfies(lemma) {
                self.due.push(ClauseRef::OWN);
            }
        }
        let arena = &mut db.arena;
        self.groups.clear();
        let mut duplicates = DuplicateCandidates::default();
        // How many of the shared hints and of the groups have been searched for deferred candidates.
        let (mut shared_seen, mut groups_seen) = (0, 0);
        let mut outcome = Ok(());
        while outcome.is_ok() {
            for &hint in chain[shared_seen..].iter().chain(&self.groups[groups_seen..]) {
                if arena.has(hint, Flag::DeferredCandidate) {
                    arena.set_flag(hint, Flag::DeferredCandidate, false);
                    self.due.push(hint);
                }
            }
            (shared_seen, groups_seen) = (chain.len(), self.groups.len());
            let Some(candidate) = self.due.pop() else { break };

            self.rest.assign(if candidate == ClauseRef::OWN { lemma } else { arena.lits(candidate) });
            let mut conflict = None;
            if self.is_substitution {
                self.rest.iter_mut().for_each(|lit| *lit = self.images.of(*lit));
                self.rest.retain(|&image| image != Lit::FALSE);
                conflict = self.index.find(arena, &self.rest);
            } else {
                self.rest.retain(|&lit| !self.witness.has(!lit));
            }
            self.groups.extend_from_slice(&[ClauseRef::GROUP, candidate]);
            outcome = refute(
                arena,
                Group { candidate, rest: &self.rest, conflict, shared_hints: chain, hints: &mut self.groups },
            );
            // Candidates with one image find the same conflict.
            if candidate != ClauseRef::OWN && self.groups.last() != Some(&conflict.unwrap_or_default()) {
                duplicates.share_group(arena, &mut self.groups, groups_seen + 1);
            }
        }
        self.candidates.iter().for_each(|&clause| arena.set_flag(clause, Flag::DeferredCandidate, false));
        outcome.map(|()| chain.extend_from_slice(&self.groups))
    }

    /// Fills `index` with the clauses that are likely to be images: the candidates, and the clauses that the
    /// substitution satisfies by a literal of the lemma. Take a symmetry that swaps x and y, and the lemma -x with the
    /// witness -x y. The image of the candidate (-y z) is (z), and its conflict is the symmetric clause (-x z).
    fn index_changed_clauses<Data>(&mut self, db: &ClauseDb<Data>, occurrences: &mut Occurrences, lemma: &[Lit]) {
        let mut satisfied = Buf::new();
        for &lit in lemma.iter().filter(|&&lit| !self.due.is_empty() && self.images.of(lit) == !Lit::FALSE) {
            // The index should not cost much more than the candidates, however often a literal of the lemma occurs.
            if satisfied.len() + occurrences.rough_count(db, lit) <= 4 * self.candidates.len() {
                satisfied.extend_from_slice(occurrences.holding(db, lit));
            }
        }
        let candidates = if self.due.is_empty() { &[] } else { &self.candidates[..] };
        self.index.fill((&db.arena, &db.variables), lemma, [candidates, &satisfied]);
    }

    #[inline]
    fn satisfies(&self, clause: &[Lit]) -> bool {
        match self.is_substitution {
            true => clause.iter().any(|&lit| self.images.of(lit) == !Lit::FALSE),
            false => clause.iter().any(|&lit| self.witness.has(lit)),
        }
    }

    /// Fills `candidates`. Those that need a group in any case go to `due`, and the others are flagged as deferred.
    fn collect_candidates<Data>(&mut self, db: &mut ClauseDb<Data>, occurrences: &mut Occurrences, which: Candidates) {
        self.candidates.clear();
        self.due.clear();
        if self.is_substitution {
            self.images.fit(&db.variables);
        }
        for &lit in self.witness.iter() {
            for &clause in occurrences.holding(db, !lit) {
                let arena = &mut db.arena;
                let is_collected = arena.has(clause, Flag::DeferredCandidate);

                if occurrences::counts(arena, clause) && !is_collected && !self.satisfies(arena.lits(clause)) {
                    arena.set_flag(clause, Flag::DeferredCandidate, true);
                    self.candidates.push(clause);
                }
            }
        }
        for &clause in self.candidates.iter().rev() {
            // Copies from the CNF exist where the output keeps every original, used or not.
            if which == Candidates::All || db.is_marked(clause) || db.arena.has(clause, Flag::FromCnf) {
                db.arena.set_flag(clause, Flag::DeferredCandidate, false);
                self.due.push(clause);
            }
        }
    }
}
