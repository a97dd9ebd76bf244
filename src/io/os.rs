//! The system calls that a guest in someone else's process needs and `std` lacks.

use std::fs::File;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::monitor::Cancel;

/// Keeps signals blocked on this thread while it lives.
pub(crate) struct Blocked(libc::sigset_t);

fn signal_set(signals: Option<&[libc::c_int]>) -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: both branches initialise the set before anything reads it.
    unsafe {
        match signals {
            None => libc::sigfillset(set.as_mut_ptr()),
            Some(_) => libc::sigemptyset(set.as_mut_ptr()),
        };
        for &signal in signals.unwrap_or_default() {
            libc::sigaddset(set.as_mut_ptr(), signal);
        }
        set.assume_init()
    }
}

impl Blocked {
    /// Blocks these signals, or all of them. A thread spawned meanwhile inherits that.
    pub fn new(signals: Option<&[libc::c_int]>) -> Self {
        let mut before = signal_set(Some(&[]));
        // SAFETY: both sets are initialised and outlive the call.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &signal_set(signals), &mut before) };
        Self(before)
    }

    /// Takes `signal` if it is pending, unless the host blocks it itself and may be waiting for it.
    fn discard(&self, signal: libc::c_int) {
        let mut pending = signal_set(Some(&[]));
        // SAFETY: the sets are initialised; `sigwait` returns at once, as the signal is pending.
        unsafe {
            libc::sigpending(&mut pending);
            if libc::sigismember(&pending, signal) == 1 && libc::sigismember(&self.0, signal) == 0 {
                libc::sigwait(&signal_set(Some(&[signal])), &mut 0);
            }
        }
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the set is the mask that `new` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
    }
}

/// Writes everything. A closed pipe or a file size limit is an error, not a signal that kills.
pub(crate) fn write_all(mut file: &File, mut bytes: &[u8]) -> io::Result<()> {
    let blocked = Blocked::new(Some(&[libc::SIGPIPE, libc::SIGXFSZ]));
    while !bytes.is_empty() {
        match file.write(bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(written) => bytes = &bytes[written..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => drop(poll(file, libc::POLLOUT)),
            Err(error) => {
                blocked.discard(libc::SIGPIPE);
                blocked.discard(libc::SIGXFSZ);
                return Err(error);
            }
        }
    }
    Ok(())
}

/// Waits a tenth of a second at most.
fn poll(file: &File, events: libc::c_short) -> bool {
    let mut entry = libc::pollfd { fd: file.as_raw_fd(), events, revents: 0 };
    // SAFETY: one valid entry, as the count says.
    unsafe { libc::poll(&mut entry, 1, 100) > 0 }
}

/// Waits until a pipe has data or has ended, but not past a cancellation.
pub(crate) fn wait_readable(file: &File, cancel: &Cancel) -> io::Result<()> {
    loop {
        cancel.check().map_err(io::Error::other)?;
        if poll(file, libc::POLLIN) {
            return Ok(());
        }
    }
}

/// A descriptor of our own for the same open file.
pub(crate) fn duplicate(descriptor: RawFd) -> io::Result<File> {
    // SAFETY: `fcntl` checks the descriptor, and nobody else owns the new one.
    unsafe {
        match libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(File::from_raw_fd(copy)),
        }
    }
}

/// A path that opens the same file as `file`, where the system has one.
pub(crate) fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

/// Gives a file without a name its first one. Not every system or file system can.
pub(crate) fn link(file: &File, path: &Path) -> io::Result<()> {
    use std::ffi::CString;
    let (from, to) = (CString::new(path_of(file))?, CString::new(path.as_os_str().as_encoded_bytes())?);
    // SAFETY: both strings end in NUL and outlive the call.
    match unsafe { libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Opens a file without a name in `folder`, for [`link`] if the file system allows.
pub(crate) fn unnamed_file(folder: &Path) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::fs::OpenOptionsExt;
        if let Ok(file) = File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder) {
            return Ok(file);
        }
    }
    tempfile::tempfile_in(folder)
}

static FORKS: AtomicU64 = AtomicU64::new(0);

/// The process in which something was made. Testing it costs one load, not a system call.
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

    #[inline]
    pub fn is_current(&self) -> bool {
        self.0 == FORKS.load(Relaxed)
    }
}
