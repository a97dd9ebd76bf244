//! Why a lemma was refused, and how to say so.

use super::Engine;
use super::arena::ClauseRef;
use super::formula::Formula;
use super::lit::Lit;
use super::prove::{Policy, Proof};
use crate::error::{Error, list};
use crate::memory::Buf;
use crate::options::Strictness;
use crate::step::{ClauseId, Lemma};

/// What is wrong with a lemma's hints.
pub(super) enum HintFault {
    Stale(ClauseId),
    /// The hint, and its literals that are not false.
    NotUnit(ClauseRef, Buf<Lit>),
    NoConflict,
    /// The candidate, and whether there is no group at all.
    MissingGroup(ClauseRef, bool),
    WeakGroup(ClauseRef),
    Witness(Box<Gap>),
    /// Not the solver's fault: a candidate is a derived unit or an original that is not live.
    Unnameable,
}

impl HintFault {
    /// Fills in the id of a stale hint, which a chain of clauses no longer has.
    pub fn naming(self, lemma: &Lemma, formula: &Formula) -> Self {
        let mut ids = lemma.hints.iter().filter(|&&hint| hint > 0).map(|&hint| ClauseId::of_hint(hint));
        match self {
            Self::Stale(_) => Self::Stale(ids.find(|&id| formula.get(id).is_none()).unwrap_or_default()),
            other => other,
        }
    }
}

/// Why no proof was found, or why none was looked for.
pub(super) enum Gap {
    BadHints,
    NeedsSearch,
    NotRup,
    /// The candidate that fails, and the pivot if it is a RAT step.
    Candidate(ClauseRef, Option<Lit>),
    AgainstRoot(Lit),
    ContradictoryWitness(Lit),
    TouchesAssumption(Lit),
}

pub(crate) struct Refusal {
    pub(super) hints: Option<HintFault>,
    pub(super) gap: Gap,
}

impl Refusal {
    pub(super) fn new(hints: HintFault, gap: Gap) -> Self {
        Self { hints: Some(hints), gap }
    }

    /// The candidate for whose sake the lemma was refused.
    pub fn candidate(&self) -> Option<ClauseRef> {
        if let Gap::Candidate(clause, _) = self.gap { Some(clause) } else { None }
    }
}

impl Engine {
    /// The message for a refused lemma. `history` says where a clause was added and deleted.
    #[cold]
    pub fn explain(
        &mut self,
        lemma: &Lemma,
        refusal: Refusal,
        policy: Policy,
        mut history: impl FnMut(&Formula, ClauseId) -> String,
    ) -> Error {
        let Refusal { hints, mut gap } = refusal;
        let mut remedy = None;
        if matches!(gap, Gap::BadHints | Gap::NeedsSearch) {
            let (unhinted, lenient) =
                (Lemma { hints: &[], ..*lemma }, Policy { strict: Strictness::Lenient, ..policy });
            let mut proof = Proof::default();
            self.formula.load(lemma.lits, &mut proof.lits);
            match self.prove(&unhinted, &[], lenient, &mut proof) {
                Ok(()) => remedy = Some(self.show_chain(&unhinted, lenient, &mut proof)),
                Err(refusal) => gap = refusal.gap,
            }
        }
        if policy.rup_only && matches!(gap, Gap::NotRup) {
            let unhinted = Lemma { hints: &[], ..*lemma };
            let lenient = Policy { strict: Strictness::Lenient, rup_only: false, eager_rat: false, ..policy };
            let mut proof = Proof::default();
            self.formula.load(lemma.lits, &mut proof.lits);
            if self.prove(&unhinted, &[], lenient, &mut proof).is_ok() {
                let rule = match proof.witness[..] {
                    [pivot] => format!("RAT step on {}", self.formula.variables.number(pivot)),
                    _ => "PR step".to_owned(),
                };
                let clause = format!("clause {} {}", lemma.id, list(lemma.lits));
                return Error::invalid(format!("{clause} is a valid {rule}, which the option `rup-only` refuses"))
                    .about(lemma.id);
            }
        }
        let mut words = Words { formula: &self.formula, history: &mut history };
        let mut parts = vec![format!("clause {} {} {}", lemma.id, list(lemma.lits), words.gap(&gap))];
        parts.extend(hints.filter(|_| !lemma.hints.is_empty()).map(|fault| words.hint_fault(&fault)));
        parts.extend(remedy);
        Error::invalid(parts.join("; ")).about(lemma.id)
    }

    fn show_chain(&mut self, lemma: &Lemma, policy: Policy, proof: &mut Proof) -> String {
        let first = proof.lits.first().copied();
        self.expand_units(lemma, policy, proof);
        let mut hints = Buf::new();
        proof.hints(|clause| self.formula.arena.id(clause).hint(), &mut hints);
        let pivot = proof.lits.first().filter(|&&pivot| Some(pivot) != first);
        let order = pivot.map(|&pivot| format!("with {} first, ", self.formula.variables.number(pivot)));
        format!("{}a right chain is {}", order.unwrap_or_default(), list(hints.iter()))
    }
}

impl Proof {
    /// The chain as signed hints, under the ids that `id_of` gives. A group whose candidate has the id 0 is left out.
    pub fn hints(&self, mut id_of: impl FnMut(ClauseRef) -> i64, hints: &mut Buf<i64>) {
        hints.clear();
        for (index, group) in self.chain.split(|&hint| hint == ClauseRef::GROUP).enumerate() {
            let start = hints.len();
            hints.extend(group.iter().map(|&clause| id_of(clause)));
            match hints.get_mut(start).filter(|_| index > 0) {
                Some(0) => hints.truncate(start),
                Some(candidate) => *candidate = -*candidate,
                None => {}
            }
        }
    }
}

struct Words<'a> {
    formula: &'a Formula,
    history: &'a mut dyn FnMut(&Formula, ClauseId) -> String,
}

impl Words<'_> {
    fn clause(&mut self, clause: ClauseRef) -> String {
        let (id, mut lits) = (self.formula.arena.id(clause), self.formula.numbers(clause).collect::<Buf<_>>());
        // Propagation reorders literals, and a message should not depend on that.
        lits.sort_unstable_by_key(|lit| (lit.abs(), *lit));
        let lits = list(lits.iter());
        if self.formula.arena.bystander(clause).is_some() {
            format!("clause {id} {lits} of the CNF, which stays live under assumptions")
        } else if self.formula.get(id) == Some(clause) {
            format!("clause {id} {lits}{}", (self.history)(self.formula, id))
        } else {
            format!("the original clause {id} {lits}, which comes later in the proof")
        }
    }

    fn gap(&mut self, gap: &Gap) -> String {
        let number = |lit| self.formula.variables.number(lit);
        let besides = match *gap {
            Gap::BadHints => return "follows, but strict mode refuses its hints".to_owned(),
            Gap::NeedsSearch => return "follows, but has no hints, and strict mode refuses to search".to_owned(),
            Gap::NotRup => String::new(),
            Gap::Candidate(clause, None) => format!(", and its witness fails on {}", self.clause(clause)),
            Gap::Candidate(clause, Some(pivot)) => {
                format!(", and RAT on {} fails on {}", number(pivot), self.clause(clause))
            }
            Gap::AgainstRoot(lit) => {
                format!(", and it cannot make {} true, as units imply {}", number(lit), number(!lit))
            }
            Gap::ContradictoryWitness(lit) => {
                format!(", and its witness holds both {} and {}", number(lit), number(!lit))
            }
            Gap::TouchesAssumption(lit) => {
                format!(", and a RAT or PR step must not touch the assumed variable {}", number(lit).abs())
            }
        };
        format!("does not follow: unit propagation finds no conflict{besides}")
    }

    fn hint_fault(&mut self, fault: &HintFault) -> String {
        match fault {
            &HintFault::Stale(id) => format!("its hint {id}{} is not live", (self.history)(self.formula, id)),
            HintFault::NotUnit(hint, open) => {
                let mut open: Buf<_> = self.formula.variables.numbers(open).collect();
                open.sort_unstable_by_key(|lit| (lit.abs(), *lit));
                format!("its hint {} is not unit: {} are open", self.clause(*hint), list(open.iter()))
            }
            &HintFault::MissingGroup(candidate, false) => {
                format!("its hints have no group for {}", self.clause(candidate))
            }
            &HintFault::WeakGroup(candidate) => format!("its group for {} reaches no conflict", self.clause(candidate)),
            HintFault::Witness(gap) if matches!(**gap, Gap::ContradictoryWitness(_)) => {
                "its witness is contradictory".to_owned()
            }
            _ => "its hints reach no conflict".to_owned(),
        }
    }
}
