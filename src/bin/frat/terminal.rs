//! The progress bar, and the signals that stop a job.

use std::io::IsTerminal;
use std::time::Duration;

use frat::{Cancel, Options, Progress};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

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
    let bar = (shows_progress && std::io::stderr().is_terminal()).then(ProgressBar::hidden);
    if let Some(bar) = bar.clone() {
        options.set_progress(move |progress| {
            show(&bar, progress);
            true
        });
    }
    Terminal { cancel, bar }
}

fn show(bar: &ProgressBar, Progress { phase, done, total, .. }: Progress) {
    if bar.message() == phase && bar.length() == Some(total) && bar.position() <= done {
        return bar.set_position(done);
    }
    // A phase that is half done when it is first heard of, such as reading a small CNF, ends in a moment. Its bar would
    // only flash, and look like the end of the whole job.
    if total > 0 && done >= total / 2 {
        return;
    }
    // A new phase begins. Each setter would draw the bar, with new and old values mixed, so the bar is hidden
    // meanwhile.
    if !bar.is_hidden() {
        bar.finish_and_clear();
    }
    bar.set_draw_target(ProgressDrawTarget::hidden());
    let template =
        if total == 0 { "{msg:12} {bytes}" } else { "{msg:12} {wide_bar} {percent:>3}% {elapsed}{estimate}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.set_style(style.with_key("estimate", write_estimate));
    bar.reset();
    bar.set_length(total);
    bar.set_position(done);
    bar.set_draw_target(ProgressDrawTarget::stderr());
    bar.set_message(phase);
}

/// The time that the rest of the phase takes at the rate so far. The first moments say too little about that rate.
fn write_estimate(state: &ProgressState, out: &mut dyn std::fmt::Write) {
    if state.pos() > 0 && state.elapsed() >= Duration::from_millis(250) {
        let share_left = f64::from((1.0 - state.fraction()) / state.fraction());
        let left = Duration::try_from_secs_f64(state.elapsed().as_secs_f64() * share_left);
        _ = left.map(|left| write!(out, ", about {:#} left", HumanDuration(left)));
    }
}
