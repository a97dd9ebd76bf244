//! The progress bar, and Ctrl-C.

use std::io::IsTerminal;
use std::time::Duration;

use frat::{Cancel, Options};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

/// Clears the bar when it is dropped.
pub struct Terminal {
    pub cancel: Cancel,
    bar: Option<ProgressBar>,
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

pub fn attach(options: &mut Options, shows_progress: bool) -> Terminal {
    let cancel = Cancel::new();
    options.set_cancel(cancel.clone());
    cancel_on_interrupt(cancel.clone());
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

/// A job that is stuck on a pipe cannot see the flag. Ending the process loses nothing, since its
/// temporary files and unfinished outputs have no names.
fn cancel_on_interrupt(cancel: Cancel) {
    let Ok(mut signals) = Signals::new([SIGINT]) else { return };
    let _ = std::thread::Builder::new().spawn(move || {
        signals.forever().next();
        cancel.request();
        std::thread::sleep(Duration::from_secs(1));
        signal_hook::low_level::exit(130);
    });
}
