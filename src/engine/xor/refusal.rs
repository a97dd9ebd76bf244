//! The reasons for which a step of XOR reasoning is refused, and their messages.

use super::sum::Equation;
use crate::base::Buf;
use crate::engine::Engine;
use crate::engine::lit::Lit;
use crate::proof::ClauseId;

/// Why the solver's hints do not prove a step, or why the search has found no hints that do.
pub(super) enum XorFault {
    NoLiveXor(ClauseId),
    NoLiveClause(ClauseId),
    NoLiveUnit(ClauseId),
    /// The search has found no XORs with the right sum.
    NoSum,
    /// The XORs add up to this equation, but the step needs a different sum.
    WrongSum(Equation),
    /// This clause of the XOR's encoding is not subsumed by any hint, or after a search by any live clause.
    MissingClause {
        lits: Buf<Lit>,
        was_searched: bool,
    },
}

impl<Data> Engine<Data> {
    #[cold]
    pub(super) fn describe_xor_fault(&self, fault: &XorFault) -> String {
        match fault {
            XorFault::NoLiveXor(id) => format!("its hint {id} is no live XOR"),
            XorFault::NoLiveClause(id) => format!("its hint {id} is no live clause"),
            XorFault::NoLiveUnit(id) => format!("its hint {id} is no live unit clause"),
            XorFault::NoSum => "no sum of the live XORs gives it".to_owned(),
            XorFault::WrongSum(sum) if sum.is_trivial() => "its hints cancel".to_owned(),
            XorFault::WrongSum(sum) => format!("its hints add up to {}", self.db.show(&sum.lits().collect::<Buf<_>>())),
            XorFault::MissingClause { lits, was_searched } => {
                let none = if *was_searched { "no live clause" } else { "none of its hints" };
                format!("{none} is or subsumes {}", self.db.show(lits))
            }
        }
    }
}
