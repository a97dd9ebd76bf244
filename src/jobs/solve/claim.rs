//! What a solver that has ended says of the formula. Nothing here is evidence: the claim only decides what is checked.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::base::{Cancel, Error, Result, Status};
use crate::format::{SolverOutput, StatusLine};
use crate::io::{Scratch, Temporary};

pub(super) enum Claim {
    /// The text of the solver's models, or `None` if it has printed none.
    Model(Option<Scratch>),
    /// The solver `is_silent` if it has exited with 0 and printed no status. Only its proof can then tell whether it
    /// has found a refutation or has given up.
    Refutation {
        is_silent: bool,
    },
    GaveUp,
    TimedOut,
}

impl Claim {
    /// The error for a solver that has failed to give any answer.
    pub fn failure(cause: impl Into<String>) -> Error {
        Error::new(Status::NoRefutation, cause)
    }
}

/// What is kept of all that a solver prints.
pub(super) struct Transcript {
    pub output: SolverOutput,
    /// The last bytes of its standard error.
    errors: Vec<u8>,
}

impl Transcript {
    pub fn new(temporary: &Temporary) -> Result<Self> {
        Ok(Self { output: SolverOutput::new(temporary)?, errors: Vec::new() })
    }

    pub fn take_errors(&mut self, bytes: &[u8]) {
        self.errors.extend_from_slice(bytes);
        self.errors.drain(..self.errors.len().saturating_sub(400));
    }

    /// Fails if the solver has crashed or contradicts itself. The exit status 0 goes with any status line, since many
    /// solvers and scripts have no other. A solver that says it has given up may have a status of its own for that, as
    /// CryptoMiniSat has 15.
    pub fn claim(mut self, exit: ExitStatus, cancel: &Cancel) -> Result<Claim> {
        self.output.take(b"\n")?;
        let has_given_up = matches!(self.output.statuses[..], [(StatusLine::Unknown, _)]);
        let by_exit = match exit.code() {
            Some(10) => Some(StatusLine::Satisfiable),
            Some(20) => Some(StatusLine::Unsatisfiable),
            Some(code) if code == 0 || has_given_up => None,
            Some(_) | None => return Err(self.crash(exit, cancel)),
        };
        let status = match (&self.output.statuses[..], by_exit) {
            ([(_, one), (_, other)], _) => {
                return Err(Error::invalid(format!("the solver prints both `{one}` and `{other}`")));
            }
            ([(printed, line)], Some(status)) if *printed != status => {
                let code = exit.code().unwrap_or_default();
                return Err(Error::invalid(format!(
                    "the solver prints `{line}`, which contradicts its exit status {code}"
                )));
            }
            (printed, _) => printed.first().map(|first| first.0).or(by_exit),
        };
        Ok(match status {
            Some(StatusLine::Satisfiable) => Claim::Model(self.output.has_model.then_some(self.output.models)),
            Some(StatusLine::Unsatisfiable) => Claim::Refutation { is_silent: false },
            Some(StatusLine::Unknown | StatusLine::Count) => Claim::GaveUp,
            None => Claim::Refutation { is_silent: true },
        })
    }

    fn crash(&self, exit: ExitStatus, cancel: &Cancel) -> Error {
        // Ctrl-C reaches the solver and this process at the same time, and the solver may be the first to react.
        if matches!(exit.signal(), Some(libc::SIGINT | libc::SIGTERM)) || exit.code() == Some(130) {
            std::thread::sleep(Duration::from_millis(100));
        }
        let ending = match exit.signal() {
            Some(signal) => format!("the solver ended with status -{signal}, because it was killed by {exit}")
                .replace("signal:", "signal"),
            None => format!("the solver ended with status {}", exit.code().unwrap_or_default()),
        };
        let errors = String::from_utf8_lossy(&self.errors);
        let last_lines = [errors.trim().lines().last().unwrap_or_default(), &self.output.last_line];
        let quoted: Vec<&str> = last_lines.into_iter().filter(|line| !line.is_empty()).collect();
        let cause = if quoted.is_empty() { ending } else { format!("{ending}: {}", quoted.join("; ")) };
        cancel.check().err().unwrap_or_else(|| Claim::failure(cause))
    }
}
