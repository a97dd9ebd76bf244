//! What only some systems or processors have. Each function has a fallback that needs no more than POSIX.
//!
//! In a debug build, the environment variable `FRAT_PORTABLE` selects the fallbacks, so that Linux can test them.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

#[inline]
fn wants_fallbacks() -> bool {
    static IS_SET: LazyLock<bool> = LazyLock::new(|| std::env::var_os("FRAT_PORTABLE").is_some());
    cfg!(debug_assertions) && *IS_SET
}

#[inline]
pub(super) fn uses_linux() -> bool {
    cfg!(target_os = "linux") && !wants_fallbacks()
}

/// Whether this processor can run the code in `format/vectors/`.
#[inline]
pub(crate) fn has_vector_instructions() -> bool {
    static IS_SUPPORTED: LazyLock<bool> = LazyLock::new(|| {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
        }
        #[cfg(not(target_arch = "x86_64"))]
        cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))
    });
    *IS_SUPPORTED && !wants_fallbacks()
}

/// On macOS, `poll` does not report that the last writer has closed a named pipe. `select` does.
pub(super) fn poll_reports_end_of_fifo() -> bool {
    uses_linux()
}

/// A path that opens `file` anew on Linux, with a position and flags of its own. On other systems, opening `/dev/fd/N`
/// shares both with the existing descriptor.
fn proc_link(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Whether `folder`, which has no links, lists the descriptors of this process or of one of its threads.
pub(crate) fn lists_descriptors(folder: &Path) -> bool {
    let of_this_process = || Path::new("/proc/self").canonicalize().is_ok_and(|own| folder.starts_with(own));
    folder == Path::new("/dev/fd") || (folder.ends_with("fd") && of_this_process())
}

#[cfg(target_vendor = "apple")]
fn name_of(file: &File) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    let mut name = [0u8; libc::PATH_MAX as usize];
    // SAFETY: the call writes at most `PATH_MAX` bytes.
    let is_known = unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETPATH, name.as_mut_ptr()) } != -1;
    let name = std::ffi::CStr::from_bytes_until_nul(&name).ok().filter(|_| is_known)?;
    Some(std::ffi::OsStr::from_bytes(name.to_bytes()).into())
}

#[cfg(not(target_vendor = "apple"))]
fn name_of(file: &File) -> Option<PathBuf> {
    proc_link(file).read_link().ok()
}

/// Opens a regular file again, for reading. The fallback opens the file by its name, and so fails if the file has been
/// deleted.
pub(crate) fn reopen_for_reading(file: &File) -> Option<File> {
    let again = File::open(if uses_linux() { proc_link(file) } else { name_of(file)? }).ok()?;
    let identity = |file: &File| file.metadata().ok().map(|found| (found.dev(), found.ino()));
    (identity(&again)? == identity(file)?).then_some(again)
}

/// Opens a pipe again, so that writes do not block and the flags of `file` stay as they are.
pub(crate) fn reopen_pipe_without_blocking(file: &File) -> Option<File> {
    if !uses_linux() || !file.metadata().ok()?.file_type().is_fifo() {
        return None;
    }
    File::options().write(true).custom_flags(libc::O_NONBLOCK).open(proc_link(file)).ok()
}

/// Lets a pipe hold the megabyte that Kissat writes at once, so that the solver need not wait while it is read.
pub(crate) fn enlarge_pipe(pipe: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the calls take an open descriptor and numbers. They fail for a file that is no pipe.
    unsafe {
        const SIZE: libc::c_int = 1 << 20;
        if uses_linux() && (0..SIZE).contains(&libc::fcntl(pipe.as_raw_fd(), libc::F_GETPIPE_SZ)) {
            libc::fcntl(pipe.as_raw_fd(), libc::F_SETPIPE_SZ, SIZE);
        }
    }
    let _ = pipe;
}

/// macOS sends SIGPIPE to the whole process, so blocking the signal on the writing thread would not protect the host.
/// This function sets the flag that suppresses the signal. The host's descriptors for the same pipe share that flag.
pub(crate) fn prevent_process_wide_sigpipe(pipe: &File) {
    #[cfg(target_vendor = "apple")]
    // SAFETY: the call takes an open descriptor and numbers.
    unsafe {
        const F_SETNOSIGPIPE: libc::c_int = 73;
        libc::fcntl(pipe.as_raw_fd(), F_SETNOSIGPIPE, 1);
    }
    let _ = pipe;
}

/// Asks the system to start writing the file to disk, so that [`sync`](super::sync) has little left to wait for.
pub(crate) fn start_sync(file: &File) {
    #[cfg(target_os = "linux")]
    if uses_linux() {
        // SAFETY: the call takes an open descriptor and numbers. A failure shows again in `sync`.
        unsafe { libc::sync_file_range(file.as_raw_fd(), 0, 0, libc::SYNC_FILE_RANGE_WRITE) };
    }
    let _ = file;
}

/// Opens a file without a name in `folder`, if [`link`] can give it one later.
pub(crate) fn unnamed_file(folder: &Path) -> Option<File> {
    #[cfg(target_os = "linux")]
    if uses_linux() {
        let file = File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
        return proc_link(&file).exists().then_some(file);
    }
    let _ = folder;
    None
}

fn c_path(path: &Path) -> io::Result<std::ffi::CString> {
    Ok(std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?)
}

/// Swaps the names of two files or folders in one atomic step. Returns false, and changes nothing, if that fails or if
/// the system cannot do it.
pub(crate) fn exchange(one: &Path, other: &Path) -> bool {
    #[cfg(target_os = "linux")]
    if let (true, Ok(one), Ok(other)) = (uses_linux(), c_path(one), c_path(other)) {
        let (here, flags) = (libc::AT_FDCWD, libc::RENAME_EXCHANGE);
        // SAFETY: both strings end in NUL and outlive the call. The system call is made directly, since glibc before
        // 2.28 has no wrapper.
        return unsafe { libc::syscall(libc::SYS_renameat2, here, one.as_ptr(), here, other.as_ptr(), flags) } == 0;
    }
    let _ = (one, other);
    false
}

/// Gives a file from [`unnamed_file`] its first name, which must not be taken.
pub(crate) fn link(file: &File, path: &Path) -> io::Result<()> {
    let (from, to) = (c_path(&proc_link(file))?, c_path(path)?);
    // SAFETY: both strings end in NUL and outlive the call.
    match unsafe { libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Opens a file that is held in memory, where the system has such files.
pub(crate) fn memory_file() -> Option<File> {
    #[cfg(target_os = "linux")]
    if uses_linux() {
        // SAFETY: the name ends in NUL. The system call is made directly, since glibc before 2.27 has no wrapper.
        let descriptor = unsafe { libc::syscall(libc::SYS_memfd_create, c"frat".as_ptr(), libc::MFD_CLOEXEC) };
        // SAFETY: nobody else owns the new descriptor.
        return (descriptor >= 0).then(|| unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor as libc::c_int) });
    }
    None
}

/// Gives the calling thread the lowest priority, for good. The fallback leaves the priority as it is, since POSIX has
/// no call that lowers it for one thread only.
pub(crate) fn yield_to_all_other_threads() {
    #[cfg(target_os = "linux")]
    if uses_linux() {
        // SAFETY: zeros are valid parameters, and they outlive the call.
        unsafe { libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_IDLE, &std::mem::zeroed()) };
    }
    #[cfg(target_vendor = "apple")]
    // SAFETY: the call takes two numbers.
    unsafe {
        libc::pthread_set_qos_class_self_np(libc::qos_class_t::QOS_CLASS_UTILITY, 0);
    }
}

/// Asks the processor to load the start of `items`, which is needed soon.
#[inline]
pub(crate) fn prefetch<T>(items: &[T]) {
    prefetch_item(items, 0);
}

/// Asks the processor to load the item at `index`. No bounds are checked, since a wrong address does no harm.
#[inline]
pub(crate) fn prefetch_item<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, which cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every AArch64 has the instruction, which cannot fault and changes no memory or flag.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Asks the processor to take over the cache line at `address`, which this core will soon write to.
#[inline]
pub(crate) fn prefetch_for_writing<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the instruction cannot fault and changes no memory or flag. A processor that lacks it does nothing.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every AArch64 has the instruction, which cannot fault and changes no memory or flag.
    unsafe {
        std::arch::asm!("prfm pstl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
