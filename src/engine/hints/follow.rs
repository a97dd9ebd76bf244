//! Following hints: the one loop that turns a list of clauses into assignments and a conflict.
//!
//! Two assignments use it. The hint checker's accepts a lemma by it, and the search's uses it to try a
//! solver's faulty hints before its watches.
//!
//! A clause is evaluated without a branch on its literals. Each literal has a *weight*: zero if it is
//! false, and otherwise 2^32 plus its own code. The upper half of the sum then counts the literals
//! that are not false, and if there is just one the lower half is that literal.

use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::Lit;

const ONE_LITERAL: u64 = 1 << 32;
/// A hint is fetched into the cache this many hints before its turn.
const PREFETCH_DISTANCE: usize = 12;

/// The weight of a literal that is true or unassigned.
#[inline]
pub(in crate::engine) fn weight_unless_false(lit: Lit) -> u64 {
    ONE_LITERAL + u64::from(lit.0)
}

pub(in crate::engine) trait Assignment {
    /// Zero for a false literal, and otherwise [`weight_unless_false`].
    fn weight(&self, lit: Lit) -> u64;

    /// Makes a literal true that is not false. Returns whether it was unassigned.
    fn imply(&mut self, lit: Lit, reason: ClauseRef) -> bool;
}

/// What a clause is under an assignment.
pub(in crate::engine) enum Evaluation {
    /// All its literals are false.
    Conflict,
    /// All but this one are false. It may be true already.
    Unit(Lit),
    /// Two or more are not false.
    Open,
}

#[inline]
pub(in crate::engine) fn evaluate(weight: impl Fn(Lit) -> u64, arena: &Arena, clause: ClauseRef) -> Evaluation {
    let weigh_quad = |quad: &[Lit; 4]| quad.iter().map(|&lit| weight(lit)).sum::<u64>();
    let (first, others) = arena.first_and_other_quads(clause);
    let sum = others.iter().fold(weigh_quad(first), |sum, quad| sum + weigh_quad(quad));
    if sum / ONE_LITERAL == 1 {
        Evaluation::Unit(Lit(sum as u32))
    } else if sum == 0 {
        Evaluation::Conflict
    } else {
        Evaluation::Open
    }
}

/// Where following stopped. Each holds an index into the hints, all before which were unit.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Followed {
    /// This hint is a conflict.
    Conflict(usize),
    /// The hints end here, or the first group of a RAT or PR step begins.
    NoConflict(usize),
    /// This hint is not unit, or names no live clause.
    Stuck(usize),
}

/// Propagates `hints` in their order. `on_needless` gets the index of each hint whose literal was true already.
#[inline(always)]
pub(in crate::engine) fn follow(
    assignment: &mut impl Assignment,
    arena: &Arena,
    hints: &[ClauseRef],
    mut on_needless: impl FnMut(usize),
) -> Followed {
    for (index, &hint) in hints.iter().enumerate() {
        hints.get(index + PREFETCH_DISTANCE).inspect(|&&upcoming| arena.prefetch(upcoming));
        if !hint.is_clause() {
            return if hint == ClauseRef::GROUP { Followed::NoConflict(index) } else { Followed::Stuck(index) };
        }
        match evaluate(|lit| assignment.weight(lit), arena, hint) {
            Evaluation::Unit(lit) if assignment.imply(lit, hint) => {}
            Evaluation::Unit(_) => on_needless(index),
            Evaluation::Conflict => return Followed::Conflict(index),
            Evaluation::Open => return Followed::Stuck(index),
        }
    }
    Followed::NoConflict(hints.len())
}
