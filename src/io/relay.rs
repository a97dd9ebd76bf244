//! Threads that read ahead of a job or write behind it. Blocks of data pass through bounded channels, and are sent back
//! after use so that their memory is reused.
//!
//! [`ReadAhead`] and [`WriteBehind`] can also work without a thread, so their callers need only one code path.

use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering::SeqCst};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::thread::Thread;
use crate::base::Result;

/// Refills a block, or returns false when there is nothing more.
pub(crate) type Fill<T> = Box<dyn FnMut(&mut T) -> Result<bool> + Send>;

/// A sequence of blocks, which a thread may fill before they are needed.
pub(crate) enum ReadAhead<T> {
    Inline(Fill<T>),
    // The channels are dropped first, which ends the thread.
    Threaded { full: Receiver<T>, spare: Sender<T>, thread: Thread<()> },
    Ended,
}

impl<T: Default + Send + 'static> ReadAhead<T> {
    const DEPTH: usize = 4;

    pub fn new(threaded: bool, mut fill: Fill<T>) -> Result<Self> {
        if !threaded {
            return Ok(Self::Inline(fill));
        }
        let ((deliver, full), (spare, spares)) = (bounded(Self::DEPTH), bounded(Self::DEPTH + 2));
        let thread = Thread::spawn("frat-read", move || {
            loop {
                let mut block = spares.try_recv().unwrap_or_default();
                if !fill(&mut block)? || deliver.send(block).is_err() {
                    return Ok(());
                }
            }
        })?;
        Ok(Self::Threaded { full, spare, thread })
    }

    /// Replaces `block` by the next block, or returns false if there is none.
    pub fn next(&mut self, block: &mut T) -> Result<bool> {
        let outcome = match self {
            Self::Inline(fill) => fill(block),
            Self::Threaded { full, spare, thread } => match full.recv() {
                Ok(next) => {
                    let _ = spare.try_send(std::mem::replace(block, next));
                    Ok(true)
                }
                Err(_) => thread.join().map(|()| false),
            },
            Self::Ended => Ok(false),
        };
        if !matches!(outcome, Ok(true)) {
            *self = Self::Ended;
        }
        outcome
    }
}

/// The receiver of the blocks that are sent to a [`WriteBehind`].
pub(crate) trait Consumer: Send + 'static {
    type Block: Default + Send + 'static;

    /// Uses the block and leaves it empty.
    fn consume(&mut self, block: &mut Self::Block) -> Result<()>;
}

/// A counter by which a signal handler can see whether a consumer's thread has work left. The counter is positive while
/// there is work.
///
/// The sender adds 1 after it has sent a block. The consumer adds 1 when it starts on the block, and subtracts 2 when
/// it is done. So if a signal interrupts the sender between sending and counting, the counter still drops to 0 or
/// below, and the handler does not wait in vain. A consumer that fails makes the counter negative for good.
#[derive(Clone, Default)]
pub(crate) struct Backlog(Arc<AtomicIsize>);

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.0.load(SeqCst) <= 0
    }
}

/// Waits until `is_done`, but for two seconds at most. A signal handler may call this.
pub(crate) fn wait_briefly(is_done: impl Fn() -> bool) {
    for _ in 0..2000 {
        std::thread::sleep(Duration::from_millis(1));
        if is_done() {
            return;
        }
    }
}

/// Passes blocks to a consumer, which may work on a thread of its own while the caller fills the next block.
pub(crate) enum WriteBehind<C: Consumer> {
    Inline(C),
    Threaded(ConsumerThread<C>),
}

// The fields are dropped in order. Dropping the channels ends the thread, so they must come before `thread`.
pub(crate) struct ConsumerThread<C: Consumer> {
    full: Sender<C::Block>,
    spare: Receiver<C::Block>,
    /// The most blocks that may be with the thread or in a channel at once, and the number that are there now.
    depth: usize,
    lent: usize,
    /// Empty blocks that `drain` has received. `send` reuses their memory.
    idle: Vec<C::Block>,
    backlog: Backlog,
    thread: Thread<C>,
}

impl<C: Consumer> ConsumerThread<C> {
    fn spawn(name: &str, depth: usize, mut consumer: C) -> Result<Self> {
        let (full, blocks) = bounded(depth);
        let (give_back, spare) = bounded(depth);
        let backlog = Backlog::default();
        let counter = Arc::clone(&backlog.0);
        let thread = Thread::spawn(name, move || {
            for mut block in blocks {
                counter.fetch_add(1, SeqCst);
                consumer.consume(&mut block).inspect_err(|_| counter.store(isize::MIN / 2, SeqCst))?;
                counter.fetch_sub(2, SeqCst);
                let _ = give_back.send(block);
            }
            Ok(consumer)
        })?;
        Ok(Self { full, spare, depth, lent: 0, idle: Vec::new(), backlog, thread })
    }

    /// Returns the error of the thread. Call this when a channel is closed, which happens only if the thread has
    /// failed.
    fn failure(&mut self) -> Result<()> {
        self.thread.join().map(drop)
    }

    fn send(&mut self, block: &mut C::Block) -> Result<()> {
        let empty = if self.lent < self.depth && self.spare.is_empty() {
            self.lent += 1;
            self.idle.pop().unwrap_or_default()
        } else {
            let Ok(empty) = self.spare.recv() else { return self.failure() };
            empty
        };
        if self.full.send(std::mem::replace(block, empty)).is_err() {
            return self.failure();
        }
        self.backlog.0.fetch_add(1, SeqCst);
        Ok(())
    }

    fn drain(&mut self) -> Result<()> {
        for _ in 0..std::mem::take(&mut self.lent) {
            let Ok(block) = self.spare.recv() else { return self.failure() };
            self.idle.push(block);
        }
        Ok(())
    }
}

impl<C: Consumer> WriteBehind<C> {
    /// At most `depth` blocks wait for the consumer. If `depth` is 0, the consumer runs on the caller's thread.
    pub fn new(name: &str, depth: usize, consumer: C) -> Result<Self> {
        if depth == 0 {
            Ok(Self::Inline(consumer))
        } else {
            ConsumerThread::spawn(name, depth, consumer).map(Self::Threaded)
        }
    }

    /// Swaps `block` for an empty one, waiting if the consumer is `depth` blocks behind.
    pub fn send(&mut self, block: &mut C::Block) -> Result<()> {
        match self {
            Self::Inline(consumer) => consumer.consume(block),
            Self::Threaded(thread) => thread.send(block),
        }
    }

    /// Waits until every block is consumed.
    pub fn drain(&mut self) -> Result<()> {
        match self {
            Self::Inline(_) => Ok(()),
            Self::Threaded(thread) => thread.drain(),
        }
    }

    pub fn backlog(&self) -> Backlog {
        match self {
            Self::Inline(_) => Backlog::default(),
            Self::Threaded(thread) => thread.backlog.clone(),
        }
    }

    /// Waits until every block is consumed, and returns the consumer.
    pub fn finish(self) -> Result<C> {
        match self {
            Self::Inline(consumer) => Ok(consumer),
            Self::Threaded(ConsumerThread { full, spare: _spare, mut thread, .. }) => {
                drop(full);
                thread.join()
            }
        }
    }
}
