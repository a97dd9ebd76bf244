//! Running the solver: its folder, its command line, and the thread that watches it.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::claim::{Claim, Transcript};
use crate::base::{Cancel, Error, Monitor, Result, Status, catch};
use crate::format::{SolverOutput, dimacs};
use crate::io::os::{self, Direction, Ending, KeptProgram};
use crate::io::{GrowingFile, Output, Scratch, Temporary, Thread, keep_waiting};
use crate::proof::Cnf;

const CNF: &str = "{cnf}";
const PROOF: &str = "{proof}";
/// How often the watching thread looks at the clock and at the cancel flag.
const PATIENCE: Duration = Duration::from_millis(20);

/// A solver that has been started. Dropping this value ends all its processes, and then removes its folder.
pub(super) struct Solver {
    watcher: Thread<(Result<Claim>, KeptProgram)>,
    /// The keepers stay after the solver's end, so that they remove the folder even if this process is killed.
    keepers: Option<KeptProgram>,
    pub proof: Arc<GrowingFile>,
    folder: TempDir,
}

impl Solver {
    /// The solver gets a copy of the formula that we have read, as tidy DIMACS and with the assumptions as unit clauses.
    /// So the two cannot differ, whether the user's file is compressed, comes from a pipe or has oddities.
    pub fn start(
        command: &[OsString],
        (cnf, assumptions): (&Cnf, &[i32]),
        timeout: Option<Duration>,
        temporary: &Temporary,
        cancel: &Cancel,
    ) -> Result<Self> {
        let parent = temporary.folder();
        let failed = |error| Error::io("create", &format!("a temporary folder in {}", parent.display()), error);
        let folder = tempfile::Builder::new().prefix("frat-solve-").tempdir_in(&parent).map_err(failed)?;
        let [cnf_path, proof_path] = ["formula.cnf", "proof"].map(|name| folder.path().join(name));
        dimacs::write_with_units(Output::transient(&cnf_path)?, cnf, assumptions)?;

        let errors = tempfile::tempfile_in(&folder).map_err(failed)?;
        let words = fill_in(command, &cnf_path, &proof_path);
        let start = || {
            let reads_stdin = mentions(command, PROOF) && !mentions(command, CNF);
            let stdin = if reads_stdin { File::open(&cnf_path)?.into() } else { Stdio::null() };
            let (printed, stdout) = io::pipe()?;
            let streams = [stdin, stdout.into(), errors.try_clone()?.into()];
            let program = KeptProgram::start(&words, streams, &[&cnf_path, &proof_path, folder.path()])?;
            Ok((program, File::from(OwnedFd::from(printed))))
        };
        let name = command[0].clone();
        let (mut program, stdout) = start().map_err(|error| cannot_run(&name, error))?;

        let (proof, cancel) = (Arc::new(GrowingFile::new(proof_path, "the solver's proof")), cancel.clone());
        let (growing, mut output) = (Arc::clone(&proof), SolverOutput::new(temporary)?);
        let watcher = Thread::spawn("frat-solver", move || {
            let claim = catch(|| {
                let status = match watch(&mut program, stdout, &mut output, timeout, &cancel)? {
                    None => return Ok(Claim::TimedOut),
                    Some(Ending::Ran(status)) => status,
                    Some(Ending::NeverStarted(error)) => return Err(cannot_run(&name, error)),
                    Some(Ending::Lost) => return Err(Claim::failure("the process that watched the solver was killed")),
                };
                let errors = Scratch::of_whole_file(errors, "the solver's standard error".to_owned())?;
                Transcript { status, output, errors }.claim(&cancel)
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
    /// solver's folder is full, that is named as the cause of `error`.
    pub fn blame_full_disk(&self, error: Error) -> Error {
        let parent = self.folder.path().parent().unwrap_or(self.folder.path());
        let free_space = File::open(parent).ok().as_ref().and_then(os::free_space);
        if !(error.blames_input() && free_space.is_some_and(|free| free < 64 << 10)) {
            return error;
        }
        let full = Error::io("write", &self.proof.name, io::Error::from_raw_os_error(libc::ENOSPC));
        full.note(format!("it goes to {}, and the option `tmpdir` names another folder", parent.display())).note(error)
    }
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

/// Hands `output` what the solver prints, until the solver has ended. Returns `None` if its time is up before that.
fn watch(
    program: &mut KeptProgram,
    mut stdout: File,
    output: &mut SolverOutput,
    timeout: Option<Duration>,
    cancel: &Cancel,
) -> Result<Option<Ending>> {
    let unreadable = |error| Error::io("read", "the solver's output", error);
    let (start, mut block) = (Instant::now(), vec![0; 64 << 10]);
    let (mut is_open, mut ending) = (true, None);
    loop {
        keep_waiting(cancel).map_err(unreadable)?;
        // The output is not read to its end, since a process that has escaped the keepers could hold it open.
        if is_open && os::is_ready(&stdout, Direction::Read, if ending.is_some() { Duration::ZERO } else { PATIENCE }) {
            let len = stdout.read(&mut block).map_err(unreadable)?;
            output.take(&block[..len])?;
            is_open = len > 0;
        } else if ending.is_some() {
            return output.take(b"\n").map(|()| ending);
        }
        ending = ending.or_else(|| program.ending(if is_open { Duration::ZERO } else { PATIENCE }));
        if ending.is_none() && timeout.is_some_and(|timeout| start.elapsed() > timeout) {
            return Ok(None);
        }
    }
}
