//! The watch lists of one tier, in one array.
//!
//! A formula may have tens of millions of literals, most with a few watches. An allocation for each would cost
//! more memory than the watches, and make copying the search for a worker slow.
//!
//! Invariant: the blocks of the lists do not overlap, and lie within the pool. What lies between them is left
//! from lists that have moved, until [`WatchLists::retain`] packs the pool.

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
}

#[derive(Clone, Default)]
pub(super) struct WatchLists {
    blocks: ByLit<Block>,
    pool: Buf<Watch>,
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
            self.move_to_end(lit, 2 * self.blocks[lit].len as usize + 2);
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

    /// Filters all lists, without a branch on `keep`. It packs the pool once three quarters of it are unused.
    pub fn retain(&mut self, keep: impl Fn(Watch) -> bool) {
        let mut kept_in_all = 0;
        for block in self.blocks.0.iter_mut().filter(|block| block.len > 0) {
            let (list, mut kept) = (&mut self.pool[block.range()], 0);
            for index in 0..list.len() {
                list[kept] = list[index];
                kept += usize::from(keep(list[index]));
            }
            block.len = kept as u32;
            kept_in_all += kept;
        }
        if self.pool.len() > 4 * kept_in_all + 4096 {
            let mut packed = Buf::new();
            for block in self.blocks.0.iter_mut().filter(|block| block.start > 0 || block.capacity > 0) {
                let (start, capacity) = (packed.len(), block.len + block.len / 2);
                packed.extend_from_slice(&self.pool[block.range()]);
                packed.pad(start + capacity as usize, Watch::default());
                (block.start, block.capacity) = (start as u32, capacity);
            }
            self.pool = packed;
        }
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
