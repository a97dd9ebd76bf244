//! A proof with ids that can be read in both directions. DRAT is converted into a spool.

use super::spool::{self, Spool};
use crate::batch::Batch;
use crate::cnf::Cnf;
use crate::convert::{AbsentDeletions, Ledger, PostponedDeletions};
use crate::error::{Place, Result};
use crate::format::StoredFrat;
use crate::format::files::ProofFile;
use crate::io::{Fill, Stored};
use crate::monitor::Monitor;
use crate::options::Options;
use crate::report::Report;
use crate::step::Step;

#[derive(Clone)]
pub(crate) struct Prepared {
    pub stored: Stored,
    /// The user's own file. A spool has none.
    frat: Option<StoredFrat>,
    /// Whether a ledger gave the ids. Then a lemma and its deletion are the same set, and have no repeats.
    pub(super) is_balanced: bool,
    pub absent: AbsentDeletions,
}

impl Prepared {
    /// `report` gets the counts of the steps, if they are converted.
    pub fn of_frat(file: ProofFile, options: &Options, monitor: &Monitor, report: &mut Report) -> Result<Self> {
        if !options.ignores_deletions {
            let frat = file.store(options, monitor)?;
            return Ok(Self { frat: Some(frat.clone()), ..Self::of_spool(frat.stored) });
        }
        let (name, threaded) = (file.name(), options.overlaps_io());
        let (mut postponed, mut spool) = (PostponedDeletions::default(), Spool::new(options, threaded)?);
        file.reader().batches(threaded, (monitor, "reading"), |batch| {
            (0..batch.len()).for_each(|index| report.count(&batch.step(index)));
            postponed.take_all(batch, &mut spool).map(|()| true)
        })?;
        report.ignored_deletions = postponed.len();
        postponed.finish(&mut spool)?;
        spool.finish(&name)
    }

    pub(super) fn of_spool(stored: Stored) -> Self {
        Self { stored, frat: None, is_balanced: false, absent: AbsentDeletions::default() }
    }

    /// `report` gets the counts of the DRAT's own steps.
    pub fn of_drat(
        file: ProofFile,
        cnf: &Cnf,
        options: &Options,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Self> {
        let (name, threaded) = (file.name(), options.overlaps_io());
        let (mut ledger, mut spool) = (Ledger::new(options), Spool::new(options, threaded)?);
        ledger.begin(cnf, &options.assumptions, &mut spool)?;
        let read = file.reader().batches(threaded, (monitor, "reading"), |batch| {
            (0..batch.len()).for_each(|index| report.count(&batch.step(index)));
            ledger.take_all(batch, &mut spool).map(|()| true)
        });
        ledger.report(report);
        read?;
        ledger.finish(&mut spool)?;
        Ok(Self { is_balanced: true, absent: ledger.absent, ..spool.finish(&name)? })
    }

    pub(super) fn is_converted(&self) -> bool {
        self.frat.is_none()
    }

    /// Reads backward, from before the steps of a batch whose `progress` was `done`.
    pub(super) fn backward(&self, done: u64) -> Fill<Batch> {
        let Some(frat) = &self.frat else { return Box::new(spool::reader(&self.stored, true, done)) };
        let mut reader = frat.backward(done);
        Box::new(move |batch| reader.fill(batch))
    }

    /// Hands `take` each step and its place in the user's file, until it returns false.
    pub(super) fn scan(&self, monitor: &Monitor, mut take: impl FnMut(Step, Place) -> Result<bool>) -> Result<()> {
        let mut take_all = |batch: &Batch| {
            for index in 0..batch.len() {
                let place = if self.is_converted() { spool::origin(batch, index) } else { batch.place(index) };
                if !take(batch.step(index), place).map_err(|error| error.at(place).in_file(&self.stored.name))? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        if let Some(frat) = &self.frat {
            return frat.forward()?.batches(false, (monitor, "checking"), take_all);
        }
        let (mut fill, mut batch) = (spool::reader(&self.stored, false, 0), Batch::default());
        while fill(&mut batch)? && take_all(&batch)? {
            monitor.tick("checking", batch.progress, self.stored.len())?;
        }
        Ok(())
    }
}
