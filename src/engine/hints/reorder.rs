//! Repairing hints that are all there, but in the wrong order.
//!
//! This is unit propagation over the hints alone, with a counter of open literals for each. It takes
//! time linear in their size, where trying them again and again would be quadratic.
//!
//! Invariant: between two calls, every entry of `first_occurrence` is zero.

use super::checker::HintChecker;
use super::follow::Evaluation;
use crate::base::Buf;
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::{ByLit, Lit, Variables};

/// That a hint holds a literal which was not false at the start.
#[derive(Clone, Copy)]
struct Occurrence {
    lit: Lit,
    hint_index: u32,
    /// The literal's next occurrence, counted from 1, or 0.
    next: u32,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Reordering {
    /// For each literal, the start of its linked list of occurrences, counted from 1.
    first_occurrence: ByLit<u32>,
}

impl Reordering {
    /// Looks for an order in which some of `hints` reach a conflict from the checker's assignment. If
    /// there is one, `chain` gets just the hints that the conflict depends on.
    pub fn find_conflict(
        &mut self,
        checker: &mut HintChecker,
        (arena, variables): (&Arena, &Variables),
        hints: &[ClauseRef],
        chain: &mut Buf<ClauseRef>,
    ) -> bool {
        self.first_occurrence.fit(variables);
        let (mut occurrences, mut open_counts, mut ready) = (Buf::new(), Buf::new(), Buf::new());
        for (hint_index, &hint) in (0..).zip(hints) {
            let before = occurrences.len();
            for &lit in arena.lits(hint).iter().filter(|&&lit| !checker.is_false(lit)) {
                occurrences.push(Occurrence { lit, hint_index, next: self.first_occurrence[lit] });
                self.first_occurrence[lit] = occurrences.len() as u32;
            }
            let open_count = occurrences.len() - before;
            open_counts.push(open_count);
            if hint.is_clause() && open_count <= 1 {
                ready.push(hint_index);
            }
        }

        let (mut implied, mut conflict, mut next_ready) = (Buf::new(), None, 0);
        while let (None, Some(&hint_index)) = (conflict, ready.get(next_ready)) {
            next_ready += 1;
            let hint = hints[hint_index as usize];
            match checker.evaluate(arena, hint) {
                Evaluation::Conflict => conflict = Some(hint),
                Evaluation::Unit(lit) if !checker.is_false(!lit) => {
                    checker.falsify(&[!lit]);
                    implied.push((lit, hint));
                    let mut link = self.first_occurrence[!lit];
                    while let Some(occurrence) = link.checked_sub(1).map(|index| occurrences[index as usize]) {
                        let open_count = &mut open_counts[occurrence.hint_index as usize];
                        *open_count -= 1;
                        if *open_count == 1 {
                            ready.push(occurrence.hint_index);
                        }
                        link = occurrence.next;
                    }
                }
                Evaluation::Unit(_) | Evaluation::Open => {}
            }
        }
        occurrences.iter().for_each(|occurrence| self.first_occurrence[occurrence.lit] = 0);

        let Some(conflict) = conflict else { return false };
        self.append_needed(arena, conflict, &implied, chain);
        true
    }

    /// Walks back from the conflict over the `implied` literals and their reasons, as conflict analysis does.
    fn append_needed(
        &mut self,
        arena: &Arena,
        conflict: ClauseRef,
        implied: &[(Lit, ClauseRef)],
        chain: &mut Buf<ClauseRef>,
    ) {
        // The table is all zero here, and is borrowed to flag the literals of the hints that are kept.
        let (is_in_kept_hint, start) = (&mut self.first_occurrence, chain.len());
        chain.push(conflict);
        arena.lits(conflict).iter().for_each(|&lit| is_in_kept_hint[lit] = 1);
        for &(implied_lit, reason) in implied.iter().rev() {
            if is_in_kept_hint[!implied_lit] != 0 {
                chain.push(reason);
                arena.lits(reason).iter().for_each(|&lit| is_in_kept_hint[lit] = 1);
            }
        }
        chain[start..].iter().flat_map(|&hint| arena.lits(hint)).for_each(|&lit| is_in_kept_hint[lit] = 0);
        chain[start..].reverse();
    }
}
