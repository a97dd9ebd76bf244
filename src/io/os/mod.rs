//! The system calls that `std` lacks, and that a library needs in order not to disturb its *host*, which is the program
//! that it is linked into.
//!
//! All `unsafe` code that speaks to the operating system is here, behind safe functions. This file needs only POSIX.
//! `native.rs` has what differs between systems, and `program.rs` what only the `frat` program may do. `keeper.rs` and
//! `descendants.rs` run a solver in another process.

mod descendants;
mod keeper;
mod native;

use std::fs::File;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

pub(crate) use keeper::{Ending, KeptProgram};
pub(crate) use native::*;

/// Blocks signals on this thread until the value is dropped. The field is the signal mask to restore.
pub(crate) struct BlockedSignals(libc::sigset_t);

fn signal_set(signals: &[libc::c_int]) -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initialises the set before anything reads it.
    unsafe {
        libc::sigemptyset(set.as_mut_ptr());
        for &signal in signals {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

impl BlockedSignals {
    pub fn all() -> Self {
        let mut set = signal_set(&[]);
        // SAFETY: the set is initialised, and is ours alone.
        unsafe { libc::sigfillset(&mut set) };
        Self::new(&set)
    }

    fn new(set: &libc::sigset_t) -> Self {
        let mut before = signal_set(&[]);
        // SAFETY: both sets are initialised and outlive the call.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, set, &mut before) };
        Self(before)
    }

    /// Discards `signal` if it is pending. If the host had blocked the signal itself, the signal stays pending, since
    /// the host may be waiting for it.
    fn discard(&self, signal: libc::c_int) {
        let mut pending = signal_set(&[]);
        // SAFETY: the sets are initialised; `sigwait` returns at once, as the signal is pending.
        unsafe {
            libc::sigpending(&mut pending);
            if libc::sigismember(&pending, signal) == 1 && libc::sigismember(&self.0, signal) == 0 {
                libc::sigwait(&signal_set(&[signal]), &mut 0);
            }
        }
    }
}

impl Drop for BlockedSignals {
    fn drop(&mut self) {
        // SAFETY: the set is the mask that `new` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
    }
}

/// Writes at least one of the bytes, and returns how many were written. A closed pipe or a file size limit gives an
/// error, and not the SIGPIPE or SIGXFSZ that would kill the host.
pub(crate) fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    const RAISED: [libc::c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];
    let blocked = BlockedSignals::new(&signal_set(&RAISED));
    loop {
        let outcome = file.write(bytes);
        // A pipe that is closed during the call raises its signal even though some bytes were written.
        if !matches!(outcome, Ok(written) if written == bytes.len()) {
            RAISED.into_iter().for_each(|signal| blocked.discard(signal));
        }
        match outcome {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Writes all the bytes to a regular file.
pub(crate) fn write_all(file: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        bytes = &bytes[write(file, bytes)?..];
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    Read,
    Write,
}

/// Whether the file can be read or written without blocking, now or within `patience`.
pub(crate) fn is_ready(file: &File, direction: Direction, patience: Duration) -> bool {
    let descriptor = file.as_raw_fd();
    if !poll_reports_end_of_fifo() && (descriptor as usize) < libc::FD_SETSIZE {
        return is_selected(descriptor, direction, patience);
    }
    poll([Some(file)], direction, patience)[0]
}

/// Waits for up to `patience` until one of these files is ready, and returns which of them are. On some systems this
/// misses the end of a named pipe, which [`is_ready`] does not.
pub(crate) fn poll<const N: usize>(files: [Option<&File>; N], direction: Direction, patience: Duration) -> [bool; N] {
    let events = match direction {
        Direction::Read => libc::POLLIN,
        Direction::Write => libc::POLLOUT,
    };
    let entry = |file: Option<&File>| libc::pollfd { fd: file.map_or(-1, File::as_raw_fd), events, revents: 0 };
    let mut entries = files.map(entry);
    // SAFETY: there are as many entries as the count says, and one with a negative descriptor is ignored.
    unsafe { libc::poll(entries.as_mut_ptr(), N as libc::nfds_t, patience.as_millis() as libc::c_int) };
    entries.map(|entry| entry.revents != 0)
}

/// [`is_ready`] by `select`, for an open descriptor below `FD_SETSIZE`.
fn is_selected(descriptor: RawFd, direction: Direction, patience: Duration) -> bool {
    let mut timeout = libc::timeval { tv_sec: patience.as_secs() as _, tv_usec: patience.subsec_micros() as _ };
    let (mut set, none) = (MaybeUninit::<libc::fd_set>::zeroed(), std::ptr::null_mut());
    let (read, write) = match direction {
        Direction::Read => (set.as_mut_ptr(), none),
        Direction::Write => (none, set.as_mut_ptr()),
    };
    // SAFETY: a set of zeros is empty, the descriptor fits into it, and the set and the timeout outlive the call.
    unsafe {
        libc::FD_SET(descriptor, if read.is_null() { write } else { read });
        libc::select(descriptor + 1, read, write, none, &mut timeout) > 0
    }
}

/// Returns a new descriptor for the same open file. The two descriptors share their position.
pub(crate) fn duplicate(descriptor: RawFd) -> io::Result<File> {
    // SAFETY: `fcntl` checks the descriptor, and nobody else owns the new one.
    unsafe {
        match libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    }
}

/// Like [`duplicate`], but a descriptor that is open for reading only is refused.
pub(crate) fn duplicate_for_writing(descriptor: RawFd) -> io::Result<File> {
    let file = duplicate(descriptor)?;
    // SAFETY: the call only reads the flags of a descriptor that is open.
    match unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETFL) } & libc::O_ACCMODE {
        libc::O_RDONLY => Err(io::Error::other("it is not open for writing")),
        _ => Ok(file),
    }
}

/// Waits until what was written is on disk. A quota or a network file system may report a failed
/// write only here, or when a descriptor is closed, so a duplicate is closed too.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    // Some file systems have no such operation.
    let is_unsupported = |error: &io::Error| {
        error.raw_os_error().is_some_and(|code| {
            [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY].contains(&code)
        })
    };
    // On macOS, `sync_all` asks for `F_FULLFSYNC`. A network share refuses that, but has a plain `fsync`.
    let plain_sync = || {
        // SAFETY: the call takes an open descriptor.
        if unsafe { libc::fsync(file.as_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    match file.sync_all().or_else(|error| if is_unsupported(&error) { plain_sync() } else { Err(error) }) {
        Err(error) if is_unsupported(&error) => {}
        outcome => outcome?,
    }
    let copy = file.try_clone()?.into_raw_fd();
    // SAFETY: the descriptor was made for this call, and nothing else owns it.
    if unsafe { libc::close(copy) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) }
}

/// How many more bytes the file system of `file` has room for, if it tells.
pub(crate) fn free_space(file: &File) -> Option<u64> {
    let mut found = MaybeUninit::<libc::statvfs>::uninit();
    // SAFETY: the call takes an open descriptor, and fills the structure if it succeeds.
    let found = unsafe { (libc::fstatvfs(file.as_raw_fd(), found.as_mut_ptr()) == 0).then(|| found.assume_init()) }?;
    #[allow(clippy::useless_conversion, reason = "the types of the fields differ between systems")]
    (found.f_blocks > 0).then(|| u64::from(found.f_bavail).saturating_mul(found.f_frsize.into()))
}

/// How many forks lie between the process that first opened a writer and this one.
static FORKS: AtomicU64 = AtomicU64::new(0);

/// Identifies the process in which a value was made, so that its use in a forked child can be detected. The test costs
/// one load, and no system call.
pub(crate) struct Process(u64);

impl Process {
    pub fn current() -> Self {
        extern "C" fn in_child() {
            FORKS.fetch_add(1, Relaxed);
        }
        static REGISTERED: Once = Once::new();
        // SAFETY: the handler only touches an atomic, which is allowed in a forked child.
        REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(in_child)) });
        Self(FORKS.load(Relaxed))
    }

    pub fn expect_current(&self) -> crate::base::Result<()> {
        let cause = "the writer belongs to the process that opened it, not to its forked child";
        if self.is_current() { Ok(()) } else { Err(crate::base::Error::misuse(cause)) }
    }

    #[inline]
    pub fn is_current(&self) -> bool {
        self.0 == FORKS.load(Relaxed)
    }
}
