//! The message for a refused lemma.
//!
//! It should lead a solver's author to the bug. So where an option was the obstacle, the lemma is
//! proved again without it, to tell a lemma that is wrong from one that only has wrong hints.

use super::Engine;
use super::db::{ClauseDb, ClauseRef, History};
use super::lit_set::LitSet;
use super::lrat_lemma::LratLemma;
use super::proof::{Policy, Proof, Rule};
use super::refusal::{HintFault, Obstacle, Refusal};
use crate::base::{Error, list};
use crate::options::Strictness;
use crate::proof::{ClauseId, Justification, Lemma};

impl<Data> Engine<Data> {
    /// Proves a lemma without its hints and with every repair allowed. It allocates, and is for messages only.
    #[cold]
    pub fn prove_afresh(&mut self, lemma: &Lemma, policy: Policy) -> Result<Proof, Refusal> {
        let (mut lits, mut proof) = (LitSet::default(), Proof::default());
        self.db.load(lemma.lits, &mut lits);
        let lenient = Policy { strictness: Strictness::Lenient, ..policy };
        self.prove(&Lemma { hints: &[], ..*lemma }, &lits, &[], lenient, &mut proof).map(|()| proof)
    }

    /// The pivot, if the lemma is no RUP step but a valid RAT step. It is for messages only.
    #[cold]
    pub fn pivot_of_rat_step(&mut self, lemma: &Lemma, policy: Policy) -> Option<i32> {
        let proof = self.prove_afresh(lemma, Policy { rup_only: false, may_try_rat_first: false, ..policy }).ok()?;
        (proof.rule() == Rule::Rat).then(|| self.db.variables.number(proof.witness()[0]))
    }

    /// The live clauses must be those that `lemma` was refused with.
    #[cold]
    pub fn explain(&mut self, lemma: &Lemma, refusal: Refusal, policy: Policy, history: &impl History<Data>) -> Error {
        let Refusal { hint_fault, mut obstacle } = refusal;
        // Only the clause that an unsatisfiable answer claims has no id.
        let is_answer = lemma.id == ClauseId::NONE;
        let name = if is_answer {
            "the clause of its negated failed assumptions".to_owned()
        } else {
            format!("clause {}", lemma.id)
        };
        let subject = format!("{name} {}", list(lemma.lits));
        let mut right_chain = None;
        if matches!(obstacle, Obstacle::RepairForbidden | Obstacle::SearchForbidden) {
            match self.prove_afresh(lemma, policy) {
                Ok(proof) => right_chain = Some(self.show_chain(lemma, policy, proof)),
                Err(refusal) => obstacle = refusal.obstacle,
            }
        }
        if policy.rup_only
            && !is_answer
            && matches!(obstacle, Obstacle::NotRup)
            && let Ok(proof) = self.prove_afresh(lemma, Policy { rup_only: false, may_try_rat_first: false, ..policy })
        {
            let rule = match proof.witness() {
                _ if proof.rule() == Rule::Sr => "SR step".to_owned(),
                &[pivot] => format!("RAT step on {}", self.db.variables.number(pivot)),
                _ => "PR step".to_owned(),
            };
            return Error::invalid(format!("{subject} is a valid {rule}, which the option `rup-only` refuses"))
                .about(lemma.id);
        }

        let wording = Wording { db: &self.db, history };
        let mut parts = vec![format!("{subject} {}", wording.obstacle(&obstacle))];
        parts.extend(hint_fault.map(|fault| wording.hint_fault(&fault, lemma)));
        parts.extend(right_chain);
        if let Justification::Witness([pivot, rest @ ..]) = lemma.justification
            && rest.contains(pivot)
        {
            parts.push(
                "it is read as a PR step, since no whole pairs follow the third occurrence of its pivot".to_owned(),
            );
        }
        Error::invalid(parts.join("; ")).about(lemma.id)
    }

    /// The hints that the solver could have given, under its own ids.
    fn show_chain(&mut self, lemma: &Lemma, policy: Policy, mut proof: Proof) -> String {
        self.expand_derived_units(lemma, policy, &mut proof);
        let mut written = LratLemma::new(&[]);
        written.set_hints(
            proof.chain(),
            |clause| if clause == ClauseRef::OWN { lemma.id.hint() } else { self.db.id(clause).hint() },
            |_| None,
        );
        let pivot = proof.lits().first().map(|&lit| self.db.variables.number(lit));
        let order =
            pivot.filter(|pivot| Some(pivot) != lemma.lits.first()).map(|pivot| format!("with {pivot} first, "));
        format!("{}a right chain is {}", order.unwrap_or_default(), list(written.lemma().hints))
    }
}

struct Wording<'a, Data, H> {
    db: &'a ClauseDb<Data>,
    history: &'a H,
}

impl<Data, H: History<Data>> Wording<'_, Data, H> {
    fn clause(&self, clause: ClauseRef) -> String {
        let (id, lits) = (self.db.id(clause), self.db.show(self.db.lits(clause)));
        if clause == ClauseRef::OWN {
            "the lemma itself".to_owned()
        } else if self.db.index_in_cnf(clause).is_some() {
            format!("clause {id} {lits} of the CNF, which stays live under assumptions")
        } else if self.db.get(id) == Some(clause) {
            format!("clause {id} {lits}{}", self.history.remark(self.db, id))
        } else {
            format!("the original clause {id} {lits}, which comes later in the proof")
        }
    }

    fn obstacle(&self, obstacle: &Obstacle) -> String {
        let number = |lit| self.db.variables.number(lit);
        let fails_on = |clause, pivot| match pivot {
            Some(pivot) => format!(", and RAT on {} fails on {}", number(pivot), self.clause(clause)),
            None => format!(", and its witness fails on {}", self.clause(clause)),
        };
        let besides = match *obstacle {
            Obstacle::RepairForbidden => return "follows, but strict mode refuses its hints".to_owned(),
            Obstacle::SearchForbidden => {
                return "follows, but has no hints, and strict mode refuses to search".to_owned();
            }
            Obstacle::NotRup => String::new(),
            Obstacle::Candidate { clause, pivot } => fails_on(clause, pivot),
            Obstacle::CnfCandidates { ref clauses, pivot } => fails_on(clauses[0], pivot),
            Obstacle::AgainstRoot(lit) => {
                format!(", and it cannot make {} true, as units imply {}", number(lit), number(!lit))
            }
            Obstacle::ContradictoryWitness(lit) => {
                format!(", and its witness holds both {} and {}", number(lit), number(!lit))
            }
            Obstacle::MappedTwice(lit) => {
                format!(", and its substitution maps the variable {} twice", number(lit).abs())
            }
            Obstacle::TouchesXor(lit) => {
                format!(", and a pivot or witness must not touch the variable {} of an XOR", number(lit).abs())
            }
            Obstacle::TouchesAssumption(lit) => {
                format!(", and a RAT or PR step must not touch the assumed variable {}", number(lit).abs())
            }
        };
        format!("does not follow: unit propagation finds no conflict{besides}")
    }

    fn hint_fault(&self, fault: &HintFault, lemma: &Lemma) -> String {
        match fault {
            HintFault::Stale => {
                let mut ids = lemma.hints.iter().filter(|&&hint| hint > 0).map(|&hint| ClauseId::of_hint(hint));
                let id = ids.find(|&id| self.db.get(id).is_none()).unwrap_or_default();
                format!("its hint {id}{} is not live", self.history.remark(self.db, id))
            }
            HintFault::NotUnit { hint, open_lits } => {
                format!("its hint {} is not unit: {} are open", self.clause(*hint), self.db.show(open_lits))
            }
            &HintFault::MissingGroup(candidate) => format!("its hints have no group for {}", self.clause(candidate)),
            &HintFault::WeakGroup(candidate) => format!("its group for {} reaches no conflict", self.clause(candidate)),
            HintFault::ContradictoryWitness => "its witness is contradictory".to_owned(),
            HintFault::NoConflict | HintFault::CandidateUnknownToSolver => "its hints reach no conflict".to_owned(),
        }
    }
}
