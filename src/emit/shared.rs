//! The writer's calls for a parallel solver.

use std::sync::{Arc, OnceLock};

use super::backend::FlushedReport;
use super::calls::{bad_id, is_id, mixed_ids};
use super::route::{Route, Sole};
use super::threads::{Call, Hub, Lane};
use super::{Opening, Writer};
use crate::base::{Budget, Error, Result, guard};
use crate::io::WriteBehind;
use crate::io::os::Process;
use crate::proof::ClauseId;

/// All that it takes to open one more writer of a proof.
struct Sharing {
    hub: Arc<Hub>,
    opening: Arc<Opening>,
    budget: Budget,
    flushed_report: Option<FlushedReport>,
    process: Process,
}

/// What all writers of one proof have in common. It is empty until the proof gets a second writer or an import.
///
/// Any thread may use a `SharedProof` at any time, without access to a writer. Asking whether it is empty takes no
/// lock, so a signal handler and a forked child may do that too.
#[derive(Clone, Default)]
pub(crate) struct SharedProof(Arc<OnceLock<Sharing>>);

impl SharedProof {
    /// Opens one more writer of the proof. Returns `None` if the proof is not shared yet.
    pub fn open_writer(&self) -> Option<Result<Writer>> {
        let Sharing { hub, opening, budget, flushed_report, process } = self.0.get()?;
        let lane = process
            .expect_current()
            .and_then(|()| guard(budget.clone(), || hub.open_lane()).map_err(|error| hub.fail(error)));
        Some(lane.map(|lane| {
            let mut writer = Writer::idle(Arc::clone(opening), budget.clone());
            writer.flushed_report = flushed_report.clone();
            (writer.route, writer.shared) = (Route::Shared(lane), self.clone());
            writer
        }))
    }

    #[inline]
    pub fn is_in_use(&self) -> bool {
        self.0.get().is_some()
    }

    /// A number that is the same for all writers of one proof, and that is not 0.
    #[inline]
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Calls [`Hub::prepare_for_exit`]. Returns false, and does nothing, if the proof is not shared yet.
    pub fn prepare_for_exit(&self, is_first_writer: bool) -> bool {
        self.0.get().inspect(|sharing| sharing.hub.prepare_for_exit(is_first_writer)).is_some()
    }
}

impl Writer {
    /// Opens one more writer of this proof, for another thread. All writers can log at once, and the caller needs no
    /// lock.
    ///
    /// If the caller's own synchronisation orders two calls, the proof has them in that order. All writers share one
    /// space of ids, and any writer may cite any live clause. A failure on one writer is sticky on all of them. The
    /// first writer must be closed last.
    ///
    /// ```
    /// let mut proof = frat::Writer::open(None, &frat::Options::new().with("track", "true")?)?;
    /// proof.original(1, &[1])?;
    /// proof.original(2, &[-1])?;
    /// let mut other = proof.open_thread()?;
    /// let solving = std::thread::spawn(move || {
    ///     let id = other.new_id();
    ///     other.add(id, &[], &[1, 2])?;
    ///     other.close()
    /// });
    /// solving.join().expect("it does not panic")?;
    /// assert_eq!(proof.close_and_elaborate(None, None, None)?.verified, 1);
    /// # Ok::<(), frat::Error>(())
    /// ```
    pub fn open_thread(&mut self) -> Result<Self> {
        self.guarded(|writer| writer.own_lane().map(drop))?;
        self.shared.open_writer().expect("a writer with a lane has shared its proof")
    }

    /// Says that one more thread holds the live clause `id`. The thread that added the clause is its first holder, and
    /// the clause stays live until each holder has deleted or finalized it.
    ///
    /// The writer only counts the holders, so the sender of a clause may call this on behalf of the receiver.
    pub fn import(&mut self, id: u64) -> Result<()> {
        if !is_id(id) {
            return self.refuse(bad_id(id));
        } else if !self.agrees_on_ids(true) {
            return self.refuse(mixed_ids());
        }
        self.queue(Call::Import(ClauseId(id)))
    }

    /// Copies a call into this writer's ring. A lock is taken only if the call has to wait, or fails.
    #[inline(always)]
    pub(super) fn queue(&mut self, call: Call) -> Result<()> {
        if !(self.process.is_current() && self.route.lane_mut().is_some_and(|lane| lane.try_push(call))) {
            self.guarded(move |writer| writer.own_lane()?.push(call))?;
        }
        self.steps += 1;
        Ok(())
    }

    /// Returns a fresh clause id: no other call of this function, on any writer of this proof, returns the same id.
    ///
    /// The id is also larger than every id that was logged before the first [`open_thread`](Self::open_thread) or
    /// [`import`](Self::import). So log the originals first, under their numbers in the CNF, and take the ids of all
    /// lemmas from this function.
    pub fn new_id(&mut self) -> u64 {
        self.route.lane_mut().map(Lane::new_id).unwrap_or_else(|| {
            self.last_id += 1;
            self.last_id
        })
    }

    /// Returns this writer's lane. A sole writer has no lane, and first becomes a shared writer: its backend processes
    /// the steps so far, and then moves into a new hub.
    fn own_lane(&mut self) -> Result<&mut Lane> {
        if let Some(Sole { mut block, mut backend, .. }) = self.route.take_sole() {
            backend.send(&mut block)?;
            let has_thread = matches!(backend, WriteBehind::Threaded(_));
            let lane = Hub::start(backend.finish()?, (self.steps, self.last_id), self.has_ids, has_thread)?;
            self.shared.0.get_or_init(|| Sharing {
                hub: Arc::clone(&lane.hub),
                opening: Arc::clone(&self.opening),
                budget: self.budget.clone(),
                flushed_report: self.flushed_report.clone(),
                process: Process::current(),
            });
            self.route = Route::Shared(lane);
        }
        self.route.lane_mut().ok_or_else(|| Error::misuse("the writer is closed already"))
    }

    /// Whether a call with ids (if `has_ids`) or without ids is allowed in this proof. The first call to ask, on any
    /// writer of the proof, decides which of the two kinds the proof uses.
    #[inline]
    pub(super) fn agrees_on_ids(&mut self, has_ids: bool) -> bool {
        let settle = || {
            self.route.lane().filter(|_| self.process.is_current()).map_or(has_ids, |lane| lane.hub.settle_ids(has_ids))
        };
        *self.has_ids.get_or_insert_with(settle) == has_ids
    }

    /// Whether the calls so far, on any writer of the proof, had ids.
    pub(super) fn has_ids(&self) -> Option<bool> {
        self.has_ids.or_else(|| self.route.lane().filter(|_| self.process.is_current())?.hub.has_ids())
    }

    pub(crate) fn is_of_thread(&self) -> bool {
        self.route.lane().is_some_and(|lane| !lane.is_first())
    }
}
