//! A map from 64-bit keys, such as clause ids. Its memory grows with the number of entries, and not with the size of
//! the keys.
//!
//! Solvers count their ids up, so most keys get a cell of their own in an array that is indexed by the key's low bits.
//! A lookup is then one load, and consecutive ids are neighbours in memory. A key whose cell is taken, or whose high
//! bits do not fit the cell's tag, goes to the hash table `overflow`.
//!
//! Invariants:
//! - There are `2^bits` cells, and each key is either in its cell or in `overflow`, but not in both.
//! - Each cell counts its keys that are in `overflow`, so that most searches for an absent key end at the cell. A count
//!   that has reached its maximum stays there.

use super::memory::{Buf, Table, mix};

const TAG_BITS: u32 = 29;
const TAG_MASK: u32 = (1 << TAG_BITS) - 1;
const FULL_COUNT: u32 = u32::MAX >> TAG_BITS;

#[derive(Clone, Copy, Default)]
struct Cell<V> {
    /// The tag, and above that the count of overflowed keys.
    state: u32,
    value: V,
}

impl<V> Cell<V> {
    /// The high bits of the cell's key, plus one. It is zero in an empty cell.
    #[inline]
    fn tag(&self) -> u64 {
        (self.state & TAG_MASK).into()
    }

    #[inline]
    fn overflowed(&self) -> u32 {
        self.state >> TAG_BITS
    }
}

pub(crate) struct IdMap<V> {
    cells: Buf<Cell<V>>,
    bits: u32,
    overflow: Table<(u64, V)>,
    len: usize,
}

impl<V: Copy + Default> IdMap<V> {
    fn with_bits(bits: u32) -> Self {
        Self { cells: Buf::filled(1 << bits, Cell::default()), bits, overflow: Table::default(), len: 0 }
    }

    /// A map in which the keys up to `most` never collide.
    pub fn for_keys_up_to(most: usize) -> Self {
        Self::with_bits((most + 1).next_power_of_two().ilog2())
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn locate(&self, key: u64) -> (usize, u64) {
        (key as usize & (self.cells.len() - 1), (key >> self.bits) + 1)
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<V> {
        let (index, tag) = self.locate(key);
        let cell = self.cells[index];
        if cell.tag() == tag {
            Some(cell.value)
        } else if cell.overflowed() > 0 {
            self.get_overflow(key)
        } else {
            None
        }
    }

    /// Returns a function that looks a key up without a branch, so that in a loop the processor can wait for many cells
    /// at once. The function gives the default for a key without a cell of its own, which must then go to
    /// [`Self::get`].
    #[inline]
    pub fn fast_lookup(&self) -> impl Fn(u64) -> V + Copy {
        let (cells, bits) = (&self.cells[..], self.bits);
        let mask = cells.len().checked_sub(1).expect("there are cells");
        move |key| {
            let cell = cells[key as usize & mask];
            std::hint::select_unpredictable(cell.tag() == (key >> bits) + 1, cell.value, V::default())
        }
    }

    /// The value of a key that has a cell of its own. For any other key this is `None`.
    #[inline]
    pub fn in_own_cell(&mut self, key: u64) -> Option<&mut V> {
        let (index, tag) = self.locate(key);
        Some(&mut self.cells[index]).filter(|cell| cell.tag() == tag).map(|cell| &mut cell.value)
    }

    /// The memory that a lookup of this key reads first, for prefetching.
    #[inline]
    pub fn home_of(&self, key: u64) -> &[impl Sized] {
        &self.cells[self.locate(key).0..]
    }

    #[cold]
    fn get_overflow(&self, key: u64) -> Option<V> {
        self.overflow.find(mix(key), |entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Returns false, and changes nothing, if the key is there already.
    #[inline]
    pub fn insert(&mut self, key: u64, value: V) -> bool {
        if self.get(key).is_some() {
            return false;
        }
        if !self.place(key, value) && self.is_crowded() {
            self.double();
        }
        true
    }

    /// Returns whether the key has got its cell.
    #[inline]
    fn place(&mut self, key: u64, value: V) -> bool {
        let (index, tag) = self.locate(key);
        let cell = &mut self.cells[index];
        let fits = cell.tag() == 0 && tag <= TAG_MASK.into();
        if fits {
            *cell = Cell { state: cell.state | tag as u32, value };
        } else {
            cell.state += u32::from(cell.overflowed() < FULL_COUNT) << TAG_BITS;
            self.insert_overflow(key, value);
        }
        self.len += 1;
        fits
    }

    #[cold]
    fn insert_overflow(&mut self, key: u64, value: V) {
        self.overflow.insert(mix(key), (key, value), |entry| mix(entry.0));
    }

    #[cold]
    fn remove_overflow(&mut self, key: u64, index: usize) -> Option<V> {
        let (_, value) = self.overflow.remove(mix(key), |entry| entry.0 == key)?;
        let cell = &mut self.cells[index];
        cell.state -= u32::from(cell.overflowed() < FULL_COUNT) << TAG_BITS;
        Some(value)
    }

    /// Whether the array should double: more than one entry in 64 has overflowed, and the array is not too sparse
    /// already. A small array may be much sparser than a large one, since its memory costs less than the collisions do.
    fn is_crowded(&self) -> bool {
        let cells_per_entry = if self.bits < 18 { 16 } else { 2 };
        self.overflow.len() * 64 > self.len && self.cells.len() < self.len * cells_per_entry
    }

    #[cold]
    fn double(&mut self) {
        *self = self.copy(self.bits + 1);
    }

    fn copy(&self, bits: u32) -> Self {
        let mut copy = Self::with_bits(bits);
        self.iter().for_each(|(key, value)| _ = copy.place(key, value));
        copy
    }

    #[inline]
    pub fn remove(&mut self, key: u64) -> Option<V> {
        let (index, tag) = self.locate(key);
        let cell = &mut self.cells[index];
        let value = if cell.tag() == tag {
            cell.state &= !TAG_MASK;
            cell.value
        } else if cell.overflowed() > 0 {
            self.remove_overflow(key, index)?
        } else {
            return None;
        };
        self.len -= 1;
        Some(value)
    }

    pub fn set(&mut self, key: u64, value: V) {
        self.remove(key);
        self.insert(key, value);
    }

    pub fn iter(&self) -> impl Iterator<Item = (u64, V)> {
        let filled = self.cells.iter().enumerate().filter(|(_, cell)| cell.tag() != 0);
        let direct = filled.map(|(index, cell)| ((cell.tag() - 1) << self.bits | index as u64, cell.value));
        direct.chain(self.overflow.iter().copied())
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        let direct = self.cells.iter_mut().filter(|cell| cell.tag() != 0).map(|cell| &mut cell.value);
        direct.chain(self.overflow.iter_mut().map(|entry| &mut entry.1))
    }
}

impl<V: Copy + Default> Default for IdMap<V> {
    fn default() -> Self {
        Self::with_bits(6)
    }
}

impl<V: Copy + Default> Clone for IdMap<V> {
    fn clone(&self) -> Self {
        self.copy(self.bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::collections::BTreeMap;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn behaves_like_a_map(calls in prop::collection::vec((0..3u8, 0..300u64, 0..4usize), 0..2000)) {
            let (mut map, mut model) = (IdMap::default(), BTreeMap::new());
            for (value, (call, low, scale)) in calls.into_iter().enumerate() {
                let key = low << [0, 7, 32, 54][scale];
                if call == 0 {
                    prop_assert_eq!(map.remove(key), model.remove(&key));
                } else {
                    prop_assert_eq!(map.insert(key, value), !model.contains_key(&key));
                    model.entry(key).or_insert(value);
                }
                prop_assert_eq!(map.get(key), model.get(&key).copied());
            }
            prop_assert_eq!(map.len(), model.len());
            prop_assert_eq!(map.iter().collect::<BTreeMap<_, _>>(), model);
        }
    }
}
