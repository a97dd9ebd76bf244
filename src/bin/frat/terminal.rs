//! The progress bar, and the signals that stop a job.

use std::io::IsTerminal;

use frat::{Cancel, Options};
use indicatif::{ProgressBar, ProgressStyle};

use crate::os::{cancel_on_signal, die_if_terminated};

/// Is dropped when the job has ended, and then clears the bar.
pub struct Terminal {
    pub cancel: Cancel,
    bar: Option<ProgressBar>,
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        die_if_terminated();
    }
}

pub fn attach(options: &mut Options, shows_progress: bool) -> Terminal {
    let cancel = Cancel::new();
    options.set_cancel(cancel.clone());
    cancel_on_signal(cancel.clone());
    let bar = (shows_progress && std::io::stderr().is_terminal()).then(ProgressBar::no_length);
    if let Some(bar) = bar.clone() {
        options.set_progress(move |progress| {
            if bar.message() != progress.phase || bar.length() != Some(progress.total) {
                let template = if progress.total == 0 {
                    "{msg:12} {bytes}"
                } else {
                    "{msg:12} {wide_bar} {percent:>3}% {elapsed}"
                };
                bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
                bar.set_length(progress.total);
                bar.set_message(progress.phase);
            }
            bar.set_position(progress.done);
            true
        });
    }
    Terminal { cancel, bar }
}
