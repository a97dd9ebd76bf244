//! Threads that share independent tasks with the thread that needs the results.
//!
//! The owner of a pool never waits while a task has not been started: it does that task itself. So the work spreads
//! evenly over the cores, whichever share of it only the owner can do. A pool without threads works too, and so its
//! callers need only one code path.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError, unbounded};

use super::thread::Thread;
use crate::base::{Error, Result, Status, catch};

/// Waking a thread that sleeps can take as long as a whole task, above all in a virtual machine. So a thread that has
/// nothing to do keeps looking for this long before it sleeps.
const PATIENCE: Duration = Duration::from_micros(200);

/// Does tasks of one kind. Each thread of a pool has its own clone, and so its own buffers.
pub(crate) trait Worker: Clone + Send + 'static {
    /// Holds both what is to be done and the result, so that the owner can use its memory again.
    type Task: Send + 'static;

    fn run(&mut self, task: &mut Self::Task) -> Result<()>;
}

// The fields are dropped in order. Dropping `submit` ends the threads, so it must come before `_threads`.
pub(crate) struct Pool<W: Worker> {
    submit: Sender<W::Task>,
    waiting: Receiver<W::Task>,
    finished: Receiver<Result<W::Task>>,
    /// How many tasks have been submitted and not yet collected.
    outstanding: usize,
    own_worker: W,
    _threads: Vec<Thread<()>>,
}

impl<W: Worker> Pool<W> {
    /// Starts so many `threads`. The pool does without a thread that cannot be started.
    pub fn new(name: &str, threads: usize, worker: W) -> Self {
        let ((submit, waiting), (finish, finished)) = (unbounded(), unbounded());
        let spawn = |_| {
            let (waiting, finish, mut worker) = (waiting.clone(), finish.clone(), worker.clone());
            Thread::spawn(name, move || {
                while let Some(mut task) = receive(&waiting) {
                    let _ = finish.send(catch(|| worker.run(&mut task)).map(|()| task));
                }
                Ok(())
            })
        };
        let threads = (0..threads).flat_map(spawn).collect();
        Self { submit, waiting, finished, outstanding: 0, own_worker: worker, _threads: threads }
    }

    pub fn submit(&mut self, task: W::Task) {
        self.outstanding += 1;
        self.submit.send(task).expect("the pool holds a receiver");
    }

    /// Returns a finished task, in any order, or `None` if all tasks have been collected. After an error, the pool must
    /// only be dropped.
    pub fn collect(&mut self) -> Result<Option<W::Task>> {
        let Some(others) = self.outstanding.checked_sub(1) else { return Ok(None) };
        self.outstanding = others;
        if let Ok(outcome) = self.finished.try_recv() {
            outcome.map(Some)
        } else if let Ok(mut task) = self.waiting.try_recv() {
            self.own_worker.run(&mut task).map(|()| Some(task))
        } else {
            let lost = || Err(Error::new(Status::Internal, "a thread left no result"));
            receive(&self.finished).unwrap_or_else(lost).map(Some)
        }
    }
}

/// Waits for the next item. Returns `None` once the channel is empty and has no sender.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match channel.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => std::thread::yield_now(),
            Err(TryRecvError::Empty) => return channel.recv().ok(),
            outcome => return outcome.ok(),
        }
    }
}
