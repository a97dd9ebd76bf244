//! The elaborator: the two passes of the FRAT paper (Baek, Carneiro and Heule, LMCS 18(2), 2022).
//!
//! The backward pass proves and records the lemmas that the goal uses; the replay writes them.
//! Only when something is amiss is the proof also read forward: to find the clauses that lack their
//! `f` step and start again from them, or else to tell the fault in the solver's order of time.

mod backward;
mod crew;
mod marks;
mod prepared;
mod replay;
mod spill;
mod spool;

use std::sync::Arc;

use backward::Pass;
use crew::Crew;
pub(crate) use prepared::Prepared;
pub(crate) use replay::Trimmed;
use spill::Spill;
pub(crate) use spool::Spool;

use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::error::{Error, Place, Result};
use crate::forward::{Forward, Recall, Scope};
use crate::guard::catch;
use crate::io::{Ahead, Input};
use crate::monitor::Monitor;
use crate::options::Options;
use crate::report::Report;
use crate::step::{Sink, Step};

pub(crate) struct Elaboration<'a> {
    pub proof: &'a Prepared,
    pub cnf: Option<&'a Arc<Cnf>>,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
}

/// The end of one backward pass.
struct Attempt {
    outcome: Result<Trimmed>,
    report: Report,
    doubtful: bool,
    /// If a lemma was refused: how many steps come after it.
    refused: Option<u64>,
}

impl Elaboration<'_> {
    /// `report` holds what reading the inputs has found, and gets the rest, also on failure.
    pub fn run(&self, report: &mut Report) -> Result<Trimmed> {
        let large = self.proof.stored.len() > Input::BLOCK as u64;
        let threads = if large && !self.options.rank { self.options.threads() } else { 1 };
        if threads > 1 {
            // Helpers need memory. They also change which clauses are marked, and so which lemmas must hold.
            match catch(|| self.run_on(threads, report)) {
                Ok(Some(trimmed)) => return Ok(trimmed),
                Err(error) if !error.is_exhaustion() => return Err(error),
                Ok(None) | Err(_) => {}
            }
        }
        self.run_on(1, report).map(|trimmed| trimmed.expect("one thread always comes to a verdict"))
    }

    /// Returns nothing if a lemma is refused on more than one thread.
    fn run_on(&self, threads: usize, report: &mut Report) -> Result<Option<Trimmed>> {
        let mut attempt = self.attempt(None, threads)?;
        let mut scan = None;
        if attempt.doubtful || attempt.outcome.is_err() {
            let scan = scan.insert(self.scan(Scope::Nothing)?);
            scan.finish().map_err(|error| error.in_file(&self.proof.stored.name))?;
            if attempt.outcome.is_err() && scan.report.unfinalized > 0 {
                attempt = self.attempt(Some(scan), threads)?;
            }
            if attempt.refused.is_some() && threads > 1 {
                return Ok(None);
            }
        }
        report.absorb(attempt.report, !self.proof.is_converted());
        let Some(scan) = scan else { return attempt.outcome.map(Some) };
        report.unfinalized = scan.report.unfinalized;
        for warning in &scan.report.warnings {
            self.monitor.warn(format!("{}: {warning}", self.proof.stored.name));
        }
        attempt.outcome.map(Some).map_err(|error| match attempt.refused {
            Some(after) => self.proof.absent.explain(self.retell(error, scan.report.steps - after)),
            None => error.in_file(&self.proof.stored.name),
        })
    }

    /// Runs the backward pass, from the clauses that `leftover` holds live. Only a failure that is
    /// not the proof's is an `Err`.
    fn attempt(&self, leftover: Option<&Forward>, threads: usize) -> Result<Attempt> {
        let (crew, spill) = (Crew::new(self.proof, threads - 1, self.options), Spill::new(self.options, threads > 1)?);
        let mut pass = Pass::new(self.cnf, crew, spill, self.options, self.monitor);
        if let Some(scan) = leftover {
            scan.formula().finalize(&mut |step: Step, _| pass.step(step))?;
        }
        let (mut ahead, mut batch) = (Ahead::new(threads > 1, self.proof.backward(0))?, Batch::default());
        let outcome = (|| {
            while ahead.next(&mut batch)? {
                pass.batch(&batch, self.proof.stored.len())?;
            }
            pass.conclude()
        })();
        let (doubtful, refused) = (pass.doubtful, pass.refused.then(|| pass.report.steps - 1));
        match outcome {
            Ok(()) => {
                pass.finish().map(|(trimmed, report)| Attempt { outcome: Ok(trimmed), report, doubtful, refused })
            }
            Err(error) if error.blames_input() => {
                Ok(Attempt { outcome: Err(error), report: pass.report, doubtful, refused })
            }
            Err(error) => Err(error),
        }
    }

    /// Reads forward up to the first fault. If its message lacked some history, reads again for that.
    fn scan(&self, scope: Scope) -> Result<Forward> {
        let read = |recall: &Recall| {
            let mut forward = Forward::new(self.cnf.cloned(), scope, recall, self.options);
            let outcome = self.proof.scan(self.monitor, |step, place| {
                forward.take(step, place).map(|()| scope != Scope::Only(forward.report.steps))
            });
            match outcome {
                Ok(()) => Ok(forward),
                Err(error) => Err((error, forward.missed())),
            }
        };
        read(&Recall::default()).map_err(|(error, missed)| {
            let retold = missed.and_then(|recall| catch(|| read(&recall).map_err(|found| found.0)).err());
            retold.filter(|retold| !retold.is_exhaustion()).unwrap_or(error)
        })
    }

    /// Has the forward checker tell why the lemma that is this step was refused. Where it sees no
    /// fault, a later original is the cause, and the backward pass's words stand.
    fn retell(&self, error: Error, step: u64) -> Error {
        if let Err(told) = self.scan(Scope::Only(step)) {
            return told;
        }
        let (mut steps, mut found) = (0, Place::NOWHERE);
        let located = self.proof.scan(self.monitor, |_, place| {
            (steps, found) = (steps + 1, place);
            Ok(steps < step)
        });
        located.err().unwrap_or_else(|| error.at(found).in_file(&self.proof.stored.name))
    }
}
