//! The clauses that may be candidates of a RAT or PR step, by literal.
//!
//! Besides the live clauses these are the *late originals*. LRAT has all of the CNF from its start,
//! but FRAT may introduce an original after a RAT or PR step, which must then hold for it too.
//! Going backward such a clause has been met already, and is kept. The clauses of the CNF are copied in when
//! going forward, which has not met it yet, and when the output keeps every original, as under assumptions.
//!
//! Nothing is built until a RAT or PR step, and all is dropped again when those cease. In between these hold:
//! - Every clause that is live, a late original or a copy from the CNF is in `unlisted`, or in the
//!   list of each of its literals.
//! - A list may also name removed clauses. They are not released before [`Occurrences::sweep`].

use std::sync::Arc;

use crate::base::Buf;
use crate::engine::db::{Arena, ClauseDb, ClauseRef, Flag};
use crate::engine::lit::{ByLit, Lit};
use crate::engine::lit_set::LitSet;
use crate::proof::{ClauseId, Cnf};

#[derive(Clone, Default)]
pub(in crate::engine) struct Occurrences {
    is_started: bool,
    /// How many sweeps there have been since a list was last asked for.
    idle_sweeps: u8,
    lists: ByLit<Buf<ClauseRef>>,
    unlisted: Buf<ClauseRef>,
    /// The CNF until its clauses are copied, and for each whether it counts as a late original.
    uncopied_cnf: Option<(Arc<Cnf>, Buf<bool>)>,
    /// The copies of the CNF's clauses, in its order.
    cnf_copies: Buf<ClauseRef>,
    /// The late originals that came from steps of the proof.
    kept_originals: Buf<ClauseRef>,
}

/// Whether the clause *counts*: a RAT or PR step must consider it.
#[inline]
pub(super) fn counts(arena: &Arena, clause: ClauseRef) -> bool {
    arena.is_live(clause) || arena.has(clause, Flag::LateOriginal)
}

/// A copy from the CNF stays listed while it does not count, since it may count again.
#[inline]
fn stays_listed(arena: &Arena, clause: ClauseRef) -> bool {
    counts(arena, clause) || arena.has(clause, Flag::FromCnf)
}

impl Occurrences {
    /// Every clause of `cnf` counts as a late original, until [`Self::set_cnf_clause_counts`] says otherwise.
    pub fn new(cnf: Option<Arc<Cnf>>) -> Self {
        let all_count = |cnf: &Cnf| cnf.clauses().map(|_| true).collect();
        Self { uncopied_cnf: cnf.map(|cnf| (Arc::clone(&cnf), all_count(&cnf))), ..Self::default() }
    }

    #[inline]
    pub fn is_started(&self) -> bool {
        self.is_started
    }

    /// Takes a clause that has become live.
    #[inline]
    pub fn add(&mut self, clause: ClauseRef) {
        if self.is_started {
            self.unlisted.push(clause);
        }
    }

    /// Keeps a clause that was live as a late original, for good.
    pub fn keep_original(&mut self, arena: &mut Arena, clause: ClauseRef) {
        arena.set_flag(clause, Flag::LateOriginal, true);
        self.kept_originals.push(clause);
    }

    pub fn set_cnf_clause_counts(&mut self, arena: &mut Arena, index: usize, counts: bool) {
        match &mut self.uncopied_cnf {
            Some((_, flags)) => flags[index] = counts,
            None => arena.set_flag(self.cnf_copies[index], Flag::LateOriginal, counts),
        }
    }

    /// The clauses here that are not live: the copies from the CNF, and then the kept originals.
    pub fn not_live(&self) -> impl Iterator<Item = ClauseRef> {
        self.cnf_copies.iter().chain(self.kept_originals.iter()).copied()
    }

    pub fn start<Data>(&mut self, db: &mut ClauseDb<Data>) {
        if std::mem::replace(&mut self.is_started, true) {
            return;
        }
        if let Some((cnf, flags)) = self.uncopied_cnf.take() {
            let mut lits = LitSet::default();
            for (index, (numbers, &counts)) in cnf.clauses().zip(flags.iter()).enumerate() {
                db.load(numbers, &mut lits);
                let copy = db.arena.allocate(ClauseId::of_cnf_index(index), &lits, &[Flag::FromCnf]);
                db.arena.set_flag(copy, Flag::LateOriginal, counts);
                self.cnf_copies.push(copy);
            }
        }
        self.unlisted = db.live();
        self.unlisted.extend_from_slice(&self.cnf_copies);
        self.unlisted.extend_from_slice(&self.kept_originals);
    }

    /// The clauses that hold `lit`. Among them are the copies from the CNF that do not count.
    pub fn holding<Data>(&mut self, db: &ClauseDb<Data>, lit: Lit) -> &[ClauseRef] {
        self.list_new_clauses(db);
        self.lists[lit].retain(|&clause| stays_listed(&db.arena, clause));
        &self.lists[lit]
    }

    /// At least the number of clauses that hold `lit`. Unlike [`Self::holding`], it takes no time for a long list.
    pub fn rough_count<Data>(&mut self, db: &ClauseDb<Data>, lit: Lit) -> usize {
        self.list_new_clauses(db);
        self.lists[lit].len()
    }

    fn list_new_clauses<Data>(&mut self, db: &ClauseDb<Data>) {
        debug_assert!(self.is_started);
        self.idle_sweeps = 0;
        self.lists.fit(&db.variables);
        for &clause in self.unlisted.iter().filter(|&&clause| stays_listed(&db.arena, clause)) {
            db.lits(clause).iter().for_each(|&lit| self.lists[lit].push(clause));
        }
        self.unlisted.clear();
        if self.unlisted.room() > 1 << 16 {
            self.unlisted = Buf::new();
        }
    }

    /// Frees the lists. The next RAT or PR step builds them again.
    pub fn stop(&mut self) {
        (self.is_started, self.lists, self.unlisted) = (false, ByLit::default(), Buf::new());
    }

    /// Drops all removed clauses, so that their memory can be used again.
    pub fn sweep(&mut self, arena: &Arena) {
        // Building the lists again costs about as much as sweeping them a few times.
        self.idle_sweeps = self.idle_sweeps.saturating_add(1);
        if self.idle_sweeps > 3 {
            self.stop();
        }
        for list in self.lists.0.iter_mut().chain([&mut self.unlisted]) {
            list.retain(|&clause| stays_listed(arena, clause));
            list.shrink();
        }
    }
}
