//! Search ahead: spare cores look for missing hints while the proof is still being written.
//!
//! A *searcher* is a thread that reads the growing file of numbered steps. It takes the steps that have arrived as its
//! next *window*, walks that window backward, and keeps the chains that it finds in a temporary file. When the proof
//! has ended, the backward pass takes a kept chain as advice, and searches only for the lemmas that have none.
//!
//! No verdict depends on a searcher. The pass checks a kept chain like a solver's hints, and a pass that fails with
//! kept chains is tried again without them. So a searcher may skip any step, and may end at any time.
//!
//! The solver never waits for a searcher, because the two share nothing but the file. A searcher has the lowest
//! priority, and gives up when memory or disk space gets short.
//!
//! | Part | Its job |
//! |---|---|
//! | `searcher.rs` | Choosing the windows, and going forward and backward through the file |
//! | `window.rs` | Which lemmas of a window are searched for |
//! | `chains.rs` | Keeping the chains, and finding them again |
//! | `shared.rs` | The settings, and the flags that end the searchers |
//! | `pace.rs` | Being quick to stop on a busy machine |

mod chains;
mod pace;
mod searcher;
mod shared;
mod window;

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering::Release};
use std::sync::{Arc, Mutex};

pub(super) use chains::ChainReader;
pub(crate) use chains::KeptChains;
use searcher::{Remains, Searcher};
use shared::Shared;

use crate::base::{Cancel, Error, Status, guard, has_tiny_windows, lock};
use crate::convert::{GrowingProof, Layout};
use crate::io::{Follower, Temporary, Thread};
use crate::options::{SearchAhead, Settings, Strictness};

/// The searchers of one proof. Dropping this value stops them, and waits for their threads to end.
pub(crate) struct Searchers {
    /// `None` if there is to be no search ahead.
    shared: Option<Arc<Shared>>,
    /// The threads start only when the proof has outgrown memory, so a small proof costs none.
    threads: Arc<Mutex<Vec<Thread<Remains>>>>,
}

impl Searchers {
    /// Whether these settings leave room for search ahead. Searchers need a core and files of their own. The option
    /// `rank` measures the search of the backward pass, and the strictest mode forbids any search.
    pub(super) fn are_allowed(settings: &Settings) -> bool {
        let resources = &settings.resources;
        resources.search_ahead != SearchAhead::Off
            && resources.threads > 1
            && resources.temporary != Temporary::InMemory
            && settings.rules.strictness != Strictness::NoSearch
            && !settings.ranks_tags
    }

    /// `is_automatic` says whether the proof is one for which the option's default turns search ahead on.
    pub fn new(settings: &Settings, is_automatic: bool, cancel: &Cancel) -> Self {
        let is_wanted = is_automatic || settings.resources.search_ahead == SearchAhead::On || has_tiny_windows();
        let shared = || Arc::new(Shared::new(settings, cancel));
        Self { shared: (is_wanted && Self::are_allowed(settings)).then(shared), threads: Arc::default() }
    }

    /// Returns the function that starts the searchers on a file with this layout, if there are to be any.
    pub fn follower(&self, layout: Layout) -> Option<Follower> {
        let (shared, threads) = (self.shared.clone()?, Arc::clone(&self.threads));
        Some(Box::new(move |file: File| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let (threads_wanted, file) = (shared.settings.resources.threads, Arc::new(file));
            // One core is the solver's.
            for number in 1..if has_tiny_windows() { threads_wanted } else { threads_wanted.min(cores) } {
                let (shared, proof) = (Arc::clone(&shared), GrowingProof::new(Arc::clone(&file), layout));
                let search = move || guard(shared.budget.clone(), || Searcher::run(&shared, proof, number as u32));
                lock(&threads).extend(Thread::spawn("frat-ahead", search));
            }
        }))
    }

    /// Is called when the proof has ended. Stops the searchers, and returns the chains that they have found.
    pub fn finish(self) -> KeptChains {
        self.end(|shared| if has_tiny_windows() { &shared.is_complete } else { &shared.is_stopped })
    }

    /// Raises one of the flags that end the searchers, and waits for their threads.
    fn end(&self, flag: impl Fn(&Shared) -> &AtomicBool) -> KeptChains {
        let Some(shared) = &self.shared else { return KeptChains::default() };
        flag(shared).store(true, Release);
        let mut threads = std::mem::take(&mut *lock(&self.threads));
        threads.iter().filter_map(Thread::waker).for_each(|waker| waker.unpark());
        let join = |thread: &mut Thread<Remains>| {
            // No verdict would show that a searcher has broken an invariant, so the tests must see it here.
            let is_bug = |error: &Error| has_tiny_windows() && error.status() == Status::Internal;
            thread.join().inspect_err(|error| assert!(!is_bug(error), "{error}")).ok()
        };
        let remains: Vec<Remains> = threads.iter_mut().filter_map(join).collect();
        let collect = || Ok(KeptChains::new(remains.into_iter().map(|remains| remains.chains).collect()));
        guard(shared.budget.clone(), collect).unwrap_or_default()
    }
}

impl Drop for Searchers {
    fn drop(&mut self) {
        self.end(|shared| &shared.is_stopped);
    }
}
