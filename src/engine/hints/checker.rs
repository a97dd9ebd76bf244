//! Checking a lemma by its hints, as an LRAT checker does (Cruz-Filipe et al., CADE 2017).
//!
//! This needs no watches and no root assignment, so a fully hinted proof never builds them.
//!
//! Invariants:
//! - A literal is false exactly if its weight is zero, and true exactly if its negation is false.
//! - Between two lemmas only the assumptions are assigned, and `depth` is zero.

use super::follow::{Assignment, Evaluation, Followed, evaluate, follow, weight_unless_false};
use crate::base::Buf;
use crate::engine::db::{Arena, ClauseDb, ClauseRef};
use crate::engine::lit::{ByLit, Lit, Variables};

#[derive(Clone, Default)]
pub(in crate::engine) struct HintChecker {
    weights: ByLit<u64>,
    /// The literals that were made false for the current lemma, in their order. Only the first `depth` entries
    /// count. There is one entry for each variable, so that the list never has to grow.
    falsified: Buf<Lit>,
    depth: usize,
}

/// The checker's assignment as slices, so that a loop keeps it in registers.
struct Borrowed<'a> {
    weights: &'a mut [u64],
    falsified: &'a mut [Lit],
    depth: usize,
}

impl Assignment for Borrowed<'_> {
    #[inline]
    fn weight(&self, lit: Lit) -> u64 {
        self.weights[lit.index()]
    }

    #[inline]
    fn imply(&mut self, lit: Lit, _reason: ClauseRef) -> bool {
        let was_unassigned = std::mem::take(&mut self.weights[(!lit).index()]) != 0;
        if was_unassigned {
            self.falsified[self.depth] = !lit;
            self.depth += 1;
        }
        was_unassigned
    }
}

impl HintChecker {
    /// The tables cover only the assumptions until the first lemma begins, so an unused checker takes no memory.
    pub fn new(assumptions: &[Lit]) -> Self {
        let mut checker = Self::default();
        checker.grow_to(1 + assumptions.iter().map(|lit| lit.variable()).max().unwrap_or(0));
        checker.weights[Lit::FALSE] = 0;
        assumptions.iter().for_each(|&lit| checker.weights[!lit] = 0);
        checker
    }

    /// Makes room for new variables, which are unassigned.
    #[inline]
    pub fn fit(&mut self, variables: &Variables) {
        if self.falsified.len() < variables.len() {
            self.grow_to(variables.len());
        }
    }

    fn grow_to(&mut self, variables: usize) {
        let new_lits = (self.weights.0.len() as u32..2 * variables as u32).map(Lit);
        self.weights.0.extend(new_lits.map(weight_unless_false));
        self.falsified.pad(variables, Lit::FALSE);
    }

    /// Begins a lemma by making its literals false. Returns false if that is a conflict already, since
    /// the lemma is a tautology or holds an assumption. [`Self::end`] must follow in either case.
    #[inline]
    pub fn begin(&mut self, variables: &Variables, lemma: &[Lit]) -> bool {
        debug_assert_eq!(self.depth, 0);
        self.fit(variables);
        self.falsify(lemma)
    }

    #[inline]
    pub fn end(&mut self) {
        self.backtrack(0);
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.weights[lit] == 0
    }

    /// Makes the literals false. Returns false, and stops, at one that is true.
    #[inline]
    pub fn falsify(&mut self, lits: &[Lit]) -> bool {
        self.assign(|assignment| {
            lits.iter().all(|&lit| {
                let can_be_false = assignment.weight(!lit) != 0;
                if can_be_false {
                    assignment.imply(!lit, ClauseRef::NONE);
                }
                can_be_false
            })
        })
    }

    #[inline(always)]
    fn assign<T>(&mut self, work: impl FnOnce(&mut Borrowed) -> T) -> T {
        let mut assignment =
            Borrowed { weights: &mut self.weights.0, falsified: &mut self.falsified, depth: self.depth };
        let outcome = work(&mut assignment);
        self.depth = assignment.depth;
        outcome
    }

    /// How many literals are assigned. [`Self::backtrack`] can return to this point.
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    pub fn backtrack(&mut self, depth: usize) {
        let weights = &mut self.weights.0[..];
        self.falsified[depth..self.depth].iter().for_each(|&lit| weights[lit.index()] = weight_unless_false(lit));
        self.depth = depth;
    }

    #[inline]
    pub fn evaluate(&self, arena: &Arena, clause: ClauseRef) -> Evaluation {
        evaluate(|lit| self.weights[lit], arena, clause)
    }

    /// Propagates `hints` in their order. Those that assign a literal, and the conflict, are appended to `used`.
    #[inline]
    pub fn follow(&mut self, arena: &Arena, hints: &[ClauseRef], used: &mut Buf<ClauseRef>) -> Followed {
        // Needless hints are rare, so the hints between them are copied in runs.
        let mut run_start = 0;
        let followed = self.propagate(arena, hints, |needless| {
            used.extend_from_slice(&hints[run_start..needless]);
            run_start = needless + 1;
        });
        let run_end = match followed {
            Followed::Conflict(index) => index + 1,
            Followed::NoConflict(index) | Followed::Stuck(index) => index,
        };
        used.extend_from_slice(&hints[run_start..run_end]);
        followed
    }

    /// This function is never inlined, so that its loop has all registers to itself.
    #[inline(never)]
    fn propagate(&mut self, arena: &Arena, hints: &[ClauseRef], on_needless: impl FnMut(usize)) -> Followed {
        self.assign(|assignment| follow(assignment, arena, hints, on_needless))
    }
}

/// An assignment of its own for a thread that shares the clauses of an engine, and only reads them.
#[derive(Clone)]
pub(crate) struct ChainFollower(pub(in crate::engine) HintChecker);

impl ChainFollower {
    pub(in crate::engine) const BYTES_PER_VARIABLE: usize = 2 * size_of::<u64>() + size_of::<Lit>();

    /// Whether `lemma` is RUP by exactly these hints: each hint assigns a literal, and only the last is a conflict.
    #[inline]
    pub fn is_exact_chain<Data>(&mut self, db: &ClauseDb<Data>, lemma: &[Lit], hints: &[ClauseRef]) -> bool {
        let (checker, mut has_needless_hint) = (&mut self.0, false);
        let has_conflict_at_end = checker.begin(&db.variables, lemma) && {
            let followed = checker.propagate(&db.arena, hints, |_| has_needless_hint = true);
            matches!(followed, Followed::Conflict(index) if index + 1 == hints.len())
        };
        checker.end();
        has_conflict_at_end && !has_needless_hint
    }
}
