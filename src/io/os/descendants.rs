//! The calls of a keeper that only Linux has. See `keeper.rs`, whose invariant holds here too: nothing allocates.

use std::os::fd::RawFd;

use libc::pid_t;

/// If this is false, the keeper calls no other function here but [`close_descriptors_from`].
pub(super) fn has_subreapers() -> bool {
    super::native::uses_linux()
}

/// Makes this process the parent of every orphan among its descendants. It also gets a name of its own, so that
/// `killall` with the owner's name spares it.
pub(super) fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    // SAFETY: the calls take a number, and a string that ends in NUL.
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
        libc::prctl(libc::PR_SET_NAME, c"solver-keeper".as_ptr());
    }
}

/// Has this process killed when `parent` dies, even if no keeper is left to do that.
pub(super) fn die_with(parent: pid_t) {
    // SAFETY: the calls take numbers.
    unsafe {
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
        if libc::getppid() != parent {
            libc::_exit(127);
        }
    }
}

/// # Safety
/// No code in this process may use one of these descriptors afterwards.
pub(super) unsafe fn close_descriptors_from(first: RawFd) {
    // SAFETY: the calls take numbers, and the caller has no more use for the descriptors.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, first, libc::c_uint::MAX, 0) == 0 {
            return;
        }
        (first..libc::getdtablesize().min(1 << 20)).for_each(|descriptor| _ = libc::close(descriptor));
    }
}

/// Kills all descendants, and waits for them. Each round makes orphans, which are the children of the next round.
/// `known_child` is killed even if /proc is not mounted.
pub(super) fn kill_all(mut known_child: Option<pid_t>) {
    // SAFETY: the calls take numbers. The id of a child stays taken until it is waited for, so no other process is hit.
    unsafe {
        loop {
            let mut has_killed = false;
            let mut kill = |child| has_killed |= libc::kill(child, libc::SIGKILL) == 0;
            match known_child.take() {
                Some(child) => kill(child),
                None => match libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) {
                    0 => for_each_child(kill),
                    1.. => continue,
                    _no_child_is_left => return,
                },
            }
            // A child that has become another user cannot be killed, and waiting for it could take for ever.
            if !has_killed {
                return;
            }
            libc::wait(std::ptr::null_mut());
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn for_each_child(_take: impl FnMut(pid_t)) {}

/// Finds the children of this process in /proc. `readdir` would allocate, so the system call is made directly.
#[cfg(target_os = "linux")]
fn for_each_child(mut take: impl FnMut(pid_t)) {
    use std::mem::offset_of;
    let mut buffer = [0u64; 512];
    // SAFETY: the path ends in NUL, and the buffer has the size that is given.
    unsafe {
        let (own, folder) = (libc::getpid(), libc::open(c"/proc".as_ptr(), libc::O_RDONLY));
        while let len @ 1.. = libc::syscall(libc::SYS_getdents64, folder, buffer.as_mut_ptr(), size_of_val(&buffer)) {
            let mut entries = &bytemuck::cast_slice::<_, u8>(&buffer)[..len as usize];
            while let Some(&[low, high, ..]) = entries.get(offset_of!(libc::dirent64, d_reclen)..) {
                let (entry, rest) = entries.split_at(u16::from_ne_bytes([low, high]).into());
                let process = number_before(0, &entry[offset_of!(libc::dirent64, d_name)..]);
                process.into_iter().filter(|&process| parent_of(process) == Some(own)).for_each(&mut take);
                entries = rest;
            }
        }
        libc::close(folder);
    }
}

/// /proc/ID/stat begins with `ID (NAME) STATE PARENT `, where the name may hold any characters.
#[cfg(target_os = "linux")]
fn parent_of(process: pid_t) -> Option<pid_t> {
    use std::io::Write;
    let (mut path, mut stat) = ([0u8; 32], [0u8; 128]);
    write!(&mut path[..], "/proc/{process}/stat").ok()?;
    // SAFETY: the path is shorter than its buffer of zeros, and `stat` has the size that is given.
    unsafe {
        let file = libc::open(path.as_ptr().cast(), libc::O_RDONLY);
        libc::read(file, stat.as_mut_ptr().cast(), stat.len());
        libc::close(file);
    }
    number_before(b' ', stat.rsplit(|&byte| byte == b')').next()?.get(" S ".len()..)?)
}

#[cfg(target_os = "linux")]
fn number_before(end: u8, text: &[u8]) -> Option<pid_t> {
    std::str::from_utf8(text.split(|&byte| byte == end).next()?).ok()?.parse().ok()
}
