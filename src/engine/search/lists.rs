//! The watch lists of one tier, in one array.
//!
//! A formula may have tens of millions of literals, most with a few watches. An allocation for each would cost
//! more memory than the watches, and make copying the search for a worker slow.
//!
//! Invariant: the blocks of the lists do not overlap, and lie within the pool. What lies between them is left
//! from lists that have moved, until [`WatchLists::pack_if_wasteful`] packs the pool.

use std::ops::{Index, IndexMut, Range};

use bytemuck::Zeroable;

use super::watch::Watch;
use crate::base::{Buf, Exhausted, exhausted};
use crate::engine::lit::{ByLit, Lit, Variables};
use crate::io::os::prefetch;

/// A list is the first `len` watches of the block of `capacity` at `start`.
#[derive(Clone, Copy, Default, Zeroable)]
struct Block {
    start: u32,
    len: u32,
    capacity: u32,
}

impl Block {
    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    /// A list keeps its room for growth when it is packed, unless most of that room is unused.
    fn packed_capacity(self) -> u32 {
        self.capacity.min(self.len.saturating_mul(2))
    }
}

#[derive(Clone, Default)]
pub(super) struct WatchLists {
    blocks: ByLit<Block>,
    pool: Buf<Watch>,
    /// How much of the pool packing would free, at least.
    waste: usize,
}

impl WatchLists {
    pub fn fit(&mut self, variables: &Variables) {
        self.blocks.0.pad_zeroed(2 * variables.len());
    }

    /// How many watches the pool has room for.
    pub fn capacity(&self) -> usize {
        self.pool.len()
    }

    /// Where the list of `lit` is in [`Self::pool`]. It stays there until that list is pushed to.
    #[inline]
    pub fn range(&self, lit: Lit) -> Range<usize> {
        self.blocks[lit].range()
    }

    #[inline]
    pub fn pool(&mut self) -> &mut [Watch] {
        &mut self.pool
    }

    #[inline]
    pub fn prefetch(&self, lit: Lit) {
        prefetch(&self.pool[self.blocks[lit].start as usize..]);
    }

    #[inline]
    pub fn push(&mut self, lit: Lit, watch: Watch) {
        if self.blocks[lit].len == self.blocks[lit].capacity {
            self.move_to_end(lit, self.blocks[lit].len as usize / 2 * 3 + 3);
        }
        let block = &mut self.blocks[lit];
        self.pool[block.range().end] = watch;
        block.len += 1;
    }

    /// Makes room for exactly so many more watches in each list.
    pub fn reserve(&mut self, counts: &ByLit<u32>) {
        for (lit, &more) in (0..).map(Lit).zip(counts.0.iter()).filter(|(_, more)| **more > 0) {
            let Block { len, capacity, .. } = self.blocks[lit];
            if capacity - len < more {
                self.move_to_end(lit, len as usize + more as usize);
            }
        }
    }

    #[cold]
    fn move_to_end(&mut self, lit: Lit, capacity: usize) {
        let (start, block) = (self.pool.len(), &mut self.blocks[lit]);
        if start + capacity > u32::MAX as usize {
            exhausted(Exhausted::Size("2^32 watches"));
        }
        self.pool.pad(start + capacity, Watch::default());
        self.pool.copy_within(block.range(), start);
        self.waste += block.capacity as usize;
        (block.start, block.capacity) = (start as u32, capacity as u32);
    }

    #[inline]
    pub fn truncate(&mut self, lit: Lit, len: usize) {
        debug_assert!(len <= self.blocks[lit].len as usize);
        self.blocks[lit].len = len as u32;
    }

    pub fn swap_remove(&mut self, lit: Lit, index: usize) {
        let last = self[lit].len() - 1;
        self[lit].swap(index, last);
        self.truncate(lit, last);
    }

    /// Leaves one watch for each clause in the list of `lit`.
    pub fn dedup(&mut self, lit: Lit) {
        let mut distinct: Buf<Watch> = self[lit].iter().copied().collect();
        distinct.sort_and_dedup_by_key(|watch| watch.clause);
        self.truncate(lit, distinct.len());
        self[lit].copy_from_slice(&distinct);
    }

    /// Filters all lists, without a branch on `keep`.
    pub fn retain(&mut self, keep: impl Fn(Watch) -> bool) {
        let mut packed_len = 0;
        for block in self.blocks.0.iter_mut().filter(|block| block.len > 0) {
            let (list, mut kept) = (&mut self.pool[block.range()], 0);
            for index in 0..list.len() {
                list[kept] = list[index];
                kept += usize::from(keep(list[index]));
            }
            block.len = kept as u32;
            packed_len += block.packed_capacity() as usize;
        }
        self.waste = self.pool.len() - packed_len;
        self.pack_if_wasteful();
    }

    /// Packing visits every list, so it waits until it frees memory in proportion to that. It moves the lists, and so
    /// must not be called during propagation.
    #[inline]
    pub fn pack_if_wasteful(&mut self) {
        if self.waste > self.pool.len() / 5 + self.blocks.0.len() / 2 + (1 << 15) {
            self.pack();
        }
    }

    /// Slides the lists to the start of the pool in their order, so that no second pool is needed.
    #[cold]
    fn pack(&mut self) {
        let blocks = &mut self.blocks.0[..];
        let mut order: Buf<u32> = (0..blocks.len() as u32).filter(|&lit| blocks[lit as usize].capacity > 0).collect();
        order.sort_unstable_by_key(|&lit| blocks[lit as usize].start);
        let mut end = 0;
        for &lit in order.iter() {
            let block = &mut blocks[lit as usize];
            self.pool.copy_within(block.range(), end as usize);
            let capacity = block.packed_capacity();
            (block.start, block.capacity) = (if capacity > 0 { end } else { 0 }, capacity);
            end += capacity;
        }
        self.pool.truncate(end as usize);
        self.pool.shrink_to_fit();
        self.waste = 0;
    }
}

impl Index<Lit> for WatchLists {
    type Output = [Watch];

    #[inline]
    fn index(&self, lit: Lit) -> &[Watch] {
        &self.pool[self.range(lit)]
    }
}

impl IndexMut<Lit> for WatchLists {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut [Watch] {
        &mut self.pool[self.blocks[lit].range()]
    }
}
