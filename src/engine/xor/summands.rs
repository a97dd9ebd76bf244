//! Finding live XORs that add up to the XOR that a step needs, when the step's hints are missing or wrong.
//!
//! Two Gaussian eliminations take turns. In each turn both get the same amount of work, and the amount doubles from one
//! turn to the next:
//!
//! - The *near* elimination starts afresh for each step, and inserts XORs breadth-first from the step's own variables.
//!   Most sums have a few summands close to those variables, and then the cost does not depend on how many XORs are
//!   live. After the first turn, the summands of recent sums are inserted too: an XOR that links two frequent variables
//!   is hard to find, but is often needed again.
//! - The *whole* elimination inserts all live XORs, and is kept from step to step. It pays off for dense systems, in
//!   which every XOR is close to every other XOR. It becomes invalid, and has to start again, when an XOR that has a
//!   row in it is removed.
//!
//! In these turns the whole elimination gets no more work than the near elimination has used, unless the near
//! elimination runs out of XORs. So starting the whole elimination again and again, as happens when a solver deletes
//! its summands, at most doubles the time.
//!
//! If the whole elimination is valid and was cheaper than the near elimination when each was last used, it is asked
//! first.
//!
//! Nothing is built before the first search. The caller checks every sum that is found here.

use super::gauss::Basis;
use super::{Entry, XorRef};
use crate::base::{Buf, Cancel, Result};

/// The work of the first turn, in entries of rows. It is enough for a handful of short XORs.
const FIRST_TURN: u64 = 256;

/// How many summands of earlier sums are remembered.
const RECENT_SUMMANDS: usize = 64;

/// A reference to an XOR that may outlive the XOR. The `serial` tells whether the entry still holds the same live XOR.
#[derive(Clone, Copy)]
struct Occurrence {
    xor: XorRef,
    serial: u64,
}

impl Occurrence {
    fn is_live(self, entries: &[Entry]) -> bool {
        entries[self.xor.0 as usize].serial == self.serial
    }
}

#[derive(Clone, Default)]
struct Near {
    basis: Basis,
    /// By variable: the XORs that have the variable, with new XORs appended at the end. Some may no longer be live.
    occurrences: Buf<Buf<Occurrence>>,
    /// A queue of variables, each with the number of its occurrences that have not been visited. A variable gives one
    /// XOR and then goes to the back of the queue, so that a variable with very many XORs cannot hold up the others.
    frontier: Buf<(u32, usize)>,
    next_in_frontier: usize,
    /// By variable and by XOR: the value of `search` when that variable or XOR was last met.
    variable_met_in: Buf<u64>,
    xor_met_in: Buf<u64>,
    search: u64,
}

impl Near {
    fn add(&mut self, occurrence: Occurrence, entries: &[Entry]) {
        for &variable in entries[occurrence.xor.0 as usize].equation.variables.iter() {
            self.occurrences.pad_with(variable as usize + 1, Buf::new);
            let list = &mut self.occurrences[variable as usize];
            if list.room() == 0 {
                list.retain(|older| older.is_live(entries));
                list.reserve(list.len());
            }
            list.push(occurrence);
        }
    }

    fn restart(&mut self, (variables, xors): (usize, usize), seeds: impl Iterator<Item = u32>) {
        self.basis.fit(variables);
        self.basis.clear();
        self.occurrences.pad_with(variables, Buf::new);
        self.variable_met_in.pad(variables, 0);
        self.xor_met_in.pad(xors, 0);
        self.frontier.clear();
        (self.next_in_frontier, self.search) = (0, self.search + 1);
        seeds.for_each(|variable| self.meet(variable));
    }

    fn meet(&mut self, variable: u32) {
        if std::mem::replace(&mut self.variable_met_in[variable as usize], self.search) != self.search {
            self.frontier.push((variable, self.occurrences[variable as usize].len()));
        }
    }

    /// Inserts XORs until about this much `work` is done. Returns false if all XORs that are connected to the seeds
    /// have been inserted.
    fn advance(&mut self, work: u64, entries: &[Entry], cancel: &Cancel) -> Result<bool> {
        let end = self.basis.work.saturating_add(work);
        while self.basis.work < end {
            cancel.check()?;
            let Some(&(variable, left)) = self.frontier.get(self.next_in_frontier) else { return Ok(false) };
            (self.next_in_frontier, self.basis.work) = (self.next_in_frontier + 1, self.basis.work + 1);
            let Some(index) = left.checked_sub(1) else { continue };
            self.frontier.push((variable, index));
            let list = &mut self.occurrences[variable as usize];
            let occurrence = list[index];
            if !occurrence.is_live(entries) {
                // The list is visited from its end, so the last occurrence, which fills the gap, has been visited
                // already.
                list[index] = list[list.len() - 1];
                list.pop();
            } else if std::mem::replace(&mut self.xor_met_in[occurrence.xor.0 as usize], self.search) != self.search {
                let equation = &entries[occurrence.xor.0 as usize].equation;
                self.basis.insert(occurrence.xor, equation);
                equation.variables.iter().for_each(|&other| self.meet(other));
            }
        }
        Ok(true)
    }
}

#[derive(Clone, Default)]
struct Whole {
    basis: Basis,
    /// Whether all rows come from live XORs, and each live XOR without a row is either a sum of rows or `pending`.
    is_valid: bool,
    /// By XOR: whether the XOR has a row.
    has_row: Buf<bool>,
    /// The XORs from index `next_pending` on are still to be inserted. Some may no longer be live.
    pending: Buf<Occurrence>,
    next_pending: usize,
    /// The work that this elimination was granted while it was invalid. Starting again costs one unit for each entry of
    /// an XOR, and is put off until that much work has been saved up.
    savings: u64,
}

impl Whole {
    /// Inserts XORs until about this much `work` is done. Returns whether all live XORs have then been inserted.
    fn advance(&mut self, work: u64, entries: &[Entry], cancel: &Cancel) -> Result<bool> {
        if !self.is_valid {
            self.savings = self.savings.saturating_add(work);
            if self.savings < entries.len() as u64 {
                return Ok(false);
            }
            self.restart(entries);
        }
        self.has_row.pad(entries.len(), false);
        let end = self.basis.work.saturating_add(work);
        while let Some(&next) = self.pending.get(self.next_pending) {
            if self.basis.work >= end {
                return Ok(false);
            }
            cancel.check()?;
            self.next_pending += 1;
            if next.is_live(entries) {
                self.has_row[next.xor.0 as usize] = self.basis.insert(next.xor, &entries[next.xor.0 as usize].equation);
            }
        }
        self.pending.clear();
        self.next_pending = 0;
        Ok(true)
    }

    fn restart(&mut self, entries: &[Entry]) {
        self.basis.clear();
        self.has_row.clear();
        self.pending = live_xors(entries);
        (self.is_valid, self.next_pending, self.savings) = (true, 0, 0);
    }
}

/// The live XORs by ascending id. Old XORs tend to stay live the longest, so they should be the ones that get rows.
fn live_xors(entries: &[Entry]) -> Buf<Occurrence> {
    let all = (0..).zip(entries).map(|(index, entry)| Occurrence { xor: XorRef(index), serial: entry.serial });
    let mut live: Buf<_> = all.filter(|occurrence| occurrence.serial != Entry::NOT_LIVE).collect();
    live.sort_unstable_by_key(|occurrence| entries[occurrence.xor.0 as usize].id);
    live
}

#[derive(Clone, Default)]
pub(super) struct SummandSearch {
    is_started: bool,
    near: Near,
    whole: Whole,
    /// The summands of the last sums, the newest last. Some may no longer be live.
    recent: Buf<Occurrence>,
    /// The work that each elimination took in the last search that used that elimination.
    near_cost: u64,
    whole_cost: u64,
}

impl SummandSearch {
    /// Must be called for each XOR that has just become live.
    pub fn add(&mut self, xor: XorRef, entries: &[Entry]) {
        let occurrence = Occurrence { xor, serial: entries[xor.0 as usize].serial };
        if self.is_started {
            self.near.add(occurrence, entries);
        }
        // Only a search shortens `pending`, so without searches the list would grow forever. Once the list is longer
        // than twice the entries, starting again is cheaper than working through it.
        self.whole.is_valid &= self.whole.pending.len() <= 2 * entries.len();
        if self.whole.is_valid {
            self.whole.pending.push(occurrence);
        }
    }

    pub fn remove(&mut self, xor: XorRef) {
        self.whole.is_valid &= self.whole.has_row.get(xor.0 as usize) != Some(&true);
    }

    /// Remembers the summands that a search has found, for the near elimination of later searches.
    pub fn remember(&mut self, summands: &[XorRef], entries: &[Entry]) {
        let newest = &summands[..summands.len().min(RECENT_SUMMANDS)];
        self.recent.retain(|older| older.is_live(entries) && !newest.contains(&older.xor));
        self.recent.extend(newest.iter().map(|&xor| Occurrence { xor, serial: entries[xor.0 as usize].serial }));
        self.recent = self.recent[self.recent.len().saturating_sub(RECENT_SUMMANDS)..].iter().copied().collect();
    }

    /// Calls `solve` on ever larger sets of live XORs, until `solve` returns true or has been given all live XORs.
    /// Returns the last result of `solve`. The first sets are the XORs near the variables `seeds`. `variables` is the
    /// number of the engine's variables.
    pub fn run(
        &mut self,
        (entries, variables): (&[Entry], usize),
        seeds: &[u32],
        cancel: &Cancel,
        mut solve: impl FnMut(&mut Basis) -> bool,
    ) -> Result<bool> {
        if !std::mem::replace(&mut self.is_started, true) {
            live_xors(entries).iter().for_each(|&occurrence| self.near.add(occurrence, entries));
        }
        self.whole.basis.fit(variables);
        let is_whole_cheaper = self.whole.is_valid && self.whole_cost < self.near_cost;
        if is_whole_cheaper && self.whole.advance(self.near_cost, entries, cancel)? {
            return Ok(self.solve_in_whole(solve));
        }
        self.near.restart((variables, entries.len()), seeds.iter().copied());
        let (first_turn, start) = (FIRST_TURN + 4 * seeds.len() as u64, self.near.basis.work);
        let mut work = first_turn;
        loop {
            let has_more = self.near.advance(work, entries, cancel)?;
            let is_solved = solve(&mut self.near.basis);
            self.near_cost = self.near.basis.work - start;
            if is_solved {
                return Ok(true);
            }
            // XORs that are not connected to the seeds can still help if they contradict each other. So when the near
            // elimination has run out of XORs, the whole elimination is completed.
            if self.whole.advance(if has_more { work } else { u64::MAX }, entries, cancel)? {
                return Ok(self.solve_in_whole(solve));
            }
            if work == first_turn {
                for recent in self.recent.iter().filter(|recent| recent.is_live(entries)) {
                    self.near.basis.insert(recent.xor, &entries[recent.xor.0 as usize].equation);
                }
                if solve(&mut self.near.basis) {
                    return Ok(true);
                }
            }
            work *= 2;
        }
    }

    fn solve_in_whole(&mut self, mut solve: impl FnMut(&mut Basis) -> bool) -> bool {
        let start = self.whole.basis.work;
        let is_solved = solve(&mut self.whole.basis);
        // A unit of work takes far longer in the near elimination, which builds rows, than here, where rows are only
        // read. The division makes the two costs comparable.
        self.whole_cost = (self.whole.basis.work - start) / 4;
        is_solved
    }
}
