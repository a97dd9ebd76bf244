//! What the live clauses imply on their own, for an owner that never searches and never removes a reason.
//!
//! Numbering DRAT needs just this. The root then only grows, and each watch is visited once at most. So there are
//! no reasons, blockers or tiers here, and the watches are linked lists, in a fifth of the memory of a search.
//!
//! Invariant: a live clause is satisfied, is in `unwatched`, or has a link in the lists of its first two
//! literals. A link may outlive its clause, and the block may hold another clause by then, so links are tested.

use super::db::{Arena, ClauseDb, ClauseRef, ClauseSet};
use super::lit::{ByLit, Lit};
use super::search::{FALSE, TRUE, UNASSIGNED, Value, rewatch};
use crate::base::{Buf, Exhausted, exhausted};

#[derive(Clone, Copy)]
struct Link {
    clause: ClauseRef,
    /// Counted from 1, or 0 at the end of the list.
    next: u32,
}

#[derive(Default)]
pub(crate) struct GrowingRoot {
    values: ByLit<Value>,
    first_links: ByLit<u32>,
    links: Buf<Link>,
    /// While no new clause implies anything, nothing is watched. Most lemmas are deleted before that changes.
    unwatched: Buf<ClauseRef>,
    /// Whether a clause among those implies something.
    has_work: bool,
    has_conflict: bool,
    /// False literals whose lists have not been visited.
    falsified: Buf<Lit>,
}

impl GrowingRoot {
    /// Takes a clause that has just become live.
    #[inline]
    pub fn add<Data>(&mut self, db: &ClauseDb<Data>, clause: ClauseRef) {
        if self.values.0.len() < 2 * db.variables().len() {
            self.values.fit(db.variables());
            (self.values[Lit::FALSE], self.values[!Lit::FALSE]) = (FALSE, TRUE);
        }
        let mut not_false = db.lits(clause).iter().filter(|&&lit| self.values[lit] != FALSE);
        let first = not_false.next();
        self.has_work |= first.is_none_or(|&lit| self.values[lit] == UNASSIGNED && not_false.next().is_none());
        self.unwatched.push(clause);
        if self.unwatched.len() > 2 * db.len() + db.arena.quads_in_all() / 64 + 1024 {
            let mut kept = ClauseSet::new(&db.arena);
            self.unwatched.retain_without_branch(|clause| db.arena.is_live(clause) && kept.insert(clause));
        }
    }

    /// Propagates, and returns whether the live clauses have a conflict.
    #[inline]
    pub fn propagate<Data>(&mut self, db: &mut ClauseDb<Data>) -> bool {
        if std::mem::take(&mut self.has_work) {
            self.do_work(db);
        }
        self.has_conflict
    }

    /// After [`Self::propagate`]: whether one literal is true, and the others are false.
    pub fn is_unit(&self, lits: &[Lit]) -> bool {
        let value = |lit: &Lit| self.values.0.get(lit.index()).copied().unwrap_or(UNASSIGNED);
        let mut not_false = lits.iter().map(value).filter(|&value| value != FALSE);
        not_false.next() == Some(TRUE) && not_false.next().is_none()
    }

    #[inline(never)]
    fn do_work<Data>(&mut self, db: &mut ClauseDb<Data>) {
        if self.links.len() > 4 * db.len() + self.first_links.0.len() + 1024 {
            self.links.clear();
            self.first_links.0.fill(0);
            self.unwatched = db.live();
        }
        self.first_links.fit(db.variables());
        let (arena, mut next_falsified) = (&mut db.arena, 0);
        while !self.has_conflict {
            if let Some(&lit) = self.falsified.get(next_falsified) {
                next_falsified += 1;
                self.visit(arena, lit);
            } else if let Some(clause) = self.unwatched.pop() {
                if arena.is_live(clause) {
                    self.examine(arena, clause, &[]);
                }
            } else {
                break;
            }
        }
        self.falsified.clear();
        self.unwatched.shrink();
    }

    fn visit(&mut self, arena: &mut Arena, false_lit: Lit) {
        let mut link = std::mem::take(&mut self.first_links[false_lit]);
        while let Some(index) = link.checked_sub(1) {
            let Link { clause, next } = self.links[index as usize];
            let watched = arena.watched_lits(clause);
            if arena.is_live(clause) && watched.contains(&false_lit) {
                self.examine(arena, clause, &watched);
            }
            link = next;
        }
    }

    /// Moves the clause's watches off false literals, and assigns what it implies. It has links for `watched_before`.
    fn examine(&mut self, arena: &mut Arena, clause: ClauseRef, watched_before: &[Lit]) {
        let watched = rewatch(&self.values, arena, clause);
        match watched.map(|lit| self.values[lit]) {
            [FALSE, FALSE] => self.has_conflict = true,
            [UNASSIGNED, FALSE] => self.assign(watched[0]),
            [FALSE, UNASSIGNED] => self.assign(watched[1]),
            // A satisfied clause stays so, and needs no watches.
            [TRUE, _] | [_, TRUE] => {}
            _ => watched.into_iter().filter(|lit| !watched_before.contains(lit)).for_each(|lit| self.link(lit, clause)),
        }
    }

    fn link(&mut self, lit: Lit, clause: ClauseRef) {
        if self.links.len() == u32::MAX as usize {
            exhausted(Exhausted::Size("2^32 watches"));
        }
        self.links.push(Link { clause, next: self.first_links[lit] });
        self.first_links[lit] = self.links.len() as u32;
    }

    fn assign(&mut self, lit: Lit) {
        (self.values[lit], self.values[!lit]) = (TRUE, FALSE);
        self.falsified.push(!lit);
    }
}
