//! Containers whose growth is counted against the option `memory-limit`, and never aborts the calling program.
//!
//! Everything that input can make large lives in a [`Buf`] or a [`Table`]. A container that cannot grow unwinds with
//! the payload [`Exhausted`], without calling the panic hook. The nearest [`crate::base::guard::guard`] turns that
//! payload into `Status::Limit`. So the hot loops carry no `Result` for allocation.
//!
//! A Rust program that is built with `panic=abort` cannot unwind. In such a program a container grows past the limit,
//! and [`check_budget`] reports the excess at the next block of input.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::error::{Error, Result};

/// The payload of the unwinding that a failed growth starts.
pub(crate) enum Exhausted {
    Budget(u64),
    Allocator,
    /// A count has outgrown a fixed limit. The text names that limit, such as "2^32 watches".
    Size(&'static str),
}

impl Exhausted {
    pub fn error(&self) -> Error {
        Error::exhausted(match self {
            Self::Budget(limit) => format!("the work needs more than the memory-limit of {limit} bytes"),
            Self::Allocator => "out of memory".to_owned(),
            Self::Size(what) => format!("past the limit of {what}"),
        })
    }
}

#[cold]
pub(crate) fn exhausted(why: Exhausted) -> ! {
    std::panic::resume_unwind(Box::new(why))
}

struct Account {
    limit: u64,
    used: AtomicI64,
    /// Whether the limit was passed without unwinding, and nobody has reported that yet.
    is_overdrawn: AtomicBool,
    /// For a [spare](Budget::spare) budget: the account of the job that lends it.
    lender: Option<Arc<Account>>,
}

impl Account {
    fn new(limit: u64, lender: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self { limit, used: AtomicI64::new(0), is_overdrawn: false.into(), lender })
    }

    fn has_room(&self, bytes: i64) -> bool {
        let reserved = self.lender.as_ref().map_or(0, |lender| 2 * lender.used.load(Relaxed).max(0));
        self.used.load(Relaxed).saturating_add(reserved).saturating_add(bytes).max(0) as u64 <= self.limit
    }
}

/// The bytes that one job or writer may hold, over all its threads. The default has no limit.
#[derive(Clone, Default)]
pub(crate) struct Budget(Option<Arc<Account>>);

thread_local! {
    // The budget that this thread's containers charge. It has no destructor, so it is still there in `atexit` handlers.
    static CURRENT: Cell<ManuallyDrop<Budget>> = const { Cell::new(ManuallyDrop::new(Budget(None))) };
}

impl Budget {
    pub fn new(limit: Option<u64>) -> Self {
        Self(limit.map(|limit| Account::new(limit, None)))
    }

    /// A budget for work that the job can do without. Such work must never make the job fail, so its memory does not
    /// count against the job. Instead it may use only what is left of the limit if the job doubles in size, and it must
    /// give up its memory as soon as [`Self::is_exceeded`].
    pub fn spare(&self) -> Self {
        Self(self.0.as_ref().map(|account| Account::new(account.limit, Some(Arc::clone(account)))))
    }

    pub fn is_exceeded(&self) -> bool {
        self.0.as_ref().is_some_and(|account| !account.has_room(0))
    }

    pub fn current() -> Self {
        let budget = CURRENT.take();
        let copy = Self::clone(&budget);
        CURRENT.set(budget);
        copy
    }

    /// Makes this the calling thread's budget, and returns the thread's previous budget.
    pub fn install(self) -> Self {
        ManuallyDrop::into_inner(CURRENT.replace(ManuallyDrop::new(self)))
    }

    pub fn limit(&self) -> Option<u64> {
        self.0.as_ref().map(|account| account.limit)
    }
}

/// In a build with `panic=abort`, fails if a container has grown past the limit. In any other build this does nothing,
/// because the container has unwound instead.
#[inline]
pub(crate) fn check_budget() -> Result<()> {
    match cfg!(panic = "abort").then(|| Budget::current().0).flatten() {
        Some(account) if account.is_overdrawn.swap(false, Relaxed) => Err(Exhausted::Budget(account.limit).error()),
        _ => Ok(()),
    }
}

fn charge(bytes: usize) {
    let Some(account) = Budget::current().0 else { return };
    let bytes = i64::try_from(bytes).unwrap_or(i64::MAX);
    if !account.has_room(bytes) {
        if cfg!(panic = "unwind") {
            exhausted(Exhausted::Budget(account.limit));
        }
        account.is_overdrawn.store(true, Relaxed);
    }
    account.used.fetch_add(bytes, Relaxed);
}

fn refund(bytes: usize) {
    if let Some(account) = Budget::current().0 {
        account.used.fetch_sub(bytes as i64, Relaxed);
    }
}

/// A `Vec` that grows within the budget.
#[derive(Debug, PartialEq)]
pub(crate) struct Buf<T>(Vec<T>);

impl<T> Buf<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    #[inline]
    pub fn room(&self) -> usize {
        self.0.capacity() - self.0.len()
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if self.room() < more {
            self.grow(more);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize) {
        let old = self.0.capacity();
        let new = self.0.len().saturating_add(more).max(old + old / 2 + 3);
        let bytes = (new - old).saturating_mul(size_of::<T>());
        charge(bytes);
        if self.0.try_reserve_exact(new - self.0.len()).is_err() {
            refund(bytes);
            exhausted(Exhausted::Allocator);
        }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.reserve(1);
        self.0.push(item);
    }

    #[inline]
    pub fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        self.reserve(items.len());
        self.0.extend(items);
    }

    /// Lengthens to at least `len`.
    #[inline]
    pub fn pad_with(&mut self, len: usize, make: impl FnMut() -> T) {
        if len > self.0.len() {
            self.reserve(len - self.0.len());
            self.0.resize_with(len, make);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }

    pub fn sort_and_dedup_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.0.sort_unstable_by_key(&key);
        self.0.dedup_by_key(|item| key(item));
    }

    /// Gives memory back once most of it is unused.
    pub fn shrink(&mut self) {
        if self.0.capacity() > 4 * self.0.len() + 16 {
            self.shrink_to(2 * self.0.len());
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.shrink_to(self.0.len());
    }

    fn shrink_to(&mut self, capacity: usize) {
        let old = self.0.capacity();
        self.0.shrink_to(capacity);
        refund((old - self.0.capacity()) * size_of::<T>());
    }
}

impl<T: Copy> Buf<T> {
    /// A buffer with `len` copies of `item`.
    pub fn filled(len: usize, item: T) -> Self {
        let mut all = Self::new();
        all.pad(len, item);
        all
    }

    /// Like `retain`, but faster where the processor cannot predict which items are kept.
    #[inline]
    pub fn retain_without_branch(&mut self, mut keep: impl FnMut(T) -> bool) {
        let (items, mut len) = (&mut self.0[..], 0);
        for index in 0..items.len() {
            let item = items[index];
            items[len] = item;
            len += usize::from(keep(item));
        }
        self.0.truncate(len);
    }

    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve(items.len());
        self.0.extend_from_slice(items);
    }

    /// Calls `part` with each index below `PARTS`. Each call returns an array and a count, and so many of the array's
    /// first items are appended. The whole array is stored each time, since a copy of a fixed size needs no branch.
    #[inline(always)]
    pub fn extend_by_prefixes<const LEN: usize, const PARTS: usize>(
        &mut self,
        mut part: impl FnMut(usize) -> ([T; LEN], usize),
    ) {
        self.reserve(LEN * PARTS);
        let mut len = self.0.len();
        for index in 0..PARTS {
            let (items, count) = part(index);
            // SAFETY: each earlier part has advanced `len` by at most `LEN`, so the array fits into the reserved room.
            unsafe { self.0.as_mut_ptr().add(len).cast::<[T; LEN]>().write(items) };
            len += count.min(LEN);
        }
        // SAFETY: the items up to `len` have just been written.
        unsafe { self.0.set_len(len) };
    }

    #[inline]
    pub fn assign(&mut self, items: &[T]) {
        self.0.clear();
        self.extend_from_slice(items);
    }

    /// Lengthens to at least `len`.
    #[inline]
    pub fn pad(&mut self, len: usize, item: T) {
        if len > self.0.len() {
            self.reserve(len - self.0.len());
            self.0.resize(len, item);
        }
    }
}

impl<T: Copy + Zeroable> Buf<T> {
    /// Lengthens with zeros to at least `len`. The first allocation asks the allocator for zeroed memory, so that a
    /// large one takes physical memory only for the pages that are written to. For a table that is indexed by variable,
    /// those pages are often a small part.
    pub fn pad_zeroed(&mut self, len: usize) {
        if self.0.capacity() > 0 || len == 0 {
            return self.pad(len, T::zeroed());
        }
        charge(len * size_of::<T>());
        self.0 = bytemuck::try_zeroed_vec(len).unwrap_or_else(|()| {
            refund(len * size_of::<T>());
            exhausted(Exhausted::Allocator)
        });
    }
}

impl<T: Copy + Ord> Buf<T> {
    pub fn sort_and_dedup(&mut self) {
        self.sort_and_dedup_by_key(|&item| item);
    }
}

impl<T> Default for Buf<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Clone> Clone for Buf<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.clear();
        self.extend(source.iter().cloned());
    }
}

impl<T> FromIterator<T> for Buf<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Self::new();
        items.into_iter().for_each(|item| all.push(item));
        all
    }
}

impl<T> Drop for Buf<T> {
    #[inline]
    fn drop(&mut self) {
        if self.0.capacity() > 0 {
            refund(self.0.capacity() * size_of::<T>());
        }
    }
}

impl<T> Deref for Buf<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buf<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

/// A hash table that grows within the budget. Its order of iteration is the same on every run.
pub(crate) struct Table<T>(hashbrown::HashTable<T>);

impl<T> Table<T> {
    pub fn insert(&mut self, hash: u64, item: T, rehash: impl Fn(&T) -> u64) {
        if self.0.len() == self.0.capacity() {
            // The new size is not known in advance, so an upper bound is charged: the table at most doubles, and its
            // first allocation is small. The part of the charge that was not needed is refunded.
            let old = self.0.allocation_size();
            let most = old + 16 * size_of::<T>() + 64;
            charge(most);
            let outcome = self.0.try_reserve(1, &rehash);
            refund((old + most).saturating_sub(self.0.allocation_size()));
            if outcome.is_err() {
                exhausted(Exhausted::Allocator);
            }
        }
        self.0.insert_unique(hash, item, rehash);
    }

    pub fn remove(&mut self, hash: u64, is: impl FnMut(&T) -> bool) -> Option<T> {
        Some(self.0.find_entry(hash, is).ok()?.remove().0)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(hashbrown::HashTable::new())
    }
}

impl<T> Drop for Table<T> {
    fn drop(&mut self) {
        refund(self.0.allocation_size());
    }
}

impl<T> Deref for Table<T> {
    type Target = hashbrown::HashTable<T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// A hash table of small values, such as indices, whose keys are stored elsewhere. The table stores the hash of each
/// key, so it can grow without looking at the keys.
#[derive(Default)]
pub(crate) struct HashIndex<T>(Table<(u32, T)>);

impl<T: Copy> HashIndex<T> {
    /// The value with this hash for which `is_match` holds.
    pub fn find(&self, hash: u32, mut is_match: impl FnMut(T) -> bool) -> Option<T> {
        self.0.find(mix(hash.into()), |&(other, value)| other == hash && is_match(value)).map(|&(_, value)| value)
    }

    pub fn insert(&mut self, hash: u32, value: T) {
        self.0.insert(mix(hash.into()), (hash, value), |&(hash, _)| mix(hash.into()));
    }
}

/// Spreads the bits of a number, for use as its hash.
#[inline]
pub(crate) fn mix(number: u64) -> u64 {
    let wide = u128::from(number ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (wide >> 64) as u64 ^ wide as u64
}
