//! Running the solver: its folder, its command line, and the thread that watches it.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Permissions};
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::claim::{Claim, Transcript};
use crate::base::{Cancel, Error, Monitor, Result, Status, catch};
use crate::format::dimacs;
use crate::io::os::{self, Direction, Ending, KeptProgram};
use crate::io::{GrowingFile, Output, Temporary, Thread, keep_waiting};
use crate::proof::Cnf;

const CNF: &str = "{cnf}";
const PROOF: &str = "{proof}";
/// How often the watching thread looks at the clock and at the cancel flag.
const PATIENCE: Duration = Duration::from_millis(20);

/// A solver that has been started. Dropping this value ends all its processes, and removes its folder.
pub(super) struct Solver {
    watcher: Thread<(Result<Claim>, KeptProgram)>,
    pub proof: Arc<GrowingFile>,
    folder: TempDir,
    /// The keepers stay after the solver's end, so that they remove the folder even if this process is killed.
    keepers: Option<KeptProgram>,
}

impl Solver {
    /// The solver gets a copy of the formula that we have read, as tidy DIMACS and with the assumptions as unit
    /// clauses. So the two cannot differ, whether the user's file is compressed, comes from a pipe or has oddities.
    pub fn start(
        command: &[OsString],
        (cnf, assumptions): (&Cnf, &[i32]),
        timeout: Option<Duration>,
        temporary: &Temporary,
        cancel: &Cancel,
    ) -> Result<Self> {
        let parent = temporary.folder();
        let failed = |error| Error::io("create", "the solver's folder", error);
        let folder = new_folder(&parent).map_err(failed)?;
        let [cnf_path, proof_path] = ["formula.cnf", "proof"].map(|name| folder.path().join(name));
        dimacs::write_with_units(Output::transient(&cnf_path)?, cnf, assumptions)?;

        let words = fill_in(command, &cnf_path, &proof_path);
        let start = || {
            let reads_stdin = mentions(command, PROOF) && !mentions(command, CNF);
            let stdin = if reads_stdin { File::open(&cnf_path)?.into() } else { Stdio::null() };
            let ((stdout, to_stdout), (stderr, to_stderr)) = (io::pipe()?, io::pipe()?);
            let program = KeptProgram::start(&words, [stdin, to_stdout.into(), to_stderr.into()], folder.path())?;
            Ok((program, [stdout, stderr].map(|pipe| File::from(OwnedFd::from(pipe)))))
        };
        let name = command[0].clone();
        let (mut program, pipes) = start().map_err(|error| cannot_run(&name, error))?;

        let (proof, cancel) = (Arc::new(GrowingFile::new(proof_path, "the solver's proof")), cancel.clone());
        let (growing, mut transcript) = (Arc::clone(&proof), Transcript::new(temporary)?);
        let watcher = Thread::spawn("frat-solver", move || {
            let claim = catch(|| match watch(&mut program, pipes, &mut transcript, timeout, &cancel)? {
                None => Ok(Claim::TimedOut),
                Some(Ending::Ran(status)) => transcript.claim(status, &cancel),
                Some(Ending::NeverStarted(error)) => Err(cannot_run(&name, error)),
                Some(Ending::Lost) => Err(Claim::failure("the process that watched the solver was killed")),
            });
            growing.end(matches!(claim, Ok(Claim::Refutation { .. })));
            Ok((claim, program))
        })?;
        Ok(Self { watcher, keepers: None, proof, folder })
    }

    /// Waits until the solver has ended, and returns what it says of the formula.
    pub fn claim(&mut self, monitor: &Monitor) -> Result<Claim> {
        while !self.proof.has_ended() {
            monitor.tick("reading", 0, 0)?;
        }
        let (claim, keepers) = self.watcher.join()?;
        self.keepers = Some(keepers);
        claim
    }

    /// A solver that cannot write its proof crashes, or goes on and leaves a proof that is cut. So if the disk with the
    /// solver's folder is full, that is named as the cause of `error`. The disk may have room again if our own reading
    /// of the proof has failed to write there and has removed its files. Its `own_failure` is then named instead.
    pub fn explain_failure(&self, error: Error, own_failure: Option<&Error>) -> Error {
        if let Some(own) = own_failure.filter(|own| own.status() == Status::Io && error.blames_input()) {
            return own.clone().note(error);
        }
        let parent = self.folder.path().parent().unwrap_or(self.folder.path());
        let free_space = File::open(parent).ok().as_ref().and_then(os::free_space);
        if !(error.blames_input() && free_space.is_some_and(|free| free < 64 << 10)) {
            return error;
        }
        let full = Error::io("write", &self.proof.name, io::Error::from_raw_os_error(libc::ENOSPC));
        full.note(format!("it goes to {}, and the option `tmpdir` names another folder", parent.display())).note(error)
    }
}

/// In a folder that everybody may write to, such as /tmp, the new folder is private. Elsewhere it is as open as its
/// parent, so that the other users of a cube run can remove what a crashed machine has left there.
fn new_folder(parent: &Path) -> io::Result<TempDir> {
    let folder =
        tempfile::Builder::new().prefix("frat-solve-").permissions(Permissions::from_mode(0o700)).tempdir_in(parent)?;
    let of_parent = parent.metadata()?.permissions();
    if of_parent.mode() & 0o002 == 0 {
        // Some file systems have no modes.
        _ = std::fs::set_permissions(&folder, Permissions::from_mode(of_parent.mode() | 0o700));
    }
    Ok(folder)
}

fn cannot_run(name: &OsStr, error: io::Error) -> Error {
    Error::new(Status::Io, format!("cannot run the solver '{}': {error}", name.display()))
}

fn mentions(command: &[OsString], placeholder: &str) -> bool {
    command.iter().any(|word| memchr::memmem::find(word.as_bytes(), placeholder.as_bytes()).is_some())
}

/// The command with the paths in place of the placeholders, or with both paths appended if it has no placeholder.
fn fill_in(command: &[OsString], cnf: &Path, proof: &Path) -> Vec<OsString> {
    if !mentions(command, CNF) && !mentions(command, PROOF) {
        return [command, &[cnf.into(), proof.into()]].concat();
    }
    // Both are replaced in one pass, since the paths may hold these very words.
    let fill_word = |word: &OsString| {
        let (mut filled, mut rest) = (Vec::new(), word.as_bytes());
        while !rest.is_empty() {
            let found = [(CNF, cnf), (PROOF, proof)].into_iter().find(|(name, _)| rest.starts_with(name.as_bytes()));
            let (len, text) = found.map_or((1, &rest[..1]), |(name, path)| (name.len(), path.as_os_str().as_bytes()));
            filled.extend_from_slice(text);
            rest = &rest[len..];
        }
        OsString::from_vec(filled)
    };
    command.iter().map(fill_word).collect()
}

/// Hands `transcript` what the solver prints to its standard output and standard error, until the solver has ended.
/// Returns `None` if its time is up before that.
fn watch(
    program: &mut KeptProgram,
    pipes: [File; 2],
    transcript: &mut Transcript,
    timeout: Option<Duration>,
    cancel: &Cancel,
) -> Result<Option<Ending>> {
    let unreadable = |error| Error::io("read", "the solver's output", error);
    let (start, mut block, mut pipes, mut ending) = (Instant::now(), vec![0; 64 << 10], pipes.map(Some), None);
    loop {
        keep_waiting(cancel).map_err(unreadable)?;
        let lifeline = ending.is_none().then(|| program.lifeline());
        let patience = if ending.is_some() { Duration::ZERO } else { PATIENCE };
        let [stdout, stderr, has_ended] =
            os::poll([pipes[0].as_ref(), pipes[1].as_ref(), lifeline], Direction::Read, patience);
        // The pipes are not read to their end, since a process that has escaped the keepers could hold them open.
        if ending.is_some() && !stdout && !stderr {
            return Ok(ending);
        }
        for (index, pipe) in pipes.iter_mut().enumerate().filter(|&(index, _)| [stdout, stderr][index]) {
            match pipe.as_mut().map_or(Ok(0), |pipe| pipe.read(&mut block)).map_err(unreadable)? {
                0 => *pipe = None,
                len if index == 0 => transcript.output.take(&block[..len])?,
                len => transcript.take_errors(&block[..len]),
            }
        }
        if has_ended {
            ending = Some(program.ending());
        } else if ending.is_none() && timeout.is_some_and(|timeout| start.elapsed() > timeout) {
            return Ok(None);
        }
    }
}
