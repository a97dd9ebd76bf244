//! The settings with which one file is parsed, and what its readers find out on the way. All readers of the file share
//! these, whether they read forward or backward, and on whichever thread.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::form::Form;
use super::hidden_steps::HiddenSteps;
use super::window::{Fault, Window};
use crate::base::{Result, Warnings, lock};
use crate::io::Input;
use crate::proof::{Batch, Cnf};

#[derive(Clone)]
pub(crate) struct Decoding {
    pub form: Form,
    /// Whether text DRAT may continue in binary, as when a solver's binary proof is appended to a preprocessor's text
    /// proof.
    pub may_turn_binary: bool,
    pub salvage: bool,
    /// Whether the job expects queries.
    pub is_log: bool,
    /// The formula, if the job has one. It helps to find the steps that comments hide.
    pub cnf: Option<Arc<Cnf>>,
    pub findings: Arc<Findings>,
}

/// What the readers of one file have found besides its steps.
#[derive(Default)]
pub(crate) struct Findings {
    says_satisfiable: AtomicBool,
    is_sr: AtomicBool,
    /// Computed when a reader meets the first comment that may hide a step. See `hidden_steps.rs`.
    hidden_steps: Mutex<Option<HiddenSteps>>,
    warnings: Warnings,
}

impl Findings {
    /// Whether the file has the solver's line `s SATISFIABLE`.
    pub fn says_satisfiable(&self) -> bool {
        self.says_satisfiable.load(Relaxed)
    }

    /// Whether the file is an SR proof: it has a substitution or the step letters of dsr-trim, or the user has named it
    /// as DSR or LSR.
    pub fn is_sr(&self) -> bool {
        self.is_sr.load(Relaxed)
    }

    pub(super) fn set_sr(&self) {
        self.is_sr.store(true, Relaxed);
    }
}

impl Decoding {
    /// The settings for a file whose form is known, and which must not be truncated.
    pub fn new(form: Form, warnings: Warnings) -> Self {
        let findings = Arc::new(Findings { warnings, ..Findings::default() });
        Self { form, may_turn_binary: false, salvage: false, is_log: false, cnf: None, findings }
    }

    /// Refills `batch` with the whole steps at the start of the window, and moves the window past them. The caller must
    /// pass the batch to [`Self::reveal_hidden_steps`] before using it.
    pub(super) fn parse(&self, window: &mut Window, batch: &mut Batch) -> Result<(), Fault> {
        let outcome = self.form.parse(window, batch);
        self.findings.says_satisfiable.fetch_or(window.context.says_satisfiable, Relaxed);
        if window.context.has_sr_letters || batch.has_substitution() {
            self.findings.set_sr();
        }
        outcome
    }

    /// Replaces each comment of the batch that hides a step by that step. To decide which comments do, the whole file
    /// is read once more: `reopen` returns the file from its start, or `None` if the file can be read only once.
    pub(super) fn reveal_hidden_steps(
        &self,
        batch: &mut Batch,
        file: &str,
        reopen: impl FnOnce() -> Result<Option<Input>>,
    ) -> Result<()> {
        if !batch.has_line_feed_in_comment() {
            return Ok(());
        }
        let mut hidden = lock(&self.findings.hidden_steps);
        if hidden.is_none() && HiddenSteps::are_possible_in(batch) {
            let of_file = reopen()?.map(|input| HiddenSteps::of_file(input, self.cnf.as_deref())).transpose()?;
            *hidden = Some(of_file.unwrap_or_default());
        }
        hidden.as_ref().unwrap_or(&HiddenSteps::default()).reveal(batch, self.is_log, file, &self.findings.warnings);
        Ok(())
    }
}
