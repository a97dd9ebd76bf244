//! Settings of the whole process: its allocator and its signal handlers. A library must change neither, so only the
//! `frat` program compiles this file.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use frat::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

static IS_TERMINATED: AtomicBool = AtomicBool::new(false);

/// Makes glibc map each large block separately. By default glibc raises that threshold over time and puts ever larger
/// blocks on its heaps, where a growing table leaves holes behind.
pub fn keep_large_blocks_mapped() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes two numbers, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}

/// If SIGTERM has been received, ends the process by that signal, so that the parent process sees the real cause.
pub fn die_if_terminated() {
    if IS_TERMINATED.load(SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(SIGTERM);
    }
}

/// Cancels the job on SIGINT or SIGTERM. A cancelled job removes its unfinished outputs, which have hidden names on
/// some file systems. A job that is stuck in a system call cannot do so, and therefore the process ends after one
/// second in any case.
pub fn cancel_on_signal(cancel: Cancel) {
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return };
    let _ = std::thread::Builder::new().spawn(move || {
        IS_TERMINATED.store(signals.forever().next() == Some(SIGTERM), SeqCst);
        cancel.request();
        std::thread::sleep(Duration::from_secs(1));
        die_if_terminated();
        signal_hook::low_level::exit(130);
    });
}
