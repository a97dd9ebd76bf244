//! Several writers of one proof, for the threads of a parallel solver.
//!
//! Each writer has a [`Lane`], which holds a ring buffer. The writer copies each call into its ring, together with a
//! stamp that says when the call was made (`order.rs`). A call that finds room in the ring takes no lock. A background
//! thread merges the rings of all lanes into one backend, in the order of the stamps (`merger.rs`). The [`Hub`] holds
//! what the lanes share.
//!
//! Any thread that holds the lock of `Hub::merger` may merge. A solver's thread merges only where it has to wait for
//! the result anyway: to flush or close, for a step that is too large for its ring, and for every step if the proof has
//! no background thread.
//!
//! Invariant: once the hub has a `failure`, every call on every lane returns that failure.

mod encoding;
mod merger;
mod order;
mod record;

use std::ops::Range;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use crossbeam_channel::{Receiver, bounded};
use encoding::EarlyEncoder;
use merger::{LaneReader, Merger};
use order::Order;
pub(super) use record::Call;

use super::backend::{Backend, Ended};
use crate::base::{Error, Result, catch, lock};
use crate::io::{RingWriter, Thread, ring, wait_briefly};
use crate::options::Encoding;
use crate::proof::Parts;

/// A ring has 2^17 words, which is 1 MiB. A writer wakes the background thread each time it has filled a quarter of its
/// ring.
const RING_BITS: u32 = 17;
const QUARTER_BITS: u32 = RING_BITS - 2;

/// How many ids `new_id` reserves for a lane at a time, so that threads rarely touch the shared counter.
const IDS_PER_RESERVATION: u64 = 1024;

/// The value of `Members::open` once the proof has ended.
const ENDED: u64 = 0;
/// The number of the writer that was opened first, and that ends the proof.
const FIRST_WRITER: u64 = 1;

/// The writers of the proof.
#[derive(Default)]
struct Members {
    /// The lanes that were opened since the last merge, and that the merger does not know yet.
    new: Vec<LaneReader>,
    /// How many writers were ever opened.
    opened: u64,
    /// How many writers are open now, or [`ENDED`] once the first writer is closed.
    open: u64,
    /// Whether their calls have ids.
    has_ids: Option<bool>,
}

/// What the writers of one proof share.
#[derive(Default)]
pub(super) struct Hub {
    order: Order,
    failure: OnceLock<Error>,
    /// It is `None` once merging has failed, and once the proof has ended.
    merger: Mutex<Option<Merger>>,
    /// How many of the solver's threads are waiting for the lock of `merger`. The background thread lets them go first.
    waiting: AtomicUsize,
    members: Mutex<Members>,
    last_id: AtomicU64,
    has_thread: bool,
    /// Set if the solver's threads encode their steps themselves, see `encoding.rs`.
    early_encoding: Option<Encoding>,
    /// The background thread, which merges one round each time it is unparked. Unparking takes no lock, so a signal
    /// handler may wake this thread.
    background: OnceLock<std::thread::Thread>,
    /// Whether the background thread is to flush the file after its next round. That thread resets the flag once it has
    /// flushed.
    wants_flush: AtomicBool,
    /// Set once the first writer is being closed. The background thread then ends after its next round, and only the
    /// first writer may still merge.
    is_closing: AtomicBool,
    /// The [`this_thread`] number of the thread that is merging, and so may be writing to the file. It is 0 if no
    /// thread is merging.
    merging_on: AtomicUsize,
}

/// A number that no other running thread has, and that is not 0. A signal handler may ask for it.
fn this_thread() -> usize {
    thread_local!(static OWN: u8 = const { 0 });
    OWN.with(|own| std::ptr::from_ref(own).addr())
}

impl Hub {
    /// Takes over the backend of a sole writer, and returns the lane for that writer. `calls` is the number of steps
    /// that the writer has logged, and `last_id` is the largest id that it has used.
    pub fn start(
        backend: Backend,
        (calls, last_id): (u64, u64),
        has_ids: Option<bool>,
        has_thread: bool,
    ) -> Result<Lane> {
        let hub = Arc::new(Self {
            early_encoding: backend.direct_encoding().filter(|_| has_thread),
            merger: Mutex::new(Some(Merger { backend, lanes: Vec::new(), calls })),
            members: Mutex::new(Members { has_ids, ..Members::default() }),
            last_id: last_id.into(),
            has_thread,
            ..Self::default()
        });
        let (lane, shared) = (hub.open_lane()?, Arc::clone(&hub));
        let thread = has_thread.then(|| Thread::spawn("frat-merge", move || shared.merge_when_woken())).transpose()?;
        thread.iter().flat_map(Thread::waker).for_each(|waker| _ = hub.background.set(waker));
        Ok(Lane { merging_thread: thread, ..lane })
    }

    fn merge_when_woken(&self) -> Result<()> {
        loop {
            std::thread::park();
            while self.waiting.load(Relaxed) > 0 && !self.wants_flush.load(SeqCst) {
                std::thread::sleep(std::time::Duration::from_micros(50));
            }
            let is_last = self.is_closing.load(SeqCst);
            let wants_flush = self.wants_flush.load(SeqCst);
            // `merge` stores a failure in `self.failure`, where the writers find it.
            let _ = self.merge(&mut lock(&self.merger), FIRST_WRITER, None, wants_flush);
            self.wants_flush.fetch_and(!wants_flush, SeqCst);
            if is_last {
                return Ok(());
            }
        }
    }

    #[inline]
    fn wake(&self) {
        self.background.get().into_iter().for_each(std::thread::Thread::unpark);
    }

    /// For a signal handler whose close was refused, and which may call `exit` next. The file should then end with a
    /// whole step. So this function asks the background thread to write the steps so far, and waits briefly until no
    /// thread is in the middle of a write. If the refused close was that of the first writer, the other writers start
    /// no write later.
    pub fn prepare_for_exit(&self, is_first_writer: bool) {
        let was_closing = self.is_closing.load(SeqCst);
        self.wants_flush.fetch_or(self.has_thread && !was_closing, SeqCst);
        self.is_closing.fetch_or(is_first_writer, SeqCst);
        self.wake();
        // If the interrupted call is itself merging, waiting is useless: that call holds the lock, so no other thread
        // can write.
        if self.merging_on.load(SeqCst) != this_thread() {
            wait_briefly(|| !self.wants_flush.load(SeqCst) && self.merging_on.load(SeqCst) == 0);
        }
    }

    #[inline]
    pub fn status(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |failure| Err(failure.clone()))
    }

    /// Makes `error` the failure of the proof, unless the proof has failed already. Returns the first failure.
    pub fn fail(&self, error: Error) -> Error {
        self.failure.get_or_init(|| error).clone()
    }

    /// Merges all calls that have returned on any writer, and then the call `own`, which is in no ring. `number` is the
    /// writer on whose behalf this is done, and `locked` is the content of the lock of `merger`.
    fn merge(&self, locked: &mut Option<Merger>, number: u64, own: Option<Call>, wants_flush: bool) -> Result<()> {
        // Either `prepare_for_exit` sees this store and waits, or this thread sees that the proof is closing.
        self.merging_on.store(this_thread(), SeqCst);
        let outcome = if number != FIRST_WRITER && self.is_closing.load(SeqCst) {
            Err(self.fail(Error::misuse("the proof's first writer is closed before this thread's writer")))
        } else {
            self.merge_unless_failed(locked, own.map(|call| (call, number)), wants_flush)
        };
        self.merging_on.store(0, SeqCst);
        outcome
    }

    fn merge_unless_failed(
        &self,
        locked: &mut Option<Merger>,
        own: Option<(Call, u64)>,
        wants_flush: bool,
    ) -> Result<()> {
        let stamp = self.order.stamp();
        fence(SeqCst);
        let mut members = lock(&self.members);
        // After the end no call can come any more, so nothing may be left in a ring, whatever its stamp is.
        let (mut new, horizon) =
            (std::mem::take(&mut members.new), if members.open == ENDED { u64::MAX } else { stamp });
        drop(members);
        let Some(merger) = locked else { return self.status() };
        merger.lanes.append(&mut new);
        let merged = catch(|| {
            merger.round(horizon).and_then(|()| own.map_or(Ok(()), |(call, number)| merger.take(call, number)))
        });
        catch(|| merger.backend.end_run(merged, wants_flush)).map_err(|error| {
            let first = self.fail(error);
            *locked = None;
            first
        })
    }

    fn lock_merger(&self) -> MutexGuard<'_, Option<Merger>> {
        self.waiting.fetch_add(1, Relaxed);
        let locked = lock(&self.merger);
        self.waiting.fetch_sub(1, Relaxed);
        locked
    }

    /// Returns whether the calls of this proof have ids. If that is not decided yet, `has_ids` decides it.
    pub fn settle_ids(&self, has_ids: bool) -> bool {
        *lock(&self.members).has_ids.get_or_insert(has_ids)
    }

    pub fn has_ids(&self) -> Option<bool> {
        lock(&self.members).has_ids
    }

    pub fn open_lane(self: &Arc<Self>) -> Result<Lane> {
        let ((writer, reader), (has_room, room)) = (ring(if self.has_thread { RING_BITS } else { 0 }), bounded(1));
        let encoder = self.early_encoding.map(EarlyEncoder::new);
        let mut members = lock(&self.members);
        self.status()?;
        if members.opened > 0 && members.open == ENDED {
            return Err(Error::misuse("the proof is closed already"));
        }
        (members.opened, members.open) = (members.opened + 1, members.open + 1);
        let number = members.opened;
        members.new.push(LaneReader { number, ring: reader, has_room });
        Ok(Lane {
            hub: Arc::clone(self),
            number,
            ring: writer,
            encoder,
            room,
            reserved_ids: 0..0,
            merging_thread: None,
        })
    }
}

/// What one writer of a shared proof owns: the writing end of its ring, and its reserved ids.
pub(super) struct Lane {
    pub hub: Arc<Hub>,
    /// The number of this lane's writer. Writers are numbered from [`FIRST_WRITER`], in the order of their opening.
    pub number: u64,
    ring: RingWriter,
    encoder: Option<EarlyEncoder>,
    /// The merger sends a message here whenever it has made room in the ring.
    room: Receiver<()>,
    reserved_ids: Range<u64>,
    /// The first writer keeps the background thread, and joins it when the proof ends.
    merging_thread: Option<Thread<()>>,
}

impl Lane {
    pub fn is_first(&self) -> bool {
        self.number == FIRST_WRITER
    }

    /// Copies the call into the ring, if that is possible without waiting. Returns whether it was.
    #[inline(always)]
    pub fn try_push(&mut self, call: Call) -> bool {
        let (hub, before) = (&*self.hub, self.ring.written());
        if !hub.has_thread || hub.failure.get().is_some() || call.words() >= 1 << QUARTER_BITS {
            return false;
        }
        let call = match (call, &mut self.encoder) {
            (Call::Step(step, _), Some(encoder)) => {
                encoder.encode(step).map_or(call, |text| Call::Encoded(Parts { lits: &[], text, ..step }))
            }
            _ => call,
        };
        let stamp = hub.order.stamp();
        let is_queued = self.ring.try_push(call.words(), |record| call.write(stamp, record));
        if !is_queued || before >> QUARTER_BITS != self.ring.written() >> QUARTER_BITS {
            hub.wake();
        }
        is_queued
    }

    /// Hands over the call in any case: waits for room in the ring, or merges the call on this thread if it cannot go
    /// through the ring.
    pub fn push(&mut self, call: Call) -> Result<()> {
        while !self.try_push(call) {
            let hub = &self.hub;
            hub.status()?;
            if !hub.has_thread || hub.is_closing.load(SeqCst) || call.words() >= 1 << QUARTER_BITS {
                return hub.merge(&mut hub.lock_merger(), self.number, Some(call), false);
            }
            let _ = self.room.recv();
        }
        Ok(())
    }

    pub fn flush(&self) -> Result<()> {
        self.hub.merge(&mut self.hub.lock_merger(), self.number, None, true)
    }

    pub fn new_id(&mut self) -> u64 {
        if self.reserved_ids.is_empty() {
            let first = self.hub.last_id.fetch_add(IDS_PER_RESERVATION, Relaxed).wrapping_add(1);
            self.reserved_ids = first..first.saturating_add(IDS_PER_RESERVATION);
        }
        self.reserved_ids.next().unwrap_or(0)
    }

    /// Ends this writer's part of the proof, and the whole proof if this is the first writer. The writer's steps are
    /// merged first, so that the caller hears of a fault in those steps.
    pub fn end(self) -> Result<Ended> {
        let hub = &self.hub;
        if !self.is_first() {
            let merged = hub.merge(&mut hub.lock_merger(), self.number, None, false);
            let mut members = lock(&hub.members);
            members.open = members.open.saturating_sub(1);
            return merged.and_then(|()| hub.status()).map(|()| Ended::default());
        }
        let others = std::mem::replace(&mut lock(&hub.members).open, ENDED) - 1;
        if others > 0 {
            hub.fail(Error::misuse(format!(
                "the proof's first writer is closed before {others} of its threads' writers"
            )));
        }
        hub.is_closing.store(true, SeqCst);
        hub.wake();
        self.merging_thread.into_iter().for_each(|mut thread| _ = thread.join());
        let mut locked = hub.lock_merger();
        let outcome = hub.merge(&mut locked, FIRST_WRITER, None, false).and_then(|()| hub.status());
        let merger = locked.take();
        drop(locked);
        // The steps before a failure still reach the file, unless the backend itself has failed.
        let ended = merger.map_or_else(|| Ok(Ended::default()), |merger| merger.backend.finish(outcome.is_ok()));
        outcome.and(ended)
    }
}
