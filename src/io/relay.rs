//! Threads that fill or drain recycled blocks over bounded channels.
//!
//! Each relay also has a form without a thread, so its users are written once.

use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::os::Blocked;
use crate::error::{Error, Result, Status};
use crate::guard::guard;
use crate::memory::Budget;

/// A thread that takes no signal, shares its parent's budget, and is joined when dropped.
pub(crate) struct Thread<T>(Option<JoinHandle<Result<T>>>);

impl<T: Send + 'static> Thread<T> {
    pub fn spawn(name: &str, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<Self> {
        let budget = Budget::current();
        let _blocked = Blocked::new(None);
        match std::thread::Builder::new().name(name.to_owned()).spawn(move || guard(budget, work)) {
            Ok(handle) => Ok(Self(Some(handle))),
            Err(error) => Err(Error::new(Status::Limit, format!("cannot start a thread: {error}"))),
        }
    }

    /// Waits for the result, which can be had once.
    pub fn join(&mut self) -> Result<T> {
        let result = self.0.take().and_then(|handle| handle.join().ok());
        result.unwrap_or_else(|| Err(Error::new(Status::Internal, "a thread left no result")))
    }
}

impl<T> Drop for Thread<T> {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

/// Refills a block, or returns false when there is nothing more.
pub(crate) type Fill<T> = Box<dyn FnMut(&mut T) -> Result<bool> + Send>;

/// Blocks filled ahead of their use.
pub(crate) enum Ahead<T> {
    Inline(Fill<T>),
    // The channels are dropped first, which ends the thread.
    Threaded { full: Receiver<T>, spare: Sender<T>, thread: Thread<()> },
    Ended,
}

impl<T: Default + Send + 'static> Ahead<T> {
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

    /// Replaces `block` by the next one, or returns false.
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

/// Whatever drains blocks.
pub(crate) trait Consumer: Send + 'static {
    type Block: Default + Send + 'static;

    /// Uses the block and leaves it empty.
    fn consume(&mut self, block: &mut Self::Block) -> Result<()>;
}

/// A consumer that works behind whoever fills its blocks.
pub(crate) enum Behind<C: Consumer> {
    Inline(C),
    // The channels are dropped first, which ends the thread.
    Threaded { full: Sender<C::Block>, spare: Receiver<C::Block>, depth: usize, out: usize, thread: Thread<C> },
}

impl<C: Consumer> Behind<C> {
    /// At most `depth` blocks wait for the consumer; with none it has no thread.
    pub fn new(name: &str, depth: usize, mut consumer: C) -> Result<Self> {
        if depth == 0 {
            return Ok(Self::Inline(consumer));
        }
        let ((full, blocks), (give_back, spare)) = (bounded(depth), bounded(depth));
        let thread = Thread::spawn(name, move || {
            for mut block in blocks {
                consumer.consume(&mut block)?;
                let _ = give_back.send(block);
            }
            Ok(consumer)
        })?;
        Ok(Self::Threaded { full, spare, depth, out: 0, thread })
    }

    /// Swaps `block` for an empty one, waiting if the consumer is `depth` blocks behind.
    pub fn send(&mut self, block: &mut C::Block) -> Result<()> {
        match self {
            Self::Inline(consumer) => consumer.consume(block),
            Self::Threaded { full, spare, depth, out, thread } => {
                let empty = if *out < *depth && spare.is_empty() {
                    *out += 1;
                    Some(C::Block::default())
                } else {
                    spare.recv().ok()
                };
                match empty.map(|empty| full.send(std::mem::replace(block, empty))) {
                    Some(Ok(())) => Ok(()),
                    _ => thread.join().map(drop),
                }
            }
        }
    }

    /// Waits until every block is consumed.
    pub fn drain(&mut self) -> Result<()> {
        if let Self::Threaded { spare, out, thread, .. } = self {
            for _ in 0..std::mem::take(out) {
                if spare.recv().is_err() {
                    return thread.join().map(drop);
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<C> {
        match self {
            Self::Inline(consumer) => Ok(consumer),
            Self::Threaded { full, spare: _spare, mut thread, .. } => {
                drop(full);
                thread.join()
            }
        }
    }
}
