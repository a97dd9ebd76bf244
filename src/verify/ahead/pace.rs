//! Working on an idle core without being slow to stop when no core is idle.
//!
//! A searcher has the lowest priority. On a busy machine the scheduler then makes the searcher wait some hundred times
//! as long as it has just run, which is a second after one ordinary time slice. Whoever stops the searcher would have
//! to wait that long as well. So a searcher works in bursts with a very short sleep after each. The bursts are short at
//! first, and grow only while the searcher wakes up in time, which shows that its core is idle.

use std::time::{Duration, Instant};

use crate::base::has_tiny_windows;

const SHORTEST_BURST: Duration = Duration::from_micros(100);
const LONGEST_BURST: Duration = Duration::from_millis(25);
/// A searcher that has lost more time than this in one burst takes the machine to be busy. The threads that read and
/// write the proof also interrupt a searcher, but only for some milliseconds.
const LATE: Duration = Duration::from_millis(25);

pub(super) struct Pace {
    burst: Duration,
    burst_start: Instant,
}

impl Pace {
    pub fn new() -> Self {
        Self { burst: SHORTEST_BURST, burst_start: Instant::now() }
    }

    /// Must be called often. It sleeps if the burst is over, in such a way that unparking the thread wakes it.
    #[inline]
    pub fn keep(&mut self) {
        if self.burst_start.elapsed() > self.burst && !has_tiny_windows() {
            self.rest(Duration::from_micros(1));
        }
    }

    /// Ends the burst, and sleeps for at least `pause` unless the thread is unparked.
    pub fn rest(&mut self, pause: Duration) {
        std::thread::park_timeout(pause);
        let is_late = self.burst_start.elapsed() > self.burst + pause + LATE;
        self.burst = if is_late { SHORTEST_BURST } else { LONGEST_BURST.min(2 * self.burst) };
        self.burst_start = Instant::now();
    }
}
