//! A queue of records between two threads, in a ring of words and without a lock.
//!
//! A record is a run of words that does not wrap around. Its first word holds its length, which includes that word. If
//! a record does not fit before the end of the ring, the writer leaves a gap that begins with the length 0, and the
//! record goes to the start of the ring.
//!
//! Invariant: the positions count words and only grow, and `read <= written <= read + capacity`. The words from `read`
//! to `written` are the reader's, and the others are the writer's. Each side hands words over by a release store of its
//! own position, and takes them over by an acquire load of the other's.

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::os::prefetch_for_writing;
use crate::base::Buf;

const WORDS_PER_LINE: usize = 8;
const WORDS_AHEAD: usize = 256;

/// The alignment gives each position its own cache lines, so that the two threads do not slow each other down.
#[derive(Default)]
#[repr(align(128))]
struct Position(AtomicU64);

struct Ring {
    written: Position,
    read: Position,
    words: Buf<UnsafeCell<u64>>,
}

// SAFETY: by the invariant, no word is ever used by both sides at once.
unsafe impl Sync for Ring {}

impl Ring {
    #[inline]
    fn capacity(&self) -> u64 {
        self.words.len() as u64
    }

    /// How many words there are from a position to the end of the ring.
    #[inline]
    fn words_to_end(&self, position: u64) -> u64 {
        self.capacity() - (position & (self.capacity() - 1))
    }

    /// The `len` words from `position` on. Panics if they wrap around the end of the ring.
    #[inline]
    fn words(&self, position: u64, len: u64) -> *mut [u64] {
        let cells = &self.words[(position & (self.capacity() - 1)) as usize..][..len as usize];
        std::ptr::slice_from_raw_parts_mut(UnsafeCell::raw_get(cells.as_ptr()), cells.len())
    }
}

/// The ring has `2^bits` words.
pub(crate) fn ring(bits: u32) -> (RingWriter, RingReader) {
    let mut words = Buf::new();
    words.pad_with(1 << bits, UnsafeCell::default);
    let ring = Arc::new(Ring { written: Position::default(), read: Position::default(), words });
    (RingWriter { ring: Arc::clone(&ring), written: 0, known_read: 0 }, RingReader { ring, read: 0, known_written: 0 })
}

pub(crate) struct RingWriter {
    ring: Arc<Ring>,
    written: u64,
    known_read: u64,
}

impl RingWriter {
    /// How many words have been written in all.
    #[inline]
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Calls `fill` to write a record of `len` words, or returns false if there is no room now. A record that takes at
    /// most half of the ring always fits once the reader has caught up.
    #[inline]
    pub fn try_push(&mut self, len: usize, fill: impl FnOnce(&mut [u64])) -> bool {
        let (ring, len) = (&*self.ring, len as u64 + 1);
        let skipped = Some(ring.words_to_end(self.written)).filter(|&left| left < len).unwrap_or(0);
        let end = self.written + skipped + len;
        if end > self.known_read + ring.capacity() {
            self.known_read = ring.read.0.load(Acquire);
            if end > self.known_read + ring.capacity() {
                return false;
            }
        }
        // SAFETY: the words from `written` to `end` are the writer's, and the two slices do not overlap.
        let (gap, record) = unsafe { (&mut *ring.words(self.written, skipped), &mut *ring.words(end - len, len)) };
        // The reader's core has the ring's lines in its cache, and the next atomic instruction of this thread would
        // wait until the stores below have taken those lines over. So the lines of later records are taken over in
        // advance. An address beyond the end of the ring does no harm.
        let ahead = record.as_ptr().wrapping_add(WORDS_AHEAD);
        for line in 0..record.len().min(WORDS_AHEAD).div_ceil(WORDS_PER_LINE) {
            prefetch_for_writing(ahead.wrapping_add(line * WORDS_PER_LINE));
        }
        gap.iter_mut().take(1).for_each(|first| *first = 0);
        record[0] = len;
        fill(&mut record[1..]);
        self.written = end;
        ring.written.0.store(end, Release);
        true
    }
}

pub(crate) struct RingReader {
    ring: Arc<Ring>,
    read: u64,
    known_written: u64,
}

impl RingReader {
    /// Returns the room of the popped records to the writer, and takes over the records that have been pushed since the
    /// last call. Returns whether the writer still exists, so that more records can come.
    pub fn exchange(&mut self) -> bool {
        // If the writer has been dropped, `Arc::get_mut` synchronises with that drop, so the load below sees the
        // writer's last record.
        let has_writer = Arc::get_mut(&mut self.ring).is_none();
        self.hand_back();
        self.known_written = self.ring.written.0.load(Acquire);
        has_writer
    }

    pub fn hand_back(&mut self) {
        self.ring.read.0.store(self.read, Release);
    }

    /// The position and the length of the first record that has been taken over.
    #[inline]
    fn first(&self) -> Option<(u64, u64)> {
        // SAFETY: the closure is called only for the first word of a record or a gap, which belongs to the reader.
        let len_at = |position| unsafe { (*self.ring.words(position, 1))[0] };
        let start = match (self.read < self.known_written).then(|| len_at(self.read))? {
            0 => self.read + self.ring.words_to_end(self.read),
            _ => self.read,
        };
        Some((start, len_at(start)))
    }

    #[inline]
    pub fn peek(&self) -> Option<&[u64]> {
        let (start, len) = self.first()?;
        // SAFETY: the record is the reader's until it is popped and handed back, which needs `&mut self`.
        Some(&unsafe { &*self.ring.words(start, len) }[1..])
    }

    #[inline]
    pub fn pop(&mut self) {
        self.read = self.first().map_or(self.read, |(start, len)| start + len);
    }
}
