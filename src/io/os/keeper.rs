//! Running a program in such a way that none of its processes outlives the process that asked for it, the *owner*.
//!
//! An owner that gets SIGKILL cannot clean up, so other processes have to. Two *keepers* stand between the owner and
//! the program, as parent and child, so that either can be killed and the other still cleans up. They watch a socket to
//! the owner, the *lifeline*. When the lifeline closes or the program ends, they kill all that the program has started.
//!
//! A process group would not do, since `timeout`, `mpirun` and `setsid` leave theirs. Each keeper is a subreaper
//! instead: Linux makes it the parent of every orphan among its descendants. The program stays in the owner's group,
//! and so still follows Ctrl-C and Ctrl-Z. Other systems have no subreapers. There the program leads a process group of
//! its own, and a process that leaves this group is missed.
//!
//! Invariant: a keeper is a forked copy of an owner that has threads, so it makes system calls only. It never
//! allocates, takes a lock or unwinds, and all its signals stay blocked.

use std::ffi::{CString, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::ptr::{null, null_mut};

use libc::{c_int, pid_t};

use super::{BlockedSignals, descendants, signal_set};

/// The descriptor of the lifeline in a keeper, which closes all its other descriptors.
const LIFELINE: RawFd = 0;

/// What the owner is told over the lifeline: one of the two kinds below, and a value. Only the first message counts.
type Message = [c_int; 2];
const WAIT_STATUS: c_int = 0;
const ERROR_OF_EXEC: c_int = 1;

/// How a kept program has ended.
pub(crate) enum Ending {
    Ran(ExitStatus),
    NeverStarted(io::Error),
    /// Somebody has killed a keeper.
    Lost,
}

/// Dropping this value ends all processes of the program, and waits until they are gone.
pub(crate) struct KeptProgram {
    keeper: Child,
    lifeline: File,
}

/// All that the keepers need, prepared before the fork.
struct Plan {
    arguments: Vec<CString>,
    /// The address of each argument, and then a null pointer.
    addresses: Vec<usize>,
    folder: CString,
    lifeline: RawFd,
    owner: pid_t,
    has_subreapers: bool,
}

impl KeptProgram {
    /// Starts the program that the first of the `words` names, with these standard streams. When this value is dropped
    /// or the owner dies, `folder` is removed if it is still there.
    pub fn start(words: &[OsString], [stdin, stdout, stderr]: [Stdio; 3], folder: &Path) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        // In the child, the program's standard streams replace the descriptors below 3, and a duplicate is above those.
        let theirs = super::duplicate(theirs.as_raw_fd())?;
        let arguments = words.iter().map(|word| CString::new(word.as_bytes())).collect::<Result<Vec<_>, _>>()?;
        let plan = Plan {
            addresses: arguments.iter().map(|word| word.as_ptr().expose_provenance()).chain([0]).collect(),
            arguments,
            folder: CString::new(folder.as_os_str().as_bytes())?,
            lifeline: theirs.as_raw_fd(),
            owner: std::process::id() as pid_t,
            has_subreapers: descendants::has_subreapers(),
        };
        let mut command = Command::new(&words[0]);
        command.stdin(stdin).stdout(stdout).stderr(stderr);
        // SAFETY: the closure runs in the forked child, and keeps the module's invariant.
        unsafe { command.pre_exec(move || plan.become_outer_keeper()) };
        let _blocked = BlockedSignals::all();
        Ok(Self { keeper: command.spawn()?, lifeline: OwnedFd::from(ours).into() })
    }

    /// The owner's end of the lifeline. The keepers report over it once the program has ended, so the owner can poll
    /// this socket together with the program's output, and then call [`Self::ending`].
    pub fn lifeline(&self) -> &File {
        &self.lifeline
    }

    /// Waits until the program has ended and all its processes are gone.
    pub fn ending(&mut self) -> Ending {
        let mut messages = Vec::new();
        _ = self.lifeline.read_to_end(&mut messages);
        match messages.get(..size_of::<Message>()).map(bytemuck::pod_read_unaligned::<Message>) {
            Some([WAIT_STATUS, status]) => Ending::Ran(ExitStatus::from_raw(status)),
            Some([_, error]) => Ending::NeverStarted(io::Error::from_raw_os_error(error)),
            None => Ending::Lost,
        }
    }
}

impl Drop for KeptProgram {
    fn drop(&mut self) {
        // Closing would not be enough, since a child that the owner has forked meanwhile holds the lifeline too.
        // SAFETY: the call takes an open descriptor.
        unsafe { libc::shutdown(self.lifeline.as_raw_fd(), libc::SHUT_WR) };
        _ = self.keeper.wait();
    }
}

impl Plan {
    /// Returns only if the process cannot fork.
    fn become_outer_keeper(&self) -> io::Result<()> {
        extern "C" fn interrupt_waiting(_signal: c_int) {}
        // SAFETY: these are system calls on numbers, and on strings that end in NUL. The handler does nothing.
        unsafe {
            libc::signal(libc::SIGCHLD, interrupt_waiting as *const () as libc::sighandler_t);
            let own = libc::getpid();
            let inner = self.fork_as_keeper(|| self.become_inner_keeper(own))?;
            self.keep(inner, self.owner);
            libc::shutdown(LIFELINE, libc::SHUT_WR);
            while !is_abandoned(self.owner) {}
            // Going through a tree of files takes memory, so that is left to another program.
            if libc::access(self.folder.as_ptr(), libc::F_OK) == 0 {
                let words = [c"rm".as_ptr(), c"-rf".as_ptr(), c"--".as_ptr(), self.folder.as_ptr(), null()];
                libc::execvp(words[0], words.as_ptr());
            }
            libc::_exit(0)
        }
    }

    fn become_inner_keeper(&self, parent: pid_t) {
        // SAFETY: the call has no arguments.
        let own = unsafe { libc::getpid() };
        match self.fork_as_keeper(|| self.become_program(own)) {
            Ok(program) => {
                self.keep(program, parent).into_iter().for_each(|status| tell(LIFELINE, WAIT_STATUS, status))
            }
            Err(error) => tell(self.lifeline, ERROR_OF_EXEC, error.raw_os_error().unwrap_or_default()),
        }
    }

    fn become_program(&self, parent: pid_t) {
        // SAFETY: these are system calls on numbers. `addresses` lists the strings of `arguments`, and ends in null.
        unsafe {
            if self.has_subreapers {
                descendants::die_with(parent);
            } else {
                libc::setpgid(0, 0);
            }
            // Python ignores this signal, and an ignored signal would stay ignored in the program.
            libc::signal(libc::SIGXFSZ, libc::SIG_DFL);
            libc::sigprocmask(libc::SIG_SETMASK, &signal_set(&[]), null_mut());
            libc::execvp(self.arguments[0].as_ptr(), self.addresses.as_ptr().cast());
        }
        tell(self.lifeline, ERROR_OF_EXEC, io::Error::last_os_error().raw_os_error().unwrap_or_default());
    }

    /// Forks a child that runs `in_child` and then exits. Makes the calling process a keeper, and returns the child.
    fn fork_as_keeper(&self, in_child: impl FnOnce()) -> io::Result<pid_t> {
        if self.has_subreapers {
            descendants::adopt_orphans();
        }
        // SAFETY: this process has one thread, and no code in it uses the descriptors that are closed.
        unsafe {
            match libc::fork() {
                -1 => Err(io::Error::last_os_error()),
                0 => {
                    in_child();
                    libc::_exit(127)
                }
                child => {
                    // A keeper leaves the owner's group, so that it outlives a signal to that whole group.
                    libc::setpgid(0, 0);
                    libc::dup2(self.lifeline, LIFELINE);
                    descendants::close_descriptors_from(LIFELINE + 1);
                    Ok(child)
                }
            }
        }
    }

    /// Waits until `child` ends or this keeper is abandoned, and then kills all descendants. Returns the wait status of
    /// the child if the child has ended by itself.
    fn keep(&self, child: pid_t, parent: pid_t) -> Option<c_int> {
        let (mut status, mut has_ended) = (0, false);
        // SAFETY: these are system calls on numbers. The id of a child stays taken until it is waited for, and that of
        // a group while the group has members, so no other process is hit.
        unsafe {
            while !has_ended {
                match libc::waitpid(-1, &mut status, libc::WNOHANG) {
                    ended @ 1.. => has_ended = ended == child,
                    _ if is_abandoned(parent) => break,
                    _ => {}
                }
            }
            if self.has_subreapers {
                descendants::kill_all((!has_ended).then_some(child));
                return has_ended.then_some(status);
            } else if parent == self.owner {
                // Only the inner keeper knows the program's group. It sees the lifeline close, and ends that group.
                _ = has_ended || libc::shutdown(LIFELINE, libc::SHUT_RD) == 0;
            } else {
                // A program that has not made its group yet has no children either.
                _ = has_ended || libc::kill(child, libc::SIGKILL) == 0;
                libc::kill(-child, libc::SIGKILL);
            }
            libc::wait(null_mut());
        }
        has_ended.then_some(status)
    }
}

/// Waits a little, or until a child ends. Returns whether the lifeline has closed or the `parent` has died.
fn is_abandoned(parent: pid_t) -> bool {
    let timeout = libc::timespec { tv_sec: 0, tv_nsec: 200_000_000 };
    // SAFETY: a set of zeros is empty, and the sets and the timeout outlive the calls.
    unsafe {
        let (mut readable, mut blocked) = (std::mem::zeroed(), signal_set(&[]));
        libc::FD_SET(LIFELINE, &mut readable);
        libc::sigfillset(&mut blocked);
        libc::sigdelset(&mut blocked, libc::SIGCHLD);
        libc::pselect(LIFELINE + 1, &mut readable, null_mut(), null_mut(), &timeout, &blocked) > 0
            || libc::getppid() != parent
    }
}

fn tell(lifeline: RawFd, kind: c_int, value: c_int) {
    let message: Message = [kind, value];
    // SAFETY: the message has this many bytes.
    unsafe { libc::write(lifeline, message.as_ptr().cast(), size_of_val(&message)) };
}
