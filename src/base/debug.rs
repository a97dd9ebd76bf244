//! Aids for debug builds: a trace of the engine's decisions, and the pace of invariant checks.
//!
//! Both are behind `cfg!(debug_assertions)`, so a release build has no code for them.

use std::fmt;
use std::io::Write;
use std::sync::LazyLock;

/// Prints a line to standard error, in a debug build that runs with `FRAT_TRACE` set. Otherwise the
/// arguments are not evaluated.
macro_rules! trace {
    ($($argument:tt)+) => {
        if cfg!(debug_assertions) && $crate::base::debug::is_tracing() {
            $crate::base::debug::print_trace(format_args!($($argument)+));
        }
    };
}
pub(crate) use trace;

pub(crate) fn is_tracing() -> bool {
    static IS_TRACING: LazyLock<bool> = LazyLock::new(|| std::env::var_os("FRAT_TRACE").is_some());
    *IS_TRACING
}

/// Each line begins with the name of its thread, since search workers trace too.
pub(crate) fn print_trace(decision: fmt::Arguments) {
    let line = format!("trace {}: {decision}\n", std::thread::current().name().unwrap_or("host"));
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// Decides when to run a check that visits a whole data structure.
///
/// A small structure is checked at every chance. After a check of a large structure, about as many chances are skipped
/// as the structure has elements, so that a debug build stays within a constant factor of a release build.
#[derive(Clone, Default)]
pub(crate) struct CheckSchedule {
    chances_to_skip: usize,
}

impl CheckSchedule {
    #[inline]
    pub fn is_due(&mut self, size: usize) -> bool {
        const ALWAYS_CHECKED: usize = 64;
        if !cfg!(debug_assertions) {
            return false;
        }
        let is_due = self.chances_to_skip == 0;
        self.chances_to_skip = if is_due { size.saturating_sub(ALWAYS_CHECKED) } else { self.chances_to_skip - 1 };
        is_due
    }
}

/// Whether this is a debug build that runs with `FRAT_TINY_WINDOWS` set. Search ahead then works on every proof, in
/// windows of a few steps, and always gets to the end. That lets tests with small proofs reach all of its code.
pub(crate) fn has_tiny_windows() -> bool {
    static IS_SET: LazyLock<bool> = LazyLock::new(|| std::env::var_os("FRAT_TINY_WINDOWS").is_some());
    cfg!(debug_assertions) && *IS_SET
}
