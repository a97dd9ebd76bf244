//! Several writers of one proof, for the threads of a parallel solver.
//!
//! Each writer has a [`Lane`]: a ring into which its calls are copied with a stamp (`order.rs`), and which a background
//! thread merges with the others (`merger.rs`). A call that finds room in its ring takes no lock.
//!
//! Whoever holds the merger's lock may merge. A solver's thread does so only where it has to wait for the result
//! anyway: to flush or close, for a step too large for its ring, and for every step if the writer has no background
//! thread.
//!
//! Invariant: once there is a `failure`, every call on every lane returns it.

mod merger;
mod order;
mod record;

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crossbeam_channel::{Receiver, Sender, bounded};
use merger::{Merger, Source};
use order::Order;
pub(super) use record::Call;

use super::backend::Backend;
use crate::error::{Error, Result};
use crate::guard::catch;
use crate::io::{RingWriter, Thread, ring};

/// A ring has 1 MiB. The background thread is woken whenever a quarter of that has been written.
const RING_BITS: u32 = 17;
const QUARTER_BITS: u32 = RING_BITS - 2;

const ENDED: u64 = 0;

/// Which writers there are.
#[derive(Default)]
struct Members {
    /// Those that the merger has not taken over yet.
    new: Vec<Source>,
    opened: u64,
    /// It is [`ENDED`] once the first writer is closed.
    open: u64,
    /// Whether their calls have ids.
    has_ids: Option<bool>,
}

/// What the writers of one proof share.
pub(super) struct Hub {
    order: Order,
    failure: OnceLock<Error>,
    /// It is gone after a failure of its own, and at the end.
    merger: Mutex<Option<Merger>>,
    /// How many of the solver's threads want that lock. The background thread lets them go first.
    waiting: AtomicUsize,
    members: Mutex<Members>,
    last_id: AtomicU64,
    /// Sending true has the background thread merge a round, and false ends it.
    wake: Option<Sender<bool>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Hub {
    /// Takes over a backend that has had so many calls. Returns the first lane, and the background thread if there is
    /// one.
    pub fn start(
        backend: Backend,
        (calls, last_id): (u64, u64),
        has_ids: Option<bool>,
        has_thread: bool,
    ) -> Result<(Lane, Option<Thread<()>>)> {
        let (wake, woken) = bounded(1);
        let hub = Arc::new(Self {
            order: Order::new(),
            failure: OnceLock::new(),
            merger: Mutex::new(Some(Merger { backend, sources: Vec::new(), calls })),
            waiting: AtomicUsize::new(0),
            members: Mutex::new(Members { has_ids, ..Members::default() }),
            last_id: last_id.into(),
            wake: has_thread.then_some(wake),
        });
        let (lane, shared) = (hub.open_lane()?, hub);
        let merge_when_woken = move || {
            while woken.recv() == Ok(true) {
                while shared.waiting.load(Relaxed) > 0 {
                    std::thread::sleep(std::time::Duration::from_micros(50));
                }
                // The failure is kept for the writers.
                let _ = shared.merge(&mut lock(&shared.merger), None, false);
            }
            Ok(())
        };
        Ok((lane, has_thread.then(|| Thread::spawn("frat-merge", merge_when_woken)).transpose()?))
    }

    #[inline]
    pub fn status(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |failure| Err(failure.clone()))
    }

    /// Returns the first failure, which may be an earlier one.
    pub fn fail(&self, error: Error) -> Error {
        self.failure.get_or_init(|| error).clone()
    }

    /// Merges all calls that have returned, and then `own`, which a writer of that number makes.
    fn merge(&self, locked: &mut Option<Merger>, own: Option<(Call, u64)>, wants_flush: bool) -> Result<()> {
        let horizon = self.order.stamp();
        fence(SeqCst);
        let mut new = std::mem::take(&mut lock(&self.members).new);
        let Some(merger) = locked else { return self.status() };
        merger.sources.append(&mut new);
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

    /// The first of `count` ids that no other call gets.
    pub fn reserve_ids(&self, count: u64) -> u64 {
        self.last_id.fetch_add(count, Relaxed).wrapping_add(1)
    }

    /// Whether all calls of the proof have ids. The first writer to ask decides.
    pub fn settle_ids(&self, has_ids: bool) -> bool {
        *lock(&self.members).has_ids.get_or_insert(has_ids)
    }

    pub fn has_ids(&self) -> Option<bool> {
        lock(&self.members).has_ids
    }

    pub fn open_lane(self: &Arc<Self>) -> Result<Lane> {
        let ((writer, reader), (has_room, room)) = (ring(if self.wake.is_some() { RING_BITS } else { 0 }), bounded(1));
        let mut members = lock(&self.members);
        self.status()?;
        if members.opened > 0 && members.open == ENDED {
            return Err(Error::misuse("the proof is closed already"));
        }
        (members.opened, members.open) = (members.opened + 1, members.open + 1);
        let number = members.opened;
        members.new.push(Source { number, ring: reader, has_room });
        Ok(Lane { hub: Arc::clone(self), number, ring: writer, room })
    }
}

/// One writer's way into the proof.
pub(super) struct Lane {
    pub hub: Arc<Hub>,
    /// The writer that was opened first has 1.
    pub number: u64,
    ring: RingWriter,
    room: Receiver<()>,
}

impl Lane {
    /// Queues the call if that needs no waiting.
    #[inline]
    pub fn try_push(&mut self, call: Call) -> bool {
        let (hub, before) = (&*self.hub, self.ring.written());
        let Some(wake) = hub.wake.as_ref().filter(|_| hub.failure.get().is_none() && call.words() < 1 << QUARTER_BITS)
        else {
            return false;
        };
        let stamp = hub.order.stamp();
        let is_queued = self.ring.try_push(call.words(), |record| call.write(stamp, record));
        if !is_queued || before >> QUARTER_BITS != self.ring.written() >> QUARTER_BITS {
            let _ = wake.try_send(true);
        }
        is_queued
    }

    pub fn push(&mut self, call: Call) -> Result<()> {
        while !self.try_push(call) {
            self.hub.status()?;
            if self.hub.wake.is_none() || call.words() >= 1 << QUARTER_BITS {
                return self.hub.merge(&mut self.hub.lock_merger(), Some((call, self.number)), false);
            }
            let _ = self.room.recv();
        }
        Ok(())
    }

    pub fn flush(&self) -> Result<()> {
        self.hub.merge(&mut self.hub.lock_merger(), None, true)
    }

    /// Ends a thread's part. What it has logged is merged, so that it hears of a fault in that.
    pub fn leave(self) -> Result<()> {
        let merged = self.hub.merge(&mut self.hub.lock_merger(), None, false);
        let mut members = lock(&self.hub.members);
        members.open = members.open.saturating_sub(1);
        merged.and_then(|()| self.hub.status())
    }

    /// Ends the proof, for its first writer. Returns the backend unless that has failed, and the first failure.
    pub fn end(self, thread: Option<Thread<()>>) -> (Option<Backend>, Result<()>) {
        let hub = &self.hub;
        let others = std::mem::replace(&mut lock(&hub.members).open, ENDED) - 1;
        if others > 0 {
            hub.fail(Error::misuse(format!(
                "the proof's first writer is closed before {others} of its threads' writers"
            )));
        }
        if let Some((wake, mut thread)) = hub.wake.as_ref().zip(thread) {
            let _ = wake.send(false);
            let _ = thread.join();
        }
        let mut locked = hub.lock_merger();
        let outcome = hub.merge(&mut locked, None, false).and_then(|()| hub.status());
        (locked.take().map(|merger| merger.backend), outcome)
    }
}
