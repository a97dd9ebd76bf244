//! What a solver that has ended says of the formula. Nothing here is evidence: the claim only decides what is checked.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::base::{Cancel, Error, Result, Status};
use crate::format::{SolverOutput, StatusLine};
use crate::io::Scratch;

pub(super) enum Claim {
    /// The text of the solver's models, or `None` if it has printed none.
    Model(Option<Scratch>),
    /// The solver `is_silent` if it has exited with 0 and printed no status. Only its proof can then tell whether it has
    /// found a refutation or has given up.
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

/// All that a solver has left besides its proof.
pub(super) struct Transcript {
    pub status: ExitStatus,
    pub output: SolverOutput,
    /// Its standard error.
    pub errors: Scratch,
}

impl Transcript {
    /// Fails if the solver has crashed or contradicts itself. The exit status 0 goes with any status line, since many
    /// solvers and scripts have no other.
    pub fn claim(self, cancel: &Cancel) -> Result<Claim> {
        let by_exit = match self.status.code() {
            Some(0) => None,
            Some(10) => Some(StatusLine::Satisfiable),
            Some(20) => Some(StatusLine::Unsatisfiable),
            Some(_) | None => return Err(self.crash(cancel)),
        };
        let status = match (&self.output.statuses[..], by_exit) {
            ([(_, one), (_, other)], _) => {
                return Err(Error::invalid(format!("the solver prints both `{one}` and `{other}`")));
            }
            ([(printed, line)], Some(status)) if *printed != status => {
                let code = self.status.code().unwrap_or_default();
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

    fn crash(&self, cancel: &Cancel) -> Error {
        // Ctrl-C reaches the solver and this process at the same time, and the solver may be the first to react.
        if matches!(self.status.signal(), Some(libc::SIGINT | libc::SIGTERM)) || self.status.code() == Some(130) {
            std::thread::sleep(Duration::from_millis(100));
        }
        let status = match self.status.signal() {
            Some(signal) => format!("-{signal}, from {}", self.status),
            None => self.status.code().unwrap_or_default().to_string(),
        };
        let last_words = self.last_error_line().unwrap_or_else(|| self.output.last_line.clone());
        let cause = format!(
            "the solver ended with status {status}{}{last_words}",
            if last_words.is_empty() { "" } else { ": " }
        );
        cancel.check().err().unwrap_or_else(|| Claim::failure(cause))
    }

    fn last_error_line(&self) -> Option<String> {
        let mut end = vec![0; self.errors.len().min(400) as usize];
        self.errors.read_at(self.errors.len() - end.len() as u64, &mut end).ok()?;
        String::from_utf8_lossy(&end).trim().lines().last().map(str::to_owned)
    }
}
