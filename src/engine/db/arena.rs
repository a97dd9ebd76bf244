//! The memory of all clauses: one array of *quads*, which are four 32-bit words each.
//!
//! A clause takes a block of quads. The first is its header, and the literals follow:
//!
//! | Word of the header | Holds |
//! |---|---|
//! | 0 | the [`State`]: its length and its [`Flag`]s |
//! | 1 | the data of whoever owns the database, see [`super::ClauseDb::data`] |
//! | 2 and 3 | its id, which has 63 bits, and in the last bit whether it is marked |
//!
//! Invariants:
//! - The literals are padded with [`Lit::FALSE`] to whole quads, and to at least one. So a scan needs
//!   no loop for the tail, and a unit clause has two literals to watch like any other.
//! - A clause longer than [`MAX_SCANNED`] has one more quad, for the position at which the last search for a
//!   new watch stopped.
//! - A free block has a zero state, and is on the free list of its size class. Blocks are never split
//!   or moved, so an outdated [`ClauseRef`] still points to a header: a free one, or another clause's.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::base::{Buf, Exhausted, exhausted};
use crate::engine::lit::Lit;
use crate::io::os::prefetch_item;
use crate::proof::ClauseId;

/// Where a clause is in the arena. Unlike its id, this stays the same for as long as the clause exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct ClauseRef(u32);

impl ClauseRef {
    /// No clause. It never stands in a chain, so `GROUP` can have the same value.
    pub const NONE: Self = Self(0);
    /// In a chain: the next clause is a candidate of a RAT or PR step, and the hints of its group follow.
    pub const GROUP: Self = Self(0);
    /// In a chain: a hint whose id names no live clause.
    pub const STALE: Self = Self(1);
    /// In a chain: the lemma itself, as a candidate of its substitution.
    pub const OWN: Self = Self(2);

    /// Whether it is none of the constants. Their headers exist, and look like free blocks.
    #[inline]
    pub fn is_clause(self) -> bool {
        self.0 > Self::OWN.0
    }

    #[inline]
    pub(in crate::engine) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A fact about a clause.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(in crate::engine) enum Flag {
    /// It is part of the formula: it has an id, propagates, and is a candidate of RAT and PR steps.
    Live = 1 << 25,
    /// It is a candidate of RAT and PR steps though it is not live. It is an original that the proof introduces
    /// later or may introduce again, or that the output keeps though the proof has deleted it.
    LateOriginal = 1 << 26,
    /// It was copied from the CNF and not from a step of the proof. Its id is its number in the CNF.
    FromCnf = 1 << 27,
    /// The search has entered it in the watch lists. They may name it even after it is removed.
    Watched = 1 << 28,
    /// It has at most three literals, and each of them has a watch that holds the other two.
    FullyWatched = 1 << 29,
    /// The search propagates it before the clauses that lack this flag, to keep the core small. Marked clauses
    /// get it, but it is only a priority: what the output holds is decided by the mark.
    Core = 1 << 30,
    /// It is a candidate of the RAT or PR step being checked, but no hint of that step has used it, so
    /// it needs no group so far. Set when the candidates are collected, and clear when the step ends.
    DeferredCandidate = 1 << 31,
}

/// The length and the flags of a clause, as one word.
#[derive(Clone, Copy)]
pub(in crate::engine) struct State(u32);

impl State {
    const MAX_LEN: u32 = Flag::Live as u32 - 1;

    #[inline]
    pub fn len(self) -> usize {
        (self.0 & Self::MAX_LEN) as usize
    }

    #[inline]
    pub fn has(self, flag: Flag) -> bool {
        self.0 & flag as u32 != 0
    }

    /// Whether it is live, and has or lacks `flag` as `wanted` says. This is one comparison.
    #[inline]
    pub fn is_live_with(self, flag: Flag, wanted: bool) -> bool {
        self.0 & (Flag::Live as u32 | flag as u32) == Flag::Live as u32 | if wanted { flag as u32 } else { 0 }
    }
}

/// Up to this length a clause is scanned from its start for a new watch. A longer one remembers where that stopped.
pub(in crate::engine) const MAX_SCANNED: usize = 64;

/// The bit of a header's last word that says whether the clause is marked.
const MARKED: u32 = 1 << 31;

/// The headers of the constants of [`ClauseRef`].
const RESERVED_QUADS: usize = 3;

#[derive(Clone)]
pub(in crate::engine) struct Arena {
    quads: Buf<[u32; 4]>,
    /// The first free block of each size class. The second word of a free block names the next.
    free_lists: Buf<ClauseRef>,
    quads_in_use: usize,
    /// Watched clauses that are to join the core. The search moves their watches when it next runs.
    promotions: Buf<ClauseRef>,
}

/// The size class of a clause with `len` literals. Up to 16 quads each size has its own class. From
/// there on each doubling has eight, so at most an eighth of a block is wasted.
#[inline]
fn size_class(len: usize) -> usize {
    let quads = 1 + len.div_ceil(4).max(1) + usize::from(len > MAX_SCANNED);
    if quads <= 16 {
        return quads;
    }
    let shift = (quads - 1).ilog2() as usize - 3;
    8 * shift + ((quads - 1) >> shift) + 1
}

/// How many quads the blocks of a class have.
#[inline]
fn block_size(class: usize) -> usize {
    if class <= 16 {
        return class;
    }
    let shift = (class - 9) / 8;
    (class - 8 * shift) << shift
}

impl Default for Arena {
    fn default() -> Self {
        let quads = [[0; 4]; RESERVED_QUADS].into_iter().collect();
        Self { quads, free_lists: Buf::new(), quads_in_use: 0, promotions: Buf::new() }
    }
}

impl Arena {
    /// Stores a clause. It is not marked, its owner's data is zero, and it has only these flags.
    #[inline]
    pub fn allocate(&mut self, id: ClauseId, lits: &[Lit], flags: &[Flag]) -> ClauseRef {
        if lits.len() > State::MAX_LEN as usize {
            exhausted(Exhausted::Size("2^25-1 literals in a clause"));
        }
        let class = size_class(lits.len());
        let (clause, size) = (self.take_block(class), block_size(class));
        self.quads_in_use += size;

        let state = flags.iter().fold(lits.len() as u32, |state, &flag| state | flag as u32);
        let lit_quads = lits.len().div_ceil(4).max(1);
        let block = &mut self.quads[clause.index()..][..size];
        block[0] = [state, 0, id.0 as u32, (id.0 >> 32) as u32];
        block[lit_quads] = [Lit::FALSE.0; 4];
        cast_slice_mut(&mut block[1..])[..lits.len()].copy_from_slice(lits);
        if lits.len() > MAX_SCANNED {
            // The first search for a new watch begins after the two watched literals.
            block[1 + lit_quads][0] = 2;
        }
        clause
    }

    #[inline]
    fn take_block(&mut self, class: usize) -> ClauseRef {
        self.free_lists.pad(class + 1, ClauseRef::NONE);
        let first_free = self.free_lists[class];
        if first_free != ClauseRef::NONE {
            self.free_lists[class] = self.next_free(first_free);
            self.prefetch(self.free_lists[class]);
            return first_free;
        }
        let start = self.quads.len();
        if start + block_size(class) > u32::MAX as usize {
            exhausted(Exhausted::Size("64 GiB of live clauses"));
        }
        self.quads.pad(start + block_size(class), [0; 4]);
        ClauseRef(start as u32)
    }

    #[inline]
    fn next_free(&self, free_block: ClauseRef) -> ClauseRef {
        let [_, next, _, _] = self.quads[free_block.index()];
        ClauseRef(next)
    }

    /// Frees the clause's block. No watch and no occurrence list may name it any more.
    #[inline]
    pub fn release(&mut self, clause: ClauseRef) {
        debug_assert!(clause.is_clause());
        let class = size_class(self.len(clause));
        let next_free = std::mem::replace(&mut self.free_lists[class], clause);
        self.quads[clause.index()] = [0, next_free.0, 0, 0];
        self.quads_in_use -= block_size(class);
    }

    pub fn quads_of(&self, clause: ClauseRef) -> usize {
        block_size(size_class(self.len(clause)))
    }

    pub fn quads_in_use(&self) -> usize {
        self.quads_in_use
    }

    /// The size of the arena, free blocks included.
    pub fn quads_in_all(&self) -> usize {
        self.quads.len()
    }

    #[inline]
    pub fn prefetch(&self, clause: ClauseRef) {
        prefetch_item(&self.quads, clause.index());
    }

    #[inline]
    pub fn state(&self, clause: ClauseRef) -> State {
        State(self.quads[clause.index()][0])
    }

    #[inline]
    pub fn len(&self, clause: ClauseRef) -> usize {
        self.state(clause).len()
    }

    #[inline]
    pub fn has(&self, clause: ClauseRef, flag: Flag) -> bool {
        self.state(clause).has(flag)
    }

    #[inline]
    pub fn is_live(&self, clause: ClauseRef) -> bool {
        self.has(clause, Flag::Live)
    }

    #[inline]
    pub fn set_flag(&mut self, clause: ClauseRef, flag: Flag, is_on: bool) {
        let state = &mut self.quads[clause.index()][0];
        *state = if is_on { *state | flag as u32 } else { *state & !(flag as u32) };
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &cast_slice(&self.quads[clause.index() + 1..])[..self.len(clause)]
    }

    /// The literals with their padding. The empty clause has none.
    #[inline]
    pub fn padded_lits(&self, clause: ClauseRef) -> &[[Lit; 4]] {
        cast_slice(&self.quads[clause.index() + 1..][..self.len(clause).div_ceil(4)])
    }

    /// The literals with their padding, as the first quad and the others. Most clauses have no others.
    #[inline]
    pub fn first_and_other_quads(&self, clause: ClauseRef) -> (&[Lit; 4], &[[Lit; 4]]) {
        let [header, first] = &self.quads[clause.index()..clause.index() + 2] else { unreachable!() };
        let others = match State(header[0]).len() {
            ..=4 => &[],
            len => &self.quads[clause.index() + 2..=clause.index() + len.div_ceil(4)],
        };
        (bytemuck::cast_ref(first), cast_slice(others))
    }

    /// For moving watches: the state, and the rest of the arena from the clause's first literal on.
    #[inline]
    pub fn state_and_lits_mut(&mut self, clause: ClauseRef) -> (State, &mut [Lit]) {
        (self.state(clause), cast_slice_mut(&mut self.quads[clause.index() + 1..]))
    }

    /// The first four literals, with their padding.
    #[inline]
    pub fn first_lits(&self, clause: ClauseRef) -> &[Lit; 4] {
        bytemuck::cast_ref(&self.quads[clause.index() + 1])
    }

    /// The first two literals, which are the watched ones.
    #[inline]
    pub fn watched_lits(&self, clause: ClauseRef) -> [Lit; 2] {
        let &[first, second, ..] = self.first_lits(clause);
        [first, second]
    }

    #[inline]
    pub(super) fn owner_data(&self, clause: ClauseRef) -> u32 {
        self.quads[clause.index()][1]
    }

    #[inline]
    pub(super) fn set_owner_data(&mut self, clause: ClauseRef, data: u32) {
        self.quads[clause.index()][1] = data;
    }

    /// It is [`ClauseId::NONE`] for a unit clause that the search derived.
    #[inline]
    pub fn id(&self, clause: ClauseRef) -> ClauseId {
        let [_, _, low, high] = self.quads[clause.index()];
        ClauseId(u64::from(high & !MARKED) << 32 | u64::from(low))
    }

    pub(super) fn set_id(&mut self, clause: ClauseRef, id: ClauseId) {
        let [_, _, low, high] = &mut self.quads[clause.index()];
        (*low, *high) = (id.0 as u32, (id.0 >> 32) as u32 | *high & MARKED);
    }

    /// Whether a lemma of the trimmed proof cites it, so that it is live in the output.
    #[inline]
    pub fn is_marked(&self, clause: ClauseRef) -> bool {
        self.quads[clause.index()][3] & MARKED != 0
    }

    #[inline]
    pub fn set_marked(&mut self, clause: ClauseRef, is_marked: bool) {
        let high = &mut self.quads[clause.index()][3];
        *high = if is_marked { *high | MARKED } else { *high & !MARKED };
    }

    /// Has the clause join the core. If it has watches, that takes effect when the search moves them.
    #[inline]
    pub fn promote(&mut self, clause: ClauseRef) {
        if !self.has(clause, Flag::Watched) {
            self.set_flag(clause, Flag::Core, true);
        } else if !self.has(clause, Flag::Core) {
            self.promotions.push(clause);
        }
    }

    /// Hands `move_watches` each watched clause that was promoted, in their order, and forgets them.
    #[inline]
    pub fn drain_promotions(&mut self, mut move_watches: impl FnMut(&mut Self, ClauseRef)) {
        for index in 0..self.promotions.len() {
            move_watches(self, self.promotions[index]);
        }
        self.promotions.clear();
    }

    /// Must be called before a watched clause is released.
    pub fn drop_promotions_of_removed(&mut self) {
        self.promotions.retain(|clause| State(self.quads[clause.index()][0]).has(Flag::Live));
    }

    /// Panics unless the blocks in use and the free ones make up the whole arena.
    pub fn check_invariants(&self) {
        let mut free_quads = 0;
        for (class, &first) in self.free_lists.iter().enumerate() {
            let mut block = first;
            while block != ClauseRef::NONE {
                assert_eq!(self.state(block).0, 0, "a free block has a state");
                free_quads += block_size(class);
                assert!(free_quads < self.quads.len(), "a free list runs in a circle");
                block = self.next_free(block);
            }
        }
        assert_eq!(RESERVED_QUADS + self.quads_in_use + free_quads, self.quads.len(), "a block is lost");
        assert_eq!(self.quads[..RESERVED_QUADS], [[0; 4]; RESERVED_QUADS], "a constant was used as a clause");
    }
}

/// A set of clauses, with one bit for each quad of an arena. It stays in the cache where a flag in
/// each clause's header would not.
pub(in crate::engine) struct ClauseSet(Buf<u64>);

impl ClauseSet {
    pub fn new(arena: &Arena) -> Self {
        Self(Buf::filled(arena.quads.len().div_ceil(64), 0))
    }

    #[inline]
    pub fn contains(&self, clause: ClauseRef) -> bool {
        self.0[clause.index() / 64] >> (clause.index() % 64) & 1 == 1
    }

    /// Returns whether the clause is new.
    #[inline]
    pub fn insert(&mut self, clause: ClauseRef) -> bool {
        let is_new = !self.contains(clause);
        self.0[clause.index() / 64] |= 1 << (clause.index() % 64);
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_large_enough_and_wastes_at_most_an_eighth() {
        for len in 0..50_000usize {
            let needed = 1 + len.max(2).div_ceil(4) + usize::from(len > MAX_SCANNED);
            assert!((needed..=needed + needed / 8).contains(&block_size(size_class(len))), "{len}");
        }
    }
}
