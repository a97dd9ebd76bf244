//! Whole jobs, from paths to a report: the Rust API, which the C ABI and the program both call.

mod check;
mod close;
mod convert;
mod elaborate;
mod lint;
mod merge;

use std::path::Path;
use std::sync::Arc;

pub use check::check;
pub use convert::{cat, from_drat, from_pr, stat, strip, to_cnf};
pub use elaborate::{elaborate, refrat};
pub use lint::lint;
pub use merge::merge;

use crate::cnf::Cnf;
use crate::error::Result;
use crate::format::files::{self, Readers};
use crate::guard::guard;
use crate::monitor::Monitor;
use crate::options::Options;
use crate::report::Report;

/// What every job has at hand.
struct Job<'a> {
    options: &'a Options,
    monitor: Monitor,
    report: Report,
}

impl<'a> Job<'a> {
    fn run(options: &'a Options, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<Report> {
        let mut job = Self { options, monitor: options.monitor(), report: Report::default() };
        let outcome = guard(options.budget(), || options.cancel.check().and_then(|()| work(&mut job)));
        job.report.warnings.drain(..).for_each(|warning| job.monitor.warn(warning));
        job.report.warnings = job.monitor.take_warnings();
        match outcome {
            Ok(()) => Ok(job.report),
            Err(error) => Err(error.with_report(Report { verified: 0, ..job.report })),
        }
    }

    fn threaded(&self) -> bool {
        self.options.overlaps_io()
    }

    fn read_cnf(&self, path: &Path) -> Result<Arc<Cnf>> {
        Ok(files::read_cnf(path, Readers::OnlyWe, &self.monitor)?.cnf)
    }
}
