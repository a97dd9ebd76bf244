//! Keeping the root assignment up to date while clauses come and go.
//!
//! Adding or removing a clause only queues work in [`RootWork`]. It is done when a search next needs
//! the root, so a clause that comes and goes between two searches is never watched.
//!
//! Invariant: if a watched clause has a false watched literal, then its other watched literal is true,
//! or the clause is among `conflicts`, or the false literal's negation is in `unpropagated`, or the other
//! watched literal is in `retracted`. `propagate_root` empties those three, unless it meets a conflict.

use super::lists::WatchLists;
use super::watch::rewatch;
use super::{FALSE, Implication, Search, TRUE, UNASSIGNED};
use crate::base::Buf;
use crate::engine::db::{Arena, ClauseRef, ClauseSet, Flag};
use crate::engine::lit::{ByLit, Lit};

/// What is left to do before the root is what the live clauses imply.
#[derive(Clone, Default)]
pub(super) struct RootWork {
    /// Clauses that have no watches yet. An entry may be outdated, see [`needs_watches`].
    unwatched: Buf<ClauseRef>,
    /// How many of those the last propagation left behind, when it stopped at a conflict.
    left_at_conflict: usize,
    /// True literals. Those from `next_unpropagated` on have not been propagated.
    unpropagated: Buf<Lit>,
    next_unpropagated: usize,
    /// Literals that were true, and lost their reason. Another clause may imply them.
    retracted: Buf<Lit>,
    /// Clauses that were false at the root when they were last examined.
    conflicts: Buf<ClauseRef>,
}

impl RootWork {
    pub fn is_done(&self) -> bool {
        self.unwatched.is_empty()
            && self.unpropagated.is_empty()
            && self.retracted.is_empty()
            && self.conflicts.is_empty()
    }

    pub fn add_retracted(&mut self, lit: Lit) {
        self.retracted.push(lit);
    }

    pub fn drop_removed_conflicts(&mut self, arena: &Arena) {
        self.conflicts.retain(|&clause| arena.is_live(clause));
    }
}

/// An entry of `unwatched` stays when its clause is removed, and the block may then hold another
/// clause, which has an entry of its own. So each entry is tested before it is used.
#[inline]
fn needs_watches(arena: &Arena, clause: ClauseRef) -> bool {
    arena.state(clause).is_live_with(Flag::Watched, false)
}

impl Search {
    /// Queues a live clause. It is watched when a search next needs it, the newest first.
    #[inline]
    pub fn add(&mut self, clause: ClauseRef) {
        self.root_work.unwatched.push(clause);
    }

    pub(super) fn make_newest_clauses_neighbours(&mut self, count: usize) {
        let queued = self.root_work.unwatched.len();
        for index in queued.saturating_sub(count)..queued {
            self.add_neighbour(self.root_work.unwatched[index]);
        }
    }

    /// Drops the outdated entries among the unwatched clauses, once they are many beside the `live_count`.
    #[inline]
    pub fn limit_unwatched(&mut self, arena: &Arena, live_count: usize) {
        let unwatched = &mut self.root_work.unwatched;
        if unwatched.len() > live_count / 2 * 3 + arena.quads_in_all() / 64 + 64 {
            let mut kept = ClauseSet::new(arena);
            unwatched.retain_without_branch(|clause| needs_watches(arena, clause) && kept.insert(clause));
        }
    }

    /// Does the queued work. Returns a clause that is false at the root, if there is one.
    pub(super) fn propagate_root(&mut self, arena: &mut Arena) -> Option<ClauseRef> {
        debug_assert!(self.trail.is_empty());
        arena.drain_promotions(|arena, clause| self.move_to_core(arena, clause));
        // A proof that removes few clauses is seldom swept, but must not keep the watches of its core twice. Sweeping
        // the other tier visits its watches and its lists, and clears a set of all clauses. So it waits until the
        // promoted clauses are a fixed share of that cost, and until they take noticeable memory.
        let cost_of_sweep = self.watches[0].capacity() + self.values.0.len() + arena.quads_in_all() / 8;
        if self.promoted.len() > cost_of_sweep / 16 + 2048 {
            self.sweep_other_tier(ClauseSet::new(arena));
        }
        self.watches.iter_mut().for_each(WatchLists::pack_if_wasteful);
        let many_clauses = self.values.0.len() / 4 + self.watches[0].capacity() / 4 + 1024;
        if self.root_work.unwatched.len() > self.root_work.left_at_conflict + many_clauses {
            self.reserve_watches(arena);
        }
        loop {
            let work = &mut self.root_work;
            if let Some(clause) = work.conflicts.pop() {
                if arena.is_live(clause) && self.examine(arena, clause, Some(arena.watched_lits(clause))) {
                    self.root_work.left_at_conflict = self.root_work.unwatched.len();
                    return Some(clause);
                }
            } else if let Some(&lit) = work.unpropagated.get(work.next_unpropagated) {
                work.next_unpropagated += 1;
                if self.values[lit] == TRUE {
                    self.examine_watchers(arena, !lit);
                }
            } else if let Some(lit) = work.retracted.pop() {
                self.examine_watchers(arena, lit);
            } else if let Some(clause) = work.unwatched.pop() {
                self.watch_new(arena, clause);
            } else {
                if work.unwatched.room() > 1 << 16 {
                    work.unwatched = Buf::new();
                }
                work.unpropagated.clear();
                (work.next_unpropagated, work.left_at_conflict) = (0, 0);
                return None;
            }
        }
    }

    #[inline]
    fn watch_new(&mut self, arena: &mut Arena, clause: ClauseRef) {
        if needs_watches(arena, clause) {
            arena.set_flag(clause, Flag::Watched, true);
            self.examine(arena, clause, None);
        }
    }

    /// Watches the queued clauses, and leaves what they imply to be propagated.
    pub(super) fn watch_all(&mut self, arena: &mut Arena) {
        self.root_work.left_at_conflict = 0;
        while let Some(clause) = self.root_work.unwatched.pop() {
            self.watch_new(arena, clause);
        }
    }

    fn move_to_core(&mut self, arena: &mut Arena, clause: ClauseRef) {
        if arena.state(clause).is_live_with(Flag::Core, false) {
            arena.set_flag(clause, Flag::Core, true);
            self.promoted.push(clause);
            self.watch(arena, clause, None);
        }
    }

    /// Sizes the watch lists for many unwatched clauses at once. Growing them step by step would leave
    /// half of their memory unused.
    #[cold]
    fn reserve_watches(&mut self, arena: &Arena) {
        let new_clauses = &self.root_work.unwatched[self.root_work.left_at_conflict..];
        for (lists, is_core) in self.watches.iter_mut().zip([false, true]) {
            let mut counts = ByLit::default();
            counts.0.pad_zeroed(self.values.0.len());
            for &clause in new_clauses {
                if needs_watches(arena, clause) && arena.has(clause, Flag::Core) == is_core {
                    let lits = arena.lits(clause);
                    lits[..if lits.len() <= 3 { lits.len() } else { 2 }].iter().for_each(|&lit| counts[lit] += 1);
                }
            }
            lists.reserve(&counts);
        }
    }

    /// Restores the invariant for one clause: moves its watches off false literals, and assigns what it
    /// implies. Returns whether it is a conflict. `watched_before` is as for [`Self::watch`].
    fn examine(&mut self, arena: &mut Arena, clause: ClauseRef, watched_before: Option<[Lit; 2]>) -> bool {
        let [first, second] = rewatch(&self.values, arena, clause);
        for lit in watched_before.into_iter().flatten().filter(|&lit| lit != first && lit != second) {
            self.may_have_duplicates[lit] = true;
        }
        self.watch(arena, clause, watched_before);
        match (self.values[first], self.values[second]) {
            (FALSE, FALSE) => {
                self.root_work.conflicts.push(clause);
                return true;
            }
            (UNASSIGNED, FALSE) => self.assign_at_root(arena, first, clause),
            (FALSE, UNASSIGNED) => self.assign_at_root(arena, second, clause),
            _ => {}
        }
        false
    }

    /// Examines the clauses that watch `lit`, until one makes it true. Outdated watches are dropped on the way.
    fn examine_watchers(&mut self, arena: &mut Arena, lit: Lit) {
        if self.may_have_duplicates[lit] && self.values[lit] == FALSE {
            self.watches.iter_mut().for_each(|tier| tier.dedup(lit));
        }
        for is_core in [true, false] {
            let tier = usize::from(is_core);
            for index in (0..self.watches[tier][lit].len()).rev() {
                if self.values[lit] == TRUE {
                    return;
                }
                let watch = self.watches[tier][lit][index];
                if watch.is_current(arena, lit, is_core) {
                    self.examine(arena, watch.clause, Some(arena.watched_lits(watch.clause)));
                }
                if !watch.is_current(arena, lit, is_core) {
                    self.watches[tier].swap_remove(lit, index);
                }
            }
        }
        if self.values[lit] == FALSE {
            self.may_have_duplicates[lit] = false;
        }
    }

    fn assign_at_root(&mut self, arena: &Arena, lit: Lit, reason: ClauseRef) {
        // Removing a clause retracts its literal only if it is watched. Soundness rests on that, so this
        // is checked in release builds too.
        assert!(arena.has(reason, Flag::Watched), "the reason of a root literal is not watched");
        self.compact_dependencies_if_large(arena);
        self.set_true(lit);
        self.implications[lit.variable()] = Implication { reason, position: 0 };
        self.root_work.unpropagated.push(lit);
        self.dependencies.add_last(lit.variable(), arena.lits(reason));
    }
}
